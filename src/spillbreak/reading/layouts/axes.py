"""Finding the columns that say which unit and period a row is about."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from spillbreak.errors import InputError
from spillbreak.reading.columns import TIME_NAMES, clean, coded, plain_name
from spillbreak.reading.periods.calendars import month_number
from spillbreak.reading.periods.order import UnreadablePeriodsError, readings_of
from spillbreak.reading.periods.shapes import PERIOD, YEAR, is_period
from spillbreak.text import label, listing, option

# Codes before names: they are shorter to type, and more often the same in two files.
_UNIT_NAMES = (
    *(r"(country|iso3?|cou)(code|iso3?)|iso3c?|iso|ccode", "refarea|geo|location|cou|code"),
    *(
        r"country(name)?|entity|economy|(reference)?area|countryorarea|geo(codes|fips|name|labels)",
        "state|statefips",
    ),
    *(r"firm|company|bank|ticker|symbol|gvkey|permno|market", r"region|province|county|city|fips"),
    *(r"(unit|panel|firm|country)?id", "industry|sector|name", "unit"),
)
_STUB = r"|.*?[^\d\W_](?:\)?|\d+(?=_))"
_HEADING = re.compile(rf"(?P<stub>{_STUB})[ _.-]*(?P<period>{PERIOD})", re.IGNORECASE)
_MARKED = re.compile(
    rf"({YEAR}(?:\W?[QM]\d\d?)?) ?(?:[^0-9%]{{1,2}}|\*+|[(\[]\w{{1,4}}\.?[)\]]| \d/)", re.I
)
"""As provisional, as a forecast, or with a footnote."""
_BARE_STUBS = {"", "x", "y", "yr", "year", "f", "fy", "d"}
"""What programs put before a heading that may not start with a digit."""
_PARTS = {
    2: ("half|semester", "hs", "{}H{}"),
    4: ("quarter|qtr|fqtr|q|quartal|trimestre", "qt", "{}Q{}"),
    12: ("month|mon|mth|m|monat|mois|mes", "m", "{}-{:02}"),
    53: ("week|wk|woche|semaine", "w", "{}w{}"),
}
"""By their number in a year: their columns' names, their letters, and their labels."""
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}


def frequency_of(period: str) -> str:
    """As far as its spelling tells: Y, a letter such as Q, or nothing."""
    if re.fullmatch(r"\d{4}( ?\[YR\d+\])?", period):
        return "Y"
    letter = re.search(r"(?<![a-z])[hsqmw](?![a-z])", period, re.IGNORECASE)
    return letter[0].upper() if letter else ""


def names_a_part(text: str) -> bool:
    """Such as Q1, IV or March, and also Q5 or VI."""
    is_month = re.fullmatch(r"[^\W\d_]{3,9}\.?", text) and month_number(text)
    return bool(is_month or re.fullmatch(r"(?i:[IVX]{1,4})|[QHM]\d\d?", text))


def are_years(column: pd.Series) -> bool:
    return bool(column.astype(str).str.fullmatch(r"\s*\d{4}(\.0)?\s*").mean() > 0.5)


def are_parts_of_a_year(headings: Sequence[str]) -> bool:
    """Whether they are just its four quarters or twelve months, with no Q5 or V beside them."""
    numbers = sorted(_part_number(each) or 0 for each in headings)
    return numbers in (list(range(1, 5)), list(range(1, 13)))


def holds_periods(column: pd.Series) -> bool:
    """Whether most of its distinct cells have a year in them, and nothing but a period."""
    texts = [clean(label(cell)) for cell in column.dropna().astype(object).iloc[:20_000].unique()]
    fits = [is_period(text) for text in texts[:200] if text]
    return 4 * sum(fits) > 3 * len(fits)


def unmarked(heading: str) -> str:
    """
    >>> unmarked("2001a"), unmarked("2002¹"), unmarked("2003 (p)"), unmarked("2004 May")
    ('2001', '2002', '2003', '2004 May')
    """
    marked = not is_period(heading) and _MARKED.fullmatch(heading)
    return marked[1] if marked else heading


