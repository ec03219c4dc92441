"""A user's table of R&D, whose growth rates fill the gaps in the OECD's series."""

from pathlib import Path

import numpy as np
import pandas as pd

from spillbreak.errors import InputError
from spillbreak.reading.cells.numbers import read_numbers
from spillbreak.reading.columns import as_ids, find_column, select_columns
from spillbreak.reading.options import FileOptions
from spillbreak.reading.read import read_table
from spillbreak.reading.table import Wanted
from spillbreak.sources.sample import CountrySample, UnusableFileError
from spillbreak.sources.tables import country_years


def read_gap_filler(path: Path, sample: CountrySample) -> pd.DataFrame:
    """`country`, `year` and `filler`, from a column `value`, or `log_value` if it is in logs."""
    try:
        table = _read(path)
    except InputError as error:
        raise UnusableFileError(f"cannot be read. {str(error).rstrip('.')}") from None
    if (wrong := table["country"][~table["country"].str.fullmatch("[A-Z]{3}")]).size:
        raise UnusableFileError(f"has the country {wrong.iloc[0]!r}, not a three-letter ISO code")
    tidy = country_years(table, "country", "year", {"filler": "filler"}, sample).dropna()
    if tidy.empty:
        raise UnusableFileError("has none of the study's countries")
    if (tidy["filler"] <= 0).any():
        raise UnusableFileError("has a value that is not above 0 (call a column of logs log_value)")
    return tidy


def _read(path: Path) -> pd.DataFrame:
    table = read_table(path, Wanted(("country", "year")), FileOptions())
    in_logs = find_column(list(table.frame.columns), "log_value") is not None
    value = "log_value" if in_logs else "value"
    frame = select_columns(table.frame, ["country", "year", value])
    numbers = read_numbers(
        frame[["year", value]],
        lambda row: f"for {frame['country'].iloc[row]}",
        None,
        usually_point=table.usually_point,
    )
    return pd.DataFrame(
        {
            "country": as_ids(frame["country"]).str.upper().to_numpy(),
            "year": numbers["year"],
            "filler": np.exp(numbers[value]) if in_logs else numbers[value],
        }
    )
