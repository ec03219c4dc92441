"""Telling how one table is laid out."""

import re
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np
import pandas as pd

from spillbreak.errors import InputError
from spillbreak.reading.columns import (
    TIME_NAMES,
    cells_that,
    clean,
    coded,
    find_column,
    name_key,
    no_column,
    plain_name,
)
from spillbreak.reading.footnotes import without_footnotes
from spillbreak.reading.layouts import axes
from spillbreak.reading.numbers import holds_numbers
from spillbreak.reading.options import CurableError, TableOptions
from spillbreak.reading.table import Table
from spillbreak.text import label, listing, option, suggestion

_VALUE = re.compile(r"(obs|observation)?(value|valor|valeur|valore|wert)s?")
_INDICATOR = re.compile(r"indic|series|subject|variable|^measure$|item$|^concept|^statistic")
_ATTRIBUTE = re.compile(r"status|flag|note|decimals|comment|^estimates|updated?$|^source")
"""Such a column describes a value, and does not say which value it is."""
_MOST_CODES = 5
"""A column with no more numbers than this, such as a base year, may only describe the values."""


class Across(Enum):
    """What the columns of numbers stand for."""

    VARIABLES = auto()
    PERIODS = auto()
    UNITS = auto()
    NOTHING = auto()
    """There is one, and other columns say what each of its values is."""


@dataclass(frozen=True, eq=False)
class Layout:
    """A table whose columns go by their positions, and what each of them holds."""

    table: Table
    frame: pd.DataFrame
    names: list[str]
    options: TableOptions
    across: Across = Across.VARIABLES
    unit: int | None = None
    """With none, and no column for each unit, the whole table is about one unit."""
    time: int | None = None
    headings: dict[int, str] | None = None
    """The unit or period that heads each column of numbers."""
    joined: tuple[int, ...] = ()
    """The columns from which that of the periods was made."""

    @cached_property
    def others(self) -> list[int]:
        taken = {self.unit, self.time, *self.joined, *(self.headings or ())}
        return [at for at in self.frame if at not in taken]

    @cached_property
    def contents(self) -> dict[int, bool | None]:
        """True for numbers, False for words, and None for a column that is empty."""
        return {at: holds_numbers(self.frame[at], self.options.missing) for at in self.others}

    @cached_property
    def variables(self) -> list[int]:
        """The other columns of numbers, but for the codes of units and the parts of dates."""
        return [
            at
            for at in self.others
            if self.contents[at] and self.names[at] and not _is_label(self.names[at])
        ]

    @cached_property
    def dimensions(self) -> list[int]:
        """The other columns that may say what a row measures, the likeliest first."""
        keys = [at for at in self.others if self.contents[at] is not None]
        described = {at for at in self.others if _ATTRIBUTE.search(plain_name(self.names[at]))}
        # In SDMX, a column of labels follows each column of codes.
        described |= {at + 1 for at in described if self.names[at].isupper()} - {
            at for at in keys if self.names[at].isupper()
        }
        keys = [at for at in keys if at not in described]
        # Numbers may be codes, unless they are variables or count the rows.
        most = 0 if self.across is Across.VARIABLES else len(self.frame) // 2
        keys = [at for at in keys if not self.contents[at] or self.frame[at].nunique() <= most]
        return sorted(keys, key=lambda at: (not self.is_indicator(at), bool(self.contents[at])))

    @cached_property
    def has_repeats(self) -> bool:
        """Whether rows share a unit and period as a rule, and not by a slip."""
        return bool(self.frame.duplicated(self.row_labels).mean() > 1 / 3)

    @property
    def is_one_unit(self) -> bool:
        return self.unit is None and self.across is not Across.UNITS

    @property
    def row_labels(self) -> list[int]:
        return [at for at in (self.unit, self.time) if at is not None]

    def is_indicator(self, at: int) -> bool:
        return bool(_INDICATOR.search(plain_name(self.names[at])))

    def find(self, name: str) -> int | None:
        return find_column(self.names, name)

    def columns_of(self, variables: list[str]) -> dict[int, str]:
        """Those that hold the numbers of these variables, each with its heading."""
        found = {self.find(name): name for name in variables}
        return self.headings or {at: name for at, name in found.items() if at is not None}

    def rows_of(self, at: int, values: tuple[str, ...]) -> np.ndarray:
        keys = set(map(name_key, values))
        return cells_that(self.frame[at], lambda text: name_key(text) in keys)


def layout_of(table: Table, options: TableOptions, by_unit: bool = False) -> Layout:
    """With no variable named, a table that has no column of units is taken to have a column for
    each unit, unless tables go `by_unit`.
    """
    frame, names = _unpacked(table)
    layout = Layout(table, frame, names, options)
    if not any(layout.find(name) is not None for name in options.time_columns):
        layout = _with_periods_across(layout)
    if layout.across is not Across.PERIODS:
        layout = _with_time(layout)
    layout = _with_unit(_with_parts_of_years(_picked(layout)))
    if table.file and layout.row_labels:
        layout = replace(layout, frame=without_footnotes(layout.frame, layout.row_labels))
    if layout.across is Across.PERIODS:
        return layout
    return _with_values(layout, by_unit)


