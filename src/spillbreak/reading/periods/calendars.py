"""The ways in which a period's label can be read as a point in time.

A calendar turns a label into a tick, a number that rises by the same step each period, and
raises ValueError for a label that is not of its kind.
"""

import datetime as dt
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from spillbreak.reading.columns import plain_name

_YEAR = r"(?P<year>[12]\d{3})"
_DATE_FORMATS = [
    *("%Y-%m-%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%m-%y", "%m-%d-%y", "%y-%m-%d"),
    *("%d-%b-%Y", "%d-%b-%y", "%b-%d-%Y", "%Y-%b-%d", "%b-%Y", "%Y-%b", "%b-%y", "%m-%Y", "%b"),
]
# English first, then German, French, Spanish, Portuguese, Italian and Dutch, without accents.
_MONTHS = {
    "jan": "ene|gen",
    "feb": "fev",
    "mar": "mrz|mae|maa|mrt",
    "apr": "avr|abr",
    "may": "mai|mag|mei",
    "jun": "juin|giu",
    "jul": "juil|lug",
    "aug": "aou|ago",
    "sep": "set",
    "oct": "okt|ott|out",
    "nov": "nov",
    "dec": "dez|dic",
}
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
    per_year: int = 0
    """If a tick is the year times this number, plus the part of the year."""
    is_daily: bool = False
    """Whether it counts days or less, so that a tick with no label may be a holiday."""


def calendars(
    texts: Sequence[str], time_format: str | None = None, must_read: Sequence[str] = ()
) -> Iterator[Calendar]:
    """Every calendar worth trying on a column of these labels, the plainest first.

    Each layout of dates makes eight calendars, so one that fails on `must_read` is left out.
    """
    if time_format:
        yield from _dated(_in_one_century(partial(_as_given, time_format), time_format, texts))
        return
    if short_years := _short_years(texts):
        yield short_years
        return
    yield Calendar(_number, "{:.10g}".format)
    yield Calendar(_year, "{:.0f}".format, per_year=1)
    for letters, parts in [("qt", 4), ("m", 12), ("hs", 2)]:
        for pattern in [
            rf"{_YEAR}\W*_?[{letters}]?(?P<part>\d\d?)",
            rf"[{letters}](?P<part>\d\d?)\W*_?{_YEAR}",
            rf"[{letters}](?P<part>\d\d?)\W+(?P<year>\d\d)",
            rf"(?P<part>\d)[{letters}]\W*(?P<year>(19|20)?\d\d)",
        ]:
            tick = partial(_part_of_year, pattern, parts)
            yield Calendar(tick, partial(name_part, parts), per_year=parts)
    yield Calendar(_decimal_month, partial(name_part, 12), per_year=12)
    long_years = {int(text[:4]) for text in texts if re.fullmatch(r"\d{4}w53", text)}
    yield Calendar(partial(_counted_week, long_years))
    yield Calendar(_week)
    yield Calendar(_fiscal_year)
    for read, layout in _DATE_READERS:
        if all(fits(read, text) for text in must_read):
            yield from _dated(_in_one_century(read, layout, texts))
    yield Calendar(partial(_count, _count_pattern(texts)))


def fits(read: Callable[[str], object], text: str) -> bool:
    """Whether a calendar's `tick` or `moment` can read the label."""
    try:
        read(text)
    except (ValueError, OverflowError):
        return False
    return True


def moments_of(texts: Sequence[str], time_format: str | None) -> Sequence[dt.datetime]:
    """The labels as dates and times, or nothing if there is not just one way to read them."""
    readers = [(partial(_as_given, time_format), "")] if time_format else _DATE_READERS
    found = set()
    for read, _ in readers:
        with suppress(ValueError, OverflowError):
            found.add(tuple(map(read, texts)))
            if read is _iso:
                break
    return found.pop() if len(found) == 1 else ()


def month_number(name: str) -> int | None:
    """
    >>> month_number("März"), month_number("juillet"), month_number("spring")
    (3, 7, None)
    """
    for number, (english, others) in enumerate(_MONTHS.items(), start=1):
        if re.match(f"{english}|{others}", plain_name(name)):
            return number
    return None


def _count_pattern(texts: Sequence[str]) -> str:
    """A number between the words that most labels have around it, as in "wave 3"."""
    counts = filter(None, (re.fullmatch(r"(\D*)\d+(\D*)", text) for text in texts))
    usual = Counter(count.groups() for count in counts).most_common(1)
    before, after = map(re.escape, usual[0][0] if usual else ("", ""))
    return rf"{before}(\d+){after}"


def _short_years(texts: Sequence[str]) -> Calendar | None:
    """Years as 98, 99, 0, 1: as counts they would have a hole of a decade or more."""
    pattern = _count_pattern(texts)
    try:
        counts = np.unique([_count(pattern, text) for text in texts])
    except (ValueError, OverflowError):
        return None
    if len(counts) < 2 or counts[-1] > 99:
        return None
    steps = np.diff(counts)
    latest, across_2000 = int(counts[steps.argmax()]), 100 + counts[0] - counts[-1]
    longest_other = max([across_2000, *np.sort(steps)[:-1]])
    if (
        not 2 * longest_other < steps.max() >= 10 >= longest_other
        or 2000 + latest > _LATEST_SHORT_YEAR
    ):
        return None

    def year(text: str) -> int:
        count = int(text) if text.isdecimal() else _count(pattern, text)
        return count if count > 99 else count + (2000 if count <= latest else 1900)

    return Calendar(year, "{:.0f}".format, per_year=1)


def _match(pattern: str, text: str) -> re.Match[str]:
    if found := re.fullmatch(pattern, text, re.IGNORECASE):
        return found
    raise ValueError(text)


