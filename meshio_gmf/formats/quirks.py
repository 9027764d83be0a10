"""The steps that single writers of meshio need, beyond what their record says."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from ..elements.kinds import Kind, med_order
from ..elements.shapes import Nodes, digit_groups
from ..errors import warn
from ..model.families import reference_group, to_families
from ..model.fitting import with_kinds
from ..model.mesh import NONE, REF, Mesh, free_name
from .adaptation import says_nothing
from .target import LINEAR

# Element names for the plane and for space; meshio's own choice includes axisymmetric ones.
_ABAQUS_NAMES = {
    "line": ("T2D2", "T3D2"),
    "triangle": ("CPS3", "S3"),
    "quad": ("CPS4", "S4"),
    "triangle6": ("CPE6", "STRI65"),
    "quad8": ("S8R", "S8R"),
    "quad9": ("S9R5", "S9R5"),
}
_EXODUS_FACES = digit_groups("111 110 112 011 211 101 121")


def abaqus_sets_and_names(result: Any, mesh: Mesh, label: str) -> dict[str, Any]:
    """A reference becomes a set for each cell type, as meshio reads only a name's last list."""
    for index, (block, tags) in enumerate(zip(result.cells, result.cell_data.get(REF, ()))):
        for tag in np.unique(tags).tolist():
            members = [NONE] * len(result.cells)
            members[index] = np.flatnonzero(tags == tag)
            result.cell_sets[reference_group(tag, f"{block.type}_")] = members
    tags = result.point_data.get(REF, NONE)
    for tag in () if says_nothing([tags]) else np.unique(tags[tags != 0]).tolist():
        result.point_sets[reference_group(tag)] = np.flatnonzero(tags == tag)
    result.point_sets = {name: rows for name, rows in result.point_sets.items() if len(rows)}
    for block in result.cells:
        solid = f"C3D{block.data.shape[1]}"
        block.type = _ABAQUS_NAMES.get(block.type, (solid, solid))[mesh.dimension - 2]
    return {"translate_cell_names": False}


def _rewrite(path: str, pattern: bytes, replacement: bytes) -> None:
    Path(path).write_bytes(re.sub(pattern, replacement, Path(path).read_bytes()))


def abaqus_short_lines(path: str) -> None:
    """Abaqus takes at most 16 numbers a line."""
    _rewrite(path, rb"(?m)^((?:\d+,){16})(?=\d)", rb"\1\n")


def exodus_spelling(kind: Kind) -> tuple[str, Nodes]:
    """A hexahedron's upright edges come before its top ones, and its centre before its faces."""
    nodes = kind.nodes
    if kind.name in ("hexahedron20", "hexahedron27"):
        nodes = (*nodes[:12], *nodes[16:20], *nodes[12:16], *_EXODUS_FACES)[: len(nodes)]
    return kind.name, nodes


def med_spelling(kind: Kind) -> tuple[str, Nodes]:
    return kind.name, med_order(kind)


def med_families(result: Any, mesh: Mesh, label: str) -> None:
    result.point_data.pop(REF, None)
    result.cell_data.pop(REF, None)
    # meshio declares every field as reals, and keeps those of nodes and cells in one list.
    result.point_data = {name: values.astype(float) for name, values in result.point_data.items()}
    arrays = {}
    for name, blocks in result.cell_data.items():
        own = f"{name}_cells" if name in result.point_data else name
        own = own if own == name else free_name(own, [*result.point_data, *result.cell_data])
        if own != name and not name.startswith("gmf:"):
            warn(f"{label}: {name!r} is on nodes too, so that of the cells is {own!r}")
        arrays[own] = [values.astype(float) for values in blocks]
    result.cell_data = arrays
    result.cell_data["cell_tags"], result.cell_tags = to_families(mesh.cells, -1)
    (result.point_data["point_tags"],), result.point_tags = to_families([mesh], 1)


def nastran_rounding(mesh: Mesh, label: str) -> Mesh:
    points = np.where(np.abs(mesh.points) < 1e-99, 0, mesh.points)
    points = np.char.mod("%.9e", points).astype(float)
    if not np.array_equal(points, mesh.points):
        warn(f"{label}: coordinates are rounded to the 10 digits of a Nastran field")
    mesh.points = points
    return mesh


def nastran_card_names(path: str) -> None:
    """meshio marks quadratic solids with an underscore, which Nastran does not know."""
    _rewrite(path, rb"(?m)^(CTETRA|CPYRA|CPENTA|CHEXA)_", rb"\1 ")


def ply_types(result: Any, mesh: Mesh, label: str) -> None:
    """PLY has no 64-bit integers."""
    for block in result.cells:
        block.data = block.data.astype(np.int32)
    result.point_data = {name: values.astype(float) for name, values in result.point_data.items()}


class _UnpackableBlock(meshio.CellBlock):
    def __iter__(self) -> Iterator[Any]:
        return iter((self.type, self.data))


def su2_blocks(result: Any, mesh: Mesh, label: str) -> None:
    """The writer still unpacks blocks as pairs."""
    result.cells = [_UnpackableBlock(block.type, block.data) for block in result.cells]


class _SurfaceTags(list):
    """The writer reshapes the list itself, for the triangles and then for the quadrilaterals."""

    def reshape(self, *shape: int) -> np.ndarray:
        self.append(self.pop(0))
        return self[-1].reshape(shape)


def ugrid_tags(result: Any, mesh: Mesh, label: str) -> None:
    tags = dict(zip((block.type for block in result.cells), result.cell_data.pop("ugrid:ref", ())))
    surfaces = _SurfaceTags(tags[name] for name in ("triangle", "quad") if name in tags)
    if surfaces:
        result.cell_data["ugrid:ref"] = surfaces
    # Fortran record lengths are taken from the arrays, which must so have the file's types.
    variant = (Path(label).suffixes[-2:-1] or [""])[0]
    if variant in (".r8", ".r4", ".lr8", ".lr4"):
        result.points = result.points.astype(f"f{variant[-1]}")
        for block in result.cells:
            block.data = block.data.astype(np.int32)


def xdmf_unmixed(mesh: Mesh, label: str) -> Mesh:
    """meshio cannot read back a mixed topology that has curved cells."""
    if len({cells.kind for cells in mesh.cells}) > 1:
        return with_kinds(mesh, LINEAR.split(), label, "a mixed xdmf mesh")
    return mesh
