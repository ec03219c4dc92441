"""Our value of each quantity that the paper makes a claim about.

Each function takes the evidence and a claim's `given` arguments, and returns None where the
quantity cannot be computed. Regime 0 is before the break and regime 1 after it.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import LinkRegime, fall_in_density, spillover_regimes
from spillbreak.estimator.core.tables import break_dates, private_effects_table
from spillbreak.estimator.core.values import Dating, Network
from spillbreak.explain.links import LinkRegressions, explain_links
from spillbreak.explain.pairs import read_pair_files
from spillbreak.number_text import number

Explain = Callable[[Estimates], LinkRegressions]


def explainer(
    pair_files: Sequence[str], units: Sequence[Hashable], needed: Sequence[str]
) -> tuple[Explain | None, list[str]]:
    """What regresses a fit's links on the files' covariates, and which `needed` ones they lack.

    With any lacking there is no regression, since each coefficient depends on all the covariates.
    """
    if not pair_files:
        return None, list(needed)
    pairs = read_pair_files(pair_files, units)
    lacking = [name for name in needed if not len(pairs.values.get(name, ()))]
    return None if lacking else partial(explain_links, pairs=pairs), lacking


@dataclass(frozen=True, eq=False)
class ReadingResults:
    """One reading's results: `fit` has one break in the spillovers, and one group."""

    fit: Estimates
    two_groups: Estimates | None
    explain: Explain | None

    @cached_property
    def regressions(self) -> LinkRegressions | None:
        return self.explain(self.fit) if self.explain else None

    @cached_property
    def coefficients(self) -> dict[tuple[str, int, str], dict[str, Any]]:
        """Those that could be estimated with all covariates, by model, regime and term."""
        rows = self.regressions.coefficients.itertuples() if self.regressions else ()
        return {
            (row.model, row.regime, row.term): {"estimate": row.coefficient, "p_value": row.p_value}
            for row in reversed(list(rows))  # With several x, the first counts.
            if row.specification == "all" and not np.isnan(row.coefficient)
        }

    @cached_property
    def exchanged(self) -> "ReadingResults":
        """The same results, with the source and the receiver of every link exchanged."""

        def transposed(fit: Estimates) -> Estimates:
            return replace(fit, network=Network(fit.network.effect.swapaxes(1, 2)))

        two_groups = self.two_groups and transposed(self.two_groups)
        return ReadingResults(transposed(self.fit), two_groups, self.explain)

    @cached_property
    def regimes(self) -> list[LinkRegime]:
        return spillover_regimes(self.fit)

    @cached_property
    def ranked(self) -> list[Dating]:
        return sorted(self.fit.candidates, key=lambda each: each.criterion)

    def spillovers(self, regime: int) -> Floats:
        """Receivers × sources, without the own effects."""
        return self.regimes[regime].effect[..., 0] * self.regimes[regime].linked

    def top(self, score: Floats, count: int | None, skip: int = 0) -> list[Hashable]:
        """The units with the highest positive scores, or with no `count` all of them."""
        order = [at for at in np.argsort(-score, kind="stable") if score[at] > 0]
        return [self.fit.panel.units[at] for at in order[skip:][:count]]


def break_count(found: ReadingResults) -> int:
    return len(found.ranked[0].breaks)


def break_kind(found: ReadingResults) -> str:
    return _kinds(found.ranked[0])


def runner_up(found: ReadingResults) -> str:
    second = found.ranked[1]
    count = len(second.breaks)
    return f"{count} in {_kinds(second)}" if count else "none"


def _kinds(dating: Dating) -> str:
    return " and ".join(dict.fromkeys(dating.kinds)) or "none"


def break_date(found: ReadingResults, kind: str) -> Hashable | None:
    for dating in found.ranked:
        if dating.kinds == (kind,):
            return break_dates(found.fit.panel, dating.breaks)[0]
    return None


def sparse(found: ReadingResults) -> tuple[str, str]:
    count = found.fit.panel.n_units
    densities = [regime.n_links / (count * (count - 1)) for regime in found.regimes]
    shown = " and ".join(f"{density:.0%}" for density in densities)
    return "sparse" if max(densities) < 0.5 else "dense", shown


def density_change(found: ReadingResults, groups: int = 1) -> tuple[str, str] | None:
    if (fit := found.fit if groups == 1 else found.two_groups) is None:
        return None
    before, after = (regime.n_links for regime in spillover_regimes(fit))
    return _direction(after - before, "denser", "sparser"), f"{before} to {after} links"


def density_fall(found: ReadingResults) -> float | None:
    fall = fall_in_density(*(regime.n_links for regime in found.regimes))
    return None if np.isnan(fall) else fall


def share_sending(found: ReadingResults, regime: int) -> float:
    return float(found.regimes[regime].linked.any(axis=0).mean())


def share_receiving(found: ReadingResults, regime: int) -> float:
    return float(found.regimes[regime].linked.any(axis=1).mean())


def single_partner(found: ReadingResults, regime: int) -> tuple[str, str] | None:
    linked = found.regimes[regime].linked
    partners = np.r_[linked.sum(axis=0), linked.sum(axis=1)]
    if not partners.any():
        return None
    share = np.mean(partners[partners > 0] == 1)
    return "most" if share > 0.5 else "not most", f"{share:.0%}"


