"""These formats' text, and the numbers in it."""

from __future__ import annotations

import numpy as np

from ...codec.numbers import PADDING, BadNumber, parse_rows
from ...codec.source import PathOrBuffer, Source
from ...codec.text_scanner import PIECE_BYTES, token_starts
from ...codec.text_section import describe
from ...errors import GmfError


def whole_text(path: PathOrBuffer) -> bytes:
    source = Source(path)
    try:
        return source.read(0, source.size).removeprefix(b"\xef\xbb\xbf")
    finally:
        source.close()


def numbers_in(text: bytes, kind: str, where: str) -> np.ndarray:
    """All blank-separated numbers: ``kind`` "i" or "r"."""
    padding = b" " * PADDING
    starts = token_starts(np.frombuffer(text, np.uint8))
    values = np.empty(len(starts), np.int64 if kind == "i" else np.float64)
    step = PIECE_BYTES // 16
    for first in range(0, len(starts), step):
        rows = min(step, len(starts) - first)
        stop = starts[first + rows] if first + rows < len(starts) else len(text)
        padded = np.frombuffer(bytearray(padding + text[starts[first] : stop] + padding), np.uint8)
        try:
            values[first : first + rows] = parse_rows(padded, 0, rows, ((kind, 1),))[0][:, 0]
        except BadNumber as bad:
            raise GmfError(
                f"{where}: expected {bad.expected}, found {describe(bad.token)}"
            ) from None
    return values
