"""The links and private effects: run the chain, and average what it saw."""

from dataclasses import dataclass, replace

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.core.design import Design, constant_columns, split
from spillbreak.estimator.core.penalty import lasso_at, least_squares_at
from spillbreak.estimator.core.values import Breaks, regimes
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.chain import Chain
from spillbreak.estimator.pooled.link_density import Layout
from spillbreak.estimator.pooled.link_prior import LinkPrior
from spillbreak.estimator.pooled.orthogonal_score import (
    orthogonal_step,
    serial_inflation,
    unexplained_z,
)
from spillbreak.solver.regression import Regression, centred, whiten


@dataclass(frozen=True, eq=False)
class Posterior:
    """In the data's own units. Links are columns × receivers, effects groups × covariates."""

    probability: Floats
    links: Floats
    effects: Floats
    std_error: Floats
    degrees_of_freedom: Floats


def posterior(design: Design, breaks: Breaks, groups: Ints) -> Posterior:
    # The chain's random numbers go to the units in an order that only their data decide.
    order = _canonical_order(design)
    sources = np.arange(design.x.shape[1]).reshape(design.n_units, -1)[order].ravel()
    ordered = replace(
        design,
        y=design.y[:, order],
        x=design.x[:, sources],
        z=design.z[:, :, order],
        unit_scale=design.unit_scale[order],
    )
    membership = groups[order]
    labels = list(dict.fromkeys(membership))
    relabel = np.argsort(labels)
    found = _sample(ordered, breaks, relabel[membership])

    def restored(values: Floats) -> Floats:
        blocks = values.reshape(-1, len(sources), design.n_units)
        return blocks[:, np.argsort(sources)][:, :, np.argsort(order)]

    links = restored(found.links) * design.unit_scale / design.source_scale[:, None]
    return Posterior(
        restored(found.probability).reshape(found.links.shape),
        links.reshape(found.links.shape),
        found.effects[relabel],
        found.std_error[relabel],
        found.degrees_of_freedom[relabel],
    )


def _canonical_order(design: Design) -> Ints:
    probe = np.cos(np.arange(design.n_periods) ** 2.0)
    by_x = np.abs(probe @ centred(design.x)).reshape(design.n_units, -1).sum(axis=1)
    return np.argsort(np.abs(probe @ centred(design.y)) + by_x, kind="stable")


def _sample(design: Design, breaks: Breaks, membership: Ints) -> Posterior:
    regression = design.regression(breaks)
    spans = regimes(breaks, design.n_periods, of="private")
    varies = np.concatenate([~constant_columns(design.z[span]) for span in spans])
    instruments = regression.unexposed(split(unexplained_z(design), spans) * varies)
    # Groups × covariates: what x, the intercepts and the shocks leave must exceed rounding error.
    members = np.eye(membership.max() + 1)[membership].T
    left, whole = (members @ (each**2).sum(axis=0).T for each in (instruments, regression.z))
    clusters = members @ varies.T
    identified = (clusters > 0) & (left > 1e-16 * whole)
    clusters = np.where(identified, clusters, members.sum(axis=1, keepdims=True))
    z = regression.z if membership.any() else regression.unexposed(regression.z)
    z_scale = np.where(identified.any(axis=0), np.sqrt((centred(z) ** 2).mean(axis=(0, 2))), 1.0)
    weights = (identified[membership] / z_scale).T
    regression, instruments = replace(regression, z=z * weights), instruments * weights
    chain = _start(design, breaks, regression, instruments, membership, z_scale)

    steps = design.settings.sampler_steps
    burn_in = [chain.step().effects for _ in range(round(tuning.BURN_IN * steps))]
    chain.held = clusters.min(axis=1, initial=len(membership)) >= tuning.FEWEST_CLUSTERS
    chain.effects = np.mean(burn_in[len(burn_in) // 2 :], axis=0)
    chance, links, kept = np.zeros_like(chain.states), np.zeros_like(chain.states), []
    for _ in range(steps):
        draw = chain.step()
        chance += draw.chance / steps
        links += draw.links / steps
        kept.append((draw.effects, draw.effects_variance, draw.score, draw.slope))
    effects, variance, score, slope = (np.array(each) for each in zip(*kept, strict=True))

    estimate, std_error = effects.mean(axis=0), np.sqrt(variance.mean(axis=0) + effects.var(axis=0))
    errors = regression.residuals(links.T, estimate[membership].T) / chain.noise**2
    by_period = whiten(errors[:, None], chain.autocorrelation) * whiten(
        instruments, chain.autocorrelation
    )
    free = np.full(estimate.shape, design.n_periods / len(spans) - 1)
    for group in range(len(members) if estimate.size else 0):
        inside = membership == group
        if chain.held[group]:
            step, std_error[group] = orthogonal_step(score[:, inside], slope[:, inside])
            estimate[group] += step
            free[group] = clusters[group] - 1
        else:
            std_error[group] *= serial_inflation(by_period[:, :, inside].sum(axis=2))
    estimate, std_error = np.where(identified, [estimate / z_scale, std_error / z_scale], np.nan)
    return Posterior(np.minimum(chance.T, 1), links.T, estimate, std_error, free)


def _start(
    design: Design,
    breaks: Breaks,
    regression: Regression,
    instruments: Floats,
    membership: Ints,
    z_scale: Floats,
) -> Chain:
    """A chain that starts from the post-Lasso fit."""
    settings, n_units = design.settings, design.n_units
    grouped = bool(membership.any())
    strict = design.with_penalty(tuning.STRICT_START * settings.penalty)
    fit = least_squares_at(design, breaks, lasso_at(strict, breaks, grouped), grouped)
    n_covariates = design.x.shape[1] // n_units
    regime, unit, covariate = np.unravel_index(
        np.arange(len(fit.coef)), (len(fit.coef) // design.x.shape[1], n_units, n_covariates)
    )
    own = unit == np.arange(n_units)[:, None]
    usable = np.abs(regression.x).max(axis=0) > 0
    layout = Layout(own, usable, covariate, regime * n_covariates + covariate, design.x.shape[1])
    # What a Lasso penalty this many times larger would add to the price of a link.
    cost = (settings.penalty**2 - 1) * tuning.LEVEL**2 / 2
    prior = LinkPrior(layout, design.n_periods, settings.nonnegative, cost)
    states = np.ascontiguousarray(np.sign(fit.coef.T).clip(min=0 if settings.nonnegative else -1))
    effects = np.array(
        [np.median(fit.own[:, membership == g], axis=1) for g in range(membership.max() + 1)]
    )
    rng = np.random.default_rng(settings.seed)
    prior.update(states, fit.coef.T, np.ones(n_units), rng)
    chain = Chain(
        regression,
        instruments,
        membership,
        prior,
        states,
        effects * z_scale,
        design.autocorrelation,
        rng,
    )
    chain.update_shocks(regression.errors(fit.coef, chain.effects[membership].T))
    return chain
