"""Summaries of how much the slopes of one regime's residuals change at each date."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.estimator.core.values import Part
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.nickell import bias_of_mean
from spillbreak.estimator.pooled.noise import whitened
from spillbreak.solver.contrasts import add_squares, contrast_terms


@dataclass(frozen=True, eq=False)
class Residuals:
    """Standardised shocks, as units × periods."""

    tested: Floats
    resampled: Floats


class Scan:
    """Each regressor has a t statistic for a change in its slope, with an intercept on each side.

    For the links, the summaries are of the strength of the fitted spillovers, of all pairs, of the
    linked pairs, and of the largest single pair. For the private effect there is one for each z,
    and one more for each if the units have effects of their own.
    """

    def __init__(
        self, fit: Fit, residuals: Residuals, part: Part, span: slice, positions: Ints
    ) -> None:
        data, design = fit.data, fit.data.design
        root, seen = fit.mean("autocorrelation"), fit.seen[:, span]
        self.span, self.positions, self.by_unit = span, positions, len(fit.last.layout.members) > 1
        self.tested = _standardised(residuals.tested[:, span], seen)
        # A gap that is moved onto a cell with data must not be quieter than that cell.
        fillers = np.random.default_rng(design.settings.seed).standard_normal(seen.shape)
        self.pool = np.where(seen, _standardised(residuals.resampled[:, span], seen), fillers)
        self.length = max(seen.sum(axis=1).mean(), 2.0)

        cuts, weights = positions - span.start, fit.variance[:, span] ** -0.5
        ones = weights * fit.whitened(np.ones_like(residuals.tested))[:, span]
        before = np.arange(ones.shape[1]) < cuts[:, None]
        self.constant = np.vstack([before, np.ones_like(before[0])]) * ones[:, None]

        network = fit.cuts.span_of_period("spillover")[span.start]
        self.linked = fit.probability()[:, network] > 0.5
        links, faint = fit.mean("links")[:, network], fit.mean("faint")[:, network]
        spillovers = (links - faint) @ design.x.T
        shared = design.z.transpose(1, 2, 0) if part == "private" else spillovers[None]
        shared = weights * fit.whitened(shared)[..., span]
        a, b, c, d = np.moveaxis(contrast_terms(shared, ones, cuts), -1, 0)[..., None]
        self.contrasts = (a * before + b) * shared[:, :, None] + (c * before + d) * ones[:, None]
        # A unit's change has the standard error a, which sets its share of the common change.
        self.shares = np.divide(1, a, out=np.zeros_like(a), where=a > 0)
        self.shares /= np.linalg.norm(self.shares, axis=1, keepdims=True) + 1e-100

        self.expected = np.zeros_like(a)
        if part == "private" and (n_lags := data.panel.own_lags):
            # Nickell's bias is larger on the shorter side of a date.
            sides = np.stack([seen @ before.T.astype(float), seen @ (1.0 - before.T)])[..., None]
            blocks = np.split(fit.mean("effects").mean(axis=0), len(fit.cuts.spans("private")))
            effects = blocks[fit.cuts.span_of_period("private")[span.start]] / data.z_scale
            early, late = bias_of_mean(effects[-n_lags:], sides).swapaxes(0, 1)
            bias = (a + b)[-n_lags:] * early + b[-n_lags:] * late
            self.expected[-n_lags:] = -bias / data.z_scale[-n_lags:, None, None, None]

        self.sources = []
        for unit in range(design.n_units if part == "spillover" else 0):
            x = whitened(design.x.T, root[unit], fit.seen[unit])[:, span]
            x = _net_of_linked(np.ascontiguousarray(x), self.linked[unit], seen[unit])
            x *= weights[unit] * data.allowed[unit, :, None]
            self.sources.append((x, contrast_terms(x, ones[unit], cuts)))

    def observed(self) -> Floats:
        """Summaries × positions × 1."""
        # The residuals, like the contrasts, are free of the intercepts. Resampled ones are not.
        return self._summaries(self.tested[..., None], self.expected) * (1 - 1.5 / self.length)

    def resampled(self, draws: int, rng: Generator) -> Floats:
        """Summaries × positions × draws, from blocks of periods in a random order and sign."""
        n_periods = self.pool.shape[1]
        length = block_length(n_periods)
        blocks = (np.arange(n_periods) + rng.integers(length, size=(draws, 1))) // length
        keys = np.take_along_axis(rng.uniform(-1, 1, (draws, n_periods + 1)), blocks, axis=1)
        order = np.argsort(np.abs(keys), axis=1, kind="stable")
        signs = np.sign(np.take_along_axis(keys, order, axis=1))
        return self._summaries(np.ascontiguousarray(self.pool[:, order.T] * signs.T))

    def _summaries(self, errors: Floats, expected: Floats | float = 0.0) -> Floats:
        """From errors that are units × periods × draws."""
        changes = self.contrasts @ errors - expected
        common = (self.shares * changes).sum(axis=1) ** 2
        if not self.sources:
            return np.concatenate([common, (changes**2).sum(axis=1)]) if self.by_unit else common
        pairs, cuts = np.zeros((3, *common.shape[1:])), self.positions - self.span.start
        for (x, terms), own, constant, linked in zip(
            self.sources, errors, self.constant @ errors, self.linked * 1.0, strict=True
        ):
            add_squares(x, own, cuts, terms, x @ own, constant, linked, pairs)
        return np.concatenate([common, pairs])


def block_length(n_periods: int) -> int:
    return round(n_periods ** (1 / 3))


def _standardised(shocks: Floats, seen: Flags) -> Floats:
    """To a mean square of 1 in each unit's nearby periods, and then nearly so in each period."""
    periods = np.arange(shocks.shape[1])
    nearby = (np.abs(periods[:, None] - periods) <= tuning.NEARBY) * 1.0
    squares = shocks**2 @ nearby / np.maximum(seen @ nearby, 1)
    shocks = shocks / np.sqrt(np.maximum(squares, tuning.LEAST_SQUARE))
    prior = tuning.PERIOD_PRIOR
    return shocks / np.sqrt(((shocks**2).sum(axis=0) + prior) / (seen.sum(axis=0) + prior))


def _net_of_linked(x: Floats, linked: Flags, seen: Flags) -> Floats:
    """A new source matters by what the receiver's present ones leave of it, if they leave much."""
    x = (x - x.sum(axis=1, keepdims=True) / max(seen.sum(), 1)) * seen
    if 0 < linked.sum() < seen.sum() / 2:
        x[~linked] -= x[~linked] @ np.linalg.pinv(x[linked]) @ x[linked]
    return x
