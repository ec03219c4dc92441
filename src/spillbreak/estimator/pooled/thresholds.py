"""The estimate at which one more link would become likelier than not, and its noise.

The sampler's own prior wanders where there are few links to hold it, so this uses what that prior
learns on average. The next link is like those that were found, or, with the weight of half a link,
has any size up to about that of the noise.
"""

import numpy as np
from scipy.special import logsumexp, polygamma

from spillbreak.arrays import Flags, Floats
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.noise import whitened
from spillbreak.solver.subsets import Tallies

_T = np.linspace(0, 12, 241)
"""The t statistics that are tried. A link that needs more is taken to be out of reach."""


def thresholds(fit: Fit, seen: Tallies, cost: float) -> tuple[Floats, Floats]:
    """Each link's threshold and standard error, as receivers × columns.

    `cost` is taken from every link's log odds.
    """
    layout = fit.chain.prior.density.layout
    kept, free = _noise_terms(fit, seen)
    std_error = np.sqrt(seen.chance.clip(min=1e-200) / (kept * seen.information).clip(min=1e-250))
    t = np.full((2, *std_error.shape), np.inf)
    for block in np.unique(layout.block):
        for pairs in (layout.own, ~layout.own):
            if (inside := layout.usable & pairs & (layout.block == block)).any():
                odds = _log_odds(seen, std_error, inside, layout.n_periods) - cost
                # A few links leave the density in doubt, and with it the threshold.
                doubt = np.sqrt(polygamma(1, (seen.chance[inside] > 0.5).sum() + 0.5))
                t[:, inside] = [[np.append(_T[odds >= at], np.inf)[0]] for at in (0, doubt)]
    # Until it is found a link counts as noise, which turns the evidence t² into ν log(1 + t² / ν).
    with np.errstate(invalid="ignore"):
        usual, higher = np.sqrt(free * np.expm1(t**2 / free))
        return std_error * usual, std_error * np.hypot(1, higher - usual)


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


def _log_odds(seen: Tallies, std_error: Floats, inside: Flags, n_periods: float) -> Floats:
    """Of a link of the commoner sign among these pairs, at each of `_T`."""
    chance, error = seen.chance[inside], std_error[inside]
    means, squares = seen.mean[inside] / error, seen.square[inside] / error**2
    alike = means * (1 if chance @ np.sign(means) >= 0 else -1) >= 0
    total = max(chance.sum(), 1e-12)
    mean = np.abs(means).sum() / total
    counts, centres = np.array([[chance[alike].sum(), 0.5], [mean, 0]])[..., None]
    variances = 1 + np.array([[max(squares.sum() / total - mean**2, 0)], [n_periods]])
    evidence = (_T**2 - (_T - centres) ** 2 / variances - np.log(variances)) / 2
    return logsumexp(evidence, axis=0, b=counts) - np.log(len(chance) - total + 0.5)
