"""Bringing a chain from its start to the posterior, and settling what the model takes as given.

That is the number of factors, the variance that missing regressors add, and whether the errors'
persistence is drawn beside own lags. None of these steps is averaged in the estimates.
"""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Floats
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.chain import Chain
from spillbreak.estimator.pooled.components import count_factors, principal_components
from spillbreak.estimator.pooled.factors import Controls
from spillbreak.estimator.pooled.faint import Faint
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.layout import Layout
from spillbreak.estimator.pooled.model import State
from spillbreak.estimator.pooled.noise import whitened, whitened_variance
from spillbreak.estimator.pooled.own_lags import OwnLags


def pilot(layout: Layout) -> tuple[Chain, Fit]:
    """The chain that settles what all take as given, and its last round.

    It has a fixed seed, so that the model depends on the data alone.
    """
    chain = started(layout, np.random.default_rng(0))
    for turn in range(tuning.COUNTS):
        # At first x's components also stand in for links that are still missing.
        count = _count_of_factors(chain.state, with_proxies=turn > 0)
        if turn > 1:  # One draw's errors can make a factor by chance, so it must be counted twice.
            count = min(count, len(chain.state.controls.factors))
        _refactor(chain.state, turn > 0, count)
        fit = settled(chain)
    return replace(chain, sweeps=tuning.FIRST_SWEEPS), fit


def started(
    layout: Layout, rng: Generator, share: float = 1.0, n_factors: int | None = None
) -> Chain:
    """A new chain after one round, in which its dates stay. A lower `share` expects fewer links.

    Until `n_factors` is known the round is gentle, or links would come in to explain the factors.
    """
    data = layout.data
    # A chain that starts with more links than the periods can tell apart does not shed them.
    most = data.gaps.has_y.sum(axis=1).mean() / tuning.PERIODS_A_FIRST_LINK / data.own.shape[1]
    state = State.start(layout, share * min(most, 0.2), n_factors or 0)
    lags = OwnLags(data, layout.membership) if data.panel.own_lags else None
    chain = Chain(state, rng, lags, sweeps=1 if n_factors is None else tuning.FIRST_SWEEPS)
    for _ in range(tuning.ROUND):
        # The faint links would keep a dense network out for long.
        state.faint = Faint(0 * state.faint.values, np.full(data.n_kinds, tuning.FAINTEST / 20))
        state.common = state.common * (np.arange(state.common.shape[1]) < len(data.channels))
        chain.focus(chain.step().chance)
    dates = np.zeros((len(layout.cuts.positions), layout.cuts.n_periods))
    return replace(chain, sweeps=0, dates=dates if layout.moving else None)


def settled(chain: Chain, inflating: bool = True) -> Fit:
    """Run a round of steps. If `inflating`, each reweights the cells that missing x or z reach."""
    draws, state = [], chain.state
    for _ in range(tuning.ROUND):
        draws.append(chain.step())
        if inflating and state.layout.data.gaps.in_regressors:
            _inflate(state, draws[-1].links)
        chain.focus(Fit(state, draws).mean("chance"))
    return Fit(state, draws)


def recentre(chain: Chain) -> None:
    """Move the dates by links that were fitted without the periods around them, until they stay.

    Many links on few periods can fit one that belongs to the other regime, and then hold it there.
    """
    state, data = chain.state, chain.state.layout.data
    periods, noise = np.arange(data.design.n_periods), state.noise
    for _ in range(tuning.MOST_RECENTRINGS * state.layout.moving):
        layout, cells = state.layout, np.ones(data.gaps.has_y.shape)
        distance = np.abs(periods[:, None] + 0.5 - layout.cuts.positions).min(axis=1)
        kept = data.gaps.has_y & (distance > tuning.HELD_OUT * layout.margin)
        kept = np.where(kept.sum(axis=1, keepdims=True) > 2, kept, data.gaps.has_y)
        state.layout = replace(layout, data=replace(data, gaps=replace(data.gaps, has_y=kept)))
        cells[data.gaps.has_y] = noise.cells.variances
        noise.cells = noise.cells._replace(variances=cells[kept])
        links = settled(replace(chain, dates=None), inflating=False).mean("links")
        drawn, state.distinct = state.distinct, links - sum(state.link_parts())
        cells = np.ones(kept.shape)
        cells[kept] = noise.cells.variances
        noise.cells = noise.cells._replace(variances=cells[data.gaps.has_y])
        state.layout = layout
        if len(state.controls.scores):
            given = state.errors(), noise.precision(layout), state.shared(state.common_series())
            state.shift(state.controls.update_factors(layout, *given, chain.rng)[1])
        chain.move_dates()
        state.distinct = drawn
        if state.layout.cuts == layout.cuts:
            break


def _count_of_factors(state: State, with_proxies: bool) -> int:
    """The user's number of factors, or that in what the links leave, so a true hub makes none."""
    data = state.layout.data
    if (wanted := data.design.settings.factors) != "auto":
        return wanted
    shocks = whitened(_left(state, with_proxies), state.noise.autocorrelation, data.gaps.has_y)
    return count_factors(shocks * np.sqrt(state.noise.precision(state.layout).weights))


def _refactor(state: State, with_proxies: bool, count: int) -> None:
    """Start so many factors afresh, unless the state has as many."""
    layout, old = state.layout, state.controls
    if count != len(old.factors):
        left = _left(state, with_proxies)
        new = Controls.start(layout, principal_components(left * layout.data.gaps.has_y, count))
        kept = layout.proxies.stop
        new.means[:kept], new.spreads[:kept] = old.means[:kept], old.spreads[:kept]
        loadings = left @ new.factors.T / len(left.T)
        new.coefficients = np.hstack([old.coefficients[:, :kept], loadings])
        state.controls = replace(new, time_effects=old.time_effects)


def _left(state: State, with_proxies: bool) -> Floats:
    """The errors with the latent factors put back, and perhaps the proxies too."""
    layout, controls = state.layout, state.controls
    left = state.errors() + controls.loadings @ controls.factors
    if with_proxies:
        left += layout.through_proxies(state.proxy_responses())
    return left


def response(fit: Fit) -> float:
    """The weighted sum of squares of what the likely links and z add to y, all lags of y aside."""
    layout, n_terms = fit.last.layout, len(fit.data.z_scale)
    exogenous = np.arange(len(layout.z)) % n_terms < n_terms - fit.data.panel.own_lags
    added = fit.last.spillovers(fit.mean("links") * (fit.probability() > 0.5) * ~fit.data.past)
    added += np.einsum("ait,ia->it", layout.z, (fit.mean("effects") * exogenous)[layout.membership])
    return float((fit.mean("weights") * added**2).sum())


def _inflate(state: State, links: Floats) -> None:
    """Set `Noise.inflation` from the variance that missing x and z add under these links."""
    layout, cuts, noise = state.layout, state.layout.cuts, state.noise
    effects = np.split(state.effects[layout.membership], len(cuts.spans("private")), axis=1)
    places = cuts.span_of_regime("spillover"), cuts.span_of_regime("private")
    added, gaps = np.empty(noise.inflation.shape), layout.data.gaps
    for span, network, effect in zip(cuts.spans(), *places, strict=True):
        added[:, span] = gaps.added_variance(links[:, network], effects[effect])[:, span]
    noise.inflation = 1 + whitened_variance(added, noise.autocorrelation) / noise.variance()
