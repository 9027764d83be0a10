"""The lines of a text, and the numbers on lines that differ in length."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from ...errors import GmfError
from ...numbers import PADDING, parse_rows
from ...numbers.arrays import CAN_VECTORIZE, keep_temporaries_mapped
from ...numbers.read_indices import read_indices
from ...numbers.streams import naming_bad_numbers, token_starts
from ...runtime import progress
from ...runtime.workers import run_tasks
from .source import Text

_PIECE_BYTES = 1 << 19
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


def whole(text: Text) -> Span:
    return Span(text, 0, len(text))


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


def padded_text(text: bytes | memoryview, commas: bool = False) -> np.ndarray:
    """As the kernels take it. With ``commas``, those count as blanks."""
    padded = np.full(len(text) + 2 * PADDING, ord(" "), np.uint8)
    padded[PADDING:-PADDING] = np.frombuffer(text, np.uint8)
    if commas:
        padded *= padded != ord(",")
    return padded


def without_comments(piece: bytes | memoryview, mark: bytes) -> bytes:
    text = bytes(piece)
    return re.sub(re.escape(mark) + rb"[^\n]*", b"", text) if mark and mark in text else text


def first_width(span: Span, comment: bytes) -> int:
    """How many words the first line has that has any."""
    return len(without_comments(span.head, comment).lstrip().partition(b"\n")[0].split())


def lines_in(text: bytes | memoryview, kind: str, where: str, commas: bool = False) -> Lines:
    """``kind`` is "i", "r", or "" for integers if all look so. The text ends with a line feed."""
    padded = padded_text(text, commas)
    line_ends = np.flatnonzero(padded == ord("\n"))
    if kind != "r" and CAN_VECTORIZE and (found := read_indices(padded)) is not None:
        values, stops = found.values, found.counts_before(line_ends)
    else:
        stops = token_starts(padded).searchsorted(line_ends)
        with naming_bad_numbers(where):
            values = parse_rows(padded, 0, int(stops.max(initial=0)), ((kind or "r", 1),))[
                0
            ].reshape(-1)
    return Lines(values, np.append(0, stops[np.diff(stops, prepend=0) > 0]))


def by_piece(span: Span, what: str, work: Callable[[memoryview], _Result]) -> list[_Result]:
    """The results of ``work`` on runs of whole lines, on threads. There is at least one."""
    results: list[_Result] = []
    each_piece(span, what, lambda piece: work(piece.view), results.append)
    return results


def each_piece(
    span: Span,
    what: str,
    work: Callable[[Span], _Result],
    in_order: Callable[[_Result], object],
    end: bytes = b"\n",
) -> None:
    """As ``by_piece``, with no result kept. Each piece but the last stops after an ``end``."""
    keep_temporaries_mapped()
    cuts = [span.start]
    while cuts[-1] + _PIECE_BYTES < span.stop:
        cuts.append(min(span.text.find(end, cuts[-1] + _PIECE_BYTES) + 1 or span.stop, span.stop))
    cuts.append(span.stop)

    def one(index: int) -> _Result:
        progress.advance((index + 1) / (len(cuts) - 1))
        return work(Span(span.text, cuts[index], cuts[index + 1]))

    with progress.step(f"Reading {what}"):
        run_tasks(len(cuts) - 1, one, in_order)


def lines_starting(text: Text, pattern: bytes) -> list[Span]:
    """The lines that start so, after any blanks and in any case. There should be few."""
    compiled = re.compile(rb"\n[ \t]*(?:%s)[^\n]*" % pattern, re.IGNORECASE)
    found: list[Span] = []

    def search(piece: Span) -> list[Span]:
        matches = compiled.finditer(b"\n" + piece.view)
        return [
            Span(text, piece.start + each.start(), piece.start + each.end()) for each in matches
        ]

    each_piece(whole(text), "keywords", search, found.extend)
    return found


def with_bodies(heads: list[Span]) -> list[tuple[bytes, Span]]:
    """Each line with no blanks around it, and all that lies between it and the next."""
    stops = [*(head.start for head in heads[1:]), *(len(head.text) for head in heads[-1:])]
    return [(bytes(h.view).strip(), Span(h.text, h.stop, stop)) for h, stop in zip(heads, stops)]


def next_lines(span: Span, count: int, comment: bytes, where: str) -> tuple[Span, Span]:
    """So many lines that are neither blank nor comments, and the rest."""
    text, place, left = span.text, span.start, count
    while left:
        if place >= span.stop:
            raise GmfError(f"{where}: expected {count} lines, found {count - left}")
        stop = text.find(b"\n", min(place + min(64 * left, _PIECE_BYTES), span.stop - 1)) + 1
        piece = np.frombuffer(text[place:stop], np.uint8)
        firsts, ends = line_bounds(piece)
        ends = ends[(firsts < ends) & (piece[firsts] != ord(comment))][:left]
        left -= len(ends)
        place = stop if left else place + int(ends[-1]) + 1
    return Span(text, span.start, place), Span(text, place, span.stop)


def line_bounds(text: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each line's first token and its line feed are. For a blank line they are the same."""
    ends = np.flatnonzero(text == ord("\n"))
    firsts = np.append(0, ends + 1)[:-1]
    if ((text[firsts] <= ord(" ")) & (firsts < ends)).any():
        tokens = np.append(token_starts(text), len(text))
        firsts = np.minimum(tokens[tokens.searchsorted(firsts)], ends)
    return firsts, ends