def top_sources(found: ReadingResults, regime: int, count: int) -> list[Hashable]:
    links = found.spillovers(regime)
    return found.top(_count_then_size(links != 0, links), count)


def top_losers(found: ReadingResults, count: int) -> list[Hashable]:
    before = found.spillovers(0)
    return found.top(_count_then_size((before != 0) & (found.spillovers(1) == 0), before), count)


def _count_then_size(counted: np.ndarray, links: Floats) -> Floats:
    """Each source's number of links, with ties broken by their total size."""
    size = np.abs(links * counted).sum(axis=0)
    return counted.sum(axis=0) + size / (1 + size.max())


def top_receivers(found: ReadingResults, regime: int, count: int) -> list[Hashable]:
    return found.top(found.spillovers(regime).clip(0).sum(axis=1), count)


def sources_of(
    found: ReadingResults, receiver: str, regime: int, count: int | None = None
) -> list[Hashable] | None:
    if receiver not in (units := found.fit.panel.units):
        return None
    return found.top(found.spillovers(regime)[units.index(receiver)], count)


def own_effects(
    found: ReadingResults, regime: int, count: int | None = None, skip: int = 0
) -> list[Hashable]:
    return found.top(np.diag(found.regimes[regime].effect[..., 0]), count, skip)


def spending_fell(
    found: ReadingResults, countries: Sequence[str], first: int, last: int, by: float, many: float
) -> tuple[str, str] | None:
    """In any of those years, by more than the share `by` of its level before them."""
    growth = _growth(found, countries).loc[first:last]
    if growth.empty:
        return None
    fell = growth.cumsum().min() < np.log1p(-by)
    return "many" if fell.mean() >= many else "few", f"{fell.sum()} of {len(fell)}"


def spending_change(
    found: ReadingResults, countries: Sequence[str], first: int, last: int
) -> tuple[str, str] | None:
    """Whether most of these countries end those years lower than they began them."""
    growth = _growth(found, countries).loc[first:last]
    if growth.empty:
        return None
    change = np.expm1(growth.sum())
    shown = ", ".join(f"{country} {number(each, '+.0%')}" for country, each in change.items())
    return _direction(change.median(), "higher", "lower"), shown


def growth_change(
    found: ReadingResults, countries: Sequence[str], first: int, last: int
) -> tuple[str, str] | None:
    growth = _growth(found, countries).mean(axis=1)
    before, after = growth.loc[: first - 1].mean(), growth.loc[first:last].mean()
    if np.isnan(after - before):
        return None
    return _direction(after - before, "faster", "slower"), f"{before:.1%} to {after:.1%} a year"


def _growth(found: ReadingResults, countries: Sequence[str]) -> pd.DataFrame:
    panel = found.fit.panel
    return pd.DataFrame(panel.x[..., 0], list(panel.periods), list(panel.units)).filter(countries)


def private_effect(found: ReadingResults) -> dict[str, Any]:
    return _effects(found.fit)[0]


def group_count(found: ReadingResults, rank: int) -> int | None:
    grouping = found.fit.grouping
    return None if grouping is None else 1 + int(np.argsort(grouping.criteria)[rank - 1])


def group_members(found: ReadingResults) -> list[list[Hashable]] | None:
    if (fit := found.two_groups) is None:
        return None
    members = list(zip(fit.panel.units, fit.private_effects.membership, strict=True))
    return [[unit for unit, group in members if group == each["group"]] for each in _effects(fit)]


def group_effect(found: ReadingResults, rank: int) -> dict[str, Any] | None:
    return None if found.two_groups is None else _effects(found.two_groups)[rank - 1]


def group_signs(found: ReadingResults) -> str | None:
    if found.two_groups is None:
        return None
    signs = [
        _direction(each["estimate"], "positive", "negative") for each in _effects(found.two_groups)
    ]
    return f"both {signs[0]}" if signs[0] == signs[1] else " and ".join(signs)


def _effects(fit: Estimates) -> list[dict[str, Any]]:
    """From the smallest to the largest."""
    table = private_effects_table(fit.panel, fit.dating.breaks, fit.private_effects)
    return table.sort_values("estimate").to_dict("records")


def links_with_groups(found: ReadingResults, regime: int) -> tuple[str, str] | None:
    if found.two_groups is None:
        return None
    one, two = found.regimes[regime].n_links, spillover_regimes(found.two_groups)[regime].n_links
    return _direction(two - one, "more", "fewer"), f"{two} against {one}"


def explained(found: ReadingResults) -> tuple[str, str] | None:
    if found.regressions is None or np.isnan(best := found.regressions.samples["fit"].max()):
        return None
    return "unexplained" if best < 0.5 else "explained", f"R² at most {best:.2f}"


def coefficient(found: ReadingResults, model: str, regime: int, term: str) -> dict[str, Any] | None:
    return found.coefficients.get((model, regime, term))


def _direction(change: float, up: str, down: str) -> str:
    return up if change > 0 else down if change < 0 else "the same"
