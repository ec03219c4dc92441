"""Days that were stamped at local midnights, and stored by the clock of another time zone.

Tokyo's Monday starts on Sunday at 15:00 UTC. Taken as written, it would come a day before New
York's, and seem to lead it. Yet 15:00 may also be when a market closed, so each series is judged
by its own days, in `_are_midnights`.
"""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice, pairwise
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from spillbreak.arrays import Flags, Ints
from spillbreak.reading.columns import cells_that, coded
from spillbreak.reading.periods.calendars import moments_of
from spillbreak.text import label, listing

_CURE = "write each unit's own dates, with no time of day"
_DAY, _SECOND = dt.timedelta(days=1), dt.timedelta(seconds=1)
_SHORTEST_DAY = dt.timedelta(hours=23)
_WEEKEND = {5, 6}
_VALUE = re.compile(r"\d|true|false", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Stamps:
    """The moments of one series, and the days for which they may stand."""

    moments: Sequence[dt.datetime]
    written: Sequence[dt.date]
    zone: ZoneInfo | None = None
    """One in which each moment starts a day, and not always the day that is written."""
    local: Sequence[dt.date] = ()
    are_midnights: bool | None = False
    """None if the series alone cannot tell."""

    @property
    def days(self) -> Sequence[dt.date]:
        return self.local if self.are_midnights else self.written

    @property
    def is_in_utc(self) -> bool:
        return all(each.utcoffset() == dt.timedelta() for each in self.moments)

    @property
    def is_on_own_clock(self) -> bool:
        """Whether all are at one hour, in a stated zone that is not UTC."""
        hours = {each.time() for each in self.moments}
        return len(hours) == 1 and any(each.utcoffset() for each in self.moments)

    @property
    def opens_months(self) -> bool:
        return all(day.day == 1 for day in self.local)

    @property
    def example(self) -> str:
        at = next(at for at, day in enumerate(self.local) if day != self.written[at])
        offset = _instant(self.moments[at]).astimezone(self.zone).isoformat()[19:]
        return f"{label(self.moments[at])} is the start of {self.local[at]} at UTC{offset}"


def judged(moments: Sequence[dt.datetime]) -> Stamps | None:
    """What distinct moments stand for, or None if some are less than a day apart."""
    if not all(dt.MINYEAR < each.year < dt.MAXYEAR for each in moments):  # No zone can move them.
        return None
    instants = list(map(_instant, moments))
    if any(later - earlier < _SHORTEST_DAY for earlier, later in pairwise(sorted(instants))):
        return None
    stamps = Stamps(moments, [each.date() for each in moments])
    is_timed = any(each.time() != dt.time() for each in moments)
    if not (is_timed and (zone := _zone_of_midnights(instants, stamps))):
        return stamps
    stamps = replace(stamps, zone=zone, local=[_day(each, zone) for each in instants])
    return replace(stamps, are_midnights=_are_midnights(stamps, instants))


@dataclass(eq=False)
class _Series:
    """One unit's rows in one table."""

    unit: str
    rows: Ints
    places: Ints
    """Of each row among the stamps."""
    stamps: Stamps


def on_local_days(
    tables: Sequence[pd.DataFrame], time_format: str | None
) -> tuple[Sequence[pd.DataFrame], list[str]]:
    """Tables whose columns are the units, the periods and values, with local dates, and cautions.

    They stay as they are unless some day has to move, or a unit has empty rows at the others'
    times of day, as in a table that had a column for each unit. Those rows are dropped.
    """
    found = []
    for table in tables:
        if (own := _series_in(table, time_format)) is None:
            return tables, []
        found.append(own)
    series = [each for own in found for each in own]
    _settle(series)
    moved = [each for each in series if each.stamps.are_midnights]
    dated = [
        _dated(table, own, always=bool(moved)) if own else table
        for table, own in zip(tables, found, strict=True)
    ]
    return dated, [*_of_moved(moved), *_of_unsure(series, all(found)), *_of_sundays(series)]


def _are_midnights(stamps: Stamps, instants: Sequence[dt.datetime]) -> bool | None:
    """By the reading that keeps to the ends of months, or avoids weekends, or by summer time."""
    if all(day.day == 1 for day in stamps.written):
        return False
    if all((day + _DAY).day == 1 for day in stamps.local):
        return True
    written, local = (
        len(_WEEKEND & {day.weekday() for day in days}) for days in (stamps.written, stamps.local)
    )
    if written != local and not stamps.opens_months:
        # Riyadh closes from Sunday to Thursday, which would be weekdays in Fiji.
        return None if local < written and stamps.is_on_own_clock else local < written
    # Hours that follow one zone's changes of clock are no accident, unless the clock is their own.
    changes = all(len({each.time() for each in own}) > 1 for own in (instants, stamps.moments))
    return changes or None


def _settle(series: Sequence[_Series]) -> None:
    """A series that cannot tell goes by the others, and one that is part of a longer goes by it."""
    distinct = list(dict.fromkeys(each.stamps for each in series))
    if not any(stamps.zone for stamps in distinct):
        return
    longest, whole_of = dict[dt.datetime, Stamps](), dict[Stamps, Stamps]()
    for stamps in sorted(distinct, key=lambda each: -len(each.moments)):
        having = {longest.setdefault(moment, stamps) for moment in stamps.moments}
        whole_of[stamps] = having.pop() if len(having) == 1 else stamps
    sure = [each for each in set(whole_of.values()) if each.are_midnights is not None]
    known = {frozenset(each.days) for each in sure}

    @cache
    def verdict(stamps: Stamps) -> bool | None:
        if stamps.are_midnights is not None:
            return stamps.are_midnights
        if frozenset(stamps.local) in known or any(each.are_midnights for each in sure):
            return True
        # A month's close falls on its last working day, and so not always on its last day.
        is_likely = stamps.is_in_utc and stamps.opens_months
        return (is_likely and frozenset(stamps.written) not in known) or None

    settled = {s: replace(s, are_midnights=verdict(whole_of[s])) for s in distinct if s.zone}
    for each in series:
        each.stamps = settled.get(each.stamps, each.stamps)


def _series_in(table: pd.DataFrame, time_format: str | None) -> list[_Series] | None:
    """Empty if the periods have no times of day, and None if a unit has two values in a day."""
    codes, texts = coded(table.iloc[:, 1])
    if not any(":" in text for text in texts):
        return []
    places = [at for at, text in enumerate(texts) if text]
    if not (read := moments_of([texts[at] for at in places], time_format)):
        return []
    moments, has_period = dict(zip(places, read, strict=True)), np.isin(codes, places)
    unit_codes, units = coded(table.iloc[:, 0])

    @cache
    def stamps_at(used: bytes) -> Stamps | None:
        return judged([moments[code] for code in np.frombuffer(used, codes.dtype).tolist()])

    def among(rows: Flags) -> list[_Series] | None:
        series = []
        for unit, its in pd.Series(np.flatnonzero(rows)).groupby(unit_codes[rows]):
            used, own = np.unique(codes[its], return_inverse=True)
            if not (stamps := stamps_at(used.tobytes())):
                return None
            series.append(_Series(units[unit], its.to_numpy(), own, stamps))
        return series

    return among(has_period) or among(has_period & _needed_rows(table, unit_codes))


def _needed_rows(table: pd.DataFrame, unit_codes: Ints) -> Flags:
    """Those that may hold a value, and one of each unit that has none, lest it vanish."""
    needed = np.zeros(len(table), bool)
    for _, cells in table.iloc[:, 2:].items():
        is_typed = cells.dtype.kind in "biuf"
        needed |= cells.notna().to_numpy() if is_typed else cells_that(cells, _VALUE.search)
    return needed | ~(np.isin(unit_codes, unit_codes[needed]) | pd.Index(unit_codes).duplicated())


def _dated(table: pd.DataFrame, series: Iterable[_Series], *, always: bool) -> pd.DataFrame:
    """A row with no period stays, to be refused if it is in the sample."""
    days = np.full(len(table), np.datetime64("NaT", "D"))
    as_array = cache(lambda stamps: np.array(stamps.days, "datetime64[D]"))
    for each in series:
        days[each.rows] = as_array(each.stamps)[each.places]
    is_kept = ~np.isnat(days) | ~cells_that(table.iloc[:, 1], bool)
    if is_kept.all() and not always:
        return table
    is_text = not infer_dtype(table.iloc[:, 1]).startswith("datetime")
    codes, distinct = pd.factorize(days.astype("datetime64[us]"), use_na_sentinel=False)
    dates = pd.DatetimeIndex(distinct)
    table = table.copy(deep=False)
    table.isetitem(1, (dates.strftime("%Y-%m-%d") if is_text else dates).array.take(codes))
    return table[is_kept]


def _zone_of_midnights(instants: Sequence[dt.datetime], stamps: Stamps) -> ZoneInfo | None:
    """One in which all the instants start a day, and the latest in its day starts another."""
    at = max(range(len(instants)), key=lambda at: stamps.moments[at].time())
    for zone in _zones():
        # Where clocks go forward at midnight, a day starts at one.
        starts = (_day(each - _SECOND, zone) != _day(each, zone) for each in instants)
        if _day(instants[at], zone) != stamps.written[at] and all(starts):
            return zone
    return None


@cache
def _zones() -> list[ZoneInfo]:
    return [ZoneInfo(name) for name in sorted(available_timezones()) if "/" in name]


def _day(instant: dt.datetime, zone: ZoneInfo) -> dt.date:
    return instant.astimezone(zone).date()


def _instant(moment: dt.datetime) -> dt.datetime:
    """A moment with no zone is taken for UTC, and never for this machine's time."""
    return moment.astimezone(dt.UTC) if moment.tzinfo else moment.replace(tzinfo=dt.UTC)


def _of_moved(moved: Sequence[_Series]) -> list[str]:
    return [
        f"The periods of {_units(moved)} were taken for local midnights, and given their local "
        f"dates: {_examples(moved)}. If that is wrong, {_CURE}."
    ] * bool(moved)


def _of_unsure(series: Sequence[_Series], all_have_hours: bool) -> list[str]:
    """One hour for all, on a clock other than UTC, is likely their own and needs no word."""
    distinct = {each.stamps for each in series}
    one_hour = all_have_hours and len({stamps.moments[0].time() for stamps in distinct}) == 1
    doubted = {stamps for stamps in distinct if stamps.are_midnights is None}
    doubted = {each for each in doubted if not one_hour or each.is_in_utc or each.opens_months}
    unsure = [each for each in series if each.stamps in doubted]
    return [
        f"The periods of {_units(unsure)} keep their dates as written, but may be local midnights "
        f"of other dates: {_examples(unsure)}. To settle it, {_CURE}."
    ] * bool(unsure)


def _of_sundays(series: Sequence[_Series]) -> list[str]:
    """Stamps that are no midnights can fall a day early too, as Sydney's opening does in UTC."""
    weekdays = {s: {day.weekday() for day in s.days} for s in {each.stamps for each in series}}
    early = {s for s, days in weekdays.items() if days & _WEEKEND == {6} and len(days) > 1}
    early = {s for s in early if s.are_midnights is False and not s.is_on_own_clock}
    if not early or all(days & _WEEKEND for days in weekdays.values()):
        return []
    return [
        f"The periods of {_units(each for each in series if each.stamps in early)} keep their "
        "dates as written, and include Sundays where other units have only weekdays. They may be "
        f"a day early, as an eastern market's mornings are in UTC. To settle it, {_CURE}."
    ]


def _units(series: Iterable[_Series]) -> str:
    return listing(dict.fromkeys(each.unit for each in series))


def _examples(series: Iterable[_Series]) -> str:
    by_zone: dict[ZoneInfo | None, _Series] = {}
    for each in series:
        by_zone.setdefault(each.stamps.zone, each)
    return "; ".join(f"for {s.unit}, {s.stamps.example}" for s in islice(by_zone.values(), 3))
