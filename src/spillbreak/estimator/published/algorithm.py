"""The paper's Algorithm 1, with its information criterion and its groups."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from spillbreak.arrays import Ints
from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.segmentation import by_unit, segment
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.core.values import (
    Breaks,
    BreakTest,
    Dating,
    Grouping,
    Kind,
    Network,
    PrivateEffects,
    Search,
    Thresholds,
    regimes,
    regimes_within,
)
from spillbreak.estimator.published.criterion import criterion
from spillbreak.estimator.published.cross_fit import Residuals, outcome_and_z
from spillbreak.estimator.published.date_interval import inverted_test
from spillbreak.estimator.published.dating import candidates_at, candidates_by_count, date_breaks
from spillbreak.estimator.published.double_lasso import deal_folds
from spillbreak.estimator.published.drift import drift_test
from spillbreak.estimator.published.noise import design_with_noise, design_without_noise
from spillbreak.estimator.published.post_lasso import post_lasso, selections
from spillbreak.estimator.published.search import lasso_search
from spillbreak.estimator.published.thresholds import lasso_thresholds
from spillbreak.panel.panel import Panel
from spillbreak.progress import Progress


@dataclass(frozen=True, eq=False)
class Published:
    """The paper's method, prepared for one panel. `Estimator` says what each function returns.

    Steps 1 and 2, which date the breaks, are in `dating.py`. Steps 3 to 7 are below.
    """

    panel: Panel
    design: Design
    """Its noise is not measured yet. Whatever needs that takes `with_noise`."""

    @classmethod
    def of(cls, panel: Panel, settings: Settings) -> Self:
        return cls(panel, design_without_noise(panel, settings))

    @cached_property
    def with_noise(self) -> Design:
        """The design with its noise, from pilot fits that take longer than steps 3 to 7 do."""
        return design_with_noise(self.design)

    @property
    def _selecting(self) -> Design:
        """The design of steps 3 to 7. With standardised selection, only time effects need noise."""
        settings = self.design.settings
        needs_noise = settings.time_effects or not settings.standardised
        return self.with_noise if needs_noise else self.design

    def private_effects(
        self, dating: Dating, membership: Ints, held: bool = True
    ) -> PrivateEffects:
        if self.panel.z.shape[2]:
            return self._solved(self._partialled(dating.breaks, bool(membership.any())), membership)
        spans = tuple(regimes(dating.breaks, self.panel.n_periods, of="private"))
        nothing = np.empty((len(spans), membership.max() + 1, 0))
        return PrivateEffects(nothing, nothing, nothing, spans, membership)

    def _partialled(self, breaks: Breaks, grouped: bool) -> list[Residuals]:
        """y and z net of x, for each span of periods that has a private effect of its own."""
        series, found = outcome_and_z(self._selecting, breaks, grouped), []
        for span in regimes(breaks, self.design.n_periods, of="private"):
            inside = regimes_within(span, breaks)
            # Step 3: divide each regime's periods into a main and an auxiliary sample.
            folds = deal_folds(inside, self.design.settings)
            # Step 4: take x out of y and z in each sample, by a double Lasso on the other.
            found.append(Residuals.of(self.design, series, span, inside, folds))
        return found

    def _solved(self, partialled: list[Residuals], membership: Ints) -> PrivateEffects:
        """Each group's private effect in each span, from what x leaves of y and z."""
        # Step 5: the private effect in each sample. Step 6: their mean.
        means = [each.fold_estimates(membership).mean(axis=0) for each in partialled]
        pairs = [
            each.with_std_error(mean, membership)
            for each, mean in zip(partialled, means, strict=True)
        ]
        estimate, std_error = np.stack(pairs, axis=1)
        spans = tuple(each.span for each in partialled)
        return PrivateEffects(
            estimate, std_error, np.full(estimate.shape, np.inf), spans, membership
        )

    def network(self, breaks: Breaks, effects: PrivateEffects) -> Network:
        # Step 7: the post-Lasso of y, less the private effect, on x.
        fit = post_lasso(self._selecting, breaks, effects.contribution(self.panel.z))
        return Network(self.design.by_regime(fit.coef, breaks), converged=fit.converged)

    def thresholds(
        self, breaks: Breaks, effects: PrivateEffects, network: Network
    ) -> Sequence[Thresholds]:
        problems = selections(self._selecting, breaks, effects.contribution(self.panel.z))
        found = np.hstack([lasso_thresholds(*each, self.design.settings) for each in problems])
        return [Thresholds(*(self.design.by_regime(each, breaks) for each in found))]

    def group(self, dating: Dating, most: int) -> Grouping:
        """Segment the units' own effects, and score each number of groups by steps 5 to 7."""
        z, partialled = self.panel.z, self._partialled(dating.breaks, grouped=True)
        own = self._solved(partialled, np.arange(self.panel.n_units))
        # The effects are put in units of y, so that the scale of a z does not decide its weight.
        memberships = segment(by_unit(own.estimate * np.sqrt(z.var(axis=0).mean(axis=0))), most)
        criteria = []
        for count, membership in enumerate(memberships, start=1):
            private_part = self._solved(partialled, membership).contribution(z)
            fit = post_lasso(self._selecting, dating.breaks, private_part)
            n_links = int(np.count_nonzero(fit.coef))
            criteria.append(
                criterion(self.with_noise, dating.breaks, 2 * fit.objective, n_links, count)
            )
        return Grouping(dating, own, tuple(memberships), tuple(criteria))

    def search(
        self, break_in: Kind | None, unit_effects: bool, most: int, progress: Progress | None
    ) -> Iterator[Sequence[Dating]]:
        return candidates_by_count(self.with_noise, unit_effects, most, progress)

    def date(self, kinds: Sequence[Kind], unit_effects: bool) -> Dating:
        return date_breaks(self.with_noise, kinds, unit_effects)

    def at_dates(
        self, positions: Sequence[int], kinds: Sequence[Kind] | None, unit_effects: bool
    ) -> Sequence[Dating]:
        return candidates_at(self.with_noise, positions, kinds, unit_effects)

    def traced(self, dating: Dating, unit_effects: bool) -> Dating:
        def whole(search: Search) -> Search:
            if search.objective is None or not np.isnan(search.objective).any():
                return search
            design = self.with_noise
            found = lasso_search(design, search.given, search.kind, unit_effects, trace=True)
            return replace(search, objective=found.objective)

        return replace(dating, searches=tuple(map(whole, dating.searches)))

    def break_test(
        self, known: Sequence[int], draws: int, unit_effects: bool, progress: Progress | None
    ) -> BreakTest:
        return drift_test(self.with_noise, draws, unit_effects, progress, known)

    def date_interval(self, dating: Dating, which: int, level: float, unit_effects: bool) -> Ints:
        return inverted_test(self.with_noise, dating.breaks, which, level, unit_effects)
