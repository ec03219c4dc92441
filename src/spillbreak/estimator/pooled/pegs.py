"""Where a peg starts or ends: the links give a unit's y exactly on one side of a date alone.

That is a change in the network even if the links' sizes stay, and no slope would show it.
"""

from typing import NamedTuple

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.fit import Fit

DRAWS = 999


class PegEdge(NamedTuple):
    receiver: int
    position: int
    p_value: float
    """Against random orders of the receiver's residuals, allowing for the number of receivers."""


def peg_edge(fit: Fit, span: slice, positions: Ints) -> PegEdge | None:
    """The clearest one within the span, at one of these positions."""
    # A factor can fit one unit exactly, which makes no peg.
    sizes = np.log(np.abs(fit.mean("errors") + fit.mean("shocks")).clip(min=tuning.QUIETEST))
    found = []
    for receiver, seen in enumerate(fit.seen[:, span]):
        logs, y = sizes[receiver, span][seen], fit.data.design.y[span, receiver][seen]
        if len(logs) < 4:
            continue
        gains = _gains(logs)
        at = int(gains.argmax()) + 1
        (quiet, pegged), (loud, _) = sorted(
            zip(np.split(logs, [at]), np.split(y, [at]), strict=True), key=lambda e: e[0].mean()
        )
        position = span.start + int(np.flatnonzero(seen)[at])
        exact = quiet.mean() < np.log(2 * tuning.QUIETEST)
        varies = np.median(np.abs(pegged - np.median(pegged))) > tuning.UNPEGGED * tuning.QUIETEST
        jumps = loud.mean() - quiet.mean() > np.log(tuning.UNPEGGED)
        if exact and varies and jumps and position in positions:
            found.append((gains.max(), receiver, position, logs))
    if not found:
        return None
    gain, receiver, position, logs = max(found, key=lambda each: each[0])
    rng = np.random.default_rng(0)
    reached = sum(_gains(rng.permutation(logs)).max() >= gain for _ in range(DRAWS))
    return PegEdge(receiver, position, min((1 + reached * len(sizes)) / (1 + DRAWS), 1.0))


def _gains(values: Floats) -> Floats:
    """The fall in the sum of squares from a change in mean after each value but the last."""
    before = np.arange(1, len(values))
    return (values - values.mean()).cumsum()[:-1] ** 2 * len(values) / (before * before[::-1])
