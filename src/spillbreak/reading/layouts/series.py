"""The series that a laid-out table holds: which there are, and the cells of each."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spillbreak.arrays import Flags
from spillbreak.errors import InputError
from spillbreak.reading.columns import TIME_NAMES, as_ids, cells_that, coded, name_key, plain_name
from spillbreak.reading.formats.kinds import own_name
from spillbreak.reading.layouts.layout import Across, TableLayout
from spillbreak.reading.options import CurableError, options_in_words
from spillbreak.text import listing

UNNAMED = "value"
"""Any table's one variable also goes by this name, which is all that a data frame gives it."""
_TOTALS = ("total", "_t", "t", "tot", "all")


@dataclass(frozen=True, eq=False)
class Series:
    """One variable's cells in one table, each with its unit and period."""

    name: str
    layout: TableLayout
    units: pd.Series
    periods: pd.Series
    cells: pd.Series
    cautions: tuple[str, ...] = ()


def variables_of(layout: TableLayout) -> list[str]:
    """The names that the table's variables go by, if none is asked for."""
    if layout.across is Across.VARIABLES:
        return [layout.names[at] for at in layout.variables]
    if (at := indicator_of(layout)) is not None:
        return list(filter(None, coded(layout.frame[at])[1]))
    return [layout.table.name or UNNAMED]


def indicator_of(layout: TableLayout) -> int | None:
    """The column that names the variables: by a name such as indicator, or as the last one left."""
    apart = separating(layout, np.ones(len(layout.frame), bool))
    named = [at for at in apart or layout.dimensions if layout.is_indicator(at)]
    if len(apart) > 1 and not named:  # Those with fewest values are the likeliest.
        named = [min(reversed(apart), key=lambda at: layout.frame[at].nunique())]
    return next(iter(named or apart), None)


def identity(layout: TableLayout, name: str) -> Hashable | None:
    """The variable's column or rows, if the table has it."""
    if layout.across is Across.VARIABLES:
        return layout.find(name)
    rows = _rows_of(layout, name)
    return None if rows is None else np.packbits(rows).tobytes()


def offers(layout: TableLayout, name: str) -> bool:
    return identity(layout, name) is not None


def series_of(layout: TableLayout, name: str) -> Series:
    rows = None if layout.across is Across.VARIABLES else _rows_of(layout, name)
    rows = np.ones(len(layout.frame), bool) if rows is None else rows
    refuse_dimensions(layout, rows, name)
    frame, headings = layout.frame[rows], layout.columns_of([name])
    across = pd.Series(pd.array(list(headings.values()), "string")).repeat(len(frame))

    def down(at: int | None) -> pd.Series:
        own = pd.Series(layout.table.name, frame.index) if at is None else frame[at]
        return pd.concat([own] * len(headings))

    if layout.across is Across.UNITS and len(set(headings.values())) < len(headings):
        twice = across[across.duplicated() & ~across.index.duplicated()].iloc[0]
        raise InputError(f"More than one column is called {twice!r}. Rename or remove all but one.")
    return Series(
        name,
        layout,
        units=across if layout.across is Across.UNITS else down(layout.unit),
        periods=across if layout.across is Across.PERIODS else down(layout.time),
        cells=pd.concat([frame[at] for at in headings]),
        cautions=_changing(layout, frame, name),
    )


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
    frame, names = layout.frame[rows], layout.names
    filled = [
        cells_that(frame[at], lambda t: any(map(str.isdigit, t))) for at in layout.headings or ()
    ]
    weight = pd.Series(np.sum(filled, axis=0) if filled else np.ones(len(frame)))
    pick, left, shown = {}, np.ones(len(frame), bool), []
    for at in apart:
        values = as_ids(frame[at]).to_numpy()
        sizes = weight[left].groupby(values[left], sort=False).sum()
        chosen = max(sizes.index, key=lambda value: (name_key(value) in _TOTALS, sizes[value]))
        pick[names[at]], left = (chosen,), left & (values == chosen)
        shown.append(f"{names[at]} ({listing(dict.fromkeys(values), most=4)})")
    cure = {"where": layout.options.where | pick}
    raise CurableError(
        f"A unit has several values of {name!r} in one period, which differ in "
        f"{listing(shown, most=12)}. Pick one of each, for example with {options_in_words(cure)}.",
        cure,
    )


def aliases_of(layout: TableLayout) -> dict[str, list[str]]:
    """Each unit's other names: those in the columns that tell the units apart just as well."""
    found: dict[str, list[str]] = {}
    words = [at for at in layout.dimensions if not layout.contents[at]]
    if layout.unit is None or not words:
        return found
    rows = layout.frame[[layout.unit, *words]]
    rows = rows[~rows.duplicated([layout.unit])]
    for at in words:
        own = as_ids(rows[at])
        if len(rows) > 1 and own[own != ""].is_unique and 2 * (own != "").sum() > len(own):
            if layout.frame[at].nunique() > len(rows) + 1:
                continue
            for unit, alias in zip(as_ids(rows[layout.unit]), own, strict=True):
                found.setdefault(unit, []).extend([alias] * bool(alias))
    return found


def _rows_of(layout: TableLayout, name: str) -> Flags | None:
    for at in layout.dimensions:
        if (rows := layout.rows_of(at, (name,))).any():
            return rows
    table = layout.table
    own = [UNNAMED, table.name, table.title, own_name(table.file)]
    if layout.across is Across.PERIODS and layout.unit is not None:
        own.append(layout.names[layout.unit])  # The IMF's DataMapper has it in the corner.
    if plain_name(name) in filter(None, map(plain_name, own)) and not (
        layout.is_one_unit and layout.dimensions
    ):
        return np.ones(len(layout.frame), bool)
    return None


def _changing(layout: TableLayout, frame: pd.DataFrame, name: str) -> tuple[str, ...]:
    """A series whose scale, currency or definition changes on the way has a false break."""
    if layout.across is Across.VARIABLES or layout.unit is None:
        return ()
    n_periods = len(layout.columns_of([])) if layout.time is None else frame[layout.time].nunique()
    units = as_ids(frame[layout.unit]).to_numpy()
    for at in layout.dimensions:
        column = layout.names[at]
        if not 1 < frame[at].nunique() < n_periods or plain_name(column) in TIME_NAMES:
            continue
        values = as_ids(frame[at])
        counts = values[values != ""].groupby(units[values != ""]).nunique()
        if len(changed := counts.index[counts > 1]):
            return (
                f"Column {column!r} changes within the series of {name!r} for {listing(changed)}, "
                "so its values may not be comparable over time.",
            )
        if (is_total := values.str.lower().isin(_TOTALS)).mean() > 0.5:
            return (
                f"Column {column!r} is not {values[is_total].iloc[0]!r} for "
                f"{listing(dict.fromkeys(units[~is_total]))}, so {name!r} may measure something "
                "else there than for the other units.",
            )
    return ()
