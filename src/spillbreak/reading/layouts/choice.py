"""Which of the tables that were given hold the variables."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from spillbreak.errors import InputError, naming
from spillbreak.reading.columns import Numbering, name_key, no_column
from spillbreak.reading.layouts import series
from spillbreak.reading.layouts.detect import layout_of
from spillbreak.reading.layouts.layout import Across, TableLayout
from spillbreak.reading.layouts.words import shape_of
from spillbreak.reading.options import CurableError, TableOptions
from spillbreak.reading.periods.shapes import notation_of
from spillbreak.reading.table import FileTable, Wanted
from spillbreak.text import listing, option, suggestion


@dataclass(frozen=True, eq=False)
class Choice:
    used: dict[TableLayout, list[str]]
    """Each table that is needed, with the variables to take from it."""
    unused: dict[FileTable, TableLayout | None]
    """The others that `sheet` did not rule out, each with its layout if it has one."""


def chosen_tables(tables: Sequence[FileTable], options: TableOptions) -> Choice:
    files = list(dict.fromkeys(table.file for table in tables))
    by_file = {}
    for file in files:
        with naming(file):
            own = [table for table in tables if table.file == file]
            by_file[file] = on_sheet(own, options.sheet, len(files) > 1)
    alike = Counter(_corner(table) for own in by_file.values() for table in own)
    used: dict[TableLayout, list[str]] = {}
    for file, kept in by_file.items():
        with naming(file):
            used |= _used(_layouts(kept, options, len(files) > 1, alike), options)
    if not options.variables and _are_single_series(used):
        return chosen_tables(tables, options.model_copy(update={"y": series.UNNAMED}))
    _check_found(used, options)
    layouts = {each.table: each for each in used}
    used = {layout: names for layout, names in used.items() if names}
    unused = {table: layouts.get(table) for own in by_file.values() for table in own}
    return Choice(used, {table: each for table, each in unused.items() if each not in used})


def on_sheet(
    tables: Sequence[FileTable], sheet: str | None, lenient: bool = False
) -> Sequence[FileTable]:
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


def _corner(table: FileTable) -> str:
    """Tables of one kind have the same first heading."""
    return name_key(next(iter(table.frame.columns), ""))


def _are_single_series(used: Mapping[TableLayout, list[str]]) -> bool:
    """As FRED's files are, each with its own name for its one column."""
    names = [name for each in used for name in used[each]]
    return all(each.is_one_unit for each in used) and len(set(names)) == len(names) == len(used) > 1


def _used(layouts: list[TableLayout], options: TableOptions) -> dict[TableLayout, list[str]]:
    """Those of one file, each with the variables to take from it."""
    wanted = options.variables
    offered = {
        each: [n for n in wanted if series.offers(each, n)] if wanted else series.variables_of(each)
        for each in layouts
    }
    useful = [each for each in layouts if offered[each]]
    with_units = [each for each in useful if len(useful) == 1 or each.has_several_units]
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
        plain = [each for each in named if each.across is Across.VARIABLES]
        rivals = plain or named or (with_units if len(sizes) > 1 else [])
    if not all(_continues(one, other, offered) for one, other in combinations(rivals, 2)):
        largest = max(rivals, key=lambda each: each.frame.size)
        raise _which_of([each.table.full_title for each in rivals], largest.table.full_title)
    return {each: offered[each] * (each in (rivals or with_units)) for each in layouts}


def _continues(
    one: TableLayout, other: TableLayout, offered: Mapping[TableLayout, list[str]]
) -> bool:
    """Whether two tables are parts of one: alike, but for other units or other periods."""
    shapes = [set(map(notation_of, each.labels[1])) for each in (one, other)]
    is_alike = (one.names, offered[one], shapes[0]) == (other.names, offered[other], shapes[1])
    return is_alike and not one.overlaps(other)


def _which_of(titles: list[str], likeliest: str) -> InputError:
    return CurableError(
        f"The tables {listing(map(repr, titles), most=12)} could each be meant. "
        f"Choose one with {option('sheet')}.",
        {"sheet": likeliest},
    )


