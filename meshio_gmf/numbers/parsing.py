"""Rows of numbers from text.

A mask of the blanks gives the edges of all tokens. A kernel reads each run of columns and says
which values it is certain of; the rest, junk included, go one by one through the grammar.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .arrays import CAN_VECTORIZE, keep_temporaries_mapped
from .parse_plainly import parse_plainly
from .read_indices import read_indices
from .read_integers import read_integers
from .read_reals import read_reals
from .tokens import PADDING, BadNumber, parse_integer, parse_real

_FEWEST_TOKENS_TO_VECTORIZE = 500
# These bound the temporary arrays, however dense the text is.
_REALS_AT_ONCE = 60_000
_INTEGERS_AT_ONCE = 200_000


def parse_rows(
    padded: np.ndarray, skip: int, rows: int, runs: Sequence[tuple[str, int]]
) -> list[np.ndarray]:
    """Skip `skip` tokens, then read `rows` rows: one `(rows, width)` array for each run.

    `padded` is a contiguous uint8 array of the text with PADDING spaces on either side. A run is
    `("r", width)` for float64 columns or `("i", width)` for int64 ones. Further tokens are
    ignored. Raises BadNumber for the first token that is wrong or missing.
    """
    count = rows * sum(width for _, width in runs)
    if CAN_VECTORIZE and count and skip + count >= _FEWEST_TOKENS_TO_VECTORIZE:
        keep_temporaries_mapped()
        if len(runs) == 1 and runs[0][0] == "i":
            found = read_indices(padded)
            if found is not None and len(found.values) >= skip + count:
                return [found.values[skip : skip + count].reshape(rows, -1)]
        edges = _token_edges(padded)[skip : skip + count]
        if len(edges) == count:
            with np.errstate(all="ignore"):
                return _read_runs(padded, edges.reshape(rows, -1, 2), runs)
    return parse_plainly(padded[PADDING:-PADDING].tobytes(), skip, rows, runs)


def parse_all(padded: np.ndarray, kind: str) -> np.ndarray:
    """As ``parse_rows`` for every token. With ``kind`` "", they are integers if they look so."""
    if CAN_VECTORIZE and kind != "r" and len(padded) > _FEWEST_TOKENS_TO_VECTORIZE:
        keep_temporaries_mapped()
        if (found := read_indices(padded)) is not None:
            return found.values
    return parse_rows(padded, 0, count_tokens(padded), ((kind or "r", 1),))[0].reshape(-1)


def count_tokens(padded: np.ndarray) -> int:
    filled = padded > ord(" ")
    return int(np.count_nonzero(filled[1:] > filled[:-1]))


def _token_edges(padded: np.ndarray) -> np.ndarray:
    """The start and the end of each token."""
    in_token = padded > ord(" ")
    is_edge = np.empty_like(in_token)
    is_edge[0] = False
    np.not_equal(in_token[1:], in_token[:-1], out=is_edge[1:])
    return np.flatnonzero(is_edge).reshape(-1, 2)


def _read_runs(
    padded: np.ndarray, edges: np.ndarray, runs: Sequence[tuple[str, int]]
) -> list[np.ndarray]:
    tables = []
    errors = []
    first = 0
    for kind, width in runs:
        try:
            tables.append(_read_run(padded, edges[:, first : first + width], kind))
        except BadNumber as error:
            errors.append(error)
        first += width
    if errors:
        raise min(errors, key=lambda error: error.offset)
    return tables


def _read_run(padded: np.ndarray, edges: np.ndarray, kind: str) -> np.ndarray:
    rows, width, _ = edges.shape
    at_once = _REALS_AT_ONCE if kind == "r" else _INTEGERS_AT_ONCE
    batches = min(-(-rows * width // at_once), rows)
    if batches == 1:
        return _read_batch(padded, edges, kind)
    table = np.empty((rows, width), np.float64 if kind == "r" else np.int64)
    for batch in range(batches):
        part = slice(rows * batch // batches, rows * (batch + 1) // batches)
        table[part] = _read_batch(padded, edges[part], kind)
    return table


def _read_batch(padded: np.ndarray, edges: np.ndarray, kind: str) -> np.ndarray:
    read_all, parse_one = (
        (read_reals, parse_real) if kind == "r" else (read_integers, parse_integer)
    )
    starts, ends = edges.reshape(-1, 2).T
    values, certain = read_all(padded, starts, ends)
    if not certain.all():
        for index in np.flatnonzero(~certain):
            start, end = int(starts[index]), int(ends[index])
            values[index] = parse_one(padded[start:end].tobytes(), start - PADDING)
    return values.reshape(edges.shape[:2])
