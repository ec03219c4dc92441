"""Several chains that start far apart, and are warmed up."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.special import betaln

from spillbreak.arrays import Floats
from spillbreak.estimator.pooled import tuning, warm_up
from spillbreak.estimator.pooled.chain import Chain
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.layout import Layout


def warm_chains(layout: Layout, instruments: Floats) -> list[Chain]:
    """The warmed chains: the pilot, and others that start far apart and expect ever fewer links.

    Links that were fitted at a far date can hold a chain there. So one that ends at other dates
    than the best, and fits clearly worse, starts again at those of the best. That exploration has
    a fixed seed, as the pilot has, so every seed's chains set out from the same rival dates.
    """
    settings, (pilot, fit) = layout.data.design.settings, warm_up.pilot(layout)
    n_factors, inflation = len(pilot.state.controls.factors), pilot.state.noise.inflation
    released = bool(pilot.lags and warm_up.response(fit) > tuning.CLEAR_RESPONSE)
    instruments = _unexposed(instruments, fit)

    def warmed(chain: Chain, *rounds: int) -> tuple[Chain, Fit]:
        chain.state.noise.inflation = inflation
        if chain.lags:
            chain.lags.released = released
        warm_up.recentre(replace(chain, sweeps=tuning.FIRST_SWEEPS))
        for chain.sweeps in rounds:
            last = warm_up.settled(chain, inflating=False)
        return chain, last.at_likeliest_dates()

    def started(at: int, start: Layout, rng: Generator) -> tuple[Chain, Fit]:
        return warmed(warm_up.started(start, rng, 1 / (at + 1), n_factors), 0, 0)

    own, fixed = (
        np.random.default_rng(seed).spawn(settings.chains) for seed in (settings.seed, [0, 1])
    )
    first, *others = fixed if layout.moving else own
    found = [warmed(replace(pilot, rng=first), tuning.FIRST_SWEEPS)]
    for at, rng in enumerate(others, start=1):
        found.append(started(at, _spread_out(layout, (at - 0.5) / len(others)), rng))
    if layout.moving:
        scores = [_log_scores(fit) for _, fit in found]
        best = int(np.sum(scores, axis=(1, 2)).argmax())
        for at, (chain, fit) in enumerate(found):
            loss, leader = scores[best] - scores[at], found[best][1]
            if fit.cuts != leader.cuts and loss.sum() > tuning.CLEARLY_WORSE * np.linalg.norm(loss):
                found[at] = started(at, leader.last.layout, chain.rng)
    pairs = zip(found, own, strict=True)
    return [replace(chain, rng=rng, instruments=instruments) for (chain, _), rng in pairs]


def _spread_out(layout: Layout, place: float) -> Layout:
    """The layout with each moving cut at this `place` in its room, from 0 (earliest) to 1."""
    cuts = layout.cuts
    for which in range(len(cuts.positions) * layout.moving):
        room = layout.at(cuts).room(which)
        cuts = cuts.moved(which, int(room[int(place * len(room))]))
    return layout.at(cuts)


def _log_scores(fit: Fit) -> Floats:
    """The mean over the draws of each cell's log density, which is Student's t."""
    freedom, variance = fit.last.noise.cells.freedom, fit.stacked("variance")
    squares = fit.whitened(fit.stacked("errors")) ** 2 + fit.data.floor
    twice = np.log(freedom * variance) + (freedom + 1) * np.log1p(squares / variance / freedom)
    return -(twice.mean(axis=0) / 2 + betaln(freedom / 2, 0.5)) * fit.seen


def _unexposed(series: Floats, fit: Fit) -> Floats:
    """The series less each period's weighted fit on the loadings, so errors in factors drop out."""
    loadings = np.hstack([fit.data.exposure, fit.last.controls.loadings])
    weighted = fit.mean("weights").mean(axis=1, keepdims=True) * loadings
    return series - loadings @ np.linalg.pinv(weighted.T @ loadings) @ weighted.T @ series
