"""What another method keeps of the paper's network, and what it would keep were that true."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats
from spillbreak.checks.power import Power
from spillbreak.checks.refits import Unavailable
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.pipeline import estimate, prepare
from spillbreak.text import label

KEPT = 0.5
"""The probability above which a link is kept."""


@dataclass(frozen=True, eq=False)
class Remains:
    links: int
    """Of the paper's method, over all its regimes."""
    kept: int
    named: pd.DataFrame
    """One row a named `source` and `receiver` that the panel has: the link's probability before
    the paper's break, as `printed` and `exchanged`."""

    @property
    def named_kept(self) -> int:
        """In either direction."""
        return int((self.named[["printed", "exchanged"]] > KEPT).any(axis=1).sum())


@dataclass(frozen=True, eq=False)
class SecondOpinion:
    left: Remains
    without_shocks: Remains | None
    """By the same method with no factor and no time effect, if it had any."""
    power: Power | Unavailable
    """With the network of the paper's method planted."""


def second_opinion(
    paper: Estimates,
    other: Estimates,
    model: Model,
    named: Sequence[tuple[str, str]],
    planted: Power | Unavailable,
) -> SecondOpinion:
    """`model` is what `other` was asked for, and `planted` is its power on the paper's network."""
    plain, without = other.settings.model_copy(update={"factors": 0, "time_effects": False}), None
    if plain != other.settings:
        without = remains(paper, estimate(prepare(other.panel, plain), model), named)
    return SecondOpinion(remains(paper, other, named), without, planted)


def remains(paper: Estimates, other: Estimates, named: Sequence[tuple[str, str]]) -> Remains:
    """Both fits are of the same panel, and `other` has link probabilities."""
    networks = spillover_regimes(paper)
    chances = [_probability(other, each.span) for each in networks]
    kept = sum((p[each.linked] > KEPT).sum() for p, each in zip(chances, networks, strict=True))
    at, before = {label(unit): index for index, unit in enumerate(paper.panel.units)}, chances[0]
    rows = [
        (source, receiver, before[at[receiver], at[source]], before[at[source], at[receiver]])
        for source, receiver in named
        if source in at and receiver in at
    ]
    table = pd.DataFrame(rows, columns=["source", "receiver", "printed", "exchanged"])
    return Remains(sum(each.n_links for each in networks), int(kept), table)


def _probability(fit: Estimates, span: slice) -> Floats:
    """The highest in any regime that overlaps `span`, so that another date costs no link."""
    assert fit.network.probability is not None
    overlapping = [
        each.number
        for each in spillover_regimes(fit)
        if each.span.start < span.stop and span.start < each.span.stop
    ]
    return np.max(fit.network.probability[overlapping], axis=(0, 3))
