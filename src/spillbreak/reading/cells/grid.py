"""Placing the rows of a long table on a grid of periods by units."""

import re
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.errors import InputError
from spillbreak.reading import limits
from spillbreak.reading.columns import Numbering, clean, coded
from spillbreak.reading.options import TableOptions
from spillbreak.reading.periods.order import (
    ParsedPeriods,
    UnreadablePeriodsError,
    absent_periods,
    in_stored_order,
    read_periods,
)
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
    uneven: ParsedPeriods | None = None
    """The periods' calendar, if they jump in a way that no option has accepted."""
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    per_year: int = 1
    """The periods in a year, if they are quarters or months."""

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

    @property
    def has_row(self) -> Flags:
        """Periods × units: the cells for which the table has a row."""
        return np.isfinite(self.spread(np.zeros(len(self.unit_of_row))))

    def name_row(self, row: int) -> str:
        return self.name_cell(self.period_of_row[row], self.unit_of_row[row])

    def name_cell(self, period: int, unit: int) -> str:
        return f"{label(self.units[unit])} in {label(self.periods[period])}"

    def name_cells(self, cells: Flags, most: int = 3) -> str:
        """The flagged cells of a periods × units array, in a few words."""
        if len(self.units) > 1 and cells.any(axis=1).sum() == cells.all(axis=1).sum():
            return f"every unit in {self._periods(cells[:, 0])}"
        units = np.flatnonzero(cells.any(axis=0))
        shown = [f"{label(self.units[at])} in {self._periods(cells[:, at])}" for at in units[:most]]
        if len(units) > most:
            shown.append(f"and {counted(len(units) - most, 'more unit')}")
        return "; ".join(shown)

    def _periods(self, flags: Flags) -> str:
        """A run of three or more goes by its ends."""
        found, spans = np.flatnonzero(flags), list[str]()
        for run in np.split(found, np.flatnonzero(np.diff(found) > 1) + 1):
            names = [label(self.periods[at]) for at in run]
            spans += [f"{names[0]} to {names[-1]}"] if len(run) > 2 else names
        return listing(spans, most=3)


def lay_out(table: pd.DataFrame, unit: str, time: str, options: TableOptions) -> Grid:
    """Sort the units by name and the periods by time, so that the order of rows does not matter."""
    unit_codes, units = distinct(table, unit)
    period_codes, labels = distinct(table, time)
    if len(units) * len(labels) > limits.MAX_FILE_ROWS:
        limits.check_not_too_large(len(units), len(labels), 1, 0)
    by_name = sorted(range(len(units)), key=lambda at: _natural_order(label(units[at])))
    reading, cautions = periods_of(table[time], labels, (unit_codes, period_codes), options)
    periods, ranks = reading.in_order(labels), reading.ranks
    places, notes = np.arange(len(periods)), _how_dated(reading, labels)
    is_uneven = len(reading.jumps) > 0 and not options.uneven_periods
    if is_uneven and reading.places is not None:
        if options.fill_gaps and (absent := absent_periods(reading, periods)):
            every = dict(zip(reading.places.tolist(), periods, strict=True)) | absent
            periods, ranks = [every[at] for at in range(len(every))], reading.places[ranks]
            places, is_uneven = np.arange(len(periods)), False
        elif options.unbalanced:
            places, is_uneven = reading.places, False
    grid = Grid(
        units=tuple(units[at] for at in by_name),
        periods=tuple(periods),
        unit_of_row=np.argsort(by_name)[unit_codes],
        period_of_row=ranks[period_codes],
        places=places,
        uneven=reading if is_uneven else None,
        notes=notes,
        cautions=cautions,
        per_year=reading.per_year,
    )
    refuse_duplicates(grid, table, unit, time)
    return grid


