"""Whether any slope changes within a regime, judged from a fit in which none does.

If nothing changes, the fit's residuals are unrelated to the date and to the regressors. So the null
distribution comes from putting them in a random order with random signs, in blocks of periods and
for all units together, while the regressors and their weights stay in place.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from numpy.random import Generator
from scipy.special import bdtr, logsumexp
from scipy.stats import rankdata

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.core.values import Part
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.regime_scan import RegimeScan

_BATCH, _TAIL = 100, 12  # draws made at a time, and top draws that give a tail its scale


@dataclass(frozen=True, eq=False)
class Verdict:
    """The outcome of one test. Its `statistic` is in standard deviations of the draws."""

    p_value: float
    statistic: float
    part: Part
    position: int
    """The part whose summary stands out most, and the date at which its summaries peak."""
    borderline: bool
    """Whether more draws could put the p-value on the level's other side."""
    draws: int
    block_length: int
    receivers: Floats
    """Each receiver's p-value of a change in its links at that date, allowing for their number."""
    of_peg: bool = False
    """Whether it is the start or the end of a peg that shows the change."""


def break_test(
    fit: Fit,
    parts: Sequence[Part],
    ranges: Sequence[tuple[slice, Ints]],
    level: float,
    draws: int | None = None,
) -> Verdict:
    """Test for a change in any of the `parts`, at any position that `ranges` gives a regime.

    Unless `draws` are asked for, it draws until the p-value is clearly on one side of the `level`.
    """
    scans, most = [_Draws(fit, parts, *each) for each in ranges], draws or tuning.MOST_DRAWS
    # The first draws place the change. Their seed is fixed, so that all seeds go on from one date.
    rng, done = np.random.default_rng([0, 1]), 0
    while True:
        count = min(max(_BATCH, done // 2), most - done)
        for scan in scans:
            scan.resample(count, rng)
        curves = [(scan, *each) for scan in scans for each in scan.curves()]
        # The data, which come first, are ranked as the draws are.
        averages = np.array([logsumexp(curve, axis=1) for *_, curve in curves])
        surprise = _surprise(averages) + np.log([[scan.length] for scan, *_ in curves])
        if not done:
            best, part, _ = curves[surprise[:, 0].argmax()]
            heights = [curve[0].clip(min=0) ** 2 for *key, curve in curves if key == [best, part]]
            cut = int(np.sum(heights, axis=0).argmax())
            rng = np.random.default_rng(fit.data.design.settings.seed)
        joint, done = logsumexp(surprise, axis=0), done + count
        reached = int((joint[1:] >= joint[0] - 1e-9).sum())
        below, above = bdtr(reached, done, level), bdtr(done - reached, done, 1 - level)
        # Few draws cannot tell a summary's first ranks apart, so the data may be far rarer there.
        beaten = int((averages[:, 1:] >= averages[:, :1] - 1e-9).sum(axis=1).min())
        usual = bdtr(done - beaten, done, 1 - level / len(averages)) < tuning.DOUBT
        clear = below < tuning.DOUBT or (above < tuning.DOUBT and (usual or done == most))
        if done == most or (clear and not draws):
            break
    return Verdict(
        (1 + reached) / (1 + done),
        float((joint[0] - joint[1:].mean()) / max(joint[1:].std(), 1e-9)),
        *(part, int(best.positions[cut]), not clear, done, best.block_length),
        best.of_receivers(cut),
    )


def _surprise(rows: Floats) -> Floats:
    """Minus the log of each value's rank in its row. The first rank is stretched as in an
    exponential tail, or the leaders of all rows would tie, however far ahead one is."""
    top = np.sort(rows, axis=1)[:, -_TAIL:]
    scale = (top[:, :-1] - top[:, :1]).mean(axis=1, keepdims=True).clip(min=0.1)
    lead = (rows - top[:, -2:-1]).clip(min=0) / scale
    return lead - np.log(rankdata(-rows.round(9), "max", axis=1))


class _Draws:
    """The summaries of one regime, in the data and then in each draw so far."""

    def __init__(self, fit: Fit, parts: Sequence[Part], span: slice, positions: Ints) -> None:
        self.parts, self.length = parts, span.stop - span.start
        self.block_length = ceil(self.length / tuning.MOST_BLOCKS)
        places = np.linspace(0, len(positions) - 1, min(len(positions), tuning.MOST_DATES))
        self.positions = positions[places.round().astype(np.int64)]
        self.scan = RegimeScan(fit, parts, span, self.positions)
        self.summaries, self.gains = self.scan.summaries(np.arange(self.length)[None])

    def resample(self, draws: int, rng: Generator) -> None:
        """Add so many draws, each with the blocks in a random order and with random signs."""
        block = np.arange(self.length) // self.block_length
        for done in range(0, draws, _BATCH):
            shape = min(_BATCH, draws - done), block[-1] + 1
            orders = rng.random(shape)[:, block].argsort(axis=1, kind="stable")
            signs = np.take_along_axis(rng.choice([-1.0, 1.0], shape), block[orders], axis=1)
            for part, found in self.scan.summaries(orders, signs)[0].items():
                self.summaries[part] = np.hstack([self.summaries[part], found])

    def curves(self) -> Iterator[tuple[Part, Floats]]:
        """Each summary as draws × cuts, in standard deviations at each cut."""
        for part in self.parts:
            for each in self.summaries[part]:
                yield part, (each - each.mean(axis=0)) / np.maximum(each.std(axis=0), 1e-9)

    def of_receivers(self, cut: int) -> Floats:
        """Each receiver's p-value: its gain in fit at this cut, against each draw's largest."""
        largest = self.summaries["spillover"][1, 1:, cut, None]
        return (1 + (largest >= self.gains[:, 0, cut]).sum(axis=0)) / (1 + len(largest))
