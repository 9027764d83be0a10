"""Lists of lists, stored as one flat array and the offsets that part it."""

from __future__ import annotations

import numpy as np

from ..runtime.workers import run_spans, run_tasks

_CHUNK = 1 << 15


def offsets_of(sizes: np.ndarray) -> np.ndarray:
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def spans(
    starts: np.ndarray, sizes: np.ndarray, backwards: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """New offsets, and the flat places of each span in turn, reversed where ``backwards``."""
    offsets = offsets_of(sizes)
    places = np.arange(offsets[-1])
    if backwards is None:
        places += np.repeat(starts - offsets[:-1], sizes)
    else:
        places *= np.repeat(np.where(backwards, -1, 1).astype(np.int8), sizes)
        shifts = np.where(backwards, starts + offsets[1:] - 1, starts - offsets[:-1])
        places += np.repeat(shifts, sizes)
    return offsets, places


def take(
    offsets: np.ndarray, rows: np.ndarray, backwards: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """As ``spans``, for some of the lists."""
    return spans(offsets[rows], offsets[rows + 1] - offsets[rows], backwards)


def lists_at(
    offsets: np.ndarray, values: np.ndarray, rows: np.ndarray, backwards: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Offsets and values of some of the lists. A chunk at a time, as their places take 8 bytes."""
    own = np.zeros(len(rows) + 1, np.int64)
    for start in range(0, len(rows), _CHUNK):
        part = rows[start : start + _CHUNK]
        ends = np.cumsum(offsets[part + 1] - offsets[part])
        own[start + 1 : start + 1 + _CHUNK] = own[start] + ends
    picked = np.empty(own[-1], values.dtype)

    def fill(span: slice) -> None:
        _, places = take(offsets, rows[span], None if backwards is None else backwards[span])
        picked[own[span.start] : own[span.stop]] = rows_at(values, places)

    run_spans(len(rows), _CHUNK, fill)
    return own, picked


def rows_at(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """``values[rows]``. ``take`` is several times faster, but would first copy a strided array."""
    if not values.flags.c_contiguous:
        return values[rows]
    if len(rows) < 4 * _CHUNK:
        return values.take(rows, axis=0)
    taken = np.empty((*rows.shape, *values.shape[1:]), values.dtype)

    def fill(span: slice) -> None:
        taken[span] = values.take(rows[span], axis=0)

    run_spans(len(rows), _CHUNK, fill)
    return taken


def copy_rows(target: np.ndarray, source: np.ndarray) -> None:
    """``target[:] = source`` for 2D arrays.

    numpy runs its inner loop along a row, which is slow for short rows; seeing each row as one
    item makes the whole copy a single loop.
    """
    size = source.itemsize
    if source.shape[1] > 1 and source.strides[1] == size and target.strides[1] == target.itemsize:
        row = np.dtype((np.void, size * source.shape[1]))
        if source.dtype == target.dtype:
            target.view(row)[:, 0] = source.view(row)[:, 0]
            return
        if not source.flags.c_contiguous:
            source = np.ascontiguousarray(source.view(row)[:, 0])[:, None].view(source.dtype)
    with np.errstate(invalid="ignore"):  # Widening a signalling NaN is no fault.
        target[:] = source


def as_slice(rows: np.ndarray) -> np.ndarray | slice:
    """Ascending rows as a slice, which needs no copy, if there is no gap between them."""
    whole = len(rows) and rows[-1] - rows[0] + 1 == len(rows)
    return slice(int(rows[0]), int(rows[-1]) + 1) if whole else rows


def stable_order(keys: np.ndarray) -> np.ndarray:
    """A stable ``argsort`` of integers from 0.

    Many keys are first dealt into buckets by their top bits, so that each sort stays in the cache.
    """
    shift = int(keys.max(initial=0)).bit_length() - min((len(keys) // _CHUNK).bit_length(), 8)
    if len(keys) <= _CHUNK or shift <= 0:
        return _radix_order(keys)
    buckets = (keys >> shift).astype(np.uint8)
    order = buckets.argsort(kind="stable")
    bounds = offsets_of(np.bincount(buckets))

    def sort(bucket: int) -> None:
        own = order[bounds[bucket] : bounds[bucket + 1]]
        own[:] = own.take(_radix_order(keys.take(own) & ((1 << shift) - 1)))

    run_tasks(len(bounds) - 1, sort)
    return order


def _radix_order(keys: np.ndarray) -> np.ndarray:
    """numpy sorts by radix only up to 16 bits."""
    order = keys.astype(np.uint16).argsort(kind="stable")
    for shift in range(16, int(keys.max(initial=0)).bit_length(), 16):
        order = order.take((keys >> shift).astype(np.uint16).take(order).argsort(kind="stable"))
    return order


def in_turn(values: np.ndarray) -> list[int]:
    """The distinct values, in the order in which they first come."""
    changes = values[np.append(True, values[1:] != values[:-1])[: len(values)]]
    return changes[np.sort(np.unique(changes, return_index=True)[1])].tolist()


def owners(offsets: np.ndarray) -> np.ndarray:
    """For each flat entry, the list that it is in."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


def following(offsets: np.ndarray) -> np.ndarray:
    """For each flat entry, the next one round its list. No list may be empty."""
    places = np.arange(1, offsets[-1] + 1)
    places[offsets[1:] - 1] = offsets[:-1]
    return places


def sums(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """The sum of each list. No list may be empty."""
    return np.add.reduceat(values, offsets[:-1], axis=0)


def join(all_offsets: list[np.ndarray]) -> np.ndarray:
    if len(all_offsets) == 1 and all_offsets[0][:1].tolist() == [0]:
        return all_offsets[0].astype(np.int64, copy=False)
    return offsets_of(np.concatenate([np.diff(offsets) for offsets in all_offsets]))


def distinct(values: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Offsets and values of the lists with each value once, ascending."""
    bits = int(values.max(initial=0)).bit_length()
    lowest = np.arange(len(offsets), dtype=np.int64) << bits
    keys = np.repeat(lowest[:-1], np.diff(offsets))
    keys |= values
    keys.sort(kind="stable")  # The fastest for keys that are nearly in order.
    keys = keys.compress(np.append(True, keys[1:] != keys[:-1])[: len(keys)])
    return keys.searchsorted(lowest), (keys & ((1 << bits) - 1)).astype(values.dtype)


def walk(following: np.ndarray, count: int) -> np.ndarray:
    """The first ``count`` stops of 0, following[0], ...; each pass doubles the stride."""
    stops = np.zeros(1, np.int64)
    while len(stops) < count:
        stops = np.concatenate([stops, following[stops]])
        following = following[following]
    return stops[:count]
