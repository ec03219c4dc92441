"""Whether a unit's effect on itself is distinct from zero, judged on its whole value.

All units share a part of it, so its distinct part says only whether it differs from the others'.
"""

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.layout import Layout


def own_chances(layout: Layout, links: Floats, weights: Floats, changes: bool = False) -> Floats:
    """For each own effect, in the order of `np.nonzero(data.own)`, and each network: the share of
    draws in which it, or its change since the network before, is distinct.

    That is, it lies over two standard errors from zero. If the units' median is clear, it need
    only lie nearer to that than to zero.
    """
    data, (receiver, column) = layout.data, np.nonzero(layout.data.own)
    summed = np.add.reduceat(weights, layout.edges[:-1], axis=1)[receiver] / layout.cuts.n_periods
    variance = data.units[column, None] ** 2 / summed.clip(min=1e-100)
    values, usable = links.swapaxes(2, 3)[:, receiver, column], layout.usable[receiver, :, column]
    if changes:
        values, variance = (
            values - np.roll(values, 1, axis=2),
            variance + np.roll(variance, 1, axis=1),
        )
    elif data.design.settings.nonnegative:
        values = values.clip(min=0)
    strictness = max(data.design.settings.penalty, 1)
    t, chances = values / np.sqrt(variance), np.zeros(usable.shape)
    for kind, network in np.ndindex(data.n_kinds // 2, usable.shape[1]):
        if (inside := (column % (data.n_kinds // 2) == kind) & usable[:, network]).any():
            each = t[:, inside, network]
            median = np.abs(np.median(each, axis=1, keepdims=True))
            clear = median * np.sqrt(inside.sum()) > tuning.SMALLEST_SIZE * strictness
            bar = np.minimum(np.where(clear, median / 2, np.inf), 2 * strictness)
            chances[inside, network] = (np.abs(each) > bar).mean(axis=0)
    return chances
