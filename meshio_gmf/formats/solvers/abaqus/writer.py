"""Write the nodes, elements, sets and surfaces of a deck."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ....errors import warn
from ....mesh.mesh import REF, Mesh
from ....numbers import format_rows
from ....numbers.streams import write_rows
from ....runtime.destination import destinations
from ...capacity import LINEAR, PLANE_OR_SPACE, SERENDIPITY, WORD, Capacity
from ...options import check_text_options
from ...record import Output
from ...reduction import reduced
from ...text.fields import (
    check_coordinates,
    real_fields,
    side_by_side,
    write_spans,
)
from .columns import Spelling, lines_of
from .layouts import Block, Surface, layout_of

# CalculiX reads no more of a number.
_LONGEST_REAL = 20
_SET_ENTRIES = 8
# With no program, only the elements that meshio reads back.
_CAPACITY = Capacity(
    "line triangle quad tetra wedge hexahedron triangle6 quad8 quad9 tetra10 wedge15 hexahedron20",
    spaces=PLANE_OR_SPACE,
    point_tag=REF,
    cell_tag=REF,
    sets="own",
    names=WORD,
    unwritten="vertex line3 pyramid hexahedron27 point_data cell_data",
)
_SOLVER_CAPACITY = replace(
    _CAPACITY,
    cells=f"{LINEAR} {SERENDIPITY}",
    # CalculiX adds a letter to the name of a set.
    names=WORD._replace(longest=79),
    unwritten=f"{_CAPACITY.unwritten} quad9",
)

Write = Callable[[Any], object]


def write(output: Output, mesh: Mesh) -> None:
    check_text_options(output, "abaqus", "float_fmt", "translate_cell_names")
    label, float_fmt = output.label, output.options.get("float_fmt")
    if not output.program and any(c.kind.shape.name == "pyramid" and len(c) for c in mesh.cells):
        warn(f"{label}: pyramids are written only with --for abaqus or --for calculix")
    mesh = reduced(mesh, _SOLVER_CAPACITY if output.program else _CAPACITY, "abaqus", label)
    check_coordinates(mesh.points, label)
    if float_fmt and len(format(-np.pi * 1e-4, float_fmt)) > _LONGEST_REAL:
        warn(f"{label}: CalculiX misreads reals as long as those of the format {float_fmt!r}")
    layout = layout_of(mesh, output.program, label)
    with destinations([output.path]) as (file,):
        file.write(b"*HEADING\nWritten by meshio-gmf\n*NODE\n")
        nodes = Spelling(len(mesh.points))
        _write_nodes(file.write, mesh.points, nodes, float_fmt)
        elements, first = Spelling(sum(len(block.cells) for block in layout.blocks)), 0
        for block in layout.blocks:
            _write_elements(file.write, block, first, elements, nodes)
            first += len(block.cells)
        for name, rows in layout.element_sets.items():
            _write_set(file.write, f"*ELSET, ELSET={name}", rows, elements)
        for name, rows in layout.node_sets.items():
            _write_set(file.write, f"*NSET, NSET={name}", rows, nodes)
        for name, surface in layout.surfaces.items():
            _write_surface(file.write, name, surface)


def _write_nodes(write: Write, points: np.ndarray, nodes: Spelling, float_fmt: str | None) -> None:
    def lines(span: slice) -> Any:
        rows = np.arange(span.start, span.stop)
        if float_fmt:
            text = bytes(format_rows([rows[:, None] + 1, points[span]], float_fmt))
            return re.sub(rb" +", b", ", re.sub(rb" +\n", b"\n", text))
        axes = real_fields(points[span], _LONGEST_REAL).swapaxes(0, 1)
        parts = [part for axis in axes for part in (b",", axis)]
        return side_by_side(lines_of([(nodes, rows)])[:, :-1], *parts, b"\n")

    write_spans(write, len(points), 2 * points.shape[1], lines, "nodes")


def _write_elements(
    write: Write, block: Block, first: int, elements: Spelling, nodes: Spelling
) -> None:
    def lines(span: slice) -> np.ndarray:
        own = [(nodes, block.cells.nodes[span, column]) for column in block.columns]
        return lines_of([(elements, np.arange(first + span.start, first + span.stop)), *own])

    write(f"*ELEMENT, TYPE={block.name}\n".encode())
    write_spans(write, len(block.cells), len(block.columns), lines, block.cells.kind.name)


def _write_set(write: Write, title: str, rows: np.ndarray, spelling: Spelling) -> None:
    def lines(table: np.ndarray) -> np.ndarray:
        return lines_of([(spelling, column) for column in table.T])

    write(f"{title}\n".encode())
    whole = len(rows) - len(rows) % _SET_ENTRIES
    table = rows[:whole].reshape(-1, _SET_ENTRIES)
    write_spans(write, len(table), _SET_ENTRIES, lambda span: lines(table[span]), "sets")
    if whole < len(rows):
        write(lines(rows[None, whole:]))


def _write_surface(write: Write, name: str, surface: Surface) -> None:
    write(f"*SURFACE, NAME={name}, TYPE=ELEMENT\n".encode())
    write_rows(
        write,
        len(surface.elements),
        lambda span: [surface.elements[span, None] + 1, surface.faces[span, None]],
        "surfaces",
        finish=lambda text: text.tobytes().replace(b" ", f", {surface.letter}".encode()),
    )
