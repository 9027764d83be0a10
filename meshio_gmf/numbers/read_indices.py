"""Text with nothing but blanks and runs of digits, as nearly every table of indices is.

Arithmetic on the whole text is several times cheaper than fetching each token. So the text is
taken two bytes at a time. Two tokens need a blank between them, so a pair belongs to at most one.
Each pair gets the value of its digits, and the factor of what stands before it in its token: 10 or
100, or 0 where a token starts. Each merge of neighbours then doubles how far back a value reaches.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import look_up

_BYTE = np.uint16(8)


class Indices(NamedTuple):
    values: np.ndarray
    # For each value, the pair in which its token ends, less three.
    places: np.ndarray

    def counts_before(self, blanks: np.ndarray) -> np.ndarray:
        """How many tokens stand before each of some blanks, such as the ends of the lines."""
        limits, places = ((blanks + 1) >> 1) - 3, self.places
        width = len(places) // max(len(blanks), 1)
        # Most often all lines are alike, and then no search is needed.
        if width and width * len(blanks) == len(places):
            lasts, nexts = places[width - 1 :: width], places[width::width]
            if (lasts < limits).all() and (limits[:-1] <= nexts).all():
                return np.arange(width, len(places) + 1, width)
        return places.searchsorted(limits)


def read_indices(padded: np.ndarray) -> Indices | None:
    """All tokens as int64. None if one is no run of digits, or may have more than 15."""
    text = padded[: len(padded) & ~1]
    filled = text > ord(" ")
    digits = text - np.uint8(ord("0"))
    digits *= filled.view(np.uint8)
    if digits.max() > 9:
        return None
    values, factors, ends = _pairs(digits.view(np.uint16), filled.view(np.uint16))

    # Two pairs, which still fit 16 bits. From here on, item ``k`` ends with pair ``k + 1``.
    earlier = factors[1:] * values[:-1]
    values = np.add(earlier, values[1:], out=earlier)
    factors = factors[1:] * factors[:-1]

    # Four pairs: item ``k`` ends with pair ``k + 3``. The padding covers what is cut off.
    fours = np.multiply(factors[2:], values[:-2], dtype=np.uint32)
    fours += values[2:]
    places = np.flatnonzero(ends[3:])
    numbers = look_up(fours, places).astype(np.int64)

    goes_on = np.minimum(factors[2:], factors[:-2], out=values[2:])
    if goes_on.max():
        before = places - 4
        scales = look_up(factors[2:], places).astype(np.int64) * look_up(factors, places)
        if (scales * look_up(goes_on, before)).any():
            return None
        numbers += scales * look_up(fours, before)
    return Indices(numbers, places)


def _pairs(digits: np.ndarray, filled: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each pair's value and factor, and whether a token ends in it. ``digits`` is used up."""
    second = filled >> _BYTE
    # The high byte is what the first digit counts: 10 if a second follows it, else 1.
    factors = second * np.uint16(9 << 8)
    factors += np.uint16(0x0101)
    digits *= factors
    digits >>= _BYTE
    joins_next = np.bitwise_and(second[:-1], filled[1:], out=second[:-1])
    factors >>= _BYTE
    factors *= np.uint16(10)
    factors[1:] *= joins_next
    ends = filled[:-1] != 0
    ends &= joins_next == 0
    return digits, factors, ends
