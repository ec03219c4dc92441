"""The method's stages. `model` is what `sampler` draws from, and `search` decides on breaks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from spillbreak.arrays import Ints
from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.core.values import (
    Breaks,
    BreakTest,
    Dating,
    Grouping,
    Kind,
    Network,
    PrivateEffects,
    Thresholds,
)
from spillbreak.estimator.pooled import search
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.groups import weighted_groups
from spillbreak.estimator.pooled.posterior import posterior
from spillbreak.panel.panel import Panel
from spillbreak.progress import Progress


@dataclass(frozen=True, eq=False)
class Pooled:
    panel: Panel
    data: Data

    @classmethod
    def of(cls, panel: Panel, settings: Settings) -> Self:
        return cls(panel, Data.of(panel, settings))

    @property
    def design(self) -> Design:
        return self.data.design

    def search(
        self, break_in: Kind | None, unit_effects: bool, most: int, progress: Progress | None
    ) -> Iterator[Sequence[Dating]]:
        found = search.one_by_one(self.data, break_in, unit_effects, most, progress)
        return ([each] for each in found)

    def date(self, kinds: Sequence[Kind], unit_effects: bool) -> Dating:
        return search.of_kinds(self.data, kinds, unit_effects)

    def at_dates(
        self, positions: Sequence[int], kinds: Sequence[Kind] | None, unit_effects: bool
    ) -> Sequence[Dating]:
        return [search.UNBROKEN, search.at_dates(self.data, positions, kinds, unit_effects)]

    def traced(self, dating: Dating, unit_effects: bool) -> Dating:
        """The search skips no date."""
        return dating

    def break_test(
        self, known: Sequence[int], draws: int, unit_effects: bool, progress: Progress | None
    ) -> BreakTest:
        return search.first_test(self.data, known, draws, unit_effects)

    def date_interval(self, dating: Dating, which: int, level: float, unit_effects: bool) -> Ints:
        """A break that the test does not support may have any date."""
        evidence = dating.evidence or search.evidence_at(self.data, dating.breaks, unit_effects)
        curve = dating.searches[which]
        if curve.p_values is None or not evidence[which].supported:
            return curve.positions
        passed = curve.positions[curve.p_values > 1 - level]
        return np.arange(passed[0], passed[-1] + 1)

    def group(self, dating: Dating, most: int) -> Grouping:
        own = self.private_effects(dating.breaks, (self.panel.is_receiver.cumsum() - 1).clip(min=0))
        return weighted_groups(self.data, dating, replace(own, network=None), most)

    def private_effects(self, breaks: Breaks, membership: Ints) -> PrivateEffects:
        return posterior(self.data, breaks, membership)

    def network(self, breaks: Breaks, effects: PrivateEffects) -> Network:
        """The chain has run already, unless there is no z."""
        found = effects.network or posterior(self.data, breaks, effects.membership).network
        assert found is not None
        return found

    def thresholds(
        self, breaks: Breaks, effects: PrivateEffects, network: Network
    ) -> Sequence[Thresholds]:
        return network.thresholds
