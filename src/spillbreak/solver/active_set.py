"""Newton steps on the nonzero coefficients, for problems on which descent is slow."""

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.solver import cholesky
from spillbreak.solver.compiled import helper
from spillbreak.solver.descent import refresh_gradient
from spillbreak.solver.state import LassoState
from spillbreak.solver.unpenalised import own_steps

# With more nonzero coefficients than rows, this ridge turns the Newton step into a long move
# along the null space, which ends where a coefficient reaches zero.
RIDGE = 100 * cholesky.COLLINEAR


@helper
def _solve_outcome(state: LassoState, i: int, active: Ints, factor: Floats, scratch: Floats) -> int:
    """Minimise over outcome i's nonzero coefficients, dropping those that reach zero.

    Leaves the survivors in `active` and their factor in `factor`, and returns their number.
    """
    coef, xx, breach, step = state.coef, state.xx, scratch[0], scratch[1]
    size, mean = 0, state.x_mean
    for j in range(len(coef)):
        if coef[j, i] != 0:
            active[size] = j
            breach[size] = state.gradient[j, i] - np.sign(coef[j, i]) * state.penalty[j, i]
            for k in range(size + 1):
                factor[size, k] = xx[j, active[k]] - len(state.x) * mean[j] * mean[active[k]]
            factor[size, size] *= 1 + RIDGE
            size += 1
    if cholesky.factorise(factor, size) < size:
        return 0
    while size > 0:
        for k in range(size):
            step[k] = breach[k]
        cholesky.solve(factor, size, step)
        length, blocker = 1.0, -1
        for k in range(size):
            value = coef[active[k], i]
            if value * step[k] < 0 and abs(value) < length * abs(step[k]):
                length, blocker = -value / step[k], k
        for k in range(size):
            coef[active[k], i] += length * step[k]
            breach[k] *= 1 - length
        if blocker < 0:
            break
        coef[active[blocker], i] = 0.0
        cholesky.remove(factor, size, blocker)
        size -= 1
        for k in range(blocker, size):
            active[k], breach[k] = active[k + 1], breach[k + 1]
    return size


@helper
def _move_own(state: LassoState, response: Floats, curvature: Floats) -> None:
    """A Newton step in the own coefficients that the others follow, up to a change of sign."""
    coef, step = state.coef, state.own_step
    n_own, columns, outcomes = response.shape
    own_steps(state, curvature)
    change = np.zeros((columns, outcomes))
    length = np.ones(outcomes)
    for j in range(columns):
        for i in range(outcomes):
            for a in range(n_own):
                change[j, i] -= response[a, j, i] * step[a, i]
            if coef[j, i] * change[j, i] < 0:
                length[i] = min(length[i], -coef[j, i] / change[j, i])
    shortest = min(length)
    for i in range(outcomes):
        taken = shortest if state.shared else length[i]
        for a in range(n_own):
            state.own[a, i] += taken * step[a, i]
        for j in range(columns):
            coef[j, i] += taken * change[j, i]


@helper
def newton_step(state: LassoState) -> None:
    """Never raises the objective, and lands on the optimum once the signs are right."""
    (columns, outcomes), n_own = state.coef.shape, len(state.own)
    active = np.empty(columns, np.int64)
    factor, scratch = np.empty((columns, columns)), np.empty((2, columns))
    response, curvature = np.zeros((n_own, columns, outcomes)), state.zz.copy()
    xz, slope = state.xz, scratch[0]
    for i in range(outcomes):
        size = _solve_outcome(state, i, active, factor, scratch)
        for a in range(n_own):
            for k in range(size):
                slope[k] = xz[a * columns + active[k], i]
            cholesky.solve(factor, size, slope)
            for k in range(size):
                response[a, active[k], i] = slope[k]
                for b in range(n_own):
                    curvature[a, b, i] -= slope[k] * xz[b * columns + active[k], i]
    if n_own > 0:
        _move_own(state, response, curvature)
    refresh_gradient(state)
