"""The cards of bulk data in small, large and free fields, read a column at a time."""

from __future__ import annotations

import numpy as np

from ....errors import GmfError
from ....mesh import ragged
from ....mesh.mesh import NONE
from ....numbers.arrays import windows
from ....numbers.streams import numbers_in
from ....runtime.text import decode
from ....runtime.workers import run_spans
from ...text.numbering import distinct

_LONGEST_FIELD = 72
_NAME_COLUMNS, _LONGEST_NAME = 8, 16
_CHUNK_CARDS = 1 << 12
_BLANK = np.uint8(ord(" "))


class Cards:
    """A card is known by its first line. Its fields are counted from 0, after its name."""

    def __init__(self, text: bytes, path: str) -> None:
        self.path = path
        self._text = np.frombuffer(text + b" " * (2 * _LONGEST_FIELD), np.uint8)
        self._ends = np.flatnonzero(self._text == ord("\n"))
        self._starts = np.append(0, self._ends + 1)[:-1]
        self._commas = np.append(np.flatnonzero(self._text == ord(",")), len(text))
        self._first_comma = self._commas.searchsorted(self._starts)
        self._comma_counts = self._commas.searchsorted(self._ends) - self._first_comma
        first_commas = self._commas[self._first_comma] - self._starts
        self._free = (self._comma_counts > 0) & (first_commas <= _LONGEST_NAME)
        stops = self._starts + np.where(self._free, first_commas, _NAME_COLUMNS)
        names, kinds = _words(self._cut(self._starts, np.minimum(stops, self._ends)))
        # Of a continuation, only the first character tells the width of the fields.
        marks = [name[:1] if name[:1] in "+*" else name[-1] for name in names]
        self._widths = np.array([16 if mark == "*" else 8 for mark in marks], np.int8)[kinds]
        continues = np.array([name[:1] in "+*" for name in names], bool)[kinds]
        self._slots = ragged.offsets_of(self._field_counts(np.append(continues[1:], False)))
        firsts = np.flatnonzero(~continues)
        self._stops = np.zeros(len(kinds), np.int64)
        self._stops[firsts] = self._slots[np.append(firsts[1:], len(kinds))[: len(firsts)]]
        # meshio ends the names of quadratic solids with an underscore.
        plain = [name.rstrip("*_ ") for name in names]
        self.by_name: dict[str, np.ndarray] = {}
        for kind in dict.fromkeys(kinds[firsts][np.diff(kinds[firsts], prepend=-1) != 0].tolist()):
            own = firsts[kinds[firsts] == kind]
            self.by_name[plain[kind]] = distinct(
                np.append(self.by_name.get(plain[kind], NONE), own)
            )

    def _field_counts(self, is_continued: np.ndarray) -> np.ndarray:
        """A free line may run on past the field that would mark its continuation."""
        counts = 64 // self._widths.astype(np.int64)
        longer = np.flatnonzero(self._free & (self._comma_counts > counts))
        last = self._commas[self._first_comma[longer] + self._comma_counts[longer] - 1] + 1
        tails = self._cut(last, np.minimum(self._ends[longer], last + _LONGEST_NAME))
        lead = tails[np.arange(len(tails)), (tails > _BLANK).argmax(axis=1)]
        is_number = np.isin(lead, np.frombuffer(b"0123456789.-", np.uint8))
        is_tenth = self._comma_counts[longer] == counts[longer] + 1
        counts[longer] = self._comma_counts[longer] - (~is_number | is_tenth & is_continued[longer])
        return counts

    def most_fields(self, cards: np.ndarray) -> int:
        return int((self._stops[cards] - self._slots[cards]).max())

    def numbers(
        self,
        name: str,
        kind: str,
        first: int,
        count: int,
        blank: int = 0,
        reals_are_blank: bool = False,
    ) -> np.ndarray:
        """Some fields of all cards of a name, as (card, field); ``kind`` is "i" or "r"."""
        cards, where = self.by_name[name], f"{self.path}: {name}"
        table = np.empty((len(cards), count), np.int64 if kind == "i" else np.float64)

        def read(span: slice) -> None:
            fields = self._fields(cards[span], first, count, where)
            if reals_are_blank:
                fields[(fields == ord(".")).any(axis=1)] = _BLANK
            table[span] = _parsed(fields, kind, blank, where).reshape(-1, count)

        run_spans(len(cards), max(_CHUNK_CARDS * 4 // count, 1), read)
        return table

    def _fields(self, cards: np.ndarray, first: int, count: int, where: str) -> np.ndarray:
        slots = self._slots[cards, None] + np.arange(first, first + count)
        present = (slots < self._stops[cards, None]).ravel()
        slots = slots.ravel() * present
        lines = self._slots.searchsorted(slots, "right") - 1
        numbers, widths, line_starts = slots - self._slots[lines], self._widths[lines], self._starts
        starts = line_starts[lines] + _NAME_COLUMNS + numbers * widths
        stops = starts + widths
        if len(free := np.flatnonzero(self._free[lines])):
            commas = self._first_comma[lines[free]] + numbers[free]
            starts[free] = self._commas.take(commas, mode="clip") + 1
            stops[free] = self._commas.take(commas + 1, mode="clip")
        stops = np.minimum(stops, self._ends[lines]) * present
        if (stops - starts).max() > _LONGEST_FIELD:
            raise GmfError(f"{where}: a field is longer than {_LONGEST_FIELD} characters")
        return self._cut(starts, stops)

    def _cut(self, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
        """A row for each span of the text, filled up with at least one blank."""
        lengths = stops - starts
        width = int(lengths.max(initial=0)) + 1
        rows = windows(self._text, width)[starts * (lengths > 0)].view(np.uint8).reshape(-1, width)
        return np.where(np.arange(width) < lengths[:, None], rows, _BLANK)


def _words(rows: np.ndarray) -> tuple[list[str], np.ndarray]:
    """The words that the rows spell, and each row's. The labels of continuations are cut off."""
    rows[np.isin(rows[:, 0], (ord("+"), ord("*"))), 1:] = _BLANK
    spelled = rows.view(f"S{rows.shape[1]}")[:, 0]
    is_new = np.append(True, spelled[1:] != spelled[:-1])[: len(rows)]
    words, kinds = np.unique(spelled[is_new], return_inverse=True)
    return [decode(word).strip().upper() for word in words.tolist()], kinds[np.cumsum(is_new) - 1]


def _parsed(fields: np.ndarray, kind: str, blank: int, where: str) -> np.ndarray:
    filled = fields > _BLANK
    words = (filled[:, :-1] > filled[:, 1:]).sum(axis=1)
    if len(wrong := fields[words > 1]):
        shown = decode(wrong[0].tobytes()).strip()
        raise GmfError(f"{where}: expected one number in a field, found {shown!r}")
    text = fields[words > 0].reshape(-1)
    if kind == "r":
        # An exponent may go without its letter, as in 1.5-3.
        signs = np.flatnonzero((text[1:] == ord("+")) | (text[1:] == ord("-"))) + 1
        before = text[signs - 1]
        text = np.insert(text, signs[(before >= ord(".")) & (before <= ord("9"))], ord("e"))
    values = np.full(len(fields), blank, np.int64 if kind == "i" else np.float64)
    values[words > 0] = numbers_in(text.tobytes(), kind, where)
    return values