def periods_in(names: Sequence[str], time_format: str | None = None) -> dict[int, tuple[str, str]]:
    """For each column that is headed by a period, any words before that period, and the period.

    >>> periods_in(["firm", "X2001", "sales_2002", "Jan 2003"])
    {1: ('', '2001'), 2: ('sales', '2002'), 3: ('', 'Jan 2003')}
    """
    found, bases = {}, list(map(unmarked, names))
    for at, name in enumerate(names):
        if time_format:
            with suppress(UnreadablePeriodsError):
                readings_of([name], "", time_format)
                found[at] = ("", name)
            continue
        if quarter := re.fullmatch(rf"({YEAR})[ .:-]*(I|II|III|IV)", name):
            name = f"{quarter[1]}Q{_ROMAN[quarter[2].lower()]}"
        elif name != bases[at] and bases.count(bases[at]) == 1:
            name = bases[at]
        # "sales 2001" has the shape of "March 2001".
        word = re.fullmatch(rf"([^\W\d_]{{3,}})[-/. ]{YEAR}", name)
        if word and not month_number(word[1]):
            found[at] = (word[1], name[-4:])
        elif heading := _HEADING.fullmatch(name):
            stub = heading["stub"]
            found[at] = ("" if stub.lower() in _BARE_STUBS else stub, heading["period"])
    if len(found) < 2:
        found = {at: ("", name) for at, name in enumerate(names) if name.isdecimal()}
    return found if len({period for _, period in found.values()}) > 1 else {}


def named_time(frame: pd.DataFrame, names: Sequence[str]) -> int | None:
    """Of the columns with a name such as year or date, the one with the shortest periods."""
    named = [at for at, name in enumerate(names) if plain_name(name) in TIME_NAMES]
    if dated := [at for at in named if holds_periods(frame[at])]:
        return max(dated, key=lambda at: frame[at].nunique())
    counts = [at for at in named if frame[at].astype(str).str.contains(r"\d").mean() > 0.5]
    if counts and holds_periods(frame[0]) and frame[0].is_unique:
        return 0  # T and DAY are also tickers.
    return next(iter(counts), None)


def unit_rank(name: str) -> int | None:
    """How surely a column of this name holds the units. 0 is surest."""
    fits = (at for at, each in enumerate(_UNIT_NAMES) if re.fullmatch(each, plain_name(name)))
    return next(fits, None)


def is_unit(name: str) -> bool:
    return unit_rank(name) is not None


def is_part_of_year(name: str) -> bool:
    return plain_name(name) in ("period", "day") or _parts_by_name(name) is not None


def joined_periods(columns: dict[str, pd.Series]) -> pd.Series:
    """One label from a year and its half, quarter, month or week, or its month and day."""
    year, *others = sorted(
        columns, key=lambda n: (not holds_periods(columns[n]), "day" in n.lower())
    )
    codes, texts = zip(*(coded(columns[name]) for name in (year, *others)), strict=True)
    parts = _parts_in(others[0], texts[1])
    distinct, rows = np.unique(np.column_stack(codes), axis=0, return_inverse=True)
    labels = []
    for first, *rest in ([texts[at][code] for at, code in enumerate(row)] for row in distinct):
        numbers = list(map(_part_number, rest))
        if not all([first, *rest]):
            labels.append("")
        elif None in numbers:
            labels.append(" ".join([first, *rest]))
        else:
            layout = "{}-{:02}-{:02}" if len(numbers) == 2 else _PARTS[parts][2]
            labels.append(layout.format(first, *numbers))
    return pd.Series(np.array(labels, object)[rows.ravel()], columns[year].index)


def _parts_by_name(name: str) -> int | None:
    fits = (parts for parts, (names, *_) in _PARTS.items() if re.fullmatch(names, plain_name(name)))
    return next(fits, None)


def _parts_in(name: str, texts: list[str]) -> int:
    by_letter = (p for p, (_, letters, _) in _PARTS.items() if texts[0][:1].lower() in set(letters))
    if month_number(texts[0]):
        return 12
    if parts := _parts_by_name(name) or next(by_letter, None):
        return parts
    most = max(_part_number(text) or 0 for text in texts)
    if most > max(_PARTS):
        raise InputError(
            f"Column {name!r} is no half, quarter, month or week: it holds {listing(texts)}. "
            f"Give {option('time')} the column of periods, or the year's and its part's."
        )
    return min(parts for parts in _PARTS if parts >= most)


def _part_number(text: str) -> int | None:
    if digits := re.fullmatch(r"\D*(\d\d?)\D*", text):
        return int(digits[1])
    return _ROMAN.get(text.lower()) or month_number(text)
