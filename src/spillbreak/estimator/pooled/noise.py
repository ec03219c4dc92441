"""The errors: for each unit an AR(1), whose shocks have the variance σ² κ w v.

σ belongs to the unit, κ to the unit in a regime, w to the period and v to the cell. The last three
are inverse gamma around 1, each with degrees of freedom that are learnt, so that one which the
data do not need stays near 1.
"""

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln

from spillbreak.arrays import Floats
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.draws import pick_or_first


class Noise:
    """The current draw. Arrays are units × periods, or units × regimes."""

    def __init__(self, y: Floats, floor: Floats) -> None:
        self.floor = floor
        n_units = len(y)
        self.sigma, self.by_regime = np.ones(n_units), np.ones((n_units, 1))
        # A crash must start with little weight, or links would be drawn to explain it.
        self.by_period = np.maximum((y**2).mean(axis=0), 1.0)
        self.by_cell = np.ones_like(y)
        self.period_freedom = self.cell_freedom = tuning.FREEDOMS[0]
        self.regime_of = np.zeros(y.shape[1], dtype=np.int64)
        self.autocorrelation = np.zeros(n_units)

    def recut(self, cuts: Cuts, old: Cuts) -> None:
        self.by_regime = cuts.carried(self.by_regime, old)
        self.regime_of = cuts.span_of_period()

    @property
    def variance(self) -> Floats:
        """Of a cell that is no outlier."""
        return (self.sigma[:, None] ** 2 * self.by_regime)[:, self.regime_of] * self.by_period

    @property
    def precision(self) -> "Precision":
        return Precision(1 / (self.variance * self.by_cell), self.autocorrelation)

    def update(self, errors: Floats, scale: Floats, scale_spread: float, rng: Generator) -> None:
        """Each log σ is normal around that of its `scale`, plus a constant."""
        n_units, n_periods = errors.shape
        self._update_autocorrelation(errors, rng)
        squares = whitened(errors, self.autocorrelation) ** 2 + self.floor
        # Cells first: an outlier that its period has taken up is seldom given back.
        self.by_cell, self.cell_freedom = scale_mixture(squares / self.variance, np.array(1), rng)

        left = (squares / (self.variance * self.by_cell)).sum(axis=1)
        own = np.log(self.sigma) + np.log(left / rng.chisquare(n_periods, n_units)) / 2
        gaps = own - np.log(scale)
        # The likelihood of log σ is taken as normal, so that a far start needs no small steps.
        share = 1 / (1 + 2 * n_periods * scale_spread**2)
        jitter = np.sqrt(share * (1 - share) / 2 / n_periods) * rng.standard_normal(n_units)
        self.sigma = np.exp(own - share * (gaps - gaps.mean()) + jitter)

        left = (squares / (self.variance * self.by_cell)).sum(axis=0) * self.by_period
        self.by_period, self.period_freedom = scale_mixture(left, np.array(n_units), rng)

        if self.by_regime.shape[1] > 1:
            inside = np.eye(self.by_regime.shape[1])[self.regime_of]
            left = (squares / (self.variance * self.by_cell)) @ inside * self.by_regime
            self.by_regime, _ = scale_mixture(left, inside.sum(axis=0), rng)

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
        at = pick_or_first(-(misfit.sum(axis=1) + np.log(total)) / 2, rng)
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
    freedom = tuning.FREEDOMS[pick_or_first(evidence.sum(axis=(1, 2)), rng)]
    return (freedom + squares) / rng.chisquare(freedom + count, squares.shape), freedom