def _number(text: str) -> float:
    if early := re.fullmatch(r"([\d,]+) ?BCE?", text):
        return -float(early[1].replace(",", ""))
    return float(_match(r"[+-]?\d+([.,]\d*)?(e[+-]?\d\d?)?", text)[0].replace(",", "."))


def _year(text: str) -> int:
    """2001, or DataBank's 2001 [YR2001]."""
    return int(_match(rf"{_YEAR}(?: ?\[yr(?P=year)\])?", text)["year"])


def _count(pattern: str, text: str) -> int:
    return int(_match(pattern, text)[1])


def _part_of_year(pattern: str, parts: int, text: str) -> int:
    found = _match(pattern, text)
    if not 1 <= int(found["part"]) <= parts:
        raise ValueError(text)
    year = found["year"] if len(found["year"]) == 4 else _formatted("%y", found["year"]).year
    return int(year) * parts + int(found["part"]) - 1


def name_part(parts: int, tick: float) -> str:
    year, part = divmod(round(tick), parts)
    return {1: "{}", 2: "{}H{}", 4: "{}Q{}", 12: "{}-{:02}"}[parts].format(year, part + 1)


def _decimal_month(text: str) -> int:
    """2001.01 to 2001.12 stored as numbers, so that October has become 2001.1."""
    return _part_of_year(rf"{_YEAR}[.,](?P<part>\d\d)", 12, text.ljust(7, "0"))


def _counted_week(long_years: set[int], text: str) -> int:
    """Stata's 2020w45. Its years have 52 weeks, and so do others here unless a label says 53."""
    year, week = map(int, _match(rf"{_YEAR}w(0?[1-9]|[1-4]\d|5[0-3])", text).groups())
    return year * 52 + sum(each < year for each in long_years) + week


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


def _as_given(layout: str, text: str) -> dt.datetime:
    """A layout with hours also takes the plain dates that `zones.py` puts in their place."""
    is_plain = re.search("%[HI]", layout) and re.fullmatch(r"\d{4}-\d\d-\d\d", text)
    return _iso(text) if is_plain else _formatted(layout, text)


def _written_date(layout: str, text: str) -> dt.datetime:
    """A date with any separators, a month's name at any length, and perhaps a time of day."""
    found = _match(r"(.*?)(?:[ t]+(\d\d?):(\d\d)(?::(\d\d))?\s*([ap]m)?)?", text)
    pieces = re.findall(r"\d+|[^\W\d_]{3,}", found[1].lower())
    day = _formatted(
        layout, "-".join(each if each.isdigit() else _english(each) for each in pieces)
    )
    hour, minute, second = (int(part or 0) for part in found.groups()[1:4])
    if found[5]:
        hour = hour % 12 + 12 * (found[5].lower() == "pm")
    return day.replace(hour=hour, minute=minute, second=second)


_DATE_READERS: list[tuple[Callable[[str], dt.datetime], str]] = [
    (_iso, ""),
    (_serial, ""),
    *((partial(_written_date, layout), layout) for layout in _DATE_FORMATS),
]


def _in_one_century(
    read: Callable[[str], dt.datetime], layout: str, texts: Sequence[str]
) -> Callable[[str], dt.datetime]:
    """Two-digit years that run through 40 and 41 started before 1941, and do not reach 2040."""
    try:
        years = np.unique([read(text).year for text in texts] if "%y" in layout else [])
    except (ValueError, OverflowError):
        return read
    if len(years) < 2 or (steps := np.diff(years)).max() <= 100 - (years[-1] - years[0]):
        return read
    latest = int(years[steps.argmax()])

    def unwrapped(text: str) -> dt.datetime:
        moment = read(text)
        return moment.replace(year=moment.year - 100) if moment.year > latest else moment

    return unwrapped if years[-1] > _LATEST_SHORT_YEAR - 10 else read


@lru_cache(maxsize=100)
def _english(month: str) -> str:
    number = month_number(month)
    return list(_MONTHS)[number - 1] if number else month


def _dated(read: Callable[[str], dt.datetime]) -> Iterator[Calendar]:
    """A date may stand for its month, quarter, year, week, day or working day, or a moment."""
    read = lru_cache(maxsize=None)(read)

    def part_of_year(parts: int, text: str) -> int:
        return read(text).year * parts + (read(text).month - 1) * parts // 12

    def stata_week(text: str) -> int:
        week, day = divmod(read(text).timetuple().tm_yday - 1, 7)
        if day or week > 51:
            raise ValueError(text)
        return read(text).year * 52 + week

    def working_day(text: str) -> int:
        if read(text).weekday() > 4:
            raise ValueError(text)
        return int(np.busday_count(_EPOCH, read(text).date()))

    def second(text: str) -> float:
        moment = read(text)
        return (moment if moment.tzinfo else moment.replace(tzinfo=dt.UTC)).timestamp()

    for parts in (12, 4, 1):
        yield Calendar(partial(part_of_year, parts), partial(name_part, parts), read, parts)
    yield Calendar(lambda text: (read(text).toordinal() - 1) // 7, _name_week, read)
    yield Calendar(stata_week, moment=read)
    yield Calendar(lambda text: read(text).toordinal(), _name_day, read, is_daily=True)
    yield Calendar(working_day, _name_working_day, read, is_daily=True)
    yield Calendar(second, moment=read, is_daily=True)


def _name_week(tick: float) -> str:
    return f"the week of {_name_day(7 * tick + 1)}"


def _name_working_day(tick: float) -> str:
    return str(np.busday_offset(_EPOCH, round(tick)))


def _name_day(tick: float) -> str:
    return dt.date.fromordinal(round(tick)).isoformat()
