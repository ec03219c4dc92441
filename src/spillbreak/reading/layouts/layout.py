"""How one table is laid out."""

import re
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np
import pandas as pd

from spillbreak.reading.cells.numbers import holds_numbers
from spillbreak.reading.columns import (
    TIME_NAMES,
    cells_that,
    find_column,
    keys_of,
    name_key,
    plain_name,
)
from spillbreak.reading.options import TableOptions
from spillbreak.reading.table import FileTable

_VALUE = re.compile(r"(obs|observation)?(value|valor|valeur|valore|wert)s?")
_INDICATOR = re.compile(
    r"indic|series|subject|variable|^measure$|item$|^element$|^concept|^statistic"
)
_ATTRIBUTE = re.compile(r"status|flag|note|decimals|comment|^estimates|updated?$|^source")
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
    cautions: tuple[str, ...] = ()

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
            at for at in keys if self.names[at].isupper()
        }
        keys = [at for at in keys if at not in described]
        # Numbers may be codes, unless they are variables or count the rows.
        if self.across is Across.VARIABLES:
            keys = [at for at in keys if not self.contents[at]]
        most = len(self.frame) // 2
        keys = [at for at in keys if not self.contents[at] or self.frame[at].nunique() <= most]
        return sorted(keys, key=lambda at: (not self.is_indicator(at), bool(self.contents[at])))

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
        return cells_that(self.frame[at], lambda text: not keys.isdisjoint(keys_of(text)))


def is_label(name: str) -> bool:
    """Whether numbers under this heading count the rows, or are codes or parts of a date."""
    counts = re.search(r"code$|^id$|fips$|^gvkey$|^permno$|^rownames$|^unnamed\d", plain_name(name))
    return bool(counts) or plain_name(name) in TIME_NAMES[:-1]
