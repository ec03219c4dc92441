"""Saying how the tables were read."""

from collections.abc import Mapping, Sequence

from spillbreak.reading.layouts import series
from spillbreak.reading.layouts.layout import Across, TableLayout
from spillbreak.reading.options import TableOptions
from spillbreak.reading.table import FileTable
from spillbreak.text import counted, listing, option

OTHER_WAY = f"If it is the other way round, name the variables with {option('y')}."


def time_name(layout: TableLayout) -> str:
    return (layout.names[layout.time] if layout.time is not None else "") or "period"


def shape_of(layout: TableLayout) -> str:
    """Such as "a row for each Country Code and Series Name, and a column for each period"."""
    rows = [layout.names[layout.unit] or "unit"] if layout.unit is not None else []
    if layout.time is not None:
        rows += [layout.names[at] for at in layout.joined] or [time_name(layout)]
    if layout.across is not Across.VARIABLES:
        rows += map(layout.heading, series.row_keys(layout))
    columns = {
        Across.VARIABLES: "a column for each variable",
        Across.PERIODS: "a column for each period",
        Across.UNITS: "a column for each unit",
        Across.NOTHING: "one column of numbers",
    }
    return f"a row for each {listing(rows or ['series'], most=12)}, and {columns[layout.across]}"


def described(
    used: Mapping[TableLayout, list[str]], tables: Sequence[FileTable], options: TableOptions
) -> tuple[str, ...]:
    """How the tables were read. One that was used just as the options say needs no word."""
    first = next(iter(used))
    is_plain = first.across is Across.VARIABLES and not first.joined
    is_plain &= bool(options.unit and options.time and not options.where)
    if is_plain and len(tables) == 1:
        return ()
    shapes: dict[str, list[TableLayout]] = {}
    for layout in [first] if first.is_one_unit else used:
        shapes.setdefault(shape_of(layout), []).append(layout)
    if first.is_one_unit:
        notes = [f"Read {counted(len(used), 'table')}, one for each unit, with {shape_of(first)}."]
    elif len(used) == 1:
        which = f" {first.table.name!r}" * (len(tables) > 1)
        notes = [f"Read the table{which} as having {shape_of(first)}."]
    else:
        notes = [
            f"Read {listing(dict.fromkeys(name for each in alike for name in used[each]))} from "
            f"{counted(len(alike), 'table')} with {shape}."
            for shape, alike in shapes.items()
        ]
    if picks := [f"{name} is {' or '.join(values)}" for name, values in options.where.items()]:
        notes.append(f"Kept the rows in which {listing(picks, most=12)}.")
    return tuple(notes)


def of_the_guess(used: Mapping[TableLayout, list[str]], options: TableOptions) -> list[str]:
    """Tables with the same columns may be variables or units, until a variable is named."""
    first, *others = used
    if options.variables or not others:
        return []
    if all(each.across is Across.UNITS for each in used):
        guess, sizes = "a variable, and its columns for units", (len(used), len(first.labels[0]))
    elif all(each.is_one_unit and each.across is Across.VARIABLES for each in used):
        guess, sizes = "a unit, and its columns for variables", (len(used[first]), len(used))
    else:
        return []
    return [f"Each table was taken for {guess}. {OTHER_WAY}"] * is_open(*sizes)


def is_open(n_variables: int, n_units: int) -> bool:
    """A panel has more units than variables, which settles their roles only if it has many more."""
    return n_variables > 1 and 3 * n_variables >= n_units
