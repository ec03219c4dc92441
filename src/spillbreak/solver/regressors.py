"""The normal posterior of one receiver's coefficients, as regressors come in and go out.

A regressor is one series over a run of regimes, and zero elsewhere. With k of them in, a look at
another costs O(k × periods) and a change O(k²), however many sources there are.
"""

from typing import NamedTuple

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.solver import cholesky
from spillbreak.solver.compiled import helper, hot_lean_helper, inline_helper, kernel, lean_helper

LEAST_INFORMATION = 1e-10
"""Rounding can leave a regressor that the others span with none, or less."""


class Weighted(NamedTuple):
    """Shared series, and for each receiver a tridiagonal precision matrix of its errors."""

    x: Floats  # the sources and then the controls × periods
    edges: Ints  # the first period of each regime, and the number of periods
    main: Floats  # receivers × periods
    beside: Floats  # the same, between each period and the next; 0 for the last


class Active(NamedTuple):
    size: Ints  # its one entry counts the regressors that are in
    runs: Ints  # each one's series, first regime, and the regime after its last
    priors: Floats  # each one's mean and variance
    weighted: Floats  # each one times the precision matrix; the last row is the outcome's
    mean: Floats
    covariance: Floats
    cross: Floats  # 2 × regressors: their products with the last two series that were probed
    slopes: Floats  # the same, times the covariance


@helper
def make(most: int, n_periods: int) -> Active:
    return Active(
        np.empty(1, np.int64),
        np.empty((most, 3), np.int64),
        np.empty((most, 2)),
        np.empty((most + 1, n_periods)),
        np.empty(most),
        np.empty((most, most)),
        np.empty((2, most)),
        np.empty((2, most)),
    )


@lean_helper
def start(active: Active, design: Weighted, i: int, targets: Floats) -> None:
    active.size[0] = 0
    weigh(design, i, targets[i], 0, 0, targets.shape[2], active.weighted, len(active.mean))


@lean_helper
def weigh(
    design: Weighted, i: int, series: Floats, j: int, low: int, high: int, out: Floats, row: int
) -> None:
    """The precision matrix times one series, which counts as zero outside `low` to `high`."""
    for t in range(out.shape[1]):
        out[row, t] = 0.0
    for t in range(low, high):
        out[row, t] += design.main[i, t] * series[j, t]
        if t > 0:
            out[row, t - 1] += design.beside[i, t - 1] * series[j, t]
        if t + 1 < out.shape[1]:
            out[row, t + 1] += design.beside[i, t] * series[j, t]


@hot_lean_helper
def probe(
    active: Active, design: Weighted, i: int, j: int, a: int, b: int, slot: int
) -> tuple[float, float]:
    """The information and the pull of series j over the regimes a to b, given those that are in.

    The data alone estimate its coefficient as pull / information.
    """
    x, size, one = design.x, active.size[0], np.uint64(1)  # Loops over unsigned indices vectorise.
    low, high, outcome = np.uint64(design.edges[a]), np.uint64(design.edges[b]), len(active.mean)
    information, pull = 0.0, 0.0
    for t in range(low, high):
        information += design.main[i, t] * x[j, t] * x[j, t]
        pull += active.weighted[outcome, t] * x[j, t]
    for t in range(low, high - one):
        information += 2 * design.beside[i, t] * x[j, t] * x[j, t + one]
    for k in range(size):
        total = 0.0
        for t in range(low, high):
            total += active.weighted[k, t] * x[j, t]
        active.cross[slot, k] = total
    for k in range(size):
        total = 0.0
        for other in range(size):
            total += active.covariance[k, other] * active.cross[slot, other]
        active.slopes[slot, k] = total
        information -= total * active.cross[slot, k]
        pull -= active.mean[k] * active.cross[slot, k]
    return max(information, LEAST_INFORMATION), pull


@inline_helper
def between(active: Active, design: Weighted, i: int, j: int, b: int) -> float:
    """The cross-information of the two last probes, which are of series j and meet at regime b."""
    t = design.edges[b]
    total = design.x[j, t - 1] * design.beside[i, t - 1] * design.x[j, t]
    for k in range(active.size[0]):
        total -= active.cross[0, k] * active.slopes[1, k]
    return total


@lean_helper
def add(
    active: Active, design: Weighted, i: int, j: int, a: int, b: int, mean: float, variance: float
) -> None:
    information, pull = probe(active, design, i, j, a, b, 0)
    new, spread = active.size[0], 1 / (information + 1 / variance)
    active.mean[new], active.covariance[new, new] = (pull + mean / variance) * spread, spread
    for k in range(new):
        weight = active.slopes[0, k] * spread
        active.mean[k] -= active.slopes[0, k] * active.mean[new]
        for other in range(new):
            active.covariance[k, other] += weight * active.slopes[0, other]
        active.covariance[k, new] = active.covariance[new, k] = -weight
    weigh(design, i, design.x, j, design.edges[a], design.edges[b], active.weighted, new)
    active.runs[new, 0], active.runs[new, 1], active.runs[new, 2] = j, a, b
    active.priors[new, 0], active.priors[new, 1], active.size[0] = mean, variance, new + 1


