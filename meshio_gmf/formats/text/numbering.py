"""From the numbers that a deck gives its nodes and elements to their rows."""

from __future__ import annotations

import numpy as np

from ...errors import GmfError
from ...runtime.workers import run_spans

_CHUNK_ROWS = 1 << 15
# Numbers that are at most this much further apart than their count are looked up in a table.
_SPARSEST_TABLE = 8


class Numbering:
    def __init__(self, numbers: np.ndarray) -> None:
        ascending = (numbers[1:] > numbers[:-1]).all()
        self._order = None if ascending else np.argsort(numbers, kind="stable")
        self._sorted = numbers if self._order is None else numbers[self._order]
        self._first, last = map(int, self._sorted[[0, -1]]) if len(numbers) else (0, -1)
        self._span, self._table = last - self._first + 1, None
        self._consecutive = ascending and self._span == len(numbers)
        if not self._consecutive and self._span <= _SPARSEST_TABLE * len(numbers):
            self._table = np.full(self._span, -1)
            self._table[numbers - self._first] = np.arange(len(numbers))

    def repeats(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows whose number came before, and a row before with that number."""
        at = np.flatnonzero(self._sorted[1:] == self._sorted[:-1])
        return self._rows_at(at + 1), self._rows_at(at)

    def rows(self, numbers: np.ndarray) -> np.ndarray:
        """-1 for a number that is not there."""
        if self._consecutive or self._table is not None:
            places = np.subtract(numbers, self._first, dtype=np.int64)
            rows = places if self._table is None else self._table.take(places, mode="clip")
            rows[places.view(np.uint64) >= self._span] = -1
            return rows
        at = np.minimum(self._sorted.searchsorted(numbers), len(self._sorted) - 1)
        return np.where(self._sorted[at] == numbers, self._rows_at(at), -1)

    def between(self, first: int, last: int, step: int) -> np.ndarray:
        """The rows of the numbers that are in a range, which may be of any length."""
        at = np.arange(self._sorted.searchsorted(first), self._sorted.searchsorted(last, "right"))
        return self._rows_at(at[(self._sorted[at] - first) % step == 0])

    def renumber(self, nodes: np.ndarray, where: str) -> None:
        """Put rows in the place of the numbers of nodes."""

        def one(span: slice) -> None:
            rows = self.rows(nodes[span])
            if rows.min() < 0:
                raise GmfError(f"{where}: there is no node {nodes[span][rows < 0][0]}")
            nodes[span] = rows

        run_spans(len(nodes), _CHUNK_ROWS, one)

    def _rows_at(self, places: np.ndarray) -> np.ndarray:
        return places if self._order is None else self._order[places]


def distinct(rows: np.ndarray) -> np.ndarray:
    """As ``np.unique``, which is slow on long arrays that are nearly in order."""
    if (rows[1:] > rows[:-1]).all():
        return rows
    rows = np.sort(rows)
    return rows[np.append(True, rows[1:] != rows[:-1])]


def stated_once(numbers: np.ndarray, values: np.ndarray, where: str) -> np.ndarray | slice:
    """The rows to keep. A node may be stated again, but only with the same values."""
    again, before = Numbering(numbers).repeats()
    if len(moved := again[(values[again] != values[before]).any(axis=1)]):
        raise GmfError(f"{where}: node {numbers[moved[0]]} is given twice, at different places")
    return np.delete(np.arange(len(numbers)), again) if len(again) else slice(None)
