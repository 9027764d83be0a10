"""PERMAS models (.post, .dato)."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ...elements import kinds
from ...elements.kinds import Kind
from ...elements.orders import reordered
from ...elements.shapes import Nodes
from ...errors import GmfError, warn
from ...geometry.orientation import from_likeliest_order
from ...mesh.mesh import Cells, Mesh
from ...numbers.streams import counting, write_rows
from ...runtime.destination import destinations
from ...runtime.text import decode
from ..capacity import LINEAR, Capacity
from ..options import check_text_options
from ..own_files import meshio_reader_of
from ..record import Format, Input, Output
from ..reduction import reduced
from ..text.lines import first_width, lines_starting, with_bodies, without_comments
from ..text.numbering import Numbering
from ..text.source import open_text
from ..text.tables import table_of

# The quadratic cells whose order a second source confirms.
_QUADRATIC = "triangle6 quad9 tetra10 wedge15"
# The types of element that have each kind of cell; the first is the one that is written.
_TYPES = {
    "vertex": "PLOT1",
    "line": "FSCPIPE2 BEAM2 BECOC BECOP BECOS BETAC BETOP FLA2 PLOTL2",
    "line3": "PLOTL3 FLA3",
    "triangle": "TRIMS3 PLOTA3 SHELL3 TRIA3 TRIA3K TRIA3S",
    "triangle6": "TRIMS6 LOADA6",
    "quad": "SHELL4 LOADA4 PLOTA4 QUAD4 QUAD4S QUAMS4",
    "quad8": "QUAMS8 LOADA8 PLOTA8",
    "quad9": "QUAMS9 LOADA9 PLOTA9",
    "tetra": "TET4",
    "tetra10": "TET10",
    "pyramid": "PYRA5",
    "wedge": "PENTA6",
    "wedge15": "PENTA15",
    "hexahedron": "HEXE8 HEXFO8",
    "hexahedron20": "HEXE20",
    "hexahedron27": "HEXE27",
}
_KINDS = {each: kinds.named(name) for name, own in _TYPES.items() for each in own.split()}
_OPENING = b"""!PERMAS DataFile Version 18.0
!Written by meshio-gmf
$ENTER COMPONENT NAME=DFLT_COMP
$STRUCTURE
$COOR
"""


def _layer_by_layer(kind: Kind) -> Nodes:
    """Round the rim of each layer in turn, or row by row if the cell has inner nodes."""
    if kind.complete and not kind.shape.simplex_axes:
        return tuple(sorted(kind.nodes, key=lambda node: node[::-1]))

    def place(node: tuple[Any, ...]) -> tuple[Any, ...]:
        i, j, k = (*node, 0, 0)[:3]
        return (k, 0, i) if j == 0 else (k, 2, -j) if i == 0 else (k, 1, j - i)

    return tuple(sorted(kind.nodes, key=place))


def _correct(mesh: Mesh, source: Any, label: str) -> None:
    for index, cells in enumerate(mesh.cells):
        if cells.kind.degree > 1:
            orders = [_layer_by_layer(cells.kind), cells.kind.nodes]
            mesh.cells[index] = from_likeliest_order(cells, mesh.points, orders, label)


def _read(source: Input) -> Sequence[Mesh]:
    path = source.path
    text = open_text(path)
    if text.find(b"&") >= 0:
        # It continues the line before.
        text = re.sub(rb"\n\s*&", b" ", without_comments(text[:], b"!"))
    commands = [
        (decode(line.partition(b"!")[0]).upper(), body)
        for line, body in with_bodies(lines_starting(text, rb"\$"))
    ]
    blocks = [(line, body) for line, body in commands if line.startswith("$COOR")]
    if len(blocks) != 1 or re.search("CYL|SPH|RSYS", blocks[0][0]):
        raise GmfError(f"{path}: our reader takes only a model with one $COOR of Cartesian nodes")
    if not any(re.match(r"\$(END\s+STRUCTURE|FIN)", line) for line, _ in commands):
        warn(f"{path}: there is no $END STRUCTURE, so the file may be cut short")
    if any(re.match(r"\$[NE]SET", line) for line, _ in commands):
        warn(f"{path}: left out the sets $NSET and $ESET, which our reader does not take")
    runs = [("i", 1), ("r", 2 if first_width(blocks[0][1], b"!") == 3 else 3)]
    ids, points = table_of(blocks[0][1], runs, b"!", f"{path}: $COOR")
    if not len(points):
        raise GmfError(f"{path}: there are no nodes")
    mesh, numbering = Mesh(points), Numbering(ids[:, 0])
    for line, body in ((line, body) for line, body in commands if line.startswith("$ELEM")):
        found = re.search(r"TYPE\s*=\s*(\w+)", line)
        if (kind := _KINDS.get(found[1] if found else "")) is None:
            raise GmfError(f"{path}: our reader knows no shape for {line[:60]!r}")
        _, nodes = table_of(body, [("i", 1), ("i", len(kind.nodes))], b"!", f"{path}: $ELEMENT")
        numbering.renumber(nodes, f"{path}: $ELEMENT")
        mesh.cells += [Cells(kind, nodes)] if len(nodes) else []
    _correct(mesh, None, path)
    return [mesh]


_CAPACITY = Capacity(
    f"vertex {LINEAR} {_QUADRATIC}",
    unwritten="line3 quad8 hexahedron20 hexahedron27 point_sets cell_sets time",
)


def _write(output: Output, mesh: Mesh) -> None:
    check_text_options(output, "permas")
    mesh = reduced(mesh, _CAPACITY, "permas", output.label)

    def columns(cells: Cells, first: int, span: slice) -> list[np.ndarray]:
        order = _layer_by_layer(cells.kind) if cells.kind.degree > 1 else cells.kind.nodes
        return [counting(span, first), reordered(cells.nodes[span], cells.kind.nodes, order) + 1]

    with destinations([output.path]) as (file,):
        file.write(_OPENING)
        write_rows(file.write, len(mesh.points), lambda s: [counting(s), mesh.points[s]], "nodes")
        first = 1
        for cells in mesh.cells:
            file.write(f"!\n$ELEMENT TYPE={_TYPES[cells.kind.name].split()[0]}\n".encode())
            write_rows(file.write, len(cells), partial(columns, cells, first), "elements")
            first += len(cells)
        file.write(b"$END STRUCTURE\n$EXIT COMPONENT\n$FIN\n")


# meshio offers .post.gz, and cannot unpack it.
_READER = meshio_reader_of("permas", b"\x1f\x8b", _read)
FORMATS = [Format("permas", _read, _write, correct=_correct, meshio_reader=_READER)]
