"""The errors of one unit: an AR(1) whose shocks have variance σ²(unit) κ(unit, regime) w(period) v(cell).

κ, w and v are inverse gamma around 1. Each has degrees of freedom of its own, which are learnt,
so that a factor which the data do not need stays near 1.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln

from spillbreak.arrays import Floats
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.draws import pick


class Noise:
    """The current draw. Arrays are units × periods, or units × regimes."""

    def __init__(self, y: Floats) -> None:
        n_units = len(y)
        self.sigma, self.by_regime = np.ones(n_units), np.ones((n_units, 1))
        # A crash must start with little weight, or links would be drawn to explain it.
        self.by_period = np.maximum((y**2).mean(axis=0), 1.0)
        self.by_cell = np.ones_like(y)
        self.period_freedom = self.cell_freedom = tuning.FREEDOMS[-1]
        self.regime_of = np.zeros(y.shape[1], dtype=np.int64)
        self.autocorrelation = np.zeros(n_units)

    def recut(self, cuts: Cuts) -> None:
        middles = [(span.start + span.stop) // 2 for span in cuts.spans()]
        self.by_regime = self.by_regime[:, self.regime_of[middles]]
        self.regime_of = cuts.span_of_period()

    def restart(self, errors: Floats, cuts: Cuts) -> None:
        """From median squares, since a variance creeps when most of its cells count as outliers."""
        squares = (whitened(errors, self.autocorrelation) ** 2 + tuning.QUIETEST**2) / self.by_period
        medians = np.column_stack([np.median(squares[:, span], axis=1) for span in cuts.spans()]) / 0.455
        current = self.sigma[:, None] ** 2 * self.by_regime
        variance = np.where(medians < current / 9, medians, current)
        low = (medians < current / 9).any(axis=1)
        self.sigma = np.where(low, np.sqrt(variance.min(axis=1)), self.sigma)
        self.by_regime = variance / self.sigma[:, None] ** 2

    @property
    def variance(self) -> Floats:
        """Of a cell that is no outlier."""
        return (self.sigma[:, None] ** 2 * self.by_regime)[:, self.regime_of] * self.by_period

    @property
    def precision(self) -> "Precision":
        return Precision(1 / (self.variance * self.by_cell), self.autocorrelation)

    def update(self, errors: Floats, penalty: Callable[[Floats], Floats], rng: Generator) -> None:
        """`penalty` is minus the log prior of each σ."""
        n_units, n_periods = errors.shape
        self._update_autocorrelation(errors, rng)
        squares = whitened(errors, self.autocorrelation) ** 2 + tuning.QUIETEST**2

        left = (squares / (self.variance * self.by_cell)).sum(axis=1)
        proposal = self.sigma * np.sqrt(left / rng.chisquare(n_periods, n_units))
        taken = penalty(proposal) - penalty(self.sigma) < rng.exponential(size=n_units)
        self.sigma = np.where(taken, proposal, self.sigma)

        left = (squares / (self.variance * self.by_cell)).sum(axis=0) * self.by_period
        self.by_period, self.period_freedom = scale_mixture(left, np.array(n_units), rng)

        if self.by_regime.shape[1] > 1:
            inside = np.eye(self.by_regime.shape[1])[self.regime_of]
            left = (squares / (self.variance * self.by_cell)) @ inside * self.by_regime
            self.by_regime, _ = scale_mixture(left, inside.sum(axis=0), rng)

        self.by_cell, self.cell_freedom = scale_mixture(squares / self.variance, np.array(1), rng)

    def _update_autocorrelation(self, errors: Floats, rng: Generator) -> None:
        """Each unit's is normal around a common one, with a spread that is learnt."""
        weighted = errors[:, :-1] / (self.variance * self.by_cell)[:, 1:]
        information = (weighted * errors[:, :-1]).sum(axis=1) + 1
        own = (weighted * errors[:, 1:]).sum(axis=1) / information
        spreads = np.array(tuning.AUTOCORRELATION_SPREADS)
        weights = 1 / (1 / information + spreads[:, None] ** 2)
        total = weights.sum(axis=1)
        means = weights @ own / total
        misfit = weights * (own - means[:, None]) ** 2 - np.log(weights)
        at = pick(-(misfit.sum(axis=1) + np.log(total)) / 2, rng)
        mean = means[at] + rng.standard_normal() / np.sqrt(total[at])
        share = weights[at] * spreads[at] ** 2
        drawn = (
            mean
            + share * (own - mean)
            + np.sqrt(share / information) * rng.standard_normal(len(own))
        )
        self.autocorrelation = drawn.clip(-tuning.MOST_PERSISTENT, tuning.MOST_PERSISTENT)


class Precision:
    """For each row of `weights`, the tridiagonal precision matrix of an AR(1) over its columns."""

    def __init__(self, weights: Floats, autocorrelation: Floats) -> None:
        root = autocorrelation[:, None]
        self.weights, self.main, self.beside = weights, weights.copy(), np.zeros_like(weights)
        self.beside[:, :-1] = -root * weights[:, 1:]
        self.main[:, :1] *= 1 - root**2
        self.main -= root * self.beside

    def times(self, values: Floats) -> Floats:
        """The two last axes of `values` are those of the weights."""
        product = self.main * values
        product[..., :-1] += self.beside[:, :-1] * values[..., 1:]
        product[..., 1:] += self.beside[:, :-1] * values[..., :-1]
        return product

    def squares(self, x: Floats) -> Floats:
        """Each matrix's quadratic form in each column of `x`."""
        return self.main @ x**2 + 2 * self.beside[:, :-1] @ (x[:-1] * x[1:])


def whitened(values: Floats, autocorrelation: Floats) -> Floats:
    """Prais and Winsten's transformation over the last axis, with a coefficient for each row."""
    root = autocorrelation[..., None]
    first = values[..., :1] * np.sqrt(1 - root**2)
    return np.concatenate([first, values[..., 1:] - root * values[..., :-1]], axis=-1)


def scale_mixture(squares: Floats, count: Floats, rng: Generator) -> tuple[Floats, float]:
    """Draw variances, given sums of `count` squares under each, and their degrees of freedom."""
    grid = np.array(tuning.FREEDOMS).reshape(-1, 1, 1)
    constants = gammaln((grid + count) / 2) - gammaln(grid / 2) - count / 2 * np.log(grid)
    evidence = constants - (grid + count) / 2 * np.log1p(squares / grid)
    freedom = tuning.FREEDOMS[pick(evidence.sum(axis=(1, 2)), rng)]
    return (freedom + squares) / rng.chisquare(freedom + count, squares.shape), freedom
