"""Whether a unit's effect on itself is distinct from zero, judged on its whole value.

All units share a part of it, so its distinct part says only whether it differs from the others'.
"""

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.layout import Layout
from spillbreak.estimator.pooled.noise import Precision


def own_chances(layout: Layout, links: Floats, noise: Precision, changes: bool = False) -> Floats:
    """For each own effect, in the order of `np.nonzero(data.own)`, and each network: the share of
    draws in which it, or its change since the network before, is distinct.

    That is, it lies over two standard errors from zero. If the units are alike in an effect that
    is clear, it need only lie nearer to their median than to zero.
    """
    data, (receiver, column) = layout.data, np.nonzero(layout.data.own)
    information = noise.squares(layout.x.T).reshape(layout.usable.shape)
    variance = 1 / information[receiver, :, column].clip(min=1e-100)
    values, usable = links.swapaxes(2, 3)[:, receiver, column], layout.usable[receiver, :, column]
    if changes:
        values = np.diff(values, axis=2, prepend=values[..., :1])
        variance = variance + np.roll(variance, 1, axis=1)
    elif data.design.settings.nonnegative:
        values = values.clip(min=0)
    t = values / np.sqrt(variance) / max(data.design.settings.penalty, 1)
    chances = np.zeros(usable.shape)
    for kind, network in np.ndindex(data.n_kinds // 2, usable.shape[1]):
        if (inside := (column % (data.n_kinds // 2) == kind) & usable[:, network]).any():
            each = t[:, inside, network]
            low, median, high = np.quantile(each, [0.25, 0.5, 0.75], axis=1, keepdims=True)
            clear = np.abs(median) > np.maximum(
                high - low, tuning.SMALLEST_SIZE / inside.sum() ** 0.5
            )
            alike = clear & (np.abs(each - median) < np.abs(each))
            chances[inside, network] = (alike | (np.abs(each) > 2)).mean(axis=0)
    return chances
