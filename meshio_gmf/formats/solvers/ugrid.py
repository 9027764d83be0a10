"""AFLR3 grids (.ugrid). The name tells the encoding, as in wing.lb8.ugrid.

FUN3D and refine have the faces of the boundary turned into the volume.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from ...elements import kinds
from ...errors import GmfError, warn
from ...geometry.surfaces.skin import with_faces_turned
from ...mesh.mesh import REF, Cells, Field, Mesh
from ...mesh.validation import check_indices
from ...numbers.streams import write_table
from ...runtime.destination import destinations
from ...runtime.source import Source
from ..capacity import INT32, VOLUMES, Capacity
from ..options import check_options
from ..record import Format, Input, Output
from ..reduction import reduced
from ..text.lines import Span, whole
from ..text.source import open_text
from ..text.tables import numbers_of

_FACES = ("triangle", "quad")
_KINDS = (*_FACES, *VOLUMES.split())
# Which of our nodes the file has in turn, where the orders differ.
_ORDERS = {"pyramid": [1, 0, 4, 2, 3]}
_ROWS_AT_ONCE = 1 << 16
_TAG = "ugrid:ref"
_COUNTS = re.compile(rb"(?:\s*\d{1,18}\s){7}")


class _Encoding(NamedTuple):
    real: np.dtype
    integer: np.dtype
    # Whether each record has its length before and after it, as Fortran writes them.
    framed: bool


class _Table(NamedTuple):
    values: np.ndarray
    # 1 for indices.
    first: int = 0


def _encoding(name: str) -> _Encoding | None:
    """None for text."""
    found = re.search(r"\.(l?)([br])([48])(l?)\.[^.]*(\.gz)?$", name)
    if found is None:
        return None
    order = "<" if found[1] else ">"
    integer = np.dtype(f"{order}i{8 if found[4] else 4}")
    return _Encoding(np.dtype(f"{order}f{found[3]}"), integer, found[2] == "r")


_CAPACITY = Capacity(
    " ".join(_KINDS),
    cell_tag=REF,
    tag_range=INT32,
    boundary_tags=True,
    unwritten="cell_references",
)


def _write(output: Output, mesh: Mesh) -> None:
    encoding = _encoding(output.label)
    check_options(output, "ugrid")
    if output.options.get("binary", encoding is not None) != (encoding is not None):
        raise GmfError(f"{output.label}: the name tells the form: a.ugrid is text, a.lb8.ugrid not")
    mesh = with_faces_turned(reduced(mesh, _CAPACITY, "ugrid", output.label), outward=False)
    blocks = {cells.kind.name: cells for cells in mesh.cells}
    counts = np.array([[len(mesh.points), *(len(blocks.get(name, ())) for name in _KINDS)]])
    faces, volumes = ([blocks[n] for n in names if n in blocks] for names in (_FACES, _KINDS[2:]))
    tables = [
        _Table(mesh.points),
        *(_Table(cells.nodes, 1) for cells in faces),
        *(_Table(_tags(cells)[:, None]) for cells in faces),
        *(
            _Table(cells.nodes[:, _ORDERS.get(cells.kind.name, slice(None))], 1)
            for cells in volumes
        ),
    ]
    with destinations([output.path]) as (file,):
        for record in ([_Table(counts)], tables):
            _write_record(file.write, record, encoding, output.label)


def _tags(cells: Cells) -> np.ndarray:
    return cells.data[REF].values if REF in cells.data else np.ones(len(cells), np.int64)


def _write_record(
    write: Callable[[Any], object], record: list[_Table], encoding: _Encoding | None, label: str
) -> None:
    if encoding is None:
        for table, first in record:
            write_table(write, table, "the grid", add=first)
        return
    types = [encoding.real if table.dtype.kind == "f" else encoding.integer for table, _ in record]
    size = sum(table.size * dtype.itemsize for (table, _), dtype in zip(record, types))
    if encoding.framed and size > INT32[1]:
        raise GmfError(f"{label}: the mesh is too large for a Fortran record; use .lb8.ugrid")
    frame = np.array([size], encoding.integer).tobytes() if encoding.framed else b""
    write(frame)
    for (table, first), dtype in zip(record, types):
        for start in range(0, len(table), _ROWS_AT_ONCE):
            rows = table[start : start + _ROWS_AT_ONCE]
            write((rows + first if first else rows).astype(dtype).tobytes())
    write(frame)


def _correct(mesh: Mesh, source: Any, label: str) -> None:
    mesh.cells = with_faces_turned(mesh, outward=True).cells


def _read(source: Input) -> Sequence[Mesh]:
    path, encoding = source.path, _encoding(source.path)
    counts, arrays = _from_text(path) if encoding is None else _from_binary(path, encoding)
    points, *tables, surplus = arrays
    if surplus.any():
        warn(f"{path}: left out the optional records after the cells")
    mesh, tags = Mesh(points.reshape(-1, 3)), dict(zip(_FACES, tables[2:4]))
    for name, count, table in zip(_KINDS, counts[1:], tables[:2] + tables[4:]):
        kind = kinds.named(name)
        if count and kind is not None:
            table -= 1
            nodes = table.reshape(count, -1)
            nodes = nodes.take(np.argsort(_ORDERS[name]), axis=1) if name in _ORDERS else nodes
            own = tags[name].astype(np.int64) if name in tags else np.zeros(count, np.int64)
            mesh.cells.append(Cells(kind, nodes, {_TAG: Field(own)}))
    check_indices(mesh, path)
    _correct(mesh, None, path)
    return [mesh]


def _runs(counts: list[int], path: str) -> list[tuple[str, int]]:
    """The arrays that follow the counts: points, faces, their tags, and volumes."""
    if len(counts) < 1 + len(_KINDS) or min(counts) < 0 or not counts[0]:
        raise GmfError(
            f"{path}: expected seven counts; the name tells the form, as a.lb8.ugrid does"
        )
    nodes = [count * size for count, size in zip(counts[1:], (3, 4, 4, 5, 6, 8))]
    return [("r", 3 * counts[0]), *(("i", n) for n in (*nodes[:2], *counts[1:3], *nodes[2:]))]


def _from_text(path: str) -> tuple[list[int], list[np.ndarray]]:
    text = open_text(path)
    head = _COUNTS.match(whole(text).head)
    counts = list(map(int, head[0].split())) if head else []
    runs = _runs(counts, path)
    assert head is not None
    return counts, numbers_of(Span(text, head.end(), len(text)), runs, b"#", path)


def _from_binary(path: str, encoding: _Encoding) -> tuple[list[int], list[np.ndarray]]:
    frame, place = encoding.integer.itemsize * encoding.framed, 0

    def take(kind: str, count: int, gap: int = 0) -> np.ndarray:
        nonlocal place
        dtype = encoding.real if kind == "r" else encoding.integer
        start, place = place + gap, place + gap + count * dtype.itemsize
        if place > file.size:
            raise file.error(f"expected {place} bytes or more; the file is cut short, or misnamed")
        values = np.empty(count, dtype)
        file.read_into(start, values.view(np.uint8))
        return values.astype(dtype.newbyteorder("="), copy=False)

    with closing(Source(path)) as file:
        counts = take("i", 1 + len(_KINDS), frame).tolist()
        place += 2 * frame
        arrays = [take(*run) for run in _runs(counts, path)]
        rest = np.frombuffer(file.read(place + frame, file.size), np.uint8)
    return counts, [*arrays, rest]


FORMATS = [Format("ugrid", _read, _write, correct=_correct)]
