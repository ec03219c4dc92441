"""The links and private effects at given dates: run the chain, and average what it saw."""

from dataclasses import fields

import numpy as np
from scipy.special import expit, logit

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.core.design import constant_columns, split
from spillbreak.estimator.core.values import Breaks, Errors, Network, PrivateEffects
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.chain import Chain, Draw
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.orthogonal_score import orthogonal_step, unexplained_z

_BATCHES = 10


def posterior(data: Data, breaks: Breaks, groups: Ints) -> PrivateEffects:
    """With the network, in the data's own units and order."""
    design, membership = data.design, groups[data.order]
    # Groups too are numbered by their data, since each gets random numbers of its own.
    relabel = np.argsort(list(dict.fromkeys(membership)))
    chain = Chain(data, Cuts.of(breaks, design.n_periods), relabel[membership], tuning.PASSES)
    spans = chain.cuts.spans("private")
    varies = np.concatenate([~constant_columns(design.z[span]) for span in spans])
    instruments = split(unexplained_z(design), spans) * varies
    # Groups × covariates: what x, the intercepts and time effects leave must exceed rounding error.
    left, whole = (
        chain.members @ (each**2).sum(axis=0).T
        for each in (design.regression(()).unexposed(instruments), split(design.z, spans))
    )
    clusters = chain.members @ varies.T
    identified = (clusters > 0) & (left > 1e-16 * whole)
    clusters = np.where(identified, clusters, chain.members.sum(axis=1, keepdims=True))
    chain.z *= identified[chain.membership].T[:, :, None]
    instruments = instruments.transpose(1, 2, 0) * identified[chain.membership].T[:, :, None]

    steps = design.settings.sampler_steps
    draws = chain.settle()
    for turn in range(tuning.COUNTS):
        # At first x's components also stand in for links that are still missing.
        chain.recount_factors(with_proxies=turn > 0)
        draws = chain.settle()
    burn_in = Fit(chain, draws + [chain.step() for _ in range(round(tuning.BURN_IN * steps))])
    chain.held = clusters.min(axis=1, initial=len(membership)) >= tuning.FEWEST_CLUSTERS
    chain.effects, chain.instruments = burn_in.mean("effects"), _unexposed(instruments, burn_in)
    if chain.held.tolist() == [True]:
        # The factors would take up any change in what the units' z share. The fit stays as it is.
        own = _unexposed(chain.z, burn_in)
        chain.y, chain.z = chain.y - np.einsum("ait,a->it", chain.z - own, chain.effects[0]), own
    fit, of_effects = _sampled(chain, steps)

    estimate, std_error, free = _private_effects(fit, *of_effects)
    estimate, std_error = np.where(identified, [estimate, std_error], np.nan)
    estimate, std_error, free = (
        values[relabel].reshape(len(relabel), len(spans), -1).transpose(1, 0, 2)
        for values in (estimate, std_error, free)
    )
    estimate, std_error = estimate / data.z_scale, std_error / data.z_scale
    return PrivateEffects(estimate, std_error, free, tuple(spans), groups, _network(fit))


def _sampled(chain: Chain, steps: int) -> tuple[Fit, list[Floats]]:
    """Batches' means, so that memory stays small, and every step's effects, score and slope."""
    means, of_effects = [], []
    for batch in np.array_split(range(steps), min(steps, _BATCHES)):
        fit = Fit(chain, [chain.step() for _ in batch])
        means.append(Draw(*(fit.mean(each.name) for each in fields(Draw))))
        of_effects += [(each.effects, each.score, each.slope) for each in fit.draws]
    return Fit(chain, means), [np.array(each) for each in zip(*of_effects, strict=True)]


def _unexposed(instruments: Floats, fit: Fit) -> Floats:
    """Less each period's weighted fit on the loadings, so that errors in the factors drop out."""
    chain = fit.chain
    loadings = np.hstack([chain.exposure, chain.of_factors @ chain.controls.factors.series.T])
    weighted = fit.mean("weights").mean(axis=1, keepdims=True) * loadings
    return instruments - loadings @ np.linalg.pinv(weighted.T @ loadings) @ weighted.T @ instruments


def _private_effects(
    fit: Fit, effects: Floats, score: Floats, slope: Floats
) -> tuple[Floats, Floats, Floats]:
    """A group too small to cluster by unit keeps its posterior mean and standard deviation."""
    estimate = effects.mean(axis=0)
    std_error = np.sqrt(fit.mean("effects_variance") + effects.var(axis=0))
    free = np.full(estimate.shape, fit.cuts.n_periods / len(fit.cuts.spans("private")) - 1)
    for group in np.flatnonzero(fit.chain.held) if estimate.size else ():
        inside = fit.chain.membership == group
        step, std_error[group], clusters = orthogonal_step(score[:, inside], slope[:, inside])
        estimate[group] += step
        free[group] = np.maximum(clusters, tuning.FEWEST_CLUSTERS) - 1
    return estimate, std_error, free


def _network(fit: Fit) -> Network:
    data, design = fit.chain.data, fit.chain.data.design
    networks = fit.cuts.span_of_regime("spillover")
    discount = tuning.UNSEEN_FACTORS * bool(len(fit.chain.controls.factors.series))
    probability = expit(logit(np.minimum(fit.mean("chance"), 1)) - discount)
    links = np.where(probability > 0.5, fit.mean("links"), 0.0)
    links = links.clip(min=0) if design.settings.nonnegative else links
    links = links * design.unit_scale[:, None] / np.tile(design.source_scale, networks[-1] + 1)
    effect, probability = data.by_pair(links)[networks], data.by_pair(probability)[networks]
    return Network(effect, probability, errors=_errors(fit))


def _errors(fit: Fit) -> Errors:
    data, scale = fit.chain.data, fit.chain.data.design.unit_scale[:, None]
    by_period = np.exp(-np.log(fit.variance).mean(axis=0))
    return Errors(
        n_factors=len(fit.chain.controls.factors.series),
        common=data.by_unit(fit.mean("common") * scale).T,
        residuals=data.by_unit(fit.mean("errors") * scale).T,
        period_weights=by_period / np.median(by_period),
        cell_weights=data.by_unit(fit.mean("weights") * fit.variance).T,
    )
