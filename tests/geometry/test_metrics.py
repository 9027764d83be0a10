import numpy as np
import pytest

from meshio_gmf.geometry import metrics

ORDER = {2: ([0, 1, 0], [0, 1, 1]), 3: ([0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2])}


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_metric_gives_back_the_sizes_that_it_was_made_from(dimension):
    random = np.random.default_rng(0)
    axes = np.linalg.qr(random.normal(size=(50, dimension, dimension)))[0]
    sizes = np.sort(10 ** random.uniform(-3, 0, (50, dimension)))

    def tensors(eigenvalues):
        full = axes * eigenvalues[:, None] @ axes.transpose(0, 2, 1)
        return full[(slice(None), *ORDER[dimension])]

    values = tensors(sizes**-2)
    np.testing.assert_allclose(metrics.sizes(values), sizes, rtol=1e-8)
    np.testing.assert_allclose(metrics.inverse_root(values), tensors(sizes), atol=1e-9)
    np.testing.assert_allclose(metrics.densities(values), 1 / sizes.prod(axis=1), rtol=1e-8)
    np.testing.assert_allclose(metrics.lengths(values, axes[:, :, 0] * sizes[:, :1]), 1)
    signs = random.choice([1, 1, -1], sizes.shape)
    assert metrics.is_definite(tensors(signs * sizes**-2)).tolist() == (signs > 0).all(1).tolist()


def test_what_is_no_metric_gives_nan():
    values = np.array(
        [[4, 1, 0], [np.nan, 1, 0], [np.inf, 1, 0], [1, 1, 1], [-1, -1, 0], [0, 0, 0]]
    )
    for function in (metrics.sizes, metrics.inverse_root, metrics.densities):
        found = function(values)
        assert np.isfinite(found[0]).all() and np.isnan(found[1:]).all()
        assert len(function(values[:0])) == 0
