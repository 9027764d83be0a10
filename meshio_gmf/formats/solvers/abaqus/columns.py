"""Lines of the numbers of nodes and elements, in columns as Abaqus/CAE writes them.

A deck names each number many times, so each is spelled once, at the right of a cell of 8 or 16
bytes. Lines are made by storing whole cells from the last column to the first, so that each covers
the spare bytes of the one after it.
"""

from __future__ import annotations

import numpy as np

from ...text.fields import integer_fields

# Abaqus reads no more entries of a line.
_MOST_ENTRIES = 16


class Spelling:
    """For the rows from 0 to ``count``, their numbers from 1 and a comma."""

    def __init__(self, count: int) -> None:
        self.width = len(str(count)) + 1
        self.size = size = 8 if self.width <= 8 else 16
        thousands = np.zeros((count // 1000 + 1, size), np.uint8)
        thousands[:, :-4] = integer_fields(np.arange(len(thousands)), size - 4)
        units = np.zeros((1000, size), np.uint8)
        units[:, -4:-1], units[:, -1] = integer_fields(np.arange(1000, 2000), 4)[:, 1:], ord(",")
        cells = (thousands.view(np.uint64)[:, None] | units.view(np.uint64)).view(np.uint8)
        cells[0, :, :-1] = integer_fields(np.arange(1000), size - 1)
        self.cells = cells.view(np.uint64 if size == 8 else "V16").reshape(-1)[1:]


def lines_of(columns: list[tuple[Spelling, np.ndarray]]) -> np.ndarray:
    """A line for each row of the columns; a long one goes on after a comma."""
    breaks = np.arange(len(columns)) // _MOST_ENTRIES
    ends = np.cumsum([spelling.width for spelling, _ in columns]) + breaks
    count, length = len(columns[0][1]), int(ends[-1])
    lines = np.empty((count, length), np.uint8)
    for (spelling, rows), end in zip(columns[::-1], ends[::-1].tolist()):
        cells, size = spelling.cells.take(rows), spelling.size
        if end >= size:
            np.ndarray(count, cells.dtype, lines, end - size, (length,))[:] = cells
        else:
            # The spare bytes would spoil the line before.
            lines[:, :end] = cells.view(np.uint8).reshape(count, size)[:, size - end :]
    lines[:, [*ends[_MOST_ENTRIES - 1 : -1 : _MOST_ENTRIES], -1]] = ord("\n")
    return lines
