"""A study's data and findings at one moment, in a form that is kept between runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spillbreak.estimator.core import tables
from spillbreak.estimator.core.diagnosis import choose
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.values import Dating
from spillbreak.panel.panel import Panel
from spillbreak.study.updates.cells import StoredData
from spillbreak.text import label

SIGNIFICANCE = 0.15
"""The paper's level for the regressions of the links."""


@dataclass(frozen=True)
class Snapshot:
    """What one run read and found, for a later run to compare with."""

    files: dict[str, str | None]
    """The checksum of each role's file."""
    analysis: str
    """A digest of the settings and of the estimator's code."""
    data: StoredData
    pairs: dict[str, dict[str, float]]
    """Each pair covariate's values, as `pair_values` gives them."""
    findings: list[list[str]]
    """A row of method, finding and value for each finding."""
    links: dict[str, list[str]]
    """Each method's linked pairs, as `links_of` gives them."""
    editions: dict[str, str] = field(default_factory=dict)
    """Each role's file, in words."""


def edition_in_words(source: Mapping[str, Any], own_file: Path | None) -> str:
    """A file's name, date and checksum, from its entry in sources.json.

    A user's own file is dated by its last saving.
    """
    facts = [f"edition of {source['edition']}"] if source.get("edition") else []
    if own_file:
        facts.append(f"saved on {datetime.fromtimestamp(own_file.stat().st_mtime):%Y-%m-%d %H:%M}")
    else:
        facts.append(f"obtained on {source['obtained_on']}")
    return f"{Path(source['file']).name} ({', '.join(facts)}, SHA-256 {source['sha256'][:8]})"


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


def prior_values(panel: Panel) -> dict[str, dict[str, float]]:
    """What a panel's link prior and channels say, as `pair_values` would give it."""
    units, layers = list(map(label, panel.units)), dict[str, np.ndarray]()
    if known := panel.link_prior:
        names = [f"{name} of the link prior" for name in (*known.names, "allowed")]
        layers |= dict(zip(names, np.dstack([known.covariates, known.allowed]).T, strict=True))
    if channels := panel.channels:
        names = [f"{name} of the channels" for name in channels.names]
        layers |= dict(zip(names, channels.weights.T, strict=True))
    return {
        name: {
            str([units[j], units[i]]): float(values[j, i])
            for i, j in np.argwhere(panel.pairs & np.isfinite(values.T))
        }
        for name, values in layers.items()
    }


def findings_of(estimates: Estimates) -> dict[str, str]:
    """The findings that a reader would quote, by name, as text rounded as they would round it."""
    panel = estimates.panel
    regimes = tables.regimes_table(estimates)
    findings = {
        "Breaks in the model": _breaks(panel, estimates.dating),
        "Breaks that the criterion picks": _breaks(panel, choose(estimates.candidates)),
        "Links by regime": ", ".join(map(str, regimes["links"])),
    }
    if estimates.dating.known:
        del findings["Breaks that the criterion picks"]
    if len(regimes) > 1 and (before := regimes["links"].iloc[0]):
        change = regimes["links"].iloc[-1] / before - 1
        findings["Density"] = f"{'rises' if change > 0 else 'falls'} by {abs(change):.0%}"
    effects = tables.private_effects_table(
        panel, estimates.dating.breaks, estimates.private_effects
    )
    for term, rows in effects.groupby("term", sort=False):
        values = (f"δ = {row.estimate:.3g} (p = {row.p_value:.2f})" for row in rows.itertuples())
        findings[f"Private effect of {term}"] = never_zero("; ".join(values))
    if estimates.grouping:
        findings["Groups that the criterion picks"] = str(estimates.grouping.best_count)
    return findings


def never_zero(finding: str) -> str:
    """The finding, with a p-value that was rounded to zero written as a bound."""
    return finding.replace("(p = 0.00)", "(p < 0.01)")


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
    data: StoredData,
    pairs: Sequence[pd.DataFrame],
    estimates: Mapping[str, Estimates],
    regressions: Mapping[str, pd.DataFrame] | None = None,
    editions: Mapping[str, str] | None = None,
    of_prior: Mapping[str, dict[str, float]] | None = None,
) -> Snapshot:
    by_method = {method: findings_of(each) for method, each in estimates.items()}
    for method, table in (regressions or {}).items():
        by_method[method] |= regression_findings(table)
    findings = [[method, *item] for method, found in by_method.items() for item in found.items()]
    links = {method: links_of(each) for method, each in estimates.items()}
    values = pair_values(pairs) | dict(of_prior or {})
    return Snapshot(files, analysis, data, values, findings, links, dict(editions or {}))


def _breaks(panel: Panel, dating: Dating) -> str:
    dates = tables.break_dates(panel, dating.breaks)
    described = (f"{label(date)} ({kind})" for date, kind in zip(dates, dating.kinds, strict=True))
    return ", ".join(described) or "none"
