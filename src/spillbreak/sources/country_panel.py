"""From the countries' levels to the panel of growth rates.

`levels` has one row a country and year, with `tfp`, `gdp`, `schooling`, `share` (of GDP, in per
cent; NaN in a gap), `filler` (a gap-filling series, or NaN), `series_break` and
`in_sample` (whether the year is among the study's).
"""

from itertools import pairwise

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats
from spillbreak.errors import InputError
from spillbreak.panel.gaps import fill_gaps
from spillbreak.panel.panel import Panel
from spillbreak.sources.construction import Construction

STOCK_GROWTH_YEARS = 10
"""The first stock is that of a steady state at the average growth of this many years."""


def build_panel(levels: pd.DataFrame, construction: Construction) -> Panel:
    """Log differences of TFP (y), real spending or its stock (x) and years of schooling (z)."""
    series = spending_series(levels, construction)
    levels = levels[levels["in_sample"]]
    countries = list(levels["country"].unique())

    def wide(frame: pd.DataFrame, name: str) -> pd.DataFrame:
        return frame.pivot(index="year", columns="country", values=name)[countries]

    spending = wide(series, "spending").dropna()
    if construction.part != "both":
        whole = series if construction.part == "share" else levels
        spending = wide(whole, construction.part).loc[spending.index]
    if construction.measure == "stock" and len(spending) > 1:
        spending = spending.apply(lambda flow: _stock(flow.to_numpy(), construction.depreciation))
    y, z = (np.log(wide(levels, name)).diff() for name in ("tfp", "schooling"))
    x = np.log(spending).diff().reindex(y.index).shift(construction.lag)
    years = x.dropna().index
    if len(years) < 2:
        raise InputError(
            "Fewer than two years have growth rates for every country. "
            "Widen the study's years, or leave out the countries with the shortest series."
        )
    return Panel(
        y=np.ascontiguousarray(y.loc[years]),
        x=np.ascontiguousarray(x.loc[years])[:, :, None],
        z=np.ascontiguousarray(z.loc[years])[:, :, None],
        units=tuple(countries),
        periods=tuple(int(year) for year in years),
    )


def spending_series(levels: pd.DataFrame, construction: Construction) -> pd.DataFrame:
    """`country`, `year`, `share`, `spending`, `filled` (how, or "") and `series_break`."""
    given = levels[["share", "gdp", "filler"]].to_numpy(float)
    flagged = levels["series_break"].to_numpy(bool)
    shares, filled = np.empty(len(levels)), np.empty(len(levels), dtype=object)
    for rows in levels.groupby("country").indices.values():
        share, gdp, filler = given[rows].T
        if construction.splice_breaks:
            share = _without_jumps(share, flagged[rows])
        # The filler is a series of real spending, whichever quantity is interpolated.
        scale = gdp if construction.interpolate == "spending" else np.ones(len(gdp))
        inside, how = fill_gaps(share * scale, "drop", filler / gdp * scale)
        how[~np.isnan(share)] = ""
        shares[rows], how_leading = fill_gaps(
            np.where(np.isnan(share), inside / scale, share), construction.leading_gaps
        )
        filled[rows] = np.where(how_leading == "", how, how_leading)
    series = levels[["country", "year"]].assign(
        share=shares,
        spending=shares / 100 * levels["gdp"],
        filled=filled,
        series_break=levels["series_break"],
    )
    return series[levels["in_sample"]].reset_index(drop=True)


def _without_jumps(share: Floats, flagged: np.ndarray) -> Floats:
    """Rescale the years before each break, so that the share does not change across it."""
    share = share.copy()
    known = np.flatnonzero(~np.isnan(share))
    for before, after in pairwise(known):
        if flagged[after]:
            share[:after] *= share[after] / share[before]
    return share


def _stock(flow: Floats, depreciation: float) -> Floats:
    span = min(STOCK_GROWTH_YEARS, len(flow) - 1)
    growth = max((flow[span] / flow[0]) ** (1 / span) - 1, 0)
    stock = np.empty(len(flow))
    stock[0] = flow[0] * (1 + growth) / (growth + depreciation)
    for year in range(1, len(flow)):
        stock[year] = (1 - depreciation) * stock[year - 1] + flow[year]
    return stock
