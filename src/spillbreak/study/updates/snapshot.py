"""A study's data and findings at one moment, in a form that is kept between runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spillbreak.estimator.core import tables
from spillbreak.estimator.core.diagnosis import choose
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.values import Dating
from spillbreak.panel.panel import Panel
from spillbreak.text import label

CELL = ["series", "unit", "period"]
SIGNIFICANCE = 0.15
"""The paper's level for the regressions of the links."""
_GROWTH = {"tfp": "TFP", "gdp": "GDP", "schooling": "Schooling"}
_SHARE = {"rd": "R&D, % of GDP", "investment": "Investment, % of GDP"}


@dataclass(frozen=True)
class Data:
    """Rows are lists, and units and periods are text, so that all of it is JSON."""

    cells: list[list[Any]]
    """Series, unit, period and value."""
    tolerance: float
    """A cell that moves by no more than this is the same number in another precision."""
    periods: list[str]
    """All those with a cell, in time order."""
    panel_periods: list[str]
    series_breaks: list[list[str]]


@dataclass(frozen=True)
class Snapshot:
    files: dict[str, str | None]
    """The checksum of each role's file."""
    analysis: str
    """A digest of the settings and of the estimator's code."""
    data: Data
    pairs: dict[str, dict[str, float]]
    findings: list[list[str]]
    """Method, finding and value."""
    links: dict[str, list[str]]


def country_data(levels: pd.DataFrame, panel: Panel, x: str) -> Data:
    """The publishers' own cells. Indices enter as growth rates, which a new base year leaves be."""
    levels = levels.assign(year=levels["year"].astype(str))
    series = {_SHARE[x]: levels["share"]} | {
        f"{name} growth, %": 100 * np.log(levels[column]).groupby(levels["country"]).diff()
        for column, name in _GROWTH.items()
    }
    cells = [
        [name, *row]
        for name, values in series.items()
        for row in levels[["country", "year"]].assign(value=values).dropna().to_numpy().tolist()
    ]
    flagged = levels.loc[levels["series_break"] & levels["in_sample"], ["country", "year"]]
    periods = levels["year"].unique().tolist()
    return Data(cells, 1e-4, periods, list(map(label, panel.periods)), flagged.to_numpy().tolist())


def own_data(panel: Panel) -> Data:
    """A user's panel, as it was estimated."""
    series = {panel.y_name: panel.y}
    for names, values in ((panel.x_names, panel.x), (panel.z_names, panel.z)):
        series |= {name: values[:, :, index] for index, name in enumerate(names)}
    units, periods = list(map(label, panel.units)), list(map(label, panel.periods))
    cells = [
        [name, units[unit], periods[period], float(value)]
        for name, values in series.items()
        for (unit, period), value in np.ndenumerate(values.T)
    ]
    return Data(cells, 0, periods, periods, [])


def pair_values(frames: Sequence[pd.DataFrame]) -> dict[str, dict[str, float]]:
    """Each covariate's values, by pair and period."""
    values: dict[str, dict[str, float]] = {}
    for frame in frames:
        keys = frame.columns.intersection(["source", "receiver", "year", "period"])
        indexed = frame.drop(columns=keys).set_axis(list(map(str, frame[keys].to_numpy().tolist())))
        values |= {
            name: column.dropna().astype(float).to_dict() for name, column in indexed.items()
        }
    return values


def findings_of(estimates: Estimates) -> dict[str, str]:
    """What a reader would quote, rounded as they would."""
    panel = estimates.panel
    regimes = tables.regimes_table(estimates)
    findings = {
        "Breaks in the model": _breaks(panel, estimates.dating),
        "Breaks that the criterion picks": _breaks(panel, choose(estimates.candidates)),
        "Links by regime": ", ".join(map(str, regimes["links"])),
    }
    if len(regimes) > 1 and (before := regimes["links"].iloc[0]):
        change = regimes["links"].iloc[-1] / before - 1
        findings["Density"] = f"{'rises' if change > 0 else 'falls'} by {abs(change):.0%}"
    effects = tables.private_effects_table(
        panel, estimates.dating.breaks, estimates.private_effects
    )
    for term, rows in effects.groupby("term", sort=False):
        values = (f"δ = {row.estimate:.3g} (p = {row.p_value:.2f})" for row in rows.itertuples())
        findings[f"Private effect of {term}"] = "; ".join(values)
    if estimates.grouping:
        findings["Groups that the criterion picks"] = str(estimates.grouping.best_count)
    return findings


def regression_findings(table: pd.DataFrame) -> dict[str, str]:
    """For each regression of the links, the covariates that are significant."""
    findings = {}
    for (name, regime, model), rows in table.groupby(["covariate", "regime", "model"], sort=False):
        rows = rows[rows["specification"] == rows["specification"].iloc[0]]
        found = rows[(rows["p_value"] <= SIGNIFICANCE) & (rows["term"] != "constant")]
        terms = [
            f"{row.term} ({'+' if row.coefficient > 0 else '−'})" for row in found.itertuples()
        ]
        finding = f"Significant at {SIGNIFICANCE:.0%} for {name}, regime {regime} ({model})"
        findings[finding] = ", ".join(terms) or "none"
    return findings


def links_of(estimates: Estimates) -> list[str]:
    """The pairs of units that are linked in any regime."""
    units = estimates.panel.units
    linked = np.argwhere(estimates.network.effect.any(axis=(0, 3)))
    return [f"{label(units[j])} to {label(units[i])}" for i, j in linked if i != j]


def take_snapshot(
    files: dict[str, str | None],
    analysis: str,
    data: Data,
    pairs: Sequence[pd.DataFrame],
    estimates: Mapping[str, Estimates],
    regressions: Mapping[str, pd.DataFrame] | None = None,
) -> Snapshot:
    by_method = {method: findings_of(each) for method, each in estimates.items()}
    for method, table in (regressions or {}).items():
        by_method[method] |= regression_findings(table)
    findings = [[method, *item] for method, found in by_method.items() for item in found.items()]
    links = {method: links_of(each) for method, each in estimates.items()}
    return Snapshot(files, analysis, data, pair_values(pairs), findings, links)


def _breaks(panel: Panel, dating: Dating) -> str:
    dates = tables.break_dates(panel, dating.breaks)
    described = (f"{label(date)} ({kind})" for date, kind in zip(dates, dating.kinds, strict=True))
    return ", ".join(described) or "none"
