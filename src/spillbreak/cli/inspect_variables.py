"""Which of a table's variables are worth suggesting for a model, and in what form.

Each is judged by its values, as periods × units, and never by its name.
"""

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats
from spillbreak.checks.unit_root import looks_integrated
from spillbreak.panel.moments import deviations, median, varies

_FEW_VALUES = 12
"""A score, a class or a month has no more."""
_TWINS = 0.98
"""The correlation above which two variables measure one thing, as a price and its return do."""


def why_unfit(values: Floats) -> str:
    """What keeps a variable from being a y or an x, in words. It is empty if nothing does.

    >>> why_unfit(np.array([[30.0, 41], [31, 42], [32, 43]]))
    'it only counts'
    """
    known = values[np.isfinite(values)]
    if not _in_most_units(values):
        return "it is constant in most units"
    # A series that is the same for all units, such as the price of oil, shows no link.
    if not varies(values.T).any():
        return "it is the same for all units"
    if (known % 1).any():
        return "it only counts" if _counts(values) else ""
    distinct = np.unique(known)
    if _are_dates(distinct):
        return "it holds dates"
    # Events may be as rare as changes of a code, but then their count is often 0.
    if _seldom(np.diff(values, axis=0)) and 0 not in distinct:
        return "it looks like a code"
    numbers_the_rows = len(distinct) == len(known) > np.ptp(distinct)
    return "it only counts" if numbers_the_rows or _counts(values) else ""


def is_second_best(values: Floats) -> bool:
    """Whether it takes few values, seldom changes, or is so smooth that even its changes wander."""
    has_few_values = len(np.unique(values[np.isfinite(values)])) <= _FEW_VALUES
    if has_few_values or _seldom(np.diff(values, axis=0)) or not _in_most_units(values.T):
        return True
    return looks_integrated(stationary(values))


def needs_log(values: Floats) -> bool:
    """Whether a level is positive, and spans a factor of ten or doubles in the typical unit.

    A share or a rate seldom does either, and has no use for a log.
    """
    if not np.nanmin(values) > 0:
        return False
    growth = np.nansum(np.diff(np.log(values), axis=0), axis=0)
    return bool(10 * np.nanmin(values) < np.nanmax(values) or np.median(growth) > np.log(2))


def stationary(values: Floats) -> Floats:
    """The variable in the form in which it would be suggested."""
    if not looks_integrated(values):
        return values
    return np.diff(np.log(values) if needs_log(values) else values, axis=0, prepend=np.nan)


def are_twins(first: Floats, second: Floats) -> bool:
    """Whether two stationary variables move as one in most units."""
    first, second = deviations(first + 0 * second), deviations(second + 0 * first)
    sizes = np.linalg.norm(first, axis=0) * np.linalg.norm(second, axis=0)
    are_close = np.abs((first * second).sum(axis=0)) > _TWINS * sizes
    return bool(2 * are_close.sum() > np.count_nonzero(sizes))


def _in_most_units(values: Floats) -> bool:
    """Whether it varies in most of the columns that have two values."""
    return bool(2 * varies(values).sum() > (np.isfinite(values).sum(axis=0) > 1).sum())


def _seldom(changes: Floats) -> bool:
    return bool(2 * (changes == 0).sum() > np.isfinite(changes).sum())


def _counts(values: Floats) -> bool:
    """Whether most steps are the unit's usual one, as those of an age, a trend or a month are."""
    steps = np.diff(values, axis=0)
    is_usual = np.isclose(steps, median(steps), rtol=1e-4, atol=0) & (steps != 0)
    free = np.isfinite(steps).any(axis=0).sum()  # One step of each unit is its median anyway.
    return bool(3 * (is_usual.sum() - free) > 2 * (np.isfinite(steps).sum() - free))


def _are_dates(numbers: Floats) -> bool:
    """As in 20010731."""
    if not ((numbers > 1e7) & (numbers < 3e7)).all():
        return False
    texts = numbers.astype(int).astype(str)
    return bool(pd.to_datetime(texts, format="%Y%m%d", errors="coerce").notna().all())
