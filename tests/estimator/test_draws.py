"""The sampler's building blocks, against dense algebra and quadrature."""

import numba
import numpy as np
from scipy.special import softmax
from scipy.stats import norm

from spillbreak.estimator.pooled.draws import Hierarchy, draw_normal, update_hierarchy
from spillbreak.solver.compiled import helper


def test_normal_draws_have_the_mean_and_covariance_of_their_precision():
    rng = np.random.default_rng(0)
    precision, pull = np.cov(rng.normal(size=(3, 8))), rng.normal(size=3)
    drawn = np.eye(4, 3, k=-1)
    draw_normal(np.tile(precision, (4, 1, 1)), np.tile(pull, (4, 1)), drawn)
    mean, root = drawn[0], drawn[1:] - drawn[0]
    np.testing.assert_allclose(mean, np.linalg.solve(precision, pull))
    np.testing.assert_allclose(root.T @ root, np.linalg.inv(precision))


@helper
def normal_likelihood(data, k, value):
    seen, information = data
    return -information[k] * (value - seen[k]) ** 2 / 2


@numba.njit
def update(level, seen, information, rng):
    update_hierarchy(level, normal_likelihood, (seen, information), information, rng)


def test_a_hierarchy_reaches_the_posterior_that_quadrature_gives():
    """Each row is a chain of its own. Half of them have clear data, and half faint data."""
    rng, (centre, width, usual), copies = np.random.default_rng(0), (0.5, 1.5, 0.4), 20_000
    seen = np.array([[-1.0, 0.2, 2.0], [3.0, -1.0, 0.0]])
    errors = np.array([[0.2, 0.3, 0.5], [2.0, 1.0, 3.0]])
    level = Hierarchy.at(np.zeros((2 * copies, 3)), centre, width, usual)
    for _ in range(80):
        update(level, *(np.tile(each.ravel(), copies) for each in (seen, errors**-2)), rng)
    drawn = np.column_stack([level.means, np.log(level.spreads), level.values])

    mean, log_spread = np.mgrid[-7:8:0.05, -7:5:0.05].reshape(2, -1, 1)
    prior = norm.logpdf(mean, centre, width) + norm.logpdf(log_spread, np.log(usual))
    for row, (y, error) in enumerate(zip(seen, errors, strict=True)):
        total = np.hypot(np.exp(log_spread), error)
        weights = softmax(prior[:, 0] + norm.logpdf(y, mean, total).sum(axis=1))
        trust = 1 - (error / total) ** 2
        given = np.hstack([mean, log_spread, mean + trust * (y - mean)])
        variance = (
            weights @ (given - weights @ given) ** 2 + np.r_[0, 0, weights @ trust * error**2]
        )
        gap = (drawn[row::2].mean(axis=0) - weights @ given) / np.sqrt(variance / copies)
        assert np.abs(gap).max() < 4
        np.testing.assert_allclose(drawn[row::2].var(axis=0), variance, rtol=0.05)
