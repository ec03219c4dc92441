"""The score for the private effect: what x leaves of z, times the posterior residuals.

At the true effect those residuals do not depend on z's own noise, however the links were selected.
So the score has mean zero without any sample split.
"""

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.data import Data
from spillbreak.solver.least_squares import regress
from spillbreak.solver.regression import autocorrelation_of, centred, whiten


def unexplained_z(data: Data) -> Floats:
    """The paper's e: residuals of each z on its own x, and on the sources that forward selection
    adds while a t statistic exceeds what the largest of them reaches by chance.

    It is zero where z is missing. A lag of y is its own instrument.
    """
    design = data.design
    n_periods, n_own, _ = design.z.shape
    if n_own == 0:
        return design.z
    z = centred(design.z).reshape(n_periods, -1)
    size = np.linalg.norm(z, axis=0)
    # Persistent series correlate by chance, so select on their quasi-differences.
    persistence = autocorrelation_of(z / np.where(size > 0, size, 1.0))
    white_z, white_x = whiten(z, persistence), whiten(design.x, persistence)
    level = np.sqrt(2 * np.log(2 * len(white_x.T))) * np.linalg.norm(white_x, axis=0)[:, None]
    support = np.tile(data.own.T, n_own)
    for _ in range(n_periods // 2):
        slopes = regress(white_x, support, white_z[None])[0]
        left = white_z - white_x @ slopes
        noise = np.maximum(left.std(axis=0), 1e-4 * white_z.std(axis=0))
        excess = np.abs(white_x.T @ left) / (level * noise).clip(min=1e-100)
        if not (growing := excess.max(axis=0) > 1).any():
            break
        support[excess.argmax(axis=0)[growing], growing] = True
    left = z - centred(design.x) @ slopes
    is_lag = np.arange(n_own)[:, None] >= n_own - data.panel.own_lags
    left = np.where(is_lag, design.z, left.reshape(design.z.shape))
    return left * data.gaps.has_z.transpose(2, 0, 1)


def orthogonal_step(
    effects: Floats,
    score: Floats,
    slope: Floats,
    rise: Floats | float = 0.0,
    last_priors: Floats | None = None,
) -> tuple[Floats, Floats, Floats]:
    """A Newton step on the instruments' pooled score, its standard error clustered by unit, and the
    effective number of those clusters.

    `score` is `Draw.score` for each row of `effects`, and `slope` is the mean of `Draw.slope`.
    `rise` is the derivative of a correction that the scores include. `last_priors` are the
    precisions of priors on the last coefficients, which the scores and the slopes include too.
    """
    n_own = slope.shape[2]
    # Louis's identity: not knowing which links are in flattens the score, by its covariance
    # among draws with the same effects.
    at, flat = centred(effects), centred(score).reshape(len(score), -1)
    deviations = (flat - at @ np.linalg.lstsq(at, flat)[0]).reshape(score.shape)
    missing = np.einsum("dia,dib->ab", deviations[:, :, n_own:], deviations[:, :, :n_own])
    missing /= len(score)
    missing += rise
    given = slope[:, n_own:]
    total = given.sum(axis=0)
    shares = np.linalg.pinv(total) @ given
    missing *= tuning.MOST_MISSING_INFORMATION / max(
        np.linalg.eigvals(np.linalg.pinv(total) @ missing).real.max(),
        tuning.MOST_MISSING_INFORMATION,
    )
    inverse = np.linalg.pinv(total - missing)
    steps = score[:, :, n_own:].mean(axis=0) @ inverse.T
    step = steps.sum(axis=0)
    # The jackknife: how far the estimate moves without each unit.
    moves = np.linalg.pinv(np.eye(n_own) - shares) @ (steps - shares @ step)[..., None]
    variance = (moves[..., 0] ** 2).sum(axis=0)
    if last_priors is not None:
        last = slice(-len(last_priors), None)
        # The scores curve in those coefficients, so what their step adds may be off by its size.
        added = inverse[:, last] @ np.linalg.pinv(inverse[last, last]) @ step[last]
        variance += inverse[:, last] ** 2 @ last_priors + added**2
    clusters = 1 / np.maximum((np.einsum("iaa->ia", shares) ** 2).sum(axis=0), 1 / len(shares))
    return step, np.sqrt(variance), clusters
