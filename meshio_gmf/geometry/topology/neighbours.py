"""The sides of all cells, matched a part of the mesh at a time to spare memory."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...elements.sides import side_corners
from ...mesh import ragged
from ...mesh.mesh import Cells, Mesh
from ...runtime import progress
from ..faces import Sides, connect

_PARTS = 16
_FEWEST_POINTS = 1 << 12


def connected(mesh: Mesh, dimension: int) -> Sides:
    """As ``connect``. All sides that have some point are among the cells that have it."""
    count = len(mesh.points)
    blocks = [cells for cells in mesh.cells if cells.dimension == dimension and len(cells)]
    if not blocks or any(cells.kind.is_poly for cells in blocks):
        return connect(mesh, dimension)
    faces = [cells for cells in mesh.cells if cells.dimension == dimension - 1 and len(cells)]
    widths = [len(side_corners(cells.kind.shape)) for cells in blocks]
    starts = ragged.offsets_of(np.array([len(c) * width for c, width in zip(blocks, widths)]))
    total = int(starts[-1])
    first = np.arange(total, dtype=np.int32 if total < 2**31 else np.int64)
    listed = [np.full(len(cells), total) for cells in faces]
    step = max(-(-count // _PARTS), _FEWEST_POINTS)
    for low in range(0, count, step):
        progress.report("Matching faces", low / count)
        rows = [_rows_at(cells, low, low + step) for cells in blocks]
        near = [Cells(cells.kind, cells.nodes[own]) for cells, own in zip(blocks, rows)]
        part = connect(Mesh(mesh.points, [*near, *faces]), dimension)
        numbers = np.concatenate(
            [
                (start + own[:, None] * width + np.arange(width)).astype(first.dtype).ravel()
                for start, own, width in zip(starts, rows, widths)
            ]
        )
        first[numbers] = np.minimum(first[numbers], numbers[part.first])
        for lowest, own in zip(listed, part.listed):
            lowest[own >= 0] = np.minimum(lowest[own >= 0], numbers[own[own >= 0]])
    return Sides(blocks, faces, [np.where(own < total, own, -1) for own in listed], first)


def _rows_at(cells: Cells, low: int, high: int) -> np.ndarray:
    flags = np.zeros(len(cells), bool)
    for column in cells.nodes.T:
        flags |= (column >= low) & (column < high)
    return np.flatnonzero(flags)


def second_sides(sides: Sides) -> Iterator[np.ndarray]:
    """Those that repeat an earlier side, some at a time."""
    first, step = sides.first, 1 << 17
    for start in range(0, len(first), step):
        numbers = np.arange(start, min(start + step, len(first)), dtype=first.dtype)
        yield numbers[first[start : start + step] != numbers]
