"""Several chains, run until they agree."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from arviz_stats.base import array_stats
from numpy.typing import NDArray

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.chain import Chain, Draw
from spillbreak.estimator.pooled.channel_terms import channel_terms
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.layout import Layout
from spillbreak.estimator.pooled.starts import warm_chains

_BATCHES = 4  # in each run of `sampler_steps`
_MOST_STORED = 10**8  # numbers in the draws of the links, beyond which they are thinned


class Batch(NamedTuple):
    """Successive steps of one chain, in little memory."""

    mean: Draw
    traces: dict[str, Floats]  # every draw of the small quantities, by name
    links: NDArray[np.float32]  # the draws of the links, perhaps thinned
    responses: Floats  # the same draws of `Draw.responses` plus `Draw.mimicry`
    effects: Floats  # the same draws of the private effects
    information: Floats  # each link's information given the others, in the first step


@dataclass(frozen=True, eq=False)
class SampledChains:
    """What the chains drew."""

    chains: list[Chain]
    batches: list[list[Batch]]
    """For each chain, the batches that are kept, in order."""

    @cached_property
    def fit(self) -> Fit:
        """All chains as one `Fit` at the likeliest dates, with each batch's mean as a draw."""
        means = [each.mean for chain in self.batches for each in chain]
        return Fit(self.chains[0].state, means).at_likeliest_dates()

    @cached_property
    def dates(self) -> Floats:
        """Chains × cuts × positions: the chance of each, if the dates move."""
        return np.mean([[each.mean.dates for each in chain] for chain in self.batches], axis=1)

    @property
    def at_rival_dates(self) -> bool:
        """Whether chains hold dates too far apart for more steps to bring them together."""
        layout = self.fit.last.layout
        return layout.moving and np.ptp(self.dates.argmax(axis=2), axis=0).max() > layout.margin

    def trace(self, name: str) -> Floats:
        """One of the batches' `traces`, as chains × draws × its own shape."""
        return np.array(
            [np.concatenate([each.traces[name] for each in chain]) for chain in self.batches]
        )

    def joined(self, name: str) -> Floats:
        """A field of `Batch` that holds draws, from all batches."""
        return np.concatenate([getattr(each, name) for chain in self.batches for each in chain])

    @cached_property
    def halves(self) -> Floats:
        """Each link's probability, in each half of each chain."""
        chances = ([each.mean.chance for each in chain] for chain in self.batches)
        return np.array([half.mean(axis=0) for each in chances for half in np.array_split(each, 2)])

    @cached_property
    def link_errors(self) -> Floats:
        """The Monte Carlo error of each link's probability."""
        return self.halves.std(axis=0, ddof=1) / np.sqrt(len(self.halves))

    @cached_property
    def rhats(self) -> dict[str, Floats]:
        """Split R-hat of each entry of the traces that are watched."""
        return {name: _rhat(self.trace(name)) for name in ("effects", "terms", "pair_weights")}

    @property
    def n_disputes(self) -> int:
        """The number of probabilities and effects on which the chains disagree."""
        unsteady = sum((each > tuning.MOST_RHAT).sum() for each in self.rhats.values())
        return int(unsteady + (self.link_errors > tuning.MOST_ERROR).sum())


def _rhat(trace: Floats) -> Floats:
    """Each entry's split R-hat. It is 1 if the entry is fixed, or if there is only one chain."""
    found, moves = np.ones(trace.shape[2:]), trace.std(axis=(0, 1)) > 0
    if len(trace) > 1 and moves.any():
        found[moves] = array_stats.rhat(trace[:, :, moves], 0, 1, method="split")
    return found


def sample(layout: Layout, instruments: Floats) -> SampledChains:
    """Run the chains for `sampler_steps` at a time, until they agree or reach the limit.

    Each further run drops the earliest batch, as more warm-up. The chains also stop if they
    hold rival dates, or dispute too much to agree soon but less than they find.
    """
    chains, design = warm_chains(layout, instruments), layout.data.design
    steps, work = design.settings.sampler_steps, layout.usable.size + design.y.size
    most = tuning.MOST_RUNS if len(chains) > 1 else tuning.LONE_RUNS
    limit = min(max(tuning.MOST_WORK // work, 1), most)
    stride = 1 + layout.usable.size * len(chains) * steps * limit // _MOST_STORED
    batches: list[list[Batch]] = [[] for _ in chains]
    chances = np.mean([chain.tallies[0] for chain in chains], axis=0)
    between, errors = ~layout.data.own[:, None] & layout.usable, np.zeros(chances.shape)
    for _ in range(limit):
        for chain in chains:
            chain.focus(chances)
            chain.sweeps = _sweeps(errors)
        batches = [
            [*old[1:], *(_batch(chain, -(-steps // _BATCHES), stride) for _ in range(_BATCHES))]
            for chain, old in zip(chains, batches, strict=True)
        ]
        drawn = SampledChains(chains, batches)
        chances, errors = drawn.halves.mean(axis=0), drawn.link_errors * between
        disputed, n_links = drawn.n_disputes, (chances[between] > 0.5).sum()
        if not disputed and drawn.link_errors.max() < tuning.AIMED_ERROR:
            break
        if drawn.at_rival_dates or tuning.MANY_DISPUTES * steps <= disputed < n_links:
            break
    return drawn


def _sweeps(link_errors: Floats) -> Ints:
    """Each receiver's further sweeps in a step. They total about one a receiver, or none if all
    links are well agreed on, and most go to those whose links are furthest from agreement."""
    worst = link_errors.max(axis=(1, 2))
    need = worst**4 * (worst > tuning.MOST_ERROR / 2)
    return (len(need) * need / max(need.sum(), 1e-100)).round().astype(np.int64)


def _batch(chain: Chain, steps: int, stride: int) -> Batch:
    information = np.empty((1, *chain.state.states.shape))
    fit = Fit(chain.state, [chain.step(None if at else information) for at in range(steps)])
    small = "effects", "pair_weights", "autocorrelation", "score"
    traces = {name: fit.stacked(name) for name in small}
    # The chains are judged on the first, so that no unit's scale decides when they stop.
    traces |= {"terms": channel_terms(fit, standardised=True), "reported": channel_terms(fit)}
    links = fit.links[::stride].astype(np.float32)
    mean = Draw(fit.probability(), fit.probability("change"), *map(fit.mean, Draw._fields[2:]))
    responses = fit.stacked("responses") + fit.stacked("mimicry")[:, :, None]
    return Batch(mean, traces, links, responses[::stride], traces["effects"][::stride], information)
