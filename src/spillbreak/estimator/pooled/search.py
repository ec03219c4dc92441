"""Add one break at a time: the test decides on it and proposes its date, and a chain settles that.

The chains here are short pilots, whose seed is fixed. Nothing would be gained by letting a verdict
vary with theirs. The dates that are reported come from the chains of `posterior`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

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
from spillbreak.progress import Progress

UNBROKEN = Dating((), criterion=0.0)
USUAL_LEVEL = 0.05
"""The customary one. A date that the user gives is tested once, and its break stays in anyway."""


@dataclass(frozen=True, eq=False)
class Searcher:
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
        cuts, criterion, failed, fit = self._no_cuts, 0.0, 0.0, None
        found: list[Evidence] = []
        while self.data.design.candidate_positions(cuts.breaks):
            fit = fit or self._fit(cuts, moving=True)
            level = tuning.FURTHER_LEVEL if found else tuning.LEVEL
            verdict = self._next(fit, PARTS[kind] if kind else self._parts, level)
            cuts = fit.cuts.added(verdict.position, PARTS[kind] if kind else (verdict.part,))
            which, verdicts = cuts.positions.index(verdict.position), {verdict.part: verdict}
            # As in any fixed sequence of tests, none counts for more than one that failed before.
            p_value = max(failed, verdict.p_value)
            fit, failed = None, p_value * (p_value >= level)
            if not failed:
                fit = self._fit(cuts, moving=True)
                if not kind and len(self._parts) > 1:
                    fit, verdicts = self._with_its_parts(fit, which, verdict)
                cuts = fit.cuts
                # The new break may account for what seemed to be an earlier one's doing.
                for at in set(range(len(found) + 1)) - {which}:
                    again = self._next(
                        self._fit(cuts.without(at), True), cuts.parts[at], USUAL_LEVEL
                    )
                    if again.p_value >= USUAL_LEVEL:
                        p_value = failed = max(failed, again.p_value)
                        earlier = {again.part: again}
                        found[at - (at > which)] = self._evidence(earlier, USUAL_LEVEL)
            found.insert(
                which,
                self._evidence(verdicts, level if len(verdicts) == 1 else _strictest(verdict)),
            )
            criterion += float(np.log(p_value / level))
            if progress:
                progress(len(found), max(most, len(found) + (not failed)))
            dating = _dating(fit) if fit else Dating(cuts.breaks)
            yield replace(dating, criterion=criterion, evidence=tuple(found))

    def of_kinds(self, kinds: Sequence[Kind]) -> Dating:
        """Dates alone, with no test."""
        if not kinds:
            return UNBROKEN
        fit, parts = self._fit(self._no_cuts), PARTS[kinds[0] if len(set(kinds)) == 1 else "both"]
        for _ in kinds:
            position = self._next(fit, parts, tuning.LEVEL, draws=100).position
            fit = self._fit(fit.cuts.added(position, parts), moving=True)
        return _dating(fit, tuple(PARTS[each] for each in kinds))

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
        return break_test(fit, parts, ranges, level, draws)

    def _with_its_parts(
        self, fit: Fit, which: int, first: Verdict
    ) -> tuple[Fit, dict[Part, Verdict]]:
        """A change in one part can pass for one in the other. So the other is tested with the first
        in place, and if it changes, the first is tested again with the other in place."""
        (other,), level = set(self._parts) - {first.part}, _strictest(first)
        verdicts = {first.part: first, other: _at_cut(fit, which, other, level)}
        if verdicts[other].p_value >= level:
            return fit, verdicts
        fit = self._fit(fit.cuts.with_parts(which, (other,)), moving=True)
        verdicts[first.part] = _at_cut(fit, which, first.part, level)
        if verdicts[first.part].p_value < level:
            fit = self._fit(fit.cuts.with_parts(which, self._parts), moving=True)
        return fit, verdicts

    def _of_known(
        self, cuts: Cuts, which: int, draws: int | None = None
    ) -> tuple[Evidence, list[Verdict]]:
        """Each part is tested with any other in place, and Bonferroni's rule pays for two."""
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


def _strictest(verdict: Verdict) -> float:
    """Of the levels that it passes. Both parts of its break are held to that one."""
    return tuning.FURTHER_LEVEL if verdict.p_value < tuning.FURTHER_LEVEL else tuning.LEVEL


def _at_cut(fit: Fit, which: int, part: Part, level: float, draws: int | None = None) -> Verdict:
    """The test of a part that does not change at this cut of the fit."""
    before, after = fit.cuts.spans()[which : which + 2]
    ranges = [(slice(before.start, after.stop), np.array([after.start]))]
    return break_test(fit, [part], ranges, level, draws)


def _dating(fit: Fit, parts: tuple[tuple[Part, ...], ...] | None = None) -> Dating:
    cuts = replace(fit.cuts, parts=parts or fit.cuts.parts)
    searches = curves(cuts, fit.mean("dates")[None], fit.last.layout.margin)
    return Dating(cuts.breaks, searches, criterion=0.0)
