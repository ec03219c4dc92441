"""What the chain saw of each link: its probability, its interval, and whether it changed."""

import numpy as np
from scipy.special import expit, logit, ndtri, softmax

from spillbreak.arrays import Floats
from spillbreak.estimator.core.values import Errors, Network, PriorWeights, Thresholds, Uncertainty
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.thresholds import hurdles
from spillbreak.solver.subsets import Tallies

TAIL = 0.025


def reported_links(fit: Fit, seen: Tallies) -> Floats:
    """The posterior mean of each link that is likelier than not, as receivers × columns."""
    links = np.where(_discounted(fit, seen.chance) > 0.5, seen.mean, 0.0)
    return links.clip(min=0) if fit.chain.data.design.settings.nonnegative else links


def network_of(fit: Fit, seen: Tallies, errors: Errors) -> Network:
    """In the data's own units and order."""
    data, design = fit.chain.data, fit.chain.data.design
    networks = fit.cuts.span_of_regime("spillover")
    scale = design.unit_scale[:, None] / np.tile(design.source_scale, networks[-1] + 1)
    probability, links = _discounted(fit, seen.chance), reported_links(fit, seen)

    mean, square = (each / np.maximum(seen.chance, 1e-300) for each in (seen.mean, seen.square))
    spread = np.sqrt(np.maximum(square - mean**2, 0))
    std_error = np.sqrt(probability * (spread**2 + (1 - probability) * mean**2))
    low, high = -upper_limit(probability, -mean, spread), upper_limit(probability, mean, spread)
    low = low.clip(min=0) if design.settings.nonnegative else low
    effect, std_error, low, high = (
        data.by_pair(each * scale)[networks]
        for each in (links, std_error, np.minimum(low, links), np.maximum(high, links))
    )

    # Nothing changes at the start, nor where only the private effect breaks.
    changed = data.by_pair(_discounted(fit, _change_chances(fit, seen)))
    passed = hurdles(fit, seen, fit.chain.prior.cost + _discount(fit))
    return Network(
        effect,
        data.by_pair(probability)[networks],
        errors=errors,
        uncertainty=Uncertainty(std_error, low, high),
        changed=changed[networks[1:] * np.diff(networks)],
        prior_weights=_prior_weights(fit),
        thresholds=tuple(
            Thresholds(*(data.by_pair(each * scale)[networks] for each in hurdle))
            for hurdle in passed
        ),
    )


def upper_limit(chance: Floats, mean: Floats, spread: Floats) -> Floats:
    """Of the central 95% of a value that is normal with this `chance`, and otherwise zero."""
    chance = np.maximum(chance, 1e-12)
    above, below = (
        mean - spread * ndtri((share / chance).clip(1e-12, 1 - 1e-12))
        for share in (TAIL, TAIL - (1 - chance))
    )
    is_above, is_below = (chance > TAIL) & (above > 0), (1 - chance < TAIL) & (below < 0)
    return np.where(is_above, above, np.where(is_below, below, 0.0))


def _discount(fit: Fit) -> float:
    return tuning.UNSEEN_FACTORS * bool(len(fit.chain.controls.factors.series))


def _discounted(fit: Fit, chance: Floats) -> Floats:
    return expit(logit(chance.clip(0, 1)) - _discount(fit))


def _change_chances(fit: Fit, seen: Tallies) -> Floats:
    """For each column against that of the network before. It is zero in the first network."""
    prior, width = fit.chain.prior, fit.chain.data.design.x.shape[1]
    # What the data alone say of the size of a link that exists.
    information = np.maximum(seen.information, 1e-300)
    estimate = seen.pull / information
    variance = (seen.chance + seen.evidence - seen.pull * estimate).clip(min=1e-280) / information
    typical, usable = 1 / prior.slab().diffuse_ridge, prior.density.layout.usable
    chances = np.zeros_like(estimate)
    for start in range(width, chances.shape[1], width):
        old, new = np.s_[:, start - width : start], np.s_[:, start : start + width]
        both = ((seen.chance[old] + seen.chance[new] - seen.switched[new]) / 2).clip(0, 1)
        gap, noise = estimate[new] - estimate[old], variance[old] + variance[new]
        chances[new] = seen.switched[new] + resized(both, gap, noise, typical[new])
        # A pair with no data on one side has not been seen to change.
        chances[new] *= usable[old] & usable[new]
    return chances


def resized(lasts: Floats, gap: Floats, noise: Floats, typical: Floats) -> Floats:
    """The chance that a link lasts through a break, but changes its size.

    Such a change is normal with the variance `typical`, and the share of links that make one is
    learnt. `gap` estimates the change, with the variance `noise`.
    """
    ratio = typical / noise
    log_factor = (gap**2 / noise * ratio / (1 + ratio) - np.log1p(ratio)) / 2
    shares = np.array(tuning.RESIZED_SHARES).reshape(-1, *[1] * gap.ndim)
    moved = shares * np.exp(log_factor.clip(-30, 30))
    evidence = (lasts * np.log(1 - shares + moved)).reshape(len(shares), -1).sum(axis=1)
    evidence[0] += np.log(len(shares) - 1)
    return lasts * np.tensordot(softmax(evidence), moved / (1 - shares + moved), 1)


def _prior_weights(fit: Fit) -> PriorWeights | None:
    scale = fit.chain.prior.pairs.scale
    if not len(scale):
        return None
    means = fit.stacked("pair_weights")
    estimate, (early, late) = means.mean(axis=0), np.array_split(means, 2)
    # The gap between the chain's halves restores the variance that a slow chain hides.
    hidden = (early.mean(axis=0) - late.mean(axis=0)) ** 2 / 2
    std_error = np.sqrt(fit.mean("pair_squares") - estimate**2 + hidden)
    estimate, std_error, reach = estimate / scale, std_error / scale, ndtri(1 - TAIL)
    limits = estimate - reach * std_error, estimate + reach * std_error
    return PriorWeights(estimate, Uncertainty(std_error, *limits))
