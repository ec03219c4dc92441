"""Common shocks: how many there are, and a draw of their scores.

A latent factor is an AR(1) with Student's t shocks. Time effects are one more factor, whose
loadings are known and whose scores are free.
"""

import numpy as np
from numpy.random import Generator
from scipy.linalg.lapack import dpbtrf, dtbtrs

from spillbreak.arrays import Floats
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.noise import Precision, scale_mixture, whitened


def count_factors(values: Floats) -> int:
    """The principal components of the rows that stand above the Marchenko–Pastur edge.

    Each is compared with the noise that is left once the earlier ones are out.
    """
    left = values - values.mean(axis=1, keepdims=True)
    left = left[np.abs(left).max(axis=1) > 0]
    (n_rows, n_periods), count = left.shape, 0
    while count < most_factors(n_rows, n_periods):
        left = left / np.maximum(np.linalg.norm(left, axis=1, keepdims=True), 1e-6)
        rows, periods = n_rows - count, n_periods - 1 - count
        vectors, sizes, scores = np.linalg.svd(left, full_matrices=False)
        edge = (1 + np.sqrt(rows / periods)) ** 2 * n_rows / rows
        if sizes[0] ** 2 < tuning.ABOVE_EDGE * edge:
            break
        left, count = left - sizes[0] * np.outer(vectors[:, 0], scores[0]), count + 1
    return count


def most_factors(n_units: int, n_periods: int) -> int:
    return min(n_units // tuning.UNITS_A_FACTOR, n_periods // tuning.PERIODS_A_FACTOR)


def principal_components(values: Floats, count: int) -> Floats:
    """Of the standardised rows, as count × periods, with unit variance and a fixed sign."""
    values = values - values.mean(axis=1, keepdims=True)
    values = values / np.maximum(np.linalg.norm(values, axis=1, keepdims=True), 1e-12)
    scores = np.linalg.svd(values, full_matrices=False)[2][:count]
    largest = np.take_along_axis(scores, np.abs(scores).argmax(axis=1)[:, None], axis=1)
    return scores * np.sign(largest) * np.sqrt(values.shape[1])


def factor_prior(scores: Floats, n_free: int, rng: Generator) -> Precision:
    """Draw the prior precision of each row of scores. The first `n_free` have next to none."""
    lagged = scores[:, :-1]
    roots = (lagged * scores[:, 1:]).sum(axis=1) / ((lagged**2).sum(axis=1) + 1)
    roots = roots.clip(-tuning.MOST_PERSISTENT, tuning.MOST_PERSISTENT)
    roots[:n_free], weights = 0.0, np.full(scores.shape, 1e-12)
    if len(scores) > n_free:
        shock = 1 - roots[n_free:, None] ** 2
        squares = whitened(scores, roots)[n_free:] ** 2 / shock
        weights[n_free:] = 1 / (shock * scale_mixture(squares, np.array(1), rng)[0])
    return Precision(weights, roots)


def draw_scores(
    errors: Floats, loadings: Floats, noise: Precision, prior: Precision, rng: Generator
) -> Floats:
    """Given `errors` (units × periods) that still hold the factors. Their precision is banded."""
    n_factors, n_periods = prior.main.shape
    outer = (loadings[:, :, None] * loadings[:, None, :]).reshape(len(loadings), -1)
    # Each period's rows of the precision matrix: its own block, the next period's, and zeros.
    blocks = np.zeros((n_periods, n_factors, 3 * n_factors))
    blocks[:, :, :n_factors] = (noise.main.T @ outer).reshape(n_periods, n_factors, -1)
    blocks[:, :, n_factors:-n_factors] = (noise.beside.T @ outer).reshape(n_periods, n_factors, -1)
    factors = np.arange(n_factors)
    blocks[:, factors, factors] += prior.main.T
    blocks[:, factors, factors + n_factors] += prior.beside.T
    bands = blocks[:, factors[:, None], factors[:, None] + np.arange(2 * n_factors)]
    root, _ = dpbtrf(bands.reshape(-1, 2 * n_factors).T, lower=1)
    pull, _ = dtbtrs(root, (noise.times(errors).T @ loadings).ravel(), uplo="L")
    scores, _ = dtbtrs(root, pull + rng.standard_normal(len(pull)), uplo="L", trans="T")
    return scores.reshape(n_periods, n_factors).T
