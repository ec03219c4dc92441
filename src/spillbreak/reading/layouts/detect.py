"""Telling how one table is laid out."""

import re
from dataclasses import replace

import numpy as np

from spillbreak.errors import InputError
from spillbreak.reading.columns import (
    as_ids,
    cells_that,
    check_labels,
    clean,
    coded,
    no_column,
    plain_name,
)
from spillbreak.reading.formats.footnotes import without_footnotes
from spillbreak.reading.formats.rows import HEAD, is_no_header
from spillbreak.reading.layouts import axes, headings
from spillbreak.reading.layouts.layout import Across, TableLayout
from spillbreak.reading.layouts.unit_column import with_unit_column
from spillbreak.reading.layouts.value_columns import with_values
from spillbreak.reading.options import CurableError, TableOptions, options_in_words
from spillbreak.reading.periods.shapes import is_fraction, is_period
from spillbreak.reading.table import FileTable, Wanted
from spillbreak.text import label, listing, option, suggestion


def layout_of(table: FileTable, options: TableOptions, n_tables: int = 1) -> TableLayout:
    """`n_tables` counts the tables like it that were given."""
    # Of two levels of headings, the second may be empty.
    flat = (n[0] if isinstance(n, tuple) and n[1:] == ("",) else n for n in table.frame.columns)
    names = [clean(label(name)) for name in flat]
    frame = table.frame.set_axis(range(len(names)), axis=1)
    frame = without_footnotes(frame, []) if table.file else frame
    layout = TableLayout(table, frame, names, options, n_alike=n_tables)
    named = [*filter(None, [options.unit]), *options.time_columns, *options.variables]
    if not (options.time and options.variables) or not Wanted(tuple(named)).are_all_in(names):
        _check_header(layout)
        layout = headings.with_plain_headings(layout)
    for name in filter(None, [options.unit, *options.time_columns]):
        if (at := layout.find(name)) in layout.frame:
            check_labels(layout.frame[at].rename(name))
    if layout.across is not Across.PERIODS:
        layout = _with_time(layout)
    layout = with_unit_column(_with_parts_of_years(_picked(layout)))
    if table.file and layout.row_labels:
        layout = replace(layout, frame=without_footnotes(layout.frame, layout.row_labels))
    if layout.across is Across.PERIODS:
        return layout
    _check_one_frequency(layout)
    return with_values(layout)


def _with_time(layout: TableLayout) -> TableLayout:
    frame, names, given = layout.frame, layout.names, layout.options.time_columns
    found = [layout.find(name) for name in given]
    if len(given) > 1:
        if None in found:
            raise no_column(given[found.index(None)], names)
        if len(set(found)) < len(found):
            raise InputError(f"A column is given twice to {option('time')}. Name it once.")
        return _joined(layout, [at for at in found if at is not None])
    time = found[0] if given else axes.named_time(frame, names)
    if time is None:
        # A name that no column has may be for the one that has no name.
        open_to = [at for at in frame if not (given and names[at])][:3]
        time = next((at for at in open_to if axes.holds_periods(frame[at])), None)
    if time is None and not names[0] and not given and frame[0].is_unique:
        time = 0 if all(layout.contents.values()) else None
    if time is not None and not given and is_period(names[time]):
        raise _no_header(names)
    if time is not None:
        return replace(layout, time=time)
    for name in filter(None, (layout.options.unit, *given)):
        if layout.find(name) is None:
            raise no_column(name, names)
    raise InputError(
        f"No column is known to hold the periods, and none is headed by one. Name it with "
        f"{option('time')}. The columns are {listing(filter(None, names), most=20)}."
    )


def _check_header(layout: TableLayout) -> None:
    """Maturities such as 0.25 may head the columns, but then not those of the dates."""
    names, frame = layout.names, layout.frame
    has_time = not set(names).isdisjoint(layout.options.time_columns)
    below = list(map(label, frame[0].iloc[:HEAD]))
    if has_time or not (any(map(is_fraction, names)) or is_no_header(names, below)):
        return
    is_dated = axes.holds_periods(frame[0]) and not is_period(names[0])
    if not is_dated and axes.named_time(frame, names) is None:
        raise _no_header(names)


def _no_header(names: list[str]) -> InputError:
    return InputError(
        f"It has no header: its first row is {listing(names)}. Add one, with a heading for each "
        "column."
    )


def _joined(layout: TableLayout, columns: list[int]) -> TableLayout:
    frame, at = layout.frame.copy(deep=False), len(layout.names)
    frame[at] = axes.joined_periods({layout.names[each]: frame[each] for each in columns}).array
    if (is_total := cells_that(frame[at], re.compile(r"\d{4}(-13|Q5|H3)").fullmatch)).any():
        caution = f"Left out periods such as {frame[at][is_total].iloc[0]}, as whole years' totals."
        layout, frame = layout.warning(caution), frame[~is_total]
    return replace(layout, frame=frame, names=[*layout.names, ""], time=at, joined=tuple(columns))


def _check_one_frequency(layout: TableLayout) -> None:
    """SDMX may hold years and quarters together, and a column that says which a row has."""
    check_labels(periods := layout.frame[layout.time])
    if not layout.dimensions:
        return
    codes, texts = coded(periods)
    if len(set(map(axes.frequency_of, filter(None, texts)))) < 2:
        return
    kinds = np.array(list(map(axes.frequency_of, texts)), object)[codes]
    for at in layout.dimensions:
        values = as_ids(layout.frame[at])
        if 1 < values.nunique() == len(set(zip(values, kinds, strict=True))) == len(set(kinds)):
            cure = {"where": layout.options.where | {layout.heading(at): (values.mode()[0],)}}
            raise CurableError(
                f"The table has several frequencies: {layout.heading(at)} is "
                f"{listing(values.unique())}. Pick one, as with {options_in_words(cure)}.",
                cure,
            )


def _with_parts_of_years(layout: TableLayout) -> TableLayout:
    """Where the rows of a year differ only in their quarter or month, that is of the period too."""
    frame, names, year = layout.frame, layout.names, layout.time
    parts = [at for at in layout.others if axes.is_part_of_year(names[at])]
    if year is None or layout.joined or not parts or not axes.are_years(frame[year]):
        return layout
    ids = [at for at in layout.dimensions if at not in parts and not axes.holds_periods(frame[at])]
    ids += layout.columns_of(list(filter(None, [layout.options.unit]))) or [
        at for at in layout.others if axes.is_unit(names[at])
    ]

    def repeats(columns: list[int]) -> int:
        return int(frame.duplicated([*ids, year, *columns]).sum())

    days = [at for at in parts if plain_name(names[at]) == "day"]
    choices = [[at] for at in parts if at not in days]
    best = min(choices + [each + days for each in choices], key=repeats, default=[])
    if 3 * (repeats([]) - repeats(best)) < len(frame):
        return layout
    return _joined(layout, [year, *best])


def _picked(layout: TableLayout) -> TableLayout:
    for name, values in layout.options.where.items():
        if (at := layout.find(name)) is None:
            continue
        if not (rows := layout.rows_of(at, values)).any():
            known = list(filter(None, coded(layout.frame[at])[1]))
            raise InputError(
                f"No row that is left has {listing(map(repr, values))} in column {name!r}, though "
                f"{option('where')} asks for it.{suggestion(next(iter(values), ''), known)} "
                f"The values there are {listing(known, most=12)}."
            )
        layout = replace(layout, frame=layout.frame[rows])
    return layout
