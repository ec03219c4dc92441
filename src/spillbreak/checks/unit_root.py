"""Whether the series of a panel look as if they have unit roots."""

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.core.design import constant_columns
from spillbreak.solver.regression import centred

# The mean and standard deviation of a random walk's Dickey–Fuller t with a constant.
# They barely move with the length of the series.
WALK_MEAN, WALK_SPREAD = -1.53, 0.87
WALK_QUANTILE = -3.09
"""Of the standard normal: one panel of random walks in a thousand goes unflagged."""
WALK_BIAS = 4.4
"""The median shortfall of a random walk's estimated root, times the number of periods."""
PERSISTENT = 0.87


def looks_integrated(series: Floats) -> bool:
    """For periods × units: Im, Pesaran and Shin's test keeps its unit root, and the typical
    autoregressive root, less its small-sample bias, is near 1.

    >>> steps = np.random.default_rng(0).normal(size=(40, 12))
    >>> looks_integrated(steps), looks_integrated(steps.cumsum(axis=0))
    (False, True)
    """
    series = series[:, ~constant_columns(series[:-1])]
    n_periods, n_units = series.shape
    if n_units == 0 or n_periods < 5:
        return False
    lagged, change = centred(series[:-1]), centred(np.diff(series, axis=0))
    squares = (lagged**2).sum(axis=0)
    slope = (lagged * change).sum(axis=0) / squares
    variance = ((change - slope * lagged) ** 2).sum(axis=0) / (n_periods - 3)
    # A straight line has no error at all.
    t_values = slope / np.sqrt(np.maximum(variance / squares, 1e-12))
    # Units that share their shocks count for fewer.
    shapes = change / np.maximum(np.linalg.norm(change, axis=0), 1e-300)
    effective = n_units**2 / max(((shapes.T @ shapes) ** 2).sum() - n_units**2 / n_periods, n_units)
    statistic = (t_values.mean() - WALK_MEAN) / WALK_SPREAD * np.sqrt(effective)
    root = 1 + np.median(slope)
    return bool(statistic > WALK_QUANTILE and root + WALK_BIAS / n_periods > PERSISTENT)
