"""The prior on which links exist, and its Gibbs updates.

How often a source sends links is learnt for each source, around a density for each regime and
covariate. At a break a pair keeps its state, linked or not, with a chance that is learnt too, and
is otherwise drawn afresh. A unit's link to itself has a density of its own.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator
from scipy.special import expit, gammaln

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.estimator.core.design import Design
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.draws import pick, pick_or_first


@dataclass(frozen=True, eq=False)
class Layout:
    """Where each of the receivers × columns entries belongs."""

    own: Flags
    usable: Flags  # of each column
    covariate: Ints  # of each column
    block: Ints  # of each column: one number for each regime and covariate
    n_sources: int  # the columns of one regime

    @classmethod
    def of(cls, x: Floats, design: Design) -> Self:
        """`x` holds the design's sources once for each network."""
        n_units, n_sources = design.n_units, design.x.shape[1]
        shape = x.shape[1] // n_sources, n_units, n_sources // n_units
        regime, unit, covariate = np.indices(shape).reshape(3, -1)
        own = unit == np.arange(n_units)[:, None]
        return cls(
            own, np.abs(x).max(axis=0) > 0, covariate, regime * shape[2] + covariate, n_sources
        )


class LinkDensity:
    """`fresh` is the log odds of a link in a pair that is drawn afresh. `keeping` is the chance
    that it is not, for each column after the first regime.
    """

    def __init__(self, layout: Layout) -> None:
        n_units, self.layout = len(layout.own), layout
        self.fresh = np.full(layout.own.shape, -1.5)
        self.early, self.late = slice(0, -layout.n_sources), slice(layout.n_sources, None)
        self.keeping = np.zeros_like(layout.usable[self.late], dtype=float)

        densities = expit(np.linspace(-np.log(4 * n_units**2), 2.5, 48))
        self.hits = np.outer(tuning.CONCENTRATIONS, densities).ravel()
        self.misses = np.outer(tuning.CONCENTRATIONS, 1 - densities).ravel()
        # The three factors of a beta-binomial's evidence, as counts × priors.
        self.rising = [
            gammaln(each + np.arange(n_units)[:, None]) - gammaln(each)
            for each in (self.hits, self.misses, self.hits + self.misses)
        ]
        # Flat in log odds while sparse, and sceptical of dense networks.
        self.density_prior = np.tile(3 * np.log1p(-densities), len(tuning.CONCENTRATIONS))
        self.membership = np.eye(layout.block.max() + 1)[layout.block] * layout.usable[:, None]

    def log_odds_and_interaction(self) -> tuple[Floats, Floats]:
        """The prior as a term for each link, and one for a pair linked on both sides of a break."""
        log_odds, fresh = self.fresh.copy(), self.fresh[:, self.late]
        gained, lost = (1 - self.keeping) * expit(fresh), (1 - self.keeping) * expit(-fresh)
        stays_out, stays_in = np.log(self.keeping + lost), np.log(self.keeping + gained)
        log_odds[:, self.late] = np.log(gained) - stays_out
        interaction = stays_in - np.log(lost) - log_odds[:, self.late]
        log_odds[:, self.early] += np.log(lost) - stays_out
        return np.where(self.layout.usable, log_odds, -np.inf), interaction

    def update(self, present: Flags, rng: Generator) -> None:
        layout, drawn = self.layout, np.ones_like(present)
        if self.keeping.size:
            drawn[:, self.late] = ~self._kept(present, rng)
        sent, withheld, own_sent, own_withheld = (
            (state & drawn & pairs).sum(axis=0)
            for pairs in (~layout.own, layout.own)
            for state in (present, ~present)
        )
        hits, misses, total = self.rising
        evidence = self.membership.T @ (hits[sent] + misses[withheld] - total[sent + withheld])
        prior = pick(evidence + self.density_prior, rng)[layout.block]
        others = _log_odds(self.hits[prior] + sent, self.misses[prior] + withheld, rng)
        selves = _log_odds(
            0.5 + own_sent @ self.membership, 2.0 + own_withheld @ self.membership, rng
        )
        self.fresh = np.where(layout.own, selves[layout.block], others)

    def _kept(self, present: Flags, rng: Generator) -> Flags:
        """Draw each block's chance of keeping, and then which pairs were kept."""
        layout, after = self.layout, present[:, self.late]
        comparable = layout.usable[self.early] & layout.usable[self.late]
        same = present[:, self.early] == after
        by_luck = expit(np.where(after, 1, -1) * self.fresh[:, self.late])
        grid = np.array(tuning.KEEPING)
        chances = grid[:, None, None]
        by_column = np.log(chances * same + (1 - chances) * by_luck).sum(axis=1) * comparable
        evidence = (by_column @ self.membership[self.late]).T
        self.keeping = grid[pick_or_first(evidence, rng)][layout.block[self.late]] * comparable
        either = self.keeping + (1 - self.keeping) * by_luck
        return same & (rng.random(same.shape) * either < self.keeping)


def _log_odds(hits: Floats, misses: Floats, rng: Generator) -> Floats:
    """The log odds of a beta draw."""
    gammas = np.log(np.maximum(rng.standard_gamma([hits, misses]), 1e-12))
    return gammas[0] - gammas[1]