def periods_of(
    column: pd.Series, labels: list[Hashable], rows: tuple[Ints, Ints], options: TableOptions
) -> tuple[ParsedPeriods, tuple[str, ...]]:
    """By what the labels say or, if no calendar fits them, by the order of their categories."""
    name = str(column.name)
    try:
        return read_periods(labels, name, options.time_format, options.uneven_periods, rows), ()
    except UnreadablePeriodsError:
        if not (order := stored_order(column)):
            raise
    reading = in_stored_order(labels, order, name)
    texts = list(map(label, reading.in_order(labels)))
    caution = (
        f"The periods in column {name!r} are taken in their stored order, which is alphabetical, "
        f"as after Stata's encode: {listing(texts, most=5)}. If that is not their order in time, "
        "write them as in 2001-01 or 2001Q1."
    )
    return reading, (caution,) * (texts in (sorted(texts), sorted(texts, key=str.casefold)))


def stored_order(column: pd.Series) -> list[str]:
    """The column's categories, if it has them and they are ordered."""
    is_ordered = isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered
    return [clean(label(each)) for each in column.cat.categories] if is_ordered else []


def is_blank(column: pd.Series) -> Flags:
    """Which cells are missing or hold nothing but spaces."""
    blank = column.isna().to_numpy(bool, copy=True)
    if column.dtype.kind not in "biufmM":
        blank |= (column.astype(str).str.strip() == "").to_numpy(bool)
    return blank


def name_rows(table: pd.DataFrame, rows: Ints | Flags) -> str:
    """Rows as the user would find them: by line in a text file, by index in a frame."""
    found, word = table.index[rows], table.index.name
    found, word = (found.unique(), word) if isinstance(word, Numbering) else (found, Numbering.ROW)
    return f"{word}{'s' * (len(found) > 1)} {listing(found)}"


def distinct(table: pd.DataFrame, name: str) -> tuple[Ints, list[Hashable]]:
    """Each row's code, and the labels behind the codes. Spaces around a label do not count."""
    codes, texts = coded(table[name])
    if "" in texts:
        raise InputError(
            f"Column {name!r} is empty in {name_rows(table, codes == texts.index(''))}. Every row "
            "needs its unit and period: fill the cell in, or remove the row."
        )
    first = np.full(len(texts), len(codes))
    np.minimum.at(first, codes, np.arange(len(codes)))
    values = table[name].take(first).tolist()
    values = [clean(each) if isinstance(each, str) else each for each in values]
    return codes, [int(v) if isinstance(v, float) and v.is_integer() else v for v in values]


def _natural_order(text: str) -> tuple[list[tuple[int, str]], str]:
    """Sorts firm2 before firm10, and ids alike whether they came as numbers or as text."""
    parts = re.split(r"([0-9]+)", text)
    digits = [(len(part.lstrip("0")), part.lstrip("0")) for part in parts]
    return [digits[at] if at % 2 else (0, part.casefold()) for at, part in enumerate(parts)], text


def _how_dated(reading: ParsedPeriods, labels: list[Hashable]) -> tuple[str, ...]:
    """What was assumed of the labels, beyond what they plainly say."""
    calendar, texts = reading.calendar, np.array(list(map(label, labels)), object)
    first, last = texts[reading.ticks.argmin()], texts[reading.ticks.argmax()]
    if calendar.per_year == 1 and not re.search(r"\d{3}", first) and not calendar.moment:
        years = f"{reading.ticks.min():.0f} to {reading.ticks.max():.0f}"
        return (f"Read the periods {first} to {last} as the years {years}.",)
    if calendar.moment and len(shared := np.flatnonzero(np.bincount(reading.ranks) > 1)):
        alike = listing(sorted(texts[reading.ranks == shared[0]]), most=3)
        return (f"Some units date a period differently: {alike}, for one, are the same period.",)
    return ()


def refuse_duplicates(grid: Grid, table: pd.DataFrame, unit: str, time: str) -> None:
    cells = grid.period_of_row * len(grid.units) + grid.unit_of_row
    if not pd.Index(cells).is_unique:
        counts = np.bincount(cells, minlength=len(grid.periods) * len(grid.units))
        repeated = counts.reshape(len(grid.periods), -1) > 1
        at, period = np.argwhere(repeated.T)[0]
        first = (grid.unit_of_row == at) & (grid.period_of_row == period)
        raise InputError(
            f"There are duplicate rows for {grid.name_cells(repeated)} (the first in "
            f"{name_rows(table, first)}). Keep one row for each {unit!r} and {time!r}, or check "
            "that these two columns identify a row."
        )
