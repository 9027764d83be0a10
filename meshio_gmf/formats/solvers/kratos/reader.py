"""Read the nodes, elements, conditions and sub model parts of a model part."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....elements.orders import reordered
from ....errors import GmfError, warn
from ....geometry import orientation
from ....mesh.mesh import NONE, REF, Cells, Field, Holder, Mesh
from ....runtime.text import decode
from ...record import Input
from ...text.lines import Span, first_width, lines_starting
from ...text.numbering import Numbering
from ...text.source import Text, open_text
from ...text.tables import numbers_of, table_of
from ...zones import is_plain_name
from .geometries import kind_of, order_of

# Our writer tells the shape in a comment after the name, which therefore stays.
_COMMENT = re.compile(r"//(?! [A-Z][a-z]+[23]D\d*(\s|$)).*")
_CELLS = ("Elements", "Conditions", "Geometries")
_DATA = ("NodalData", "ElementalData", "ConditionalData", "Constraints", "Mesh")


class _Block(NamedTuple):
    kind: str
    name: str
    body: Span
    # The sub model parts that it lies in, joined by dots.
    part: str


def read(source: Input) -> Sequence[Mesh]:
    path = source.path
    blocks = list(_blocks(open_text(path), path))
    runs, where = (("i", 1), ("r", 3)), f"{path}: Nodes"
    tables = [table_of(block.body, runs, b"//", where) for block in blocks if block.kind == "Nodes"]
    if not any(len(points) for _, points in tables):
        raise GmfError(f"{path}: there are no Nodes")
    numbers, points = map(np.concatenate, zip(*tables))
    del tables
    mesh, numbering = Mesh(points), Numbering(numbers[:, 0])
    numbered: dict[str, list[tuple[Holder, np.ndarray]]] = {"Nodes": [(mesh, numbers[:, 0])]}
    for block in (b for b in blocks if b.kind in _CELLS and first_width(b.body, b"//")):
        cells, own = _cells(block, path)
        numbering.renumber(cells.nodes, f"{path}: {block.kind} {block.name}")
        mesh.cells.append(_unfolded(cells, points, path))
        numbered.setdefault(block.kind, []).append((mesh.cells[-1], own))
    _add_sets(mesh, blocks, numbered, path)
    if lost := [f"{block.kind} {block.name}" for block in blocks if block.kind in _DATA]:
        warn(f"{path}: left out {', '.join(dict.fromkeys(lost))}, which our reader does not take")
    return [mesh]


def _blocks(text: Text, label: str) -> Iterator[_Block]:
    opened: list[tuple[str, str, int]] = []
    for line in lines_starting(text, rb"(?:Begin|End)[ \t]+\w"):
        word, kind, *name = _COMMENT.sub("", decode(bytes(line.view))).split(None, 2)
        if word.lower() == "begin":
            opened.append((kind, "".join(name).strip(), line.stop))
            continue
        if not opened or opened[-1][0] != kind:
            raise GmfError(f"{label}: End {kind} has no Begin")
        _, title, start = opened.pop()
        part = ".".join(own for each, own, _ in opened if each == "SubModelPart")
        yield _Block(kind, title, Span(text, start, line.start), part)
    if opened:
        raise GmfError(f"{label}: Begin {opened[-1][0]} has no End")


def _cells(block: _Block, label: str) -> tuple[Cells, np.ndarray]:
    """With the file's numbers of the nodes; and the numbers of the cells."""
    where = f"{label}: {block.kind} {block.name}"
    head = 1 if block.kind == "Geometries" else 2
    count = first_width(block.body, b"//") - head
    kind = kind_of(block.name, count, block.kind == "Conditions")
    if kind is None:
        raise GmfError(f"{where}: cannot tell the shape of cells with {count} nodes")
    heads, nodes = table_of(block.body, (("i", head), ("i", count)), b"//", where)
    data = {REF: Field(heads[:, 1])} if head == 2 else {}
    return Cells(kind, reordered(nodes, order_of(kind), kind.nodes), data), heads[:, 0]


def _unfolded(cells: Cells, points: np.ndarray, label: str) -> Cells:
    """meshio writes quadratic cells in its own order."""
    if cells.kind.degree == 1:
        return cells
    return orientation.from_likeliest_order(cells, points, [cells.kind.nodes], label)


def _add_sets(
    mesh: Mesh,
    blocks: list[_Block],
    numbered: dict[str, list[tuple[Holder, np.ndarray]]],
    label: str,
) -> None:
    """A part that has cells lists their nodes too, which make no set of points."""
    own = [block for block in blocks if block.part and not is_plain_name(block.part)]
    for block in sorted(own, key=lambda block: block.kind == "SubModelPartNodes"):
        for holder, numbers in numbered.get(block.kind.removeprefix("SubModelPart"), ()):
            members, _ = numbers_of(
                block.body, [("i", -1)], b"//", f"{label}: {block.kind} of {block.part}"
            )
            inside = np.isin(numbers, members)
            for cells in mesh.cells if holder is mesh else ():
                inside[cells.nodes[cells.sets.get(block.part, NONE)]] = False
            if inside.any():
                holder.sets[block.part] = np.flatnonzero(inside)
