"""Wang and Su's sequential binary segmentation algorithm (SBSA 1)."""

import numpy as np

from spillbreak.arrays import Floats, Ints


def by_unit(effects: Floats) -> Floats:
    """Effects (spans × units × covariates) as a row a unit. NaN takes the other units' mean."""
    known = np.ma.masked_invalid(effects.transpose(1, 0, 2).reshape(effects.shape[1], -1))
    return np.where(known.mask, known.mean(axis=0).filled(0.0), known.data)


def segment(estimates: Floats, max_groups: int, weights: Floats | None = None) -> list[Ints]:
    """Memberships for 1 to `max_groups` groups, from `estimates` (units × coefficients).

    Each step sorts every group by each coefficient, and makes the one cut that most lowers the
    (weighted) sum of squares within groups. Groups are numbered by their mean first coefficient.

    >>> segment(np.array([[5.0], [0.1], [4.8], [0.0]]), 2)[1]
    array([1, 0, 1, 0])
    """
    weights = np.ones_like(estimates) if weights is None else weights
    membership = np.zeros(len(estimates), dtype=np.int64)
    memberships = [membership]
    for count in range(1, min(max_groups, len(estimates))):
        groups = (np.flatnonzero(membership == number) for number in range(count))
        cuts = [_best_cut(estimates, weights, each) for each in groups if len(each) > 1]
        membership = membership.copy()
        membership[max(cuts, key=lambda cut: cut[0])[1]] = count
        memberships.append(_numbered(estimates, membership))
    return memberships


def _best_cut(estimates: Floats, weights: Floats, members: Ints) -> tuple[float, Ints]:
    """The best way to cut a group in two: the fall in the sum of squares, and the upper units."""
    options = []
    for column in estimates[members].T:
        order = members[np.argsort(column, kind="stable")]
        mass = np.cumsum(weights[order], axis=0)
        sums = np.cumsum(weights[order] * (estimates[order] - estimates[order].mean(0)), axis=0)
        below = sums**2 / np.maximum(mass, 1e-300)
        above = (sums[-1] - sums) ** 2 / np.maximum(mass[-1] - mass, 1e-12 * mass[-1] + 1e-300)
        gains = (below + above - below[-1]).sum(axis=1)[:-1]
        options.append((float(gains.max()), order[gains.argmax() + 1 :]))
    return max(options, key=lambda option: option[0])


def _numbered(estimates: Floats, membership: Ints) -> Ints:
    """The same groups, numbered in the order of their mean first coefficient."""
    means = np.bincount(membership, estimates[:, 0]) / np.bincount(membership)
    return np.argsort(np.argsort(means, kind="stable"))[membership]


def misfits(estimates: Floats, weights: Floats, membership: Ints) -> Floats:
    """Each unit's weighted squared distance from each group's weighted mean."""
    members = np.eye(membership.max() + 1)[membership].T
    means = members @ (weights * estimates) / np.maximum(members @ weights, 1e-300)
    return (weights[:, None] * (estimates[:, None] - means) ** 2).sum(axis=2)


def reassign(estimates: Floats, weights: Floats, membership: Ints) -> Ints:
    """Move units to their nearest group until none moves: an early cut may have split one."""
    for _ in range(100):
        nearest = misfits(estimates, weights, membership).argmin(axis=1)
        if np.array_equal(nearest, membership) or set(nearest) != set(membership):
            break
        membership = nearest
    return _numbered(estimates, membership)
