"""Putting a user's period labels in time order."""

import datetime as dt
import re
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats, Ints
from spillbreak.errors import InputError
from spillbreak.reading.limits import MAX_PERIODS, MIN_PERIODS
from spillbreak.reading.periods.calendars import Calendar, calendars, fits
from spillbreak.text import label, listing, option

Shared = tuple[Ints, Ints]
"""For each row of a table, the codes of its unit and of its period's label."""


@dataclass(frozen=True, eq=False)
class ParsedPeriods:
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

    @property
    def per_year(self) -> int:
        """4 for quarters and 12 for months, if they keep to an even calendar, and otherwise 1."""
        count = self.calendar.per_year / self.usual_step
        return round(count) if count in (4, 12) and self.places is not None else 1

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

    def in_order(self, labels: Sequence[Hashable]) -> list[Hashable]:
        """One label for each period. Of several, the same is kept whatever the order of rows."""
        pairs = sorted(zip(self.ranks, labels, strict=True), key=lambda p: (p[0], label(p[1])))
        return list(dict(pairs).values())


class UnreadablePeriodsError(InputError):
    """No calendar fits the labels."""


def read_periods(
    labels: Sequence[Hashable],
    column: str = "time",
    time_format: str | None = None,
    uneven: bool = False,
    rows: Shared | None = None,
) -> ParsedPeriods:
    """The distinct labels under the calendar that suits them. Two spellings of a period share
    a rank, and so do two dates of one month, quarter, year or week if no unit's `rows` have both.

    >>> read_periods(["Q1 2002", "Q3 2001", "Q4 2001"]).ranks.tolist()
    [2, 0, 1]
    >>> read_periods([2001, 2002, 2003, 2006]).places.tolist()
    [0, 1, 2, 5]
    """
    texts = [as_text(each) for each in labels]
    readings = readings_of(texts, column, time_format, rows)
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
    return best


def in_stored_order(labels: Sequence[Hashable], order: list[str], column: str) -> ParsedPeriods:
    """Labels that no calendar fits, in the order of their categories, unless their years say no."""
    places = {text: at for at, text in enumerate(order)}
    ticks = np.unique([places[label(each)] for each in labels], return_inverse=True)[1]
    ordered = [label(labels[at]) for at in np.argsort(ticks)]
    years = [re.findall(r"(?<!\d)[12]\d{3}(?!\d)", text) for text in ordered]
    if all(years) and years != sorted(years):
        raise InputError(
            f"The periods in column {column!r} are stored in an order that their years "
            f"contradict, as after Stata's encode: {listing(ordered, most=5)}. Write them in a "
            "way that says their order, such as 2001-01 or 2001Q1."
        )
    return ParsedPeriods(Calendar(places.__getitem__), ticks.astype(float))


def as_text(period: Hashable) -> str:
    if isinstance(period, pd.Period) and period.freqstr[0] not in "YAQM":
        return label(period.start_time)
    if isinstance(period, pd.Timedelta):
        return label(period.total_seconds())
    return label(period)


def readings_of(
    texts: list[str], column: str, time_format: str | None, rows: Shared | None = None
) -> list[ParsedPeriods]:
    """Those with the longest periods that keep each unit's rows apart, or else all labels."""
    readings = []
    for calendar in calendars(texts, time_format, must_read=texts[:1]):
        try:
            readings.append(
                ParsedPeriods(calendar, np.array([calendar.tick(t) for t in texts], float))
            )
        except (ValueError, OverflowError):
            continue
    if readings:
        most = max(each.ranks.max() for each in readings)
        for last in sorted({each.ranks.max() for each in readings}):
            alike = [each for each in readings if each.ranks.max() == last]
            if apart := [each for each in alike if last == most or _keeps_apart(each, rows)]:
                return apart
    known = calendars(texts, time_format)
    odd = min(([text for text in texts if not fits(each.tick, text)] for each in known), key=len)
    problem = f"do not fit the layout {time_format!r}" if time_format else "cannot be put in order"
    raise UnreadablePeriodsError(
        f"The periods in column {column!r} {problem}: see {listing(map(repr, odd), most=3)}. "
        "Write them all in one way, such as 2001, 2001Q1, 2001-01 or 2001-01-31, or give their "
        f"layout with {option('time_format')}, such as '%d/%m/%Y'."
    )


