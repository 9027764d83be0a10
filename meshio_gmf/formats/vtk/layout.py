"""The arrays that VTK's files hold for a mesh, each made a part at a time."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...bridges.vtk_model.type_numbers import FIXED_TYPES, LAGRANGE_TYPES, OTHER_FIXED_TYPES
from ...elements.kinds import POLYHEDRON, Kind, old_vtk_order, order_in
from ...elements.orders import mirrored, reordered
from ...elements.shapes import Nodes
from ...geometry import polytopes
from ...mesh import ragged
from ...mesh.mesh import NONE, VTK_DIMENSION, VTK_ITERATIONS, VTK_TIME, Cells, Field, Mesh, Rows
from ...mesh.notes import CELL_SETS, POINT_SETS, VTK_GROUPS
from ...numbers.formatting import lines_of
from ...runtime import progress
from ..reduction import sets_as_arrays

_CHUNK_ROWS = 1 << 15


class Array(NamedTuple):
    name: str
    dtype: Any
    rows: int
    width: int
    parts: Iterator[np.ndarray]

    def typed_parts(self, byte_order: str) -> Iterator[np.ndarray]:
        done = 0
        for part in self.parts:
            yield np.ascontiguousarray(part, np.dtype(self.dtype).newbyteorder(byte_order))
            done += part.size
            progress.report(f"Writing {self.name}", done / max(self.rows * self.width, 1))

    def write_as_text(self, write: Callable[[Any], object]) -> None:
        for part in self.typed_parts("="):
            for lines in lines_of([part.reshape(len(part), -1)], None):
                write(lines)


class Dialect(NamedTuple):
    # VTK 9.7 reversed its straight and 15-node wedges, and files do not say which way theirs turn.
    new_wedges: bool
    # VTK reorders the Lagrange hexahedra of the old versions, which meshio needs.
    old_hexahedra: bool


def _type_and_order(kind: Kind, dialect: Dialect) -> tuple[int, Nodes]:
    order = order_in("vtk", kind)
    # VTK before 9.7 gets the volume of its fixed 18-node wedge wrong.
    if kind.degree > 2 or kind.name == "wedge18":
        return LAGRANGE_TYPES[kind.shape], old_vtk_order(kind) if dialect.old_hexahedra else order
    if kind.name in ("wedge", "wedge15") and not dialect.new_wedges:
        order = mirrored(kind.shape, order)
    return {**FIXED_TYPES, **OTHER_FIXED_TYPES}[kind.name], order


def _spans(count: int) -> Iterator[slice]:
    return (slice(at, min(at + _CHUNK_ROWS, count)) for at in range(0, count, _CHUNK_ROWS))


class _Block:
    """Cells of one kind, in the order in which they are written."""

    def __init__(self, cells: Cells, dialect: Dialect, by_size: bool) -> None:
        self.cells = cells
        self.type, self._node_order = _type_and_order(cells.kind, dialect)
        self._offsets, self._nodes = cells.face_offsets, cells.nodes
        if cells.kind == POLYHEDRON:
            self._offsets, self._nodes = polytopes.vertices_of(cells)
        self._order = NONE
        if cells.kind.is_poly:
            sizes = np.diff(self._offsets)
            self._order = np.argsort(sizes, kind="stable") if by_size else np.arange(len(cells))
        self.node_count = self._nodes.size
        self.stream_size = 0
        if cells.kind == POLYHEDRON:
            self.stream_size = len(cells) + len(cells.face_offsets) - 1 + len(cells.nodes)

    def chunks(self) -> Iterator[Any]:
        for span in _spans(len(self.cells)):
            yield self._order[span] if self.cells.kind.is_poly else span

    def sizes(self, rows: Any) -> np.ndarray:
        if self.cells.kind.is_poly:
            return self._offsets[rows + 1] - self._offsets[rows]
        return np.full(rows.stop - rows.start, len(self._node_order))

    def nodes(self, rows: Any) -> np.ndarray:
        if self.cells.kind.is_poly:
            return self._nodes[ragged.take(self._offsets, rows)[1]]
        return reordered(self._nodes[rows], self.cells.kind.nodes, self._node_order)

    def stream_sizes(self, rows: np.ndarray) -> np.ndarray:
        first, stop = self.cells.cell_offsets[rows], self.cells.cell_offsets[rows + 1]
        return 1 + stop - first + self.cells.face_offsets[stop] - self.cells.face_offsets[first]

    def stream(self, rows: np.ndarray) -> np.ndarray:
        """For each polyhedron its number of faces, then each face's size and nodes."""
        part = replace(self.cells, data={}, sets={}).take(rows)
        faces = with_sizes(part.nodes, np.diff(part.face_offsets))
        firsts = part.cell_offsets[:-1]
        return np.insert(faces, part.face_offsets[firsts] + firsts, np.diff(part.cell_offsets))

    def values(self, name: str, example: Field, rows: Rows) -> np.ndarray:
        if name in self.cells.data:
            return self.cells.data[name].values[rows]
        return example.blank(len(self.sizes(rows)))


