"""One long table from all the tables that were given."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from spillbreak.errors import InputError
from spillbreak.reading.columns import Numbering, as_ids, as_periods, coded, name_key, no_column
from spillbreak.reading.formats.decoding import check_code_page
from spillbreak.reading.layouts import series
from spillbreak.reading.layouts.join import joined
from spillbreak.reading.layouts.layout import Across, Layout, layout_of
from spillbreak.reading.options import CurableError, TableOptions
from spillbreak.reading.ruined import check_ruined
from spillbreak.reading.table import Table
from spillbreak.text import counted, listing, option, suggestion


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
    layouts: tuple[Layout, ...]
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    def identity(self, name: str) -> Hashable:
        """The same for two names of one variable, such as its code and its description."""
        found = [(at, series.identity(each, name)) for at, each in enumerate(self.layouts)]
        return tuple(each for each in found if each[1] is not None) or name

    @property
    def is_reshaped(self) -> bool:
        """If not, each row is a row of the table as it was given."""
        return len(self.layouts) > 1 or self.layouts[0].across is not Across.VARIABLES

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for names, _ in self.groups for name in names))


@contextmanager
def naming(place: str | Path) -> Iterator[None]:
    """Start the message of any mistake with the file that it is in."""
    try:
        yield
    except InputError as error:
        if place and not getattr(error, "is_placed", False):
            error.args = (f"{place}: {error}",)
            error.is_placed = True  # type: ignore[attr-defined]
        raise


def long_table(tables: Sequence[Table], options: TableOptions) -> Long:
    """Find the variables among the tables, reshape them, and join them on unit and period."""
    files = list(dict.fromkeys(table.file for table in tables))
    by_file = {}
    for file in files:
        with naming(file):
            own = [table for table in tables if table.file == file]
            by_file[file] = on_sheet(own, options.sheet, len(files) > 1)
    # A panel has more units than variables, which tells a table for each from a column for each.
    widths = [table.frame.shape[1] for own in by_file.values() for table in own]
    by_unit = not options.variables and len(widths) >= max(np.median(widths), 2)
    used: dict[Layout, list[str]] = {}
    for file, kept in by_file.items():
        with naming(file):
            used |= _used(_layouts(kept, options, len(files) > 1, by_unit), options)
    if by_unit and _are_single_series(used):
        return long_table(tables, options.model_copy(update={"y": series.UNNAMED}))
    _check_found(used, options)
    used = {layout: names for layout, names in used.items() if names}
    first = next(iter(used))
    unit = options.unit or (first.names[first.unit] if first.unit is not None else "") or "unit"
    time = options.time if isinstance(options.time, str) else _time_name(first)
    cautions: list[str] = []
    for layout, names in used.items():
        with naming(layout.table.file):
            cautions += _checked(layout, names)
    aliases = series.aliases_of(first)
    notes = (*_described(used, tables, options), *_of_units_not_read(tables, used))
    if len(used) == 1 and first.across is Across.VARIABLES and first.unit is not None:
        frame = _as_it_is(first, unit, time, used[first])
    else:
        found = []
        for layout, names in used.items():
            with naming(layout.table.file):
                found += [series.series_of(layout, name) for name in names]
        frame = joined(found, unit, time, aliases)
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


def on_sheet(tables: Sequence[Table], sheet: str | None, lenient: bool = False) -> Sequence[Table]:
    """Of one file's tables, those with this title. It means nothing to a file with no titles."""
    titles = list(dict.fromkeys(table.full_title for table in tables if table.full_title))
    if sheet is None or not titles:
        return tables
    for field in ("full_title", "group", "title"):
        if named := [each for each in tables if name_key(getattr(each, field)) == name_key(sheet)]:
            return named
    if lenient or (len(tables) == 1 and tables[0].frame.index.name is Numbering.LINE):
        return tables
    raise InputError(
        f"There is no sheet {sheet!r}.{suggestion(sheet, titles)} "
        f"The sheets are {listing(titles, most=20)}."
    )


def _are_single_series(used: Mapping[Layout, list[str]]) -> bool:
    """As FRED's files are, each with its own name for its one column."""
    names = [name for each in used for name in used[each]]
    return all(each.is_one_unit for each in used) and len(set(names)) == len(names) == len(used) > 1


