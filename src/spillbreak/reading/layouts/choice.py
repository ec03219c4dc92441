"""Which of the tables that were given hold the variables."""

from collections import Counter
from collections.abc import Mapping, Sequence

from spillbreak.errors import InputError, naming
from spillbreak.reading.columns import Numbering, name_key, no_column
from spillbreak.reading.layouts import series
from spillbreak.reading.layouts.detect import layout_of
from spillbreak.reading.layouts.layout import Across, TableLayout
from spillbreak.reading.layouts.words import shape_of
from spillbreak.reading.options import CurableError, TableOptions
from spillbreak.reading.table import FileTable
from spillbreak.text import listing, option, suggestion


def used_layouts(
    tables: Sequence[FileTable], options: TableOptions
) -> dict[TableLayout, list[str]]:
    """Each table that is needed, with the variables to take from it."""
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
        return used_layouts(tables, options.model_copy(update={"y": series.UNNAMED}))
    _check_found(used, options)
    return {layout: names for layout, names in used.items() if names}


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
    tables: Sequence[FileTable], options: TableOptions, is_joined: bool, alike: Mapping[str, int]
) -> list[TableLayout]:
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
            layouts.append(layout_of(table, own, alike[_corner(table)]))
        except InputError as error:
            errors.append((table.frame.size, error))
    largest, failure = max(errors, key=lambda each: each[0], default=(-1, None))
    has_variable = (series.offers(each, n) for each in layouts for n in options.variables)
    if failure and not (
        layouts and (any(has_variable) or largest < max(t.frame.size for t in tables))
    ):
        raise failure
    return layouts


def _check_found(used: Mapping[TableLayout, list[str]], options: TableOptions) -> None:
    largest = max(used, key=lambda each: (len(used[each]), each.frame.size))
    for name in options.where:
        if all(each.find(name) is None for each in used):
            raise no_column(name, largest.names)
    found = {name for names in used.values() for name in names}
    with_units = [each for each in used if used[each] and not each.is_one_unit]
    alone = [each for each in used if used[each] and each.is_one_unit]
    if alone and with_units and not _has_repeats(alone[0]):
        raise InputError(
            f"{alone[0].table.file} has no column of units, so {listing(used[alone[0]])} would be "
            "the same for all. A series that is common to all units needs no place in the model: "
            "the default method allows for such shocks. Leave the file out."
        )
    if len(alone) == 1 or any(map(_has_repeats, alone)):
        with naming(alone[0].table.file):
            raise _no_units(alone[0], options)
    for name in [each for each in options.variables if each not in found][:1]:
        is_one_file = len({each.table.file for each in used}) == 1
        if largest.across is Across.VARIABLES and is_one_file:
            raise no_column(name, largest.names)
        known = list(dict.fromkeys(n for each in used for n in series.variables_of(each)))
        raise InputError(
            f"There is no variable {name!r}.{suggestion(name, known)} The table has "
            f"{shape_of(largest)}, and the variable{'s are' if known[1:] else ' is called'} "
            f"{listing(map(repr, known), most=12)}."
        )
    if not found:
        raise InputError(f"No column holds numbers, of {listing(filter(None, largest.names))}.")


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
    return InputError(
        f"{absent}he table seems to be about a single unit. If each column is a unit, name the "
        f"variable {layout.table.name or series.UNNAMED!r}, after the table, and choose among them "
        f"with {option('units')}. Otherwise give a file or a sheet for each unit."
    )
