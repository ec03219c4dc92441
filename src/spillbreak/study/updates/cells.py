"""The cells of a study's data, as its files give them, and how two editions' cells differ."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from spillbreak.panel.panel import Panel
from spillbreak.reading.variables.transforms import Given
from spillbreak.text import label

CELL = ["series", "unit", "period"]
_LEVELS = {"tfp": "TFP (rtfpna)", "gdp": "GDP (rgdpna)", "schooling": "Schooling (years)"}
_SHARE = {"rd": "R&D, % of GDP", "investment": "Investment, % of GDP"}
_INDICES = [_LEVELS["tfp"], _LEVELS["gdp"]]
"""The series that are indices. A new base year scales a country's values, and is no revision."""
_SINGLE_PRECISION = 1e-6


@dataclass(frozen=True)
class StoredData:
    """One edition's cells, as the history keeps them: in lists and text, so that it is JSON."""

    cells: list[list[Any]]
    """Series, unit, period and value."""
    tolerance: float
    """A cell that moves by no more than this is the same number in another precision."""
    periods: list[str]
    """Every period that has a cell, in time order."""
    panel_periods: list[str]
    """The periods that the panel has."""
    series_breaks: list[list[str]]
    """The country and year of each series break that the publisher flags."""
    steps: dict[str, list[str]] = field(default_factory=dict)
    """Whether the model takes each series' "log" and "difference". Version 0.1 has no steps,
    and stored the cells after them."""


@dataclass(frozen=True, eq=False)
class CellChanges:
    """How the cells of one edition differ from those of the one before."""

    revised: pd.DataFrame
    """The cells that were revised, added or withdrawn, the largest revision first."""
    new_years: pd.DataFrame
    """For each series and period past its old end, the number of units that have a value."""
    rebased: dict[str, int]
    """The number of units whose base changed, by series."""


def country_data(levels: pd.DataFrame, panel: Panel, x: str) -> StoredData:
    """The cells of a study of countries, from its sources' levels."""
    levels = levels.assign(year=levels["year"].astype(str))
    cells = [
        [name, *row]
        for column, name in {"share": _SHARE[x], **_LEVELS}.items()
        for row in levels[["country", "year", column]].dropna().to_numpy().tolist()
    ]
    flagged = levels.loc[levels["series_break"] & levels["in_sample"], ["country", "year"]]
    periods = levels["year"].unique().tolist(), list(map(label, panel.periods))
    steps = {name: ["log", "difference"] for name in _LEVELS.values()}
    return StoredData(cells, 1e-4, *periods, flagged.to_numpy().tolist(), steps)


def own_data(given: Given, panel: Panel) -> StoredData:
    """The cells of a user's panel, before any log or difference is taken."""
    units, periods = list(map(label, panel.units)), list(map(label, given.periods))
    cells = [
        [name, units[unit], periods[period], float(value)]
        for name, values in given.values.items()
        for (unit, period), value in np.ndenumerate(values.T)
        if not np.isnan(value)
    ]
    return StoredData(cells, 0, periods, list(map(label, panel.periods)), [], given.steps)


def cell_changes(old: StoredData, new: StoredData) -> CellChanges:
    """Compare two editions. A revision's size is relative to the spread of its series."""
    before = pd.DataFrame(_as_given(old, new).cells, columns=[*CELL, "before"])
    cells = before.merge(pd.DataFrame(new.cells, columns=[*CELL, "after"]), on=CELL, how="outer")
    position = cells["period"].map({period: index for index, period in enumerate(new.periods)})
    by_series = [cells["series"], cells["unit"]]
    old_end = position.where(cells["before"].notna()).groupby(by_series).transform("max")
    extended = position > old_end

    is_index = cells["series"].isin(_INDICES)
    base = (cells["after"] / cells["before"]).groupby(by_series).transform("median")
    rebased = is_index & ((base - 1).abs() > _SINGLE_PRECISION)
    cells["before"] *= base.where(rebased, 1)
    cells["change"] = cells["after"] - cells["before"]
    tolerance = (2 * _SINGLE_PRECISION * cells["after"]).where(is_index, new.tolerance)
    revised = cells[~extended & ~(cells["change"].abs() <= tolerance)]
    spread = cells["after"].groupby(cells["series"]).transform("std")
    spread = spread.mask(is_index, cells["after"].groupby(by_series).transform("std"))
    size = (cells["change"].abs() / spread)[revised.index]
    revised = revised.loc[size.sort_values(ascending=False, kind="stable").index]

    added = cells[extended].assign(position=position)
    new_years = added.groupby(["series", "position", "period"]).size().reset_index(name="units")
    new_years["in_panel"] = new_years["period"].isin(new.panel_periods)
    return CellChanges(
        revised.reset_index(drop=True),
        new_years.drop(columns="position"),
        cells[rebased].groupby("series")["unit"].nunique().to_dict(),
    )


def _as_given(old: StoredData, new: StoredData) -> StoredData:
    """`old`, with the logs and differences undone if version 0.1 stored its cells after them.

    Differences fix a series only up to a constant. It is chosen to leave most cells unrevised.
    """
    if old.steps or not new.steps:
        return old
    before, after = (
        {
            series: rows.pivot(index="period", columns="unit", values="value")
            for series, rows in pd.DataFrame(data.cells, columns=[*CELL, "value"]).groupby("series")
        }
        for data in (old, new)
    )
    for name in _LEVELS.values():
        if (growth := f"{name.split()[0]} growth, %") in before:
            before[name] = before.pop(growth) / 100
    for series in before.keys() & new.steps:
        logged, given = "log" in new.steps[series], after[series].reindex(new.periods)
        now = np.log(given) if logged else given
        then = before[series].reindex(new.periods)
        if "difference" in new.steps[series]:
            then = then.fillna(0).cumsum().where(then.notna() | then.shift(-1).notna())
            then += (now - then).median()
        # Version 0.1 stored no first period, and did store the cells that fill gaps.
        then = then.fillna(now.head(1)).where(now.notna())
        same = (then - now).abs() <= 1e-9 * now.abs().max()
        before[series] = (np.exp(then) if logged else then).mask(same, given)
    cells = [
        [series, unit, period, value]
        for series, wide in before.items()
        for (unit, period), value in wide.unstack().dropna().items()
    ]
    return replace(old, cells=cells, steps=new.steps)
