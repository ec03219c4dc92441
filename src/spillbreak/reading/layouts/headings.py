"""Bringing a table's headings to one row, with one thing in each, and finding periods in it."""

import re
from dataclasses import replace

from spillbreak.reading.columns import name_key
from spillbreak.reading.formats.rows import holds_values
from spillbreak.reading.layouts import axes
from spillbreak.reading.layouts.attributes import is_measure
from spillbreak.reading.layouts.layout import Across, TableLayout
from spillbreak.reading.layouts.levels import (
    of_joined_names,
    of_two_levels,
    row_of,
    with_names_of_keys,
)
from spillbreak.reading.layouts.periods_across import of_parts_of_years, with_periods_across
from spillbreak.reading.options import CurableError, options_in_words
from spillbreak.text import label, listing


def with_plain_headings(layout: TableLayout) -> TableLayout:
    layout = with_names_of_keys(of_two_levels(_unpacked(layout)))
    layout = _without_descriptions(layout)
    if any(layout.contents.get(at) for at in layout.columns_of(list(layout.options.variables))):
        return layout  # Any columns named after months or years are then dummies.
    layout = of_parts_of_years(layout)
    if not any(layout.find(name) is not None for name in layout.options.time_columns):
        layout = with_periods_across(layout)
    return layout if layout.across is Across.PERIODS else of_joined_names(layout)


def _unpacked(layout: TableLayout) -> TableLayout:
    """Eurostat packs its keys into the first column, headed as in freq,unit,geo\\TIME_PERIOD."""
    frame, names = layout.frame.copy(deep=False), list(layout.names)
    for at, name in enumerate(layout.names):
        packed, slash, _ = name.partition("\\")
        if slash and axes.periods_in(names):
            first, *rest = packed.split(",")
            keys = frame[at].astype("string").str.split(",", n=len(rest), expand=True)
            keys = keys.reindex(columns=range(len(rest) + 1))
            names[at], frame[at] = first, keys[0]
            for part, key in enumerate(rest, start=1):
                frame[len(names)] = keys[part]
                names.append(key)
    return replace(layout, frame=frame, names=names)


def _without_descriptions(layout: TableLayout) -> TableLayout:
    """Between the header and the first period may come rows that describe each series.

    The one that is named for the periods is the header.
    """
    column, names = layout.frame[0], layout.names
    words = [not re.search(r"\d", label(cell)) for cell in column.iloc[:20]]
    above = words.index(False) if False in words else 0
    if not (above and column.iloc[above:].is_unique and axes.holds_periods(column.iloc[above:])):
        return layout
    rows, time = [row_of(layout, at) for at in range(above)], layout.options.time
    header = next((row for row in rows if time and name_key(row[0]) == name_key(time)), None)
    distinct = [row for row in rows if row[0] and all(row) and len(set(row)) == len(row)]
    if not header and distinct and len(set(names)) < len(names):
        cure = {"time": distinct[-1][0]}
        raise CurableError(
            f"The first of several rows of headings does not tell the columns apart. Choose "
            f"another by its first cell, as with {options_in_words(cure)}.",
            cure,
        )
    layout = replace(layout, frame=layout.frame.iloc[above:], names=header or ["", *names[1:]])
    for row in (row for row in rows if row is not header):
        if holds_values(row) or (is_measure(row[0]) and len(set(filter(None, row[1:]))) > 1):
            layout = layout.warning(
                f"Left out a row above the first period, in which the columns differ: "
                f"{listing(map(repr, row), most=4)}. Check that it holds no values or scales."
            )
    return layout
