"""One long table from all the tables that were given."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spillbreak.errors import naming
from spillbreak.reading.cells.ruined import check_ruined
from spillbreak.reading.columns import as_ids, as_periods, coded
from spillbreak.reading.formats.decoding import check_code_page
from spillbreak.reading.layouts import series
from spillbreak.reading.layouts.choice import used_layouts
from spillbreak.reading.layouts.join import joined
from spillbreak.reading.layouts.layout import Across, TableLayout
from spillbreak.reading.layouts.words import described, of_tables_not_read, of_the_guess, time_name
from spillbreak.reading.options import TableOptions
from spillbreak.reading.table import FileTable


@dataclass(frozen=True, eq=False)
class Long:
    """A row for each unit and period, whose cells are still as they were written."""

    frame: pd.DataFrame
    unit: str
    time: str
    groups: list[tuple[tuple[str, ...], bool]]
    """The variables of each table, which share a decimal mark, and its `usually_point`."""
    aliases: Mapping[str, Sequence[str]]
    """Other names of the units, such as a country's name beside its code."""
    layouts: tuple[TableLayout, ...]
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    def identity(self, name: str) -> Hashable:
        """The same for two names of one variable, such as its code and its description."""
        if self.is_reshaped and name in (self.unit, self.time):
            return name
        found = [(at, series.identity(each, name)) for at, each in enumerate(self.layouts)]
        return tuple(each for each in found if each[1] is not None) or name

    @property
    def is_reshaped(self) -> bool:
        """If not, each row is a row of the table as it was given."""
        return len(self.layouts) > 1 or self.layouts[0].across is not Across.VARIABLES

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for names, _ in self.groups for name in names))


def long_table(tables: Sequence[FileTable], options: TableOptions) -> Long:
    """Find the variables among the tables, reshape them, and join them on unit and period."""
    used = used_layouts(tables, options)
    first = next(iter(used))
    heading = first.names[first.unit] if first.unit is not None else ""
    unit = options.unit or ("" if heading in options.variables else heading) or "unit"
    time = options.time if isinstance(options.time, str) else time_name(first)
    cautions: list[str] = []
    for layout, names in used.items():
        with naming(layout.table.file):
            cautions += _checked(layout, names)
    aliases = series.aliases_of(first)
    notes = (*described(used, tables, options), *of_tables_not_read(tables, used))
    if len(used) == 1 and first.across is Across.VARIABLES and first.unit is not None:
        frame = _as_it_is(first, unit, time, used[first])
    else:
        found = []
        for layout, names in used.items():
            with naming(layout.table.file):
                found += [series.series_of(layout, name) for name in names]
        frame, of_join = joined(found, unit, time, aliases)
        cautions += [*of_join, *of_the_guess(used, options)]
        cautions += [caution for each in found for caution in each.cautions]
    if first.table.file or first.across is Across.PERIODS:
        for name, convert in [(unit, as_ids)] * bool(first.table.file) + [(time, as_periods)]:
            at = list(frame.columns).index(name)
            frame.isetitem(at, convert(frame.iloc[:, at]))
    groups: dict[str, tuple[tuple[str, ...], bool]] = {}
    for layout, names in used.items():
        earlier = groups.get(layout.table.file, ((), True))[0]
        groups[layout.table.file] = (*earlier, *names), layout.table.usually_point
    unique = tuple(dict.fromkeys(cautions))
    return Long(frame, unit, time, list(groups.values()), aliases, tuple(used), notes, unique)


def _checked(layout: TableLayout, names: list[str]) -> list[str]:
    """Refuse a table that is damaged, and return the cautions about it."""
    table, frame = layout.table, layout.frame
    if table.fault:
        raise table.fault
    columns = layout.columns_of(names)
    ruined = check_ruined({layout.names[at]: frame[at] for at in columns})
    shown = [*names, *columns.values()]
    if table.code_page and layout.unit is not None:
        shown += [layout.names[layout.unit], *coded(frame[layout.unit])[1]]
    return [*table.cautions, *layout.cautions, *check_code_page(table.code_page, shown), *ruined]


def _as_it_is(layout: TableLayout, unit: str, time: str, names: list[str]) -> pd.DataFrame:
    """With the numbers of its lines, for the messages."""
    frame = layout.frame
    if layout.has_repeats:
        series.refuse_dimensions(layout, np.ones(len(frame), bool), names[0])
    places = {unit: layout.unit, time: layout.time} | {name: layout.find(name) for name in names}
    return pd.DataFrame(
        {n: frame[at].array for n, at in places.items()}, frame.index.to_flat_index()
    )
