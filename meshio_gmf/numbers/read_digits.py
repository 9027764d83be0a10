"""The values of many runs of digits at once.

Load the 8, 16 or 24 bytes that end where a run ends and clear those before its start. Each
multiplication then merges neighbours: digits into pairs, pairs into fours, fours into eights.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from .arrays import bytes_before, look_up

# Any run of this many digits fits a uint64.
MOST_DIGITS = 19
# So many are faster to fetch one by one, and their value fits a byte.
_FEW_DIGITS = 2


def read_signs(text: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Whether there is a sign at each start, and whether it is a minus."""
    first = look_up(text, starts)
    negative = first == ord("-")
    return negative | (first == ord("+")), negative


def with_signs(magnitudes: np.ndarray, negative: np.ndarray) -> np.ndarray:
    """The int64 values of uint64 magnitudes."""
    return magnitudes.view(np.int64) * (1 - 2 * negative.view(np.int8))


def read_digits(
    text: np.ndarray, ends: np.ndarray, lengths: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The uint64 values of the runs, and which are valid. An empty run is a valid zero."""
    longest = int(lengths.max())
    if longest <= _FEW_DIGITS:
        return _read_few_digits(text, ends, lengths, longest)
    size = 8 if longest <= 8 else 16 if longest <= 16 else 24
    words = bytes_before(text, ends, size)
    digits = words.view(np.uint8)
    digits -= np.uint8(ord("0"))
    words &= look_up(_run_masks(size), lengths)

    valid = lengths <= MOST_DIGITS if longest > MOST_DIGITS else np.ones(len(ends), bool)
    if digits.max() > 9:
        for junk in (digits > 9).view(np.uint64).reshape(words.shape).T:
            valid &= junk == 0

    _merge_digits(words)
    values = words[:, 0]
    for eight_digits in words.T[1:]:
        values = values * np.uint64(10**8)
        values += eight_digits
    return values, valid


def _read_few_digits(
    text: np.ndarray, ends: np.ndarray, lengths: np.ndarray, longest: int
) -> tuple[np.ndarray, np.ndarray]:
    values, valid = np.zeros(len(ends), np.uint8), np.ones(len(ends), bool)
    for back in range(longest, 0, -1):
        digits = look_up(text, ends - back) - np.uint8(ord("0"))
        digits *= (lengths >= back).view(np.uint8)
        valid &= digits <= 9
        values = values * np.uint8(10) + digits
    return values.astype(np.uint64), valid


def _merge_digits(words: np.ndarray) -> None:
    """Replace each word of eight digits by their value."""
    _merge_neighbours(words.view(np.uint16), 10)
    _merge_neighbours(words.view(np.uint32), 100)
    _merge_neighbours(words, 10_000)


def _merge_neighbours(lanes: np.ndarray, base: int) -> None:
    """Replace each lane by `base` times its low half plus its high half."""
    half = 4 * lanes.itemsize
    lanes *= lanes.dtype.type((base << half) + 1)
    lanes >>= lanes.dtype.type(half)


@cache
def _run_masks(size: int) -> np.ndarray:
    """Row `n` keeps the last `n` of `size` bytes."""
    masks = b"".join((b"\xff" * kept).rjust(size, b"\0") for kept in range(size + 1))
    return np.frombuffer(masks, np.uint64).reshape(size + 1, -1).copy()
