"""How precisely a fit's breaks are dated."""

from collections.abc import Hashable

from spillbreak.inference.date_interval import date_interval
from spillbreak.model.estimates import Estimates

LEVEL = 0.95

DateIntervals = tuple[tuple[Hashable, ...], ...]
"""For each break, the periods that may be its date."""


def date_intervals(estimates: Estimates) -> DateIntervals:
    periods = estimates.panel.periods
    return tuple(
        tuple(periods[position - 1] for position in date_interval(estimates, LEVEL, which))
        for which in range(len(estimates.dating.breaks))
    )
