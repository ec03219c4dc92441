"""The links and private effects, and any dates that move, as functions of the sampler's draws."""

from dataclasses import replace

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.core.design import split
from spillbreak.estimator.core.values import Dating, PrivateEffects
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.dates import curves
from spillbreak.estimator.pooled.divergence import check_bounded, explosive, fits_worse_than_mean
from spillbreak.estimator.pooled.kept_draws import kept_draws
from spillbreak.estimator.pooled.layout import Layout
from spillbreak.estimator.pooled.link_posterior import network_of
from spillbreak.estimator.pooled.orthogonal_score import orthogonal_step, unexplained_z
from spillbreak.estimator.pooled.sampler import SampledChains, sample
from spillbreak.panel import moments


def posterior(data: Data, dating: Dating, groups: Ints, moving: bool) -> PrivateEffects:
    """Run the chains, and return the private effects with the network, in the panel's own units and
    order. If `moving`, the dates are drawn and returned too."""
    design, membership = data.design, groups[data.receivers]
    # Groups too are numbered by their data, since each gets random numbers of its own.
    relabel = np.argsort(list(dict.fromkeys(membership)))
    cuts = Cuts.of(dating.breaks, design.n_periods, dating.pegs)
    layout = Layout(data, cuts, relabel[membership], moving=moving)
    spans = layout.cuts.spans("private")
    z = np.where((data.gaps.has_z & data.gaps.has_y).transpose(2, 0, 1), design.z, np.nan)
    varies = np.concatenate([moments.varies(z[span]) for span in spans])
    unexplained = unexplained_z(data)
    instruments = split(unexplained, spans) * varies
    # Groups × covariates: what x, the intercepts and time effects leave must exceed rounding error.
    left, whole = (
        layout.members @ (each**2).sum(axis=0).T
        for each in (design.regression(()).unexposed(instruments), split(design.z, spans))
    )
    clusters = layout.members @ varies.T
    identified = (clusters > 0) & (left > 1e-16 * whole)
    clusters = np.where(identified, clusters, layout.members.sum(axis=1, keepdims=True))

    drawn = sample(replace(layout, identified=identified), unexplained.transpose(1, 2, 0))
    check_bounded(drawn.fit)
    clustered = clusters.min(axis=1, initial=len(membership)) >= tuning.FEWEST_CLUSTERS
    estimate, std_error, free = _private_effects(drawn, np.flatnonzero(clustered))
    network = network_of(drawn, estimate)
    if len(drawn.chains) > 1:  # A check's refits, which have one chain, give no intervals.
        kept = kept_draws(drawn, *np.where(identified, [estimate, std_error], 0))
        network = replace(network, draws=kept)
    estimate, std_error = np.where(identified, [estimate, std_error], np.nan)
    estimate, std_error, free = (
        values[relabel].reshape(len(relabel), len(spans), -1).transpose(1, 0, 2)
        for values in (estimate, std_error, free)
    )
    estimate, std_error = estimate / data.z_scale, std_error / data.z_scale
    cuts = drawn.fit.cuts
    dates = Dating(cuts.breaks, curves(cuts, drawn.dates, layout.margin)) if moving else None
    found = estimate, std_error, free, tuple(cuts.spans("private"))
    return PrivateEffects(*found, groups, network, dates=dates)


def _private_effects(drawn: SampledChains, clustered: Ints) -> tuple[Floats, Floats, Floats]:
    """The estimates, standard errors and degrees of freedom, each as groups × private effects.

    The `clustered` groups take an `orthogonal_step`. One that is too small to cluster by unit keeps
    its posterior mean and standard deviation.
    """
    layout, lags = drawn.fit.last.layout, drawn.chains[0].lags
    names = "effects", "autocorrelation", "score"
    effects, roots, score = (np.concatenate(drawn.trace(name)) for name in names)
    estimate, std_error = effects.mean(axis=0), effects.std(axis=0)
    free = np.full(estimate.shape, layout.cuts.n_periods / len(layout.cuts.spans("private")) - 1)
    for group in clustered if estimate.size else ():
        inside = layout.membership == group
        known = (lags.rise[inside].sum(axis=0), lags.precision) if lags else ()
        at = np.hstack([effects[:, group], roots[:, inside][:, : int(bool(lags))]])
        found = orthogonal_step(at, score[:, inside], drawn.fit.mean("slope")[inside], *known)
        step, error, clusters = (each[: estimate.shape[1]] for each in found)
        # Less than one cluster means negative slopes: z's common part drowns what is each unit's.
        if clusters.min() >= 1:
            estimate[group], std_error[group] = estimate[group] + step, error
            free[group] = np.maximum(clusters, tuning.FEWEST_CLUSTERS) - 1
    # Where there is next to no noise, the draws' own error is all that is left.
    std_error = np.sqrt(std_error**2 + effects.var(axis=0) / len(effects))
    if lags:  # A step that runs away is not taken. The standard error still holds its length.
        astray = explosive(drawn.fit, estimate) | fits_worse_than_mean(drawn.fit, estimate)
        estimate[astray] = effects.mean(axis=0)[astray]
    return estimate, std_error, free