def _used(layouts: list[Layout], options: TableOptions) -> dict[Layout, list[str]]:
    """Those of one file, each with the variables to take from it."""
    wanted = options.variables
    offered = {
        each: [n for n in wanted if series.offers(each, n)] if wanted else series.variables_of(each)
        for each in layouts
    }
    useful = [each for each in layouts if offered[each]]
    with_units = [each for each in useful if not each.is_one_unit]
    if not with_units and len(groups := Counter(each.table.group for each in useful)) > 1:
        titles = list(dict.fromkeys(each.table.group or each.table.title for each in useful))
        raise _which_of(titles, max(filter(None, groups), key=groups.__getitem__))
    if len(useful) < 2 or not with_units:
        return offered
    if wanted:
        whole = [each for each in with_units if len(offered[each]) == len(wanted)]
        names = [name for each in with_units for name in offered[each]]
        rivals = whole or (with_units if len(set(names)) < len(names) else [])
    else:  # A table that names its own variables is the data, and others are views of it.
        named = [each for each in with_units if offered[each] != [each.table.name]]
        sizes = {len(each.frame) for each in with_units}
        rivals = named or (with_units if len(sizes) > 1 else [])
    if len(rivals) > 1:
        largest = max(rivals, key=lambda each: each.frame.size)
        raise _which_of([each.table.full_title for each in rivals], largest.table.full_title)
    return {each: offered[each] for each in rivals or with_units}


def _which_of(titles: list[str], likeliest: str) -> InputError:
    return CurableError(
        f"The tables {listing(map(repr, titles), most=12)} could each be meant. "
        f"Choose one with {option('sheet')}.",
        {"sheet": likeliest},
    )


def _layouts(
    tables: Sequence[Table], options: TableOptions, is_joined: bool, by_unit: bool
) -> list[Layout]:
    """A sheet of notes has none. If no table has one, the error is that of the largest."""
    layouts, errors = [], []
    for table in tables:
        own, header = options, set(map(name_key, table.frame.columns))
        if is_joined:  # Each publisher has its own names for these.
            absent = {"unit": [options.unit], "time": options.time_columns}
            absent = {k: v for k, v in absent.items() if not header >= set(map(name_key, v))}
            own = options.model_copy(update=dict.fromkeys(absent))
        try:
            if table.frame.empty:
                raise InputError("The table has no rows of data. It needs some below its header.")
            layouts.append(layout_of(table, own, by_unit))
        except InputError as error:
            errors.append((table.frame.size, error))
    largest, failure = max(errors, key=lambda each: each[0], default=(-1, None))
    has_variable = (series.offers(each, n) for each in layouts for n in options.variables)
    if failure and not (
        layouts and (any(has_variable) or largest < max(t.frame.size for t in tables))
    ):
        raise failure
    return layouts


def _check_found(used: Mapping[Layout, list[str]], options: TableOptions) -> None:
    largest = max(used, key=lambda each: (len(used[each]), each.frame.size))
    for name in options.where:
        if all(each.find(name) is None for each in used):
            raise no_column(name, largest.names)
    found = {name for names in used.values() for name in names}
    with_units = [each for each in used if used[each] and not each.is_one_unit]
    alone = [each for each in used if used[each] and each.is_one_unit]
    if len(alone) == 1 or (alone and with_units) or any(map(_has_repeats, alone)):
        with naming(alone[0].table.file):
            raise _no_units(alone[0], options)
    for name in [each for each in options.variables if each not in found][:1]:
        is_one_file = len({each.table.file for each in used}) == 1
        if (largest.across is Across.VARIABLES and is_one_file) or name_key(name) == "":
            raise no_column(name, largest.names)
        known = list(dict.fromkeys(n for each in used for n in series.variables_of(each)))
        raise InputError(
            f"There is no variable {name!r}.{suggestion(name, known)} The table has "
            f"{_shape(largest)}, and the variable{'s are' if known[1:] else ' is called'} "
            f"{listing(map(repr, known), most=12)}."
        )
    if not found:
        raise InputError(f"No column holds numbers, of {listing(filter(None, largest.names))}.")


def _has_repeats(layout: Layout) -> bool:
    return layout.across is Across.VARIABLES and layout.has_repeats


