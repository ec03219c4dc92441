"""Placing the rows of a long table on a grid of periods by units."""

import re
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.errors import InputError
from spillbreak.reading import limits
from spillbreak.reading.columns import Numbering, clean
from spillbreak.reading.options import PanelOptions
from spillbreak.reading.periods import UnreadablePeriodsError, rank_periods
from spillbreak.text import counted, label, listing


@dataclass(frozen=True, eq=False)
class Grid:
    """The units and periods in order, and where each row of the table belongs among them."""

    units: tuple[Hashable, ...]
    periods: tuple[Hashable, ...]
    unit_of_row: Ints
    period_of_row: Ints
    places: Ints
    """Of each period on an even calendar. They skip the periods for which no unit has a row."""

    def on_calendar(self, values: Floats) -> Floats:
        """Periods × units, with a row of NaN put in for each period that is absent."""
        cells = np.full((self.places[-1] + 1, len(self.units)), np.nan)
        cells[self.places] = values
        return cells

    def lagged(self, values: Floats, lag: int) -> Floats:
        earlier = self.on_calendar(values)[np.maximum(self.places - lag, 0)]
        return np.where((self.places >= lag)[:, None], earlier, np.nan)

    def spread(self, values: Floats) -> Floats:
        """A column as periods × units, with NaN where there is no row."""
        cells = np.full((len(self.periods), len(self.units)), np.nan)
        cells[self.period_of_row, self.unit_of_row] = values
        return cells

    def name_row(self, row: int) -> str:
        unit, period = self.units[self.unit_of_row[row]], self.periods[self.period_of_row[row]]
        return f"{label(unit)} in {label(period)}"

    def name_cells(self, cells: Flags) -> str:
        """The flagged cells of a periods × units array, in a few words."""
        if len(self.units) > 1 and cells.any(axis=1).sum() == cells.all(axis=1).sum():
            return f"every unit in {listing(self._periods(cells[:, 0]))}"
        units = np.flatnonzero(cells.any(axis=0))
        shown = [
            f"{label(self.units[unit])} in {listing(self._periods(cells[:, unit]), most=4)}"
            for unit in units[:5]
        ]
        if len(units) > 5:
            shown.append(f"and {counted(len(units) - 5, 'more unit')}")
        return "; ".join(shown)

    def _periods(self, flags: Flags) -> list[Hashable]:
        return [self.periods[at] for at in np.flatnonzero(flags)]


def lay_out(table: pd.DataFrame, options: PanelOptions) -> Grid:
    """Sort the units by name and the periods by time, so that the order of rows does not matter."""
    unit_codes, units = _distinct(table, options.unit)
    period_codes, periods = _distinct(table, options.time)
    for name, lag in [("lags", max(options.lags)), ("own_lags", options.own_lags)]:
        limits.check_lag(name, lag, len(periods) - bool(options.difference))
    n_x, n_z = len(options.x) * len(options.lags), len(options.z) + options.own_lags
    limits.check_not_too_large(len(units), len(periods), n_x, n_z)
    by_name = sorted(range(len(units)), key=lambda at: _natural_order(label(units[at])))
    places, ranks = np.unique(_place(table[options.time], periods, options), return_inverse=True)
    # Of several spellings of one period, the same one is kept whatever the order of rows.
    spellings = sorted(zip(ranks, periods, strict=True), key=lambda pair: (pair[0], label(pair[1])))
    grid = Grid(
        units=tuple(units[at] for at in by_name),
        periods=tuple(dict(spellings).values()),
        unit_of_row=np.argsort(by_name)[unit_codes],
        period_of_row=ranks[period_codes],
        places=places,
    )
    _refuse_duplicates(grid, table, options)
    return grid


def is_blank(column: pd.Series) -> Flags:
    """Which cells are missing or hold nothing but spaces."""
    blank = column.isna().to_numpy(bool, copy=True)
    if column.dtype.kind not in "biufmM":
        blank |= (column.astype(str).str.strip() == "").to_numpy(bool)
    return blank


def name_rows(table: pd.DataFrame, rows: Ints | Flags) -> str:
    """Rows as the user would find them: by line in a text file, by index in a frame."""
    found = table.index[rows]
    word = Numbering.LINE if table.index.name is Numbering.LINE else Numbering.ROW
    return f"{word}{'s' * (len(found) > 1)} {listing(found)}"


def _distinct(table: pd.DataFrame, name: str) -> tuple[Ints, list[Hashable]]:
    """Each row's code, and the labels behind the codes. Spaces around a label do not count."""
    column = table[name]
    if (blank := is_blank(column)).any():
        hint = ""
        if column.isna().any() and pd.api.types.is_string_dtype(column.dropna()):
            hint = " If it should be NA, read the file with keep_default_na=False in pandas."
        raise InputError(
            f"Column {name!r} is empty in {name_rows(table, blank)}. Every row needs its unit and "
            f"period: fill the cell in, or remove the row.{hint}"
        )
    try:
        codes, found = pd.factorize(column)
    except TypeError:
        raise InputError(f"Column {name!r} holds lists or the like. Use text or numbers.") from None
    values = [clean(each) if isinstance(each, str) else each for each in found.tolist()]
    values = [
        int(each) if isinstance(each, float) and each.is_integer() else each for each in values
    ]
    merged, _ = pd.factorize(pd.Series([label(each) for each in values], dtype=object))
    return merged[codes], [values[at] for at in np.unique(merged, return_index=True)[1]]


def _natural_order(text: str) -> tuple[list[tuple[int, str]], str]:
    """Sorts firm2 before firm10, and ids alike whether they came as numbers or as text."""
    parts = re.split(r"([0-9]+)", text)
    digits = [(len(part.lstrip("0")), part.lstrip("0")) for part in parts]
    return [digits[at] if at % 2 else (0, part.casefold()) for at, part in enumerate(parts)], text


def _place(column: pd.Series, periods: list[Hashable], options: PanelOptions) -> Ints:
    try:
        return rank_periods(
            periods, options.time, options.time_format, options.uneven_periods, options.unbalanced
        )
    except UnreadablePeriodsError:
        if not (isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered):
            raise
    order = [clean(label(each)) for each in column.cat.categories]
    return np.unique([order.index(label(each)) for each in periods], return_inverse=True)[1]


def _refuse_duplicates(grid: Grid, table: pd.DataFrame, options: PanelOptions) -> None:
    counts = np.zeros((len(grid.periods), len(grid.units)), dtype=np.int64)
    np.add.at(counts, (grid.period_of_row, grid.unit_of_row), 1)
    if counts.max() > 1:
        unit, period = np.argwhere(counts.T > 1)[0]
        first = (grid.unit_of_row == unit) & (grid.period_of_row == period)
        raise InputError(
            f"There are duplicate rows for {grid.name_cells(counts > 1)} (the first in "
            f"{name_rows(table, first)}). Keep one row for each {options.unit!r} and "
            f"{options.time!r}, or check that these two columns identify a row."
        )
