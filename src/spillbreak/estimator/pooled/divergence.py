"""Whether an estimate of own lags has run away.

Their corrected score belongs to no density. Where further lags are left out, it can have no root
near the data, and then nothing else would hold a chain or a Newton step back.
"""

import numpy as np

from spillbreak.arrays import Flags, Floats
from spillbreak.errors import InputError
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.nickell import largest_root
from spillbreak.text import option


def fits_worse_than_mean(fit: Fit, effects: Floats) -> Flags:
    """For each group, whether these private effects, in place of the chains' own, leave over
    `WORSE_THAN_MEAN` times the squared errors that the units' means leave."""
    layout, weights = fit.last.layout, fit.mean("weights")
    change = (effects - fit.mean("effects"))[layout.membership]
    errors = fit.whitened(fit.mean("errors") - np.einsum("ait,ia->it", layout.z, change))
    series = np.array([errors, fit.data.design.y.T])
    means = (weights * series).sum(axis=2, keepdims=True) / weights.sum(axis=1, keepdims=True)
    squares = (weights * ((series - means) ** 2 + fit.data.floor)).sum(axis=2) @ layout.members.T
    return ~(squares[0] <= tuning.WORSE_THAN_MEAN * squares[1])


def explosive(fit: Fit, effects: Floats) -> Flags:
    """For each group, whether its own lags have a root outside the unit circle in any regime."""
    scale, count = fit.data.z_scale, fit.data.panel.own_lags
    lags = (effects.reshape(len(effects), -1, len(scale)) / scale)[..., -count:]
    return np.array([max(map(largest_root, group)) > 1 for group in lags])


def check_bounded(fit: Fit) -> None:
    panel = fit.data.panel
    if panel.own_lags and fits_worse_than_mean(fit, fit.mean("effects")).any():
        raise InputError(
            f"The estimate of the own lags of {panel.y_name!r} diverges, and fits worse than each "
            "unit's mean. Their correction for bias does this where y depends on more of its past "
            f"than the model holds. Do without {option('own_lags')}, and make {panel.y_name!r} an "
            f"x with {option('lags')}, which gives each unit its own lags with no such correction."
        )
