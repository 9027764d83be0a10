"""Cells from their faces, which is all that Fluent keeps of them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....elements.kinds import POLYGON, POLYHEDRON, lagrange
from ....elements.shapes import HEXAHEDRON, PYRAMID, TETRA, WEDGE, Shape
from ....elements.sides import side_corners
from ....errors import DataError
from ....geometry import polytopes
from ....geometry.measures import are_inverted
from ....geometry.splitting import by_size
from ....mesh import ragged
from ....mesh.mesh import Cells, concatenate, row_numbers
from ....runtime import progress

_MOST_PARTS = 256
_FEWEST_CELLS = 1 << 12
_SEARCHED = 1 << 17


def cells_of(
    zones: list[tuple[Cells, np.ndarray]], count: int, points: np.ndarray
) -> Iterator[Cells]:
    """Each zone has faces, and their cells from 1 as (face, 2). ``rows`` count cells from 0."""
    step = max(count // _MOST_PARTS, _FEWEST_CELLS)
    for first in range(0, count, step):
        progress.report("Making cells from faces", first / count)
        stop = min(first + step, count)
        cells = _part(zones, first, stop, points.shape[1])
        for block in _solids(cells, points) if points.shape[1] == 3 else _polygons(cells, points):
            rows = ragged.as_slice(row_numbers(block.rows, np.arange(len(block))))
            yield replace(block, rows=rows)


def as_lists(faces: Cells, rows: np.ndarray, backwards: np.ndarray) -> Cells:
    """Some faces as polygons. A zone whose faces are all alike is a table, to spare its offsets."""
    if faces.kind.is_poly:
        offsets, places = ragged.take(faces.face_offsets, rows, backwards)
    else:
        size = faces.nodes.shape[1]
        offsets, places = ragged.spans(rows * size, np.full(len(rows), size), backwards)
    return Cells(POLYGON, faces.nodes.reshape(-1)[places], face_offsets=offsets)


def _part(zones: list[tuple[Cells, np.ndarray]], first: int, stop: int, dimension: int) -> Cells:
    """Some cells, each as the list of its faces."""
    parts, owners = [], []
    for faces, neighbours in zones:
        flat = neighbours.reshape(-1)
        blocks = ((at, flat[at : at + _SEARCHED]) for at in range(0, len(flat), _SEARCHED))
        halves = np.concatenate(
            [at + np.flatnonzero((b > first) & (b <= stop)) for at, b in blocks]
        )
        rows, second = np.divmod(halves, 2)
        parts.append(as_lists(faces, rows, second == (dimension == 2)))
        owners.append(flat[halves] - (first + 1))
    faces, owner = concatenate(parts), np.concatenate(owners)
    counts = np.bincount(owner, minlength=stop - first)
    if (counts <= dimension).any():
        raise DataError(f"cell {first + np.argmax(counts <= dimension) + 1} has too few faces")
    offsets, places = ragged.take(faces.face_offsets, ragged.stable_order(owner))
    cells = Cells(POLYHEDRON, faces.nodes[places], {}, {}, offsets, ragged.offsets_of(counts))
    cells.rows = slice(first, None)
    return cells


def _polygons(edges: Cells, points: np.ndarray) -> list[Cells]:
    """Walk round all cells at once, from each edge to the one that starts where it ends."""
    offsets, (tails, heads) = edges.cell_offsets, edges.nodes.reshape(-1, 2).T
    base, sizes = ragged.owners(offsets) * len(points), np.diff(offsets)
    order = np.argsort(base + tails)
    following = order.take(np.searchsorted(base + tails, base + heads, sorter=order), mode="clip")
    walked, cells, at = np.empty(len(tails), np.int64), np.arange(len(sizes)), offsets[:-1]
    for step in range(sizes.max()):
        cells, at = cells[sizes[cells] > step], at[sizes[cells] > step]
        walked[offsets[cells] + step], at = at, following[at]
    if (tails[following] != heads).any() or (np.sort(walked) != np.arange(len(walked))).any():
        raise DataError("the edges of some cells do not run round them")
    polygons = Cells(POLYGON, tails[walked], face_offsets=offsets, rows=edges.rows)
    return by_size(polytopes.with_faces_reversed(polygons, are_inverted(polygons, points)))


def _solids(cells: Cells, points: np.ndarray) -> list[Cells]:
    cells, _, is_open = polytopes.turned_outward(cells, points)
    if is_open.any():
        raise DataError("the faces of some cells do not close them")
    sizes, counts = np.diff(cells.face_offsets), np.diff(cells.cell_offsets)
    triangles, quads = (ragged.sums((sizes == n).astype(int), cells.cell_offsets) for n in (3, 4))
    blocks, left = [], np.ones(len(cells), bool)
    for shape in (TETRA, PYRAMID, WEDGE, HEXAHEDRON):
        own = [len(side) for side in side_corners(shape)]
        fits = (counts == len(own)) & (triangles == own.count(3)) & (quads == own.count(4))
        if fits.any():
            blocks.append(_as_shape(cells.take(np.flatnonzero(fits)), shape))
            left &= ~fits
    return [*blocks, cells.take(np.flatnonzero(left))] if left.any() else blocks


def _as_shape(cells: Cells, shape: Shape) -> Cells:
    """A face is the base; beyond each of its edges, the next face leads to a corner above."""
    count, size = len(cells), len(side_corners(shape)[0])
    is_base = np.diff(cells.face_offsets).reshape(count, -1) == size
    starts = cells.face_offsets[cells.cell_offsets[:-1] + is_base.argmax(axis=1)]
    base = cells.nodes[starts[:, None] + np.arange(size)[::-1]]
    following = ragged.following(cells.face_offsets)
    tails, heads, beyond = (
        nodes.reshape(count, -1)
        for nodes in (cells.nodes, cells.nodes[following], cells.nodes[following[following]])
    )
    columns = [base]
    for corner in range(len(shape.corners) - size):
        edge = (tails == base[:, corner - 1, None]) & (heads == base[:, corner, None])
        columns.append(beyond[np.arange(count), edge.argmax(axis=1)])
    return Cells(lagrange(shape, 1), np.column_stack(columns), rows=cells.rows)
