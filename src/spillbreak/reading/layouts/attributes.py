"""The columns that describe a table's values, such as a publisher's flags and multipliers."""

import re
from functools import cache

import pandas as pd

from spillbreak.reading.columns import TIME_NAMES, plain_name
from spillbreak.reading.layouts.layout import Across, TableLayout

TOTALS = ("total", "_t", "t", "tot", "all")
USUALLY_POINT = ""
"""The heading of an attribute of a variable that comes from files of both kinds."""
_FLAG = re.compile(r"status|flag|^note")
_MULTIPLIER = re.compile(r"mult$|multiplier$|^scale$|^scalar|^powercode|^magnitude")
_UNIT_OF_MEASURE = re.compile(r"^units?($|code|(of)?measure)|^uom|^currency")
MOST_CODES = 5
"""A column with no more numbers than this, such as a base year, may only describe the values."""


def attribute_key(name: str, heading: str = "") -> str:
    """The long table's column for an attribute of a variable. No name has a line break."""
    return f"{name}\n{heading}"


def attributes_in(frame: pd.DataFrame, name: str) -> dict[str, pd.Series]:
    """Those of a variable in the long table, by their headings."""
    start = attribute_key(name)
    return {key.removeprefix(start): frame[key] for key in frame if key.startswith(start)}


@cache
def is_flag(heading: str) -> bool:
    return bool(_FLAG.search(plain_name(heading)))


@cache
def is_measure(heading: str) -> bool:
    """Whether it says in what the values are counted."""
    return any(each.search(plain_name(heading)) for each in (_MULTIPLIER, _UNIT_OF_MEASURE))


def is_multiplier(layout: TableLayout, at: int) -> bool:
    is_named = _MULTIPLIER.search(plain_name(layout.names[at]))
    return bool(is_named and layout.frame[at].nunique() <= MOST_CODES)


def flag_columns(layout: TableLayout) -> dict[int, int]:
    """For each column of values, any with its own flags: the unnamed next one, or as Y2001F is."""
    by_name = {layout.names[at]: at for at in layout.headings or ()}
    found = {}
    for at in (at for at in layout.others if layout.contents[at] is False):
        stem = re.sub(r"[ _.]*(f|flags?|status)$", "", layout.names[at], flags=re.IGNORECASE)
        owner = by_name.get(stem) if layout.names[at] else at - 1
        if owner is not None and owner in (layout.headings or ()) and owner != at:
            found[owner] = at
    return found


def attributes_of(layout: TableLayout, frame: pd.DataFrame, name: str) -> list[int]:
    """The columns that bear on a variable, whose rows are those of `frame`."""
    own = set(flag_columns(layout).values())
    left = [at for at in layout.others if layout.contents[at] is not None and at not in own]
    found = [at for at in left if is_flag(layout.names[at]) or is_measure(layout.names[at])]
    if layout.across is Across.VARIABLES:
        return [at for at in found if _describes(layout, at, name)]
    if layout.unit is None:
        return found
    # Any other key may change too, unless it is another name of the period.
    n_periods = len(layout.columns_of([])) if layout.time is None else frame[layout.time].nunique()
    keys = [at for at in left if at in layout.dimensions and at not in found]
    keys = [at for at in keys if plain_name(layout.names[at]) not in TIME_NAMES]
    return found + [at for at in keys if 1 < frame[at].nunique() < n_periods]


def _describes(layout: TableLayout, at: int, name: str) -> bool:
    """Among variables, a currency need not be that of all, and gdp_flag is that of gdp alone."""
    is_attribute = is_multiplier(layout, at) or (
        is_flag(layout.names[at]) and not layout.contents[at]
    )
    if not is_attribute or (own := layout.find(name)) == at:
        return False
    words = f" {_words(layout.names[at])} "
    owners = [e for e in layout.variables if e != at and f" {_words(layout.names[e])} " in words]
    return not owners or own in owners


def _words(heading: str) -> str:
    return re.sub(r"[\W_]+", " ", heading.casefold()).strip()
