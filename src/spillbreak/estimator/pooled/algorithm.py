"""Dates by a Lasso search on standardised units, then links and effects from one Gibbs chain."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.core.dating import UNBROKEN, scored, with_break
from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.penalty import lasso_at
from spillbreak.estimator.core.search import Scanner, lasso_search, refine
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.core.values import (
    Break,
    Breaks,
    Dating,
    Grouping,
    Kind,
    Network,
    PrivateEffects,
    regimes,
)
from spillbreak.estimator.pooled.confirmation import confirmed
from spillbreak.estimator.pooled.criterion import criterion, third_network_charge
from spillbreak.estimator.pooled.drift_check import with_drift_test
from spillbreak.estimator.pooled.groups import weighted_groups
from spillbreak.estimator.pooled.noise import design_with_noise
from spillbreak.estimator.pooled.posterior import Posterior, posterior
from spillbreak.estimator.pooled.scans import scan_for
from spillbreak.panel.panel import Panel


@dataclass(frozen=True, eq=False)
class Pooled:
    panel: Panel
    design: Design
    scan: Scanner

    @classmethod
    def of(cls, panel: Panel, settings: Settings) -> Self:
        design = design_with_noise(panel, settings)
        return cls(panel, design, scan_for(design))

    def no_break(self, unit_effects: bool) -> Dating:
        lasso = lasso_at(self.design, (), unit_effects)
        return scored(self.design, UNBROKEN, lasso, unit_effects, criterion)

    def add_break(self, earlier: Dating, kind: Kind, unit_effects: bool) -> Dating:
        dating = self._dated(earlier, kind, unit_effects)
        lenient = dating.criterion - third_network_charge(self.design, dating.breaks)
        if earlier.breaks and lenient < earlier.criterion:
            return self._redated(dating, earlier.breaks[0], unit_effects)
        return dating

    def objective(self, taken: Breaks, kind: Kind, unit_effects: bool) -> Floats:
        return lasso_search(self.design, taken, kind, unit_effects, True, self.scan).objective

    def review(self, candidates: Sequence[Dating], unit_effects: bool) -> Sequence[Dating]:
        candidates = confirmed(self.design, candidates, unit_effects)
        return with_drift_test(self.design, candidates, unit_effects)

    def group(self, dating: Dating, most: int) -> Grouping:
        own = self.private_effects(dating.breaks, np.arange(self.panel.n_units))
        return weighted_groups(self.design, dating, replace(own, network=None), most)

    def private_effects(self, breaks: Breaks, membership: Ints) -> PrivateEffects:
        found = posterior(self.design, breaks, membership)
        spans = tuple(regimes(breaks, self.panel.n_periods, of="private"))
        estimate, std_error, free = (
            values.reshape(len(values), len(spans), -1).transpose(1, 0, 2).copy()
            for values in (found.effects, found.std_error, found.degrees_of_freedom)
        )
        network = self._links(found, breaks)
        return PrivateEffects(estimate, std_error, free, spans, membership, network)

    def network(self, breaks: Breaks, effects: PrivateEffects) -> Network:
        """The chain has run already, unless there is no z."""
        if effects.network is not None:
            return effects.network
        return self._links(posterior(self.design, breaks, effects.membership), breaks)

    def _links(self, found: Posterior, breaks: Breaks) -> Network:
        links = np.where(found.probability > 0.5, found.links, 0.0)
        links = links.clip(min=0) if self.design.settings.nonnegative else links
        by_regime = self.design.by_regime
        return Network(by_regime(links, breaks), by_regime(found.probability, breaks))

    def _dated(self, earlier: Dating, kind: Kind, unit_effects: bool) -> Dating:
        design = self.design
        first = lasso_search(design, earlier.breaks, kind, unit_effects, scan=self.scan)
        dating = with_break(earlier, first, refine(design, earlier.breaks, first, unit_effects))
        selecting = dating.breaks
        if design.z.shape[1]:
            # Models that differ only in the private effect then share their links, and their
            # criteria differ by a likelihood ratio, not by the luck of two selections.
            selecting = tuple(
                replace(each, kind="both") if each.kind == "spillover" else each
                for each in selecting
            )
        lasso = lasso_at(design, selecting, unit_effects, start=first.solution)
        return scored(design, dating, lasso, unit_effects, criterion)

    def _redated(self, dating: Dating, stale: Break, unit_effects: bool) -> Dating:
        """Date each of two breaks given the other, in turn, for as long as the criterion falls."""
        while True:
            kept = 1 - dating.breaks.index(stale)
            given = replace(
                dating, breaks=(dating.breaks[kept],), searches=(dating.searches[kept],)
            )
            again = self._dated(given, stale.kind, unit_effects)
            if again.breaks == dating.breaks or again.criterion >= dating.criterion:
                return dating
            dating, stale = again, given.breaks[0]
