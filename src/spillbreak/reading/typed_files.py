"""Reading Stata and Parquet files, whose columns have names and types of their own."""

import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
from pyarrow import parquet

from spillbreak.reading import limits
from spillbreak.reading.columns import Numbering, find_column
from spillbreak.reading.rows import Table, Wanted


def read_parquet(path: Path, wanted: Wanted) -> Table:
    """The wanted columns, those of a saved pandas index included."""
    with path.open("rb") as stream:
        file = parquet.ParquetFile(stream)
        limits.check_rows(file.metadata.num_rows)
        names = file.schema_arrow.names
        frame = file.read([names[at] for at in wanted.positions_in(names)]).to_pandas()
    frame = frame.reset_index([name for name in frame.index.names if name and name not in frame])
    frame = frame.loc[:, ~frame.columns.astype(str).str.startswith("__index_level_")]
    return Table(_numbered(frame))


def read_stata(path: Path, wanted: Wanted) -> Table:
    """Units and periods as Stata shows them. Variables stay numbers even if they have labels."""

    def read(**options: Any) -> pd.DataFrame:
        plain = {"convert_dates": False, "convert_categoricals": False}
        with warnings.catch_warnings(action="ignore"):
            return pd.read_stata(path, **plain | options)

    with pd.read_stata(path, iterator=True) as reader:
        names = list(reader.variable_labels())
    frame = read(columns=[names[at] for at in wanted.positions_in(names)])
    limits.check_rows(len(frame))
    for wanted_name in wanted.labels:
        if (at := find_column(list(frame.columns), wanted_name)) is None:
            continue
        name = frame.columns[at]
        # Two values with one label cannot be told apart by it, so they stay numbers.
        with suppress(ValueError):
            shown = read(columns=[name], convert_dates=True, convert_categoricals=True)[name]
            frame[name] = _as_shown(frame[name], shown)
    return Table(_numbered(frame))


def _as_shown(stored: pd.Series, shown: pd.Series) -> pd.Series:
    """pandas gives every Stata period as a day. The stored count tells which kind it was."""
    if shown.dtype.kind != "M" or shown.isna().any():
        return shown
    year = shown.dt.year
    if (stored == year).all():
        return year
    for letter, parts in [("h", 2), ("q", 4), ("m", 12)]:
        part = (shown.dt.month - 1) * parts // 12
        if (stored == (year - 1960) * parts + part).all():
            return year.astype(str) + letter + (part + 1).astype(str)
    return shown


def _numbered(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name=Numbering.ROW))
