"""The correlations of the units' errors, and draws of them.

A sample correlation's square overstates the true one by about 1 / periods, and a receiver's
variance shares add up one such square for every other unit. With 25 units and 100 periods, chance
alone would give a spillover index near 20%. So the draws come from a prior that is learnt from all
pairs, a mixture of normals around zero (Stephens, 2017). It keeps a clear correlation whole.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.special import softmax

from spillbreak.arrays import Floats
from spillbreak.panel.moments import deviations

_EM_STEPS, _STEPS_A_DRAW = 200, 5


def correlations(errors: Floats, weights: Floats | None = None) -> Floats:
    """Of periods × units, with NaN in their gaps. Each pair uses the periods that both have."""
    values, seen = deviations(errors), np.isfinite(errors)
    weighted = values.T if weights is None else values.T * weights
    squares = (weighted * values.T) @ seen
    found = weighted @ values / np.sqrt(squares * squares.T).clip(min=1e-300)
    np.fill_diagonal(found, 1)
    return found


def correlation_draws(errors: Floats, count: int, rng: Generator) -> NDArray[np.float32]:
    """Draws × units × units. Their noise is that of the Bayesian bootstrap over periods, which
    allows for heavy tails and moves the pairs together as a common shock does."""
    pairs, seen = np.triu_indices(errors.shape[1], 1), np.isfinite(errors).astype(float)

    def fisher(weights: Floats | None = None) -> Floats:
        return np.arctanh(correlations(errors, weights)[pairs].clip(-0.999999, 0.999999))

    estimate = fisher()
    noise = np.array([fisher(rng.exponential(size=len(errors))) for _ in range(count)])
    noise -= noise.mean(axis=0)
    drawn_error = noise.std(axis=0).clip(min=1e-12)
    error = np.maximum(drawn_error, ((seen.T @ seen)[pairs] - 3).clip(min=1) ** -0.5)
    shares = _shares_kept(estimate / error, rng)
    found = np.tile(np.eye(errors.shape[1], dtype=np.float32), (count, 1, 1))
    for matrix, each, kept in zip(found, noise * error / drawn_error, shares, strict=False):
        matrix[pairs] = matrix.T[pairs] = np.tanh(kept * estimate + np.sqrt(kept) * each)
    return found


def _shares_kept(scores: Floats, rng: Generator) -> Iterator[Floats]:
    """Gibbs draws of the share of each z score that is no noise, under the mixture's prior."""
    count = int(np.log2(np.abs(scores).max(initial=1))) + 2
    variances = np.r_[0, 4.0 ** np.arange(count)]
    fits = softmax(-(scores[:, None] ** 2 / (1 + variances) + np.log1p(variances)) / 2, axis=1)
    # The weights' prior is worth one pair with no correlation, and one pair with some.
    prior = weights = np.r_[1, np.full(count, 1 / count)]
    for _ in range(_EM_STEPS):  # The chain starts at the mode, which it would be slow to reach.
        weights = weights * (fits.T @ (1 / (fits @ weights))) + prior
    while True:
        for _ in range(_STEPS_A_DRAW):
            sums = (fits * weights).cumsum(axis=1)
            picked = (sums < rng.random((len(sums), 1)) * sums[:, -1:]).sum(axis=1)
            weights = rng.gamma(prior + np.bincount(picked, minlength=len(prior))) + 1e-100
        yield (variances / (1 + variances))[picked]
