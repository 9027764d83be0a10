"""Compressed HDF5 arrays. The library's own filters run on one thread, so chunks are packed here.

A chunk is some whole rows. It is shuffled, so that the first bytes of all values come first, and
then deflated.
"""

from __future__ import annotations

import zlib
from typing import Any

import numpy as np

from ....runtime import progress
from ....runtime.workers import run_spans, run_tasks

_CHUNK_BYTES = 1 << 19
# As HDF5 numbers its filters.
_SHUFFLE_AND_DEFLATE = [2, 1]


def write_compressed(group: Any, name: str, values: np.ndarray, level: int, what: str) -> None:
    step = min(max(_CHUNK_BYTES // values[:1].nbytes, 1), len(values))
    shape = (step, *values.shape[1:])
    filters = {"shuffle": True, "compression": "gzip", "compression_opts": level}
    dataset = group.create_dataset(name, values.shape, values.dtype, chunks=shape, **filters)

    def pack(index: int) -> tuple[tuple[int, ...], bytes]:
        part, chunk = values[index * step : (index + 1) * step], np.zeros(shape, values.dtype)
        progress.advance((index * step + len(part)) / len(values))
        chunk[: len(part)] = part
        planes = chunk.view(np.uint8).reshape(-1, values.itemsize).T
        return _corner(index * step, values), zlib.compress(planes.tobytes(), level)

    with progress.step(f"Writing {what}"):
        run_tasks(-(-len(values) // step), pack, lambda each: dataset.id.write_direct_chunk(*each))


def read_whole(dataset: Any, what: str) -> np.ndarray:
    """An array that is stored in another way, or is damaged, is left to the library."""
    if not _has_plain_chunks(dataset):
        return np.asarray(dataset[()])
    values = np.empty(dataset.shape, dataset.dtype)
    size = dataset.chunks[0] * values[:1].nbytes

    def unpack(span: slice) -> bool:
        progress.advance(span.stop / len(values))
        skipped_filters, packed = dataset.id.read_direct_chunk(_corner(span.start, values))
        inflater = zlib.decompressobj()
        try:
            shuffled = inflater.decompress(packed, size + 1)
        except zlib.error:
            return False
        if skipped_filters or len(shuffled) != size or not inflater.eof:
            return False
        target = values[span].view(np.uint8).reshape(-1, values.itemsize)
        planes = np.frombuffer(shuffled, np.uint8).reshape(values.itemsize, -1)
        for place, plane in enumerate(planes):
            target[:, place] = plane[: len(target)]
        return True

    with progress.step(f"Reading {what}"):
        is_whole = all(run_spans(len(values), dataset.chunks[0], unpack))
    return values if is_whole else np.asarray(dataset[()])


def _corner(row: int, values: np.ndarray) -> tuple[int, ...]:
    return (row, *[0] * (values.ndim - 1))


def _has_plain_chunks(dataset: Any) -> bool:
    """Whether it is long, and all there, in chunks as they are written here."""
    from h5py import h5t

    if (
        dataset.dtype.kind not in "iuf"
        or (dataset.size or 0) * dataset.dtype.itemsize < _CHUNK_BYTES
    ):
        return False
    stored = dataset.id.get_create_plist()
    return (
        [stored.get_filter(at)[0] for at in range(stored.get_nfilters())] == _SHUFFLE_AND_DEFLATE
        and dataset.id.get_type() == h5t.py_create(dataset.dtype)
        and dataset.chunks[1:] == dataset.shape[1:]
        and dataset.id.get_num_chunks() == -(-len(dataset) // dataset.chunks[0])
    )
