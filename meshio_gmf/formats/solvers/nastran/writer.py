"""Write GRID and element cards, with each cell's reference as its property."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ....elements.orders import reordered
from ....errors import GmfError, warn
from ....mesh.mesh import REF, Cells, Mesh
from ....numbers.streams import numbers_in
from ....runtime.destination import destinations
from ...capacity import LINEAR, Capacity
from ...options import check_text_options
from ...record import Output
from ...reduction import reduced
from ...text.fields import (
    check_coordinates,
    integer_fields,
    real_fields,
    side_by_side,
    write_spans,
)
from .elements import card_name, order_of

_LARGEST_NUMBER = 99_999_999
# Rounding that moves a point by less than this share of the mesh's size is not worth a warning.
_HARMLESS = 1e-12
_CAPACITY = Capacity(
    f"{LINEAR} triangle6 quad8 tetra10 pyramid13 wedge15 hexahedron20",
    cell_tag=REF,
    tag_range=(0, _LARGEST_NUMBER),
    unwritten="vertex line3 quad9 point_sets cell_sets",
)
# meshio wants BEGIN BULK. pyNastran then wants the control sections, and the first line lets it
# open the deck even where it was asked for bulk data alone.
_HEAD = b"$ pyNastran: punch=False\n$ Written by meshio-gmf\nSOL 101\nCEND\nBEGIN BULK\n"


class _Style(NamedTuple):
    width: int
    fields_a_line: int
    # What marks a continuation.
    mark: bytes
    separator: bytes = b""


_STYLES = {
    "fixed-small": _Style(8, 8, b"+"),
    "fixed-large": _Style(16, 4, b"*"),
    "free": _Style(16, 8, b"+", b","),
}


def write(output: Output, mesh: Mesh) -> None:
    check_text_options(output, "nastran", "point_format", "cell_format")
    label = output.label
    point_style = _style(output, "point_format", "fixed-large")
    cell_style = _style(output, "cell_format", "fixed-small")
    mesh = reduced(mesh, _CAPACITY, "nastran", label)
    points = mesh.points
    check_coordinates(points, label)
    if max(len(points), sum(map(len, mesh.cells))) > _LARGEST_NUMBER:
        raise GmfError(
            f"{label}: nastran holds at most {_LARGEST_NUMBER} points, and as many cells"
        )
    moves = [0.0]

    def grids(span: slice, width: int) -> list[np.ndarray]:
        reals = real_fields(points[span], width)
        written = numbers_in(side_by_side(reals.reshape(-1, width), b" ").tobytes(), "r", label)
        moves.append(np.abs(written - points[span].ravel()).max())
        numbers = integer_fields(np.arange(span.start, span.stop)[:, None] + 1, width)
        return [numbers, np.full_like(numbers, ord(" ")), reals]

    with destinations([output.path]) as (file,):
        file.write(_HEAD)
        _write_cards(file.write, "GRID", len(points), grids, point_style)
        if max(moves) > _HARMLESS * np.ptp(points, axis=0).max():
            warn(
                f"{label}: coordinates are rounded by up to {max(moves):.0e}, to the "
                f"{point_style.width} characters of a Nastran field"
            )
        first = 1
        for cells in mesh.cells:
            fields = partial(_element_fields, cells, first, points)
            _write_cards(file.write, card_name(cells.kind), len(cells), fields, cell_style)
            first += len(cells)
        file.write(b"ENDDATA\n")


def _style(output: Output, option: str, default: str) -> _Style:
    name = output.options.get(option, default)
    if name not in _STYLES:
        raise GmfError(f"{output.label}: {option} is one of {', '.join(_STYLES)}, not {name!r}")
    return _STYLES[name]


def _element_fields(
    cells: Cells, first: int, points: np.ndarray, span: slice, width: int
) -> list[np.ndarray]:
    kind, nodes = cells.kind, cells.nodes[span]
    numbers = np.arange(span.start, span.stop) + first
    properties = cells.data[REF].values[span] if REF in cells.data else np.ones_like(numbers)
    table = np.column_stack([numbers, properties, reordered(nodes, kind.nodes, order_of(kind)) + 1])
    if cells.dimension > 1:
        return [integer_fields(table, width)]
    # A bar needs a vector that is not along it: the axis that it follows least.
    across = np.abs(points[nodes[:, 1]] - points[nodes[:, 0]])[:, ::-1].argmin(axis=1)
    return [integer_fields(table, width), real_fields(np.eye(3)[2 - across], width)]


def _write_cards(
    write: Callable[[Any], object],
    name: str,
    count: int,
    fields: Callable[[slice, int], list[np.ndarray]],
    style: _Style,
) -> None:
    """``fields`` gives arrays of (card, field, character) for a span of cards and a width."""
    title = name.encode() + (b"*" if style.mark == b"*" else b"")

    def lines(span: slice) -> np.ndarray:
        parts: list[bytes | np.ndarray] = [title.ljust(8)]
        for number, field in enumerate(np.hstack(fields(span, style.width)).swapaxes(0, 1)):
            if number and number % style.fields_a_line == 0:
                parts.append(style.separator + style.mark + b"\n" + style.mark.ljust(8))
            parts += [style.separator, field]
        rows = side_by_side(*parts, b"\n")
        return rows[rows != ord(" ")] if style.separator else rows

    write_spans(write, count, style.width, lines, name)
