"""AVS unstructured cell data (.avs)."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...bridges.meshio.internals import own_function
from ...bridges.meshio.outward import to_meshio
from ...elements.kinds import VERTEX, lagrange
from ...elements.shapes import HEXAHEDRON, LINE, PYRAMID, QUAD, TETRA, TRIANGLE, WEDGE
from ...errors import GmfError, warn
from ...mesh.labels import references_of
from ...mesh.mesh import REF, Cells, Field, Holder, Mesh, values_on
from ...mesh.names import Names
from ...mesh.ragged import in_turn
from ...numbers.streams import counting, numbers_in, write_rows
from ...runtime.destination import destinations
from ...runtime.source import is_path, name_of
from ...runtime.text import decode
from ..capacity import INT32, LINEAR, SPATIAL, Capacity
from ..options import check_text_options
from ..record import Format, Input, Output
from ..reduction import reduced
from ..text.lines import Span, first_width, lines_in, next_lines, whole, without_comments
from ..text.numbering import Numbering
from ..text.source import open_text
from ..text.tables import Rows, gathered, narrow, table_of

_MATERIAL = "avsucd:material"
# For each kind: its word, and which of our nodes the file has in turn.
_TYPES = {
    VERTEX: (b"pt", [0]),
    lagrange(LINE, 1): (b"line", [0, 1]),
    lagrange(TRIANGLE, 1): (b"tri", [0, 1, 2]),
    lagrange(QUAD, 1): (b"quad", [0, 1, 2, 3]),
    lagrange(TETRA, 1): (b"tet", [0, 1, 3, 2]),
    lagrange(PYRAMID, 1): (b"pyr", [4, 0, 1, 2, 3]),
    lagrange(WEDGE, 1): (b"prism", [3, 4, 5, 0, 1, 2]),
    lagrange(HEXAHEDRON, 1): (b"hex", [4, 5, 6, 7, 0, 1, 2, 3]),
}
_CAPACITY = Capacity(
    f"vertex {LINEAR}",
    point_fields=SPATIAL,
    cell_fields=SPATIAL,
    point_tag=REF,
    cell_tag=_MATERIAL,
    tag_range=INT32,
    # A comma parts a name from its unit.
    names=Names(r"[\x00-\x20\x7f,]|[^\x00-\x7f]"),
)

Write = Callable[[Any], object]


class _Sections:
    """The lines of the file, one section after the other."""

    def __init__(self, path: str) -> None:
        self.path, self._rest = path, whole(open_text(path))

    def take(self, count: int, what: str) -> Span:
        lines, self._rest = next_lines(self._rest, count, b"#", f"{self.path}: {what}")
        return lines

    def line(self, what: str) -> bytes:
        return bytes(self.take(1, what).view).splitlines()[-1].strip()


def _read(source: Input) -> Sequence[Mesh]:
    path, sections = source.path, _Sections(source.path)
    head = sections.line("the counts").partition(b"#")[0]
    if not re.fullmatch(rb"([0-9]{1,18}\s+){5}", head + b" "):
        raise GmfError(f"{path}: expected a line of five counts, as in a text file of one step")
    points, cells, on_points, on_cells, on_model = map(int, head.split())
    if not points:
        raise GmfError(f"{path}: there are no nodes")
    lines = sections.take(points, "nodes")
    runs = [("i", 1), ("r", 2 if first_width(lines, b"#") == 3 else 3)]
    ids, places = table_of(lines, runs, b"#", f"{path}: nodes")
    mesh, numbering = Mesh(places), Numbering(ids[:, 0])
    blocks = _cells(sections.take(cells, "cells"), numbering, f"{path}: cells")
    mesh.cells = list(blocks)
    if on_points:
        _add_data(sections, {mesh: ids[:, 0]}, "data of the nodes")
    if on_cells:
        _add_data(sections, dict(blocks.items()), "data of the cells")
    if on_model:
        warn(f"{path}: left out the data of the model, which belong to no node and no cell")
    return [mesh]


def _cells(lines: Span, numbering: Numbering, where: str) -> dict[Cells, np.ndarray]:
    """Each block, with the numbers that the file gives its cells."""
    kinds = list(_TYPES)

    def parse(piece: bytes) -> Rows[int]:
        piece = without_comments(piece, b"#")
        for code, (word, _) in enumerate(_TYPES.values()):
            piece = piece.replace(word, b"%d" % code)
        own = lines_in(piece, "i", where)
        codes = own.columns(2, 1)[:, 0]
        for code in in_turn(codes):
            rows = None if (codes == code).all() else np.flatnonzero(codes == code)
            order = _TYPES[kinds[code]][1] if 0 <= code < len(kinds) else []
            if not order or (own.lengths[codes == code] != 3 + len(order)).any():
                raise GmfError(f"{where}: expected a number, a material, a type and its nodes")
            table = narrow(own.columns(0, 3 + len(order), rows))
            yield code, [table[:, 0], table[:, 1], table.take(3 + np.argsort(order), axis=1)]

    blocks = {}
    for code, (ids, materials, nodes) in gathered(lines, "cells", parse).items():
        numbering.renumber(nodes, where)
        blocks[Cells(kinds[code], nodes, {_MATERIAL: Field(materials)})] = ids
    return blocks


def _add_data(sections: _Sections, holders: dict[Holder, np.ndarray], what: str) -> None:
    where = f"{sections.path}: {what}"
    widths = numbers_in(sections.line(what), "i", where).tolist()[1:]
    if not widths or not 1 <= min(widths) <= max(widths) < 2**20:
        raise GmfError(f"{where}: expected the number of arrays, and the width of each")
    names = [decode(sections.line(what)).split(",")[0].strip().replace(" ", "_") for _ in widths]
    lines = sections.take(sum(map(len, holders.values())), what)
    ids, *tables = table_of(lines, [("i", 1), *(("r", n) for n in widths)], b"#", where)
    numbering = Numbering(ids[:, 0])
    for holder, own in holders.items():
        if (rows := numbering.rows(own)).min() < 0:
            raise GmfError(f"{where}: there is no line for number {own[rows < 0][0]}")
        for name, table in zip(names, tables):
            holder.data[name] = Field(table[rows, 0] if table.shape[1] == 1 else table[rows])


def _read_for_meshio(path: Any) -> Any:
    """meshio fails on the cell data of several blocks."""
    try:
        return own_function("read", "avsucd")(path)
    except TypeError:
        if not is_path(path):
            raise
        return to_meshio(_read(Input(name_of(path)))[0])


def _write(output: Output, mesh: Mesh) -> None:
    check_text_options(output, "avsucd")
    mesh = reduced(mesh, _CAPACITY, "avsucd", output.label)
    on_points = {name: [field.values] for name, field in mesh.data.items()}
    on_cells = {
        name: [values_on(cells, name, example) for cells in mesh.cells]
        for name, example in mesh.cell_fields().items()
        if name != REF
    }
    widths = [[own[0][:1].size for own in data.values()] for data in (on_points, on_cells)]
    counts = (len(mesh.points), sum(map(len, mesh.cells)), *map(sum, widths))
    with destinations([output.path]) as (file,):
        file.write(b"# Written by meshio-gmf\n%d %d %d %d 0\n" % counts)
        _write_numbered(file.write, [[mesh.points]], "nodes")
        first = 1
        for cells in mesh.cells:
            _write_cells(file.write, cells, first)
            first += len(cells)
        for data, own in zip((on_points, on_cells), widths):
            if data:
                lines = [" ".join(map(str, [len(own), *own])), *(f"{name}, real" for name in data)]
                file.write("\n".join([*lines, ""]).encode())
                _write_numbered(file.write, list(zip(*data.values())), "fields")


def _write_cells(write: Write, cells: Cells, first: int) -> None:
    (word, order), materials = _TYPES[cells.kind], references_of(cells)[:, None]

    def columns(span: slice) -> list[np.ndarray]:
        return [counting(span, first), materials[span], cells.nodes[span].take(order, axis=1) + 1]

    write_rows(
        write, len(cells), columns, "cells", line=b"% % " + word + b" %" * len(order) + b"\n"
    )


def _write_numbered(write: Write, blocks: Sequence[Sequence[np.ndarray]], what: str) -> None:
    def columns(tables: list[np.ndarray], first: int, span: slice) -> list[np.ndarray]:
        return [counting(span, first), *(table[span] for table in tables)]

    first = 1
    for arrays in blocks:
        tables = [values.reshape(len(values), -1) for values in arrays]
        write_rows(write, len(tables[0]), partial(columns, tables, first), what)
        first += len(tables[0])


FORMATS = [Format("avsucd", _read, _write, meshio_reader=_read_for_meshio)]
