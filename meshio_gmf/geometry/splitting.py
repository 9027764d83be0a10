"""Cut cells into simpler ones."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..elements.kinds import POLYGON, POLYHEDRON, VERTEX, Kind, lagrange
from ..elements.orders import permutation
from ..elements.shapes import LINE, PYRAMID, QUAD, TETRA, TRIANGLE
from ..errors import warn
from ..mesh import ragged
from ..mesh.mesh import Cells, Mesh
from . import polytopes
from .interpolation import is_smooth


def decomposed(mesh: Mesh, kinds: set[Kind], keep_quads: bool) -> Mesh:
    """Cut the polygons or polyhedra that ``kinds`` names, so that the pieces still conform.

    A triangle stays whole, and so does a quadrilateral with ``keep_quads``; any other polygon
    becomes a fan round its centre. A polyhedron becomes the cones from its centre to its faces.
    The pieces are right where the cell is star-shaped about its centre.
    """
    mesh = mesh.copy()
    chosen = [cells for cells in mesh.cells if cells.kind in kinds]
    mesh.cells = [cells for cells in mesh.cells if cells.kind not in kinds]
    if not chosen:
        return mesh
    nodes = np.concatenate([cells.nodes for cells in chosen])
    offsets = ragged.join([cells.face_offsets for cells in chosen])
    first, _ = polytopes.match_faces(nodes, offsets)
    fanned = np.diff(offsets) > (4 if keep_quads else 3)
    leaders, shared = np.unique(first[fanned], return_inverse=True)
    leader_offsets, places = ragged.take(offsets, leaders)
    centres = np.full(len(first), -1)
    centres[fanned] = _with_centres(mesh, leader_offsets, nodes[places])[shared]
    for cells in chosen:
        count = len(cells.face_offsets) - 1
        pieces, centres = _face_pieces(cells, centres[:count]), centres[count:]
        if cells.kind == POLYHEDRON:
            apexes = _with_centres(mesh, *polytopes.vertices_of(cells))
            owner = ragged.owners(cells.cell_offsets)
            pieces = [
                (owner[faces], np.column_stack([table[:, ::-1], apexes[owner[faces]]]))
                for faces, table in pieces
            ]
        shapes = (TRIANGLE, QUAD) if cells.kind == POLYGON else (TETRA, PYRAMID)
        # Only the data is taken from this stand-in, so it needs no nodes.
        bare = replace(cells, kind=lagrange(shapes[0], 1), nodes=np.empty((len(cells), 0), int))
        for shape, (owners, table) in zip(shapes, pieces):
            if len(owners):
                mesh.cells.append(replace(bare.take(owners), kind=lagrange(shape, 1), nodes=table))
    return mesh


def _face_pieces(cells: Cells, centres: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The triangles and the quadrilaterals, each as (face, nodes)."""
    offsets, nodes = cells.face_offsets, cells.nodes
    whole = [np.flatnonzero((np.diff(offsets) == size) & (centres < 0)) for size in (3, 4)]
    triangles, quads = (nodes[offsets[f, None] + np.arange(n)] for f, n in zip(whole, (3, 4)))
    owner = ragged.owners(offsets)
    fans = np.column_stack([nodes, nodes[ragged.following(offsets)], centres[owner]])
    in_fan = centres[owner] >= 0
    faces = np.concatenate([whole[0], owner[in_fan]])
    return [(faces, np.vstack([triangles, fans[in_fan]])), (whole[1], quads)]


def _means(offsets: np.ndarray, nodes: np.ndarray, values: np.ndarray) -> np.ndarray:
    sizes = np.diff(offsets).reshape(-1, *[1] * (values.ndim - 1))
    return ragged.sums(values[nodes], offsets) / sizes


def _with_centres(mesh: Mesh, offsets: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Add a point at the centre of each list of nodes; returns their numbers."""
    count = len(offsets) - 1
    if not count:
        return np.zeros(0, np.int64)
    for name, field in mesh.data.items():
        new = _means(offsets, nodes, field.values) if is_smooth(name, field) else field.blank(count)
        mesh.data[name] = field.with_values(np.concatenate([field.values, new]))
    mesh.points = np.concatenate([mesh.points, _means(offsets, nodes, mesh.points)])
    return np.arange(len(mesh.points) - count, len(mesh.points))


def split(cells: Cells, kind: Kind, columns: np.ndarray) -> Cells:
    """Each cell as several of another kind, which repeat its data."""
    parts = cells.take(np.repeat(np.arange(len(cells)), len(columns)))
    return replace(parts, kind=kind, nodes=cells.nodes[:, columns].reshape(-1, len(kind.nodes)))


def pyramids_as_tetrahedra(cells: Cells) -> Cells:
    """A pyramid's lattice is that of two tetrahedra of its degree, cut along a base diagonal."""
    assert cells.kind.shape == PYRAMID and cells.kind.complete
    kind = lagrange(TETRA, cells.kind.degree)
    halves = [[(i + j, j, k) for i, j, k in kind.nodes], [(i, i + j, k) for i, j, k in kind.nodes]]
    return split(cells, kind, np.array([permutation(cells.kind.nodes, half) for half in halves]))


def quads_as_triangles(cells: Cells) -> Cells:
    return split(cells, lagrange(TRIANGLE, 1), np.array([[0, 1, 2], [0, 2, 3]]))


def polygons_by_size(cells: Cells) -> list[tuple[Cells, np.ndarray]]:
    """Blocks of equal polygons, each with its nodes as a table."""
    sizes = np.diff(cells.face_offsets)
    blocks = [(cells.take(np.flatnonzero(sizes == size)), size) for size in np.unique(sizes)]
    return [(block, block.nodes.reshape(-1, size)) for block, size in blocks]


def by_size(polygons: Cells) -> list[Cells]:
    """Lists of 1 to 4 nodes as vertices, lines, triangles and quadrilaterals; the rest stay."""
    sizes, blocks = np.diff(polygons.face_offsets), []
    for size, kind in enumerate((VERTEX, *(lagrange(s, 1) for s in (LINE, TRIANGLE, QUAD))), 1):
        own = polygons.take(np.flatnonzero(sizes == size))
        blocks.append(Cells(kind, own.nodes.reshape(-1, size), own.data, own.sets, rows=own.rows))
    return [cells for cells in (*blocks, polygons.take(np.flatnonzero(sizes > 4))) if len(cells)]


def without_curved_pyramids(mesh: Mesh, label: str) -> Mesh:
    """VTK has no working pyramid beyond 13 nodes."""
    mesh = mesh.copy()
    for index, cells in enumerate(mesh.cells):
        if cells.kind.shape == PYRAMID and cells.kind.degree > 1 and cells.kind.complete:
            mesh.cells[index] = pyramids_as_tetrahedra(cells)
            warn(f"{label}: VTK has no {cells.kind.name}; each becomes two curved tetrahedra")
    return mesh


def vertex_cells(mesh: Mesh) -> Cells:
    """A cell for each point, for formats and viewers that show nothing without cells."""
    return Cells(VERTEX, np.arange(len(mesh.points))[:, None])
