"""The errors: for each unit an AR(1), whose shocks have the variance σ² κ w v.

σ belongs to the unit, κ to the unit in a regime, w to the period and v to the cell. The last three
are inverse gamma around 1, each with degrees of freedom that are learnt, so that one which the
data do not need stays near 1.
"""

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln

from spillbreak.arrays import Flags, Floats
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.draws import pick_or_first


class Noise:
    """The current draw. Arrays are units × periods, or units × regimes."""

    def __init__(self, y: Floats, floor: Floats, seen: Flags, autocorrelated: bool) -> None:
        self.floor, self.seen, self.autocorrelated = floor, seen, autocorrelated
        n_units = len(y)
        self.sigma, self.by_regime = np.ones(n_units), np.ones((n_units, 1))
        # A crash must start with little weight, or links would be drawn to explain it.
        self.by_period = np.maximum((seen * y**2).sum(axis=0) / seen.sum(axis=0).clip(min=1), 1.0)
        self.by_cell, self.inflation = np.ones_like(y), np.ones_like(y)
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
    def weights(self) -> Floats:
        return self.seen / (self.variance * self.by_cell * self.inflation)

    @property
    def precision(self) -> "Precision":
        return Precision(self.weights, self.autocorrelation, self.seen)

    def inflate(self, added: Floats) -> None:
        """Allow for the variance that missing regressors add to each error."""
        self.inflation = 1 + whitened_variance(added, self.autocorrelation) / self.variance

    def update(self, errors: Floats, scale: Floats, scale_spread: float, rng: Generator) -> None:
        """Each log σ is normal around that of its `scale`, plus a constant."""
        seen, n_units, n_periods = self.seen, len(errors), self.seen.sum(axis=1)
        if self.autocorrelated:
            self._update_autocorrelation(errors, rng)
        squares = whitened(errors, self.autocorrelation, seen) ** 2 / self.inflation
        squares += self.floor * seen
        # Cells first: an outlier that its period has taken up is seldom given back.
        left = (squares / self.variance)[seen]
        self.by_cell[seen], self.cell_freedom = scale_mixture(left, np.array(1), rng)

        left = (squares / (self.variance * self.by_cell)).sum(axis=1)
        own = np.log(self.sigma) + np.log(left / rng.chisquare(n_periods, n_units)) / 2
        gaps = own - np.log(scale)
        # The likelihood of log σ is taken as normal, so that a far start needs no small steps.
        share = 1 / (1 + 2 * n_periods * scale_spread**2)
        jitter = np.sqrt(share * (1 - share) / 2 / n_periods) * rng.standard_normal(n_units)
        self.sigma = np.exp(own - share * (gaps - gaps.mean()) + jitter)

        left = (squares / (self.variance * self.by_cell)).sum(axis=0) * self.by_period
        self.by_period, self.period_freedom = scale_mixture(left, seen.sum(axis=0), rng)

        if self.by_regime.shape[1] > 1:
            inside = np.eye(self.by_regime.shape[1])[self.regime_of]
            left = (squares / (self.variance * self.by_cell)) @ inside * self.by_regime
            self.by_regime, _ = scale_mixture(left, seen @ inside, rng)

    def _update_autocorrelation(self, errors: Floats, rng: Generator) -> None:
        """Each unit's is normal around a common one, with a spread that is learnt."""
        weighted = (errors * self.seen / self.inflation)[:, :-1] * self.weights[:, 1:]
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
    """For each row of `weights`, the tridiagonal precision matrix of an AR(1) over its columns.

    The process starts afresh after a cell that is not `seen`.
    """

    def __init__(self, weights: Floats, autocorrelation: Floats, seen: Flags | None = None) -> None:
        root, follows = autocorrelation[:, None], _follows(seen, weights.shape[-1])
        self.weights, self.beside = weights, np.zeros_like(weights)
        self.beside[:, :-1] = -root * (weights * follows)[:, 1:]
        self.main = weights * (1 - root**2 * ~follows) - root * self.beside

    def times(self, values: Floats) -> Floats:
        """The two last axes of `values` are those of the weights."""
        product = self.main * values
        product[..., :-1] += self.beside[:, :-1] * values[..., 1:]
        product[..., 1:] += self.beside[:, :-1] * values[..., :-1]
        return product

    def squares(self, x: Floats) -> Floats:
        """Each matrix's quadratic form in each column of `x`."""
        return self.main @ x**2 + 2 * self.beside[:, :-1] @ (x[:-1] * x[1:])


def whitened(values: Floats, autocorrelation: Floats, seen: Flags | None = None) -> Floats:
    """Prais and Winsten's transformation over the last axis, with a coefficient for each row.

    It gives zero where a cell is not `seen`, and starts afresh after it.
    """
    root, follows = autocorrelation[..., None], _follows(seen, values.shape[-1])
    result = values * np.where(follows, 1.0, np.sqrt(1 - root**2) * (seen is None or seen))
    result[..., 1:] -= root * follows[..., 1:] * values[..., :-1]
    return result


def whitened_variance(variance: Floats, autocorrelation: Floats) -> Floats:
    """What independent terms with this variance add to that of the whitened errors."""
    result = variance.copy()
    result[:, 1:] += autocorrelation[:, None] ** 2 * variance[:, :-1]
    return result


def _follows(seen: Flags | None, n_periods: int) -> Flags:
    """Whether a cell and the one before it are both there."""
    seen = np.ones(n_periods, dtype=bool) if seen is None else seen
    follows = np.zeros_like(seen)
    follows[..., 1:] = seen[..., 1:] & seen[..., :-1]
    return follows


def scale_mixture(squares: Floats, count: Floats, rng: Generator) -> tuple[Floats, float]:
    """Draw variances, given sums of `count` squares under each, and their degrees of freedom."""
    grid = np.array(tuning.FREEDOMS).reshape(-1, 1, 1)
    constants = gammaln((grid + count) / 2) - gammaln(grid / 2) - count / 2 * np.log(grid)
    evidence = constants - (grid + count) / 2 * np.log1p(squares / grid)
    freedom = tuning.FREEDOMS[pick_or_first(evidence.sum(axis=(1, 2)), rng)]
    return (freedom + squares) / rng.chisquare(freedom + count, squares.shape), freedom
