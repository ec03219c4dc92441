"""An active-set method for the Lasso, for problems on which coordinate descent is slow.

An outcome's active set is its columns with a nonzero coefficient. Given that set and the signs,
the minimum solves a linear system. A column leaves the set when its coefficient reaches zero, and
enters when its gradient exceeds its penalty (Osborne, Presnell and Turlach, 2000).
"""

from typing import NamedTuple

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.solver import cholesky
from spillbreak.solver.compiled import helper, lean_helper
from spillbreak.solver.lanes import WIDTH, any_nonzero, larger, load, spread, store
from spillbreak.solver.state import BLOCK, LassoState

RIDGE = 100 * cholesky.COLLINEAR
"""Added to the system's diagonal, as a share of it. With more active columns than rows, it turns
the step into a long move along the null space, which ends where a coefficient reaches zero."""
ENTRY = 1 + 5e-8
"""A column enters when its gradient is this many times its penalty."""
ENTRIES_PER_ROW = 10
"""Limits one outcome's entries in one pass, in case rounding makes two columns take turns."""

XY, PENALTY, GRADIENT, FREE = range(4)
"""The rows of `LassoState.outcome`, which holds the outcome that is being solved. Those from FREE
on are x's products with an orthonormal basis of the intercept and of an unshared z. These terms
are partialled out: of XY, and of the Gram matrix, which is `xx - free.T @ free`."""


class ActiveSet(NamedTuple):
    """The active columns of one outcome. Only the first `size` places of an array are in use."""

    columns: Ints
    factor: Floats  # Cholesky's, of their Gram matrix
    coef: Floats
    signs: Floats
    breach: Floats  # the gradient less the signed penalty
    step: Floats


@lean_helper
def _load(state: LassoState, i: int) -> None:
    """Fill `state.outcome` with outcome i. A shared z is held at its coefficients."""
    outcome, columns, n_own = state.outcome, len(state.xx), len(state.own)
    root, zy = state.scratch, state.scratch[n_own]  # Cholesky's of z'z, and the basis times y
    for j in range(columns):
        outcome[XY, j], outcome[PENALTY, j] = state.xy[j, i], state.penalty[j, i]
        outcome[FREE, j] = np.sqrt(len(state.x)) * state.x_mean[j]
    for a in range(n_own):
        if state.shared:
            for j in range(columns):
                outcome[XY, j] -= state.xz[a * columns + j, i] * state.own[a, i]
            continue
        for b in range(a + 1):
            root[a, b] = state.zz[a, b, i]
        cholesky.factorise(root, a + 1, a)
        zy[a] = state.zy[a, i] * root[a, a]
        for b in range(a):
            zy[a] -= root[a, b] * zy[b] * root[a, a]
        for j in range(columns):
            value = state.xz[a * columns + j, i]
            for b in range(a):
                value -= root[a, b] * outcome[FREE + 1 + b, j]
            outcome[FREE + 1 + a, j] = value * root[a, a]
            outcome[XY, j] -= value * root[a, a] * zy[a]


@lean_helper
def _enter(xx: Floats, outcome: Floats, active: ActiveSet, size: int, j: int, sign: float) -> int:
    """Add column j with a coefficient of zero, unless it does not vary. Returns the new size."""
    columns, factor = active.columns, active.factor
    columns[size], active.coef[size], active.signs[size] = j, 0.0, sign
    for k in range(size + 1):
        factor[size, k] = xx[j, columns[k]]
    for row in range(FREE, len(outcome)):
        for k in range(size + 1):
            factor[size, k] -= outcome[row, j] * outcome[row, columns[k]]
    factor[size, size] *= 1 + RIDGE
    return size + cholesky.factorise(factor, size + 1, size)


