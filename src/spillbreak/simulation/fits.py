"""The fit of one drawn panel, beside the panel's truth. This is what a measure scores."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.checks.cautions import cautions_by_topic
from spillbreak.checks.date_interval import date_interval
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.core.values import Breaks, Network, PrivateEffects, Uncertainty, regimes
from spillbreak.estimator.pipeline import estimate, prepare
from spillbreak.simulation.draw import Truth
from spillbreak.simulation.planting import PlantedPanel
from spillbreak.text import label

LEVEL = 0.95
"""The level of every interval that is scored."""
REGIME_NAMES = {1: ("",), 2: ("before", "after"), 3: ("before", "between", "after")}
"""By the number of regimes."""
REGIMES = "", "after", "before", "between"

Statistic = Callable[[Floats, Flags], Floats | Flags]
"""A function of the private effects' errors, and of whether their intervals cover the truth."""


@dataclass(frozen=True, eq=False)
class _Fit:
    estimates: Estimates

    @property
    def network(self) -> Network:
        return self.estimates.network

    @property
    def breaks(self) -> Breaks:
        return self.estimates.dating.breaks


@dataclass(frozen=True, eq=False)
class DesignFit(_Fit):
    """A fit of a design's panel, with the true kinds of break and number of groups imposed."""

    truth: Truth
    with_test: bool = False
    """Whether the break test, which is slow, is scored."""
    with_intervals: bool = False
    """The same for the dates' intervals."""

    @property
    def pairs(self) -> Flags:
        """The pairs that are scored, which are those off the diagonal."""
        return ~np.eye(self.truth.links.shape[1], dtype=bool)

    @property
    def converged(self) -> bool:
        return self.estimates.converged

    @cached_property
    def date_intervals(self) -> list[tuple[int, Ints]]:
        """Each true date that is scored, with the dates in its interval."""
        scored = enumerate(self.truth.breaks if self.with_intervals else ())
        return [(each.position, date_interval(self.estimates, LEVEL, at)) for at, each in scored]

    def over_effects(self, statistic: Statistic) -> dict[str, float]:
        """The mean over the groups, by regime. Groups are matched by the order of their effects."""
        effects, means = self.estimates.private_effects, {}
        starts = [span.start for span in regimes(self.breaks, effects.spans[-1].stop)]
        for regime, name in enumerate(REGIME_NAMES[len(starts)]):
            span = next(i for i, each in enumerate(effects.spans) if starts[regime] < each.stop)
            at = span, np.argsort(effects.estimate[span, :, 0]), 0
            values = statistic(*_errors(effects, at, self.truth.private_effects[regime]))
            means[name] = float(np.mean(values))
        return means


@dataclass(frozen=True, eq=False)
class CaseFit(_Fit):
    """A fit of a case's panel, which may have any number of breaks."""

    draw: PlantedPanel
    _twins: dict[str, "CaseFit"] = field(default_factory=dict)

    def twin(self, name: str) -> "CaseFit":
        """The fit of one of the draw's twins, with no break. It is made once."""
        if name not in self._twins:
            twin = replace(self.draw, panel=self.draw.twins[name])
            self._twins[name] = fit_case(twin, self.estimates.settings)
        return self._twins[name]

    def scored(self, values: Floats) -> Floats:
        """The counted pairs in the first and last of regimes × receivers × sources (× one x)."""
        return values[[0, -1]][:, self.draw.counted].reshape(2, -1)

    @property
    def linked(self) -> Flags:
        """Which of the `scored` pairs have a true link."""
        return self.scored(self.draw.links) != 0

    @property
    def changed(self) -> Flags:
        """Which of the counted pairs truly change."""
        return np.not_equal(*self.scored(self.draw.links))

    def covers(self, bounds: Uncertainty) -> Flags:
        """Which of the `scored` pairs have their true effect, perhaps 0, within their bounds."""
        low, true, high = map(self.scored, (bounds.low, self.draw.links, bounds.high))
        return (low <= true) & (true <= high)

    @property
    def converged(self) -> bool:
        return self.network.converged

    @cached_property
    def cautions(self) -> dict[str, str] | None:
        """The warnings by topic. They are counted only for a method that gives probabilities."""
        return None if self.network.probability is None else cautions_by_topic(self.estimates)

    @cached_property
    def date_intervals(self) -> list[tuple[int, Ints]]:
        """A planted date with the dates in its interval, if a search found exactly one break."""
        draw = self.draw
        if draw.date is None or draw.tested_date or not draw.planted or len(self.breaks) != 1:
            return []
        return [(draw.date, date_interval(self.estimates, LEVEL, 0))]

    def over_effects(self, statistic: Statistic) -> float | None:
        """The mean over the periods, since a false break can split the one private effect."""
        if self.draw.private_effect is None:
            return None
        effects = self.estimates.private_effects
        values = statistic(*_errors(effects, np.s_[:, 0, 0], self.draw.private_effect))
        return float(np.average(values, weights=[span.stop - span.start for span in effects.spans]))


def fit_case(
    draw: PlantedPanel, settings: Settings, date: int | None = None, search: bool = False
) -> CaseFit:
    """Fit with a break after `date` periods, or else with those of a `search`, or with none."""
    model = Model() if search else Model(breaks=0)
    if date:
        model = Model(break_dates=(label(draw.panel.periods[date - 1]),))
    return CaseFit(estimate(prepare(draw.panel, settings), model), draw)


def _errors(effects: PrivateEffects, at: tuple, true: Floats | float) -> tuple[Floats, Flags]:
    error = effects.estimate[at] - true
    margin = stdtrit(effects.degrees_of_freedom[at], (1 + LEVEL) / 2) * effects.std_error[at]
    return error, np.abs(error) <= margin
