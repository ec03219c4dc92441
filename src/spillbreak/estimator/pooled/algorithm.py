"""The method's stages. `model` is what `sampler` draws from, and `search` decides on breaks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

from spillbreak.arrays import Ints
from spillbreak.estimator.core.design import Design, shortest_regime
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
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.dates import filled_in
from spillbreak.estimator.pooled.groups import weighted_groups
from spillbreak.estimator.pooled.posterior import posterior
from spillbreak.estimator.pooled.search import UNBROKEN, Searcher
from spillbreak.panel.panel import Panel
from spillbreak.progress import Progress


@dataclass(frozen=True, eq=False)
class Pooled:
    """This method's `Estimator` for one panel. That protocol describes each stage."""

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
        found = Searcher(self.data, unit_effects).one_by_one(break_in, most, progress)
        return ([each] for each in found)

    def date(self, kinds: Sequence[Kind], unit_effects: bool) -> Dating:
        return Searcher(self.data, unit_effects).of_kinds(kinds)

    def at_dates(
        self, positions: Sequence[int], kinds: Sequence[Kind] | None, unit_effects: bool
    ) -> Sequence[Dating]:
        return [UNBROKEN, Searcher(self.data, unit_effects).at_dates(positions, kinds)]

    def traced(self, dating: Dating, unit_effects: bool) -> Dating:
        """The same dating, since the search skips no date."""
        return dating

    def break_test(
        self, known: Sequence[int], draws: int, unit_effects: bool, progress: Progress | None
    ) -> BreakTest:
        return Searcher(self.data, unit_effects).first_test(known, draws)

    def date_interval(self, dating: Dating, which: int, level: float, unit_effects: bool) -> Ints:
        """The positions in a break's interval. An unsupported break may have any date."""
        curve, tested = dating.searches[which], dating.evidence[which : which + 1]
        if curve.p_values is None or not all(each.supported for each in tested):
            cuts = Cuts.of(dating.breaks, self.design.n_periods)
            return cuts.room(which, shortest_regime(cuts.n_periods, self.design.settings.trim))
        return filled_in(curve.positions[curve.p_values > 1 - level], self.design.n_periods)

    def group(self, dating: Dating, most: int) -> Grouping:
        own = self.private_effects(dating, (self.panel.is_receiver.cumsum() - 1).clip(min=0))
        return weighted_groups(self.data, dating, replace(own, network=None), most)

    def private_effects(
        self, dating: Dating, membership: Ints, held: bool = True
    ) -> PrivateEffects:
        return posterior(self.data, dating, membership, bool(dating.breaks) and not held)

    def network(self, breaks: Breaks, effects: PrivateEffects) -> Network:
        """The links that `private_effects` has drawn already."""
        assert effects.network is not None
        return effects.network

    def thresholds(
        self, breaks: Breaks, effects: PrivateEffects, network: Network
    ) -> Sequence[Thresholds]:
        return network.thresholds
