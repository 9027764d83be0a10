"""Many real tokens at once, correctly rounded.

Mantissa times power of ten is known to within a tiny error. Rounding is monotonic, so if both
ends of that interval round to the same float64, the true value does too. The few tokens too
near a tie (one in 200 000), the subnormals and the overflows are reported as uncertain.
"""

from __future__ import annotations

import numpy as np

from .arrays import covering, look_up
from .powers import LOWEST_POWER, PRODUCT_ERROR, SMALLEST_NORMAL, head_of, multiply, powers_of_ten
from .read_decimals import Decimals, read_decimals
from .read_digits import read_signs

# Below this a mantissa's excess would outweigh the tail that the error bound allows for.
_SMALLEST_MANTISSA_WITH_EXCESS = np.uint64(2**26)
_EXACT_MANTISSAS = np.uint64(2**53)
_EXACT_POWERS = np.array([float(10**power) for power in range(23)])
_LOWER_CASE = np.uint8(0x20)


def read_reals(
    text: np.ndarray, starts: np.ndarray, ends: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The float64 values, and which of them are certain."""
    decimals = read_decimals(text, starts, ends)
    values, certain = _round_magnitudes(decimals)
    if not decimals.valid.all():
        others = np.flatnonzero(~decimals.valid)
        values[others], certain[others] = _read_not_finite(text, starts[others], ends[others])
    return np.copysign(values, -decimals.negative.view(np.int8), out=values), certain


def _round_magnitudes(decimals: Decimals) -> tuple[np.ndarray, np.ndarray]:
    """Up to 15 digits, mantissa and power are both exact, so one division rounds correctly."""
    _, mantissa, excess, exponent, _ = decimals
    short = (mantissa < _EXACT_MANTISSAS) & ((-exponent).view(np.uint64) < len(_EXACT_POWERS))
    short &= excess == 0
    others = covering(~short)
    if isinstance(others, slice):
        return _round_by_products(decimals)
    values = mantissa.view(np.int64) / look_up(_EXACT_POWERS, -exponent)
    if others is not None:
        rest = Decimals(*(part[others] for part in decimals))
        values[others], short[others] = _round_by_products(rest)
    return values, short


def _round_by_products(decimals: Decimals) -> tuple[np.ndarray, np.ndarray]:
    _, mantissa, excess, exponent, _ = decimals
    head = head_of(mantissa.astype(np.float64))
    tail = (mantissa - head.astype(np.uint64)).view(np.int64) + excess
    powers = powers_of_ten(exponent)
    product, rest = multiply(head, tail, powers)

    error = product * PRODUCT_ERROR
    values = product + (rest - error)
    certain = values == product + (rest + error)
    values *= powers.scale
    # Scaling is exact only for a normal result.
    certain &= ((values > SMALLEST_NORMAL) | (mantissa == 0)) & (values < np.inf)
    certain &= exponent >= LOWEST_POWER
    certain &= (excess == 0) | (mantissa >= _SMALLEST_MANTISSA_WITH_EXCESS)
    return values, certain


def _read_not_finite(
    text: np.ndarray, starts: np.ndarray, ends: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The magnitudes of `nan` and `inf`, which can fill a field, and which tokens are those."""
    signed, _ = read_signs(text, starts)
    letters = np.stack([look_up(text, ends - back) for back in (3, 2, 1)], axis=1)
    words = (letters | _LOWER_CASE).view("S3").ravel()
    is_nan = words == b"nan"
    found = (ends - starts - signed == 3) & (is_nan | (words == b"inf"))
    return np.where(is_nan, np.nan, np.inf), found
