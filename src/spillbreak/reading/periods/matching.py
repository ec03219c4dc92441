"""Matching the periods of tables that spell them differently."""

import datetime as dt
from collections.abc import Hashable, Sequence
from functools import partial

from spillbreak.arrays import Ints
from spillbreak.errors import InputError
from spillbreak.reading.periods.order import ParsedPeriods, UnreadablePeriodsError, readings_of
from spillbreak.text import listing

_FREQUENCIES = {1: "yearly", 2: "half-yearly", 4: "quarterly", 12: "monthly"}
_ORDER = [*_FREQUENCIES.values(), "weekly", "daily", "intraday", ""]

Coded = tuple[Ints, list[str]]


def period_keys(
    about: Sequence[tuple[str, str | None]], periods: Sequence[Coded], units: Sequence[Coded]
) -> list[list[Hashable]] | None:
    """For each series, a key for each label, or None if the labels themselves must match.

    2001Q1 in one table is 2001-03-31 in another. `about` has each series' name and time format.
    """
    if len({frozenset(texts) for _, texts in periods}) == 1:
        return None
    found, frequencies = [], {}
    for (name, layout), (codes, texts), (unit_codes, _) in zip(about, periods, units, strict=True):
        try:
            readings = readings_of(texts, "", layout, (unit_codes, codes))
        except UnreadablePeriodsError:
            return None
        even = [one for one in readings if not len(one.jumps)] or readings
        found.append(min(map(partial(_dated, texts), even), key=lambda pair: _ORDER.index(pair[0])))
        if len(texts) > 1 and found[-1][0]:
            frequencies[found[-1][0].replace("intraday", "daily")] = name
    if len(frequencies) > 1:
        reason = listing(f"{name!r} is {frequency}" for frequency, name in frequencies.items())
        raise InputError(f"The tables cannot be joined: {reason}. Get them at the same frequency.")
    moments = [key for _, keys in found for key in keys if isinstance(key, dt.datetime)]
    is_intraday = any(frequency == "intraday" for frequency, _ in found)
    has_zones = all(each.tzinfo for each in moments)

    def shared(key: Hashable) -> Hashable:
        """Days match at any time of day, and hours as instants if all state their zones."""
        if not isinstance(key, dt.datetime):
            return key
        return (key if has_zones else key.replace(tzinfo=None)) if is_intraday else key.date()

    return [list(map(shared, keys)) for _, keys in found]


def _dated(texts: list[str], reading: ParsedPeriods) -> tuple[str, list[Hashable]]:
    """The frequency if it is known, and a key for each label that does not depend on spelling."""
    calendar, step = reading.calendar, reading.usual_step
    # Fiscal years from 2001-02 would pass for every thirteenth month.
    if (parts := calendar.per_year) and not (step % parts and parts % step):
        return _FREQUENCIES[parts], [(parts, tick) for tick in reading.ticks]
    if not calendar.moment:
        return "", list(texts)
    moments = list(map(calendar.moment, texts))
    if not calendar.is_daily:
        return "weekly", [moment.isocalendar()[:2] for moment in moments]
    has_hours = len({moment.date() for moment in moments}) <= reading.ranks.max()
    return "intraday" if has_hours else "daily", list(moments)
