"""What the draws say of each link, of the channels and of the errors, in the panel's units."""

import numpy as np
from scipy.special import ndtr, ndtri

from spillbreak.arrays import Floats
from spillbreak.estimator.core.values import ChannelEffects, Errors, Network, PriorWeights, Uncertainty
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.noise import Precision
from spillbreak.estimator.pooled.sampler import Sample

TAIL = 0.025


def network_of(drawn: Sample, effects: Floats) -> Network:
    """`effects` are the private effects that are reported."""
    fit, data = drawn.fit, drawn.fit.data
    networks, scale = fit.cuts.span_of_regime("spillover"), data.link_scale[:, None]
    probability, mean = fit.mean("chance").clip(0, 1), fit.mean("links")
    batches = [each for chain in drawn.batches for each in chain]
    links = np.concatenate([each.links for each in batches])
    information = np.mean([each.information for each in batches], axis=0)
    low, high = np.quantile(links, [TAIL, 1 - TAIL], axis=0, method="median_unbiased")
    noise = Precision(fit.mean("weights"), fit.mean("autocorrelation"), fit.seen)
    pull = (noise.times(fit.mean("errors")) @ fit.last.layout.x.T).reshape(mean.shape)
    score = (mean * np.sqrt(information) + pull / np.sqrt(information)) * fit.last.layout.usable
    values = np.array([np.where(probability > 0.5, mean, 0), mean, np.minimum(low, mean), np.maximum(high, mean)])
    values = values.clip(min=0) if data.design.settings.nonnegative else values
    effect, mean, low, high, std_error = (
        data.by_pair(each * scale)[networks] for each in (*values, links.std(axis=0))
    )
    usable = fit.last.layout.usable
    changed = data.by_pair(fit.mean("change").clip(0, 1) * usable * np.roll(usable, 1, axis=1))
    names = data.panel.channels.names if data.panel.channels else ()
    estimate, uncertainty = _normal_summary(drawn.trace("terms")[:, :, networks])
    p_value = 2 * ndtr(-np.abs(estimate) / uncertainty.std_error)
    weights = _normal_summary(drawn.trace("pair_weights") / data.pair_scale)
    return Network(
        effect,
        data.by_pair(probability)[networks],
        converged=drawn.converged,
        errors=_errors(drawn, effects),
        uncertainty=Uncertainty(std_error, low, high),
        # Nothing changes where only the private effect breaks.
        changed=changed[networks[1:] * np.diff(networks)],
        prior_weights=PriorWeights(*weights) if len(data.pair_scale) else None,
        mean=mean,
        score=data.by_pair(score)[networks],
        channels=ChannelEffects(("own", *names, "shared"), estimate, uncertainty, p_value),
        disputed=(f"{drawn.link_errors.max():.2f} {drawn.rhat('effects').max(initial=1):.2f} {drawn.rhat('terms').round(2).ravel()} n={drawn.trace('terms').shape[1]}",),
    )


def _normal_summary(trace: Floats) -> tuple[Floats, Uncertainty]:
    estimate, std_error = trace.mean(axis=(0, 1)), trace.std(axis=(0, 1))
    reach = ndtri(1 - TAIL) * std_error
    return estimate, Uncertainty(std_error, estimate - reach, estimate + reach)


def _errors(drawn: Sample, effects: Floats) -> Errors:
    """What is left by the links' means, and by these private effects of each group."""
    fit, data, layout = drawn.fit, drawn.fit.data, drawn.fit.last.layout
    scale, weights = data.design.unit_scale[:, None], fit.mean("weights")
    change = (fit.mean("effects") - effects)[layout.membership]
    left = fit.mean("errors") + np.einsum("ait,ia->it", layout.z, change)
    for span in fit.cuts.spans():
        total = np.maximum(weights[:, span].sum(axis=1), 1e-300)
        left[:, span] -= ((weights * left)[:, span].sum(axis=1) / total)[:, None]
    by_period = np.exp(-np.log(fit.variance).mean(axis=0))
    shared = (fit.mean("common")[fit.cuts.span_of_period("spillover"), layout.shared_terms] * data.proxies.T).sum(axis=1)
    shared = shared + fit.mean("controls")[:, layout.proxies] @ data.proxies
    return Errors(
        n_factors=len(fit.last.controls.factors),
        common=data.by_unit((fit.mean("shocks") + shared) * scale),
        residuals=data.by_unit(left * scale, missing=np.nan),
        period_weights=by_period / np.median(by_period),
        cell_weights=data.by_unit(weights * fit.variance),
    )
