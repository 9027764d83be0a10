"""The XML meshes of legacy FEniCS. Each array of cell data is a file beside the mesh."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...elements.kinds import lagrange
from ...elements.shapes import TETRA, TRIANGLE
from ...errors import DataError, GmfError, errors_about, warn
from ...geometry.edits.turning import turned
from ...geometry.measures import are_inverted
from ...mesh.mesh import REF, Cells, Field, Mesh
from ...mesh.validation import check_indices
from ...numbers.streams import counting, write_rows
from ...runtime.destination import Destination, destinations
from ...runtime.source import is_path, name_of
from ..capacity import PLANE_OR_SPACE, SCALARS, WORD, Capacity
from ..options import check_text_options
from ..record import Format, Input, Output
from ..reduction import reduced
from ..text.lines import Span, each_piece, lines_in, whole
from ..text.source import open_text
from ..text.tables import Rows, gathered, narrow

_TAG = "medit_ref"
_SHAPES = {b"triangle": TRIANGLE, b"tetrahedron": TETRA}
_TAGS = re.compile(
    rb"<(/?(?:mesh|vertices|cells|mesh_function|mesh_value_collection|array))\b([^>]*)>"
)
_OPENING = b"""<dolfin nsmap="{'dolfin': 'https://fenicsproject.org/'}">\n"""
_TYPES = {"i": b"int", "u": b"uint", "f": b"float"}


def _correct(mesh: Mesh, source: Any, label: str) -> None:
    """DOLFIN sorts the vertices of each cell, which turns half of them inside out."""
    for cells in mesh.cells:
        inverted = are_inverted(cells, mesh.points)
        cells.nodes = turned(cells, inverted).nodes if inverted.any() else cells.nodes


class _Element(NamedTuple):
    attributes: dict[bytes, bytes]
    # What stands between its tag and the next of ``_TAGS``.
    body: Span


def _elements(path: str) -> dict[bytes, _Element]:
    """The few elements that hold the rows, and their ends, by name."""
    text, tags = open_text(path), list[tuple[bytes, bytes, int, int]]()

    def search(piece: Span) -> list[tuple[bytes, bytes, int, int]]:
        found = _TAGS.finditer(piece.view)
        return [(t[1], t[2], piece.start + t.start(), piece.start + t.end()) for t in found]

    each_piece(whole(text), "tags", search, tags.extend, b">")
    stops = [*(start for _, _, start, _ in tags[1:]), len(text)]
    return {
        name: _Element(dict(re.findall(rb"(\w+)\s*=\s*.(\w*)", rest)), Span(text, end, stop))
        for (name, rest, _, end), stop in zip(tags, stops)
    }


def _rows(element: _Element, names: list[bytes], kind: str, where: str) -> np.ndarray | None:
    """Some attributes of its children, by their index. None unless each index comes once."""

    def parse(piece: bytes) -> Rows[None]:
        piece = re.sub(rb"(?s)<!--.*?-->", b"", piece) if b"<!" in piece else piece
        piece = re.sub(rb"\s*=\s*", b"=", piece) if b" =" in piece or b"= " in piece else piece
        text = np.frombuffer(b" " + piece.replace(b"'", b'"') + b" ", np.uint8)
        quotes = np.flatnonzero(text == ord('"'))
        if len(quotes) % 2:
            raise DataError("a quotation mark is missing")
        is_value = np.repeat(np.arange(len(quotes)) % 2 == 1, np.diff(quotes + 1, prepend=0))
        values = text[: len(is_value)][is_value].tobytes().replace(b'"', b"\n")
        numbers = lines_in(values, kind, where)
        if len(numbers.values) != len(quotes) // 2 or (numbers.lengths != 1).any():
            raise DataError("expected one number in each attribute")
        # An attribute is known by the last two bytes of its name, or a blank and its one letter.
        before, last = (text.take(quotes[::2] - back, mode="clip").clip(32) for back in (3, 2))
        own = [
            (before == a) & (last == b) for a, b in ((b" " + n)[-2:] for n in (b"index", *names))
        ]
        if len(set(map(np.count_nonzero, own))) > 1:
            raise DataError(f"expected index and {b', '.join(names).decode()} in each row")
        table = np.column_stack([numbers.values[flags] for flags in own[1:]])
        yield None, [narrow(numbers.values[own[0]]), narrow(table) if kind == "i" else table]

    with errors_about(where):
        indices, table = gathered(element.body, where.rpartition(": ")[2], parse, b">")[None]
    order = None if (indices[1:] > indices[:-1]).all() else np.argsort(indices)
    ranked = indices if order is None else indices[order]
    if not np.array_equal(ranked, np.arange(len(ranked), dtype=ranked.dtype)):
        return None
    return table if order is None else table[order]


def _read(source: Input) -> Sequence[Mesh]:
    path, elements = source.path, _elements(source.path)
    about = elements[b"mesh"].attributes if b"mesh" in elements else {}
    shape, dimension = _SHAPES.get(about.get(b"celltype", b"")), about.get(b"dim")
    if shape is None or dimension not in (b"2", b"3") or shape.dimension > int(dimension):
        raise GmfError(f"{path}: expected a <mesh> of triangles or tetrahedra, with dim 2 or 3")
    tables = []
    for group, names, kind in (
        ("vertices", [b"x", b"y", b"z"][: int(dimension)], "r"),
        ("cells", [b"v%d" % corner for corner in range(len(shape.corners))], "i"),
    ):
        own = elements.get(group.encode()) if b"/mesh" in elements else None
        table = own and _rows(own, names, kind, f"{path}: {group}")
        if own is None or table is None or own.attributes.get(b"size") != b"%d" % len(table):
            raise GmfError(f"{path}: expected <{group}> with as many rows as its size, and </mesh>")
        tables.append(table)
    if elements.keys() & {b"mesh_value_collection", b"array", b"mesh_function"}:
        warn(f"{path}: left out the domains and data in this file, which our reader does not take")
    mesh = Mesh(tables[0], [Cells(lagrange(shape, 1), tables[1])])
    check_indices(mesh, path)
    _correct(mesh, None, path)
    stem = os.path.splitext(path)[0]
    for other in sorted(glob.glob(f"{glob.escape(stem)}_*.xml")):
        if (values := _cell_function(other, mesh)) is not None:
            mesh.cells[0].data[other[len(stem) + 1 : -len(".xml")]] = Field(values)
    return [mesh]


def _cell_function(path: str, mesh: Mesh) -> np.ndarray | None:
    elements, cells = _elements(path), mesh.cells[0]
    if (function := elements.get(b"mesh_function")) is None or b"mesh" in elements:
        return None
    # DOLFIN may put the rows inside a collection, by cell.
    collection = elements.get(b"mesh_value_collection")
    about = (collection or function).attributes
    kind = "r" if about.get(b"type") in (b"float", b"double") else "i"
    on_cells = about.get(b"dim", b"") >= b"%d" % cells.dimension
    values = _rows(collection or function, [b"value"], kind, path) if on_cells else None
    if values is None or len(values) != len(cells):
        warn(f"{path}: left out, as only functions on all cells are read, and none on facets")
        return None
    return values[:, 0]


_CAPACITY = Capacity(
    "triangle tetra",
    "highest",
    PLANE_OR_SPACE,
    cell_fields=SCALARS,
    cell_tag=_TAG,
    names=WORD,
    unwritten="line quad hexahedron lower_cells point_data point_references",
)


def _write(output: Output, mesh: Mesh) -> None:
    check_text_options(output, "dolfin-xml")
    mesh = reduced(mesh, _CAPACITY, "dolfin-xml", output.label)
    (cells,), stem = mesh.cells, os.path.splitext(name_of(output.path))[0]
    if cells.data and not is_path(output.path):
        raise GmfError(f"{output.label}: dolfin-xml needs the name of a file, as it writes several")
    paths = [f"{stem}_{_TAG if name == REF else name}.xml" for name in cells.data]
    word = next(word for word, shape in _SHAPES.items() if shape == cells.kind.shape)
    with destinations([output.path, *paths]) as (file, *others):
        file.write(_OPENING + b'  <mesh celltype="%s" dim="%d">\n' % (word, mesh.dimension))
        file.write(b'    <vertices size="%d">\n' % len(mesh.points))
        _write_rows(file, b"      <vertex", [b"x", b"y", b"z"][: mesh.dimension], mesh.points)
        file.write(b'    </vertices>\n    <cells size="%d">\n' % len(cells))
        names = [b"v%d" % corner for corner in range(cells.nodes.shape[1])]
        _write_rows(file, b"      <" + word, names, cells.nodes)
        file.write(b"    </cells>\n  </mesh>\n</dolfin>\n")
        for other, field in zip(others, cells.data.values()):
            about = (_TYPES[field.values.dtype.kind], cells.dimension, len(cells))
            other.write(_OPENING + b'<mesh_function type="%s" dim="%d" size="%d">\n' % about)
            _write_rows(other, b"<entity", [b"value"], field.values[:, None])
            other.write(b"</mesh_function></dolfin>\n")


def _write_rows(file: Destination, opening: bytes, names: list[bytes], table: np.ndarray) -> None:
    line = opening + b"".join(b" " + name + b'="%"' for name in (b"index", *names)) + b" />\n"
    what = os.path.basename(file.name)
    write_rows(file.write, len(table), lambda s: [counting(s, 0), table[s]], what, line=line)


FORMATS = [Format("dolfin-xml", _read, _write, correct=_correct)]
