"""A confidence interval for a break's date, by the fit's own method."""

from collections.abc import Hashable
from numbers import Real

import numpy as np

from spillbreak.arrays import Ints
from spillbreak.errors import InputError
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.threads import single_threaded

LEVEL = 0.95

DateIntervals = tuple[tuple[Hashable, ...], ...]
"""For each break, the periods that may be its date."""


def date_intervals(estimates: Estimates) -> DateIntervals:
    periods = estimates.panel.periods
    return tuple(
        tuple(periods[position - 1] for position in date_interval(estimates, LEVEL, which))
        for which in range(len(estimates.dating.breaks))
    )


@single_threaded
def date_interval(estimates: Estimates, level: float = LEVEL, which: int = 0) -> Ints:
    """The positions that break number `which` may have, with any other break held in place."""
    breaks = estimates.dating.breaks
    if not isinstance(level, Real) or not 0 < level < 1:
        raise InputError(f"level={level!r} cannot be used. Give a number such as 0.95.")
    if which not in range(len(breaks)):
        raise InputError(
            f"The model has no break number {which!r} to date: it has {len(breaks)}, "
            "counted from 0. Fit with breaks=1 to impose one."
        )
    if estimates.dating.known:
        return np.array([breaks[which].position])
    return estimates.estimator.date_interval(estimates.dating, which, level, estimates.n_groups > 1)
