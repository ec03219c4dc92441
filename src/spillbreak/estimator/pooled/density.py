"""The prior on where distinct links start and end, which is learnt from all units together.

A pair with no link gets one with a chance that depends on its source, which allows for hubs, and
on its covariates. At a break a link goes, takes a new size, or is kept as it is.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator
from scipy.special import logit, xlogy

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.draws import (
    Hierarchy,
    accepted,
    dirichlet,
    log_normal,
    update_hierarchy,
)
from spillbreak.estimator.pooled.layout import Layout
from spillbreak.solver.compiled import kernel, lean_helper
from spillbreak.solver.slab import KEPT, NONE

COUNTS = np.array([[2.0, 0.5, 0.0], [0.5, 0.5, 0.5]])
"""The Dirichlet priors of `Density.chances`."""


@dataclass(eq=False)
class Density:
    """The current draw of this prior's parameters."""

    senders: Hierarchy
    """The log odds of a new link from each source, in a row for each network and covariate."""
    pair_weights: Floats
    """What each standardised covariate of a pair adds to those log odds."""
    chances: Floats
    """The chances of a pair's transitions from one network to the next.

    They are classes × (no link before, a link) × (none, a new link, the same link). Between two
    units, the `senders` take the place of the first row.
    """

    @classmethod
    def start(cls, layout: Layout, share: float) -> Self:
        """A start that expects a link in this share of the pairs."""
        data, n_classes = layout.data, layout.n_classes
        odds = np.full((n_classes // 2, len(data.sources)), logit(share))
        prior = -np.log(len(data.sources)), tuning.DENSITY_SPREAD, tuning.SENDER_SPREAD
        chances = np.tile(COUNTS / COUNTS.sum(axis=1, keepdims=True), (n_classes, 1, 1))
        return cls(Hierarchy.at(odds, *prior), np.zeros(len(data.pair_scale)), chances)

    def steps(self, layout: Layout) -> Floats:
        """The log `chances` of each of the `LinkSets`. A `penalty` above 1 lowers a new link's."""
        cells = layout.cells
        with np.errstate(divide="ignore"):
            steps = np.log(self.chances)[cells.classes]
        odds = self.senders.values.ravel()[cells.senders] + cells.covariates @ self.pair_weights
        steps[: len(odds), 0, 0] = -np.logaddexp(0, odds)
        steps[: len(odds), 0, 1] = steps[: len(odds), 0, 0] + odds
        penalty = layout.data.design.settings.penalty
        steps[..., 1] -= max(penalty * (penalty - 1) / 2, 0)
        steps[-1] = 0, -np.inf, -np.inf
        return steps

    def log_density(self, layout: Layout, states: Ints) -> float:
        counts = _counts(layout, states)
        return (
            counts[counts > 0] @ self.steps(layout)[counts > 0]
            + xlogy((COUNTS - 1) * (COUNTS > 0), self.chances).sum()
            + log_normal(self.pair_weights, tuning.PAIR_WEIGHT_SPREAD**2).sum()
            + self.senders.log_density()
        )

    def update(self, layout: Layout, states: Ints, rng: Generator) -> None:
        cells, counts = layout.cells, _counts(layout, states)
        hits = counts[: len(cells.senders), 0, 1].copy()
        trials = hits + counts[: len(hits), 0, 0]
        counts[: len(hits), 0] = counts[-1] = 0
        places = (6 * cells.classes[:, None] + np.arange(6)).ravel()
        by_class = np.bincount(places, counts.ravel(), self.chances.size)
        self.chances = dirichlet(by_class.reshape(self.chances.shape) + COUNTS, rng)
        if len(self.pair_weights):
            self._update_weights(layout, hits, trials, rng)
        curvature = hits * (1 - hits / (trials + 1))
        sent = np.bincount(cells.senders, curvature, self.senders.values.size).astype(float)
        given = cells.starts, cells.covariates @ self.pair_weights, hits, trials
        _update_senders(self.senders, given, sent, rng)

    def _update_weights(self, layout: Layout, hits: Floats, trials: Floats, rng: Generator) -> None:
        """Draw `pair_weights` by a random walk that shifts all senders too, or they would stick."""
        cells, senders, ridge = layout.cells, self.senders, tuning.PAIR_WEIGHT_SPREAD**-2
        terms = np.column_stack([cells.covariates, np.ones(len(hits))])
        curvature = terms.T * hits @ terms + ridge * np.eye(len(terms.T))
        root = np.linalg.cholesky(np.linalg.inv(curvature * len(curvature) / 4))
        of_senders = senders.values.ravel()[cells.senders]

        def density(point: Floats) -> float:
            odds = of_senders + terms @ point
            means = (senders.means + point[-1] - senders.centre) / senders.width
            prior = ridge * point[:-1] @ point[:-1] + means @ means
            return hits @ odds - trials @ np.log1p(np.exp(odds.clip(max=700))) - prior / 2

        point = np.append(self.pair_weights, 0.0)
        now = density(point)
        for jump in rng.standard_normal((2 * len(point), len(point))) @ root.T:
            if accepted((new := density(point + jump)) - now, rng):
                point, now = point + jump, new
        self.pair_weights = point[:-1]
        senders.values[:] += point[-1]
        senders.means[:] += point[-1]


def _counts(layout: Layout, states: Ints) -> Floats:
    """Each set's count of each transition, with the links that a `penalty` below 1 imagines.

    A bonus on each link's odds would feed on itself through the density, until all pairs had one.
    """
    cells, steps = layout.cells, (states > 0) + 2 * (states == KEPT)
    steps[:, 1:] += 3 * (states[:, :-1] != NONE)
    flat = np.bincount((6 * cells.of_link + steps).ravel(), minlength=6 * len(cells.classes))
    counts = flat.reshape(-1, 2, 3).astype(float)
    if (penalty := layout.data.design.settings.penalty) < 1:
        imagined = counts[:-1].sum(axis=(1, 2)) * np.log(penalty) ** 2 / len(layout.data.sources)
        counts[:-1, 0, :2] += np.outer(imagined, [1, 0.5])
    return counts


@kernel
def _update_senders(senders: Hierarchy, given: tuple, information: Floats, rng: Generator) -> None:
    update_hierarchy(senders, _logit_likelihood, given, information, rng)


@lean_helper
def _logit_likelihood(given: tuple, sender: int, odds: float) -> float:
    """The binomial log likelihood of one sender's new links, at these log odds."""
    (starts, offsets, hits, trials), total = given, 0.0
    for cell in range(starts[sender], starts[sender + 1]):
        total += hits[cell] * (odds + offsets[cell])
        total -= trials[cell] * np.log1p(np.exp(odds + offsets[cell]))
    return total
