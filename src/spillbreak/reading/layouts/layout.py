"""How one table is laid out."""

import re
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np
import pandas as pd

from spillbreak.reading.cells.numbers import holds_numbers
from spillbreak.reading.columns import (
    TIME_NAMES,
    cells_that,
    coded,
    find_column,
    keys_of,
    name_key,
    plain_name,
)
from spillbreak.reading.formats.kinds import own_name
from spillbreak.reading.layouts import evidence
from spillbreak.reading.options import TableOptions
from spillbreak.reading.table import FileTable

_VALUE = re.compile(r"(obs|observation)?(value|valor|valeur|valore|wert)s?")
_INDICATOR = re.compile(
    r"indic|series|subject|variable|^measure$|item$|^element$|^concept|^statistic"
)
_ATTRIBUTE = re.compile(r"status|flag|note|decimals|comment|^estimates.|updated?$|^source")
"""Such a column describes a value, and does not say which value it is."""


class Across(Enum):
    """What the columns of numbers stand for."""

    VARIABLES = auto()
    PERIODS = auto()
    UNITS = auto()
    NOTHING = auto()
    """There is one, and other columns say what each of its values is."""


@dataclass(frozen=True, eq=False)
class TableLayout:
    """A table whose columns go by their positions, and what each of them holds."""

    table: FileTable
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
    spanned: tuple[int, ...] = ()
    """Of two levels of headings, the columns for the one that stayed across."""
    n_alike: int = 1
    """The tables like it that were given, itself included."""
    notes: tuple[str, ...] = ()
    """What was read as something else than it says."""
    cautions: tuple[str, ...] = ()

    def noting(self, note: str) -> "TableLayout":
        return replace(self, notes=(*self.notes, note))

    def warning(self, caution: str) -> "TableLayout":
        return replace(self, cautions=(*self.cautions, caution))

    @cached_property
    def others(self) -> list[int]:
        taken = {self.unit, self.time, *self.joined, *(self.headings or ())}
        if (groups := self.table.column_of_groups) and (at := self.find(groups)) is not None:
            named = filter(None, (self.options.unit, *self.options.variables))
            taken |= {at} - set(map(self.find, named))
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
            if self.contents[at] and self.names[at] and not is_label(self.names[at])
        ]

    @cached_property
    def dimensions(self) -> list[int]:
        """The other columns that may say what a row measures, the likeliest first."""
        keys = [at for at in self.others if self.contents[at] is not None]
        described = {at for at in self.others if _ATTRIBUTE.search(plain_name(self.names[at]))}
        # In SDMX, a column of labels follows each column of codes.
        described |= {at + 1 for at in described if self.names[at].isupper()} - {
            at for at in keys if self.names[at].isupper() or self.is_indicator(at)
        }
        keys = [at for at in keys if at not in described]
        # Numbers may be codes, unless they are variables or count the rows.
        if self.across is Across.VARIABLES:
            keys = [at for at in keys if not self.contents[at]]
        most = len(self.frame) // 2
        keys = [at for at in keys if not self.contents[at] or self.frame[at].nunique() <= most]
        return sorted(keys, key=lambda at: (not self.is_indicator(at), bool(self.contents[at])))

    @cached_property
    def indicators(self) -> list[int]:
        """The dimensions that name variables, by their headings or by the options."""
        return [at for at in self.dimensions if self.is_indicator(at) or self.names_a_variable(at)]

    @cached_property
    def value_column(self) -> int | None:
        """Another column with a name such as OBS_VALUE, which does not say what it measures."""
        named = [at for at in self.others if _VALUE.fullmatch(plain_name(self.names[at]))]
        return min(named, key=lambda at: not self.contents[at], default=None)

    @cached_property
    def has_repeats(self) -> bool:
        """Whether rows share a unit and period as a rule, and not by a slip."""
        return bool(self.frame.duplicated(self.row_labels).mean() > 1 / 3)

    @property
    def is_one_unit(self) -> bool:
        return self.unit is None and self.across is not Across.UNITS

    @cached_property
    def has_several_units(self) -> bool:
        """One country's file may have its name in every row."""
        return self.across is Across.UNITS if self.unit is None else len(self.labels[0]) > 1

    @cached_property
    def labels(self) -> tuple[set[str], set[str]]:
        """Its units and its periods."""
        across = set((self.headings or {}).values())
        units = across if self.across is Across.UNITS else {self.table.name}
        return (
            units if self.unit is None else set(coded(self.frame[self.unit])[1]),
            across if self.time is None else set(coded(self.frame[self.time])[1]),
        )

    def overlaps(self, other: "TableLayout", share: float = 0) -> bool:
        """Whether the other has more than this share of its units, and of its periods."""
        pairs = zip(self.labels, other.labels, strict=True)
        return all(len(own & theirs) > share * len(own) for own, theirs in pairs)

    @property
    def named_keys(self) -> list[str]:
        """The columns that the options name for a role other than a variable's."""
        options = self.options
        named = (options.unit, *options.time_columns, *options.where, self.table.column_of_groups)
        return list(filter(None, named))

    @property
    def is_asked_for(self) -> bool:
        """Whether a variable has the table's own name, so that its numbers are of one variable."""
        return any(map(self.is_called, self.options.variables))

    def is_called(self, name: str) -> bool:
        own = self.table.name, self.table.title, own_name(self.table.file)
        return plain_name(name) in filter(None, map(plain_name, own))

    @property
    def row_labels(self) -> list[int]:
        return [at for at in (self.unit, self.time) if at is not None]

    def is_indicator(self, at: int) -> bool:
        return bool(_INDICATOR.search(plain_name(self.names[at])))

    def names_a_variable(self, at: int) -> bool:
        """Whether the column's cells have a chosen variable that heads no column."""
        asked = tuple(name for name in self.options.variables if self.find(name) is None)
        return bool(self.rows_of(at, asked).any())

    def is_clock(self, at: int) -> bool:
        """Whether a column of numbers only counts the rows, or repeats a part of the period."""
        column = self.frame[at]
        if plain_name(self.names[at]) in TIME_NAMES[:-1] and evidence.is_within_a_year(column):
            return True
        is_dated = self.time is not None and evidence.repeats_periods(column, self.frame[self.time])
        is_index = (not self.names[at] or is_label(self.names[at])) and evidence.is_rank(column)
        return is_dated or is_index or evidence.is_counter(column)

    def heading(self, at: int) -> str:
        """What a message calls the column, and `find` takes."""
        return self.names[at] or f"column {at + 1}"

    def find(self, name: str) -> int | None:
        if (found := find_column(self.names, name)) is not None:
            return found
        unnamed = (at for at in self.frame if not self.names[at])
        return next((at for at in unnamed if self.heading(at) == name_key(name)), None)

    def columns_of(self, variables: list[str]) -> dict[int, str]:
        """Those that hold the numbers of these variables, each with its heading."""
        found = {self.find(name): name for name in variables}
        return self.headings or {at: name for at, name in found.items() if at is not None}

    def rows_of(self, at: int, values: tuple[str, ...]) -> np.ndarray:
        keys = set(map(name_key, values))
        return cells_that(self.frame[at], lambda text: not keys.isdisjoint(keys_of(text)))


def is_label(name: str) -> bool:
    """Whether numbers under this heading count the rows, or are codes or parts of a date."""
    counts = re.search(r"code$|^id$|fips$|^gvkey$|^permno$|^rownames$|^unnamed\d", plain_name(name))
    return bool(counts) or plain_name(name) in TIME_NAMES[:-1]
