"""Moments over the first axis that pass over missing cells, without numpy's warnings."""

import numpy as np

from spillbreak.arrays import Flags, Floats

_EM_STEPS = 25


def mean(values: Floats) -> Floats:
    """0 for a series with no data."""
    return np.nansum(values, axis=0) / np.maximum(np.isfinite(values).sum(axis=0), 1)


def median(values: Floats) -> Floats:
    """NaN for a series with no data. On short series, `np.nanmedian` takes ten times as long.

    >>> median(np.array([[1, 5, np.nan], [np.nan, 7, np.nan], [4, 9, np.nan]]))
    array([2.5, 7. , nan])
    """
    ordered = np.sort(np.vstack([values, np.full(values.shape[1], np.nan)]), axis=0)
    counts, each = (~np.isnan(values)).sum(axis=0), np.arange(values.shape[1])
    return (ordered[(counts - 1) // 2, each] + ordered[counts // 2, each]) / 2


def deviations(values: Floats) -> Floats:
    """From the mean, and 0 in a missing cell.

    >>> deviations(np.array([1, np.nan, 3]))
    array([-1.,  0.,  1.])
    """
    return np.nan_to_num(values - mean(values))


def varies(values: Floats, rounding: float = 1e-12) -> Flags:
    """By more than this share of their size."""
    high, low = np.fmax.reduce(values), np.fmin.reduce(values)
    return high - low > rounding * np.fmax(np.abs(high), np.abs(low))


def spread(values: Floats) -> Floats:
    """The sample standard deviation, which is 0 for a series that is constant or has no data."""
    free = np.maximum(np.isfinite(values).sum(axis=0) - 1, 1)
    return np.sqrt((deviations(values) ** 2).sum(axis=0) / free) * varies(values)


def filled(values: Floats) -> Floats:
    """With each series' mean in its missing cells."""
    return np.where(np.isnan(values), mean(values), values)


def principal_components(values: Floats, count: int) -> tuple[Floats, Floats]:
    """Scores as columns and loadings as rows, each of length 1, of values that are centred already.

    Missing cells are filled from the components in turn (Stock and Watson's EM algorithm).
    """
    gaps, whole = np.isnan(values) & np.isfinite(values).any(axis=0), np.nan_to_num(values)
    for _ in range(_EM_STEPS if gaps.any() else 1):
        scores, sizes, loadings = np.linalg.svd(whole, full_matrices=False)
        whole[gaps] = (scores[:, :count] * sizes[:count] @ loadings[:count])[gaps]
    return scores[:, :count], loadings[:count]
