"""Whether links or private effects change within a regime, judged from a fit in which they do not.

Each regressor has a t statistic for a change in its slope at each date. A few summaries of these
serve one changed link as well as a redrawn network. Their null distribution comes from moving
blocks of periods of the standardised residuals, all units together, against the regressors.
"""

from collections.abc import Sequence
from math import ceil
from spillbreak.arrays import Flags
from spillbreak.estimator.core.values import Break
from spillbreak.estimator.core.settings import Settings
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
    """The summaries for one part of the model, at the dates that could split one regime."""

    def __init__(
        self, chain: Chain, draws: list[Draw], part: Part, span: slice, positions: Ints
    ) -> None:
        design, root = chain.data.design, mean_of(draws, "autocorrelation")
        self.span, self.positions, self.by_unit = span, positions, len(chain.members) > 1
        weights = np.sqrt(np.mean([1 / each.variance[:, span] for each in draws], axis=0))
        scores = np.mean([each.weights * whitened(each.errors, root) for each in draws], axis=0)
        self.residuals = _standardised(scores[:, span] / weights)

        cuts = positions - span.start
        ones = weights * whitened(np.ones_like(scores), root)[:, span]
        before = np.arange(ones.shape[1]) < cuts[:, None]
        self.constant = np.vstack([before, np.ones_like(before[0])]) * ones[:, None]

        networks = len(chain.cuts.spans("spillover"))
        network = chain.cuts.span_of_period("spillover")[span.start]
        chance, links = (
            np.split(mean_of(draws, name), networks, axis=1)[network] for name in ("chance", "links")
        )
        self.linked = (chance > 0.5) * 1.0
        # Regressors with one slope for all units: each z, or the spillovers as they were fitted.
        spillovers = (links * self.linked) @ design.x.T
        shared = design.z.transpose(1, 2, 0) if part == "private" else spillovers[None]
        shared = weights * whitened(shared, root)[..., span]
        a, b, c, d = np.moveaxis(contrast_terms(shared, ones, cuts), -1, 0)[..., None]
        self.contrasts = (a * before + b) * shared[:, :, None] + (c * before + d) * ones[:, None]
        # A unit's change has the standard error a, which gives its share of the common change.
        self.shares = np.divide(1, a, out=np.zeros_like(a), where=a > 0)
        self.shares /= np.linalg.norm(self.shares, axis=1, keepdims=True) + 1e-100

        self.sources = []
        for unit in range(design.n_units if part == "spillover" else 0):
            x = _net_of_linked(whitened(design.x.T, root[unit])[:, span], chance[unit] > 0.5)
            x *= weights[unit]
            self.sources.append((x, contrast_terms(x, ones[unit], cuts)))

    def observed(self) -> Floats:
        """Summaries × positions."""
        return self._summaries(self.residuals[..., None])[..., 0]

    def resampled(self, draws: int, block: int, rng: Generator) -> Floats:
        """Summaries × draws: the largest over the positions."""
        return self._summaries(_moved(self.residuals, block, draws, rng)).max(axis=1)

    def _summaries(self, errors: Floats) -> Floats:
        """Summaries × positions × draws, from errors that are units × periods × draws."""
        changes = self.contrasts @ errors
        common = (self.shares * changes).sum(axis=1) ** 2
        if not self.sources:
            return np.concatenate([common, (changes**2).sum(axis=1)]) if self.by_unit else common
        pairs, cuts = np.zeros((4, *common.shape[1:])), self.positions - self.span.start
        for (x, terms), own, constant, linked in zip(
            self.sources, errors, self.constant @ errors, self.linked, strict=True
        ):
            add_squares(x, own, cuts, terms, x @ own, constant, linked, tuning.NOTABLE**2, pairs)
        return np.concatenate([common, pairs])


def scans(chain: Chain, draws: list[Draw], part: Part, taken: Sequence[int]) -> list[Scan]:
    """One for each regime between the `taken` positions that has room for a break."""
    ranges = chain.data.design.candidate_positions(tuple(Break(each, "both") for each in taken))
    stride = ceil(sum(len(positions) for _, positions in ranges) / tuning.MOST_DATES)
    return [
        Scan(chain, draws, part, span, positions[(len(positions) - 1) % stride // 2 :: stride])
        for span, positions in ranges
    ]


def null_draws(found: list[Scan], draws: int, settings: Settings) -> Iterator[Floats]:
    """In batches of summaries × draws: the largest over all regimes and dates."""
    rng = np.random.default_rng(settings.seed)
    for done in range(0, draws, BATCH):
        size = min(BATCH, draws - done)
        yield np.max([scan.resampled(size, block_length(scan.residuals.shape[1]), rng) for scan in found], axis=0)


def _standardised(residuals: Floats) -> Floats:
    """To a mean square of 1 in each unit, and then nearly so in each period."""
    residuals = residuals / (np.sqrt((residuals**2).mean(axis=1, keepdims=True)) + 1e-100)
    prior = tuning.PERIOD_PRIOR
    return residuals / np.sqrt(((residuals**2).sum(axis=0) + prior) / (len(residuals) + prior))


def _net_of_linked(x: Floats, linked: Flags) -> Floats:
    """A new source matters by what the receiver's present ones leave of it."""
    x = x - x.mean(axis=1, keepdims=True)
    if 0 < linked.sum() < tuning.NET*x.shape[1]:
        x[~linked] -= x[~linked] @ np.linalg.pinv(x[linked]) @ x[linked]
    return x


def _moved(residuals: Floats, block: int, draws: int, rng: Generator) -> Floats:
    """Units × periods × draws: blocks of periods in a random order, each with a random sign."""
    n_periods = residuals.shape[1]
    blocks = (np.arange(n_periods) + rng.integers(block, size=(draws, 1))) // block
    keys = np.take_along_axis(rng.uniform(-1, 1, (draws, n_periods + 1)), blocks, axis=1)
    order = np.argsort(np.abs(keys), axis=1, kind="stable")
    signs = np.sign(np.take_along_axis(keys, order, axis=1))
    return np.ascontiguousarray(residuals[:, order.T] * signs.T)


def largest_summary(summaries: Floats, null: Floats) -> Floats:
    """For each column, in standard deviations of that summary's null distribution."""
    spread = np.maximum(null.std(axis=1, keepdims=True), 1e-9)
    return ((summaries - null.mean(axis=1, keepdims=True)) / spread).max(axis=0)


def p_value_and_statistic(observed: Floats, null: Floats) -> tuple[float, float]:
    largest = largest_summary(np.column_stack([observed, null]), null)
    return float(np.mean(largest >= largest[0] - 1e-9)), float(largest[0])
