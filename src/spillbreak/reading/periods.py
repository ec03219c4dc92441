"""Putting a user's period labels in time order."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats, Ints
from spillbreak.errors import InputError
from spillbreak.reading.calendars import Calendar, calendars
from spillbreak.reading.limits import MAX_PERIODS
from spillbreak.text import label, listing, option


@dataclass(frozen=True, eq=False)
class Reading:
    """The labels under one calendar."""

    calendar: Calendar
    ticks: Floats

    @cached_property
    def ranks(self) -> Ints:
        return np.unique(self.ticks, return_inverse=True)[1]

    @cached_property
    def steps(self) -> Floats:
        return np.diff(np.unique(self.ticks))

    @cached_property
    def usual_step(self) -> float:
        return float(np.quantile(self.steps, 0.5, method="lower")) if len(self.steps) else 1.0

    @cached_property
    def slack(self) -> float:
        """Months as 2001.08, 2001.17 are rounded."""
        return 0.0 if np.all(self.ticks % 1 == 0) else 0.15

    @cached_property
    def jumps(self) -> Ints:
        """The ranks after which the step is unusual."""
        return np.flatnonzero(np.abs(self.steps / self.usual_step - 1) > self.slack)

    @cached_property
    def places(self) -> Ints | None:
        """Each rank's place on an even calendar from which some periods are absent, if it fits."""
        steps = self.steps / self.usual_step
        whole = np.maximum(steps.round(), 1)
        if (np.abs(steps - whole) > self.slack * whole).any() or whole.sum() >= MAX_PERIODS:
            return None
        return np.cumsum([0, *whole]).astype(np.int64)


def rank_periods(
    labels: Sequence[Hashable],
    column: str = "time",
    time_format: str | None = None,
    uneven: bool = False,
    absent: bool = False,
) -> Ints:
    """Each distinct label's place in time, from 0. Two spellings of a period share a place.

    If periods may be `absent`, and are not just `uneven`, their places are skipped.

    >>> rank_periods(["Q1 2002", "Q3 2001", "Q4 2001"]).tolist()
    [2, 0, 1]
    >>> rank_periods([2001, 2002, 2003, 2006], absent=True).tolist()
    [0, 1, 2, 5]
    """
    texts = [as_text(each) for each in labels]
    readings = readings_of(texts, column, time_format)
    if not uneven:
        # 01/02/2001 is settled if only one way of reading the column spaces the periods evenly.
        readings = [each for each in readings if not len(each.jumps)] or readings
    best = min(readings, key=lambda each: len(each.jumps))
    for other in readings:
        if len(moved := np.flatnonzero(other.ranks != best.ranks)):
            raise InputError(
                f"The periods in column {column!r} are ambiguous: {texts[moved[0]]!r} can be read "
                f"in two ways that order them differently. Give their layout with "
                f"{option('time_format')}, such as '%d/%m/%Y' or '%m/%d/%Y'."
            )
    if uneven or not len(best.jumps):
        return best.ranks
    if absent and best.places is not None:
        return best.places[best.ranks]
    raise InputError(_explain_jumps(best, texts, column))


class UnreadablePeriodsError(InputError):
    """No calendar fits the labels."""


def as_text(period: Hashable) -> str:
    if isinstance(period, pd.Period) and period.freqstr[0] not in "YAQM":
        return label(period.start_time)
    if isinstance(period, pd.Timedelta):
        return label(period.total_seconds())
    return label(period)


def readings_of(texts: list[str], column: str, time_format: str | None) -> list[Reading]:
    """Those that tell the most labels apart."""
    known = list(calendars(texts, time_format))
    readings = []
    for calendar in known:
        try:
            readings.append(Reading(calendar, np.array([calendar.tick(t) for t in texts], float)))
        except (ValueError, OverflowError):
            continue
    if readings:
        most = max(each.ranks.max() for each in readings)
        return [each for each in readings if each.ranks.max() == most]
    odd = min(([text for text in texts if not _fits(each, text)] for each in known), key=len)
    problem = f"do not fit the layout {time_format!r}" if time_format else "cannot be put in order"
    raise UnreadablePeriodsError(
        f"The periods in column {column!r} {problem}: see {listing(map(repr, odd), most=3)}. "
        "Write them all in one way, such as 2001, 2001Q1, 2001-01 or 2001-01-31, or give their "
        f"layout with {option('time_format')}, such as '%d/%m/%Y'."
    )


def _fits(calendar: Calendar, text: str) -> bool:
    try:
        calendar.tick(text)
    except (ValueError, OverflowError):
        return False
    return True


def _explain_jumps(reading: Reading, texts: list[str], column: str) -> str:
    by_rank = dict(zip(reading.ranks, texts, strict=True))
    ticks, step, name = np.unique(reading.ticks), reading.usual_step, reading.calendar.name
    places = []
    for rank in reading.jumps:
        between = f"between {by_rank[rank]} and {by_rank[rank + 1]}"
        skipped = reading.steps[rank] / step - 1
        if name and skipped >= 1 and skipped.is_integer():
            first, last = name(ticks[rank] + step), name(ticks[rank + 1] - step)
            places.append(
                f"no unit has {first if skipped == 1 else f'{first} to {last}'} ({between})"
            )
        else:
            places.append(f"the step {between} is {'longer' if skipped > 0 else 'shorter'}")
    holes = "" if reading.places is None else f", or {option('unbalanced')} to leave a hole"
    return (
        f"Whole periods are missing from column {column!r}, or they are unevenly spaced: "
        f"{listing(places, most=4)}. Add their rows, or use {option('uneven_periods')} to treat "
        f"the periods that are there as consecutive{holes}."
    )
