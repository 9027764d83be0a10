"""Numbers in fields of a fixed width, as rows of bytes with the text at the right.

As in ``numbers``, a real is one run of digits in which a zero holds the place of the point.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import GmfError
from ...numbers import rows_at_once
from ...numbers.arrays import look_up
from ...numbers.powers import INTEGER_POWERS
from ...numbers.shortest import shortest_decimals
from ...numbers.write_digits import WIDEST_CELL, count_digits, write_digits
from ...runtime import progress
from ...runtime.workers import run_tasks

# Beyond this, rounding up could overflow.
_LARGEST = 1e308


def check_coordinates(points: np.ndarray, label: str) -> None:
    if not (points.min() > -_LARGEST and points.max() < _LARGEST):
        raise GmfError(f"{label}: a deck cannot hold coordinates that are not finite")


def integer_fields(values: np.ndarray, width: int) -> np.ndarray:
    """For integers from 0 that fit the width."""
    magnitudes = values.astype(np.uint64).reshape(-1)
    fields = _digit_fields(magnitudes, count_digits(magnitudes), np.zeros(1, np.int8), width)
    return fields.reshape(*values.shape, width)


def real_fields(values: np.ndarray, width: int) -> np.ndarray:
    """With a decimal point, and as many digits as the value needs and 8 to 20 characters hold."""
    flat = np.asarray(values, np.float64).reshape(-1)
    negative = flat < 0
    room = width - 1 - negative.view(np.int8)
    digits, counts, decades = _rounded(flat, room)
    fixed, exponent_lengths = _notation(decades, room)
    before = np.where(fixed, decades + 1, 1).astype(np.int8)
    after = np.maximum(counts - before, 0)
    digits *= look_up(INTEGER_POWERS, before - counts)
    unit = look_up(INTEGER_POWERS, after)
    digits += digits // unit * unit * np.uint8(9)
    # The zero of 0.5 is left out where a digit needs its place.
    lengths = np.maximum(before, after < room) + 1 + after
    fields = _digit_fields(digits, lengths, exponent_lengths, width)
    text, ends = fields.reshape(-1), np.arange(1, len(flat) + 1) * width
    text[ends - (exponent_lengths + after + 1)] = ord(".")
    text[(ends - (exponent_lengths + lengths + 1))[negative]] = ord("-")
    own = np.flatnonzero(~fixed)
    exponents, ends, sizes = decades[own], ends[own], exponent_lengths[own]
    for place in range(3):
        longer = sizes > 2 + place
        text[ends[longer] - 1 - place] = ord("0") + abs(exponents[longer]) // 10**place % 10
    text[ends - sizes] = ord("E")
    text[ends - sizes + 1] = np.where(exponents < 0, ord("-"), ord("+"))
    return fields.reshape(*values.shape, width)


def _notation(decades: np.ndarray, room: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which values need no exponent, and the length of the others', such as 3 for E-5."""
    fixed = (decades >= -4) & (decades < np.minimum(room, 16))
    lengths = np.int8(3) + (abs(decades) >= 10).view(np.int8) + (abs(decades) >= 100)
    return fixed, lengths * ~fixed


def _rounded(values: np.ndarray, room: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The digits, their count and the first one's power of ten; ``room`` is beside the point."""
    digits, counts, decades = shortest_decimals(np.abs(values) + (values == 0))
    digits = digits.view(np.uint64) * (values != 0)
    fixed, exponent_lengths = _notation(decades, room)
    most = room - exponent_lengths - fixed * np.maximum(-1 - decades, 0)
    own = np.flatnonzero(counts > most)
    unit = INTEGER_POWERS[counts[own] - most[own]]
    digits[own], counts[own] = (digits[own] + unit // np.uint64(2)) // unit, most[own]
    carried = own[digits[own] == INTEGER_POWERS[most[own]]]
    digits[carried], counts[carried] = 1, 1
    decades[carried] += 1
    return digits, counts, decades


def _digit_fields(
    digits: np.ndarray, lengths: np.ndarray, margins: np.ndarray, width: int
) -> np.ndarray:
    """``margins`` are the bytes to be left at the right, for the caller to fill."""
    text = np.empty(WIDEST_CELL + len(digits) * width, np.uint8)
    ends = np.arange(WIDEST_CELL + width, len(text) + 1, width) - margins
    write_digits(text, ends, digits, int(lengths.max()))
    fields = text[WIDEST_CELL:].reshape(-1, width)
    filled = look_up(np.tri(width + 1, width, -1, np.uint8)[:, ::-1].copy(), lengths + margins)
    fields -= ord(" ")
    fields *= filled
    fields += ord(" ")
    return fields


def side_by_side(*parts: bytes | np.ndarray) -> np.ndarray:
    """A row of bytes for each row of the arrays, with the same ``bytes`` in every row."""
    count = next(len(part) for part in parts if isinstance(part, np.ndarray))
    return np.hstack(
        [
            np.broadcast_to(np.frombuffer(part, np.uint8), (count, len(part)))
            if isinstance(part, bytes)
            else part.reshape(count, -1)
            for part in parts
        ]
    )


def write_spans(
    write: Callable[[Any], object], count: int, width: int, lines: Callable[[slice], Any], what: str
) -> None:
    """Write what ``lines`` gives for spans of ``count`` rows, each of some ``width`` numbers."""
    step = rows_at_once(width)

    def encode(index: int) -> Any:
        span = slice(index * step, min((index + 1) * step, count))
        progress.report(f"Writing {what}", span.stop / count)
        return lines(span)

    run_tasks(-(-count // step), encode, write)
