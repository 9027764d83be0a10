"""Meshes from other formats: their tags, groups, orientation and node orders."""

from __future__ import annotations

import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from ..bridges.meshio import from_meshio
from ..elements.orders import node_order
from ..elements.shapes import LINE, WEDGE
from ..errors import GmfError, is_installed, missing, one_line, warn
from ..model import orientation
from ..model.adoption import check_indices
from ..model.families import apply_families, references_from_group_names
from ..model.mesh import VTK_DIMENSION, VTK_ITERATIONS, VTK_TIME, Mesh
from .registration import READ_AS, reader_for

# Formats whose quadratic cells meshio hands over in the file's own order.
_UNCONVERTED_ORDERS = ("abaqus", "exodus", "mdpa", "permas")
# Formats in which a wedge may turn either way.
_EITHER_WEDGE = ("vtk", "vtu", "su2", "xdmf")
# Cell data whose values ``field_data`` names, as ``name: [value, dimension]``.
_NAMED_TAGS = ("gmsh:physical", "netgen:index")


def adopt(source: Any, label: str, typed_names: Collection[str] = ()) -> Mesh:
    """A meshio.Mesh, with the marks that its reader left on it put right."""
    mesh = from_meshio(source, label, typed_names)
    name = getattr(source, READ_AS, "med" if hasattr(source, "cell_tags") else "")
    _take_field_data(mesh, source.field_data, label)
    if getattr(source, "gmsh_periodic", None):
        warn(f"{label}: left out Gmsh's periodic links")
    if name:
        check_indices(mesh, label)
    for index, cells in enumerate(mesh.cells):
        kind = cells.kind
        if name in _UNCONVERTED_ORDERS and kind.degree > 1:
            along = [node_order("lexicographic", LINE, kind.degree)] if kind.shape == LINE else []
            cells = orientation.from_likeliest_order(
                cells, mesh.points, [kind.nodes, *along], label
            )
        doubtful = name == "med" or (name in _EITHER_WEDGE and kind.shape == WEDGE)
        if doubtful and orientation.is_inside_out(cells, mesh.points):
            cells = orientation.mirror(cells)
        mesh.cells[index] = cells
    if name == "med":
        for holder in mesh.holders:
            tag = "point_tags" if holder is mesh else "cell_tags"
            if tag in holder.data:
                apply_families(holder, holder.data.pop(tag).values, getattr(source, tag, {}))
    if name == "abaqus":
        references_from_group_names([mesh])
        references_from_group_names(mesh.cells)
    for holder in mesh.holders if name == "xdmf" else ():
        for array in (array for array, field in holder.data.items() if field.components == 6):
            warn(f"{label}: {array!r} is taken as xx yy zz xy yz xz; XDMF's own order is another")
    return mesh


def _take_field_data(mesh: Mesh, field_data: dict[str, Any], label: str) -> None:
    """Names of tags become sets, and VTK's time step the mesh's; nothing else has a place."""
    tag = next((name for name in _NAMED_TAGS if name in mesh.cell_fields()), "")
    known = mesh.cell_set_names()
    left_out = []
    for name, entry in field_data.items():
        values = _numbers_of(entry)
        if tag and len(values) == 2 and values.dtype.kind != "f":
            for cells in mesh.cells:
                if name not in known and cells.dimension == values[1] and tag in cells.data:
                    cells.sets[name] = np.flatnonzero(cells.data[tag].values == values[0])
        elif name == VTK_TIME and len(values) == 1 and mesh.time is None:
            mesh.time = float(values[0])
        elif name == VTK_ITERATIONS and len(values) == 1 and values.dtype.kind != "f":
            mesh.iterations = int(values[0])
        elif name not in (VTK_DIMENSION, "med:nom"):
            left_out.append(repr(name))
    if left_out:
        warn(f"{label}: left out the field data {', '.join(left_out)}")


def _numbers_of(entry: Any) -> np.ndarray:
    with suppress(ValueError):
        if (values := np.ravel(entry)).dtype.kind in "iuf":
            return values
    return np.empty(0)


def formats_of(path: str) -> list[str]:
    """The formats that meshio has for an extension, in its order."""
    suffixes = [suffix.lower() for suffix in Path(path).suffixes]
    endings = ("".join(suffixes[start:]) for start in reversed(range(len(suffixes))))
    names = [name for ending in endings for name in meshio.extension_to_filetypes.get(ending, ())]
    if not names:
        raise GmfError(f"{path}: the extension tells no format; name one (--from or --to)")
    return names


def source_format(path: str) -> str:
    names = formats_of(path)
    if "gmsh" not in names:
        return names[0]
    with open(path, "rb") as file:
        head = file.read(256).lstrip()
    return "ansys" if head.startswith(b"(") else "gmsh"


def read_as(path: str, name: str) -> Mesh:
    """Read with the best library at hand. Unlike ``meshio.read``, this never prints or exits."""
    os.stat(path)
    if name == "med" and is_installed("medcoupling"):
        from ..bridges.med import from_med

        return from_med(path)
    by_vtk = name in ("vtk", "vtu") and is_installed("vtkmodules")
    try:
        source = reader_for(name)(path)
    except GmfError:
        raise
    except ModuleNotFoundError as error:
        raise missing(error.name or "") from None
    except Exception as error:
        if not by_vtk:
            raise GmfError(
                f"{path}: meshio cannot read this as {name}: {one_line(error)}"
            ) from error
        source = None
    # meshio's reader gives the cell data of polyhedra to the wrong cells.
    if source is None or any(block.type.startswith("polyhedron") for block in source.cells):
        if by_vtk:
            from ..bridges.vtk.files import read_grid

            return read_grid(path, xml=name == "vtu")
        if source is not None and source.cell_data and len(source.cells) > 1:
            warn(f"{path}: meshio may misplace the data of polyhedra; to be sure: pip install vtk")
    return adopt(source, path)