def _unpacked(table: Table) -> tuple[pd.DataFrame, list[str]]:
    """Eurostat packs its keys into the first column, headed as in freq,unit,geo\\TIME_PERIOD."""
    names = [clean(label(name)) for name in table.frame.columns]
    frame = table.frame.set_axis(range(len(names)), axis=1)
    if table.file:
        frame = without_footnotes(frame, [])
    for at, name in enumerate(list(names)):
        packed, slash, _ = name.partition("\\")
        if slash and len(frame) and axes.periods_in(names[at + 1 :]):
            first, *rest = packed.split(",")
            keys = frame[at].astype("string").str.split(",", n=len(rest), expand=True)
            keys = keys.reindex(columns=range(len(rest) + 1))
            names[at], frame[at] = first, keys[0]
            for part, key in enumerate(rest, start=1):
                frame[len(names)] = keys[part]
                names.append(key)
    return frame, names


def _with_periods_across(layout: Layout) -> Layout:
    names, frame = layout.names, layout.frame
    if not (found := axes.periods_in(names)):
        return layout
    if not layout.options.time and axes.named_time(frame, names) is not None:
        return layout
    if 0 not in found and not names[0] and frame[0].is_unique and axes.holds_periods(frame[0]):
        return layout
    stubs = list(dict.fromkeys(stub for stub, _ in found.values()))
    if stubs == [""]:
        return replace(
            layout, across=Across.PERIODS, headings={a: p for a, (_, p) in found.items()}
        )
    # Stata's wide form, with sales2001 and rd2001, becomes a row for each of sales and rd.
    keys = [at for at in frame if at not in found]
    periods = list(dict.fromkeys(period for _, period in found.values()))
    places = {period: len(names) + 1 + at for at, period in enumerate(periods)}
    blocks = []
    for stub in stubs:
        own = {at: places[period] for at, (each, period) in found.items() if each == stub}
        if len(set(own.values())) < len(own):
            raise InputError(f"Two columns of {stub!r} have the same period. Remove one.")
        blocks.append(frame[[*keys, *own]].rename(columns=own))
        blocks[-1][len(names)] = stub
    names = [*("" if at in found else name for at, name in enumerate(names)), "variable", *periods]
    headings = {at: period for period, at in places.items()}
    return replace(
        layout, frame=pd.concat(blocks), names=names, across=Across.PERIODS, headings=headings
    )


def _with_time(layout: Layout) -> Layout:
    frame, names, given = layout.frame, layout.names, layout.options.time_columns
    found = [layout.find(name) for name in given]
    if len(given) > 1:
        if None in found:
            raise no_column(given[found.index(None)], names)
        return _joined(layout, [at for at in found if at is not None])
    time = found[0] if given else axes.named_time(frame, names)
    if time is None:
        # A name that no column has may be for the one that has no name.
        open_to = [at for at in frame if not (given and names[at])][:3]
        time = next((at for at in open_to if axes.holds_periods(frame[at])), None)
    if time is None and not names[0] and not given and frame[0].is_unique:
        time = 0 if holds_numbers(frame[0]) and all(map(holds_numbers, _each(frame))) else None
    if time is not None:
        return replace(layout, time=time)
    for name in filter(None, (layout.options.unit, *given)):
        if layout.find(name) is None:
            raise no_column(name, names)
    raise InputError(
        f"No column is known to hold the periods, and none is headed by one. Name it with "
        f"{option('time')}. The columns are {listing(filter(None, names), most=20)}."
    )


def _each(frame: pd.DataFrame) -> list[pd.Series]:
    return [frame[at] for at in frame]


def _joined(layout: Layout, columns: list[int]) -> Layout:
    frame, at = layout.frame.copy(deep=False), len(layout.names)
    frame[at] = axes.joined_periods({layout.names[each]: frame[each] for each in columns}).array
    return replace(layout, frame=frame, names=[*layout.names, ""], time=at, joined=tuple(columns))


def _with_parts_of_years(layout: Layout) -> Layout:
    """Where the rows of a year differ only in their quarter or month, that is of the period too."""
    frame, names, year = layout.frame, layout.names, layout.time
    parts = [at for at in layout.others if axes.is_part_of_year(names[at])]
    if year is None or layout.joined or not parts:
        return layout
    if not frame[year].astype(str).str.fullmatch(r"\s*\d{4}(\.0)?\s*").mean() > 0.5:
        return layout
    ids = [at for at in layout.dimensions if at not in parts and not axes.holds_periods(frame[at])]
    ids += _given_unit(layout) or [at for at in layout.others if _is_unit(names[at])]

    def repeats(columns: list[int]) -> int:
        return int(frame.duplicated([*ids, year, *columns]).sum())

    days = [at for at in parts if plain_name(names[at]) == "day"]
    choices = [[at] for at in parts if at not in days]
    best = min(choices + [each + days for each in choices], key=repeats, default=[])
    if 3 * (repeats([]) - repeats(best)) < len(frame):
        return layout
    return _joined(layout, [year, *best])