@lean_helper
def remove(active: Active, at: int) -> None:
    """Condition on a coefficient of zero. The last regressor takes its place."""
    covariance, last = active.covariance, active.size[0] - 1
    for k in range(last + 1):
        if k != at:
            weight = covariance[at, k] / covariance[at, at]
            active.mean[k] -= weight * active.mean[at]
            for other in range(last + 1):
                covariance[k, other] -= weight * covariance[at, other]
    for k in range(last):
        covariance[at, k] = covariance[k, at] = covariance[last, k]
    for t in range(active.weighted.shape[1]):
        active.weighted[at, t] = active.weighted[last, t]
    for k in range(3):
        active.runs[at, k] = active.runs[last, k]
    active.priors[at, 0], active.priors[at, 1] = active.priors[last, 0], active.priors[last, 1]
    covariance[at, at], active.mean[at] = covariance[last, last], active.mean[last]
    active.size[0] = last


@lean_helper
def evidence(active: Active, at: int) -> float:
    """The log Bayes factor for one regressor that is in, by Savage and Dickey's ratio."""
    mean, variance, spread = active.priors[at, 0], active.priors[at, 1], active.covariance[at, at]
    return (active.mean[at] ** 2 / spread - mean**2 / variance + np.log(spread / variance)) / 2


@lean_helper
def inform(active: Active, design: Weighted, i: int, tallies: Floats) -> None:
    """Write to `tallies[4]` each source's information in each regime, given the other links."""
    for r in range(tallies.shape[2]):
        for j in range(tallies.shape[3]):
            information = probe(active, design, i, j, r, r + 1, 0)[0]
            for k in range(active.size[0]):
                if active.runs[k, 0] == j and active.runs[k, 1] <= r < active.runs[k, 2]:
                    information += active.slopes[0, k] ** 2 / active.covariance[k, k]
            tallies[4, i, r, j] = information


@lean_helper
def draw(active: Active) -> None:
    """Turn the standard normals in the second row of `cross` into noise with the coefficients'
    covariance, which is overwritten."""
    root, normals = active.covariance, active.cross
    cholesky.factorise(root, active.size[0])
    for k in range(active.size[0] - 1, -1, -1):
        normals[1, k] = normals[1, k] / root[k, k] if root[k, k] > 0 else 0.0
        for other in range(k):
            normals[1, k] += root[k, other] * normals[1, other]


@lean_helper
def finish(
    active: Active, design: Weighted, i: int, targets: Floats, solved: Floats, n_sources: int
) -> None:
    """Regress the targets and `draw`, as `sample_subsets` describes."""
    size, n_series, n_regimes = active.size[0], targets.shape[1], len(design.edges) - 1
    for series in range(n_series + 1):
        if series == n_series:
            draw(active)
        for k in range(size if 0 < series < n_series else 0):
            total = 0.0
            for t in range(targets.shape[2]):
                total += active.weighted[k, t] * targets[i, series, t]
            active.cross[0, k] = total
        for k in range(size):
            value = active.cross[1, k] if series == n_series else active.mean[k] * (series == 0)
            for other in range(size if 0 < series < n_series else 0):
                value += active.covariance[k, other] * active.cross[0, other]
            j, a, b = active.runs[k, 0], active.runs[k, 1], active.runs[k, 2]
            for r in range(a, b):
                solved[i, series, (r if j < n_sources else n_regimes - 1) * n_sources + j] = value
            if series < n_series:
                for t in range(np.uint64(design.edges[a]), np.uint64(design.edges[b])):
                    targets[i, series, t] -= value * design.x[j, t]


@kernel
def sample_normals(
    design: Weighted,
    scale: Floats,
    information: Floats,
    spreads: Floats,
    pulled: Floats,
    values: Floats,
    normals: Floats,
) -> None:
    """Redraw coefficients that are normal around zero, one at a time given all others.

    `values` is receivers × regimes × sources, in units of `scale`, and so are the `information` on
    each and the standard `normals`. All regimes share the `spreads` of their priors. `pulled` is
    the precision matrix times the errors.
    """
    for i in range(values.shape[0]):
        for r in range(values.shape[1]):
            for j in range(values.shape[2]):
                if scale[i, r, j]:
                    ridge = 1 / spreads[i, 0, j] ** 2
                    left = 1 / (information[i, r, j] + ridge)
                    drift = np.sqrt(left) * normals[i, r, j] - left * ridge * values[i, r, j]
                    unit = scale[i, r, j]
                    moved = _moved(design, pulled, i, r, j, left * unit**2, drift * unit)
                    values[i, r, j] += moved / unit


@hot_lean_helper
def _moved(
    design: Weighted, pulled: Floats, i: int, r: int, j: int, spread: float, change: float
) -> float:
    """Change a coefficient by this much, and by `spread` times its pull. Returns the sum."""
    x, one, pull = design.x, np.uint64(1), 0.0
    low, high = np.uint64(design.edges[r]), np.uint64(design.edges[r + 1])
    for t in range(low, high):
        pull += pulled[i, t] * x[j, t]
    change += spread * pull
    for t in range(low, high):
        pulled[i, t] -= change * design.main[i, t] * x[j, t]
    for t in range(max(low, one), high):
        pulled[i, t - one] -= change * design.beside[i, t - one] * x[j, t]
    for t in range(low, min(high, np.uint64(x.shape[1] - 1))):
        pulled[i, t + one] -= change * design.beside[i, t] * x[j, t]
    return change
