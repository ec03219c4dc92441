"""One long table from all the tables that were given."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spillbreak.errors import naming
from spillbreak.reading.cells.ruined import check_ruined
from spillbreak.reading.columns import as_ids, as_periods, coded
from spillbreak.reading.formats.decoding import check_code_page
from spillbreak.reading.layouts import account, series
from spillbreak.reading.layouts.aliases import aliases_of
from spillbreak.reading.layouts.attributes import USUALLY_POINT, attribute_key, attributes_of
from spillbreak.reading.layouts.choice import chosen_tables
from spillbreak.reading.layouts.join import joined
from spillbreak.reading.layouts.layout import Across, TableLayout
from spillbreak.reading.layouts.words import described, of_the_guess, time_name
from spillbreak.reading.options import TableOptions
from spillbreak.reading.periods.zones import on_local_days
from spillbreak.reading.table import FileTable


@dataclass(frozen=True, eq=False)
class Long:
    """A row for each unit and period, whose cells are still as they were written."""

    frame: pd.DataFrame
    """It also has the columns that `attributes_in` finds."""
    unit: str
    time: str
    groups: list[tuple[tuple[str, ...], bool]]
    """The variables of each file, which share a decimal mark, and its `usually_point`."""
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
    choice = chosen_tables(tables, options)
    used = choice.used
    first = next(iter(used))
    heading = first.names[first.unit] if first.unit is not None else ""
    unit = options.unit or ("" if heading in options.variables else heading) or "unit"
    time = options.time if isinstance(options.time, str) else time_name(first)
    notes, cautions = list(described(used, tables, options)), list[str]()
    for layout, names in used.items():
        with naming(layout.table.file):
            cautions += _checked(layout, names)
        labels, left_out = account.of_columns(layout, choice)
        notes += [*layout.notes, *labels]
        cautions += [*left_out, *account.of_rows(layout, names)]
    others, left_out = account.of_tables(choice)
    notes, cautions = notes + others, cautions + left_out
    if len(used) == 1 and first.across is Across.VARIABLES and first.unit is not None:
        frame = _as_it_is(first, unit, time, used[first])
        (frame,), of_zones = on_local_days([frame], options.time_format)
    else:
        found, of_zones = _on_local_days(_series(used), options)
        frame, of_join = joined(found, unit, time)
        cautions += [*of_join, *of_the_guess(used, options)]
    if first.table.file or first.across is Across.PERIODS:
        for name, convert in [(unit, as_ids)] * bool(first.table.file) + [(time, as_periods)]:
            at = list(frame.columns).index(name)
            frame.isetitem(at, convert(frame.iloc[:, at]))
    by_file: dict[tuple[str, bool], dict[str, None]] = {}
    for layout, names in used.items():
        own = by_file.setdefault((layout.table.file, layout.table.usually_point), {})
        own |= dict.fromkeys(names)
    groups = list(dict.fromkeys((tuple(names), kind) for (_, kind), names in by_file.items()))
    aliases = {each: list(names.values()) for each, names in aliases_of(first).items()}
    said = (tuple(dict.fromkeys(each)) for each in (notes, cautions + of_zones))
    return Long(frame, unit, time, groups, aliases, tuple(used), *said)


def _series(used: Mapping[TableLayout, list[str]]) -> list[series.Series]:
    """Where files of both kinds are stacked, each cell remembers its kind, for its decimal mark."""
    found = []
    for layout, names in used.items():
        with naming(layout.table.file):
            found += [series.series_of(layout, name) for name in names]
    kinds = {(each.name, each.layout.table.usually_point) for each in found}
    for each in found:
        if (each.name, not (kind := each.layout.table.usually_point)) in kinds:
            each.attributes[USUALLY_POINT] = np.full(len(each.cells), kind, object)
    return found


def _on_local_days(
    found: list[series.Series], options: TableOptions
) -> tuple[list[series.Series], list[str]]:
    tables = [pd.DataFrame({0: s.units.array, 1: s.periods.array, 2: s.cells.array}) for s in found]
    dated, cautions = on_local_days(tables, options.time_format)
    return [
        each
        if table is before
        else replace(
            each,
            units=table[0],
            periods=table[1],
            cells=each.cells.iloc[table.index],
            attributes={heading: own[table.index] for heading, own in each.attributes.items()},
        )
        for each, before, table in zip(found, tables, dated, strict=True)
    ], cautions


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
    for name in names:
        own = attributes_of(layout, frame, name)
        places |= {attribute_key(name, layout.heading(at)): at for at in own}
    return pd.DataFrame(
        {n: frame[at].array for n, at in places.items()}, frame.index.to_flat_index()
    )
