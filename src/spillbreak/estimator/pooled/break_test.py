"""Whether links or private effects change within a regime, judged from a fit in which they do not.

Each regressor has a t statistic for a change in its slope at each date. A few summaries of these
serve one changed link as well as a redrawn network. Their null distribution comes from moving
blocks of periods of the standardised residuals, all units together, against the regressors.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.chain import Chain, Draw, mean_of
from spillbreak.estimator.pooled.cuts import Part
from spillbreak.estimator.pooled.noise import whitened
from spillbreak.solver.contrasts import add_squares, contrast_terms

BATCH = 100


def block_length(n_periods: int) -> int:
    return round(n_periods ** (1 / 3))


class Scan:
    """The dates at which `part` could change, with the regime that each would split."""

    def __init__(
        self, chain: Chain, draws: list[Draw], part: Part, ranges: list[tuple[slice, Ints]]
    ) -> None:
        design = chain.data.design
        self.part, self.by_unit = part, len(chain.members) > 1
        self.seed, self.block = design.settings.seed, block_length(design.n_periods)
        stride = -(-sum(len(positions) for _, positions in ranges) // tuning.MOST_DATES)
        self.ranges = [
            (span, each[(len(each) - 1) % stride // 2 :: stride]) for span, each in ranges
        ]
        self.root = mean_of(draws, "autocorrelation")
        self.weights = np.sqrt(np.mean([1 / each.variance for each in draws], axis=0))
        scores = sum(each.weights * whitened(each.errors, self.root) for each in draws)
        self.residuals = scores / len(draws) / self.weights
        self.x = design.x.T
        self.network_of = chain.cuts.span_of_period("spillover")
        self.chance, links = (
            np.split(mean_of(draws, name), self.network_of[-1] + 1, axis=1)
            for name in ("chance", "links")
        )
        # Regressors with one coefficient for all units: z, or the strength of the fitted spillovers.
        spillovers = (np.hstack(links) @ chain.x.T)[None]
        self.shared = design.z.transpose(1, 2, 0) if part == "private" else spillovers

    def observed(self) -> list[Floats]:
        """For each regime, summaries × dates."""
        return [
            self._summaries(span, positions, self._standardised(span)[..., None])[..., 0]
            for span, positions in self.ranges
        ]

    def resampled(self, draws: int) -> Iterator[Floats]:
        """In batches of summaries × draws: the largest over all regimes and dates."""
        rng = np.random.default_rng(self.seed)
        for done in range(0, draws, BATCH):
            largest = []
            for span, positions in self.ranges:
                moved = _moved(self._standardised(span), self.block, min(BATCH, draws - done), rng)
                largest.append(self._summaries(span, positions, moved).max(axis=1))
            yield np.max(largest, axis=0)

    def _standardised(self, span: slice) -> Floats:
        residuals = self.residuals[:, span]
        residuals = residuals / (np.sqrt((residuals**2).mean(axis=1, keepdims=True)) + 1e-100)
        prior = tuning.PERIOD_PRIOR
        return residuals / np.sqrt(((residuals**2).sum(axis=0) + prior) / (len(residuals) + prior))

    def _summaries(self, span: slice, positions: Ints, errors: Floats) -> Floats:
        """Summaries × positions × draws, from errors that are units × periods × draws."""
        positions, weights = positions - span.start, self.weights[:, span]
        ones = weights * whitened(np.ones_like(self.weights), self.root)[:, span]
        before = np.arange(ones.shape[1]) < positions[:, None]

        shared = weights * whitened(self.shared, self.root)[..., span]
        a, b, c, d = np.moveaxis(contrast_terms(shared, ones, positions), -1, 0)[..., None]
        contrasts = (a * before + b) * shared[:, :, None] + (c * before + d) * ones[:, None]
        changes = contrasts @ errors
        # Each unit counts by the precision of its own change, which is 1 / a.
        precision = np.where(a > 0, 1 / np.maximum(a, 1e-100), 0.0)
        size = np.sqrt((precision**2).sum(axis=1)) + 1e-100
        rows = [((precision * changes).sum(axis=1) / size) ** 2]
        if self.part == "private":
            return np.concatenate([*rows, (changes**2).sum(axis=1)] if self.by_unit else rows)

        pairs = np.zeros((4, *changes.shape[2:]))
        chance, sides = (
            self.chance[self.network_of[span.start]],
            np.vstack([before, np.ones_like(before[0])]),
        )
        for unit, own in enumerate(errors):
            x = weights[unit] * whitened(self.x, self.root[unit])[:, span]
            terms, constant = contrast_terms(x, ones[unit], positions), (sides * ones[unit]) @ own
            add_squares(
                x, own, positions, terms, x @ own, constant, chance[unit], tuning.NOTABLE**2, pairs
            )
        return np.concatenate([*rows, pairs])


def _moved(residuals: Floats, block: int, draws: int, rng: Generator) -> Floats:
    """Units × periods × draws: blocks of periods in a random order, each with a random sign."""
    n_periods = residuals.shape[1]
    blocks = (np.arange(n_periods) + rng.integers(block, size=(draws, 1))) // block
    keys = np.take_along_axis(rng.uniform(-1, 1, (draws, n_periods + 1)), blocks, axis=1)
    order = np.argsort(np.abs(keys), axis=1, kind="stable")
    signs = np.sign(np.take_along_axis(keys, order, axis=1))
    return np.ascontiguousarray(residuals[:, order.T] * signs.T)


def p_value_and_statistic(observed: Floats, resampled: Floats) -> tuple[float, float]:
    """Of the largest summary, each in standard deviations of its own distribution."""
    values = np.column_stack([observed, resampled])[
        tuning.USED if len(observed) == 5 else slice(None)
    ]
    spread = values[:, 1:].std(axis=1, keepdims=True)
    largest = ((values - values[:, 1:].mean(axis=1, keepdims=True)) / np.maximum(spread, 1e-9)).max(
        axis=0
    )
    return float(np.mean(largest >= largest[0] - 1e-9)), float(largest[0])
