"""Lists of hexadecimal numbers to and from text."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from ....errors import DataError
from ....runtime.workers import run_tasks
from ...text.lines import Span

_DIGITS = np.frombuffer(b"0123456789abcdef", np.uint8)
_BLANK, _OTHER = 16, 17
_VALUES = np.full(256, _OTHER, np.uint8)
_VALUES[:33] = _BLANK
_VALUES[_DIGITS] = _VALUES[np.frombuffer(b"0123456789ABCDEF", np.uint8)] = np.arange(16)
_LONGEST = 15
_PIECE_BYTES = 1 << 18
_GAP = re.compile(rb"\s|\Z")


def as_text(values: np.ndarray, line_ends: np.ndarray | slice) -> bytes:
    """A line ends after each of the values that ``line_ends`` indexes."""
    width = len(f"{int(values.max(initial=0)):x}")
    text, kept = (
        np.empty((len(values), width + 1), np.uint8),
        np.ones((len(values), width + 1), bool),
    )
    for column in range(width):
        leading = values >> 4 * (width - 1 - column)
        text[:, column], kept[:, column] = _DIGITS.take(leading & 15), leading > 0
    kept[:, width - 1] = True
    text[:, width] = ord(" ")
    text[line_ends, width] = ord("\n")
    return text[kept].tobytes()


def in_pieces(span: Span, keep: Callable[[np.ndarray], object]) -> None:
    text, start, stop = span
    cuts = [start]
    while cuts[-1] < stop:
        least = min(cuts[-1] + _PIECE_BYTES, stop)
        gap = _GAP.search(text[least : min(least + _LONGEST + 2, stop)])
        cuts.append(least + (gap.start() if gap else 0))
    run_tasks(len(cuts) - 1, lambda at: from_text(text[cuts[at] : cuts[at + 1]]), keep)


def from_text(text: bytes) -> np.ndarray:
    """Fluent's numbers have 32 bits."""
    digits = _VALUES.take(np.frombuffer(b" " + text + b" ", np.uint8))
    edges = np.flatnonzero(np.diff(digits != _BLANK))
    lasts, sizes = edges[1::2], edges[1::2] - edges[::2]
    if digits.max() == _OTHER or sizes.max(initial=0) > _LONGEST:
        found = re.search(rb"[^\x00-\x20]{16}|[^\x00-\x200-9a-fA-F]+", text)
        raise DataError(f"expected a hexadecimal number, found {found and found[0][:20]!r}")
    values = np.zeros(len(sizes), np.int64)
    for place in range(sizes.max(initial=0)):
        digit = digits.take(lasts - place, mode="clip") * (sizes > place)
        values |= digit.astype(np.int64) << 4 * place
    if (highest := values.max(initial=0)) >= 2**31:
        raise DataError(f"{highest:x} is a number that no node, face or cell can have")
    return values.astype(np.int32)
