"""Text from rows of numbers.

Every value comes down to a sign, a run of digits and perhaps an exponent. Summing their lengths
gives each its place in the text; the digits go in first and the punctuation over them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .arrays import CAN_VECTORIZE, keep_temporaries_mapped, windows
from .write_digits import WIDEST_CELL, count_digits, write_digits
from .write_reals import RealLayout

# Bounds the temporary arrays of one call.
_VALUES_AT_ONCE = 120_000
_FEWEST_VALUES_TO_VECTORIZE = 500
# numpy copies rows this short more slowly than it copies their columns.
_NARROW = 6


def format_rows(
    columns: Sequence[np.ndarray], float_fmt: str | None = None, line: bytes = b""
) -> bytes | np.ndarray:
    """The 2-D arrays side by side: one space between values, a newline after each row.

    Reals are written as `repr` writes their float64 value, or as `format(x, float_fmt)` does.
    A `line` such as b"v % % %\\n" is another layout, with a value in the place of each %.
    The result is bytes or a uint8 array, and belongs to the caller.
    """
    tables = [table for table in columns if table.size]
    if not tables:
        return b""
    few = sum(table.size for table in tables) < _FEWEST_VALUES_TO_VECTORIZE
    with np.errstate(all="ignore"):
        if few or not CAN_VECTORIZE or (float_fmt and any(map(_is_real, tables))):
            return _format_plainly(tables, float_fmt or "", line)
        keep_temporaries_mapped()
        return _format_vectorized(tables, line)


def rows_at_once(width: int) -> int:
    return max(_VALUES_AT_ONCE // max(width, 1), 1)


def lines_of(columns: Sequence[np.ndarray], float_fmt: str | None) -> Iterator[bytes]:
    """`format_rows` for any number of rows, a chunk of whole lines at a time."""
    step = rows_at_once(sum(column.shape[1] for column in columns))
    for start in range(0, len(columns[0]), step):
        yield bytes(format_rows([column[start : start + step] for column in columns], float_fmt))


def _is_real(table: np.ndarray) -> bool:
    return table.dtype.kind == "f"


def _format_plainly(tables: list[np.ndarray], float_fmt: str, line: bytes) -> bytes:
    fields = []
    for table in tables:
        fields += [f"{{:{float_fmt}}}" if _is_real(table) else "{:d}"] * table.shape[1]
    values = np.concatenate(tables, axis=1, dtype=object)
    layout = line.decode().replace("%", "%s") % tuple(fields) if line else " ".join(fields) + "\n"
    return (layout * len(values)).format(*values.ravel().tolist()).encode()


def _format_vectorized(tables: list[np.ndarray], line: bytes) -> np.ndarray:
    spans = []
    width = 0
    for table in tables:
        spans.append(slice(width, width + table.shape[1]))
        width += table.shape[1]

    magnitudes, negative = _gather_integers(tables, spans)
    digit_counts = count_digits(magnitudes)
    # The bytes after each run of digits: the exponent, if any, and the separator.
    trailing = np.ones_like(digit_counts)
    real_spans = []
    for table, span in zip(tables, spans):
        if _is_real(table):
            reals = RealLayout(np.ascontiguousarray(table, np.float64).ravel())
            _copy_columns(magnitudes[:, span], reals.digits)
            _copy_columns(negative[:, span], reals.negative)
            _copy_columns(digit_counts[:, span], reals.lengths)
            _copy_columns(trailing[:, span], reals.exponent_lengths + 1)
            real_spans.append((reals, span))

    lengths = (digit_counts + trailing + negative).ravel().astype(np.intp)
    # What follows each value; after the last, the opening of the next line too.
    opening, *words = line.split(b"%")
    if words:
        words[-1] += opening
        lengths.reshape(-1, width)[:] += [len(word) - 1 for word in (words[-1], *words[:-1])]
        lengths[0] += len(opening) - (len(words[-1]) - 1)
    lengths[0] += WIDEST_CELL - 1
    separators = np.cumsum(lengths, out=lengths)
    digit_ends = separators - (trailing.ravel() - 1) if real_spans else separators

    text = np.empty(separators[-1] + (len(words[-1]) if words else 1), np.uint8)
    write_digits(text, digit_ends, magnitudes.ravel(), int(digit_counts.max()))
    for reals, span in real_spans:
        reals.punctuate(text, digit_ends.reshape(-1, width)[:, span].ravel())
    if negative.any():
        # Before a value that has no sign, this lands where a separator is about to.
        text[digit_ends - (digit_counts.ravel() + 1)] = ord("-")
    if words:
        for column, word in enumerate(words):
            windows(text, len(word))[separators[column::width]] = np.void(word)
        text[WIDEST_CELL : WIDEST_CELL + len(opening)] = np.frombuffer(opening, np.uint8)
        return text[WIDEST_CELL : len(text) - len(opening)]
    text[separators] = ord(" ")
    text[separators[width - 1 :: width]] = ord("\n")
    return text[WIDEST_CELL:]


def _gather_integers(tables: list[np.ndarray], spans: list[slice]) -> tuple[np.ndarray, np.ndarray]:
    """The uint64 magnitudes and the signs of all columns, with zeros in the place of reals."""
    values = np.empty((len(tables[0]), spans[-1].stop), np.int64)
    if any(map(_is_real, tables)):
        values.fill(0)
    for table, span in zip(tables, spans):
        if not _is_real(table):
            _copy_columns(values[:, span], table)
    negative = values < 0
    if negative.any():
        for table, span in zip(tables, spans):
            if table.dtype.kind == "u":
                negative[:, span] = False
        values *= 1 - 2 * negative.view(np.int8)
    return values.view(np.uint64), negative


def _copy_columns(target: np.ndarray, source: np.ndarray) -> None:
    source = source.reshape(target.shape)
    if target.shape[1] > _NARROW or target.flags.c_contiguous:
        target[...] = source
    else:
        for column in range(target.shape[1]):
            target[:, column] = source[:, column]
