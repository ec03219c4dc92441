"""Units whose series is a weighted mean of others', as a nation's income per head is."""

from collections.abc import Iterator

import numpy as np

from spillbreak.arrays import Floats, Ints

MOST_SEARCHED = 300
"""Among more units than this, a regression for each would take too long."""
_LEFT = 0.15
"""The most that a mean may miss, as a share of what the nearest single unit usually misses."""
_COPY = 0.05
"""A unit is a copy, as a pegged currency is, if a multiple of another misses under this share."""
_FREE_PERIODS = 8
"""The fewest periods beyond one for each weight. With fewer, some weights fit by chance."""


def weighted_means(series: Floats) -> Iterator[tuple[int, Ints]]:
    """Each such unit of a periods × units array, and its members with the heaviest first.

    The weights are constant, are not negative and sum to one. Their fit is judged on third
    differences, since trends are near a mean of others by chance. So is a series whose third
    differences are still smooth, as an interpolated population's are, and it is not judged.

    >>> states = np.random.default_rng(0).normal(size=(20, 4))
    >>> list(weighted_means(np.column_stack([states, states @ [0.3, 0, 0.7, 0]])))
    [(4, array([2, 0]))]
    """
    seen = np.isfinite(series)
    series = series[2 * seen.sum(axis=1) > seen.any(axis=0).sum()]
    whole = np.flatnonzero(np.isfinite(series).all(axis=0) & np.diff(series, 3, axis=0).any(axis=0))
    if not 2 < len(whole) <= MOST_SEARCHED or len(series) <= _FREE_PERIODS:
        return
    series = series[:, whole] / np.abs(series[:, whole]).max()
    bends = np.diff(series, 3, axis=0)
    sizes = np.maximum(np.linalg.norm(bends, axis=0), 1e-150)
    cosines = (bends / sizes).T @ (bends / sizes)
    nearest = sizes * np.sqrt((1 - (cosines - np.eye(len(whole))) ** 2).min(axis=0).clip(0))
    is_rough = (bends[1:] * bends[:-1]).sum(axis=0) < 0
    # No mean fits better than a free regression, and those of all units take one inverse.
    least = sizes / np.sqrt(np.diag(np.linalg.inv(cosines + 1e-10 * np.eye(len(whole)))))
    for at in np.flatnonzero((least < _LEFT * nearest) & (nearest > _COPY * sizes) & is_rough):
        others = np.delete(np.arange(len(whole)), at)
        weights = _nearest_mean(series[:, others] - series[:, [at]])
        misses = bends[:, others] - bends[:, [at]]
        # By the median, since an interpolated series bends only here and there.
        usual = np.median(np.abs(misses), axis=0).min()
        fits = np.sqrt(np.mean((misses @ weights) ** 2)) < _LEFT * usual
        used = int(np.count_nonzero(weights))
        if fits and len(series) - used >= max(used, _FREE_PERIODS):
            order = np.argsort(-weights)[: max((weights > weights.max() / 20).sum(), 2)]
            yield int(whole[at]), whole[others[order]]


def _nearest_mean(distances: Floats) -> Floats:
    """The weights under which the columns' mean is nearest to 0.

    A last row keeps them from all being 0. Its size changes only their sum, which is divided out.
    """
    from scipy.optimize import nnls

    periods, units = distances.shape
    rows = np.vstack([distances, np.full(units, np.linalg.norm(distances, axis=0).min())])
    weights = nnls(rows / rows[-1, 0], np.append(np.zeros(periods), 1), maxiter=50 * units)[0]
    return np.asarray(weights / weights.sum())
