"""What dolfinx (FEniCSx) needs of a mesh, and what its own files leave to chance."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....elements import kinds
from ....elements.shapes import QUAD
from ....elements.sides import sides_of
from ....errors import GmfError, warn
from ....geometry.edits.turning import mirror_columns
from ....geometry.faces import top_dimension
from ....geometry.measures import are_inverted
from ....geometry.subsets import without_unused_points
from ....geometry.substitutes import with_kinds
from ....geometry.topology.facets import listed_once, sides_at_faces
from ....mesh.labels import references_of
from ....mesh.mesh import REF, Cells, Field, Mesh, by_kind
from ...capacity import INT32, Capacity
from ...reduction import reduced

_STRAIGHT = "vertex line triangle quad tetra hexahedron"
_CELLS = f"{_STRAIGHT} line3 triangle6 quad9 tetra10"


def fitted(mesh: Mesh, capacity: Capacity, label: str) -> Mesh:
    """One block for each dimension, the highest first, and each with references."""
    capacity = replace(
        capacity, cells=_CELLS, prepare=_of_one_shape, tag_range=INT32, unwritten="time"
    )
    mesh = reduced(mesh, capacity, "dolfinx", label)
    top = top_dimension(mesh)
    if sum(cells.dimension == top for cells in mesh.cells) > 1:
        raise GmfError(f"{label}: dolfinx needs cells of one degree")
    if top < 3 and not mesh.points[:, 2:].any():
        mesh.points = mesh.points[:, :2]
    if not top:
        raise GmfError(f"{label}: dolfinx needs cells")
    faces = listed_once(sides_at_faces(mesh, top), label).faces
    kept, blocks = [*faces, *(cells for cells in mesh.cells if cells.dimension != top - 1)], []
    for dimension in reversed(range(top + 1)):
        own = [cells for cells in kept if cells.dimension == dimension]
        blocks += own if len(own) == 1 else by_kind([_straight(cells) for cells in own])
    mesh = _on_the_points_of_cells(replace(mesh, cells=blocks), label)
    if not any(cells.dimension == top - 1 for cells in mesh.cells):
        # A script that reads the tags of the facets then finds none, and does not stop.
        kind = sides_of(mesh.cells[0].kind)[0].kind
        mesh.cells.insert(1, Cells(kind, np.zeros((0, len(kind.nodes)), np.int32)))
    for cells in mesh.cells:
        cells.data = {**cells.data, REF: Field(references_of(cells))}
    return mesh


def _on_the_points_of_cells(mesh: Mesh, label: str) -> Mesh:
    """dolfinx crashes on a point that no cell uses."""
    used = np.zeros(len(mesh.points), bool)
    used[mesh.cells[0].nodes] = True
    if used.all():
        return mesh
    warn(f"{label}: left out {np.count_nonzero(~used)} points of no cell, and the tags on them")
    blocks = [cells.take(np.flatnonzero(used[cells.nodes].all(axis=1))) for cells in mesh.cells]
    return without_unused_points(replace(mesh, cells=list(filter(len, blocks))))


def _straight(cells: Cells) -> Cells:
    """Only the corners tell dolfinx where a tag belongs."""
    kind = kinds.lagrange(cells.kind.shape, 1)
    return replace(cells, kind=kind, nodes=cells.nodes[:, : len(kind.nodes)])


def _of_one_shape(mesh: Mesh, label: str) -> Mesh:
    top = top_dimension(mesh)
    shapes = {cells.kind.shape.name for cells in mesh.cells if cells.dimension == top}
    if shapes <= {"tetra", "polyhedron"} or (top == 2 and shapes != {QUAD.name}):
        simplices = "vertex line triangle tetra".split()  # noqa: SIM905
        if len(shapes) > 1 or shapes & {"polygon", "polyhedron"}:
            return with_kinds(mesh, simplices, label, "a dolfinx mesh of simplices")
    elif len(shapes) > 1 or not shapes <= set(_CELLS.split()):
        raise GmfError(
            f"{label}: dolfinx needs cells that are all tetra or all hexahedron; "
            f"this mesh has {', '.join(sorted(shapes))}"
        )
    elif top == 3:
        # Only later releases of dolfinx than 0.5 read a Hexahedron_27.
        return with_kinds(mesh, _STRAIGHT.split(), label, "dolfinx", ("hexahedron27", "quad9"))
    return mesh


def name_of_tags(cells: Cells, mesh: Mesh) -> str:
    names = {0: "cell", 1: "facet"}
    lower = "edge" if cells.dimension else "vertex"
    return f"{names.get(mesh.cells[0].dimension - cells.dimension, lower)}_tags"


def orient(mesh: Mesh) -> None:
    """FEniCS sorts a cell's vertices by number, so half of its cells come inside out."""
    if not 1 < top_dimension(mesh) == mesh.dimension:
        return
    for cells in mesh.cells:
        if cells.dimension == mesh.dimension and not cells.kind.is_poly:
            _mirror(cells, are_inverted(cells, mesh.points))
    sides = sides_at_faces(mesh, mesh.dimension)
    for index, cells in enumerate(sides.faces if sides.blocks else ()):
        if not cells.kind.is_poly:
            _mirror(cells, (sides.listed[index] >= 0) & (sides.facing(index) < 0))


def _mirror(cells: Cells, flags: np.ndarray) -> None:
    kind = cells.kind
    columns = mirror_columns(kind.nodes) if cells.dimension > 1 else [1, 0, 2][: len(kind.nodes)]
    cells.nodes = np.where(flags[:, None], cells.nodes[:, columns], cells.nodes)
