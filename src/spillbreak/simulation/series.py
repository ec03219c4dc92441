"""The real series that the cases draw from, as periods × units."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from spillbreak.arrays import Flags, Floats
from spillbreak.errors import InputError
from spillbreak.sources import trials
from spillbreak.sources.manifest import bundled_sources
from spillbreak.sources.names import find
from spillbreak.sources.pwt import read_accounts

OECD = [
    *("AUS", "AUT", "BEL", "CAN", "CHE", "DEU", "DNK", "ESP", "FIN", "FRA", "GBR", "GRC"),
    *("IRL", "ISL", "ITA", "JPN", "KOR", "NLD", "NOR", "NZL", "PRT", "SWE", "TUR", "USA"),
]
TINY = 0.002
"""The largest GDP of a tiny economy in 2019, as a share of that of the United States."""


class RealSeries:
    """The real series, by name. Each source's file is read once, when a case first needs it."""

    def __init__(self, files: Mapping[str, Path]) -> None:
        self._files = files
        self._tables: dict[str, pd.DataFrame] = {}

    @classmethod
    def in_folder(cls, folder: str | Path) -> Self:
        """The series of the files in data/raw or a mirror. Nothing is downloaded or verified."""
        found = {
            name: find(source, Path(folder)) + find(source, Path(folder), within="*/")
            for name, source in bundled_sources().items()
        }
        return cls({name: paths[0] for name, paths in found.items() if paths})

    def oecd(self, name: str) -> Floats:
        """The standardised growth of `gdp`, `investment` or `consumption`, 1961-2019."""
        levels = self._table("pwt100", read_accounts).pivot(index="year", columns="country")
        return _standardised(_growth(levels[name].loc[1960:, OECD]))

    def oecd_and_tiny(self) -> tuple[Floats, Floats]:
        """The growth of GDP from 1971, in the OECD and in the tiny economies."""
        levels = self._table("pwt110", read_accounts).pivot(index="year", columns="country")
        gdp = levels["gdp"].loc[1970:].dropna(axis="columns")
        tiny = gdp.loc[2019] < TINY * gdp.loc[2019, "USA"]
        return _growth(gdp[OECD]), _growth(gdp.loc[:, tiny & ~gdp.columns.isin(OECD)])

    def gvar(self, name: str) -> Floats:
        """The standardised quarterly change of `log_gdp`, `inflation` or `interest_rate`."""
        levels = self._table("gvar", trials.read_gvar).pivot(index="quarter", columns="country")
        return _standardised(np.diff(levels[name].to_numpy(), axis=0))

    def states(self, name: str) -> Floats:
        """The standardised growth of `price` or `income`."""
        table = self._table("house_prices", trials.read_house_prices)
        return _standardised(_growth(table.pivot(index="year", columns="state", values=name)))

    def borders(self) -> Flags:
        """Which of the `states` touch."""
        prices = self._table("house_prices", trials.read_house_prices)
        names = prices.groupby("state").name.first().str.upper()
        borders = self._table("state_borders", trials.read_state_borders).set_index("name")
        return borders.loc[names, list(names)].to_numpy(bool)

    def currency_returns(self) -> pd.DataFrame:
        """Log returns, by trading day and currency."""
        return np.log(self._table("fx_rates", trials.read_fx_rates).set_index("day")).diff()

    def light_tunnel(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The inputs and the sensors, in the device's own units."""
        table = self._table("light_tunnel", trials.read_light_tunnel)
        return table[list(trials.TUNNEL_INPUTS)], table[list(trials.TUNNEL_SENSORS)]

    def _table(self, name: str, read: Callable[[Path], pd.DataFrame]) -> pd.DataFrame:
        if name not in self._files:
            source = bundled_sources()[name]
            raise InputError(
                f"This case needs {source.title}. Give it a folder that holds {source.file}."
            )
        if name not in self._tables:
            self._tables[name] = read(self._files[name])
        return self._tables[name]


def _growth(levels: pd.DataFrame) -> Floats:
    return np.diff(np.log(levels.to_numpy()), axis=0)


def _standardised(series: Floats) -> Floats:
    return (series - series.mean(axis=0)) / series.std(axis=0)
