"""How large a link must be for a fit to find it, from each pair's threshold and noise."""

import numpy as np
from scipy.special import ndtr

from spillbreak.arrays import Floats
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.threads import single_threaded
from spillbreak.estimator.core.values import regimes

FOUND = 0.8
"""The chance with which a link of the stated size is found."""


@single_threaded
def visible_sizes(fit: Estimates) -> Floats:
    """Regimes × covariates: the size at which one more link, between a pair taken at random, would
    be found with the chance `FOUND`. It is infinite if no size would do, and NaN with no pair."""
    panel, breaks = fit.panel, fit.dating.breaks
    sizes = np.full((len(breaks) + 1, panel.x.shape[2]), np.nan)
    if not (hurdles := fit.estimator.thresholds(breaks, fit.private_effects, fit.network)):
        return sizes
    found = np.array([[each.size, each.std_error] for each in hurdles]).swapaxes(0, 1)
    # Where no two units make a pair, the links in question are the units' own effects.
    wanted = panel.pairs_between if panel.pairs_between.any() else panel.pairs
    networks = regimes(breaks, panel.n_periods, of="spillover")
    for regime, span in enumerate(regimes(breaks, panel.n_periods)):
        network = next(each for each in networks if span.stop <= each.stop)
        pairs = panel.estimable(network) & wanted[..., None]
        for k in np.flatnonzero(pairs.any(axis=(0, 1))):
            sizes[regime, k] = size_found(*found[:, :, regime][..., k][..., pairs[..., k]])
    return sizes


def size_found(threshold: Floats, std_error: Floats) -> float:
    """The size that clears all hurdles with the chance `FOUND`. Both are hurdles × pairs.

    >>> round(size_found(np.array([[2.0]]), np.array([[1.0]])), 2)
    2.84
    """
    finite = np.isfinite((threshold + std_error).sum(axis=0))
    if finite.mean() <= FOUND:
        return np.inf
    threshold, std_error = threshold[:, finite], std_error[:, finite].clip(min=1e-150)
    low, high = np.log(np.median(np.abs(threshold[0]) + std_error[0])) + np.array([-30, 30])
    for _ in range(30):
        middle = (low + high) / 2
        found = ndtr((np.exp(middle) - threshold) / std_error).prod(axis=0).sum() / len(finite)
        low, high = (middle, high) if found < FOUND else (low, middle)
    return float(np.exp(high))
