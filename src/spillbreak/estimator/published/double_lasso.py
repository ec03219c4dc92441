"""Out-of-fold residuals of y and z after the double Lasso: the paper's steps 3 and 4."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.estimator.core.design import split
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.published.penalty import EXCLUDED
from spillbreak.estimator.published.standardised import standardised_penalty
from spillbreak.progress import tick
from spillbreak.solver.lasso import fit_lasso
from spillbreak.solver.least_squares import regress
from spillbreak.solver.regression import Regression, Solution, centred

PLUG_IN_LEVEL = 0.8
"""The constant of Belloni, Chernozhukov and Hansen's plug-in penalty. Theirs is above 1, and ours
was fixed on the paper's simulations."""
LOADING_ROUNDS = 2
"""How often the plug-in Lasso is fitted. Each fit's residuals give the next one its loadings."""
SPARE_PERIODS = {"adaptive": 3, "standardised": 1}
"""By `selection`, how many more training periods than selected sources a regime must have.

Least squares needs one, for the intercept. The paper sets no other limit, so the standardised
selection, which aims at its results, sets none either.
"""


def deal_folds(spans: list[slice], settings: Settings) -> Ints:
    """Each period's fold. Every regime is dealt out evenly."""
    lengths = [span.stop - span.start for span in spans]
    n_folds = min(settings.folds, max(lengths))
    if settings.split == "alternating":
        return np.concatenate([np.arange(length) % n_folds for length in lengths])
    return np.concatenate([np.arange(length) * n_folds // length for length in lengths])


def cross_fitted_residuals(
    targets: Floats, x: Floats, spans: list[slice], folds: Ints, settings: Settings
) -> Floats:
    """`targets` (y and each z × periods × units) less their fit from the other folds.

    A unit's fit is least squares on every source that the Lasso selects for any of its targets.
    """
    columns, spare = split(x, spans), SPARE_PERIODS[settings.selection]
    residuals = np.empty_like(targets)
    for fold in np.unique(folds):
        tick()
        train = folds != fold
        room = np.array([max(train[span].sum() - spare, 0) for span in spans])
        known, seen = columns[train], targets[:, train]
        strength = _selection_strength(known, seen, room, settings)
        coef = regress(known, _strongest(strength.max(axis=0), room), seen)
        fitted = seen.mean(axis=1, keepdims=True) + (columns[~train] - known.mean(axis=0)) @ coef
        residuals[:, ~train] = targets[:, ~train] - fitted
    return residuals


def _selection_strength(x: Floats, targets: Floats, room: Ints, settings: Settings) -> Floats:
    """The size of each standardised Lasso coefficient, as targets × columns × units."""
    y = np.concatenate(targets, axis=1)
    regression = Regression(y, x, np.empty((len(y), 0, y.shape[1])))
    if settings.standardised:
        penalty = standardised_penalty(regression, settings.selection_level)
        strength = _strength(regression, fit_lasso(regression, penalty))
    else:
        strength = _plug_in_strength(regression, room, settings)
    return strength.reshape(x.shape[1], len(targets), -1).transpose(1, 0, 2)


def _strength(regression: Regression, lasso: Solution) -> Floats:
    """Each coefficient's size, with source and outcome in their standard deviations."""
    sources, size = regression.x.std(axis=0), regression.y.std(axis=0)
    return np.abs(lasso.coef) * sources[:, None] / np.where(size > 0, size, 1.0)


def _plug_in_strength(regression: Regression, room: Ints, settings: Settings) -> Floats:
    """The `_strength` of a Lasso whose penalty is a normal quantile times the `loadings`."""
    x, y = centred(regression.x), centred(regression.y)
    regression = replace(regression, x=x, y=y)
    tail = 0.1 / np.log(max(len(x), 3)) / (2 * x.shape[1])
    level = PLUG_IN_LEVEL * settings.penalty * NormalDist().inv_cdf(1 - tail)
    # The least loading. Without it, an exact fit would take the penalty to zero.
    floor = 1e-4 * loadings(x, y, "heteroskedastic")
    errors, lasso = y, None
    for turn in range(LOADING_ROUNDS):
        penalty = level * np.maximum(loadings(x, errors, settings.loadings), floor)
        lasso = fit_lasso(regression, np.where(floor > 0, penalty, EXCLUDED), start=lasso)
        strength = _strength(regression, lasso)
        if turn + 1 < LOADING_ROUNDS:
            errors = y - x @ regress(x, _strongest(strength, room), y[None])[0]
    return strength


def loadings(x: Floats, errors: Floats, kind: str) -> Floats:
    """The standard deviation of each column's score, as columns × outcomes.

    With "hac" it is Newey and West's. statsmodels would take one outcome at a time, and also
    compute covariances that are not needed.
    """
    variance = (x**2).T @ errors**2
    lags = bartlett_lags(len(x)) if kind == "hac" else 0
    for lag in range(1, lags + 1):
        products = (x[lag:] * x[:-lag]).T @ (errors[lag:] * errors[:-lag])
        variance += 2 * (1 - lag / (lags + 1)) * products
    return np.sqrt(np.maximum(variance, 0.0))


def bartlett_lags(n_periods: int) -> int:
    """The number of lags in a Newey–West variance, by their rule of thumb."""
    return min(int(4 * (n_periods / 100) ** (2 / 9)), n_periods - 1)


def _strongest(strength: Floats, room: Ints) -> Flags:
    """The nonzero entries, at most `room[r]` of them for each outcome in regime r."""
    blocks = strength.reshape(len(room), -1, strength.shape[1])
    chosen = blocks > 0
    if (chosen.sum(axis=1) > room[:, None]).any():
        chosen &= np.argsort(np.argsort(-blocks, axis=1), axis=1) < room[:, None, None]
    return chosen.reshape(strength.shape)
