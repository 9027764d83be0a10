"""The data lines that give nodes, elements, and the places of both."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ....elements import kinds
from ....elements.shapes import HEXAHEDRON
from ....errors import GmfError
from ....geometry.orientation import from_likeliest_order
from ....mesh.mesh import Cells
from ...text.lines import Span, by_piece, each_piece, lines_in
from ...text.numbering import Numbering
from ...text.tables import Growing
from ..decks.frames import Frame, axes_from, cosine_and_sine, from_cylindrical
from .elements import COLLAPSED, ElementType, first_shell_edge, order_of, sides_by_label
from .keywords import Keyword

_LINE = re.compile(rb"[^\s,][^\n]*")
# A node's number, its coordinates and its normal.
_MOST_NODE_ENTRIES = 7
_LARGEST_NUMBER = 2**31 - 1


class Nodes(NamedTuple):
    numbers: np.ndarray
    # Always three coordinates, however many the lines have.
    points: np.ndarray
    entries: int


class Elements(NamedTuple):
    numbers: np.ndarray
    cells: Cells
    # Our numbers for the labels of their faces.
    sides: dict[str, int]


def nodes_of(keyword: Keyword, frame: Frame | None) -> Nodes:
    def parse(piece: memoryview) -> Nodes:
        lines = keyword.lines("r", piece)
        numbers, entries = lines.columns(0, 1)[:, 0], int(lines.lengths.max(initial=0))
        if len(wrong := numbers[(numbers != numbers.round()) | (abs(numbers) > _LARGEST_NUMBER)]):
            raise GmfError(f"{keyword.where}: expected the number of a node, found {wrong[0]}")
        if entries > _MOST_NODE_ENTRIES:
            raise GmfError(f"{keyword.where}: expected one node a line, found {entries} numbers")
        return Nodes(numbers.astype(np.int64), lines.columns(1, 3), entries)

    nodes = joined(by_piece(keyword.data, "nodes", parse))
    system = keyword.parameters.get("SYSTEM", "R").upper()
    if system not in ("R", "C"):
        raise GmfError(f"{keyword.where}: our reader does not take SYSTEM={system}")
    points = from_cylindrical(nodes.points) if system == "C" else nodes.points
    return nodes._replace(points=points if frame is None else frame.placed(points))


def joined(parts: list[Nodes]) -> Nodes:
    return Nodes(
        np.concatenate([np.zeros(0, np.int64), *(part.numbers for part in parts)]),
        np.concatenate([np.zeros((0, 3)), *(part.points for part in parts)]),
        max((part.entries for part in parts), default=0),
    )


def system_of(keyword: Keyword) -> Frame | None:
    """*SYSTEM gives the origin, then perhaps a point on x, then perhaps one in the plane xy."""
    lines = keyword.lines("r")
    if not len(lines.values):
        return None
    rows = lines.columns(0, 6)
    origin, along = rows[0, :3], rows[0, 3:] - rows[0, :3]
    if lines.lengths[0] <= 3:
        return Frame(origin, np.eye(3))
    if len(rows) > 1:
        return Frame(origin, axes_from(along, rows[1, :3] - origin, keyword.where))
    return Frame(origin, axes_from(np.eye(3)[2], along, keyword.where)[[1, 2, 0]])


def placed(points: np.ndarray, instance: Keyword) -> np.ndarray:
    """An instance is moved first, and then turned about the line through two points."""
    lines = instance.lines("r")
    for row, length in zip(lines.columns(0, 7), lines.lengths):
        if length <= 3:
            points = points + row[:3]
        elif length != 7:
            raise GmfError(f"{instance.where}: expected 3 or 7 numbers a line, found {length}")
        elif row[6]:
            axis = row[3:6] - row[:3]
            if not axis.any():
                raise GmfError(f"{instance.where}: the axis of rotation has no length")
            axis, (cosine, sine) = axis / np.linalg.norm(axis), cosine_and_sine(row[6])
            turn = cosine * np.eye(3) + sine * np.cross(axis, np.eye(3))
            turn += (1 - cosine) * np.outer(axis, axis)
            points = Frame(row[:3], turn).placed(points - row[:3])
    return points


def elements_of(
    keyword: Keyword, stated: ElementType, nodes: Numbering, points: np.ndarray
) -> list[Elements]:
    kind, text = stated.kind, keyword.data.head
    first = _LINE.search(text) or _LINE.search(text := bytes(keyword.data.view))
    if first is None:
        return []
    found, count = len(first[0].replace(b",", b" ").split()) - 1, len(kind.nodes)
    order = order_of(kind)
    if found > count and not (stated.is_beam and found == count + 1):
        # Gmsh writes the cells that Abaqus lacks under the linear name, and in its own order.
        found = _first_record_length(text) - 1
        other = kinds.with_node_count(kind.shape, found)
        if other is None:
            raise GmfError(f"{keyword.where}: expected {count} nodes an element, found {found}")
        kind, order, count = other, kinds.order_in("gmsh", other), found
    records = _records(keyword, max(found, count) + 1)
    numbers, table = records[:, 0], records[:, 1 : count + 1]
    nodes.renumber(table, keyword.where)
    blocks = []
    if kind.shape == HEXAHEDRON and count in (8, 20):
        pyramid = kinds.named("pyramid" if count == 8 else "pyramid13")
        assert pyramid is not None
        columns = COLLAPSED[pyramid.name]
        rows = np.flatnonzero(table[:, 4] == table[:, 6])
        rows = rows[(table[rows][:, columns == 4] == table[rows, 4:5]).all(axis=1)]
        if len(rows):
            cells = Cells(pyramid, table[rows][:, np.unique(columns, return_index=True)[1]])
            blocks.append(Elements(numbers[rows], cells, sides_by_label(pyramid.shape, True)))
            numbers, table = np.delete(numbers, rows), np.delete(table, rows, axis=0)
    cells, sides = Cells(kind, table), sides_by_label(kind.shape)
    if kind.degree > 1:
        # meshio writes cells in its own order.
        cells = from_likeliest_order(cells, points, [order, kind.nodes], keyword.path)
    if stated.is_shell:
        sides = {
            **sides_by_label(kind.shape, first=first_shell_edge("abaqus")),
            **sides_by_label(kind.shape, first=first_shell_edge("calculix")),
        }
    return [*blocks, Elements(numbers, cells, sides)] if len(cells) else blocks


def _records(keyword: Keyword, width: int) -> np.ndarray:
    """An element may take several lines, but must start one."""

    table, started = Growing(np.zeros(0, np.int32)), 0

    def parse(piece: Span) -> tuple[np.ndarray, np.ndarray]:
        lines = lines_in(piece.view, "i", keyword.where, commas=True)
        if len(wrong := lines.values[lines.values.view(np.uint64) > _LARGEST_NUMBER]):
            raise GmfError(f"{keyword.where}: expected a node or an element, found {wrong[0]}")
        starts = np.bincount(lines.offsets[:-1] % width, minlength=width)
        return lines.values.astype(np.int32), starts

    def keep(parsed: tuple[np.ndarray, np.ndarray]) -> None:
        nonlocal started
        started += parsed[1][-table.count % width]
        table.append(parsed[0])

    each_piece(keyword.data, "elements", parse, keep)
    values = table.array()
    if started * width != len(values):
        raise GmfError(f"{keyword.where}: not every element has {width - 1} nodes")
    return values.reshape(-1, width)


def _first_record_length(text: bytes) -> int:
    """A comma at the end of a line continues it."""
    count = 0
    for line in _LINE.finditer(text):
        count += len(line[0].replace(b",", b" ").split())
        if not line[0].rstrip().endswith(b","):
            break
    return count
