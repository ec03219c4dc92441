"""The series that a laid-out table holds: which there are, and the cells of each."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spillbreak.arrays import Flags
from spillbreak.errors import InputError
from spillbreak.reading.columns import as_ids, cells_that, coded, name_key, plain_name
from spillbreak.reading.layouts.attributes import TOTALS, attributes_of, flag_columns
from spillbreak.reading.layouts.layout import Across, TableLayout
from spillbreak.reading.options import CurableError, options_in_words
from spillbreak.text import listing

UNNAMED = "value"
"""Any table's one variable also goes by this name, which is all that a data frame gives it."""


@dataclass(frozen=True, eq=False)
class Series:
    """One variable's cells in one table, each with its unit and period."""

    name: str
    layout: TableLayout
    units: pd.Series
    periods: pd.Series
    cells: pd.Series
    attributes: dict[str, np.ndarray]
    """What other columns say of each cell, by their headings."""


def variables_of(layout: TableLayout) -> list[str]:
    """The names that the table's variables go by, if none is asked for."""
    if layout.across is Across.VARIABLES:
        return [layout.names[at] for at in layout.variables]
    if (at := indicator_of(layout)) is not None:
        return list(filter(None, coded(layout.frame[at])[1]))
    return [layout.table.name or UNNAMED]


def indicator_of(layout: TableLayout) -> int | None:
    """The column that names the variables: by a name such as indicator, or as the last one left."""
    apart = row_keys(layout)
    named = [at for at in apart or layout.dimensions if layout.is_indicator(at)]
    if len(apart) > 1 and not named:  # Those with fewest values are the likeliest.
        named = [min(reversed(apart), key=lambda at: layout.frame[at].nunique())]
    return next(iter(named or apart), None)


def identity(layout: TableLayout, name: str) -> Hashable | None:
    """The variable's column or rows, if the table has it."""
    if layout.across is Across.VARIABLES:
        return layout.find(name)
    rows = rows_of(layout, name)
    return None if rows is None else np.packbits(rows).tobytes()


def offers(layout: TableLayout, name: str) -> bool:
    return identity(layout, name) is not None


def series_of(layout: TableLayout, name: str) -> Series:
    rows = None if layout.across is Across.VARIABLES else rows_of(layout, name)
    rows = np.ones(len(layout.frame), bool) if rows is None else rows
    refuse_dimensions(layout, rows, name)
    frame, headings = layout.frame[rows], layout.columns_of([name])
    across = pd.Series(pd.array(list(headings.values()), "string")).repeat(len(frame))

    def down(at: int | None) -> pd.Series:
        own = pd.Series(layout.table.name, frame.index) if at is None else frame[at]
        return pd.concat([own] * len(headings))

    if layout.across is Across.UNITS and len(set(headings.values())) < len(headings):
        twice = Counter(headings.values()).most_common(1)[0][0]
        raise InputError(f"More than one column is called {twice!r}. Rename or remove all but one.")
    attributes = {
        layout.heading(at): np.tile(as_ids(frame[at]).to_numpy(), len(headings))
        for at in attributes_of(layout, frame, name)
    }
    if flags := flag_columns(layout):
        none = np.full(len(frame), "", object)
        own = [as_ids(frame[flags[at]]) if at in flags else none for at in headings]
        attributes["flag"] = np.concatenate(own)
    return Series(
        name,
        layout,
        units=across if layout.across is Across.UNITS else down(layout.unit),
        periods=across if layout.across is Across.PERIODS else down(layout.time),
        cells=pd.concat([frame[at] for at in headings]),
        attributes=attributes,
    )


def row_keys(layout: TableLayout) -> list[int]:
    """The dimensions that it takes to tell apart all the table's rows of one unit and period."""
    return separating(layout, np.ones(len(layout.frame), bool))


def separating(layout: TableLayout, rows: Flags) -> list[int]:
    """The dimensions that it takes to tell apart these rows of one unit and period."""
    keys = layout.frame.loc[rows, [*layout.row_labels, *layout.dimensions]]
    if layout.row_labels and not keys.duplicated(layout.row_labels).any():
        return []
    if layout.unit is not None:  # A series' own key, which no two units share, comes last.
        own = [at for at in layout.dimensions if _is_by_unit(keys, at, layout.unit)]
        keys = keys[[*(at for at in keys if at not in own), *own]]
    groups = np.zeros(len(keys), np.int64)
    count, found = 0, []
    for at in keys:
        codes, texts = coded(keys[at])
        finer, distinct = pd.factorize(groups * len(texts) + codes)
        if at not in layout.row_labels and len(distinct) > max(count, 1):
            found.append(at)
        groups, count = finer, len(distinct)
        if count == len(keys):
            break
    # One that was needed only until a finer one came, as a topic before its series, is not.
    for at in list(found):
        rest = [*layout.row_labels, *(each for each in found if each != at)]
        if rest and len(keys.drop_duplicates(rest)) == count:
            found.remove(at)
    return found


def _is_by_unit(keys: pd.DataFrame, at: int, unit: int) -> bool:
    return len(keys.drop_duplicates([at, unit])) == keys[at].nunique(dropna=False)


def refuse_dimensions(layout: TableLayout, rows: Flags, name: str) -> None:
    """Several values for a unit and period are for the user to pick from."""
    if not (apart := separating(layout, rows)):
        return
    frame = layout.frame[rows]
    filled = [
        cells_that(frame[at], lambda t: any(map(str.isdigit, t))) for at in layout.headings or ()
    ]
    weight = pd.Series(np.sum(filled, axis=0) if filled else np.ones(len(frame)))
    pick, left, shown = {}, np.ones(len(frame), bool), []
    for at in apart:
        values = as_ids(frame[at]).to_numpy()
        sizes = weight[left].groupby(values[left], sort=False).sum()
        chosen = max(sizes.index, key=lambda value: (name_key(value) in TOTALS, sizes[value]))
        pick[layout.heading(at)], left = (chosen,), left & (values == chosen)
        shown.append(f"{layout.heading(at)} ({listing(dict.fromkeys(values), most=4)})")
    cure = {"where": layout.options.where | pick}
    raise CurableError(
        f"A unit has several values of {name!r} in one period, which differ in "
        f"{listing(shown, most=12)}. Pick one of each, for example with {options_in_words(cure)}.",
        cure,
    )


def named_rows(layout: TableLayout, name: str) -> tuple[int, Flags] | None:
    """The dimension that has the variable's name in some of its rows, and those rows."""
    for at in layout.dimensions:
        if (rows := layout.rows_of(at, (name,))).any():
            return at, rows
    return None


def rows_of(layout: TableLayout, name: str) -> Flags | None:
    """Those of the variable, in a table whose columns are not its variables."""
    if named := named_rows(layout, name):
        return named[1]
    own = [UNNAMED]
    if layout.across is Across.PERIODS and layout.unit is not None:
        own.append(layout.names[layout.unit])  # The IMF's DataMapper has it in the corner.
    is_own = layout.is_called(name) or plain_name(name) in filter(None, map(plain_name, own))
    if is_own and not (layout.is_one_unit and layout.dimensions):
        return np.ones(len(layout.frame), bool)
    return None
