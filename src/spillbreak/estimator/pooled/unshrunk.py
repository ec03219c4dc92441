"""A least-squares step that undoes the prior's pull on sums of links.

The prior shrinks each weak link a little, and all of them the same way. That costs one link's
interval nothing, but a sum of hundreds is then off by more than its posterior spread. So a draw is
moved until its errors are orthogonal to the sum's own regressor, as in the debiased Lasso (Zhang
and Zhang, 2014), and gets that step's sampling error. Common shocks count as noise here.
"""

from dataclasses import dataclass
from math import ceil
from typing import Self

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Flags, Floats
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.layout import Layout


@dataclass(frozen=True, eq=False)
class Unshrinking:
    """A direction for each network and each of `Data.kinds`: the own effects, and all others."""

    layout: Layout
    levels: "_Projection"
    pattern: Floats
    """What a step of 1 adds to each link of its direction."""
    estimator: Floats
    """Directions × receivers × periods: the step for each unit of each error."""
    leverage: Floats

    @classmethod
    def of(cls, fit: Fit) -> Self:
        layout, data, weights = fit.last.layout, fit.data, fit.mean("weights")
        # Each link moves by its weight in the sum, in the panel's units, times its variance.
        # Own lags move alike: a series that looks persistent by chance also looks precise.
        noise = data.gaps.has_y.sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
        pattern = np.where(data.own & data.past, 1 / data.link_scale, noise * data.link_scale)
        pattern = pattern[:, None] * layout.estimable(layout.spans)
        series = np.array(
            [
                fit.last.spillovers(pattern * (layout.classes == at))
                for at in range(layout.n_classes)
            ]
        )
        levels = _Projection.of(layout.levels, weights)
        centred = levels.removed(series)
        estimator = _estimator(centred * weights, series)
        if data.past.any():
            # Least squares biases a lag of y, and twice as much in half of the periods. So the
            # difference is free of that (Dhaene and Jochmans's half-panel jackknife).
            halves = [_second_half(span, fit.cuts.n_periods) for span in fit.cuts.spans()]
            halved = _Projection.of(np.vstack([layout.levels, halves]), weights).removed(series)
            late = np.any(halves, axis=0)
            both = sum(_estimator(halved * weights * half, series) for half in (late, ~late))
            past = np.isin(np.arange(layout.n_classes), layout.classes[..., data.past])
            estimator[past] = (2 * estimator - both / 2)[past]
        estimator = _estimator(estimator, series)
        # A period that decides much of the step has errors that look too small (HC3).
        leverage = np.einsum("kit,kit->t", estimator, centred)
        return cls(layout, levels, pattern, estimator, leverage.clip(0, 0.75))

    def step(self, links: Floats, effects: Floats, rng: Generator) -> Floats:
        """What to add to one draw's links, given its private effects.

        The sampling error is that of a dependent wild bootstrap over periods (Shao, 2010), with the
        tails of Student's t, since a short regime has few independent runs of them.
        """
        layout = self.layout
        errors = layout.data.design.y.T - links.reshape(len(links), -1) @ layout.x
        errors -= np.einsum("ait,ia->it", layout.z, effects[layout.membership])
        scores = np.einsum("kit,it->kt", self.estimator, self.levels.removed(errors))
        pull = scores.sum(axis=1)
        for span in layout.spans:
            count = span.stop - span.start
            run = ceil(count ** (1 / 3))
            signs = np.convolve(rng.standard_normal(count + run - 1), np.ones(run), "valid")
            freedom = max(count / run, 3)
            signs = (signs - signs.mean()) * np.sqrt(freedom / rng.chisquare(freedom) / run)
            pull += scores[:, span] @ (signs / (1 - self.leverage[span]))
        return self.pattern * pull[layout.classes]


def _second_half(span: slice, n_periods: int) -> Flags:
    """Every second block of a regime's periods, where a block has about 4 √periods of them.

    If a long regime were simply cut in two, a slow drift in the series would pass for bias.
    """
    count, found = span.stop - span.start, np.zeros(n_periods, bool)
    blocks = 2 * max(round(np.sqrt(count) / 8), 1)
    found[span] = np.arange(count) * blocks // count % 2
    return found


def _estimator(instruments: Floats, series: Floats) -> Floats:
    """Each outcome's weight in the instrumental-variables estimate of each series' coefficient."""
    slopes = np.tensordot(instruments, series, ((1, 2), (1, 2)))
    size = np.sqrt(np.abs(np.diag(slopes)))
    scale = np.outer(*[np.where(size > 0, size, 1.0)] * 2)
    return np.tensordot(np.linalg.pinv(slopes / scale, 1e-8) / scale, instruments, 1)


@dataclass(frozen=True, eq=False)
class _Projection:
    """Each receiver's weighted least squares on some rows that all receivers have."""

    rows: Floats
    solved: Floats

    @classmethod
    def of(cls, rows: Floats, weights: Floats) -> Self:
        weighted = rows * weights[:, None]
        return cls(rows, np.linalg.pinv(weighted @ rows.T, 1e-12) @ weighted)

    def removed(self, series: Floats) -> Floats:
        return series - np.einsum("ilt,...it->...il", self.solved, series) @ self.rows
