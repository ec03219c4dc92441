"""The parts of `pooled`'s model of the errors, against dense algebra and planted truths."""

from types import SimpleNamespace

import numpy as np
import pytest
from planted import autoregressive
from scipy.linalg import block_diag
from stages import layout_of

from spillbreak.estimator.pooled.components import count_factors
from spillbreak.estimator.pooled.factors import Regressors, draw_scores
from spillbreak.estimator.pooled.model import State
from spillbreak.estimator.pooled.noise import Mixture, Precision
from spillbreak.simulation.planting import panel_of


@pytest.mark.parametrize("n_others", [0, 2])
def test_scores_and_shared_coefficients_are_drawn_from_the_dense_posterior(n_others):
    rng, (n_units, n_periods, count) = np.random.default_rng(0), (5, 6, 2)
    errors, loadings = rng.normal(size=(n_units, n_periods)), rng.normal(size=(n_units, count))
    others = Regressors(rng.normal(size=(n_others, *errors.shape)), *rng.random((2, n_others)))
    noise, prior = (
        Precision(rng.uniform(0.5, 2, (rows, n_periods)), rng.uniform(-0.7, 0.7, rows))
        for rows in (n_units, count)
    )

    def matrix(precision):
        basis = np.eye(precision.main.size)
        return precision.times(basis.reshape(len(basis), -1, n_periods)).reshape(basis.shape)

    def drawn(normals):
        parts = iter(np.split(normals.copy(), [n_others]))
        given = SimpleNamespace(standard_normal=lambda _: next(parts))
        scores, change = draw_scores(errors, loadings, noise, prior, others, given)
        return np.append(change, scores)

    series = others.series.reshape(n_others, errors.size)
    x = np.vstack([series, np.kron(loadings.T, np.eye(n_periods))])
    ridge = block_diag(np.diag(others.ridge), matrix(prior))
    covariance = np.linalg.inv(x @ matrix(noise) @ x.T + ridge)
    pull = x @ matrix(noise) @ errors.ravel() - np.pad(others.drag, (0, count * n_periods))
    mean = drawn(np.zeros(len(x)))
    root = np.array([drawn(each) - mean for each in np.eye(len(x))])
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
    assert Mixture.drawn(rng.standard_t(freedom, (50, 100)) ** 2, 1, rng).freedom in found


def test_each_units_noise_and_autocorrelation_are_learnt():
    roots, sizes = np.repeat([0.0, 0.6], 5), np.geomspace(0.1, 1, 10)
    errors = np.array([autoregressive(400, root, seed) for seed, root in enumerate(roots)])
    errors *= sizes[:, None]
    layout, rng = layout_of(panel_of(errors.T, errors.T)), np.random.default_rng(0)
    state, drawn = State.start(layout, 0.1), []
    noise = state.noise
    for _ in range(2000):
        fit = noise.sigma_terms(layout, noise.precision(layout), errors, 0 * errors)
        state.sizes.update(layout, state.states, state.distinct, noise.sigma, fit, rng)
        noise.update_autocorrelation(layout, errors, noise.precision(layout).weights, rng)
        noise.update_mixtures(layout, errors, noise.variance(), rng)
        drawn.append(noise.autocorrelation)
    np.testing.assert_allclose(np.mean(drawn[10:], axis=0), roots, atol=0.15)
    np.testing.assert_allclose(np.sqrt(noise.variance().mean(axis=1)), sizes, rtol=0.2)
