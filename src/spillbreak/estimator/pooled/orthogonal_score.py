"""The score for the private effect: what x leaves of z, times the posterior residuals.

At the true effect those residuals do not depend on z's own noise, however the links were selected.
So the score has mean zero without any sample split.
"""

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.data import Data
from spillbreak.solver.lasso import fit_lasso
from spillbreak.solver.least_squares import regress
from spillbreak.solver.regression import Regression, autocorrelation_of, centred, whiten


def unexplained_z(data: Data) -> Floats:
    """The paper's e: post-Lasso residuals of each z on the sources, own x always among them.

    It is zero where z is missing. A lag of y is its own instrument.
    """
    design = data.design
    n_periods, n_own, _ = design.z.shape
    if n_own == 0:
        return design.z
    z = centred(design.z).reshape(n_periods, -1)
    size = np.linalg.norm(z, axis=0)
    n_sources = design.x.shape[1]
    own = np.tile(data.own.T, n_own)
    # Persistent series correlate by chance, so select on their quasi-differences.
    persistence = autocorrelation_of(z / np.where(size > 0, size, 1.0))
    white = Regression(whiten(z, persistence), whiten(design.x, persistence), z[:, None][:, :0])
    level = np.sqrt(2 * np.log(2 * n_sources)) * np.linalg.norm(white.x, axis=0)[:, None]
    support = own
    for _ in range(2):
        left = white.y - white.x @ regress(white.x, support, white.y[None])[0]
        penalty = level * np.maximum(left.std(axis=0), 1e-4 * white.y.std(axis=0))
        penalty = np.where(penalty > 0, penalty * np.where(own, 1e-3, 1.0), 1e100)
        support = own | (fit_lasso(white, penalty).coef != 0)
    left = z - centred(design.x) @ regress(white.x, support, white.y[None])[0]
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
    """A Newton step on the instruments' pooled score, its error clustered by unit, and the
    effective number of those clusters.

    `score` has a draw for each row of `effects`, and `slope` is a mean.
    `rise` is the derivative of a correction that the scores hold. `last_priors` are the precisions
    of priors on the last coefficients, which they and the slopes hold too.
    """
    n_own = slope.shape[2]
    # Louis's identity: not knowing which links are in flattens the score, by its covariance
    # among draws with the same effects.
    at, deviations = centred(effects), centred(score).reshape(len(score), -1)
    deviations = (deviations - at @ np.linalg.lstsq(at, deviations)[0]).reshape(score.shape)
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
