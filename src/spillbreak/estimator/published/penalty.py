"""The Lasso's penalty on each source in each regime, on the scale of half the squared errors."""

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.values import Breaks, regimes
from spillbreak.solver.lasso import fit_lasso
from spillbreak.solver.least_squares import fit_least_squares
from spillbreak.solver.regression import Regression, Solution, centred

EXCLUDED = 1e100
"""A penalty that keeps a column out."""


def penalties(design: Design, edges: Ints) -> Floats:
    """One row of penalties for each row of `edges`, which lists the bounds of the regimes."""
    settings, n_periods = design.settings, design.n_periods
    starts, stops = edges[:, :-1], edges[:, 1:]

    def regime_sums(values: Floats) -> Floats:
        running = np.concatenate([np.zeros((1, values.shape[1])), values.cumsum(axis=0)])
        return running[stops] - running[starts]

    squares = regime_sums(design.x**2)
    if settings.weights == "norm":
        weights = np.sqrt(np.maximum(squares - regime_sums(design.x) ** 2 / n_periods, 0.0))
    elif settings.weights == "equal":
        weights = np.sqrt(n_periods) * _typical_size(design) * np.ones_like(squares)
    else:
        rms = np.sqrt(squares / (stops - starts)[..., None])
        weights = np.sqrt(n_periods) * _typical_size(design) ** 2 / np.where(rms > 0, rms, 1.0)
    level = design.level * settings.penalty * design.noise
    # A column of zeros must stay out, whatever rounding leaves in its moments.
    present = (squares > 0) & (weights > 0)
    return np.where(present, level * weights, EXCLUDED).reshape(len(edges), -1)


def _typical_size(design: Design) -> Floats:
    """The geometric mean over units of each covariate's root mean square, for each source."""
    rms = np.sqrt((design.x**2).mean(axis=0)).reshape(design.n_units, -1)
    present = np.maximum((rms > 0).sum(axis=0), 1)
    return np.tile(np.exp(np.log(np.where(rms > 0, rms, 1.0)).sum(axis=0) / present), len(rms))


def spillover_edges(design: Design, breaks: Breaks) -> Ints:
    spans = regimes(breaks, design.n_periods, of="spillover")
    return np.array([0, *(span.stop for span in spans)])


def penalty_at(design: Design, breaks: Breaks) -> Floats:
    return penalties(design, spillover_edges(design, breaks)[None])[0]


def lasso_at(
    design: Design, breaks: Breaks, unit_effects: bool = False, start: Solution | None = None
) -> Solution:
    """The penalised fit with the dates fixed."""
    regression, penalty = whitened_lasso(design, breaks, unit_effects)
    return fit_lasso(regression, penalty, design.settings.nonnegative, start)


def whitened_lasso(design: Design, breaks: Breaks, unit_effects: bool) -> tuple[Regression, Floats]:
    """The regression without its errors' autocorrelation, and the penalty that goes with it."""
    regression = design.regression(breaks, unit_effects)
    penalty = penalty_at(design, breaks)
    if design.autocorrelation:
        # Whitening changes each column's norm, and the spread of its score with it.
        before = np.linalg.norm(centred(regression.x), axis=0)
        regression = regression.whitened(design.autocorrelation)
        after = np.linalg.norm(regression.x, axis=0)
        penalty *= np.divide(after, before, out=np.ones_like(after), where=before > 0)
    return regression, penalty


def least_squares_at(
    design: Design, breaks: Breaks, lasso: Solution, unit_effects: bool = False
) -> Solution:
    """Least squares on the sources that a Lasso fit selected."""
    regression = design.regression(breaks, unit_effects).whitened(design.autocorrelation)
    return fit_least_squares(regression, lasso.coef != 0)
