"""Which way do the links that the paper's text names run in our data?

A link is *as printed* if the named source's x goes with the named receiver's y, and *exchanged*
if the receiver's x goes with the source's y.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats, Ints
from spillbreak.checks.common_shocks import net_of_factor, without_period
from spillbreak.checks.readings import at_selection_level
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.estimator.pipeline import estimate_at, prepare
from spillbreak.panel.panel import Panel
from spillbreak.replication import measures
from spillbreak.replication.claims import Claims
from spillbreak.replication.measures import ReadingResults
from spillbreak.solver.regression import centred
from spillbreak.text import label

PRINTED, EXCHANGED = WAYS = ("printed", "exchanged")
LEVELS = tuple(np.round(np.linspace(1.25, 2.5, 26), 2))
"""Of the standardised selection: from a network of about 100 links to one of about 15."""
RELABELLINGS = 200_000
SIGNIFICANCE = 0.05
PAPER, OURS, SWAPPED = "paper", "ours", "swapped"

Verdict = Literal["printed", "exchanged", "unclear"]


@dataclass(frozen=True, eq=False)
class Direction:
    """The evidence, all of it from before the break."""

    links: pd.DataFrame
    """One row a named `source` and `receiver`. For each way, the fit's `effect`, the plain
    `correlation` of the two series, and its `rank` among all ordered pairs."""
    by_level: pd.DataFrame
    """One row a `level` and named link: whether it is found `printed`, and `exchanged`."""
    by_reading: pd.DataFrame
    """One row a reading that has all the named countries: the links found each way."""
    by_shock: pd.DataFrame
    """The links found each way `without` the period that costs the most, and the common factor."""
    tests: pd.DataFrame
    """By `statistic`: its `value`, how many relabellings are `as_extreme`, and the `p_value`."""
    by_chance: Floats
    """The share of relabellings that find 0, 1, ... named links, taking the better way."""
    rival: pd.DataFrame
    """By `fit`: the paper, ours, and ours with outcome and covariate swapped."""
    own_level: float | None
    n_named: int
    """In the text, whether or not the panel has their countries."""

    def found(self, way: str) -> int:
        return int((self.links[f"effect_{way}"] > 0).sum())

    def found_just(self, *ways: str) -> int:
        """The links that are found in these ways, and in no other."""
        alike = [(self.links[f"effect_{way}"] > 0) == (way in ways) for way in WAYS]
        return int(np.all(alike, axis=0).sum())

    @property
    def verdict(self) -> Verdict:
        """A way wins if it has most of the links, by a lead that relabelling does not explain,
        and if the plain correlations lean the same way."""
        lead, correlation = self.tests.loc["lead"], self.tests.loc["correlation_gap", "value"]
        way: Verdict = "exchanged" if lead["value"] > 0 else "printed"
        most = 2 * self.found(way) > len(self.links)
        clear = lead["p_value"] <= SIGNIFICANCE and lead["value"] * correlation > 0
        return way if most and clear else "unclear"

    @property
    def rival_fits_better(self) -> bool | None:
        """Whether the swap's OLS constant is nearer the paper's than ours is, if both exist."""
        paper, ours, swapped = self.rival.loc[[PAPER, OURS, SWAPPED], "ols_constant"]
        if np.isnan(ours + swapped):
            return None
        return bool(abs(swapped - paper) < abs(ours - paper))


def examine_direction(
    claims: Claims, evidence: ReadingResults, readings: Sequence[Estimates] = ()
) -> Direction | None:
    """For the named links whose countries the panel has. None if there is none."""
    fit = evidence.fit
    named = [link for link in claims.named_links if set(link) <= set(fit.panel.units)]
    if not named:
        return None
    ends = _positions(fit.panel, named)
    effect, correlation = _before(fit), _correlations(fit)
    between = correlation[~np.eye(len(correlation), dtype=bool)]
    rank = 1 + (between > correlation[..., None]).sum(axis=-1)
    links = pd.DataFrame(named, columns=["source", "receiver"])
    by_level = [
        links.assign(level=level, **_each_way(_before(at_selection_level(fit, level)) > 0, ends))
        for level in LEVELS
    ]
    for name, values in {"effect": effect, "correlation": correlation, "rank": rank}.items():
        for way, cells in _each_way(values, ends).items():
            links[f"{name}_{way}"] = cells
    countries = {country for link in named for country in link}
    by_reading = [
        named_found(each, named) for each in readings if countries <= set(each.panel.units)
    ]
    return Direction(
        links,
        pd.concat(by_level, ignore_index=True),
        pd.DataFrame(by_reading, columns=list(WAYS)),
        _without_shocks(fit, named),
        *_relabelled(effect > 0, correlation, ends, fit.settings.seed),
        _rival(claims, evidence, named),
        fit.settings.selection_level if fit.settings.standardised else None,
        len(claims.named_links),
    )


def _positions(panel: Panel, named: Sequence[tuple[str, str]]) -> Ints:
    """Links × (source, receiver)."""
    places = [[panel.units.index(country) for country in link] for link in named]
    return np.array(places, dtype=np.int64).reshape(-1, 2)


def _each_way(matrix: np.ndarray, ends: np.ndarray) -> dict[str, np.ndarray]:
    """The named cells of a matrix of receivers × sources, and their mirror images."""
    source, receiver = ends[..., 0], ends[..., 1]
    return {PRINTED: matrix[receiver, source], EXCHANGED: matrix[source, receiver]}


def _before(fit: Estimates) -> Floats:
    return fit.network.effect[0, ..., 0]


def named_found(fit: Estimates, named: Sequence[tuple[str, str]]) -> dict[str, int]:
    """How many of these links the fit has before the break, each way."""
    found = _each_way(_before(fit) > 0, _positions(fit.panel, named))
    return {way: int(cells.sum()) for way, cells in found.items()}


def _without_shocks(fit: Estimates, named: Sequence[tuple[str, str]]) -> pd.DataFrame:
    periods = fit.panel.periods[spillover_regimes(fit)[0].span]
    found = {
        label(each): named_found(without_period(fit, at), named) for at, each in enumerate(periods)
    }
    costliest = min(found, key=lambda period: max(found[period].values()))
    rows = {
        costliest: found[costliest],
        "the common factor": named_found(net_of_factor(fit), named),
    }
    return pd.DataFrame(rows).T.rename_axis("without").reset_index()


def _correlations(fit: Estimates) -> Floats:
    """Of each country's y with each country's x. Only the date comes from the fit."""
    span = spillover_regimes(fit)[0].span
    y, x = (centred(values[span]) for values in (fit.panel.y, fit.panel.x[..., 0]))
    sizes = np.outer(np.linalg.norm(y, axis=0), np.linalg.norm(x, axis=0))
    return y.T @ x / np.where(sizes > 0, sizes, np.inf)


def _relabelled(
    linked: np.ndarray, correlation: Floats, ends: Ints, seed: int
) -> tuple[pd.DataFrame, Floats]:
    """Shuffle the countries' names, which keeps the shapes of both the network and the claims.

    Every test is two-sided, since we looked both ways before we chose one.
    """
    names = np.tile(np.arange(len(linked), dtype=np.int16), (1 + RELABELLINGS, 1))
    np.random.default_rng(seed).permuted(names[1:], axis=1, out=names[1:])
    found, alike = (_each_way(each, names[:, ends]) for each in (linked, correlation))
    printed, exchanged = (found[way].sum(axis=1) for way in WAYS)
    statistics = {
        "found": np.maximum(printed, exchanged),
        "lead": exchanged - printed,
        "correlation_gap": (alike[EXCHANGED] - alike[PRINTED]).mean(axis=1),
    }
    tests = pd.DataFrame(
        [(each[0], (np.abs(each[1:]) >= abs(each[0])).sum()) for each in statistics.values()],
        index=pd.Index(list(statistics), name="statistic"),
        columns=["value", "as_extreme"],
    )
    tests["p_value"] = (1 + tests["as_extreme"]) / (1 + RELABELLINGS)
    return tests, np.bincount(statistics["found"][1:], minlength=1 + len(ends)) / RELABELLINGS


def _rival(claims: Claims, ours: ReadingResults, named: Sequence[tuple[str, str]]) -> pd.DataFrame:
    """Regressing x on y would reverse the names too. It would also change the links' scale."""
    fit, panel = ours.fit, ours.fit.panel
    swapped = replace(panel, y=panel.x[..., 0], x=panel.y[..., None])
    rival = estimate_at(prepare(swapped, fit.settings), fit.dating)
    fits = {OURS: ours, SWAPPED: replace(ours, fit=rival)}
    rows: dict[str, dict[str, float]] = {PAPER: {}}
    rows |= {name: dict(named_found(each.fit, named)) for name, each in fits.items()}
    for model in ("ols", "tobit"):
        claim, column = claims.claim(f"{model}_before_constant"), f"{model}_constant"
        rows[PAPER][column] = claim.paper["estimate"]
        for name, each in fits.items():
            value = measures.coefficient(each, **claim.given)
            rows[name][column] = value["estimate"] if value else np.nan
    return pd.DataFrame(rows).T.rename_axis("fit")[[*WAYS, "ols_constant", "tobit_constant"]]