def _layouts(
    tables: Sequence[FileTable], options: TableOptions, is_joined: bool, alike: Mapping[str, int]
) -> list[TableLayout]:
    """A sheet of notes has none, which is an error only if it seems to be the table meant."""
    layouts, errors = [], {}
    for table in tables:
        own, header = options, set(map(name_key, table.frame.columns))
        if is_joined:  # Each publisher has its own names for these.
            absent = {"unit": [options.unit], "time": options.time_columns}
            absent = {k: v for k, v in absent.items() if not header >= set(map(name_key, v))}
            own = options.model_copy(update=dict.fromkeys(absent))
        try:
            if table.frame.empty:
                raise InputError("The table has no rows of data. It needs some below its header.")
            layouts.append(layout_of(table, own, alike[_corner(table)]))
        except InputError as error:
            errors[table] = error
    lacking = [n for n in options.variables if not any(series.offers(each, n) for each in layouts)]
    for table in sorted(errors, key=lambda each: -each.frame.size):
        is_largest = table.frame.size == max(each.frame.size for each in tables)
        is_needed = Wanted(tuple(lacking)).count_in([table.title, *table.frame.columns])
        if not layouts or is_needed or (is_largest and lacking == list(options.variables)):
            with naming(table.full_title * (len(tables) > 1)):
                raise errors[table]
    return layouts


def _check_found(used: Mapping[TableLayout, list[str]], options: TableOptions) -> None:
    largest = max(used, key=lambda each: (len(used[each]), each.frame.size))
    for name in options.where:
        if all(each.find(name) is None for each in used):
            raise no_column(name, largest.names)
    found = {name for names in used.values() for name in names}
    needed = [each for each in used if used[each]]
    alone = [each for each in needed if each.is_one_unit]
    if alone and any(each.has_several_units for each in needed) and not _has_repeats(alone[0]):
        raise InputError(
            f"{alone[0].table.file} has no column of units, so {listing(used[alone[0]])} would be "
            "the same for all. A series that is common to all units needs no place in the model: "
            "the default method allows for such shocks. Leave the file out."
        )
    if len(alone) == len(needed) == 1 or any(map(_has_repeats, alone)):
        with naming(alone[0].table.file):
            raise _no_units(alone[0], options)
    for name in options.variables:
        if name not in found:
            raise _no_variable(name, used, largest)
    for name in options.with_own_codes:
        if not any(series.offers(each, name) for each in used):
            raise InputError(
                f"{_no_variable(name, used, largest)} Correct it in {option('missing')}."
            )
    if not found:
        raise InputError(f"No column holds numbers, of {listing(filter(None, largest.names))}.")


def _no_variable(name: str, layouts: Collection[TableLayout], largest: TableLayout) -> InputError:
    if largest.across is Across.VARIABLES and len({each.table.file for each in layouts}) == 1:
        return no_column(name, largest.names)
    known = list(dict.fromkeys(n for each in layouts for n in series.variables_of(each)))
    return InputError(
        f"There is no variable {name!r}.{suggestion(name, known)} The table has "
        f"{shape_of(largest)}, and the variable{'s are' if known[1:] else ' is called'} "
        f"{listing(map(repr, known), most=12)}."
    )


def _has_repeats(layout: TableLayout) -> bool:
    return layout.across is Across.VARIABLES and layout.has_repeats


def _no_units(layout: TableLayout, options: TableOptions) -> InputError:
    if options.unit and (_has_repeats(layout) or layout.across is not Across.VARIABLES):
        return no_column(options.unit, layout.names)
    if _has_repeats(layout):
        return InputError(
            f"No column is known to hold the units. Name it with {option('unit')}. The columns "
            f"are {listing(filter(None, layout.names), most=20)}."
        )
    absent = f"There is no column {options.unit!r}, and t" if options.unit else "T"
    name = layout.table.name or series.UNNAMED
    could_be_wide = layout.time is not None and len(layout.variables) > 1
    wide = (
        f" If each column is a unit, name the variable {name!r}, after the table, and choose among "
        f"them with {option('units')}."
    ) * (could_be_wide and not layout.is_asked_for)
    return InputError(
        f"{absent}he table seems to be about a single unit.{wide} If a column holds the units, "
        f"name it with {option('unit')}. Otherwise give a file or a sheet for each unit."
    )
