"""Fits with intervals, changes, roles and a link prior, written down by hand."""

from dataclasses import replace

import numpy as np
from made_up import made_up_estimates

from spillbreak.estimator.core.values import Errors, Network, PriorWeights, Uncertainty
from spillbreak.panel.panel import PriorKnowledge


def with_links(fit, effect, probability=None):
    """Each interval is the effect ± 0.25, and a link has changed wherever its effect has."""
    effect = effect * fit.panel.pairs[..., None]
    if probability is None:
        probability = np.where(effect != 0, 0.96, 0.01)
    uncertainty = Uncertainty(np.full(effect.shape, 0.125), effect - 0.25, effect + 0.25)
    changed = np.where(np.diff(effect, axis=0) != 0, 0.9, 0.02)
    y = fit.panel.y
    errors = Errors(0, np.zeros(y.shape), y / 2, np.ones(len(y)), 1.0 * np.isfinite(y))
    return replace(fit, network=Network(effect, probability, True, errors, uncertainty, changed))


def with_panel(fit, **changes):
    return replace(fit, estimator=replace(fit.estimator, panel=replace(fit.panel, **changes)))


def with_roles(fit, sources, receivers):
    """Both are slices of the units."""
    y, x, z = (np.full_like(each, np.nan) for each in (fit.panel.y, fit.panel.x, fit.panel.z))
    y[:, receivers], z[:, receivers] = fit.panel.y[:, receivers], fit.panel.z[:, receivers]
    x[:, sources] = fit.panel.x[:, sources]
    return with_panel(fit, y=y, x=x, z=z)


def with_prior(fit, **weights):
    """Each interval is the weight ± 1."""
    count, estimate = fit.panel.n_units, np.array(list(weights.values()))
    known = PriorKnowledge(
        tuple(weights), np.zeros((count, count, len(weights))), np.ones((count, count), bool)
    )
    learnt = PriorWeights(estimate, Uncertainty(0 * estimate + 0.5, estimate - 1, estimate + 1))
    fit = with_panel(fit, link_prior=known)
    return replace(fit, network=replace(fit.network, prior_weights=learnt))


def five_units(units=tuple("ABCDE")):
    """A sends to B and C, D sends to A, and E affects itself. C may send to D.

    After 2001, A's link to C is gone and its link to B is halved.
    """
    effect = np.zeros((2, 5, 5, 1))
    effect[:, [1, 2, 0, 4], [0, 0, 3, 4], 0] = [[2, -1, 0.5, 3], [1, 0, 0.5, 3]]
    probability = 1.0 * (effect != 0)
    probability[:, 0, 3], probability[:, 3, 2] = 0.7, 0.3
    return with_links(made_up_estimates(units), effect, probability)
