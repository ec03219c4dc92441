"""The countries' levels with another edition of the R&D series."""

from pathlib import Path

import pandas as pd

from spillbreak.errors import InputError
from spillbreak.sources.read import read_source
from spillbreak.sources.sample import CountrySample, UnusableFileError


def with_edition(levels: pd.DataFrame, path: Path) -> pd.DataFrame:
    """An older edition may end sooner than the study does, and the panel then ends with it."""
    first_year = int(levels.loc[levels["in_sample"], "year"].min())
    try:
        edition = read_source(
            "oecd_rd", path, CountrySample(list(levels["country"].unique()), first_year)
        )
    except UnusableFileError as error:
        raise InputError(f"The other edition, {path.name}, {error}.") from None
    merged = levels.drop(columns=["share", "series_break"]).merge(edition, how="left")
    return merged.assign(series_break=merged["series_break"].eq(True).to_numpy(bool))
