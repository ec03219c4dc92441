"""The links and private effects at given dates: run the chain, and average what it saw."""

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.core.design import constant_columns, split
from spillbreak.estimator.core.values import Breaks, Errors, Network, PrivateEffects
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.chain import Chain, Draw, mean_of
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.orthogonal_score import orthogonal_step, unexplained_z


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
        for each in (design.regression(()).unexposed(instruments), chain.z.transpose(2, 0, 1))
    )
    clusters = chain.members @ varies.T
    identified = (clusters > 0) & (left > 1e-16 * whole)
    clusters = np.where(identified, clusters, chain.members.sum(axis=1, keepdims=True))
    chain.z *= identified[chain.membership].T[:, :, None]
    instruments = instruments.transpose(1, 2, 0) * identified[chain.membership].T[:, :, None]

    steps = design.settings.sampler_steps
    burn_in = chain.start()
    for _ in range(tuning.COUNTS):
        chain.recount_factors()
        burn_in = chain.settle(tuning.ROUND)
    burn_in += [chain.step() for _ in range(round(tuning.BURN_IN * steps))]
    chain.held = clusters.min(axis=1, initial=len(membership)) >= tuning.FEWEST_CLUSTERS
    chain.effects = mean_of(burn_in, "effects")
    chain.instruments = _unexposed(instruments, chain, burn_in)
    draws = [chain.step() for _ in range(steps)]

    estimate, std_error, free = _private_effects(chain, draws, clusters)
    estimate, std_error = np.where(identified, [estimate, std_error], np.nan)
    estimate, std_error, free = (
        values[relabel].reshape(len(relabel), len(spans), -1).transpose(1, 0, 2)
        for values in (estimate, std_error, free)
    )
    network = _network(chain, draws)
    return PrivateEffects(
        estimate / data.z_scale, std_error / data.z_scale, free, tuple(spans), groups, network
    )


def _unexposed(instruments: Floats, chain: Chain, draws: list[Draw]) -> Floats:
    """Less each period's weighted fit on the loadings, so that errors in the factors do not count."""
    if not len(chain.scores):
        return instruments
    weighted = mean_of(draws, "weights").mean(axis=1, keepdims=True) * chain.loadings
    return (
        instruments
        - chain.loadings @ np.linalg.pinv(weighted.T @ chain.loadings) @ weighted.T @ instruments
    )


def _private_effects(
    chain: Chain, draws: list[Draw], clusters: Floats
) -> tuple[Floats, Floats, Floats]:
    effects, score, slope = (
        np.array([getattr(each, name) for each in draws]) for name in ("effects", "score", "slope")
    )
    estimate = effects.mean(axis=0)
    std_error = np.sqrt(mean_of(draws, "effects_variance") + effects.var(axis=0))
    free = np.full(estimate.shape, chain.cuts.n_periods / len(chain.cuts.spans("private")) - 1)
    for group in np.flatnonzero(chain.held) if estimate.size else ():
        inside = chain.membership == group
        step, std_error[group] = orthogonal_step(score[:, inside], slope[:, inside])
        estimate[group] += step
        free[group] = clusters[group] - 1
    return estimate, std_error, free


def _network(chain: Chain, draws: list[Draw]) -> Network:
    data, design = chain.data, chain.data.design
    networks = chain.cuts.span_of_regime("spillover")
    probability = np.minimum(mean_of(draws, "chance"), 1)
    links = np.where(probability > 0.5, mean_of(draws, "links"), 0.0)
    links = links.clip(min=0) if design.settings.nonnegative else links
    links = links * design.unit_scale[:, None] / np.tile(design.source_scale, networks[-1] + 1)
    return Network(
        data.by_pair(links)[networks],
        data.by_pair(probability)[networks],
        errors=_errors(chain, draws),
    )


def _errors(chain: Chain, draws: list[Draw]) -> Errors:
    data, scale = chain.data, chain.data.design.unit_scale[:, None]
    typical = 1 / np.mean([1 / each.variance for each in draws], axis=0)
    by_period = 1 / np.exp(np.log(typical / np.median(typical, axis=1, keepdims=True)).mean(axis=0))
    return Errors(
        n_factors=len(chain.scores) - chain.exposure.shape[1],
        common=data.by_unit(mean_of(draws, "common") * scale).T,
        residuals=data.by_unit(mean_of(draws, "errors") * scale).T,
        period_weights=by_period,
        cell_weights=data.by_unit(mean_of(draws, "weights") * typical).T,
    )
