"""Nickell's bias, and its removal from the score of a unit's own past outcomes.

Whatever is fitted for a unit, its intercept above all, takes up some of each error, and later
values of its lagged y hold that error. So the score has a known mean below zero, which is added
back (Lancaster 2002; Dhaene and Jochmans 2016).
"""

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.signal import lfilter

from spillbreak.arrays import Flags, Floats


def largest_root(coefficients: Floats) -> float:
    """The modulus of an autoregression's largest root, or 1 if it is not explosive."""
    if np.abs(coefficients).sum() <= 1:
        return 1.0
    return float(np.abs(np.roots([1, *-coefficients])).max(initial=1.0))


def responses(coefficients: Floats, length: int) -> Floats:
    """Lags × horizons from 0: how each lag of y responds to an error.

    >>> responses(np.array([0.5]), 4)
    array([[0.  , 1.  , 0.5 , 0.25]])
    """
    lags = np.arange(1, len(coefficients) + 1)
    # An explosive draw would feed its own correction.
    largest = largest_root(coefficients)
    impulses = (np.arange(length) == lags[:, None]) * 1.0
    return lfilter([1.0], [1, *-coefficients / largest**lags], impulses)


def leakage(
    columns: Floats, fitted: Flags, ridge: Floats, weights: Floats, spans: list[slice]
) -> Floats:
    """Units × spans × horizons: the sums along the diagonals of each unit's hat matrix.

    The unit's regression has the `fitted` of the `columns`, under a prior with precision `ridge`.
    """
    n_periods = len(columns)
    order = np.argsort(~fitted, axis=1, kind="stable")[:, : fitted.sum(axis=1).max()]
    x = columns.T[order] * np.take_along_axis(fitted, order, axis=1)[..., None]
    weighted = x * weights[:, None]
    prior = np.take_along_axis(ridge, order, axis=1)[:, None] * np.eye(order.shape[1])
    solved = np.linalg.inv(weighted @ x.swapaxes(1, 2) + prior) @ weighted
    length = next_fast_len(2 * n_periods - 1, real=True)
    earlier, sums = rfft(x, length).conj(), []
    for span in spans:
        later = np.zeros((*x.shape[:2], length))
        later[..., span] = solved[..., span]
        sums.append(irfft(np.einsum("ikf,ikf->if", rfft(later), earlier), length)[:, :n_periods])
    return np.stack(sums, axis=1)


def score_bias(leaks: Floats, coefficients: Floats) -> tuple[Floats, Floats]:
    """Minus the mean of the lags' scores (units × lags), and its derivatives in the coefficients.

    `leaks` is units × horizons.
    """
    nudges = 1e-4 * np.vstack([np.zeros_like(coefficients), np.eye(len(coefficients))])
    bias, *nudged = (leaks @ responses(coefficients - each, leaks.shape[1]).T for each in nudges)
    return bias, (bias[..., None] - np.stack(nudged, axis=-1)) / 1e-4


def cross_bias(leaks: Floats, coefficients: Floats, of_errors: Floats) -> Floats:
    """Units × error lags × lags of y: minus the mean of the residuals times y at the sum of both.

    That product is part of how a lag's score changes with the coefficients `of_errors`, and the
    regressors' cross-products leave it out.
    """
    lagged = responses(coefficients, leaks.shape[1])
    earlier = [lfilter(shift, [1, *-of_errors], lagged) for shift in np.eye(len(of_errors) + 1)[1:]]
    return np.einsum("ih,ekh->iek", leaks, earlier)


def bias_of_mean(coefficients: Floats, lengths: Floats) -> Floats:
    """Minus the mean of the lags' scores, if only an intercept is fitted over so many periods. The
    result is lags × the shape of `lengths`."""
    summed = responses(coefficients, int(lengths.max()) + 1).cumsum(axis=1).cumsum(axis=1)
    return summed[:, (lengths - 1).clip(min=0).astype(int)] / lengths.clip(min=1)
