"""Add one break at a time: the test decides on it and proposes its date, and a chain settles that.

The chains here are short pilots, whose seed is fixed. Nothing would be gained by letting a verdict
vary with theirs. The dates that are reported come from the chains of `posterior`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from spillbreak.estimator.core.diagnosis import no_room
from spillbreak.estimator.core.values import BreakTest, Dating, Evidence, Kind, Part
from spillbreak.estimator.pooled import tuning, warm_up
from spillbreak.estimator.pooled.break_test import Verdict, break_test
from spillbreak.estimator.pooled.cuts import PARTS, Cuts
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.dates import curves
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.layout import Layout
from spillbreak.estimator.pooled.pegs import fitted_exactly, p_value_of, peg_edges
from spillbreak.progress import Progress

UNBROKEN = Dating((), criterion=0.0)
USUAL_LEVEL = 0.05
"""The customary level, for a known date, for an earlier break beside a new one, and for naming
receivers. A date that the user gives is tested once, and its break stays in anyway."""


class _Tests(NamedTuple):
    """One break's verdict for each part that was tested, and the level that it must meet."""

    verdicts: dict[Part, Verdict]
    level: float


@dataclass(frozen=True, eq=False)
class Searcher:
    """The search for breaks in one panel. With `unit_effects`, each unit has its own δ."""

    data: Data
    unit_effects: bool

    def one_by_one(
        self, kind: Kind | None, most: int, progress: Progress | None
    ) -> Iterator[Dating]:
        """The model with no break, then with one more each time, for as long as there is room.

        With no `kind`, the tests say what changes. Each step adds log(p / level) to the criterion,
        so the lowest is the last that is supported.
        """
        yield UNBROKEN
        cuts, criterion, failed, fit = self._no_cuts, 0.0, False, None
        tests: list[_Tests] = []
        while self.data.design.candidate_positions(cuts.breaks):
            fit = fit or self._fit(cuts, moving=True)
            level = tuning.FURTHER_LEVEL if tests else tuning.LEVEL
            verdict = self._next(fit, PARTS[kind] if kind else self._parts, level)
            cuts = _added(fit.cuts, verdict, PARTS[kind] if kind else (verdict.part,))
            which = cuts.positions.index(verdict.position)
            tests.insert(which, _Tests({verdict.part: verdict}, level))
            # As in any fixed sequence of tests, none counts once one has failed.
            fit, failed = None, failed or verdict.p_value >= level
            if not failed:
                fit = self._fit(cuts, moving=True)
                earlier = [at for at in range(len(tests)) if at != which]
                for at in [which, *earlier] * (not kind and len(self._parts) > 1):
                    fit, tests[at] = self._with_its_parts(fit, at, tests[at])
                cuts = fit.cuts
                # The new break may account for what seemed to be an earlier one's doing.
                for at in (each for each in earlier if cuts.positions[each] not in cuts.pegs):
                    null = self._fit(cuts.without(at), moving=True)
                    if not self.data.design.candidate_positions(null.cuts.breaks):
                        null = self._fit(cuts.without(at))
                    again = self._next(null, cuts.parts[at], USUAL_LEVEL)
                    if again.p_value >= USUAL_LEVEL:
                        failed, tests[at] = True, _Tests({again.part: again}, USUAL_LEVEL)
            found = tuple(self._evidence(*each) for each in tests)
            criterion += float(np.log(max(each.p_value / each.level for each in found)))
            if progress:
                progress(len(found), max(most, len(found) + (not failed)))
            dating = _dating(fit) if fit else Dating(cuts.breaks, pegs=cuts.pegs)
            yield replace(dating, criterion=criterion, evidence=found)

    def of_kinds(self, kinds: Sequence[Kind]) -> Dating:
        """Breaks of these kinds, dated whether or not a test would support them. A check's refit
        leaves the last date for its final chain to settle."""
        cuts, mixed = self._no_cuts, len(set(kinds)) > 1
        for kind in kinds:
            fit, parts = self._fit(cuts, moving=True), PARTS["both" if mixed else kind]
            cuts = _added(fit.cuts, self._next(fit, parts, tuning.LEVEL, draws=100), parts)
        if kinds and (self.unit_effects or self.data.design.settings.chains > 1):
            cuts = self._fit(cuts, moving=True).cuts
        cuts = replace(cuts, parts=tuple(PARTS[each] for each in kinds))
        return replace(UNBROKEN, breaks=cuts.breaks, pegs=cuts.pegs)

    def at_dates(self, positions: Sequence[int], kinds: Sequence[Kind] | None) -> Dating:
        """Breaks at known dates, each with a test of its own date."""
        cuts = self._known(positions, kinds)
        found = tuple(self._of_known(cuts, which)[0] for which in range(len(positions)))
        if not kinds:  # With no part supported, the likelier one would be an accident of the seed.
            parts = (PARTS[each.kind] if each.supported else self._parts for each in found)
            cuts = replace(cuts, parts=tuple(parts))
        criterion = float(np.log(max(each.p_value for each in found) / USUAL_LEVEL))
        return Dating(cuts.breaks, criterion=criterion, evidence=found, known=True)

    def first_test(self, known: Sequence[int], draws: int) -> BreakTest:
        """The search's first test, or Bonferroni's of the known dates, with so many draws."""
        cuts = self._known(known, None)
        tests = [each for at in range(len(known)) for each in self._of_known(cuts, at, draws)[1]]
        tests = tests or [self._next(self._fit(cuts), self._parts, tuning.LEVEL, draws)]
        best = min(tests, key=lambda each: each.p_value)
        p_value = min(len(tests) * best.p_value, 1.0)
        return BreakTest(p_value, best.statistic, draws, best.block_length)

    @property
    def _parts(self) -> tuple[Part, ...]:
        return PARTS["both" if self.data.design.z.shape[1] else "spillover"]

    @property
    def _no_cuts(self) -> Cuts:
        return Cuts(self.data.design.n_periods)

    def _known(self, positions: Sequence[int], kinds: Sequence[Kind] | None) -> Cuts:
        parts = [PARTS[each] for each in kinds] if kinds else [self._parts] * len(positions)
        return replace(self._no_cuts, positions=tuple(positions), parts=tuple(parts))

    def _fit(self, cuts: Cuts, moving: bool = False) -> Fit:
        """A pilot chain's draws at these cuts. If `moving`, it draws their dates too."""
        membership = np.arange(self.data.design.n_units) * self.unit_effects
        moving = moving and bool(cuts.positions)
        chain, _ = warm_up.pilot(Layout(self.data, cuts, membership, moving=moving))
        warm_up.recentre(chain)
        draws = [*warm_up.settled(chain).draws, *warm_up.settled(replace(chain, sweeps=0)).draws]
        return Fit(chain.state, draws).at_likeliest_dates()

    def _next(
        self, fit: Fit, parts: Sequence[Part], level: float, draws: int | None = None
    ) -> Verdict:
        """The test of one more break, at any date."""
        if not (ranges := self.data.design.candidate_positions(fit.cuts.breaks)):
            raise no_room(self.data.design, len(fit.cuts.positions))
        edges = [edge for each in ranges for edge in peg_edges(fit, *each) if "spillover" in parts]
        if not edges:
            return break_test(fit, parts, ranges, level, draws)
        # The pegs' tests together get half of the level.
        verdict = break_test(fit, parts, ranges, level / 2, draws)
        p_values = [min(2 * len(edges) * p_value_of(fit, each), 1.0) for each in edges]
        if (p_value := min(p_values)) >= level:
            return replace(verdict, p_value=min(2 * verdict.p_value, p_value))
        receiver, position, loose = edges[p_values.index(p_value)]
        named = np.ones(len(verdict.receivers))
        for edge, each in zip(edges, p_values, strict=True):
            named[edge.receiver] = each if edge.position == position else named[edge.receiver]
        # If new links fit exactly again, the chains can date their break like any other.
        changed = self._fit(fit.cuts.added(position, ("spillover",)))
        of_peg = not fitted_exactly(changed, slice(loose[0], loose[-1] + 1), receiver)
        verdict = replace(verdict, p_value=p_value, borderline=False, of_peg=of_peg)
        return replace(verdict, part="spillover", position=position, receivers=named)

    def _with_its_parts(self, fit: Fit, which: int, tests: _Tests) -> tuple[Fit, _Tests]:
        """Decide which parts change at one break, and return that fit with its tests.

        A change in one part can pass for one in the other, or hide behind another break. So a part
        that stays is tested, and if both then change, each is tested with the other in place.
        """
        verdicts, level, parts = dict(tests.verdicts), tests.level, fit.cuts.parts[which]
        for other in set(self._parts) - set(parts):
            found = _at_cut(fit, which, other, tuning.PART_LEVEL)
            verdicts[other] = replace(found, p_value=found.p_value * level / tuning.PART_LEVEL)
            if found.p_value >= tuning.PART_LEVEL:
                return fit, _Tests(verdicts, level)
        for part in (each for each in parts if not verdicts[each].of_peg):
            rest = tuple(set(self._parts) - {part})
            null = self._fit(fit.cuts.with_parts(which, rest), moving=True)
            verdicts[part] = _at_cut(null, which, part, level)
            if verdicts[part].p_value >= level:
                return null, _Tests(verdicts, level)
        if parts != self._parts:
            fit = self._fit(fit.cuts.with_parts(which, self._parts), moving=True)
        return fit, _Tests(verdicts, level)

    def _of_known(
        self, cuts: Cuts, which: int, draws: int | None = None
    ) -> tuple[Evidence, list[Verdict]]:
        """Test each part of a known break with any other in place, by Bonferroni's rule if two."""
        parts, verdicts = cuts.parts[which], {}
        for part in parts:
            null = self._fit(cuts.with_parts(which, tuple(set(parts) - {part})))
            verdicts[part] = _at_cut(null, which, part, USUAL_LEVEL / len(parts), draws)
        return self._evidence(verdicts, USUAL_LEVEL, len(parts)), list(verdicts.values())

    def _evidence(self, verdicts: dict[Part, Verdict], level: float, tests: int = 1) -> Evidence:
        parts = [each for each in PARTS["both"] if each in verdicts]
        best = min(verdicts.values(), key=lambda each: each.p_value)
        p_values = {part: min(tests * verdicts[part].p_value, 1.0) for part in parts}
        changed = np.zeros(self.data.design.n_units, dtype=bool)
        if p_values.get("spillover", 1.0) < level:
            changed = verdicts["spillover"].receivers < USUAL_LEVEL
        receivers = tuple(np.sort(self.data.receivers[changed]).tolist())
        return Evidence(p_values, best.statistic, level, best.borderline, receivers)


def _added(cuts: Cuts, verdict: Verdict, parts: tuple[Part, ...]) -> Cuts:
    pegs = (*cuts.pegs, verdict.position) if verdict.of_peg else cuts.pegs
    return replace(cuts.added(verdict.position, parts), pegs=pegs)


def _at_cut(fit: Fit, which: int, part: Part, level: float, draws: int | None = None) -> Verdict:
    """The test of a part that does not change at this cut of the fit."""
    before, after = fit.cuts.spans()[which : which + 2]
    ranges = [(slice(before.start, after.stop), np.array([after.start]))]
    return break_test(fit, [part], ranges, level, draws)


def _dating(fit: Fit) -> Dating:
    searches = curves(fit.cuts, fit.mean("dates")[None], fit.last.layout.margin)
    return Dating(fit.cuts.breaks, searches, pegs=fit.cuts.pegs)
