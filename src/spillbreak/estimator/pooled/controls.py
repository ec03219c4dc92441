"""The regressors that are always in: a constant, a step at each cut, and the common shocks.

The shocks are x's principal components and the latent factors. Each control but the constant has
normal coefficients whose mean and spread are learnt, so one that is not needed costs little.
"""

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Floats
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.solver.regression import centred

FLAT = 1e-6
"""The precision of a prior that says nothing: every series is standardised."""


class Block:
    """Controls as rows, with the prior of their coefficients."""

    def __init__(self, series: Floats) -> None:
        self.series = series
        self.means, self.spreads = np.zeros(len(series)), np.ones(len(series))

    def update(self, coefficients: Floats, rng: Generator) -> None:
        n_units, count = coefficients.shape
        if count:
            error = self.spreads / np.sqrt(n_units)
            self.means = coefficients.mean(axis=0) + error * rng.standard_normal(count)
            squares = ((coefficients - self.means) ** 2).sum(axis=0) + tuning.QUIETEST**2
            self.spreads = np.sqrt(squares / rng.chisquare(n_units, count))


class Controls:
    def __init__(self, proxies: Floats) -> None:
        self.steps, self.proxies, self.factors = (
            Block(each) for each in (proxies[:0], proxies, proxies[:0])
        )

    def recut(self, cuts: Cuts) -> None:
        series = np.where(np.arange(cuts.n_periods) >= np.reshape(cuts.positions, (-1, 1)), 1.0, 0)
        if len(series) != len(self.steps.series):
            self.steps = Block(series)
        self.steps.series = series

    def stacked(self) -> tuple[Floats, Floats, Floats]:
        """All controls as rows, and the mean and the precision of their coefficients."""
        self.factors.series = centred(self.factors.series.T).T
        blocks = self.steps, self.proxies, self.factors
        return (
            np.vstack([np.ones(self.steps.series.shape[1]), *(each.series for each in blocks)]),
            np.concatenate([[0.0], *(each.means for each in blocks)]),
            np.concatenate([[FLAT], *(each.spreads**-2 for each in blocks)]),
        )

    def update(self, coefficients: Floats, rng: Generator) -> tuple[Floats, Floats, Floats]:
        """Returns each regime's intercepts, what x's components add, and the factors' loadings."""
        first = 1 + len(self.steps.series)
        levels, on_proxies, loadings = np.split(
            coefficients, [first, first + len(self.proxies.series)], axis=1
        )
        self.steps.update(levels[:, 1:], rng)
        self.proxies.update(on_proxies, rng)
        self.factors.update(loadings, rng)
        return levels.cumsum(axis=1), on_proxies @ self.proxies.series, loadings
