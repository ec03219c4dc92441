"""Where a peg starts or ends: the links give a unit's y exactly on one side of a date alone.

The links are then known on that side, and there is only one date at which they can have changed.
So a test of the other side needs no search, and sees a change that `break_test` would miss.
"""

from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.noise import whitened


class PegEdge(NamedTuple):
    """The date at which one receiver's peg starts or ends."""

    receiver: int
    position: int
    loose: Ints
    """The periods with data on the side that is not exact."""


def peg_edges(fit: Fit, span: slice, positions: Ints) -> Iterator[PegEdge]:
    """The starts and ends of pegs within the span that are at one of these positions."""
    sizes = np.log(np.abs(_left(fit)).clip(min=tuning.QUIETEST))
    for receiver, seen in enumerate(fit.seen[:, span]):
        periods, logs = span.start + np.flatnonzero(seen), sizes[receiver]
        if len(periods) < 4:
            continue
        at = int(_gains(logs[periods]).argmax()) + 1
        pegged, loose = sorted(np.split(periods, [at]), key=lambda side: logs[side].mean())
        y = fit.data.design.y[pegged, receiver]
        exact = logs[pegged].mean() < np.log(2 * tuning.QUIETEST)
        varies = np.median(np.abs(y - np.median(y))) > tuning.UNPEGGED * tuning.QUIETEST
        jumps = logs[loose].mean() - logs[pegged].mean() > np.log(tuning.UNPEGGED)
        if exact and varies and jumps and periods[at] in positions:
            yield PegEdge(receiver, int(periods[at]), loose)


def p_value_of(fit: Fit, edge: PegEdge) -> float:
    """The p-value of the null that the peg's links hold on its loose side too, in louder noise.

    The statistic is what x's leading components explain of the whitened residuals there. The
    draws give those random signs, in blocks.
    """
    usable = fit.last.layout.usable[edge.receiver].any(axis=0)
    series = np.column_stack([_left(fit)[edge.receiver], fit.data.design.x[:, usable]])[edge.loose]
    series -= series.mean(axis=0)
    # The fit's autocorrelation is that of the exact side. Kendall's term corrects this one's bias.
    root = series[1:, 0] @ series[:-1, 0] / max(series[:, 0] @ series[:, 0], 1e-100)
    root = np.clip(
        root + (1 + 3 * root) / len(series), -tuning.MOST_PERSISTENT, tuning.MOST_PERSISTENT
    )
    series = whitened(series.T, np.array(root)).T
    e, x = np.split(series - series.mean(axis=0), [1], axis=1)
    scores = e * orth(x)[:, : len(e) // 2]
    blocks = np.add.reduceat(scores, np.arange(0, len(e), ceil(len(e) / tuning.MOST_BLOCKS)))
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (1 + tuning.MOST_DRAWS, len(blocks)))
    signs[0] = 1.0
    explained = ((signs @ blocks) ** 2).sum(axis=1)
    return float(np.mean(explained >= explained[0] * (1 - 1e-9)))


def fitted_exactly(fit: Fit, span: slice, receiver: int) -> bool:
    """Whether a receiver's y in this span is a sum of its z and its likely sources.

    Least squares decides, since a short chain leaves a little of even such a y.
    """
    design, network = fit.data.design, fit.cuts.span_of_period("spillover")[span.start]
    likely = fit.mean("chance")[receiver, network] > 0.5
    x = np.column_stack([np.ones(design.n_periods), design.z[..., receiver], design.x[:, likely]])
    rows = span.start + np.flatnonzero(fit.seen[receiver, span])
    x, y = x[rows, : len(rows) // 2], design.y[rows, receiver]
    left = y - x @ np.linalg.lstsq(x, y)[0]
    return bool(left @ left <= len(rows) * tuning.QUIETEST**2)


def _left(fit: Fit) -> Floats:
    """The errors with the common shocks put back: a factor that fits one unit exactly is no peg."""
    return fit.mean("errors") + fit.mean("shocks")


def _gains(values: Floats) -> Floats:
    """The fall in the sum of squares from a change in mean after each value but the last."""
    before = np.arange(1, len(values))
    return (values - values.mean()).cumsum()[:-1] ** 2 * len(values) / (before * before[::-1])
