"""Reading a user's table of covariates of pairs of units."""

from pathlib import Path

import numpy as np
import pandas as pd

from spillbreak.errors import InputError
from spillbreak.panel.panel import Panel
from spillbreak.reading.columns import clean, name_key, select_columns
from spillbreak.reading.grid import name_rows
from spillbreak.reading.numbers import read_numbers
from spillbreak.reading.options import FileOptions
from spillbreak.reading.read import as_ids, as_periods, naming, read_table
from spillbreak.reading.rows import Table, Wanted
from spillbreak.text import label, listing

PAIR = ("source", "receiver")
PERIOD_NAMES = ("period", "year", "quarter", "month", "date", "time")


def read_pairs(path: str | Path, panel: Panel, options: FileOptions | None = None) -> pd.DataFrame:
    """`source`, `receiver`, perhaps `period`, and the other columns as numbers.

    Units and periods get the panel's own labels, and the rows of any others are left out.
    """
    options = options or FileOptions()
    with naming(path):
        return match_pairs(read_table(Path(path), Wanted(PAIR), options), panel, options.decimal)


def match_pairs(table: Table, panel: Panel, decimal: str | None = None) -> pd.DataFrame:
    """What `read_pairs` makes of a table."""
    names = [clean(label(name)) for name in table.frame.columns if clean(label(name))]
    timed = [name for name in names if name_key(name) in PERIOD_NAMES][:1]
    covariates = [name for name in names if name_key(name) not in PAIR and name not in timed]
    frame = select_pair_columns(table.frame, panel, *timed, *covariates)
    if not covariates:
        raise InputError("It has no covariate. Add a column of numbers, such as distance.")

    units = {label(unit): unit for unit in panel.units}
    keys = pd.DataFrame({role: as_ids(frame[role]).map(units).array for role in PAIR})
    if keys.dropna().empty:
        raise InputError(
            "No row joins two of the panel's units. Write source and receiver as the panel "
            f"does: {listing(map(repr, units), most=3)}."
        )
    if timed:
        keys["period"] = _match_periods(frame[timed[0]], panel).array
    known = keys.notna().all(axis=1).to_numpy()
    keys, frame = keys[known], frame[known]
    if (repeated := keys.duplicated().to_numpy()).any():
        raise InputError(
            f"There are duplicate rows for a pair: {name_rows(frame, repeated)}. Keep one, or "
            "add a column 'period' if they are for different periods."
        )
    numbers = read_numbers(
        frame[covariates],
        lambda row: f"in {name_rows(frame, np.array([row]))}",
        decimal,
        usually_point=table.usually_point,
    )
    return pd.concat([keys.reset_index(drop=True), pd.DataFrame(numbers)], axis=1)


def select_pair_columns(frame: pd.DataFrame, panel: Panel, *others: str) -> pd.DataFrame:
    names = set(map(name_key, frame.columns))
    if len(names & set(map(name_key, panel.units))) > 1 and names.isdisjoint(PAIR):
        raise InputError(
            "It is a matrix, with a column for each unit. Reshape it to one row for each pair, "
            "with the columns source and receiver (melt in pandas, reshape long in Stata)."
        )
    return select_columns(frame, [*PAIR, *others])


def _match_periods(column: pd.Series, panel: Panel) -> pd.Series:
    periods = {name_key(period): period for period in panel.periods}
    matched = [periods.get(name_key(period)) for period in as_periods(column)]
    if all(period is None for period in matched):
        raise InputError(
            f"No period in column {column.name!r} is one of the panel's. Write them as the panel "
            f"does ({listing(panel.periods, most=3)}), or drop the column."
        )
    return pd.Series(matched, index=column.index, dtype=object)
