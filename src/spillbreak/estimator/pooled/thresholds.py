"""The estimate at which one more link would become likelier than not, and its noise."""

import numpy as np
from scipy.special import ndtr

from spillbreak.arrays import Floats
from spillbreak.estimator.pooled.fit import Fit


def hurdles(fit: Fit, information: Floats) -> Floats:
    """The two hurdles of one more link: to beat no link, and to beat the similar sources.

    The result is hurdles × (threshold, standard error) × the shape of the links.
    """
    kept, free = _noise_terms(fit)
    std_error = (kept * information).clip(min=1e-250) ** -0.5
    # Until it is found a link counts as noise, which turns the evidence t² into ν log(1 + t² / ν).
    with np.errstate(over="ignore"):
        needed = np.sqrt(free * np.expm1(_needed(fit, std_error) ** 2 / free))
    return np.array(
        [[std_error * needed, std_error], _rivals(fit) / np.sqrt(kept.clip(min=1e-100))]
    )


def _needed(fit: Fit, std_error: Floats) -> Floats:
    """The t statistic at which a link of the commoner sign, in one network alone, has even odds.

    The prior is the mean of those that the chains drew.
    """
    layout, (_, sizes, widths) = fit.last.layout, fit.last.sizes.grid
    steps, shares = fit.mean("steps")[layout.cells.of_link], fit.mean("shares")
    odds = steps[..., 0, 1] / steps[..., 0, 0].clip(min=1e-300)
    odds[:, :-1] *= steps[:, 1:, :, 1, 0] / steps[:, 1:, :, 0, 0].clip(min=1e-300)
    up, down = shares[:, sizes > 0], shares[:, sizes < 0][:, ::-1]
    shares = np.where((up - down).sum(axis=1, keepdims=True) >= 0, up, down)[layout.classes]
    unit = (fit.mean("units")[:, None] / std_error)[..., None]
    centres, variances = unit * sizes[sizes > 0], 1 + (unit * widths[sizes > 0]) ** 2
    weights = odds[..., None] * shares / np.sqrt(variances)
    t, step = np.full(odds.shape, 16.0), 8.0
    while step > 0.01:
        found = (weights * np.exp(-((t[..., None] - centres) ** 2) / variances / 2)).sum(axis=-1)
        t, step = t + np.where(found > np.exp(-(t**2) / 2), -step, step), step / 2
    return np.where(t < 31.9, t, np.inf)


def _rivals(fit: Fit) -> Floats:
    """The threshold and the standard error of the hurdle that similar sources set.

    Given a link's t statistic, a source with the correlation r has a smaller one with the chance
    Φ(t √((1 − r) / (1 + r))). The product over all sources is matched by one normal curve.
    """
    weights, found = fit.mean("weights").clip(min=1e-100), []
    for span in fit.cuts.spans("spillover"):
        x, by_period = fit.data.design.x[span], np.median(weights[:, span], axis=0)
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
    return np.stack(found, axis=2)


def _noise_terms(fit: Fit) -> tuple[Floats, Floats]:
    """The share of a link's information that is left once outliers and factors take theirs, and
    the degrees of freedom ν of the receiver's variance. Both are receivers × networks × 1."""
    scores = np.mean([each.weights * fit.whitened(each.errors) for each in fit.draws], axis=0)
    squares, weights, count = (
        np.add.reduceat(each, fit.last.layout.edges[:-1], axis=1)
        for each in (scores**2, fit.mean("weights"), 1.0 * fit.seen)
    )
    n_controls = len(fit.last.controls.means) * count / count.sum(axis=1, keepdims=True)
    free = (count - fit.mean("chance").sum(axis=2) - n_controls).clip(min=1)
    # By the information equality, the squared scores measure what the weights overstate.
    kept = (squares / weights.clip(min=1e-250) * count / free).clip(max=1)
    # Other regimes tell of a regime's variance only as far as variances stay.
    others = free.sum(axis=1, keepdims=True) - free
    drift = np.log(fit.variance / fit.mean("by_period")).var(axis=1).mean()
    return kept[..., None], (free + others / (1 + 2 * others * drift))[..., None]
