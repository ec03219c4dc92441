"""Whether any slope changes within a regime, judged from a fit in which none does.

That fit does not depend on the order of the regime's periods. So if nothing changes, their true
order is like any other, and putting blocks of them in a random order gives the null distribution,
whatever the fit has absorbed. A block keeps its regressors, residuals and weights, for all units.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil

import numpy as np
from numpy.random import Generator
from scipy.special import bdtr, logsumexp
from scipy.stats import rankdata

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.core.values import Part
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.block_sums import BlockSums
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.solver.contrasts import scan_signs

_BATCH = 100  # draws


@dataclass(frozen=True, eq=False)
class Verdict:
    p_value: float
    statistic: float
    part: Part
    position: int
    """The part and the date at which the statistic is largest."""
    borderline: bool
    """More draws could put the p-value on the level's other side."""
    draws: int
    block_length: int
    receivers: Floats
    """The p-value of a change in each one's links at that date, allowing for their number."""


def break_test(
    fit: Fit,
    parts: Sequence[Part],
    ranges: Sequence[tuple[slice, Ints]],
    level: float,
    draws: int | None = None,
) -> Verdict:
    """Of a change in any of the `parts`, at any of the positions that `ranges` gives each regime.

    Unless `draws` are asked for, it draws until the p-value is clearly on one side of the `level`.
    """
    rng, most = np.random.default_rng(fit.data.design.settings.seed), draws or tuning.MOST_DRAWS
    scans, done = [Scan(fit, parts, span, positions) for span, positions in ranges], 0
    while True:
        count = min(max(_BATCH, done // 2), most - done)
        for scan in scans:
            scan.resample(count, rng)
        curves = [(scan, *each) for scan in scans for each in scan.curves()]
        # The true order, which is the first, is ranked as the others are. That keeps the test exact.
        averages = np.array([logsumexp(curve, axis=1) for *_, curve in curves])
        lengths = np.array([[scan.length] for scan, *_ in curves])
        surprise = lengths / rankdata(-averages.round(9), "max", axis=1)
        joint, done = np.log(surprise.sum(axis=0)), done + count
        reached = int((joint[1:] >= joint[0] - 1e-9).sum())
        clear = (
            min(bdtr(reached, done, level), bdtr(done - reached, done, 1 - level)) < tuning.DOUBT
        )
        if done == most or (clear and not draws):
            break
    # Several summaries may have the top rank, so the part and the date go by their sizes.
    scan, part, _ = curves[np.lexsort([averages[:, 0], surprise[:, 0]])[-1]]
    heights = [curve[0].clip(min=0) ** 2 for *key, curve in curves if key == [scan, part]]
    cut = int(np.sum(heights, axis=0).argmax())
    return Verdict(
        (1 + reached) / (1 + done),
        float((joint[0] - joint[1:].mean()) / max(joint[1:].std(), 1e-9)),
        *(part, int(scan.positions[cut]), not clear, done, scan.block_length),
        scan.of_receivers(cut),
    )


class Scan:
    """One regime in blocks of periods, and the summaries of its changes in slope."""

    def __init__(self, fit: Fit, parts: Sequence[Part], span: slice, positions: Ints) -> None:
        self.length = span.stop - span.start
        self.block_length = ceil(self.length / tuning.MOST_BLOCKS)
        ends = span.start, positions[0], positions[-1], span.stop
        pieces = [
            np.linspace(a, b, ceil((b - a) / self.block_length), endpoint=False).round()
            for a, b in pairwise(ends)
        ]
        edges = np.concatenate(pieces).astype(np.int64)
        places = np.linspace(0, len(pieces[1]), min(len(pieces[1]) + 1, tuning.MOST_DATES))
        self.cuts = len(pieces[0]) + places.round().astype(np.int64)
        self.positions, self.blocks = edges[self.cuts], BlockSums(fit, parts, span, edges, self.cuts)
        self.parts, self.by_unit = parts, len(fit.last.layout.members) > 1
        self.summaries, self.gains = self._summaries(np.ones((1, len(edges))), observed=True)

    def resample(self, draws: int, rng: Generator) -> None:
        for done in range(0, draws, _BATCH):
            signs = rng.choice([-1.0, 1.0], (min(_BATCH, draws - done), self.blocks.count))
            found = self._summaries(signs)[0]
            self.summaries = {
                part: np.hstack([self.summaries[part], found[part]]) for part in found
            }

    def curves(self) -> Iterator[tuple[Part, Floats]]:
        """Each summary as orders × cuts, in standard deviations at each cut."""
        for part in self.parts:
            for each in self.summaries[part]:
                yield part, (each - each.mean(axis=0)) / np.maximum(each.std(axis=0), 1e-9)

    def of_receivers(self, cut: int) -> Floats:
        """The p-value of each one's gain at this cut, against the largest of any receiver."""
        largest = self.summaries["spillover"][1, 1:, cut, None]
        return (1 + (largest >= self.gains[:, 0, cut]).sum(axis=0)) / (1 + len(largest))

    def _summaries(self, signs: Floats, observed: bool = False) -> tuple[dict[Part, Floats], Floats]:
        """Each part's summaries × draws × cuts, and the receivers' gains."""
        shape, blocks, count = (len(signs), len(self.cuts)), self.blocks, self.blocks.n_receivers
        sources = np.empty((len(blocks.outcomes), 3, *shape))
        t, score, information, apart = np.zeros((4, *shape, blocks.n_pooled))
        for each, price, found in zip(blocks.outcomes, blocks.prices, sources, strict=True):
            terms = each.terms if observed else each.inflated
            scan_signs(terms, each, signs, self.cuts, blocks.n_sources, price, found, t)
            own = each.information[:, -blocks.n_pooled :]
            score, information, apart = score + t * own**0.5, information + own, apart + t**2
        if observed:
            score -= blocks.expected(self.positions)
        alike, apart = np.moveaxis(np.array([score**2 / information.clip(min=1e-100), apart]), 3, 1)
        gains, squares, largest = sources.swapaxes(0, 1)
        closest = -np.log1p(-largest.clip(max=1 - 1e-9))
        gains, squares = gains[:count], squares[:count]
        links = gains.sum(axis=0), gains.max(axis=0), squares.sum(axis=0), alike[0], closest[count:].max(axis=0, initial=0), closest[:count].max(axis=0)
        private = np.concatenate([alike[1:], apart[1:]] if self.by_unit else [alike[1:]])
        return {"spillover": np.array(links), "private": private}, gains
