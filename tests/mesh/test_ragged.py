import numpy as np
import pytest

from meshio_gmf.mesh import ragged


@pytest.mark.parametrize(
    ("limit", "dtype"), [(1, np.int32), (2**16 + 1, np.int32), (2**31, np.int32), (2**40, np.int64)]
)
@pytest.mark.parametrize("chunk", [3, 300, 3000])
def test_the_order_by_radix_is_the_stable_one(monkeypatch, limit, dtype, chunk):
    monkeypatch.setattr(ragged, "_CHUNK", chunk)
    random = np.random.default_rng(0)
    keys = random.choice([limit - 1, *random.integers(0, limit, 300)], 2000).astype(dtype)
    assert ragged.stable_order(keys).tolist() == sorted(range(2000), key=keys.__getitem__)


@pytest.mark.parametrize("count", [0, 100])
def test_lists_are_picked_across_chunks(monkeypatch, count):
    monkeypatch.setattr(ragged, "_CHUNK", 7)
    random = np.random.default_rng(0)
    lists = [random.integers(0, 99, size).tolist() for size in random.integers(1, 6, 40)]
    rows, backwards = random.integers(0, 40, count), random.random(count) < 0.5
    offsets = ragged.offsets_of(np.array([len(each) for each in lists]))
    offsets, values = ragged.lists_at(offsets, np.concatenate(lists), rows, backwards)
    assert [values[start:stop].tolist() for start, stop in zip(offsets, offsets[1:])] == [
        lists[row][:: -1 if back else 1] for row, back in zip(rows, backwards)
    ]


@pytest.mark.parametrize("shape", [(100,), (100, 4)])
def test_rows_are_picked_across_chunks(monkeypatch, shape):
    monkeypatch.setattr(ragged, "_CHUNK", 7)
    random = np.random.default_rng(0)
    values, rows = random.random((40, 3)), random.integers(-40, 40, shape)
    assert np.array_equal(ragged.rows_at(values, rows), values[rows])


@pytest.mark.parametrize("lists", [[], [[0, 0]], [[7, 2, 7, 0], [], [2**31 - 1, 8, 8], [3]]])
def test_each_list_keeps_its_values_once(lists):
    offsets = ragged.offsets_of(np.array([len(each) for each in lists], int))
    offsets, values = ragged.distinct(
        np.array([v for each in lists for v in each], np.int32), offsets
    )
    found = [values[start:stop].tolist() for start, stop in zip(offsets, offsets[1:])]
    assert found == [sorted(set(each)) for each in lists]