def with_sizes(nodes: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Each list after its length."""
    if nodes.ndim == 2:
        return np.column_stack([sizes, nodes])
    return np.insert(nodes, np.cumsum(sizes) - sizes, sizes)


class Layout:
    """Each array can be gone through once."""

    def __init__(self, mesh: Mesh, dimension: int, dialect: Dialect) -> None:
        """``mesh`` is reduced to what the file holds, and ``dimension`` is the one that it had."""
        self._mesh, self._dimension = mesh, dimension
        self._groups = {
            POINT_SETS: sets_as_arrays([mesh], list(mesh.sets)),
            CELL_SETS: sets_as_arrays(list(mesh.cells), mesh.cell_set_names()),
        }
        kinds = {cells.kind for cells in mesh.cells}
        self.has_polyhedra = POLYHEDRON in kinds
        # meshio makes a block of each run of equal sizes, and misplaces the data of polyhedra
        # that are not sorted so. It reads none beside other cells.
        by_size = len(kinds) == 1 or not self.has_polyhedra
        self._blocks = [_Block(cells, dialect, by_size) for cells in mesh.cells]
        self.point_count, self.cell_count = len(mesh.points), sum(map(len, mesh.cells))
        self._node_count = sum(block.node_count for block in self._blocks)
        self._stream_size = sum(block.stream_size for block in self._blocks)
        most = max(self.point_count, self._node_count + self._stream_size + self.cell_count)
        self.index_type = np.int32 if most < 2**31 else np.int64

    def _chunks(self) -> Iterator[tuple[_Block, Any]]:
        return ((block, rows) for block in self._blocks for rows in block.chunks())

    def _indices(self, name: str, count: int, parts: Iterator[np.ndarray]) -> Array:
        return Array(name, self.index_type, count, 1, parts)

    def points(self) -> Array:
        return _whole("Points", self._mesh.points)

    def types(self) -> Array:
        parts = (np.full(len(block.sizes(rows)), block.type) for block, rows in self._chunks())
        return Array("types", np.uint8, self.cell_count, 1, parts)

    def connectivity(self) -> Array:
        parts = (block.nodes(rows) for block, rows in self._chunks())
        return self._indices("connectivity", self._node_count, parts)

    def offsets(self) -> Array:
        """Where each cell ends."""

        def ends() -> Iterator[np.ndarray]:
            last = 0
            for block, rows in self._chunks():
                yield (part := np.cumsum(block.sizes(rows)) + last)
                last = part[-1]

        return self._indices("offsets", self.cell_count, ends())

    def counted_cells(self) -> Array:
        """For legacy files before version 5: each cell after its size."""
        parts = (with_sizes(block.nodes(rows), block.sizes(rows)) for block, rows in self._chunks())
        return self._indices("cells", self._node_count + self.cell_count, parts)

    def faces(self) -> Array:
        parts = (block.stream(rows) for block, rows in self._chunks() if block.stream_size)
        return self._indices("faces", self._stream_size, parts)

    def face_offsets(self) -> Array:
        """Where each polyhedron ends in ``faces``; -1 for any other cell."""

        def ends() -> Iterator[np.ndarray]:
            last = 0
            for block, rows in self._chunks():
                if block.stream_size:
                    yield (part := np.cumsum(block.stream_sizes(rows)) + last)
                    last = part[-1]
                else:
                    yield np.full(len(block.sizes(rows)), -1)

        return self._indices("faceoffsets", self.cell_count, ends())

    def point_data(self) -> list[Array]:
        return [_whole(name, field.values) for name, field in self._mesh.data.items()]

    def cell_data(self) -> list[Array]:
        return [self._on_cells(*item) for item in self._mesh.cell_fields().items()]

    def _on_cells(self, name: str, example: Field) -> Array:
        dtype = np.result_type(
            *{c.data[name].values.dtype for c in self._mesh.cells if name in c.data}
        )
        parts = (block.values(name, example, rows) for block, rows in self._chunks())
        return Array(name, dtype.type, self.cell_count, example.components, parts)

    def field_data(self) -> list[Array]:
        groups = list(json.dumps(self._groups).encode()) if any(self._groups.values()) else None
        notes = {
            VTK_DIMENSION: (2 if self._dimension == 2 else None, np.int64),
            VTK_TIME: (self._mesh.time, np.float64),
            VTK_ITERATIONS: (self._mesh.iterations, np.int64),
            VTK_GROUPS: (groups, np.int64),
        }
        return [
            _whole(name, np.array(value, dtype, ndmin=1))
            for name, (value, dtype) in notes.items()
            if value is not None
        ]


def _whole(name: str, values: np.ndarray) -> Array:
    parts = (values[span] for span in _spans(len(values)))
    return Array(name, values.dtype.type, len(values), int(np.prod(values.shape[1:])), parts)
