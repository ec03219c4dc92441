"""What was left out of the tables, though it could have held the variables.

Each account looks at what remains once the layouts are settled, and not at how they were found.
So no guess can lose a column, a row or a table in silence.
"""

import re
from collections.abc import Iterable, Mapping
from itertools import chain

import numpy as np
import pandas as pd

from spillbreak.reading.cells.numbers import holds_numbers
from spillbreak.reading.columns import as_ids, cells_that, coded
from spillbreak.reading.formats.kinds import own_name
from spillbreak.reading.layouts import evidence, series
from spillbreak.reading.layouts.attributes import flag_columns
from spillbreak.reading.layouts.axes import holds_periods
from spillbreak.reading.layouts.choice import Choice
from spillbreak.reading.layouts.layout import Across, TableLayout, is_label
from spillbreak.reading.table import FileTable
from spillbreak.text import listing, option

Account = tuple[list[str], list[str]]
"""Notes, and cautions."""
_MOST_SHARED = 1 / 4
"""Of the rows of a series and of the one that takes over from it, as in the year of the change."""


def of_columns(layout: TableLayout, choice: Choice) -> Account:
    """Columns that were asked for by name leave no doubt, unless the table has too few of them."""
    options, is_plain = layout.options, layout.across is Across.VARIABLES
    lacking = _lacking(layout, choice.used) if is_plain else []
    if is_plain and options.variables and not lacking:
        return [], []
    used = set(map(layout.find, (*layout.named_keys, *choice.used[layout] * is_plain)))
    # A column that another table has beside the lacking variable is not that variable.
    beside = {n for each, own in choice.used.items() if set(own) & set(lacking) for n in each.names}
    used |= {at for at in layout.others if layout.names[at] in beside}
    used |= set(flag_columns(layout).values())
    left = [at for at in layout.others if at not in used and layout.contents[at] is not None]
    doubtful = [at for at in left if _may_hold_values(layout, at)]
    # Words belong beside a column of values, but would be a unit among units.
    labels = [
        at
        for at in left
        if at not in doubtful
        and (layout.across is Across.UNITS or (is_plain and layout.contents[at]))
    ]
    if labels:
        keys = {*layout.indicators, *series.row_keys(layout)}
        labels = [at for at in labels if at not in keys]
    notes = [f"Took {_columns(layout, labels)} for labels, not values."] * bool(labels)
    if not doubtful:
        return notes, []
    if lacking:
        why = f"If one is {listing(map(repr, lacking))}, which the table lacks, rename it."
    elif layout.across is Across.PERIODS:
        why = "If one is a period, head it like the other periods."
    elif layout.across is Across.UNITS:
        why = f"If one is a unit, head it like them, and name all in {option('units')}."
    else:
        why = f"To read one, name it with {option('y')}."
    return notes, [f"Left out the numbers in {_columns(layout, doubtful)}. {why}"]


def of_rows(layout: TableLayout, names: list[str]) -> list[str]:
    """Rows with no indicator, and indicators that take over where the chosen ones have no row."""
    if layout.across is Across.VARIABLES or not (named := series.named_rows(layout, names[0])):
        return []
    frame, at = layout.frame, named[0]
    codes, indicators = coded(frame[at])
    cells = np.zeros(len(frame), int)
    if layout.row_labels:
        cells = frame.groupby(layout.row_labels, dropna=False, observed=True).ngroup().to_numpy()
    own = [np.asarray(series.rows_of(layout, name)) for name in names]
    is_left = ~np.any(own, axis=0)
    sizes = np.bincount(codes[is_left], minlength=len(indicators))
    is_apart = np.array(indicators, object) == ""
    for rows in own if is_left.any() else ():
        shared = np.bincount(codes, np.isin(cells, cells[rows]), len(indicators))
        is_apart |= shared <= _MOST_SHARED * np.minimum(sizes, rows.sum())
    rows = is_left & is_apart[codes]
    values = (frame[column][rows] for column in layout.columns_of([]))
    has_number = np.any([cells_that(each, re.compile(r"\d").search) for each in values], axis=0)
    found = (indicators[code] for code in np.unique(codes[rows][has_number]))
    left = [repr(each) if each else "empty" for each in found]
    return [
        f"Left out the rows in which {layout.heading(at)} is {listing(left, most=4)}. They may "
        f"hold more of {listing(map(repr, names), most=3)}. If so, name them alike."
    ] * bool(left)


def of_tables(choice: Choice) -> Account:
    """A table about the same units and periods, under other names, holds other variables."""
    read = {each.table.file for each in choice.used}
    if not (left := {t: each for t, each in choice.unused.items() if _has_values(t.frame)}):
        return [], []
    is_chosen = bool(next(iter(choice.used)).options.variables)

    def holds_others(table: FileTable, layout: TableLayout | None) -> bool:
        if not (layout and is_chosen and table.file in read) or _lacking(layout, choice.used):
            return False
        return not any(series.offers(layout, n) for names in choice.used.values() for n in names)

    others = [table for table, layout in left.items() if holds_others(table, layout)]
    doubtful = [table for table in left if table not in others]
    note = f"Did not use {_titles(others, read)}, with none of the variables."
    caution = (
        f"Did not use {_titles(doubtful, read)}, with numbers that may belong to the panel. If "
        "they do, lay them out and name them as in the tables that were read."
    )
    return [note] * bool(others), [caution] * bool(doubtful)


def _lacking(layout: TableLayout, used: Mapping[TableLayout, list[str]]) -> list[str]:
    """The variables that were not read for most of the table's units and periods."""
    own = set(used.get(layout, ()))
    if own.issuperset(chain(*used.values())):
        return []
    has: dict[str, bool] = {}
    for other, names in used.items():
        # A table of other variables is joined to it, however it writes its units and periods.
        is_there = other is layout or (own and own.isdisjoint(names)) or layout.overlaps(other, 0.5)
        has |= {name: has.get(name) or bool(is_there) for name in names}
    return [name for name, is_there in has.items() if not is_there]


def _may_hold_values(layout: TableLayout, at: int) -> bool:
    column, name = layout.frame[at], layout.names[at]
    if layout.time is None:  # Each row is a series, whose codes and ranks are whole numbers.
        if not layout.contents[at] or is_label(name):
            return bool(re.search(r"\d{4}", name))
        if any(map(str.isdigit, name)) or evidence.holds_fractions(column):
            return True
        column = column[~column.index.duplicated()] if layout.spanned else column
        repeats = 2 * column.nunique() <= (as_ids(column) != "").sum()
        return not (repeats or holds_periods(column) or evidence.is_rank(column))
    if not (layout.contents[at] or evidence.holds_quantities(column)):
        return False
    # With no more values than a period has rows, it describes the series.
    varies = column.nunique() > layout.frame[layout.time].value_counts().max()
    return bool(varies) and not layout.is_clock(at)


def _has_values(frame: pd.DataFrame) -> bool:
    """A sheet of notes may number its rows, and date them."""
    return any(
        holds_numbers(column) and not (holds_periods(column) or evidence.is_rank(column))
        for _, column in frame.items()
    )


def _columns(layout: TableLayout, columns: list[int]) -> str:
    which = listing((repr(layout.heading(at)) for at in columns), most=8)
    place = f" of {layout.table.name!r}" * (layout.n_alike > 1)
    return f"the column{'s' * (len(columns) > 1)} {which}{place}"


def _titles(tables: Iterable[FileTable], read: set[str]) -> str:
    titles = (each.full_title if each.file in read else own_name(each.file) for each in tables)
    return listing(
        dict.fromkeys(repr(each) if each else "a table with no title" for each in titles), most=12
    )
