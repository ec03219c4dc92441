"""Finding the periods that a user gave as known break dates."""

import re
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from spillbreak.errors import InputError
from spillbreak.reading.columns import name_key
from spillbreak.reading.periods.calendars import Calendar, calendars
from spillbreak.reading.periods.order import UnreadablePeriodsError, as_text, readings_of
from spillbreak.text import is_several, label, listing, suggestion

_CURE = "Give the last period of the old regime"
_PLAIN_DATE = re.compile(r"[12]\d{3}(\D.*)?|.*[a-z].*[12]\d{3}", re.IGNORECASE)
"""A year first, or a month by its name: pandas cannot take the day for the month."""
_PART_OF_YEAR = re.compile(r"[a-z]\d", re.IGNORECASE)
"""The start of `Q4 2005`, which a calendar of dates would take for April."""
_WEEK = re.compile(r"\d{4}\W*w", re.IGNORECASE)


def resolve_break_dates(
    dates: object,
    periods: Sequence[Hashable],
    in_table: Sequence[Hashable] = (),
    time_format: str | None = None,
) -> tuple[str, ...]:
    """One date or several, as labels of `periods` in time order.

    `in_table` also has the periods that were dropped on the way to the panel.

    >>> resolve_break_dates([pd.Period("2002Q1"), "q3 2001"], ["Q3 2001", "Q4 2001", "Q1 2002"])
    ('Q3 2001', 'Q1 2002')
    """
    if not isinstance(dates, Iterable) or isinstance(dates, str):
        dates = [] if dates is None else [dates]
    labels, found = list(map(label, periods)), list[str]()
    for date in dates:
        period = label(_find(_plain(date), in_table or periods, time_format))
        if period not in labels:
            raise InputError(
                f"The break date {period} is in the table, but differences, lags or missing "
                f"outcomes drop it from the panel, which runs from {labels[0]} to {labels[-1]}. "
                f"{_CURE}, among the periods that are left."
            )
        if period in found:
            raise InputError(f"The break date {period} is given twice. Give each date once.")
        found.append(period)
    return tuple(sorted(found, key=labels.index))


def _plain(date: object) -> Hashable:
    if isinstance(date, np.datetime64):
        return pd.Timestamp(date)
    date = date.item() if isinstance(date, np.generic) else date
    return date if isinstance(date, Hashable) and date is not pd.NaT else str(date)


def _find(date: Hashable, periods: Sequence[Hashable], time_format: str | None) -> Hashable:
    for period in periods:
        if name_key(period) == name_key(date):
            return period
    refusal = f"The break date {label(date)!r} is not a period of the panel"
    if is_several(date, periods):
        raise InputError(f"{refusal}.{suggestion(date, periods)}")
    where = f"the periods run from {label(periods[0])} to {label(periods[-1])}"
    if (place := place_of(date, periods, time_format)) is None:
        nearest = "" if re.search(r"\d", label(date)) else suggestion(date, periods)
        raise InputError(f"{refusal}: {where}.{nearest} {_CURE}, written in that way.")
    first, last = place
    if last - first == 1:
        return periods[first]
    if last > first:
        where = f"it covers {label(periods[first])} to {label(periods[last - 1])}"
    elif 0 < first < len(periods):
        where = f"the nearest are {listing(periods[first - 1 : first + 1])}"
    raise InputError(f"{refusal}: {where}. {_CURE}.")


def place_of(
    date: Hashable, periods: Sequence[Hashable], time_format: str | None
) -> tuple[int, int] | None:
    """The slice of the periods that a date covers. It is empty if the date lies between two."""
    texts, text = list(map(as_text, periods)), label(date).strip()
    try:
        reading = min(readings_of(texts, "", time_format), key=lambda each: len(each.jumps))
    except UnreadablePeriodsError:
        return None
    calendar = reading.calendar
    if re.fullmatch(r"\d{4}", text) and all(map(_WEEK.match, texts)):
        return sum(each[:4] < text for each in texts), sum(each[:4] <= text for each in texts)
    if not calendar.moment:
        with suppress(ValueError, OverflowError):
            tick = calendar.tick(text)
            return int((reading.ticks < tick).sum()), int((reading.ticks <= tick).sum())
    with suppress(ValueError, OverflowError):
        spans = _spans(periods, calendar)
        wanted = date if isinstance(date, pd.Period) else _span_of_date(text, calendar, time_format)
        start, end = wanted.start_time, wanted.end_time
        for at, span in enumerate(spans):
            # A day stands for the month, quarter or year that it opens or closes.
            opens, closes = span.start_time, span.end_time
            if wanted.freqstr == "D" and closes >= end and start in (opens, closes.normalize()):
                return at, at + 1
        first = sum(span.start_time < start for span in spans)
        return first, max(first, sum(span.end_time <= end for span in spans))
    return None


def _spans(periods: Sequence[Hashable], calendar: Calendar) -> list[pd.Period]:
    """A Period knows its own stretch of time, which a fiscal year's label does not say."""
    spans = [
        each if isinstance(each, pd.Period) else _span(as_text(each), calendar) for each in periods
    ]
    # Among hours, the label of midnight is a whole day's.
    finest = min(spans, key=lambda each: each.end_time - each.start_time)
    return [each.asfreq(finest.freq, "start") for each in spans]


def _span_of_date(text: str, calendar: Calendar, time_format: str | None) -> pd.Period:
    """As the periods are read, or as pandas reads it, or as every calendar that can agrees."""
    if time_format or not _PLAIN_DATE.fullmatch(text):
        with suppress(ValueError, OverflowError):
            return _span(text, calendar)
    if not (is_part := _PART_OF_YEAR.match(text)):
        with suppress(ValueError):
            return _parsed(text)
    spans = []
    for each in calendars([text]):
        if each.moment and is_part:
            continue
        with suppress(ValueError, OverflowError):
            spans.append(_span(text, each))
    if len({span.start_time for span in spans}) != 1:
        raise ValueError(text)
    return spans[0]


def _span(text: str, calendar: Calendar) -> pd.Period:
    """The stretch of time that a label stands for. Raises ValueError if it is no date."""
    if calendar.moment:
        return _parsed(label(calendar.moment(text).replace(tzinfo=None)))
    return _parsed(calendar.name(calendar.tick(text)) if calendar.name else "")


def _parsed(text: str) -> pd.Period:
    if not _PLAIN_DATE.fullmatch(text):
        raise ValueError(text)
    return pd.Period(text)
