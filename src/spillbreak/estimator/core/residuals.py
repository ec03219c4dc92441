"""What a fit leaves of y, and the weight that it gave each cell. Arrays are periods × units."""

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.tables import labels_index
from spillbreak.estimator.core.values import regimes
from spillbreak.solver.regression import centred


def residuals(estimates: Estimates) -> Floats:
    """y less links, private effects, intercepts and common shocks. NaN where y is missing."""
    if modelled := estimates.network.errors:
        return modelled.residuals
    panel, settings = estimates.panel, estimates.settings
    x = centred(panel.x) if settings.demean_first else panel.x
    left = panel.y - estimates.private_effects.contribution(panel.z)
    spans = regimes(estimates.dating.breaks, panel.n_periods)
    for span, links in zip(spans, estimates.network.effect, strict=True):
        left[span] -= np.einsum("tjk,ijk->ti", x[span], links)
    # The standardised selection fits each network alone, with intercepts of its own.
    shifts = estimates.dating.breaks if settings.standardised else ()
    left = np.vstack([centred(left[span]) for span in regimes(shifts, len(left), of="spillover")])
    return left - left.mean(axis=1, keepdims=True) if settings.time_effects else left


def fit_weights(estimates: Estimates) -> Floats:
    """1 for a usual cell, less for a noisy period or an outlier, and 0 where y is missing."""
    if modelled := estimates.network.errors:
        return modelled.period_weights[:, None] * modelled.cell_weights
    return np.ones(estimates.panel.y.shape)


def residuals_table(estimates: Estimates) -> pd.DataFrame:
    """Each receiver in each period. `fitted` and `residual` add up to y."""
    panel, left = estimates.panel, residuals(estimates)
    unit, period = np.nonzero(np.broadcast_to(panel.is_receiver, panel.y.shape).T)
    return pd.DataFrame(
        {
            "unit": labels_index(panel.units)[unit],
            "period": labels_index(panel.periods)[period],
            "fitted": (panel.y - left)[period, unit],
            "residual": left[period, unit],
            "weight": fit_weights(estimates)[period, unit],
        }
    )
