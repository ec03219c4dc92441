"""Placing the periods of a further table among those of a sample."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.errors import InputError
from spillbreak.reading.periods.calendars import Calendar, fits
from spillbreak.reading.periods.order import (
    ParsedPeriods,
    Shared,
    UnreadablePeriodsError,
    as_text,
    readings_of,
)
from spillbreak.text import label, listing


class Placed(NamedTuple):
    """Labels under a sample's calendar. The arrays have a value for each of their ranks."""

    reading: ParsedPeriods
    times: Ints
    in_sample: Flags


@dataclass(frozen=True, eq=False)
class Clock:
    """A sample's periods in order, with the time of each."""

    periods: tuple[Hashable, ...]
    places: Ints
    is_even: bool
    """If not, the periods count as consecutive however far apart they are."""
    time_format: str | None
    order: list[str]
    """The ordered categories of the sample's column, if it had any."""

    def place(self, labels: Sequence[Hashable], order: list[str], rows: Shared) -> Placed:
        """Read other labels, whose categories may have an `order` too, by the sample's calendar.

        A few labels cannot settle one of their own: two dates may be a day or a quarter apart.
        """
        texts, own_texts = list(map(as_text, labels)), list(map(as_text, self.periods))
        try:
            readings = readings_of(own_texts, "", self.time_format)
            is_even, cure = self.is_even, "Write them in the same way, and at the same frequency."
        except UnreadablePeriodsError:
            readings, is_even = self._by_categories(own_texts, order), False
            cure = "Make the column an ordered categorical that has both those and the new ones."
        units, codes = np.unique(rows, axis=1)
        odd = texts
        for own in sorted(readings, key=lambda each: len(each.jumps)):
            tick = own.calendar.tick
            if (np.diff(own.ticks) <= 0).any():
                continue
            if unread := [text for text in texts if not fits(tick, text)]:
                odd = min(odd, unread, key=len)
                continue
            other = ParsedPeriods(own.calendar, np.array(list(map(tick, texts)), float))
            ticks = np.unique(other.ticks)
            times = self._by_steps(own, ticks) if is_even else _by_rank(own, ticks)
            is_apart = len(np.unique(units * len(ticks) + other.ranks[codes])) == len(units)
            if is_apart and (np.abs(times) < 2**50).all():
                return Placed(other, times.astype(np.int64), np.isin(ticks, own.ticks))
        raise InputError(
            f"The periods {listing(map(repr, odd), most=3)} cannot be placed among the fitted "
            f"ones, which run from {label(self.periods[0])} to {label(self.periods[-1])}. {cure}"
        )

    def _by_categories(self, texts: list[str], order: list[str]) -> list[ParsedPeriods]:
        """In the sample's order, in the other, or in the two joined where the other goes on."""
        orders = [self.order, order, *[self.order + order] * (not {*order[:1]} - {*self.order})]
        calendars = (Calendar(list(dict.fromkeys(each)).index) for each in orders)
        return [
            ParsedPeriods(each, np.array(list(map(each.tick, texts)), float))
            for each in calendars
            if all(fits(each.tick, text) for text in texts)
        ]

    def _by_steps(self, own: ParsedPeriods, ticks: Floats) -> Floats:
        """NaN for a tick between two steps, and for all if the sample's own are not its places."""
        step, slack = np.ptp(own.ticks) / self.places[-1], 2 * own.slack
        fitted, times = ((each - own.ticks[0]) / step for each in (own.ticks, ticks))
        is_right = np.abs(fitted - self.places).max() <= slack
        return np.where(is_right & (np.abs(times - times.round()) <= slack), times.round(), np.nan)


def _by_rank(own: ParsedPeriods, ticks: Floats) -> Floats:
    """The times of periods that count as consecutive. One that the sample skipped shares the time
    of the next, and a table that lies apart from the sample is as many usual steps away."""
    first, last = own.ticks[[0, -1]]
    before, after = ticks < first, ticks > last
    times = np.searchsorted(own.ticks, ticks) - before[::-1].cumsum()[::-1] + after.cumsum() - after
    gaps = np.array([ticks[0] - last, first - ticks[-1]]) / own.usual_step
    later, earlier = (gaps.round() - 1).clip(min=0)
    return np.asarray(times + later - earlier)
