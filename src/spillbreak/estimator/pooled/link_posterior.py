"""What the draws say of each link, of the channels and of the errors, in the panel's units."""

import numpy as np
from scipy.special import ndtr, ndtri

from spillbreak.arrays import Flags, Floats
from spillbreak.estimator.core.values import (
    ChannelEffects,
    Errors,
    Network,
    PriorWeights,
    Thresholds,
    Uncertainty,
)
from spillbreak.estimator.pooled.components import most_factors
from spillbreak.estimator.pooled.disputes import disputed
from spillbreak.estimator.pooled.sampler import SampledChains
from spillbreak.estimator.pooled.seasons import season_rows
from spillbreak.estimator.pooled.thresholds import hurdles

TAIL = 0.025


def network_of(drawn: SampledChains, effects: Floats) -> Network:
    """The `Network` that the draws give. `effects` are the private effects that are reported."""
    fit, data, layout = drawn.fit, drawn.fit.data, drawn.fit.last.layout
    networks, usable = fit.cuts.span_of_regime("spillover"), layout.estimable(layout.spans)

    def by_pair(values: Floats, scale: Floats | Flags | float = data.link_scale[:, None]) -> Floats:
        return data.by_pair(values * scale)[networks]

    probability, mean = fit.mean("chance").clip(0, 1) * usable, fit.links.mean(axis=0) * usable
    spread, low, high = np.array(_intervals(drawn, mean, probability)) * usable
    values = np.array([np.where(probability > 0.5, mean, 0), low, high])
    values = values.clip(min=0) if data.design.settings.nonnegative else values
    effect, low, high = map(by_pair, values)

    # The data alone estimate a link as its mean, plus the errors' pull over its information.
    root = np.sqrt(drawn.joined("information").mean(axis=0))
    pull = (fit.precision.times(fit.mean("errors")) @ fit.last.layout.x.T).reshape(mean.shape)
    # No link changes where only δ breaks, or where it has no data on one side.
    changed = data.by_pair(fit.mean("change").clip(0, 1) * usable * np.roll(usable, 1, axis=1))
    terms = "own", *(data.panel.channels.names if data.panel.channels else ()), "shared"
    estimate, uncertainty = _normal_summary(drawn.trace("reported")[:, :, networks])
    p_value = 2 * ndtr(-np.abs(estimate) / uncertainty.std_error.clip(min=1e-300))
    weights = PriorWeights(*_normal_summary(drawn.trace("pair_weights") / data.pair_scale))
    return Network(
        effect,
        by_pair(probability, 1),
        converged=not drawn.n_disputes,
        errors=_errors(drawn, mean, effects),
        uncertainty=Uncertainty(by_pair(spread), low, high),
        changed=changed[networks[1:]] * np.diff(networks)[:, None, None, None],
        prior_weights=weights if len(data.pair_scale) else None,
        thresholds=tuple(Thresholds(*map(by_pair, each)) for each in hurdles(fit, root**2)),
        mean=by_pair(mean),
        score=by_pair(fit.mean("links") * root + pull / root, usable),
        channels=ChannelEffects(terms, estimate, uncertainty, p_value),
        disputed=tuple(disputed(drawn, terms)),
    )


def _intervals(
    drawn: SampledChains, mean: Floats, probability: Floats
) -> tuple[Floats, Floats, Floats]:
    """Each link's standard error and the limits of its interval.

    The data cannot tell a response to the proxies, or to a factor that moves with them, from the
    links that would give it. So the interval covers both, and the error is that of their mixture.
    """
    links, layout, readings = drawn.joined("links"), drawn.fit.last.layout, []
    for as_links in range(1 + bool(len(layout.data.proxies))):
        if as_links:
            links += layout.shared_as_links(drawn.joined("responses"))
        centre, spread = links.mean(axis=0, dtype=float), links.std(axis=0, dtype=float)
        tails = np.quantile(links, [TAIL, 1 - TAIL], axis=0, method="median_unbiased")
        # A sure link is close to normal, and its moments need fewer draws than its tails do.
        normal = [centre + ndtri(at) * spread for at in (TAIL, 1 - TAIL)]
        readings.append([centre, spread, *np.where(probability > 1 - TAIL / 5, normal, tails)])
    centres, spreads, lows, highs = np.swapaxes(readings, 0, 1)
    spread = np.sqrt((spreads**2).mean(axis=0) + centres.var(axis=0))
    return spread, np.minimum(lows.min(axis=0), mean), np.maximum(highs.max(axis=0), mean)


def _normal_summary(trace: Floats) -> tuple[Floats, Uncertainty]:
    estimate, std_error = trace.mean(axis=(0, 1)), trace.std(axis=(0, 1))
    reach = ndtri(1 - TAIL) * std_error
    return estimate, Uncertainty(std_error, estimate - reach, estimate + reach)


def _errors(drawn: SampledChains, links: Floats, effects: Floats) -> Errors:
    """The `Errors` that these links and private effects leave, at the dates that are reported."""
    fit, data, layout = drawn.fit, drawn.fit.data, drawn.fit.last.layout
    scale, weights = data.design.unit_scale[:, None], fit.mean("weights")
    common = layout.through_proxies(fit.mean("responses")) + fit.mean("shocks")
    common -= fit.last.spillovers(fit.links.mean(axis=0) - fit.mean("links"))
    left = (
        data.design.y.T - common - fit.last.spillovers(links) - fit.mean("seasons") @ data.seasons
    )
    left -= np.einsum("ait,ia->it", layout.z, effects[layout.membership])
    for span in fit.cuts.spans():
        total = np.maximum(weights[:, span].sum(axis=1), 1e-300)
        left[:, span] -= ((weights * left)[:, span].sum(axis=1) / total)[:, None]
    by_period = np.exp(-np.log(fit.variance).mean(axis=0))
    count = len(data.seasons) + 1
    seasons = np.zeros((count, data.panel.n_units))
    seasons[:, data.receivers] = (
        fit.mean("seasons") * scale @ season_rows(count, np.arange(count))
    ).T
    return Errors(
        n_factors=len(fit.last.controls.factors),
        common=data.by_unit(common * scale),
        residuals=data.by_unit(left * scale, missing=np.nan),
        period_weights=by_period / np.median(by_period),
        cell_weights=data.by_unit(weights * fit.variance),
        most_factors=most_factors(*left.shape) if data.design.settings.factors == "auto" else None,
        seasons=seasons if count > 1 else None,
    )
