"""The estimate at which one more link would become likelier than not, and its noise.

The sampler's own prior wanders where there are few links to hold it, so this uses what that prior
learns on average. The next link is like those that were found or, with the weight of half a link,
is normal around zero with their root mean square.
"""

import numpy as np
from scipy.special import ndtr, polygamma

from spillbreak.arrays import Flags, Floats
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.noise import whitened
from spillbreak.solver.subsets import Tallies


def hurdles(fit: Fit, seen: Tallies, cost: float) -> Floats:
    """A link must beat no link, and then the similar sources that could take its place.

    For each, its threshold and then its standard error, as receivers × columns. `cost` is taken
    from every link's log odds.
    """
    layout, scale = fit.chain.prior.density.layout, fit.chain.prior.scale[:, None]
    kept, free = _noise_terms(fit, seen)
    std_error = np.sqrt(seen.chance.clip(min=1e-200) / (kept * seen.information).clip(min=1e-250))
    # A link that one regime has alone is only as likely as others that do not outlast a break.
    early, late = np.s_[:, : -layout.n_sources], np.s_[:, layout.n_sources :]
    both, alone = (
        (seen.chance[early] + seen.chance[late] - seen.switched[late]) / 2,
        seen.chance.copy(),
    )
    alone[early] -= both
    alone[late] -= both
    moments = np.array([alone.clip(min=0), seen.chance, seen.mean / scale, seen.square / scale**2])
    t = np.full((2, *std_error.shape), np.inf)
    for block in np.unique(layout.block):
        for pairs in (layout.own, ~layout.own):
            inside: Flags = layout.usable & pairs & (layout.block == block)
            if inside.any():
                t[:, inside] = _needed((std_error / scale)[inside], *moments[:, inside], cost=cost)
    # Until it is found a link counts as noise, which turns the evidence t² into ν log(1 + t² / ν).
    with np.errstate(invalid="ignore", over="ignore"):
        usual, higher = np.sqrt(free * np.expm1(t**2 / free))
        spread = np.hypot(1, higher - usual)
    return np.array([std_error * [usual, spread], _rivals(fit) / np.sqrt(kept.clip(min=1e-100))])


def _needed(error: Floats, *moments: Floats, cost: float) -> Floats:
    """The t statistic that a link of the commoner sign needs among these pairs: as a rule, and if
    the density is a standard deviation lower, since a few links leave that in doubt."""
    alone, chance, means, squares = moments
    alike = means * (1 if chance @ np.sign(means) >= 0 else -1) >= 0
    total = max(chance.sum(), 1e-12)
    mean, count = np.abs(means).sum() / total, max(alone[alike].sum(), 1e-12)
    spread, wide = max(squares.sum() / total - mean**2, 0), (squares.sum() + 1) / (total + 1)
    doubt = np.sqrt(polygamma(1, (alone > 0.5).sum() + 0.5))
    against = cost + np.log(len(chance) - total + 0.5) + np.array([[0], [doubt]])
    roots = []
    for weight, centre, variance in ((count, mean, spread), (0.5, 0.0, wide)):
        # Where t² − (t − m)² / v − log v, which is twice the log Bayes factor, meets the odds.
        m, v = centre / error, 1 + variance / error**2
        c = (m**2 + v * (np.log(v) + 2 * (against - np.log(weight)))).clip(min=0)
        roots.append(c / (m + np.sqrt(m**2 + (v - 1) * c)).clip(min=1e-100))
    return np.minimum(*roots)


def _rivals(fit: Fit) -> Floats:
    """Given a link's t statistic, a source with the correlation r has a smaller one with the chance
    Φ(t √((1 − r) / (1 + r))). The product over all sources is matched by one normal curve."""
    weights, found = fit.mean("weights").clip(min=1e-100), []
    for span in fit.cuts.spans("spillover"):
        x, by_period = fit.chain.data.design.x[span], np.median(weights[:, span], axis=0)
        x = x - np.average(x, axis=0, weights=by_period)
        shapes = x / np.sqrt(by_period @ x**2).clip(min=1e-100)
        alike = np.abs((shapes.T * by_period) @ shapes).clip(max=1 - 1e-12)
        leads = np.sqrt((1 - alike) / (1 + alike))
        np.fill_diagonal(leads, np.inf)
        low, high = np.full((2, 2, len(leads), 1), [[[[-5.0]]], [[[15.0]]]])
        for _ in range(12):  # Bisection for the log of the t at which the chance is Φ(1), and Φ(2).
            middle = (low + high) / 2
            short = ndtr(np.exp(middle) * leads).prod(axis=2, keepdims=True) < ndtr([[[1]], [[2]]])
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        one, two = np.exp(high).swapaxes(1, 2) / np.sqrt(weights[:, span] @ x**2).clip(min=1e-100)
        found.append([2 * one - two, two - one])
    return np.concatenate(found, axis=2)


def _noise_terms(fit: Fit, seen: Tallies) -> tuple[Floats, Floats]:
    """The share of a link's information that is left once outliers and factors take theirs, and
    the degrees of freedom ν of the receiver's variance. Both are receivers × columns."""
    chain, spans = fit.chain, fit.cuts.spans("spillover")
    scores = np.mean(
        [
            each.weights * whitened(each.errors, each.autocorrelation, fit.seen)
            for each in fit.draws
        ],
        axis=0,
    )
    squares, weights, count = (
        np.column_stack([each[:, span].sum(axis=1) for span in spans])
        for each in (scores**2, fit.mean("weights"), fit.seen)
    )
    n_links = seen.chance.reshape(len(count), len(spans), -1).sum(axis=2)
    n_controls = len(chain.controls.stacked()[0]) * count / count.sum(axis=1, keepdims=True)
    free = (count - n_links - n_controls).clip(min=1)
    # By the information equality, the squared scores measure what the weights overstate.
    kept = (squares / weights.clip(min=1e-250) * count / free).clip(max=1)
    # Other regimes tell of a regime's variance only as far as variances stay.
    others = free.sum(axis=1, keepdims=True) - free
    free = free + others / (1 + others * np.log(chain.noise.by_regime).var())
    width = seen.chance.shape[1] // len(spans)
    return kept.repeat(width, axis=1), free.repeat(width, axis=1)
