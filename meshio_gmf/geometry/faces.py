"""The sides of a mesh's cells: which meet, which are outside, and which the mesh lists as cells.

The sides of volume cells are faces, and those of surface cells are edges.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..elements.kinds import POLYGON, POLYHEDRON, Kind, lagrange
from ..elements.shapes import LINE, QUAD, TRIANGLE
from ..elements.sides import side_corners, sides_of
from ..mesh import ragged
from ..mesh.mesh import Cells, Mesh, concatenate
from ..runtime.workers import run_spans
from .matching import first_equal, scrambled, vertex_keys

_CHUNK_CELLS, _CHUNK_SIDES = 1 << 13, 1 << 17
_SIMPLE_FACES = {3: lagrange(TRIANGLE, 1), 4: lagrange(QUAD, 1)}


@dataclass(eq=False)
class Sides:
    """Every side of every cell of one dimension, numbered block by block and cell by cell.

    A side between two cells is here twice, once for each. Cells are numbered through ``blocks``.
    """

    blocks: list[Cells]
    # The mesh's blocks of one dimension less, and for each of their cells the first side that it
    # lies on, or -1.
    faces: list[Cells]
    listed: list[np.ndarray]
    # For each side, the first side with the same corners.
    first: np.ndarray

    def __len__(self) -> int:
        return len(self.first)

    @cached_property
    def cell_starts(self) -> np.ndarray:
        """The number of each block's first cell."""
        return ragged.offsets_of(np.array([len(cells) for cells in self.blocks], np.int64))

    @cached_property
    def side_starts(self) -> np.ndarray:
        """The number of each block's first side."""
        return ragged.offsets_of(np.array([_side_count(c) for c in self.blocks], np.int64))

    @cached_property
    def partner(self) -> np.ndarray:
        """The neighbour's side, or -1 on the boundary. Where more meet, one of the others."""
        partner = np.full(len(self), -1, self.first.dtype)
        for start in range(0, len(self), _CHUNK_SIDES):
            own = self.first[start : start + _CHUNK_SIDES]
            later = np.flatnonzero(own != np.arange(start, start + len(own), dtype=own.dtype))
            partner[start + later] = firsts = own.take(later)
            partner[firsts.astype(np.intp)] = (start + later).astype(own.dtype)
        return partner

    @property
    def boundary(self) -> np.ndarray:
        """The sides that only one cell has."""
        return np.flatnonzero(self.partner < 0)

    @cached_property
    def crowded(self) -> np.ndarray:
        """The sides that more than two cells share."""
        # Where no side is crowded, each later side has a first one to itself.
        own = np.count_nonzero(self.first == np.arange(len(self), dtype=self.first.dtype))
        if 2 * own == len(self) + np.count_nonzero(self.partner < 0):
            return np.zeros(0, np.int64)
        numbers = np.arange(len(self), dtype=self.first.dtype)
        third = (self.partner.take(self.first) != numbers) & (self.first != numbers)
        shared = np.zeros(len(self), bool)
        shared[self.first[third]] = True
        return np.flatnonzero(shared.take(self.first))

    def spread(self, values: np.ndarray) -> np.ndarray:
        """For each side, the value of its cell."""
        parts = [
            np.repeat(
                own, np.diff(_side_offsets(c)) if c.kind.is_poly else _side_count(c) // len(c)
            )
            for c, own in zip(self.blocks, np.split(values, self.cell_starts[1:-1]))
        ]
        return parts[0] if len(parts) == 1 else np.concatenate([values[:0], *parts])

    def locate(self, sides: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each side: its block, its cell within that block, and its number within the cell.

        That number counts in ``elements.sides``, or through the sides of a polygon or polyhedron.
        """
        blocks = self.side_starts.searchsorted(sides, "right") - 1
        rows, numbers = np.empty((2, len(sides)), np.int64)
        for index, cells in enumerate(self.blocks):
            own = np.flatnonzero(blocks == index)
            places = sides[own] - self.side_starts[index]
            if cells.kind.is_poly:
                offsets = _side_offsets(cells)
                rows[own] = found = offsets.searchsorted(places, "right") - 1
                numbers[own] = places - offsets[found]
            else:
                rows[own], numbers[own] = np.divmod(places, len(side_corners(cells.kind.shape)))
        return blocks, rows, numbers

    def cell_of(self, sides: np.ndarray) -> np.ndarray:
        """The number of each side's cell; -1 for the side -1."""
        blocks, rows, _ = self.locate(sides)
        return np.where(sides < 0, -1, self.cell_starts[blocks] + rows)

    def as_cells(self, sides: np.ndarray) -> list[tuple[Cells, np.ndarray]]:
        """A block for each kind, facing out of the sides' cells, and its places in ``sides``."""
        blocks, rows, numbers = self.locate(sides)
        found: dict[Kind, list[tuple[Cells, np.ndarray]]] = {}
        for index, cells in enumerate(self.blocks):
            own = np.flatnonzero(blocks == index)
            for part, places in sides_as_cells(cells, rows[own], numbers[own]):
                found.setdefault(part.kind, []).append((part, own[places]))
        return [_in_order(parts) for parts in found.values()]

    def facing(self, index: int) -> np.ndarray:
        """For the cells of ``faces[index]``: the side that each runs with, and so faces out of.

        It is -1 for a face that points into its only cell, and for one that lies on no cell.
        """
        first = self.listed[index]
        on_cells = np.flatnonzero(first >= 0)
        facing = np.full(len(first), -1, np.int64)
        for part, places in self.as_cells(first[on_cells]):
            rows = on_cells[places]
            same = turns(part) == turns(replace(self.faces[index], data={}, sets={}).take(rows))
            facing[rows] = np.where(same, first[rows], self.partner[first[rows]])
        return facing


def top_dimension(mesh: Mesh) -> int:
    return max((cells.dimension for cells in mesh.cells if len(cells)), default=0)


def connect(mesh: Mesh, dimension: int | None = None) -> Sides:
    """The sides of the cells of one dimension, by default the highest. Corners alone decide."""
    dimension = top_dimension(mesh) if dimension is None else dimension
    blocks = [c for c in mesh.cells if c.dimension == dimension > 0 and len(c)]
    faces = [c for c in mesh.cells if c.dimension == dimension - 1 and len(c)]
    starts = ragged.offsets_of(np.array([*map(_side_count, blocks), *map(len, faces)], np.int64))
    keys, table = np.empty((2, starts[-1]), np.uint64), vertex_keys(len(mesh.points))
    for index, cells in enumerate([*blocks, *faces]):
        fill = _side_keys if index < len(blocks) else cell_keys
        fill(cells, table, keys[:, starts[index] : starts[index + 1]])
    first = first_equal(keys)
    count = starts[len(blocks)]
    listed = [first[start:stop] for start, stop in zip(starts, starts[1:])][len(blocks) :]
    return Sides(blocks, faces, [np.where(f < count, f, -1) for f in listed], first[:count])


def cell_keys(cells: Cells, table: np.ndarray, keys: np.ndarray) -> None:
    """Fill ``keys`` (2, cell) so that cells with the same corners get the same."""
    if cells.kind == POLYHEDRON:
        _list_keys(cells.nodes, cells.face_offsets[cells.cell_offsets], table, keys)
    elif cells.kind == POLYGON:
        _list_keys(cells.nodes, cells.face_offsets, table, keys)
    else:
        _group_keys(cells, (tuple(range(len(cells.kind.shape.corners))),), table, keys)


def outline_keys(cells: Cells, table: np.ndarray, keys: np.ndarray) -> None:
    """As ``cell_keys``, but the same corners get other keys if they make other sides."""
    if len(cells.kind.shape.corners) == cells.dimension + 1:
        cell_keys(cells, table, keys)
        return
    of_sides = np.empty((2, _side_count(cells)), np.uint64)
    _side_keys(cells, table, of_sides)
    even = np.arange(len(cells) + 1) * (of_sides.shape[1] // len(cells))
    offsets = _side_offsets(cells) if cells.kind.is_poly else even
    keys[:] = [ragged.sums(scrambled(row), offsets) for row in of_sides]


def _side_keys(cells: Cells, table: np.ndarray, keys: np.ndarray) -> None:
    if cells.kind == POLYHEDRON:
        _list_keys(cells.nodes, cells.face_offsets, table, keys)
    elif cells.kind == POLYGON:
        ends = table.take(cells.nodes, axis=0)
        keys[:] = (ends + ends.take(ragged.following(cells.face_offsets), axis=0)).T
    else:
        _group_keys(cells, side_corners(cells.kind.shape), table, keys)


def _list_keys(nodes: np.ndarray, offsets: np.ndarray, table: np.ndarray, keys: np.ndarray) -> None:
    def fill(span: slice) -> None:
        own = offsets[span.start : span.stop + 1]
        keys[:, span] = ragged.sums(table.take(nodes[own[0] : own[-1]], axis=0), own - own[0]).T

    run_spans(len(offsets) - 1, _CHUNK_CELLS, fill)


def _group_keys(
    cells: Cells, groups: tuple[tuple[int, ...], ...], table: np.ndarray, keys: np.ndarray
) -> None:
    def fill(span: slice) -> None:
        own = table.take(cells.nodes[span, : len(cells.kind.shape.corners)].T, axis=0)
        target = keys[:, span.start * len(groups) : span.stop * len(groups)]
        for number, group in enumerate(groups):
            sums = sum((own[corner] for corner in group[1:]), own[group[0]])
            target[0, number :: len(groups)], target[1, number :: len(groups)] = sums.T

    run_spans(len(cells), _CHUNK_CELLS, fill)


def _side_offsets(cells: Cells) -> np.ndarray:
    return cells.cell_offsets if cells.kind == POLYHEDRON else cells.face_offsets


def _side_count(cells: Cells) -> int:
    if cells.kind.is_poly:
        return int(_side_offsets(cells)[-1])
    return len(cells) * len(side_corners(cells.kind.shape))


def sides_as_cells(
    cells: Cells, rows: np.ndarray, numbers: np.ndarray
) -> list[tuple[Cells, np.ndarray]]:
    """Side ``numbers[i]`` of cell ``rows[i]``: a block for each kind, and its values of i."""
    if not len(rows):
        return []
    if cells.kind == POLYGON:
        starts, sizes = cells.face_offsets[rows], np.diff(cells.face_offsets)[rows]
        ends = starts[:, None] + (numbers[:, None] + [0, 1]) % sizes[:, None]
        return [(Cells(lagrange(LINE, 1), cells.nodes[ends]), np.arange(len(rows)))]
    if cells.kind == POLYHEDRON:
        return _polyhedron_faces(cells, cells.cell_offsets[rows] + numbers)
    sides, parts = sides_of(cells.kind), []
    for kind in dict.fromkeys(side.kind for side in sides):
        columns = np.zeros((len(sides), len(kind.nodes)), np.int64)
        has_kind = np.array([side.kind == kind for side in sides])
        columns[has_kind] = [side.columns for side in sides if side.kind == kind]
        own = np.flatnonzero(has_kind[numbers])
        places = columns.take(numbers[own], axis=0)
        places += np.arange(len(own))[:, None] * cells.nodes.shape[1]
        parts.append((Cells(kind, ragged.rows_at(cells.nodes, rows[own]).take(places)), own))
    return [(part, own) for part, own in parts if len(own)]


def _polyhedron_faces(cells: Cells, faces: np.ndarray) -> list[tuple[Cells, np.ndarray]]:
    starts = cells.face_offsets[faces]
    sizes = cells.face_offsets[faces + 1] - starts
    parts = []
    for size, kind in _SIMPLE_FACES.items():
        own = np.flatnonzero(sizes == size)
        parts.append((Cells(kind, cells.nodes[starts[own, None] + np.arange(size)]), own))
    own = np.flatnonzero(sizes > 4)
    offsets, places = ragged.spans(starts[own], sizes[own])
    parts.append((Cells(POLYGON, cells.nodes[places], face_offsets=offsets), own))
    return [(part, own) for part, own in parts if len(own)]


def _in_order(parts: list[tuple[Cells, np.ndarray]]) -> tuple[Cells, np.ndarray]:
    if len(parts) == 1:
        return parts[0]
    places = np.concatenate([own for _, own in parts])
    order = np.argsort(places, kind="stable")
    joined = concatenate([part for part, _ in parts]).take(order)
    return replace(joined, rows=slice(None)), places[order]


def turns(cells: Cells) -> np.ndarray:
    """A flag for each edge or face. Two with the same corners run alike if their flags agree."""
    if cells.dimension == 0 or not len(cells):
        return np.zeros(len(cells), bool)
    if cells.dimension == 1:
        return cells.nodes[:, 0] < cells.nodes[:, 1]
    nodes = cells.nodes
    if cells.kind.shape == TRIANGLE:
        first, second, third = nodes[:, :3].T
        # Two of its three edges rise.
        return (first < second) ^ (second < third) == (third < first)
    if cells.kind == POLYGON:
        offsets = cells.face_offsets
        lowest = np.minimum.reduceat(nodes, offsets[:-1])
        hits = np.flatnonzero(nodes == np.repeat(lowest, np.diff(offsets)))
        at = hits[hits.searchsorted(offsets[:-1])] - offsets[:-1]
    else:
        nodes = nodes[:, : len(cells.kind.shape.corners)]
        offsets, at = np.arange(len(nodes) + 1) * nodes.shape[1], nodes.argmin(axis=1)
    # From its lowest vertex, a face goes on to the lower or the higher of that one's neighbours.
    flat, sizes = nodes.reshape(-1), np.diff(offsets)
    return flat[offsets[:-1] + (at + 1) % sizes] < flat[offsets[:-1] + (at - 1) % sizes]
