"""Add one break at a time: a scan proposes a date, a chain settles it, and tests judge it."""

from spillbreak.estimator.pooled.break_test import scans, null_draws, largest_summary
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from spillbreak.arrays import Ints
from spillbreak.estimator.core.diagnosis import no_room
from spillbreak.estimator.core.values import (
    Break,
    Breaks,
    BreakTest,
    Dating,
    Evidence,
    Kind,
)
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.break_test import BATCH, Scan, block_length, p_value_and_statistic
from spillbreak.estimator.pooled.chain import Chain, Draw
from spillbreak.estimator.pooled.cuts import PARTS, Cuts, Part
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.dates import (
    date_search,
    likeliest_cuts,
)
from spillbreak.progress import Progress


@dataclass(frozen=True, eq=False)
class Fit:
    chain: Chain
    draws: list[Draw]

    @property
    def has_room(self) -> bool:
        taken = tuple(Break(each, "both") for each in self.chain.cuts.positions)
        return bool(self.chain.data.design.candidate_positions(taken))


def dated_fit(data: Data, cuts: Cuts, membership: Ints) -> Fit:
    """A chain that starts at `cuts`, and moves them until they stay."""
    chain = Chain(data, cuts, membership, tuning.SEARCH_PASSES)
    draws = chain.start()
    for turn in range(tuning.MOST_ROUNDS):
        if turn < tuning.COUNTS:
            chain.recount_factors()
        fresh = chain.settle(tuning.ROUND)
        draws = fresh if turn < 1 else draws + fresh
        best = likeliest_cuts(chain, draws)
        if best == chain.cuts and len(draws) > tuning.ROUND:
            break
        if best != chain.cuts and turn < tuning.MOST_ROUNDS - 1:
            chain.recut(best)
            draws = []
    return Fit(chain, draws)


def with_one_more(fit: Fit, parts: tuple[Part, ...]) -> Fit:
    chain = fit.chain
    if not fit.has_room:
        raise no_room(chain.data.design, len(chain.cuts.positions))
    found = []
    for part in parts:
        regimes = scans(chain, fit.draws, part, chain.cuts.positions)
        null = next(null_draws(regimes, BATCH // 2, chain.data.design.settings))
        for scan in regimes:
            curve = largest_summary(scan.observed(), null)
            found.append((curve.max(), int(scan.positions[curve.argmax()])))
    return dated_fit(chain.data, chain.cuts.added(max(found)[1], parts), chain.membership)


def _test(
    fit: Fit, which: int, part: Part, draws: int, hopeless: float = np.inf
) -> tuple[float, float]:
    """The p-value and statistic of one part of a break, from the model that lacks only that part.

    Resampling stops once `hopeless` draws have reached the statistic (Besag and Clifford).
    """
    cuts = fit.chain.cuts
    null = fit.chain.branch(cuts.without(which, part))
    kept = [null.step() for _ in range(2 * tuning.ROUND)][tuning.ROUND // 2 + 1 :]
    regimes = scans(null, kept, part, cuts.positions[:which] + cuts.positions[which + 1 :])
    own = next(each for each in regimes if each.span.stop > cuts.positions[which])
    observed, batches = own.observed().max(axis=1), []
    for batch in null_draws(regimes, draws, null.data.design.settings):
        batches.append(batch)
        p_value, statistic = p_value_and_statistic(observed, np.hstack(batches))
        if p_value * BATCH * len(batches) > hopeless:
            break
    if hasattr(tuning, "LOG"):
        tuning.LOG.append((len(cuts.positions), which, part, observed, np.hstack(batches)))
    return p_value, statistic


def evidence(
    fit: Fit, which: int, draws: int = tuning.DRAWS, hopeless: float = tuning.HOPELESS
) -> Evidence:
    """Bonferroni's correction pays for testing two parts."""
    parts = fit.chain.cuts.parts[which]
    tests = {part: _test(fit, which, part, draws, hopeless) for part in parts}
    p_values = {part: min(len(parts) * p_value, 1.0) for part, (p_value, _) in tests.items()}
    return Evidence(p_values, max(statistic for _, statistic in tests.values()), tuning.LEVEL)


def dating_of(fit: Fit, kinds: Sequence[Kind]) -> Dating:
    searches = (date_search(fit.chain, fit.draws, which, kind) for which, kind in enumerate(kinds))
    return Dating(tuple(map(Break, fit.chain.cuts.positions, kinds)), tuple(searches), 0.0)


def one_by_one(
    data: Data, kind: Kind, unit_effects: bool, most: int, progress: Progress | None = None
) -> Iterator[Dating]:
    """The model with no break, then with one more each time, for as long as there is room.

    Each step adds log(p / level) to the criterion, so the lowest is the last that is supported.
    """
    yield Dating((), criterion=0.0)
    fit, criterion, failed = _unbroken(data, unit_effects), 0.0, 0.0
    while fit.has_room:
        fit = with_one_more(fit, PARTS[kind])
        count = len(fit.chain.cuts.positions)
        found = tuple(evidence(fit, which) for which in range(count))
        # As in any fixed sequence of tests, none counts for more than an earlier one that failed.
        p_value = max(failed, *(each.p_value for each in found))
        failed = p_value if p_value >= tuning.LEVEL else 0.0
        criterion += float(np.log(p_value / tuning.LEVEL))
        if progress:
            progress(count, max(most, count + (not failed)))
        dating = dating_of(fit, [each.kind for each in found])
        yield replace(dating, criterion=criterion, evidence=found)


def of_kinds(data: Data, kinds: Sequence[Kind], unit_effects: bool) -> Dating:
    """Dates alone, with no test."""
    if not kinds:
        return Dating((), criterion=0.0)
    fit, alike = _unbroken(data, unit_effects), len(set(kinds)) == 1
    for kind in kinds:
        fit = with_one_more(fit, PARTS[kind if alike else "both"])
    return dating_of(fit, kinds)


def evidence_at(data: Data, breaks: Breaks, unit_effects: bool) -> tuple[Evidence, ...]:
    fit = dated_fit(data, Cuts.of(breaks, data.design.n_periods), _membership(data, unit_effects))
    return tuple(evidence(fit, which) for which in range(len(breaks)))


def first_test(data: Data, draws: int, unit_effects: bool, progress: Progress | None) -> BreakTest:
    """The search's test of its first break, with all of these draws."""
    parts = PARTS["both" if data.design.z.shape[1] else "spillover"]
    found = evidence(with_one_more(_unbroken(data, unit_effects), parts), 0, draws, np.inf)
    if progress:
        progress(draws, draws)
    return BreakTest(found.p_value, found.statistic, draws, block_length(data.design.n_periods))


def _unbroken(data: Data, unit_effects: bool) -> Fit:
    return dated_fit(data, Cuts(data.design.n_periods), _membership(data, unit_effects))


def _membership(data: Data, unit_effects: bool) -> Ints:
    return np.arange(data.design.n_units) * unit_effects
