"""Take in what one of meshio's readers gives."""

from __future__ import annotations

import os
from collections.abc import Collection
from contextlib import suppress
from typing import Any

import numpy as np

from ..bridges.meshio.internals import own_function
from ..bridges.meshio.inward import from_meshio
from ..bridges.meshio.supervision import supervised, warn_of
from ..bridges.vtk_model.provenance import PROVENANCE, provenance_in
from ..elements import kinds
from ..elements.orders import node_order
from ..elements.shapes import LINE, WEDGE
from ..errors import GmfError, warn
from ..geometry import orientation
from ..gmf.groups import groups_as_read
from ..gmf.origin import ORIGIN
from ..mesh.mesh import VTK_DIMENSION, VTK_ITERATIONS, VTK_TIME, Mesh
from ..mesh.notes import VTK_GROUPS
from ..mesh.validation import check_indices
from .record import Correction

# Cell data whose values ``field_data`` names, as ``name: [value, dimension]``.
_NAMED_TAGS = ("gmsh:physical", "netgen:index")


def call_reader(name: str, path: str, stand_in: Any = None) -> Any:
    """A meshio.Mesh, from the file or from a buffer or path that stands in for it.

    Unlike ``meshio.read``, this never exits, and what meshio prints becomes a warning.
    """
    if not os.stat(path).st_size and os.path.isfile(path):
        raise GmfError(f"{path}: the file is empty")
    reader = own_function("read", name)
    with supervised(f"{path}: meshio cannot read this as {name}") as printed:
        found = reader(path if stand_in is None else stand_in)
    filled = [block.type for block in found.cells if len(block)]
    if not any(kinds.named(each) or each.startswith("VTK_LAGRANGE") for each in filled):
        if filled or printed:
            reason = "; ".join(printed) or f"they are of the type {filled[0]}"
            raise GmfError(f"{path}: meshio reads none of the cells: {reason}")
        if not len(found.points):
            raise GmfError(f"{path}: meshio finds no {name} mesh in this file")
    warn_of(printed, path)
    return found


def taken_in(
    source: Any, label: str, correct: Correction | None = None, typed_names: Collection[str] = ()
) -> Mesh:
    """A meshio.Mesh as the mesh, with the marks that its reader left on it put right."""
    mesh = from_meshio(source, label, typed_names)
    _take_field_data(mesh, source.field_data, label)
    if getattr(source, "gmsh_periodic", None):
        warn(f"{label}: left out Gmsh's periodic links")
    if correct is not None:
        check_indices(mesh, label)
        correct(mesh, source, label)
    return mesh


def settle_node_orders(mesh: Mesh, source: Any, label: str) -> None:
    """For a reader that hands over quadratic cells in the file's own order."""
    for index, cells in enumerate(mesh.cells):
        kind = cells.kind
        if kind.degree > 1:
            along = [node_order("lexicographic", LINE, kind.degree)] if kind.shape == LINE else []
            orders = [kind.nodes, *along]
            mesh.cells[index] = orientation.from_likeliest_order(cells, mesh.points, orders, label)


def settle_wedges(mesh: Mesh, source: Any, label: str) -> None:
    """For a format in which a wedge may turn either way."""
    for index, cells in enumerate(mesh.cells):
        if cells.kind.shape == WEDGE and orientation.is_inside_out(cells, mesh.points):
            mesh.cells[index] = orientation.mirror(cells)


def _take_field_data(mesh: Mesh, field_data: dict[str, Any], label: str) -> None:
    """Names of tags become sets, and VTK's time step the mesh's; nothing else has a place."""
    tag = next((name for name in _NAMED_TAGS if name in mesh.cell_fields()), "")
    known = mesh.cell_set_names()
    left_out = []
    for name, entry in field_data.items():
        values = numbers_of(entry)
        if tag and len(values) == 2 and values.dtype.kind != "f":
            for cells in mesh.cells:
                if name not in known and cells.dimension == values[1] and tag in cells.data:
                    cells.sets[name] = np.flatnonzero(cells.data[tag].values == values[0])
        elif name == VTK_TIME and len(values) == 1 and mesh.time is None:
            mesh.time = float(values[0])
        elif name == VTK_ITERATIONS and len(values) == 1 and values.dtype.kind != "f":
            mesh.iterations = int(values[0])
        elif name == PROVENANCE:
            _warn_of_keywords(values, label)
        elif name not in (VTK_DIMENSION, VTK_GROUPS, "med:nom"):
            left_out.append(repr(name))
    if left_out:
        warn(f"{label}: left out the field data {', '.join(left_out)}")


def _warn_of_keywords(array: np.ndarray, label: str) -> None:
    """For a VTK file that was saved from a GMF file in ParaView or PyVista."""
    if provenance := provenance_in(array.astype(np.uint8), label):
        source = Mesh(np.zeros((0, 3)), [], attachments={ORIGIN: provenance.origin})
        if provenance.origin.carried or groups_as_read(source):
            warn(f"{label}: left out the groups and keywords in {PROVENANCE}; gmf.read keeps them")


def numbers_of(entry: Any) -> np.ndarray:
    with suppress(ValueError):
        if (values := np.ravel(entry)).dtype.kind in "iuf":
            return values
    return np.empty(0)
