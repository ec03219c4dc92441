"""Hub or factor: a search between two accounts that single links cannot move between.

Adding c·x to the factors and taking loadings·c from the source's links leaves the fit as it is.
Only the priors tell the two apart: the links' prior favours the sparse account, and the factors'
favours the one in which they move least.
"""

import numpy as np
from scipy.special import expit, logsumexp

from spillbreak.arrays import Floats
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.noise import Precision
from spillbreak.solver.subsets import Slab

DENSITIES = expit(np.linspace(-6, 3, 7))[:, None]


def best_exchange(
    x: Floats,
    links: Floats,
    errors: Floats,
    scores: Floats,
    loadings: Floats,
    noise: Precision,
    prior: Precision,
    slab: Slab,
) -> tuple[int, Floats, Floats] | None:
    """The column that gains most by an exchange, what the factors take of it, and its new links.

    Each column's links are integrated out. Two exchanges are tried: the factors take all of the
    source that they can, or give all of it back.
    """
    information = noise.squares(x).T + 1e-9
    alone = links.T + (noise.times(errors) @ x).T / information
    curvature, slope = prior.squares(x).T + 1e-30, (prior.times(scores) @ x).T
    weighted = information[:, :, None] * loadings
    matrix = loadings.T @ weighted + curvature[:, :, None] * np.eye(len(scores))
    taken = np.linalg.solve(matrix, ((alone[:, None] @ weighted)[:, 0] - slope)[..., None])[..., 0]
    shifts = np.stack([np.zeros_like(taken), taken, -slope / curvature])

    left = alone - shifts @ loadings.T
    ridge, mean, positive = slab.ridge.T, slab.mean.T, slab.positive.T
    precision = information + ridge
    with np.errstate(divide="ignore"):
        up, down = (
            np.log(chance) - (left - sign * mean) ** 2 * information * ridge / precision / 2
            for sign, chance in ((1, positive), (-1, 1 - positive))
        )
    linked = np.logaddexp(up, down) + np.log(ridge / precision) / 2
    linked = np.where(np.isfinite(slab.log_odds.T), linked, -np.inf)
    unlinked = -information * left**2 / 2
    top = np.maximum(linked, unlinked)
    odds = np.exp(linked - top)[:, :, None], np.exp(unlinked - top)[:, :, None]
    by_density = np.log(DENSITIES * odds[0] + (1 - DENSITIES) * odds[1]).sum(axis=3)
    evidence = logsumexp(by_density, axis=2) + top.sum(axis=2)
    evidence -= (shifts * (slope + curvature * shifts / 2)).sum(axis=2)

    gains = evidence - evidence[0]
    way, column = np.unravel_index(gains.argmax(), gains.shape)
    if gains[way, column] < tuning.EXCHANGE_GAIN:
        return None
    density = DENSITIES[by_density[way, column].argmax()]
    kept = density * odds[0][way, column, 0] > (1 - density) * odds[1][way, column, 0]
    kept &= (positive[column] < 1) | (left[way, column] > 0)
    return int(column), shifts[way, column], np.where(kept, left[way, column], 0.0)