def _no_units(layout: Layout, options: TableOptions) -> InputError:
    if options.unit and (_has_repeats(layout) or layout.across is not Across.VARIABLES):
        return no_column(options.unit, layout.names)
    if _has_repeats(layout):
        return InputError(
            f"No column is known to hold the units. Name it with {option('unit')}. The columns "
            f"are {listing(filter(None, layout.names), most=20)}."
        )
    absent = f"There is no column {options.unit!r}, and t" if options.unit else "T"
    return InputError(
        f"{absent}he table seems to be about a single unit. If each column is a unit, name the "
        f"variable {layout.table.name or series.UNNAMED!r}, after the table, and choose among them "
        f"with {option('units')}. Otherwise give a file or a sheet for each unit."
    )


def _checked(layout: Layout, names: list[str]) -> list[str]:
    """Refuse a table that is damaged, and return the cautions about it."""
    table, frame = layout.table, layout.frame
    if table.fault:
        raise table.fault
    columns = layout.columns_of(names)
    ruined = check_ruined({layout.names[at]: frame[at] for at in columns})
    shown = [*names, *columns.values()]
    if table.code_page and layout.unit is not None:
        shown += [layout.names[layout.unit], *coded(frame[layout.unit])[1]]
    return [*table.cautions, *check_code_page(table.code_page, shown), *ruined]


def _as_it_is(layout: Layout, unit: str, time: str, names: list[str]) -> pd.DataFrame:
    """With the numbers of its lines, for the messages."""
    frame = layout.frame
    if layout.has_repeats:
        series.refuse_dimensions(layout, np.ones(len(frame), bool), names[0])
    places = {unit: layout.unit, time: layout.time} | {name: layout.find(name) for name in names}
    return pd.DataFrame(
        {n: frame[at].array for n, at in places.items()}, frame.index.to_flat_index()
    )


def _time_name(layout: Layout) -> str:
    return (layout.names[layout.time] if layout.time is not None else "") or "period"


def _shape(layout: Layout) -> str:
    """Such as "a row for each Country Code and Series Name, and a column for each period"."""
    rows = [layout.names[layout.unit] or "unit"] if layout.unit is not None else []
    if layout.time is not None:
        rows += [layout.names[at] for at in layout.joined] or [_time_name(layout)]
    if layout.across is not Across.VARIABLES:
        rows += [
            layout.names[at] for at in series.separating(layout, np.ones(len(layout.frame), bool))
        ]
    columns = {
        Across.VARIABLES: "a column for each variable",
        Across.PERIODS: "a column for each period",
        Across.UNITS: "a column for each unit",
        Across.NOTHING: f"its numbers in {listing((layout.headings or {}).values())}",
    }
    return f"a row for each {listing(rows or ['series'], most=12)}, and {columns[layout.across]}"


def _of_units_not_read(tables: Sequence[Table], used: Collection[Layout]) -> list[str]:
    read = [each.table for each in used]
    others = [each.name for each in tables if each not in read]
    if not others or not all(each.is_one_unit for each in used):
        return []
    return [f"Left out {listing(others)}, with none of the variables by period."]


def _described(
    used: Mapping[Layout, list[str]], tables: Sequence[Table], options: TableOptions
) -> tuple[str, ...]:
    """How the tables were read. One that was used just as the options say needs no word."""
    first = next(iter(used))
    is_plain = first.across is Across.VARIABLES and not first.joined
    is_plain &= bool(options.unit and options.time and not options.where)
    if is_plain and len(tables) == 1:
        return ()
    shapes: dict[str, list[Layout]] = {}
    for layout in [first] if first.is_one_unit else used:
        shapes.setdefault(_shape(layout), []).append(layout)
    if first.is_one_unit:
        notes = [f"Read {counted(len(used), 'table')}, one for each unit, with {_shape(first)}."]
    elif len(used) == 1:
        which = f" {first.table.name!r}" * (len(tables) > 1)
        notes = [f"Read the table{which} as having {_shape(first)}."]
    else:
        notes = [
            f"Read {listing(dict.fromkeys(name for each in alike for name in used[each]))} from "
            f"{counted(len(alike), 'table')} with {shape}."
            for shape, alike in shapes.items()
        ]
    if picks := [f"{name} is {' or '.join(values)}" for name, values in options.where.items()]:
        notes.append(f"Kept the rows in which {listing(picks, most=12)}.")
    return tuple(notes)
