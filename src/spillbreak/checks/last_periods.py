"""A caution about the last periods, in which trimming hides any break from the search."""

from collections.abc import Iterator
from itertools import compress

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import stdtrit

from spillbreak.arrays import Floats
from spillbreak.estimator.core.design import shortest_regime
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.values import regimes
from spillbreak.panel.moments import spread, varies
from spillbreak.text import label, listing, option

MISFIT_LEVEL = 0.01
"""The test's level, shared among all the windows and units that are tried."""
LARGEST_SQUARE = 9.0
"""The cap on a squared standardised residual, so that one outlier cannot decide for its window."""
ROUNDING = 1e-3
"""The floor under a residual's size, as a share of y's spread."""


def last_periods(estimates: Estimates) -> Iterator[str]:
    """The caution, if the residuals of a window at the end are larger than those of earlier ones.

    This is the test of Andrews (2003) in outline.
    """
    if (errors := estimates.network.errors) is None:
        return
    panel = estimates.panel
    least = np.where(varies(panel.y), ROUNDING * spread(panel.y), np.nan)
    left = np.maximum(np.abs(errors.residuals), least)
    margin = shortest_regime(panel.n_periods, estimates.settings.trim)
    last = regimes(estimates.dating.breaks, len(left))[-1]
    lengths = np.unique(np.geomspace(1, margin, 5).round().astype(int))
    squares, tried = left[last] ** 2, []
    for length in lengths[len(squares) >= 3 * lengths + 3]:
        scores = _excess(squares, length)
        levels = MISFIT_LEVEL / 2 / len(lengths) / np.r_[1, np.full(len(left.T), len(left.T))]
        tried.append((scores / -stdtrit(len(squares) - length - 1, levels), length))
    scores, length = max(tried, key=lambda each: each[0].max(), default=(np.zeros(1), 0))
    if scores.max() > 1:
        first, final = map(label, (panel.periods[-length], panel.periods[-1]))
        which = f"period, {final}, does" if length == 1 else f"periods, {first} to {final}, do"
        who = listing(compress(panel.units, scores[1:] > 1)) if scores[0] <= 1 else "the units"
        yield (
            f"The last {which} not fit the last regime: the residuals of {who} are unusually "
            "large there. That may be a shock, or a break too recent to date, since a regime needs "
            f"{margin} periods. To leave it out, set {option('end')} to "
            f"{label(panel.periods[-length - 1])}."
        )


def _excess(squares: Floats, length: int) -> Floats:
    """For all units and then for each: by how many standard deviations the last window's mean
    square exceeds those of the earlier ones. Their cube roots are close to normal."""
    given = np.ma.masked_invalid(squares)
    given = np.ma.minimum(given / given[:-length].mean(axis=0), LARGEST_SQUARE)
    series = np.ma.column_stack([given.mean(axis=1), given]).filled(1.0)
    sizes = np.cbrt(sliding_window_view(series, length, axis=0).mean(axis=2))
    earlier, cells = sizes[:-length], length * np.r_[len(given.T), np.ones(len(given.T))]
    usual = np.maximum(earlier.std(axis=0), np.sqrt(2 / 9 / cells))
    return (sizes[-1] - earlier.mean(axis=0)) / usual / np.sqrt(1 + length / len(earlier))