def _keeps_apart(reading: ParsedPeriods, rows: Shared | None) -> bool:
    if rows is None or not reading.calendar.moment:
        return False
    units, labels = rows
    n_periods = reading.ranks.max() + 1
    if n_periods < MIN_PERIODS or np.bincount(units).max() > n_periods:
        return False
    return pd.Index(units * n_periods + reading.ranks[labels]).is_unique


def explain_jumps(reading: ParsedPeriods, periods: Sequence[Hashable], column: str) -> str:
    """`periods` are in order."""
    ticks, step, name = np.unique(reading.ticks), reading.usual_step, reading.calendar.name
    places = []
    for rank in reading.jumps:
        between = f"between {label(periods[rank])} and {label(periods[rank + 1])}"
        skipped = reading.steps[rank] / step - 1
        if name and skipped >= 1 and skipped.is_integer():
            first, last = name(ticks[rank] + step), name(ticks[rank + 1] - step)
            places.append(
                f"no unit has {first if skipped == 1 else f'{first} to {last}'} ({between})"
            )
        else:
            places.append(f"the step {between} is {'longer' if skipped > 0 else 'shorter'}")
    return (
        f"Whole periods are missing from column {column!r}, or they are unevenly spaced: "
        f"{listing(places, most=2)}."
    )


def absent_periods(reading: ParsedPeriods, periods: Sequence[Hashable]) -> dict[int, Hashable]:
    """A label like those of `periods`, which are in order, for each place that no unit has.

    There are none if that would invent periods: holidays, or more than one period in five.
    """
    places, calendar = reading.places, reading.calendar
    if places is None or calendar.is_daily or 5 * len(places) < 4 * (places[-1] + 1):
        return {}
    ticks, found = np.unique(reading.ticks), {}
    for place in np.setdiff1d(np.arange(places[-1]), places).tolist():
        before = np.searchsorted(places, place) - 1
        tick = ticks[before] + (place - places[before]) * reading.usual_step
        if (period := _label_at(tick, calendar, periods, ticks)) is None:
            return {}
        found[place] = period
    return found


def _label_at(
    tick: float, calendar: Calendar, periods: Sequence[Hashable], ticks: Floats
) -> Hashable | None:
    """Another period's label with its year or count moved, or else the calendar's own name."""
    candidates: list[Hashable] = []
    for at in np.argsort(np.abs(ticks - tick), kind="stable")[:24]:
        period, steps = periods[at], round(tick - ticks[at])
        years = round(steps / (calendar.per_year or 1))
        with suppress(ValueError, TypeError, OverflowError):
            if isinstance(period, pd.Period):
                candidates += [period + steps, period + round(steps / 7)]
            elif isinstance(period, dt.date):
                shift = (
                    pd.DateOffset(years=years) if calendar.per_year else pd.Timedelta(weeks=steps)
                )
                moved = pd.Timestamp(period) + shift
                candidates.append(moved if isinstance(period, dt.datetime) else moved.date())
            elif number := re.search(r"[12]\d{3}|\d+$", label(period)):
                text = label(period).replace(number[0], str(int(number[0]) + years))
                candidates.append(text if isinstance(period, str) else type(period)(text))
    if calendar.name and isinstance(periods[0], str):
        candidates.append(calendar.name(tick))
    for candidate in candidates:
        if fits(calendar.tick, as_text(candidate)) and calendar.tick(as_text(candidate)) == tick:
            return candidate
    return None
