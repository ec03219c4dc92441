"""Which of a panel's series look as if they have unit roots."""

import numpy as np

from spillbreak.arrays import Flags, Floats
from spillbreak.panel.moments import deviations, varies

WALK_MOMENTS = {
    6: (-1.520, 1.745),
    7: (-1.514, 1.414),
    8: (-1.501, 1.228),
    10: (-1.504, 1.069),
    15: (-1.514, 0.923),
    20: (-1.522, 0.851),
    30: (-1.526, 0.789),
    50: (-1.527, 0.760),
    100: (-1.532, 0.735),
    1000: (-1.529, 0.707),
}
"""The mean and variance of a random walk's Dickey–Fuller t with a constant, by the number of its
changes (Im, Pesaran and Shin 2003, table 1)."""
WALK_QUANTILE = -3.09
"""The standardised score below which a unit root is rejected. One random walk in a thousand
falls below it, and so does one panel of them."""
WALK_BIAS = 4.4
"""The median shortfall of a random walk's estimated root, times one more than the periods."""
PERSISTENT = 0.87
"""The typical root above which series count as integrated."""
FEWEST_CHANGES = 4
"""The changes that a unit needs in order to be tested."""


def looks_integrated(series: Floats) -> bool:
    """Whether a variable, as periods × units, seems to have a unit root in most of its units.

    >>> steps = np.random.default_rng(0).normal(size=(40, 12))
    >>> looks_integrated(steps), looks_integrated(steps.cumsum(axis=0))
    (False, True)
    """
    return are_most(integrated_units(series), series)


def are_most(units: Flags, series: Floats) -> bool:
    """Whether the flagged units are at least half of those whose series vary."""
    return bool(2 * units.sum() >= max(varies(series).sum(), 1))


def integrated_units(series: Floats) -> Flags:
    """The units in which a variable, as periods × units, seems to have a unit root.

    They are those whose own Dickey–Fuller test keeps the root. Im, Pesaran and Shin's test of them
    together must keep it too, and their typical root, less its small-sample bias, must be near 1.
    Only changes between two adjacent periods with data count.
    """
    change, found = np.diff(series, axis=0), np.zeros(series.shape[1], dtype=bool)
    lagged, counts = np.where(np.isnan(change), np.nan, series[:-1]), np.isfinite(change).sum(0)
    if not (kept := varies(lagged) & (counts >= FEWEST_CHANGES)).any():
        return found
    lagged, change, counts = deviations(lagged[:, kept]), deviations(change[:, kept]), counts[kept]
    squares = (lagged**2).sum(axis=0)
    slope = (lagged * change).sum(axis=0) / squares
    # The slope's variance has a floor, since a straight line has no error at all.
    variance = (((change - slope * lagged) ** 2).sum(axis=0) / (counts - 2) / squares).clip(1e-12)
    moments = np.transpose(list(WALK_MOMENTS.values()))
    mean, of_walk = (np.interp(counts, list(WALK_MOMENTS), each) for each in moments)
    scores = (slope / np.sqrt(variance) - mean) / np.sqrt(of_walk)
    # A trend that slows, as prices do when inflation falls, has a large t and yet never reverts.
    scores = np.where(slope * (counts + 2) > -WALK_BIAS, scores.clip(0), scores)
    walks = scores > WALK_QUANTILE
    if 2 * walks.sum() < len(walks):  # Chance leaves a few of any panel, so they must stand out.
        walks &= scores > np.median(scores) - WALK_QUANTILE
    if count := walks.sum():
        # The variance of the scores' sum, which is larger where units share their shocks.
        shapes = (change / np.maximum(np.linalg.norm(change, axis=0), 1e-300))[:, walks]
        shared = ((shapes.T @ shapes) ** 2).sum() - count**2 / len(series)
        statistic = scores[walks].mean() * count / np.sqrt(max(shared, count))
        root = 1 + np.median((slope + WALK_BIAS / (counts + 2))[walks])
        found[kept] = walks & (statistic > WALK_QUANTILE and root > PERSISTENT)
    return found
