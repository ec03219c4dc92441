"""The regressors that are always in: intercepts, seasons, the proxies and the factors.

A latent factor is an AR(1) with Student's t shocks. Beside lags of y it has no persistence, which
is theirs to explain. Time effects are one more factor, whose loadings are known and whose scores
are free. Each control but the intercept has coefficients that are normal across units, with a
spread that is learnt, so one that is not needed costs little.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator
from scipy.linalg.lapack import dpbtrf, dtbtrs

from spillbreak.arrays import Floats
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.draws import draw_normal, log_normal, pick
from spillbreak.estimator.pooled.layout import Layout
from spillbreak.estimator.pooled.noise import Mixture, Precision
from spillbreak.solver.compiled import kernel
from spillbreak.solver.regressors import Weighted, weigh
from spillbreak.solver.slab import pick_size

FLAT = 1e-6
"""The precision of a prior that says nothing: every series is standardised."""
ROOTS = np.linspace(-tuning.MOST_PERSISTENT, tuning.MOST_PERSISTENT, 39)
SPREADS = np.geomspace(tuning.QUIETEST / 10, 10, 29)
"""The values of a factor's autocorrelation and of a control's spread, all equally likely."""


@dataclass(eq=False)
class Controls:
    """The current draw of the controls' parameters. The controls are in the order of `rows`."""

    coefficients: Floats  # receivers × controls
    means: Floats  # the prior mean of each control's coefficients
    spreads: Floats  # their prior standard deviation
    time_effects: Floats  # one row or none
    factors: Floats  # latent factors × periods
    roots: Floats  # each factor's autocorrelation
    shocks: Mixture  # the variances of the factors' shocks

    @classmethod
    def start(cls, layout: Layout, factors: Floats) -> Self:
        data, count = layout.data, len(layout.levels) + len(layout.data.proxies) + len(factors)
        return cls(
            np.zeros((data.design.n_units, count)),
            np.zeros(count),
            np.r_[FLAT**-0.5, np.ones(count - 1)],
            np.zeros((data.exposure.shape[1], factors.shape[1])),
            factors,
            np.zeros(len(factors)),
            Mixture(np.ones(factors.shape)),
        )

    def rows(self, layout: Layout) -> Floats:
        return np.vstack([layout.levels, layout.data.proxies, self.factors])

    @property
    def loadings(self) -> Floats:
        return self.coefficients[:, len(self.means) - len(self.factors) :]

    def of_factors(self, layout: Layout) -> Floats:
        """What the time effects and the factors add to y."""
        return layout.data.exposure @ self.time_effects + self.loadings @ self.factors

    def on_seasons(self, layout: Layout) -> Floats:
        stop = layout.proxies.start
        return self.coefficients[:, stop - len(layout.data.seasons) : stop].copy()

    @property
    def scores(self) -> Floats:
        """The time effects, and then the factors."""
        return np.vstack([self.time_effects, self.factors])

    @scores.setter
    def scores(self, scores: Floats) -> None:
        self.time_effects, self.factors = np.split(scores, [len(self.time_effects)])

    def prior(self) -> Precision:
        """The precision of the prior on the `scores`."""
        weights = 1 / ((1 - self.roots[:, None] ** 2) * self.shocks.variances)
        flat = np.full(self.time_effects.shape, FLAT)
        return Precision(np.vstack([flat, weights]), np.append(np.zeros(len(flat)), self.roots))

    def log_density(self) -> float:
        prior, scores = self.prior(), self.scores
        twice = np.log(prior.weights).sum() + np.log1p(-(self.roots**2)).sum()
        twice -= np.vdot(scores, prior.times(scores)) + self.means @ self.means
        coefficients = log_normal(self.coefficients - self.means, self.spreads**2).sum()
        return twice / 2 + coefficients + self.shocks.log_density()

    def update(
        self, layout: Layout, design: Weighted, errors: Floats, shared: Floats, rng: Generator
    ) -> None:
        """Draw each control's spread, mean and coefficients together. The errors change in place.

        `shared` holds each network's mean response to each proxy, whose prior has that same spread.
        """
        tied = np.zeros((2, len(self.means)))
        tied[0, layout.proxies] = len(shared)
        tied[1, layout.proxies] = (shared**2).sum(axis=0)
        drawn = self.coefficients, self.means, self.spreads
        _update_controls(design, errors, *drawn, tied, SPREADS, rng)

    def update_factors(
        self,
        layout: Layout,
        errors: Floats,
        noise: Precision,
        others: "Regressors",
        rng: Generator,
    ) -> tuple[Floats, Floats]:
        """Draw the scores along with the coefficients of `others`, which they could stand in for,
        and then the factors' roots and shocks. Returns the new errors, and the change in those
        coefficients."""
        loadings = np.hstack([layout.data.exposure, self.loadings])
        whole = errors + self.of_factors(layout)
        scores, change = draw_scores(whole, loadings, noise, self.prior(), others, rng)
        self.scores = scores
        if len(self.factors):
            last, now = self.factors[:, :-1], self.factors[:, 1:]
            products = np.array([now * now, -2 * now * last, last * last])
            sums = (products / self.shocks.variances[:, 1:]).sum(axis=2)
            twice = sums.T @ [ROOTS**0, ROOTS, ROOTS**2] / (1 - ROOTS**2)
            twice += now.shape[1] * np.log1p(-(ROOTS**2))
            self.roots = ROOTS[pick(-twice / 2, rng)] * (not layout.data.dynamic)
            roots, squares = self.roots[:, None], self.factors**2
            squares[:, 1:] = (now - roots * last) ** 2 / (1 - roots**2)
            self.shocks = Mixture.drawn(squares, 1, rng)
        return whole - loadings @ scores - np.einsum("k,kit->it", change, others.series), change


