"""The Penn World Table: its main table and its labour detail."""

from pathlib import Path

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats
from spillbreak.sources.sample import CountrySample
from spillbreak.sources.tables import as_codes, country_years, open_table, require_series

_SCHOOLING_YEARS = np.array([0, 4, 8, 108])
_RETURNS = np.array([0.134, 0.101, 0.068])
"""Log human capital gained by a year of schooling, between each two of `_SCHOOLING_YEARS`."""


def read_pwt(path: Path, sample: CountrySample) -> pd.DataFrame:
    """`country`, `year`, `tfp`, `gdp`, `human_capital` and `investment_share`."""
    table = open_table(path)
    table = table if "csh_i" in table else table.assign(csh_i=np.nan)
    columns = {"tfp": "rtfpna", "gdp": "rgdpna", "human_capital": "hc", "investment_share": "csh_i"}
    tidy = country_years(table, "countrycode", "year", columns, sample)
    require_series(tidy, "tfp", "TFP (rtfpna)", sample, gaps=False)
    require_series(tidy, "gdp", "real GDP (rgdpna)", sample, gaps=False)
    require_series(tidy, "human_capital", "human capital (hc)", sample, gaps=False)
    return tidy


def read_schooling(path: Path, sample: CountrySample) -> pd.DataFrame:
    """`country`, `year` and `schooling`, in years."""
    tidy = country_years(open_table(path), "countrycode", "year", {"schooling": "yr_sch"}, sample)
    require_series(tidy, "schooling", "schooling (yr_sch)", sample, gaps=False)
    return tidy


def read_accounts(path: Path) -> pd.DataFrame:
    """`country`, `year`, and real `gdp`, `investment` and `consumption`, for every country."""
    table = open_table(path)
    table = table.assign(**{name: np.nan for name in ("csh_i", "rconna") if name not in table})
    world = CountrySample(list(as_codes(table["countrycode"]).unique()), first_year=0)
    columns = {"gdp": "rgdpna", "investment": "csh_i", "consumption": "rconna"}
    tidy = country_years(table, "countrycode", "year", columns, world)
    return tidy.assign(investment=tidy["investment"] * tidy["gdp"])


def dollars_per_pound(path: Path) -> pd.Series:
    """By year."""
    britain = CountrySample(["GBR"], first_year=0)
    rates = country_years(open_table(path), "countrycode", "year", {"xr": "xr"}, britain)
    return 1 / rates.set_index("year")["xr"]


def schooling_from(human_capital: Floats) -> Floats:
    """Years of schooling, by inverting the table's index of human capital.

    >>> schooling_from(np.exp([4 * 0.134 + 2 * 0.101])).round(9).tolist()
    [6.0]
    """
    log_index = np.append(0, np.cumsum(np.diff(_SCHOOLING_YEARS) * _RETURNS))
    return np.interp(np.log(human_capital), log_index, _SCHOOLING_YEARS)
