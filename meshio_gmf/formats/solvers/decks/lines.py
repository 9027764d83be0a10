"""The lines of a deck, and the numbers on lines that differ in length."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from ....numbers import PADDING, parse_rows
from ....numbers.arrays import CAN_VECTORIZE, keep_temporaries_mapped
from ....numbers.read_indices import read_indices
from ....numbers.streams import naming_bad_numbers, token_starts
from ....runtime import progress
from ....runtime.workers import run_spans
from .text import Text

_PIECE_BYTES = 1 << 20
_HEAD_BYTES = 1 << 16
_Result = TypeVar("_Result")


class Span(NamedTuple):
    """Whole lines of a text, which are not copied."""

    text: Text
    start: int
    stop: int

    @property
    def view(self) -> memoryview:
        text = memoryview(self.text) if isinstance(self.text, bytes) else self.text
        return memoryview(text[self.start : self.stop])

    @property
    def head(self) -> bytes:
        """Enough to tell what the lines are like."""
        return self.text[self.start : min(self.start + _HEAD_BYTES, self.stop)]


def line_at(text: Text, place: int) -> Span:
    return Span(text, text.rfind(b"\n", 0, place) + 1, text.find(b"\n", place) + 1)


class Lines(NamedTuple):
    """The numbers of the lines that have any."""

    values: np.ndarray
    offsets: np.ndarray

    @property
    def lengths(self) -> np.ndarray:
        return np.diff(self.offsets)

    def columns(self, first: int, count: int, rows: np.ndarray | None = None) -> np.ndarray:
        """Of some lines or all, with zeros where a line is too short."""
        lengths = self.lengths
        if rows is None and len(lengths) and first + count <= lengths.min() == lengths.max():
            return self.values.reshape(len(lengths), -1)[:, first : first + count]
        chosen = slice(None) if rows is None else rows
        wanted = np.arange(first, first + count)
        found = self.values.take(self.offsets[:-1][chosen, None] + wanted, mode="clip")
        return np.where(wanted < lengths[chosen, None], found, 0)


def lines_in(text: bytes | memoryview, kind: str, where: str, commas: bool = False) -> Lines:
    """``kind`` is "i" or "r". The text ends with a line feed."""
    padded = np.full(len(text) + 2 * PADDING, ord(" "), np.uint8)
    padded[PADDING:-PADDING] = np.frombuffer(text, np.uint8)
    if commas:
        padded *= padded != ord(",")
    line_ends = np.flatnonzero(padded == ord("\n"))
    if kind == "i" and CAN_VECTORIZE and (found := read_indices(padded)) is not None:
        values, stops = found.values, found.counts_before(line_ends)
    else:
        stops = token_starts(padded).searchsorted(line_ends)
        with naming_bad_numbers(where):
            values = parse_rows(padded, 0, int(stops.max(initial=0)), ((kind, 1),))[0].reshape(-1)
    return Lines(values, np.append(0, stops[np.diff(stops, prepend=0) > 0]))


def by_piece(span: Span, what: str, work: Callable[[memoryview], _Result]) -> list[_Result]:
    """The results of ``work`` on runs of whole lines, on threads. There is at least one."""
    keep_temporaries_mapped()
    cuts = [span.start]
    while cuts[-1] + _PIECE_BYTES < span.stop:
        cuts.append(span.text.find(b"\n", cuts[-1] + _PIECE_BYTES) + 1)
    cuts.append(span.stop)

    def one(index: slice) -> _Result:
        progress.report(f"Reading {what}", index.stop / (len(cuts) - 1))
        return work(Span(span.text, cuts[index.start], cuts[index.stop]).view)

    return run_spans(len(cuts) - 1, 1, one)
