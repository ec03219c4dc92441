"""Judge the targets: set what each method reached beside what it is meant to reach.

A measure declares its own targets. The few that join several measures or cases are declared here.
A target for an average is met or missed as measured. A target for each design or case allows two
Monte Carlo standard errors in each.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import inf, nan
from typing import Any, get_args

import numpy as np
import pandas as pd

from spillbreak.simulation import comparisons
from spillbreak.simulation.cases import CaseSuite
from spillbreak.simulation.labels import case_name, cell_name
from spillbreak.simulation.measures import MEASURES, average, designs, links, topics
from spillbreak.simulation.measures.calibration import OF_LINKS
from spillbreak.simulation.measures.measure import Measure, Target, listed
from spillbreak.simulation.measures.topics import ON_FEATURES, ON_HARDER, ON_NOISE
from spillbreak.simulation.outcome import Outcome, select
from spillbreak.simulation.standards import shortfalls

FEWEST_REPS = 20
"""The replications that a verdict needs. With fewer, two standard errors excuse almost anything."""


@dataclass(frozen=True)
class Judgement:
    """A target with what was measured. If it holds for each cell, `value` is that of the worst."""

    designs: str
    measure: str
    goal: str
    value: float = nan
    std_error: float = nan
    verdict: str = "not run"
    reps: int = 0
    note: str = ""
    misses: tuple[str, ...] = ()
    """Each cell that misses, worst first."""


def judgements(outcome: Outcome) -> list[Judgement]:
    """One for every target, in the order of their headings."""
    own = [_of_measure(outcome, each, target) for each in MEASURES for target in each.targets]
    headings = [each.heading for each in topics.HEADINGS]
    return sorted([*own, *_joint(outcome)], key=lambda each: headings.index(each.designs))


def _of_measure(outcome: Outcome, measure: Measure, target: Target) -> Judgement:
    if set(listed(target.where)["suite"]) <= set(get_args(CaseSuite)):
        cells = select(outcome.case_cells, measure, **target.where)
        return judge(target, cells, case_name, one="case" in target.where)
    return judge(target, outcome.select(measure, **target.where))


def _joint(outcome: Outcome) -> Iterator[Judgement]:
    """The targets that pool several cases, or compare several measures."""
    fits = comparisons.planted_in_real_noise(outcome)
    reps = min(map(len, fits), default=0)
    sure = select(average(pd.concat(fits) if fits else pd.DataFrame()), links.sure_precision)
    target = ON_NOISE.aim("True among links over 0.95, in real noise", low=0.95)
    yield judge(target, sure.assign(reps=reps), lambda _: "All planted links", one=True)
    title = "Share linked less probability, by tenth"
    yield _calibrated(ON_NOISE.aim(f"{title}, in real noise"), OF_LINKS.curve(fits), reps)

    reps = min(select(outcome.case_cells, method="pooled").draws, default=0)
    target = ON_FEATURES.aim("Share changed less probability, by tenth")
    yield _calibrated(target, comparisons.change_calibration(outcome), reps)
    target = ON_FEATURES.aim(f"{title}, with a tenth missing")
    yield _calibrated(target, comparisons.gap_calibration(outcome), reps)

    gaps = select(comparisons.gaps_to_paper(outcome), *designs.OF_NETWORK)
    gaps = select(gaps.assign(value=gaps.gap.abs()), break_in=("spillover", "both"))
    title = "Absolute gap to the paper's network cells, DGP X.1 and X.3"
    yield judge(topics.OF_PUBLISHED.aim(title, high=0.05, average=True), gaps)

    target = ON_HARDER.aim("Loss of pooled less that of published", high=0)
    yield judge(target, comparisons.paired_losses(outcome))
    yield judge(ON_HARDER.aim("Shortfall from the fixed standards", high=0), shortfalls(outcome))


def _calibrated(target: Target, bins: pd.DataFrame, reps: int) -> Judgement:
    return judge(
        target._replace(low=-0.07, high=0.07),
        bins.assign(value=bins.linked - bins.probability, reps=reps),
        lambda cell: f"Probabilities of {cell.bin / 10:g} to {(cell.bin + 1) / 10:g}",
    )


def judge(
    target: Target, cells: pd.DataFrame, name: Callable[[Any], str] = cell_name, one: bool = False
) -> Judgement:
    """Judge a target on its cells, which `name` describes. With `one` cell, none is the worst."""
    scope = " on average" if target.average else "" if one else " in each cell"
    found = Judgement(target.heading, target.title, _bounds(target.low, target.high) + scope)
    if cells.empty:
        return found
    cells = (target.scale(cells) if target.scale else cells).reset_index(drop=True)
    if target.average:
        value, error = comparisons.mean_of_cells(cells)
        met = target.low <= value <= target.high
    else:
        excess = np.maximum(target.low - cells.value, cells.value - target.high)
        missed = excess[excess > 2 * cells.std_error.fillna(0) + 1e-12]
        worst = list(cells.itertuples())[(missed if len(missed) else excess).idxmax()]
        value, error, met = worst.value, worst.std_error, missed.empty
        misses = cells.loc[missed.sort_values(ascending=False).index].itertuples()
        found = replace(
            found,
            note="" if one else f"{len(missed)} of {len(cells)} miss. Worst: {name(worst)}",
            misses=tuple(f"{name(cell)}: {cell.value:.3f}" for cell in misses),
        )
    reps = cells.reps.min()
    verdict = "too few replications" if reps < FEWEST_REPS else "met" if met else "missed"
    return replace(found, value=value, std_error=error, verdict=verdict, reps=reps)


def _bounds(low: float, high: float) -> str:
    if low == -inf:
        return f"at most {high:g}"
    return f"at least {low:g}" if high == inf else f"{low:g} to {high:g}"
