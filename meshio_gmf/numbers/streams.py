"""Long tables of numbers to and from text, a chunk at a time and on threads."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Union

import numpy as np

from ..errors import GmfError
from ..runtime import progress
from ..runtime.source import Source
from ..runtime.text import decode
from ..runtime.workers import run_spans, run_tasks, scratch
from .formatting import format_rows, rows_at_once
from .parsing import count_tokens, parse_all, parse_rows
from .tokens import LONGEST_TOKEN, PADDING, BadNumber

Text = Union[bytes, bytearray, memoryview]

_PIECE_BYTES = 1 << 20
_PIECES_AHEAD = 8
_LINE_END, _BLANK = re.compile(rb"[\r\n]"), re.compile(rb"[\x00-\x20]|\Z")


def numbers_in(text: Text, kind: str, where: str, separators: bytes = b"") -> np.ndarray:
    """All numbers of a text: ``kind`` "i" or "r". ``separators`` count as blanks."""
    return table_in(text, ((kind, 1),), where, separators)[0].reshape(-1)


def table_in(
    text: Text, runs: Sequence[tuple[str, int]], where: str, separators: bytes = b""
) -> list[np.ndarray]:
    """All rows of a text, as one array for each run of columns, such as ``("r", 3)``."""
    whole, width = np.frombuffer(text, np.uint8), sum(width for _, width in runs)
    cuts = [0]
    while cuts[-1] < len(whole):
        least = min(cuts[-1] + _PIECE_BYTES, len(whole))
        end = _LINE_END.search(text, least, least + _PIECE_BYTES) or _BLANK.search(text, least)
        cuts.append(end.start() if end else len(whole))

    def padded(start: int, stop: int) -> np.ndarray:
        piece = np.full(stop - start + 2 * PADDING, ord(" "), np.uint8)
        piece[PADDING:-PADDING] = whole[start:stop]
        for separator in separators:
            piece *= piece != separator
        return piece

    def count(span: slice) -> int:
        return count_tokens(padded(cuts[span.start], cuts[span.stop]))

    tokens = np.cumsum([0, *run_spans(len(cuts) - 1, 1, count)])
    if tokens[-1] % width:
        raise GmfError(f"{where}: expected rows of {width} numbers, found {tokens[-1]} numbers")
    starts, rows = np.array(cuts)[tokens % width == 0], tokens[tokens % width == 0] // width
    tables = [np.empty((rows[-1], n), np.int64 if kind == "i" else np.float64) for kind, n in runs]

    def parse(index: int) -> None:
        progress.advance((index + 1) / (len(starts) - 1))
        first, stop = rows[index : index + 2].tolist()
        parts = parse_rows(padded(starts[index], starts[index + 1]), 0, stop - first, runs)
        for table, part in zip(tables, parts):
            table[first:stop] = part

    with naming_bad_numbers(where):
        run_tasks(len(starts) - 1, parse)
    return tables


def numbers_ahead(
    source: Source, start: int, stop: int, kind: str, where: str
) -> tuple[list[np.ndarray], int]:
    """The numbers of the next few pieces of a file, and the place after them."""
    cuts = [start]
    while cuts[-1] < stop and len(cuts) <= _PIECES_AHEAD:
        least = min(cuts[-1] + _PIECE_BYTES // 2, stop)
        blank = _BLANK.search(source.read(least, min(2 * LONGEST_TOKEN, stop - least)))
        assert blank is not None  # The end will do.
        cuts.append(least + blank.start())

    def parse(span: slice) -> np.ndarray:
        padded = scratch("text", cuts[span.stop] - cuts[span.start] + 2 * PADDING)
        padded[:PADDING] = padded[-PADDING:] = ord(" ")
        source.read_into(cuts[span.start], padded[PADDING:-PADDING])
        return parse_all(padded, kind)

    with naming_bad_numbers(where):
        return run_spans(len(cuts) - 1, 1, parse), cuts[-1]


@contextmanager
def naming_bad_numbers(where: str) -> Iterator[None]:
    try:
        yield
    except BadNumber as bad:
        raise GmfError(f"{where}: expected {bad.expected}, found {describe(bad.token)}") from None


def write_rows(
    write: Callable[[Any], object],
    count: int,
    columns: Callable[[slice], Sequence[np.ndarray]],
    what: str,
    float_fmt: str | None = None,
    finish: Callable[[np.ndarray], Any] | None = None,
    line: bytes = b"",
) -> None:
    """Write ``count`` lines, whose 2-D arrays ``columns`` gives for a span of rows.

    ``finish`` may turn a chunk of whole lines, as uint8 with single blanks, into other bytes.
    ``line`` is as for ``format_rows``.
    """
    # A real needs twice the temporary memory of an integer.
    step = rows_at_once(sum(c.shape[1] * (1 + (c.dtype.kind == "f")) for c in columns(slice(0, 0))))

    def encode(index: int) -> Any:
        span = slice(index * step, min((index + 1) * step, count))
        progress.report(f"Writing {what}", span.stop / count)
        lines = format_rows(columns(span), float_fmt, line)
        if finish is None:
            return lines
        return finish(
            np.frombuffer(bytearray(lines), np.uint8) if isinstance(lines, bytes) else lines
        )

    run_tasks(-(-count // step), encode, write)


def write_table(
    write: Callable[[Any], object], table: np.ndarray, what: str, line: bytes = b"", add: int = 0
) -> None:
    """``write_rows`` for one 2-D array. ``add`` is for indices that do not start at 0."""
    write_rows(write, len(table), lambda s: [table[s] + add if add else table[s]], what, line=line)


def write_wrapped(
    write: Callable[[Any], object], values: np.ndarray, width: int, what: str
) -> None:
    """A list of numbers, so many on each line."""
    whole = len(values) - len(values) % width
    write_table(write, values[:whole].reshape(-1, width), what)
    write_table(write, values[whole:].reshape(1, -1), what)


def counting(span: slice, first: int = 1) -> np.ndarray:
    """A column that numbers the rows."""
    return np.arange(span.start + first, span.stop + first)[:, None]


def tokens_by_line(text: np.ndarray) -> np.ndarray:
    """How many tokens each line has, empty lines left out."""
    line_ends = np.flatnonzero((text == 10) | (text == 13))
    counts = np.bincount(line_ends.searchsorted(token_starts(text)))
    return counts[counts > 0]


def token_starts(text: np.ndarray) -> np.ndarray:
    filled = text > 32
    filled[1:] &= ~filled[:-1]
    return np.flatnonzero(filled)


def describe(token: bytes) -> str:
    """A token for an error message, with the usual reason why it is no number."""
    if not token:
        return "the end of the file"
    shown = repr(decode(token[:40]))
    if re.fullmatch(rb"[-+]?\d*,\d+([eEdD][-+]?\d+)?", token):
        return f"{shown}; decimal commas are not allowed: save the file with decimal points"
    if re.search(rb"\d[,;]", token):
        return f"{shown}; numbers must be separated by blanks, not commas or semicolons"
    return shown
