"""HDF5 itself judges the chunks that we pack and unpack."""

import h5py
import numpy as np
import pytest

from meshio_gmf.formats.exchange.containers.chunks import read_whole, write_compressed

PACKED = {"shuffle": True, "compression": "gzip"}


def numbers(shape, dtype):
    return (np.random.default_rng(0).random(shape) * 1e6).astype(dtype)


@pytest.mark.parametrize("shape", [(700_001,), (200_003, 3), (5,)])
@pytest.mark.parametrize("dtype", ["<i4", ">i8", "<f8"])
def test_the_library_reads_our_chunks(tmp_path, shape, dtype):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        write_compressed(file, "a", numbers(shape, dtype), 1, "a")
    with h5py.File(tmp_path / "a.h5") as file:
        assert np.array_equal(file["a"][()], numbers(shape, dtype))


@pytest.mark.parametrize("dtype", ["<i4", ">f8"])
@pytest.mark.parametrize(
    "storage",
    [
        {},
        {"chunks": (7001, 3), **PACKED},
        {"chunks": (7001, 2), **PACKED},
        {"chunks": (7001, 3), "compression": "gzip"},
        {"chunks": (7001, 3), "fletcher32": True, **PACKED},
    ],
)
def test_we_read_the_chunks_of_the_library(tmp_path, storage, dtype):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("a", data=numbers((100_000, 3), dtype), **storage)
    with h5py.File(tmp_path / "a.h5") as file:
        assert np.array_equal(read_whole(file["a"], "a"), numbers((100_000, 3), dtype))


def test_missing_and_damaged_chunks(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        dataset = file.create_dataset("a", (200_000,), "f8", chunks=(1000,), fillvalue=7, **PACKED)
        dataset[:1000] = 1
        assert read_whole(dataset, "a").tolist() == [1] * 1000 + [7] * 199_000
        dataset[:] = 2
        file.flush()
        dataset.id.write_direct_chunk((5000,), dataset.id.read_direct_chunk((5000,))[1][:-3])
    with h5py.File(tmp_path / "a.h5") as file, pytest.raises(OSError, match="filter"):
        read_whole(file["a"], "a")
