"""Rows of numbers from text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice

import numpy as np

from .tokens import A_REAL, AN_INTEGER, PADDING, BadNumber, parse_integer, parse_real


def parse_rows(
    padded: np.ndarray, skip: int, rows: int, runs: Sequence[tuple[str, int]]
) -> list[np.ndarray]:
    """Skip `skip` tokens, then read `rows` rows: one `(rows, width)` array for each run."""
    text = padded[PADDING:-PADDING].tobytes()
    tokens = islice(re.finditer(rb"[^\0- ]+", text), skip, None)
    tables = [np.empty((rows, n), np.float64 if kind == "r" else np.int64) for kind, n in runs]
    for row in range(rows):
        for (kind, width), table in zip(runs, tables):
            parse = parse_real if kind == "r" else parse_integer
            for column in range(width):
                token = next(tokens, None)
                if token is None:
                    raise BadNumber(len(text), b"", A_REAL if kind == "r" else AN_INTEGER)
                table[row, column] = parse(token[0], token.start())
    return tables
