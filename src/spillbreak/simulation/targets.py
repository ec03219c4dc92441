"""What each method is meant to reach, beside what it reached.

A target for an average is met or missed as measured. A target for each design or case allows two
Monte Carlo standard errors in each.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import inf, nan
from typing import Any

import pandas as pd

from spillbreak.simulation.averages import average
from spillbreak.simulation.comparisons import (
    calibration_of,
    change_calibration,
    gap_calibration,
    gaps_to_paper,
    mean_of_cells,
    paired_losses,
    planted_in_real_noise,
)
from spillbreak.simulation.labels import case_name, cell_name
from spillbreak.simulation.outcome import HARDER, Outcome
from spillbreak.simulation.standards import shortfalls

FEWEST_REPS = 20
"""With fewer, two standard errors excuse almost any value, so no verdict is given."""


@dataclass(frozen=True)
class Target:
    """One target. For a target on each design, `value` is that of the worst."""

    measure: str
    goal: str
    value: float = nan
    std_error: float = nan
    verdict: str = "not run"
    reps: int = 0
    note: str = ""
    misses: tuple[str, ...] = ()
    """Each cell that misses, worst first."""


def targets(outcome: Outcome) -> dict[str, list[Target]]:
    """Every target, under the heading of its method and designs."""
    return {
        "pooled, on real and awkward noise": [*_on_cases(outcome), *_on_probabilities(outcome)],
        "pooled, features": list(_on_features(outcome)),
        "published, on the paper's designs": list(_replication(outcome)),
        "pooled, on the paper's designs": list(_on_paper_designs(outcome)),
        "pooled, on the harder designs": list(_on_harder_designs(outcome)),
        "pooled, inference": list(_inference(outcome)),
    }


def _on_cases(outcome: Outcome) -> Iterator[Target]:
    cells = outcome.case_cells.query("method == 'pooled' and suite in ('real_noise', 'stress')")

    def each(title: str, measure: str, which: str, **bounds: float) -> Target:
        mine = cells[cells.measure == measure].query(which)
        return in_each(title, mine, name=case_name, **bounds)

    def one(title: str, measure: str, case: str, **bounds: float) -> Target:
        return _single(each(title, measure, f"case == '{case}'", **bounds))

    yield each("A break found where there is none", "false_break", "holds != 'break'", high=0.05)
    empty = "holds == 'nothing'"
    yield each("False links over 0.5, in a panel with none", "false_links", empty, high=4)
    yield each("False links over 0.95, in a panel with none", "sure_false_links", empty, high=0.2)
    yield one("Links of 0.3 in growth noise: recall", "recall", "growth_links", low=0.68)
    title = "Links of 0.3 in growth noise: true among those over 0.95"
    yield one(title, "sure_precision", "growth_links", low=0.95)
    yield one("Three real hubs: recall", "recall", "hubs", low=0.98)
    yield one("Three real hubs: false links", "false_links", "hubs", high=2)
    yield one("A break of 0.5 in growth noise: dated", "dated", "growth_break", low=0.85)
    yield one("A break of 0.3 in interest-rate noise: dated", "dated", "rates_break", low=0.9)
    yield each("Coverage of the date in real noise", "coverage", "holds == 'break'", low=0.92)
    yield each("Coverage of δ in real noise", "coverage", "holds == 'private'", low=0.9)
    title = "Malaysia: dated, with HKD and DKK unchanged"
    yield one(title, "dated_and_unchanged", "malaysia", low=0.9)
    yield one("The light tunnel: true links", "true_links", "light_tunnel", low=23)
    yield one("The light tunnel: false links", "false_links", "light_tunnel", high=0.1)


def _on_probabilities(outcome: Outcome) -> Iterator[Target]:
    """Over all the cases of real noise with planted links."""
    fits = planted_in_real_noise(outcome)
    reps = min(map(len, fits), default=0)
    cells = average(pd.concat(fits) if fits else pd.DataFrame()).assign(reps=reps)
    sure = cells[cells.measure == "sure_precision"]
    title = "True among links over 0.95, in real noise"
    yield _single(in_each(title, sure, low=0.95, name=lambda _: "All planted links"))
    title = "Share linked less probability, by tenth, in real noise"
    yield _calibrated(title, calibration_of(fits), reps)


def _on_features(outcome: Outcome) -> Iterator[Target]:
    cells = outcome.case_cells.query("method == 'pooled'")

    def each(title: str, measure: str, which: str = "holds != ''", **bounds: float) -> Target:
        return in_each(
            title, cells[cells.measure == measure].query(which), name=case_name, **bounds
        )

    planted = "holds not in ('nothing', 'known')"
    yield each("Coverage of reported links", "link_coverage", planted, low=0.9)
    yield each("False share at q ≤ 0.1", "false_share", planted, high=0.12)
    yield each("A break found where there is none", "false_break", "suite == 'features'", high=0.05)
    yield each("Two changes named, and no other", "named_exactly", "holds == 'changes'", low=0.8)
    reps = min(cells.draws, default=0)
    yield _calibrated("Share changed less probability, by tenth", change_calibration(outcome), reps)
    idle = "case.str.startswith('idle_date')"
    yield each("Size of the 5% test of a known date", "at_date", idle, high=0.05)
    yield each("Coverage of an own lag at T=20", "coverage", "holds == 'own_lags'", low=0.9)
    yield each("Fall in recall with a tenth missing", "gaps_cost", high=0.1)
    yield each("Coverage of δ with a tenth missing", "coverage", "holds == 'gaps'", low=0.9)
    title = "Share linked less probability, by tenth, with a tenth missing"
    yield _calibrated(title, gap_calibration(outcome), reps)
    yield each("Gain in recall from a true pair covariate", "prior_gain", low=0.15)
    yield each("Cost in recall of a useless one", "useless_cost", high=0.02)
    yield each("Coverage of a true covariate's weight", "true_coverage", low=0.9)
    yield each("Coverage of a useless covariate's weight", "useless_coverage", low=0.9)
    dated = "suite == 'breaks' or holds == 'changes'"
    yield each("Coverage of a date that is hard to find", "coverage", dated, low=0.9)
    three, exact = (f"case.str.startswith('{name}')" for name in ("three_receivers", "exact_break"))
    yield each("A break found when three receivers change", "one_break", three, low=0.8)
    yield each("An exact break found in a short panel", "one_break", exact, low=1)
    yield each("Coverage of many weak links", "weak_coverage", low=0.88)
    yield each("Coverage of a channel's coefficient", "channel_coverage", low=0.92)
    yield each("False alarms at 5% with a shuffled channel", "false_channel", high=0.07)
    lagged = "holds == 'spatial_lag'"
    yield each("A spatial lag of 0.6 is warned of", "spatial_lag", lagged, low=0.9)
    yield each("The same panel with no lag is", "sound_warned", high=0.07)
    yield each("Any other case is", "spatial_lag", f"not ({lagged})", high=0.07)
    yield each("Two alike sources each get 0.35 to 0.65", "even", low=1)
    yield each("They are warned of", "alike_sources", "holds == 'alike'", low=0.9)


def _calibrated(title: str, bins: pd.DataFrame, reps: int) -> Target:
    return in_each(
        title,
        bins.assign(value=bins.linked - bins.probability, reps=reps),
        low=-0.07,
        high=0.07,
        name=lambda cell: f"Probabilities of {cell.bin / 10:g} to {(cell.bin + 1) / 10:g}",
    )


def _single(target: Target) -> Target:
    """A target for one cell, which has no worst cell to name."""
    return replace(target, goal=target.goal.removesuffix(" in each cell"), note="")


def _replication(outcome: Outcome) -> Iterator[Target]:
    gaps = gaps_to_paper(outcome).query("table == 'network' and break_in != 'private'")
    name = "Absolute gap to the paper's network cells, DGP X.1 and X.3"
    yield on_average(name, gaps.assign(value=gaps.gap.abs()), high=0.05)


def _on_paper_designs(outcome: Outcome) -> Iterator[Target]:
    def cells(**wanted: str) -> pd.DataFrame:
        return outcome.select(suite="paper", method="pooled", **wanted)

    yield on_average("Right kind of break", cells(measure="right_kind"), low=0.99)
    yield in_each("Right kind of break", cells(measure="right_kind"), low=0.9)
    false_breaks = outcome.select(suite="no_break", method="pooled", measure="found_break")
    yield on_average("A break found where there is none", false_breaks, high=0.05)
    yield in_each("A break found where there is none", false_breaks, high=0.05)
    dates = _over_paper(cells(measure="hausdorff_ratio"))
    yield on_average("Date distance, × the paper's", dates, high=0.5)
    for network, title, high in (
        ("erdos_renyi", "Erdős–Rényi", 0.6),
        ("continuous", "continuous", 0.8),
    ):
        rmse = _over_paper(cells(table="network", measure="rmse", network=network))
        yield on_average(f"RMSE of {title} networks, × the paper's", rmse, high=high)
    rmse = cells(table="network", measure="rmse")
    yield on_average("Network RMSE", rmse, high=0.133)
    ratios = rmse.assign(value=rmse.value / rmse.paper, std_error=rmse.std_error / rmse.paper)
    yield in_each("Network RMSE, × the paper's", ratios, high=1)
    bias = cells(measure="bias")
    absolute = bias.assign(value=bias.value.abs())
    yield on_average("Private effect, absolute bias", absolute, high=0.015)
    rmse = cells(table="private_effect", measure="rmse")
    yield on_average("Private effect, RMSE", rmse, high=0.043)
    yield on_average("Private effect, RMSE × the paper's", _over_paper(rmse), high=0.75)
    coverage = cells(table="private_effect", measure="coverage")
    yield on_average("Coverage of its 95% interval", coverage, low=0.93, high=0.97)
    yield in_each("Coverage of its 95% interval", coverage, low=0.9)


def _on_harder_designs(outcome: Outcome) -> Iterator[Target]:
    def cells(**wanted: str) -> pd.DataFrame:
        return outcome.select(suite=HARDER, method="pooled", **wanted)

    yield in_each("Loss of pooled less that of published", paired_losses(outcome), high=0)
    yield in_each("Shortfall from the fixed standards", shortfalls(outcome), high=0)
    false_breaks = cells(measure="found_break", break_in="none")
    yield in_each("A break found where there is none", false_breaks, high=0.1)
    coverage = cells(table="private_effect", measure="coverage")
    yield in_each("Coverage of the private effect's 95% interval", coverage, low=0.9)
    yield in_each("Right number of groups", cells(measure="right_count"), low=0.9)


def _inference(outcome: Outcome) -> Iterator[Target]:
    size = outcome.select(method="pooled", measure="rejected", break_in="none")
    # A design with no rejection has no spread of its own: take that of the lowest rate allowed.
    at_lowest = (0.03 * 0.97 / size.reps) ** 0.5
    size = size.assign(std_error=size.std_error.where(size.value > 0, at_lowest))
    for title, cells in (
        ("its own suite", size[size.suite == "inference"]),
        ("the paper's designs", size[size.suite == "no_break"]),
        ("the harder designs", size[size.suite.isin(HARDER)]),
    ):
        yield on_average(f"Size of the 5% break test, {title}", cells, low=0.03, high=0.07)
    yield in_each("Size of the 5% break test", size, low=0.03, high=0.07)
    dates = outcome.select(method="pooled", table="date_interval")
    coverage = dates[dates.measure == "coverage"]
    for title, cells in (
        ("the paper's designs", coverage[coverage.suite == "paper"]),
        ("the harder designs", coverage[coverage.suite != "paper"]),
        ("weak breaks", coverage[coverage.variant == "weak_break"]),
    ):
        yield on_average(f"Coverage of the 95% date interval, {title}", cells, low=0.93)
    yield in_each("Coverage of the 95% date interval", coverage, low=0.93)
    length = dates.query("suite == 'paper' and measure == 'median_length'")
    yield in_each("Median length of the date interval, the paper's designs", length, high=2)


def on_average(measure: str, cells: pd.DataFrame, low: float = -inf, high: float = inf) -> Target:
    target = Target(measure, f"{_bounds(low, high)} on average")
    if cells.empty:
        return target
    value, error = mean_of_cells(cells)
    verdict = _verdict(low <= value <= high, cells)
    return replace(target, value=value, std_error=error, verdict=verdict, reps=cells.reps.min())


def in_each(
    measure: str,
    cells: pd.DataFrame,
    low: float = -inf,
    high: float = inf,
    name: Callable[[Any], str] = cell_name,
) -> Target:
    target = Target(measure, f"{_bounds(low, high)} in each cell")
    if cells.empty:
        return target
    cells = cells.reset_index(drop=True)
    excess = pd.concat([low - cells.value, cells.value - high], axis="columns").max(axis="columns")
    missed = excess > 2 * cells.std_error.fillna(0) + 1e-12
    worst = list(cells.itertuples())[(excess[missed] if missed.any() else excess).idxmax()]
    return replace(
        target,
        value=worst.value,
        std_error=worst.std_error,
        verdict=_verdict(not missed.any(), cells),
        reps=cells.reps.min(),
        note=f"{missed.sum()} of {len(cells)} miss. Worst: {name(worst)}",
        misses=tuple(
            f"{name(cell)}: {cell.value:.3f}"
            for cell in cells.loc[excess[missed].sort_values(ascending=False).index].itertuples()
        ),
    )


def _verdict(met: bool, cells: pd.DataFrame) -> str:
    if cells.reps.min() < FEWEST_REPS:
        return "too few replications"
    return "met" if met else "missed"


def _over_paper(cells: pd.DataFrame) -> pd.DataFrame:
    """Scaled so that the mean of the cells is the ratio of our mean to the paper's."""
    scale = cells.paper.mean()
    return cells.assign(value=cells.value / scale, std_error=cells.std_error / scale)


def _bounds(low: float, high: float) -> str:
    if low == -inf:
        return f"at most {high:g}"
    return f"at least {low:g}" if high == inf else f"{low:g} to {high:g}"