def _picked(layout: Layout) -> Layout:
    for name, values in layout.options.where.items():
        if (at := layout.find(name)) is None:
            continue
        if not (rows := layout.rows_of(at, values)).any():
            known = list(filter(None, coded(layout.frame[at])[1]))
            raise InputError(
                f"No row that is left has {listing(map(repr, values))} in column {name!r}, though "
                f"{option('where')} asks for it.{suggestion(next(iter(values), ''), known)} "
                f"The values there are {listing(known, most=12)}."
            )
        layout = replace(layout, frame=layout.frame[rows])
    return layout


def _given_unit(layout: Layout) -> list[int]:
    at = layout.find(layout.options.unit) if layout.options.unit else None
    return [] if at is None else [at]


def _with_unit(layout: Layout) -> Layout:
    if given := _given_unit(layout):
        return replace(layout, unit=given[0])
    frame, names, options = layout.frame, layout.names, layout.options
    keys = [at for at in layout.others if _is_unit(names[at]) and layout.contents[at] is not None]
    keys += [at for at in layout.dimensions if at not in keys and not layout.contents[at]]
    keys = [at for at in keys if not layout.rows_of(at, options.variables).any()]
    counts = {at: frame[at].nunique() for at in keys}
    if layout.time is not None:
        repeats = frame.duplicated([layout.time])
        keys = [at for at in keys if not axes.holds_periods(frame[at]) or _is_unit(names[at])]
        keys = [at for at in keys if counts[at] < len(frame) and (repeats.any() or counts[at] == 1)]
    varying = [at for at in keys if counts[at] > 1]
    plain = [at for at in varying if not layout.is_indicator(at)]
    if not plain:  # One country's file has its name in every row. FRED's series are its units.
        plain = [at for at in keys if _is_unit(names[at]) and plain_name(names[at]) != "unit"]
        plain = plain or (varying if layout.time is None or len(layout.variables) < 2 else [])
    if options.unit:  # No column has the name, which may be for the one that has none.
        if any(names[at] for at in plain):
            raise no_column(options.unit, names)
    elif layout.time is not None and len(plain) > 1:
        alone = [at for at in plain if not frame.duplicated([at, layout.time]).any()]
        plain = alone or plain
    if not plain:
        return layout
    ranks = {at: rank for at in plain if (rank := axes.unit_rank(names[at])) is not None}
    if not ranks and len(frame.drop_duplicates(plain)) > min(counts[at] for at in plain):
        raise CurableError(
            f"The units may be in {listing(repr(names[at]) for at in plain)}. Name their column "
            f"with {option('unit')}.",
            {"unit": names[max(plain, key=counts.__getitem__)]},
        )
    # Our World in Data has no code for some of its entities.
    full = [at for at in ranks if cells_that(frame[at], bool).mean() > 0.99]
    return replace(layout, unit=min(full or ranks, key=ranks.__getitem__) if ranks else plain[0])


def _with_values(layout: Layout, by_unit: bool) -> Layout:
    """Of a table that has its periods in the rows."""
    wanted, names = layout.options.variables, layout.names
    if any(layout.find(name) is not None for name in wanted):
        return layout
    generic = [at for at in layout.others if _VALUE.fullmatch(plain_name(names[at]))]
    generic = sorted(generic, key=lambda at: not layout.contents[at])[:1]
    is_repeated = layout.has_repeats
    # Grunfeld's firms have a value too, beside their investment and capital.
    beside = [at for at in layout.variables if layout.frame[at].nunique() > _MOST_CODES]
    if set(beside) - set(generic) and not is_repeated:
        generic = []
    is_sole = len(layout.variables) == 1 and (wanted or is_repeated)
    if alone := generic or (layout.variables if is_sole else []):
        return replace(layout, across=Across.NOTHING, headings={alone[0]: names[alone[0]]})
    if layout.unit is not None or by_unit:
        return layout
    units = [at for at in layout.others if names[at] and layout.contents[at] is not False]
    # A column of units may be called anything, such as ID for Idaho, but for a part of a date.
    units = [at for at in units if plain_name(names[at]) not in TIME_NAMES[:-1]]
    if (is_repeated and not layout.dimensions) or len(units) < 2:
        return layout
    return replace(layout, across=Across.UNITS, headings={at: names[at] for at in units})


def _is_unit(name: str) -> bool:
    return axes.unit_rank(name) is not None


def _is_label(name: str) -> bool:
    is_code = re.search(r"code$|^id$|fips$|^gvkey$|^permno$", plain_name(name))
    return bool(is_code) or plain_name(name) in TIME_NAMES[:-1]
