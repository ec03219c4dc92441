"""Days on which some units have no value, such as weekends for shares beside coins."""

import numpy as np

from spillbreak.arrays import Flags, Ints
from spillbreak.reading.cells.grid import distinct, periods_of
from spillbreak.reading.cells.values import Cells
from spillbreak.reading.columns import coded
from spillbreak.reading.periods.order import as_text

LONGEST_CLOSURE = 14
"""Days between two values of a unit. Markets that close for the lunar new year come near it."""


def day_numbers(cells: Cells) -> Ints | None:
    """Each period's day as a count, if the periods are days or shorter."""
    table, long = cells.sample.table, cells.long
    codes, labels = distinct(table, long.time)
    rows = coded(table[long.unit])[0], codes
    calendar = periods_of(table[long.time], labels, rows, cells.options)[0].calendar
    if not (calendar.is_daily and calendar.moment):
        return None
    return np.array([calendar.moment(as_text(each)).toordinal() for each in cells.grid.periods])


def closures(gaps: Flags, days: Ints) -> Flags:
    """The gaps, as periods × units, that are short enough to be holidays.

    >>> gaps = np.array([[0, 1, 0, 1, 0]], bool).T
    >>> closures(gaps, np.array([1, 2, 3, 4, 30])).ravel()
    array([False,  True, False, False, False])
    """
    before = np.maximum.accumulate(np.where(gaps, days[0], days[:, None]))
    after = np.minimum.accumulate(np.where(gaps, days[-1], days[:, None])[::-1])[::-1]
    return np.asarray(gaps & (after - before <= LONGEST_CLOSURE) & ~gaps.all(axis=0))


def worth_keeping(gaps: Flags, days: Ints) -> Flags:
    """The units that keep most cells when the days on which any of them is closed are left out.

    A unit with a longer gap is never among them. The others are taken in the order of the days
    that they cost, where a day's cost is shared by the units that lack it.

    >>> gaps = np.array([[0, 0, 0, 0], [1, 1, 0, 0], [0, 0, 0, 1], [0, 0, 0, 1], [0] * 4], bool)
    >>> worth_keeping(gaps, np.arange(5))
    array([ True,  True,  True, False])
    """
    able = np.flatnonzero((gaps == closures(gaps, days)).all(axis=0))
    closed, kept = gaps[:, able], np.zeros(gaps.shape[1], bool)
    order = np.argsort(1 / np.maximum(closed.sum(axis=1), 1) @ closed, kind="stable")
    open_days = (~np.logical_or.accumulate(closed[:, order], axis=1)).sum(axis=0)
    areas = np.append(0, open_days * np.arange(1, len(able) + 1))
    kept[able[order[: np.flatnonzero(areas == areas.max())[-1]]]] = True
    return kept
