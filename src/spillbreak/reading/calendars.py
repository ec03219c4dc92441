"""The ways in which a period's label can be read as a point in time.

A calendar turns a label into a tick, a number that rises by the same step each period, and
raises ValueError for a label that is not of its kind.
"""

import datetime as dt
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

_YEAR = r"(?P<year>[12]\d{3})"
_DATE_FORMATS = [
    *("%Y-%m-%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%m-%y", "%m-%d-%y", "%y-%m-%d"),
    *("%d-%b-%Y", "%d-%b-%y", "%b-%d-%Y", "%Y-%b-%d", "%b-%Y", "%Y-%b", "%b-%y", "%m-%Y", "%b"),
]
_LATEST_SHORT_YEAR = 2040
_EPOCH = dt.date(1970, 1, 1)
_SPREADSHEET_EPOCH = dt.datetime(1899, 12, 30)


@dataclass(frozen=True)
class Calendar:
    tick: Callable[[str], float]
    name: Callable[[float], str] | None = None
    """Names a tick that no label has, where the calendar can."""
    moment: Callable[[str], dt.datetime] | None = None
    """Reads a label, if the labels are dates."""


def calendars(texts: Sequence[str], time_format: str | None = None) -> Iterator[Calendar]:
    """Every calendar worth trying on a column of these labels, the plainest first."""
    if time_format:
        yield from _dated(partial(_formatted, time_format))
        return
    yield Calendar(_number, "{:.10g}".format)
    if "00" in texts:
        yield Calendar(lambda text: _formatted("%y", text).year, "{:.0f}".format)
    for letters, parts in [("qt", 4), ("m", 12), ("hs", 2)]:
        for pattern in [
            rf"{_YEAR}\W*_?[{letters}]?(?P<part>\d\d?)",
            rf"[{letters}](?P<part>\d\d?)\W*_?{_YEAR}",
            rf"[{letters}](?P<part>\d\d?)\W+(?P<year>\d\d)",
            rf"(?P<part>\d)[{letters}]\W*(?P<year>(19|20)?\d\d)",
        ]:
            yield Calendar(partial(_part_of_year, pattern, parts), partial(_name_part, parts))
    yield Calendar(_decimal_month, partial(_name_part, 12))
    yield Calendar(_week)
    yield Calendar(_fiscal_year)
    yield from _dated(_iso)
    yield from _dated(_serial)
    for layout in _DATE_FORMATS:
        yield from _dated(partial(_written_date, layout))
    counts = filter(None, (re.fullmatch(r"(\D*)\d+(\D*)", text) for text in texts))
    for words, _ in Counter(count.groups() for count in counts).most_common(1):
        before, after = map(re.escape, words)
        yield Calendar(partial(_count, rf"{before}(\d+){after}"))


def _match(pattern: str, text: str) -> re.Match[str]:
    if found := re.fullmatch(pattern, text, re.IGNORECASE):
        return found
    raise ValueError(text)


def _number(text: str) -> float:
    return float(_match(r"[+-]?\d+([.,]\d*)?(e[+-]?\d\d?)?", text)[0].replace(",", "."))


def _count(pattern: str, text: str) -> int:
    return int(_match(pattern, text)[1])


def _part_of_year(pattern: str, parts: int, text: str) -> int:
    found = _match(pattern, text)
    if not 1 <= int(found["part"]) <= parts:
        raise ValueError(text)
    year = found["year"] if len(found["year"]) == 4 else _formatted("%y", found["year"]).year
    return int(year) * parts + int(found["part"]) - 1


def _name_part(parts: int, tick: float) -> str:
    year, part = divmod(round(tick), parts)
    return (
        f"{year}-{part + 1:02}" if parts == 12 else f"{year}{'Q' if parts == 4 else 'H'}{part + 1}"
    )


def _decimal_month(text: str) -> int:
    """2001.01 to 2001.12 stored as numbers, so that October has become 2001.1."""
    return _part_of_year(rf"{_YEAR}[.,](?P<part>\d\d)", 12, text.ljust(7, "0"))


def _week(text: str) -> int:
    found = _match(rf"{_YEAR}\W*w?(\d\d?)", text)
    return dt.date.fromisocalendar(int(found[1]), int(found[2]), 1).toordinal()


def _fiscal_year(text: str) -> int:
    """2001/02 or 2001-2002, and spans such as 2000-2004."""
    found = _match(rf"(?:fy ?)?{_YEAR} ?[-/–] ?(\d\d|[12]\d{{3}})", text)
    if len(found[2]) == 2 and (int(found[2]) - int(found[1])) % 100 not in (1, 4, 9):
        raise ValueError(text)
    return int(found[1])


def _iso(text: str) -> dt.datetime:
    return dt.datetime.fromisoformat(text)


def _serial(text: str) -> dt.datetime:
    return _SPREADSHEET_EPOCH + dt.timedelta(days=int(_match(r"[1-6]\d{4}", text)[0]))


def _formatted(layout: str, text: str) -> dt.datetime:
    try:
        moment = dt.datetime.strptime(text, layout)
    except re.error:  # a directive given twice
        raise ValueError(text) from None
    if "%y" in layout and moment.year > _LATEST_SHORT_YEAR:
        return moment.replace(year=moment.year - 100)
    return moment


def _written_date(layout: str, text: str) -> dt.datetime:
    """A date with any separators, a month's name at any length, and perhaps a time of day."""
    found = _match(r"(.*?)(?:[ t]+(\d\d?):(\d\d)(?::(\d\d))?\s*([ap]m)?)?", text)
    pieces = re.findall(r"\d+|[a-z]{3,}", found[1].lower())
    day = _formatted(layout, "-".join(piece if piece.isdigit() else piece[:3] for piece in pieces))
    hour, minute, second = (int(part or 0) for part in found.groups()[1:4])
    if found[5]:
        hour = hour % 12 + 12 * (found[5].lower() == "pm")
    return day.replace(hour=hour, minute=minute, second=second)


def _dated(read: Callable[[str], dt.datetime]) -> Iterator[Calendar]:
    """Dates may stand for months (so for quarters and years), days, working days or moments."""
    read = lru_cache(maxsize=None)(read)

    def month(text: str) -> int:
        return read(text).year * 12 + read(text).month - 1

    def working_day(text: str) -> int:
        if read(text).weekday() > 4:
            raise ValueError(text)
        return int(np.busday_count(_EPOCH, read(text).date()))

    def second(text: str) -> float:
        moment = read(text)
        return (moment if moment.tzinfo else moment.replace(tzinfo=dt.UTC)).timestamp()

    yield Calendar(month, partial(_name_part, 12), read)
    yield Calendar(lambda text: read(text).toordinal(), _name_day, read)
    yield Calendar(working_day, lambda tick: str(np.busday_offset(_EPOCH, round(tick))), read)
    yield Calendar(second, moment=read)


def _name_day(tick: float) -> str:
    return dt.date.fromordinal(round(tick)).isoformat()
