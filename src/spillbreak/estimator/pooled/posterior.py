"""The links and private effects at given dates: run the chain, and average what it saw."""

from dataclasses import fields

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.core.design import split
from spillbreak.estimator.core.values import Breaks, Errors, PrivateEffects
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.chain import Chain, Draw
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.link_posterior import network_of, reported_links
from spillbreak.estimator.pooled.orthogonal_score import orthogonal_step, unexplained_z
from spillbreak.panel import moments
from spillbreak.solver.subsets import Tallies

_BATCHES = 10


def posterior(data: Data, breaks: Breaks, groups: Ints) -> PrivateEffects:
    """With the network, in the data's own units and order."""
    design, membership = data.design, groups[data.receivers]
    # Groups too are numbered by their data, since each gets random numbers of its own.
    relabel = np.argsort(list(dict.fromkeys(membership)))
    chain = Chain(data, Cuts.of(breaks, design.n_periods), relabel[membership], tuning.PASSES)
    spans = chain.cuts.spans("private")
    z = np.where((data.gaps.has_z & data.gaps.has_y).transpose(2, 0, 1), design.z, np.nan)
    varies = np.concatenate([moments.varies(z[span]) for span in spans])
    instruments = split(unexplained_z(data), spans) * varies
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
    if chain.lags and _response(Fit(chain, draws)) > tuning.CLEAR_RESPONSE:
        chain.lags.release()
        chain.settle()
        draws = chain.settle()
    burn_in = Fit(chain, draws + [chain.step() for _ in range(round(tuning.BURN_IN * steps))])
    chain.held = clusters.min(axis=1, initial=len(membership)) >= tuning.FEWEST_CLUSTERS
    chain.effects, chain.instruments = burn_in.mean("effects"), _unexposed(instruments, burn_in)
    if chain.lags:
        chain.lags.release()
        last = chain.lags.autocorrelation
        mean = chain.members @ burn_in.mean("autocorrelation") / chain.members.sum(axis=1)
        chain.noise.autocorrelation = chain.lags.moved(mean - last)
    if chain.held.tolist() == [True]:
        # The factors would take up any change in what the units' z share. The fit stays as it is.
        own = _unexposed(chain.z, burn_in)
        chain.y, chain.z = chain.y - np.einsum("ait,a->it", chain.z - own, chain.effects[0]), own
    chain.tallies = np.zeros((*chain.states.shape, len(Tallies._fields)))
    fit, of_effects = _sampled(chain, steps)

    estimate, std_error, free = _private_effects(fit, *of_effects)
    seen = Tallies(*np.moveaxis(chain.tallies, 2, 0) / len(of_effects[0]))
    network = network_of(fit, seen, _errors(fit, reported_links(fit, seen), estimate))
    estimate, std_error = np.where(identified, [estimate, std_error], np.nan)
    estimate, std_error, free = (
        values[relabel].reshape(len(relabel), len(spans), -1).transpose(1, 0, 2)
        for values in (estimate, std_error, free)
    )
    estimate, std_error = estimate / data.z_scale, std_error / data.z_scale
    return PrivateEffects(estimate, std_error, free, tuple(spans), groups, network)


def _response(fit: Fit) -> float:
    """The weighted sum of squares of what the likely links, and z other than y's lags, add to y."""
    chain, weights = fit.chain, fit.mean("weights")
    n_terms = len(chain.data.z_scale)
    exogenous = np.arange(len(chain.z)) % n_terms < n_terms - chain.data.panel.own_lags
    added = (fit.mean("links") * (fit.mean("chance") > 0.5)) @ chain.x.T
    added += np.einsum("ait,ia->it", chain.z, (fit.mean("effects") * exogenous)[chain.membership])
    return float((weights * added**2).sum())


def _sampled(chain: Chain, steps: int) -> tuple[Fit, list[Floats]]:
    """Batches' means, so that memory stays small, and every step's effects, score and slope.

    Links that are picked for a noisy probability are false more often than it says, so the chain
    runs its `steps` again for as long as its halves disagree.
    """
    means, of_effects = [], []
    for _ in range(tuning.MOST_RUNS):
        for batch in np.array_split(range(steps), min(steps, _BATCHES)):
            fit = Fit(chain, [chain.step() for _ in batch])
            means.append(Draw(*(fit.mean(each.name) for each in fields(Draw))))
            of_effects += [(each.effects, each.score, each.slope) for each in fit.draws]
        if _halves_agree(np.array([each.chance for each in means])):
            break
    return Fit(chain, means), [np.array(each) for each in zip(*of_effects, strict=True)]


def _halves_agree(chances: Floats) -> bool:
    """On which links are likelier than not. One link may always lie on the line."""
    early, late = (half.mean(axis=0) > 0.5 for half in np.array_split(chances, 2))
    return bool((early != late).sum() <= 1 + tuning.DISPUTED * (early | late).sum())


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
    estimate, lags = effects.mean(axis=0), fit.chain.lags
    std_error = np.sqrt(fit.mean("effects_variance") + effects.var(axis=0))
    free = np.full(estimate.shape, fit.cuts.n_periods / len(fit.cuts.spans("private")) - 1)
    for group in np.flatnonzero(fit.chain.held) if estimate.size else ():
        inside = fit.chain.membership == group
        known = (lags.rise[inside].sum(axis=0), lags.precision) if lags else ()
        found = orthogonal_step(score[:, inside], slope[:, inside], *known)
        step, std_error[group], clusters = (each[: estimate.shape[1]] for each in found)
        estimate[group] += step
        free[group] = np.maximum(clusters, tuning.FEWEST_CLUSTERS) - 1
    return estimate, std_error, free


def _errors(fit: Fit, links: Floats, effects: Floats) -> Errors:
    """What is left by these links, and by these private effects of each group."""
    chain, data = fit.chain, fit.chain.data
    scale, weights = data.design.unit_scale[:, None], fit.mean("weights")
    change = (fit.mean("drawn_effects") - effects)[chain.membership]
    left = fit.mean("errors") + (fit.mean("drawn_links") - links) @ chain.x.T
    left += np.einsum("ait,ia->it", chain.z, change)
    for span in fit.cuts.spans():
        total = np.maximum(weights[:, span].sum(axis=1), 1e-300)
        left[:, span] -= ((weights * left)[:, span].sum(axis=1) / total)[:, None]
    by_period = np.exp(-np.log(fit.variance).mean(axis=0))
    return Errors(
        n_factors=len(chain.controls.factors.series),
        common=data.by_unit(fit.mean("common") * scale),
        residuals=data.by_unit(left * scale, missing=np.nan),
        period_weights=by_period / np.median(by_period),
        cell_weights=data.by_unit(weights * fit.variance),
    )
