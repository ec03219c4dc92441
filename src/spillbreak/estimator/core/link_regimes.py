"""A fit's distinct networks, and how many links each has."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from spillbreak.arrays import Flags, Floats
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.values import regimes
from spillbreak.text import label


@dataclass(frozen=True, eq=False)
class LinkRegime:
    """A span of periods with one network. `number` is that of its first regime of any kind."""

    number: int
    span: slice
    label: str
    effect: Floats
    """Receivers × sources × covariates."""
    whole: Floats
    """Its part of `Estimates.whole_network`, which is what predicts y."""

    @property
    def linked(self) -> Flags:
        """Receivers × sources: whether any x joins the two. A unit's own effect is no link."""
        return self.effect.any(axis=-1) & ~np.eye(len(self.effect), dtype=bool)

    @property
    def n_links(self) -> int:
        return int(self.linked.sum())


def spillover_regimes(estimates: Estimates) -> list[LinkRegime]:
    """One entry for each network, passing over breaks in the private effect alone."""
    breaks, periods = estimates.dating.breaks, estimates.panel.periods
    starts = [span.start for span in regimes(breaks, len(periods))]
    return [
        LinkRegime(
            number=starts.index(span.start),
            span=span,
            label=f"{label(periods[span.start])} to {label(periods[span.stop - 1])}",
            effect=estimates.network.effect[starts.index(span.start)],
            whole=estimates.whole_network[starts.index(span.start)],
        )
        for span in regimes(breaks, len(periods), of="spillover")
    ]


def leading_covariate(estimates: Estimates) -> int:
    """The index of the first x that links two units, or 0 if none does."""
    between = estimates.network.effect[:, estimates.panel.pairs_between]
    return int(between.any(axis=(0, 1)).argmax())


def fall_in_density(before: int, after: int) -> float:
    """The share of the links that is lost: negative for a rise, and NaN if there were none.

    >>> fall_in_density(40, 10)
    0.75
    """
    return 1 - after / before if before else np.nan


def falls_in_density(estimates: Estimates) -> list[float]:
    """The fall at each break in the spillovers."""
    counts = [regime.n_links for regime in spillover_regimes(estimates)]
    return [fall_in_density(*pair) for pair in pairwise(counts)]


def has_links(estimates: Estimates) -> bool:
    return any(regime.n_links for regime in spillover_regimes(estimates))
