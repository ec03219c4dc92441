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
    """The penalty of every column, in a row for each row of `edges`, which bound the regimes.

    It is the level times the noise, times the column's weight (the paper's φ).
    """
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
    """For each source, the geometric mean over units of its covariate's root mean square."""
    rms = np.sqrt((design.x**2).sum(axis=0) / design.n_periods).reshape(design.n_units, -1)
    present = rms > 0
    logs = np.log(np.where(present, rms, 1.0)).sum(axis=0) / np.maximum(present.sum(axis=0), 1)
    return np.exp(logs)[None].repeat(len(rms), axis=0).ravel()


def spillover_edges(design: Design, breaks: Breaks) -> Ints:
    """The bounds of the spans that have one network each: 0, the breaks, and the last period."""
    spans = regimes(breaks, design.n_periods, of="spillover")
    return np.array([0, *(span.stop for span in spans)])


def penalty_at(design: Design, breaks: Breaks) -> Floats:
    """The penalty of every column, with the dates fixed."""
    return penalties(design, spillover_edges(design, breaks)[None])[0]


def lasso_at(
    design: Design, breaks: Breaks, unit_effects: bool = False, start: Solution | None = None
) -> Solution:
    """The Lasso with the dates fixed. `start` is a nearby solution, which only saves time."""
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
