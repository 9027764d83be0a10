"""Long tables from a text, gathered a piece at a time so that the text is never held whole."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from ...errors import GmfError, errors_about
from ...numbers.arrays import as_integers
from ...numbers.parsing import parse_all
from ...numbers.streams import naming_bad_numbers
from .lines import Lines, Span, each_piece, lines_in, padded_text, without_comments

_Key = TypeVar("_Key", bound=Hashable)
Rows = Iterable[tuple[_Key, Sequence[np.ndarray]]]


class Growing:
    """An array that takes more rows with no second copy of those that it has."""

    def __init__(self, like: np.ndarray) -> None:
        self._data, self._dtype, self._shape = bytearray(), like.dtype, like.shape[1:]
        self.count = 0

    def append(self, rows: np.ndarray) -> None:
        if (dtype := np.result_type(self._dtype, rows.dtype)) != self._dtype:
            self._data, self._dtype = bytearray(self.array().astype(dtype).tobytes()), dtype
        self._data += np.ascontiguousarray(rows, dtype).reshape(-1).view(np.uint8).data
        self.count += len(rows)

    def array(self) -> np.ndarray:
        """After this it cannot grow."""
        return np.frombuffer(self._data, self._dtype).reshape(self.count, *self._shape)


def narrow(values: np.ndarray) -> np.ndarray:
    """Whole numbers, in 32 bits if those hold them and the one below each."""
    integers = as_integers(values)
    fits = not integers.size or -(2**31) < integers.min() <= integers.max() < 2**31
    return integers.astype(np.int32 if fits else np.int64, order="C")


def gathered(
    span: Span, what: str, parse: Callable[[bytes], Rows[_Key]], end: bytes = b"\n"
) -> dict[_Key, list[np.ndarray]]:
    """``parse`` gives a piece's arrays under some keys; those of each key are put end to end."""
    found: dict[_Key, list[Growing]] = {}

    def keep(parts: Rows[_Key]) -> None:
        for key, arrays in parts:
            for own, rows in zip(found.setdefault(key, list(map(Growing, arrays))), arrays):
                own.append(rows)

    each_piece(
        span, what, lambda piece: list(parse(piece.text[piece.start : piece.stop])), keep, end
    )
    return {key: [each.array() for each in own] for key, own in found.items()}


def even_rows(lines: Lines, width: int, where: str) -> np.ndarray:
    if len(wrong := lines.lengths[lines.lengths != width]):
        raise GmfError(f"{where}: expected {width} numbers on each line, found {wrong[0]}")
    return lines.values.reshape(-1, width)


def table_of(
    span: Span, runs: Sequence[tuple[str, int]], comment: bytes, where: str
) -> list[np.ndarray]:
    """A row for each line, as an array for each run of columns, such as ``("r", 3)``."""
    kind = "r" if any(own == "r" for own, _ in runs) else "i"
    ends = np.cumsum([width for _, width in runs])

    def parse(piece: bytes) -> Rows[None]:
        lines = lines_in(without_comments(piece, comment), kind, where)
        parts = np.split(even_rows(lines, int(ends[-1]), where), ends[:-1], axis=1)
        yield None, [part if own == "r" else narrow(part) for (own, _), part in zip(runs, parts)]

    with errors_about(where):
        return gathered(span, where.rpartition(": ")[2], parse)[None]


def ragged_of(
    span: Span, comment: bytes, where: str, commas: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """All numbers, as integers if they look so, and how many each line has that has any."""

    def parse(piece: bytes) -> Rows[None]:
        lines = lines_in(without_comments(piece, comment), "", where, commas)
        whole = lines.values.dtype.kind == "i"
        yield None, [narrow(lines.values) if whole else lines.values, narrow(lines.lengths)]

    values, lengths = gathered(span, where.rpartition(": ")[2], parse)[None]
    return values, lengths


def numbers_of(
    span: Span, runs: Sequence[tuple[str, int]], comment: bytes, where: str, commas: bool = False
) -> list[np.ndarray]:
    """The numbers wherever the lines end: an array for each run, and one of all that follow.

    A run with a count of -1 takes all there are.
    """
    targets = [Growing(np.zeros(0, np.int32 if kind == "i" else float)) for kind, _ in runs]
    rest, kind = Growing(np.zeros(0)), "i" if all(own == "i" for own, _ in runs) else ""

    def parse(piece: Span) -> np.ndarray:
        return parse_all(padded_text(without_comments(piece.view, comment), commas), kind)

    def keep(values: np.ndarray) -> None:
        for target, (wanted, count) in zip(targets, runs):
            own, values = np.split(
                values, [len(values) if count < 0 else min(count - target.count, len(values))]
            )
            target.append(narrow(own) if wanted == "i" else own)
        rest.append(values)

    with naming_bad_numbers(where), errors_about(where):
        each_piece(span, "numbers", parse, keep)
    found, needed = sum(target.count for target in targets), sum(count for _, count in runs)
    if found < needed:
        raise GmfError(f"{where}: expected {needed} numbers, found {found}; it may be cut short")
    return [each.array() for each in (*targets, rest)]
