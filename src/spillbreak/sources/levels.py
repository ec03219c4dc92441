"""The publishers' series side by side, one row a country and year."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from spillbreak.errors import InputError
from spillbreak.sources.pwt import schooling_from
from spillbreak.sources.sample import CountrySample, UnusableFileError
from spillbreak.sources.tables import require_series


def join_levels(tables: Mapping[str, pd.DataFrame], sample: CountrySample, x: str) -> pd.DataFrame:
    """The `levels` of `country_panel`, from the tidy table of each role."""
    tables = {role: table for role, table in tables.items() if not table.empty}
    pwt = tables.pop("pwt")
    if "schooling" not in tables:
        pwt = pwt.assign(schooling=schooling_from(pwt["human_capital"].to_numpy()))
    if x == "investment":
        _require_investment(pwt, sample)
        tables.pop("rd", None)
        share = 100 * pwt["investment_share"].where(pwt["investment_share"] > 0)
        pwt = pwt.assign(share=share, series_break=False)
    parts = [table.set_index(["country", "year"]) for table in (pwt, *tables.values())]
    levels = pd.concat(parts, axis=1).reindex(
        columns=["tfp", "gdp", "schooling", "share", "filler", "series_break"]
    )
    ends = (_common_end(levels[name]) for name in ("tfp", "gdp", "schooling", "share"))
    last_year = sample.last_year or min(ends)
    # Years outside the sample stay, so that a gap at its edge is interpolated like any other.
    known = levels.dropna(subset=["share", "tfp"], how="all").index.get_level_values("year")
    years = range(min(sample.first_year, known.min()), max(last_year, known.max()) + 1)
    grid = pd.MultiIndex.from_product([sample.countries, years], names=["country", "year"])
    levels = levels.reindex(grid).reset_index()
    return levels.assign(
        series_break=levels["series_break"].eq(True).to_numpy(np.bool_),
        in_sample=levels["year"].between(sample.first_year, last_year),
    )


def _common_end(series: pd.Series) -> int:
    return int(series.dropna().reset_index().groupby("country")["year"].max().min())


def _require_investment(pwt: pd.DataFrame, sample: CountrySample) -> None:
    try:
        require_series(pwt, "investment_share", "investment (csh_i)", sample, gaps=False)
    except UnusableFileError as error:
        cure = "Change the study's countries or years."
        raise InputError(f"The Penn World Table {error}. {cure}") from None
