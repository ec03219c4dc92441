"""The frozen values that the stages hand to each other."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from spillbreak.arrays import Floats, Ints

Kind = Literal["spillover", "private", "both"]
Part = Literal["spillover", "private"]
KINDS: tuple[Kind, ...] = ("spillover", "private", "both")


@dataclass(frozen=True, order=True)
class Break:
    """A change after the first `position` periods (the paper's b), and what changes."""

    position: int
    kind: Kind


Breaks = tuple[Break, ...]
"""In time order. Regime r lies between break r − 1 and break r, whatever their kinds."""


def regimes(breaks: Breaks, n_periods: int, of: Kind = "both") -> list[slice]:
    """The spans of periods over which the spillovers, the private effect or both are constant.

    >>> regimes((Break(4, "private"), Break(7, "both")), 10, of="spillover")
    [slice(0, 7, None), slice(7, 10, None)]
    """
    cuts = [each.position for each in breaks if of == "both" or each.kind in (of, "both")]
    return [slice(start, stop) for start, stop in pairwise([0, *cuts, n_periods])]


def regimes_within(span: slice, breaks: Breaks) -> list[slice]:
    """The regimes that make up a span of periods, counted from its start.

    >>> regimes_within(slice(4, 10), (Break(4, "private"), Break(7, "spillover")))
    [slice(0, 3, None), slice(3, 6, None)]
    """
    cuts = [each.position - span.start for each in breaks if span.start < each.position < span.stop]
    return [slice(start, stop) for start, stop in pairwise([0, *cuts, span.stop - span.start])]


@dataclass(frozen=True, eq=False)
class Search:
    """One break's search over its candidate `positions`. Lower is better on both curves.

    A curve is NaN where it was not evaluated.
    """

    kind: Kind
    positions: Ints
    objective: Floats | None
    """The penalised objective of the paper's step 1, if the method has that step."""
    refined: Floats
    """The objective whose minimum is the reported date."""
    given: Breaks = ()
    """The breaks that were already in place."""
    p_values: Floats | None = None
    """The p-value of each position, if the search tests them."""


@dataclass(frozen=True)
class BreakTest:
    """The outcome of a test of no break, from `draws` shuffles of blocks of periods.

    A small `p_value` is evidence of a break. `statistic` is in standard deviations.
    """

    p_value: float
    statistic: float
    draws: int
    block_length: int


@dataclass(frozen=True)
class Evidence:
    """A method's test of one break, with the others in place."""

    p_values: Mapping[Part, float]
    """The p-value of a change in each part that was allowed to change."""
    statistic: float
    level: float
    """The significance level: a p-value below it supports a change."""
    borderline: bool = False
    """Whether the p-value is within its Monte Carlo error of the level."""
    receivers: tuple[int, ...] = ()
    """The places in the panel of the receivers whose own links are shown to change."""

    @property
    def p_value(self) -> float:
        return min(self.p_values.values())

    @property
    def supported(self) -> bool:
        return self.p_value < self.level

    @property
    def kind(self) -> Kind:
        """What changes: every part that is supported, or else the likelier one."""
        if len(self.p_values) > 1 and max(self.p_values.values()) < self.level:
            return "both"
        return min(self.p_values, key=self.p_values.__getitem__)


@dataclass(frozen=True, eq=False)
class Dating:
    """Dated breaks, the search behind each in the same order, and the model's criterion."""

    breaks: Breaks
    searches: tuple[Search, ...] = ()
    criterion: float = np.nan
    n_links: int = 0
    converged: bool = True
    evidence: tuple[Evidence, ...] = ()
    """The test of each break, if the method tested them."""
    known: bool = False
    """Whether the user gave the dates. Then there are no searches, and the tests are at them."""
    pegs: tuple[int, ...] = ()
    """The positions of the breaks that the start or the end of a peg has dated."""

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return tuple(each.kind for each in self.breaks)


@dataclass(frozen=True, eq=False)
class PrivateEffects:
    """The effect of z (the paper's δ). Arrays are spans × groups × covariates.

    `spans` are the periods over which the effect is constant, and `membership` is each unit's
    group, counted from 0.
    """

    estimate: Floats
    std_error: Floats
    degrees_of_freedom: Floats
    """Those of the t distribution behind p-values and intervals, and infinite for the normal."""
    spans: tuple[slice, ...]
    membership: Ints
    network: "Network | None" = None
    """The links, if the method found them along with the effects."""
    labels: tuple[Hashable, ...] = ()
    """The user's name for each group, if the groups were given."""
    dates: Dating | None = None
    """The breaks, if the method drew their dates along with the effects."""

    def contribution(self, z: Floats) -> Floats:
        """What z (periods × units × covariates) adds to y. An unidentified effect adds nothing."""
        by_unit = np.nan_to_num(self.estimate)[:, self.membership]
        return np.concatenate(
            [
                (z[span] * effect).sum(axis=2)
                for span, effect in zip(self.spans, by_unit, strict=True)
            ]
        )


@dataclass(frozen=True, eq=False)
class Errors:
    """What a method that models the errors made of them. Arrays are periods × units.

    Where y is missing, the residual is NaN and the cell's weight is 0.
    """

    n_factors: int
    """The number of latent factors. Time effects are not counted."""
    common: Floats
    """What the factors and any time effects add to y."""
    residuals: Floats
    """What the reported links and private effects, the means and `common` leave of y."""
    period_weights: Floats
    """One for each period: its precision, against that of the median period."""
    cell_weights: Floats
    """Each cell's precision, as a share of what it would be if the cell were no outlier."""
    most_factors: int | None = None
    """The most factors that the method could have chosen. None if the user gave their number."""
    seasons: Floats | None = None
    """Seasons × units: what each adds to y. A period's season is its `Panel.clock`, wrapped."""


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Standard errors and 95% intervals, in the shape of their estimates."""

    std_error: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Thresholds:
    """A hurdle that one more link, of size s, clears with the chance Φ((s − size) / std_error).

    Both have the shape of a network, and the size is infinite if none would do.
    """

    size: Floats
    std_error: Floats


@dataclass(frozen=True, eq=False)
class PriorWeights:
    """What one unit of each pair covariate adds to the log odds of a link."""

    estimate: Floats
    uncertainty: Uncertainty


@dataclass(frozen=True, eq=False)
class ChannelEffects:
    """The parts of the network that all receivers share. Arrays are regimes × covariates × terms.

    The `terms` are "own", the mean effect of a unit's own x, then the panel's channels, and then
    "shared", the response to what all sources have in common. One that the data say nothing of
    is NaN, as "own" is where no unit is both a source and a receiver.
    """

    terms: tuple[str, ...]
    estimate: Floats
    uncertainty: Uncertainty
    p_value: Floats


@dataclass(frozen=True, eq=False)
class KeptDraws:
    """A sample of the coefficients' posterior, from which any function of them gets its interval.

    Both arrays start with draws × regimes × receivers, and hold all units. Many weak links are
    shrunk by the prior, or pass for a common shock. So every second draw counts the response to
    what the sources share as links, and has its sums of links freed of the prior.
    """

    links: NDArray[np.float32]
    """Then sources × covariates."""
    private: Floats
    """Then the z. An effect that is not identified is 0."""


@dataclass(frozen=True, eq=False)
class Network:
    """The links (the paper's γ). Arrays are regimes × receivers × sources × covariates.

    Both of those axes hold all units, with zeros outside `Panel.pairs`. Regimes that differ only
    in the private effect repeat the same links.
    """

    effect: Floats
    """The size of each link, and zero where there is none."""
    probability: Floats | None = None
    converged: bool = True
    errors: Errors | None = None
    uncertainty: Uncertainty | None = None
    """The links' standard errors and intervals, which allow for the chance of no link."""
    changed: Floats | None = None
    """The probability that a link appeared, went or changed its size. Its first axis is breaks."""
    prior_weights: PriorWeights | None = None
    """The estimated weights of the covariates in the panel's `link_prior`, if it has any."""
    thresholds: tuple[Thresholds, ...] = ()
    """The hurdles for one more link, if the method found them along with the links."""
    mean: Floats | None = None
    """The posterior mean with nothing set to zero, so with the channels and the faint links."""
    score: Floats | None = None
    """Each link's signed z statistic, given the other links."""
    channels: ChannelEffects | None = None
    disputed: tuple[str, ...] = ()
    """In words and worst first, what a sampler's chains disagree on, if it has not `converged`."""
    draws: KeptDraws | None = None


@dataclass(frozen=True, eq=False)
class Grouping:
    """Units grouped by their private effect, for 1, 2, ... groups in that order."""

    dating: Dating
    """The breaks, dated with a private effect for each unit."""
    unit_effects: PrivateEffects
    memberships: tuple[Ints, ...]
    criteria: tuple[float, ...]

    @property
    def best_count(self) -> int:
        return 1 + self.criteria.index(min(self.criteria))
