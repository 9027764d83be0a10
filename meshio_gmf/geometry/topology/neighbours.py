"""The sides of all cells, matched a part of the mesh at a time to spare memory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...elements.sides import side_corners
from ...mesh import ragged
from ...mesh.mesh import Cells, Mesh
from ...runtime import progress
from ...runtime.workers import run_spans
from ..faces import Sides, connect
from ..matching import first_equal, vertex_keys

_PART_BITS = 4
_FEWEST_CELLS, _CHUNK = 1 << 15, 1 << 15


class _Corners:
    """Groups of corners of a block's cells: their sides, or all corners of a listed face."""

    def __init__(self, cells: Cells, groups: Sequence[Sequence[int]]) -> None:
        self._nodes = np.ascontiguousarray(cells.nodes)
        most = max(map(len, groups))
        # By place in the group, then by group; -1 where the group is shorter.
        self._columns = np.array([[*group, *[-1] * (most - len(group))] for group in groups]).T
        self.parts = np.empty((len(cells), len(groups)), np.uint8)

        def deal(span: slice) -> None:
            nodes = self._nodes[span].T.astype(np.uint32)
            for number, group in enumerate(groups):
                mixed = nodes[list(group)].sum(axis=0, dtype=np.uint32) * np.uint32(0x9E3779B1)
                self.parts[span, number] = mixed >> np.uint32(32 - _PART_BITS)

        run_spans(len(cells), _CHUNK, deal)

    def fill_keys(self, chosen: np.ndarray, table: np.ndarray, keys: np.ndarray) -> None:
        def fill(span: slice) -> None:
            rows, numbers = np.divmod(chosen[span].astype(np.intp), self.parts.shape[1])
            rows *= self._nodes.shape[1]
            sums = np.zeros((len(rows), 2), np.uint64)
            for columns in self._columns:
                own = table.take(self._nodes.take(rows + columns.take(numbers)), axis=0)
                sums += own if columns.min() >= 0 else own * (columns.take(numbers) >= 0)[:, None]
            keys[:, span] = sums.T

        run_spans(len(chosen), _CHUNK >> 1, fill)


def connected(mesh: Mesh, dimension: int) -> Sides:
    """As ``connect``. Equal sides have the same sum of corners, which tells their part."""
    blocks, faces = (
        [cells for cells in mesh.cells if cells.dimension == own and len(cells)]
        for own in (dimension, dimension - 1)
    )
    if sum(map(len, blocks)) < _FEWEST_CELLS or any(c.kind.is_poly for c in blocks + faces):
        return connect(mesh, dimension)
    groups = [_Corners(cells, side_corners(cells.kind.shape)) for cells in blocks]
    groups += [_Corners(cells, [range(len(cells.kind.shape.corners))]) for cells in faces]
    starts = ragged.offsets_of(np.array([each.parts.size for each in groups]))
    first = np.empty(starts[-1], np.int32 if starts[-1] < 2**31 else np.int64)
    table = vertex_keys(len(mesh.points))
    with progress.step("Matching faces"):
        for part in range(1 << _PART_BITS):
            progress.advance(part / (1 << _PART_BITS))
            chosen = [
                np.flatnonzero(each.parts.reshape(-1) == part).astype(first.dtype)
                for each in groups
            ]
            ends = ragged.offsets_of(np.array(list(map(len, chosen))))
            keys = np.empty((2, ends[-1]), np.uint64)
            for each, own, start, stop in zip(groups, chosen, ends, ends[1:]):
                each.fill_keys(own, table, keys[:, start:stop])
            numbers = np.concatenate([own + int(start) for own, start in zip(chosen, starts)])
            # Each part would count up to 100%.
            with progress.reporting(lambda what, fraction: None):
                first[numbers] = numbers[first_equal(keys)]
    count = int(starts[len(blocks)])
    listed = np.split(first, starts[len(blocks) : -1])[1:]
    return Sides(blocks, faces, [np.where(own < count, own, -1) for own in listed], first[:count])


def second_sides(sides: Sides) -> Iterator[np.ndarray]:
    """Those that repeat an earlier side, some at a time."""
    first, step = sides.first, 1 << 17
    for start in range(0, len(first), step):
        numbers = np.arange(start, min(start + step, len(first)), dtype=first.dtype)
        yield numbers[first[start : start + step] != numbers]