@lean_helper
def _refresh_breach(
    xx: Floats, overlap: Ints, outcome: Floats, active: ActiveSet, size: int
) -> None:
    """Compute the active columns' breach, and the gradient of the others."""
    columns, coef = active.columns, active.coef
    for j in range(0, len(xx), WIDTH):
        store(outcome, GRADIENT, j, load(outcome, XY, j))
    for row in range(FREE, len(outcome)):
        total = 0.0
        for k in range(size):
            total += outcome[row, columns[k]] * coef[k]
        for j in range(0, len(xx), WIDTH):
            gain = spread(total) * load(outcome, row, j)
            store(outcome, GRADIENT, j, load(outcome, GRADIENT, j) + gain)
    for k in range(size):
        row, value = columns[k], spread(coef[k])
        for j in range(overlap[row // BLOCK, 0] // WIDTH * WIDTH, overlap[row // BLOCK, 1], WIDTH):
            store(outcome, GRADIENT, j, load(outcome, GRADIENT, j) - value * load(xx, row, j))
    for k in range(size):
        j = columns[k]
        active.breach[k] = outcome[GRADIENT, j] - active.signs[k] * outcome[PENALTY, j]
        outcome[GRADIENT, j] = 0.0


@lean_helper
def _worst_column(outcome: Floats, nonnegative: bool) -> int:
    """The column whose gradient most exceeds its penalty, as a ratio, or -1 if none does."""
    worst, most, mirror = -1, ENTRY, 0.0 if nonnegative else -1.0
    for first in range(0, outcome.shape[1], WIDTH):
        slope, limit = load(outcome, GRADIENT, first), spread(most) * load(outcome, PENALTY, first)
        if any_nonzero(larger(larger(slope, spread(mirror) * slope) - limit, spread(0.0))):
            for j in range(first, first + WIDTH):
                ratio = outcome[GRADIENT, j] / outcome[PENALTY, j]
                if max(ratio, mirror * ratio) > most:
                    worst, most = j, abs(ratio)
    return worst


@lean_helper
def _descend(active: ActiveSet, size: int) -> int:
    """Minimise over the active columns, dropping those that reach zero. Returns the new size."""
    columns, factor, coef, signs, breach, step = active
    while size > 0:
        for k in range(size):
            step[k] = breach[k]
        cholesky.solve(factor, size, step)
        length, blocker = 1.0, -1
        for k in range(size):
            if signs[k] * step[k] < 0 and abs(coef[k]) < length * abs(step[k]):
                length, blocker = abs(coef[k] / step[k]), k
        for k in range(size):
            coef[k] += length * step[k]
            breach[k] *= 1 - length
        if blocker < 0:
            break
        cholesky.remove(factor, size, blocker)
        size -= 1
        for k in range(blocker, size):
            columns[k], coef[k] = columns[k + 1], coef[k + 1]
            signs[k], breach[k] = signs[k + 1], breach[k + 1]
    return size


@lean_helper
def _solve_outcome(state: LassoState, i: int, active: ActiveSet) -> int:
    """Solve the Lasso of outcome i, from its current coefficients. Returns the set's size."""
    coef, xx, outcome, size = state.coef, state.xx, state.outcome, 0
    for j in range(len(coef)):
        if coef[j, i] != 0:
            place, size = size, _enter(xx, outcome, active, size, j, np.sign(coef[j, i]))
            active.coef[place], coef[j, i] = coef[j, i], 0.0
    for turn in range(ENTRIES_PER_ROW * len(state.x)):
        _refresh_breach(xx, state.overlap, outcome, active, size)
        j = _worst_column(outcome, state.nonnegative)
        if j >= 0:
            sign = np.sign(outcome[GRADIENT, j])
            active.breach[size] = outcome[GRADIENT, j] - sign * outcome[PENALTY, j]
            size = _enter(xx, outcome, active, size, j, sign)
        elif turn > 0:
            break
        size = _descend(active, size)
    for k in range(size):
        coef[active.columns[k], i] = active.coef[k]
    return size


@helper
def solve_outcomes(state: LassoState) -> Floats:
    """One pass: solve each outcome's Lasso exactly, with the shocks and a shared z held.

    It leaves the gradient stale. Returns the objective's curvature in a shared z, which is `zz`
    less what the active columns explain.
    """
    (columns, outcomes), n_own = state.coef.shape, len(state.own)
    work = np.empty((4, columns))
    places, factor = np.empty(columns, np.int64), np.empty((columns, columns))
    active = ActiveSet(places, factor, work[0], work[1], work[2], work[3])
    curvature, xz, slope = state.zz.copy(), state.xz, active.step
    for i in range(outcomes):
        _load(state, i)
        size = _solve_outcome(state, i, active)
        for a in range(n_own if state.shared else 0):
            for k in range(size):
                slope[k] = xz[a * columns + places[k], i]
            cholesky.solve(factor, size, slope)
            for b in range(n_own):
                for k in range(size):
                    curvature[a, b, i] -= slope[k] * xz[b * columns + places[k], i]
    return curvature