@kernel
def _update_controls(
    design: Weighted,
    errors: Floats,
    coefficients: Floats,
    means: Floats,
    spreads: Floats,
    tied: Floats,
    grid: Floats,
    rng: Generator,
) -> None:
    """The kernel of `Controls.update`, which draws each spread from the `grid`.

    `tied` holds the count and the sum of squares of further values whose prior has that spread. A
    control that has some has a mean of zero, and the mean of any other is standard normal.
    """
    n_units, n_periods = errors.shape
    units, work, sums = np.empty((2, n_units)), np.empty((1, n_periods)), np.empty((3, len(grid)))
    for at in range(1, len(means)):
        row, best = len(design.x) - len(means) + at, -np.inf
        for i in range(n_units):
            weigh(design, i, design.x, row, 0, n_periods, work, 0)
            information, pull = 0.0, 0.0
            for t in range(n_periods):
                information += work[0, t] * design.x[row, t]
                pull += work[0, t] * errors[i, t]
            units[0, i], units[1, i] = information, pull + information * coefficients[i, at]
        for k in range(len(grid)):
            variance, total, summed = grid[k] ** 2, 1.0, 0.0
            twice = -tied[0, at] * np.log(variance) - tied[1, at] / variance
            for i in range(n_units):
                shrink = 1 / (1 + units[0, i] * variance)
                total, summed = total + shrink * units[0, i], summed + shrink * units[1, i]
                twice += np.log(shrink) + variance * shrink * units[1, i] ** 2
            sums[1, k], sums[2, k] = (0.0, 0.0) if tied[0, at] else (summed / total, 1 / total)
            sums[0, k] = twice if tied[0, at] else twice + summed**2 / total - np.log(total)
            best = max(best, sums[0, k])
        for k in range(len(grid)):
            sums[0, k] = np.exp((sums[0, k] - best) / 2)
        k = pick_size(sums, 0, rng.random())
        means[at], spreads[at] = sums[1, k] + np.sqrt(sums[2, k]) * rng.standard_normal(), grid[k]
        for i in range(n_units):
            left = 1 / (units[0, i] + 1 / grid[k] ** 2)
            new = left * (units[1, i] + means[at] / grid[k] ** 2)
            new += np.sqrt(left) * rng.standard_normal()
            for t in range(n_periods):
                errors[i, t] -= (new - coefficients[i, at]) * design.x[row, t]
            coefficients[i, at] = new


class Regressors(NamedTuple):
    """Series that have one coefficient for all receivers, with a normal prior around zero."""

    series: Floats
    drag: Floats  # minus the prior's slope at the present coefficients
    ridge: Floats  # the prior's precision


def draw_scores(
    errors: Floats,
    loadings: Floats,
    noise: Precision,
    prior: Precision,
    others: Regressors,
    rng: Generator,
) -> tuple[Floats, Floats]:
    """Draw the scores and a change in the `others`' coefficients. `errors` still hold the factors.

    The scores' precision is banded, which makes it cheap to integrate them out.
    """
    n_factors, n_periods = prior.main.shape
    outer = (loadings[:, :, None] * loadings[:, None, :]).reshape(len(loadings), -1)
    # Each period's rows of the precision matrix: its own block, the next period's, and zeros.
    blocks = np.zeros((n_periods, n_factors, 3 * n_factors))
    blocks[:, :, :n_factors] = (noise.main.T @ outer).reshape(n_periods, n_factors, -1)
    blocks[:, :, n_factors:-n_factors] = (noise.beside.T @ outer).reshape(n_periods, n_factors, -1)
    factors = np.arange(n_factors)
    blocks[:, factors, factors] += prior.main.T
    blocks[:, factors, factors + n_factors] += prior.beside.T
    bands = blocks[:, factors[:, None], factors[:, None] + np.arange(2 * n_factors)]
    root, _ = dpbtrf(bands.reshape(-1, 2 * n_factors).T, lower=1)
    series = np.concatenate([errors[None], others.series])
    weighted = noise.times(series)
    rows = len(series), -1
    pulls, _ = dtbtrs(root, (weighted.swapaxes(1, 2) @ loadings).reshape(rows).T, uplo="L")
    moments = weighted.reshape(rows) @ series.reshape(rows).T - pulls.T @ pulls
    precision = moments[1:, 1:] + np.diag(others.ridge)
    change = rng.standard_normal(len(precision))
    draw_normal(precision[None], (moments[1:, 0] - others.drag)[None], change[None])
    pull = pulls[:, 0] - pulls[:, 1:] @ change + rng.standard_normal(len(pulls))
    return dtbtrs(root, pull, uplo="L", trans="T")[0].reshape(n_periods, n_factors).T, change
