"""Whether the series of a panel look as if they have unit roots."""

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.panel.moments import deviations, varies

# The mean and standard deviation of a random walk's Dickey–Fuller t with a constant.
# They barely move with the length of the series.
WALK_MEAN, WALK_SPREAD = -1.53, 0.87
WALK_QUANTILE = -3.09
"""Of the standard normal: one panel of random walks in a thousand goes unflagged."""
WALK_BIAS = 4.4
"""The median shortfall of a random walk's estimated root, times one more than the periods."""
PERSISTENT = 0.87
FEWEST_CHANGES = 4


def looks_integrated(series: Floats) -> bool:
    """For periods × units: Im, Pesaran and Shin's test keeps its unit root, and the typical
    autoregressive root, less its small-sample bias, is near 1. Only changes between two
    adjacent periods with data count.

    >>> steps = np.random.default_rng(0).normal(size=(40, 12))
    >>> looks_integrated(steps), looks_integrated(steps.cumsum(axis=0))
    (False, True)
    """
    change = np.diff(series, axis=0)
    lagged, counts = np.where(np.isnan(change), np.nan, series[:-1]), np.isfinite(change).sum(0)
    kept = varies(lagged) & (counts >= FEWEST_CHANGES)
    if not (n_units := kept.sum()):
        return False
    lagged, change, n_periods = (
        deviations(lagged[:, kept]),
        deviations(change[:, kept]),
        counts[kept] + 1,
    )
    squares = (lagged**2).sum(axis=0)
    slope = (lagged * change).sum(axis=0) / squares
    variance = ((change - slope * lagged) ** 2).sum(axis=0) / (n_periods - 3)
    # A straight line has no error at all.
    t_values = slope / np.sqrt(np.maximum(variance / squares, 1e-12))
    # Units that share their shocks count for fewer.
    shapes = change / np.maximum(np.linalg.norm(change, axis=0), 1e-300)
    shared = ((shapes.T @ shapes) ** 2).sum() - n_units**2 / len(series)
    effective = n_units**2 / max(shared, n_units)
    statistic = (t_values.mean() - WALK_MEAN) / WALK_SPREAD * np.sqrt(effective)
    root = 1 + np.median(slope + WALK_BIAS / (n_periods + 1))
    return bool(statistic > WALK_QUANTILE and root > PERSISTENT)
