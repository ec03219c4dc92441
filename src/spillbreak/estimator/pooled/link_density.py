"""The prior on which links exist, and its Gibbs updates.

How often a source sends links is learnt for each source, around a density for each regime and
covariate. At a break a pair keeps its state, linked or not, with a chance that is learnt too, and
is otherwise drawn afresh. A unit's link to itself has a density of its own. Covariates of the
pair shift its log odds.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator
from scipy.special import expit, gammaln

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.draws import pick, pick_or_first
from spillbreak.estimator.pooled.pair_weights import PairWeights

_MOST_EXPOSURE = 4
"""Times the number of receivers: the most trials that a source's covariates can amount to."""


@dataclass(frozen=True, eq=False)
class Layout:
    """Where each of the receivers × columns entries belongs."""

    own: Flags
    usable: Flags  # allowed, and with an x that varies
    covariate: Ints  # of each column
    block: Ints  # of each column: one number for each regime and covariate
    n_sources: int  # the columns of one regime
    n_periods: float  # with data, for the average receiver

    @classmethod
    def of(cls, data: Data, spans: list[slice]) -> Self:
        """With the columns of x once for each span that has a network."""
        x, shape = data.design.x, (len(spans), len(data.sources), data.panel.x.shape[2])
        regime, _, covariate = np.indices(shape).reshape(3, -1)
        pairs, own = np.ix_(data.receivers, data.sources), np.tile(data.own, len(spans))
        usable = np.hstack([data.panel.estimable(span)[pairs] for span in spans]).reshape(own.shape)
        usable &= np.tile(x.any(axis=0), len(spans))
        length = data.gaps.has_y.sum(axis=1).mean()
        return cls(own, usable, covariate, regime * shape[2] + covariate, x.shape[1], length)


class LinkDensity:
    """`fresh` is the log odds of a link in a pair that is drawn afresh. `keeping` is the chance
    that it is not, for each entry after the first regime.
    """

    def __init__(self, layout: Layout, pairs: PairWeights | None = None) -> None:
        n_units, self.layout = len(layout.own), layout
        self.pairs = pairs if pairs and len(pairs.weights) and pairs.between.any() else None
        # A chain that starts with more links than the periods can tell apart does not shed them.
        most = np.log(layout.n_periods / tuning.PERIODS_A_FIRST_LINK / layout.n_sources)
        self.fresh = np.full(layout.own.shape, min(-1.5, most))
        self.early, self.late = slice(0, -layout.n_sources), slice(layout.n_sources, None)
        self.keeping = np.zeros_like(layout.usable[:, self.late], dtype=float)

        n_pairs = n_units * layout.n_sources / (layout.covariate.max() + 1)
        densities = expit(np.linspace(-np.log(4 * n_pairs), 2.5, 48))
        self.hits = np.outer(tuning.CONCENTRATIONS, densities).ravel()
        self.misses = np.outer(tuning.CONCENTRATIONS, 1 - densities).ravel()
        # The three factors of a beta-binomial's evidence, as counts × priors.
        counts = np.arange(n_units * (_MOST_EXPOSURE if self.pairs else 1) + 1)
        self.rising = [
            gammaln(each + counts[:, None]) - gammaln(each)
            for each in (self.hits, self.misses, self.hits + self.misses)
        ]
        # Flat in log odds while sparse, and sceptical of dense networks.
        self.density_prior = np.tile(3 * np.log1p(-densities), len(tuning.CONCENTRATIONS))
        self.membership = np.eye(layout.block.max() + 1)[layout.block]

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
        layout, drawn = self.layout, self.layout.usable.copy()
        if self.keeping.size:
            drawn[:, self.late] &= ~self._kept(present, rng)
        sent, withheld, own_sent, own_withheld = (
            (state & drawn & pairs).sum(axis=0)
            for pairs in (~layout.own, layout.own)
            for state in (present, ~present)
        )
        offsets: Floats | float = 0.0
        if self.pairs:
            offsets, trials = self._exposure(self.pairs, present, drawn & ~layout.own, rng)
            withheld = trials.clip(sent, len(self.rising[0]) - 1) - sent
        hits, misses, total = self.rising
        evidence = self.membership.T @ (hits[sent] + misses[withheld] - total[sent + withheld])
        prior = pick(evidence + self.density_prior, rng)[layout.block]
        others = _log_odds(self.hits[prior] + sent, self.misses[prior] + withheld, rng)
        selves = _log_odds(
            0.5 + own_sent @ self.membership, 2.0 + own_withheld @ self.membership, rng
        )
        self.fresh = np.where(layout.own, selves[layout.block], others + offsets)

    def _exposure(
        self, pairs: PairWeights, present: Flags, counted: Flags, rng: Generator
    ) -> tuple[Floats, Ints]:
        """Draw the covariates' weights. Returns their offsets, and for each source the number of
        plain pairs that would give it as many links as its own are expected to.
        """
        log_odds = pairs.update(present, counted, self.fresh, rng)
        offsets = pairs.offsets(present.shape[1])
        trials = (counted * expit(log_odds) / expit(log_odds - offsets)).sum(axis=0)
        return offsets, np.floor(trials + rng.random(len(trials))).astype(np.int64)

    def _kept(self, present: Flags, rng: Generator) -> Flags:
        """Draw each block's chance of keeping, and then which pairs were kept."""
        layout, after = self.layout, present[:, self.late]
        comparable = layout.usable[:, self.early] & layout.usable[:, self.late]
        same = present[:, self.early] == after
        by_luck = expit(np.where(after, 1, -1) * self.fresh[:, self.late])
        grid = np.array(tuning.KEEPING)
        chances = grid[:, None, None]
        by_column = (np.log(chances * same + (1 - chances) * by_luck) * comparable).sum(axis=1)
        evidence = (by_column @ self.membership[self.late]).T
        self.keeping = grid[pick_or_first(evidence, rng)][layout.block[self.late]] * comparable
        either = self.keeping + (1 - self.keeping) * by_luck
        return same & (rng.random(same.shape) * either < self.keeping)


def _log_odds(hits: Floats, misses: Floats, rng: Generator) -> Floats:
    """The log odds of a beta draw."""
    gammas = np.log(np.maximum(rng.standard_gamma([hits, misses]), 1e-12))
    return gammas[0] - gammas[1]
