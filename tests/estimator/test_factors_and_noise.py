"""The parts of `pooled`'s model of the errors, against dense algebra and planted truths."""

from types import SimpleNamespace

import numpy as np
import pytest
from planted import autoregressive

from spillbreak.estimator.pooled.factors import count_factors, draw_scores
from spillbreak.estimator.pooled.noise import Noise, Precision, scale_mixture


def test_scores_are_drawn_from_the_dense_posterior():
    rng, (n_units, n_periods, count) = np.random.default_rng(0), (5, 6, 2)
    errors, loadings = rng.normal(size=(n_units, n_periods)), rng.normal(size=(n_units, count))
    noise, prior = (
        Precision(rng.uniform(0.5, 2, (rows, n_periods)), rng.uniform(-0.7, 0.7, rows))
        for rows in (n_units, count)
    )

    def matrices(precision):
        return precision.times(np.eye(n_periods)[:, None]).transpose(1, 0, 2)

    def drawn(normals):
        given = SimpleNamespace(standard_normal=lambda _: normals)
        return draw_scores(errors, loadings, noise, prior, given).ravel()

    pairs = zip([*loadings, *np.eye(count)], [*matrices(noise), *matrices(prior)], strict=True)
    covariance = np.linalg.inv(sum(np.kron(np.outer(row, row), each) for row, each in pairs))
    pull = np.einsum("ik,its,is->kt", loadings, matrices(noise), errors).ravel()
    mean = drawn(np.zeros(count * n_periods))
    root = np.array([drawn(each) - mean for each in np.eye(count * n_periods)])
    np.testing.assert_allclose(mean, covariance @ pull)
    np.testing.assert_allclose(root.T @ root, covariance, atol=1e-12)


@pytest.mark.parametrize("count", [0, 1, 3])
@pytest.mark.parametrize("shape", [(24, 38), (60, 30), (12, 200)])
def test_factors_are_counted(count, shape):
    def counted(rng):
        common = rng.normal(size=(shape[0], count)) @ rng.normal(size=(count, shape[1]))
        return count_factors((common + rng.normal(size=shape)) * rng.uniform(1, 9, (shape[0], 1)))

    assert sum(counted(np.random.default_rng(seed)) == count for seed in range(20)) >= 18


@pytest.mark.parametrize(("freedom", "found"), [(3, {3}), (1e6, {40, 1000})])
def test_the_degrees_of_freedom_are_learnt(freedom, found):
    rng = np.random.default_rng(0)
    assert scale_mixture(rng.standard_t(freedom, (50, 100)) ** 2, np.array(1), rng)[1] in found


def test_each_units_noise_and_autocorrelation_are_learnt():
    roots, sizes = np.repeat([0.0, 0.6], 5), np.geomspace(0.1, 1, 10)
    errors = np.array([autoregressive(400, root, seed) for seed, root in enumerate(roots)])
    errors *= sizes[:, None]
    noise = Noise(errors, np.zeros_like(errors), np.isfinite(errors), autocorrelated=True)
    rng = np.random.default_rng(0)
    drawn = []
    for _ in range(40):
        noise.update(errors, np.ones(10), 2.0, rng)
        drawn.append(noise.autocorrelation)
    np.testing.assert_allclose(np.mean(drawn[10:], axis=0), roots, atol=0.15)
    np.testing.assert_allclose(np.sqrt(noise.variance.mean(axis=1)), sizes, rtol=0.2)
