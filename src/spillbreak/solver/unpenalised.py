"""Updates of the terms without a penalty: own covariates and common shocks."""

from typing import NamedTuple

from spillbreak.arrays import Floats
from spillbreak.solver import cholesky
from spillbreak.solver.compiled import hot_lean_helper, lean_helper
from spillbreak.solver.lanes import WIDTH, load, spread, store
from spillbreak.solver.state import LassoState


class Proposal(NamedTuple):
    """The active-set method's search for the coefficients of a shared z, shaped like `own`."""

    own: Floats  # to be tried next
    step: Floats  # that leads there
    scores: Floats  # where that step starts
    best: Floats  # the last that lowered the objective


@lean_helper
def _refresh_own_gradient(state: LassoState) -> None:
    coef, xz, scores = state.coef, state.xz, state.own_gradient
    columns, outcomes = coef.shape
    for a in range(len(state.own)):
        for i in range(0, outcomes, WIDTH):
            even, odd = load(state.zy, a, i), spread(0.0)
            for j in range(0, columns, 2):
                even = even - load(xz, a * columns + j, i) * load(coef, j, i)
                odd = odd - load(xz, a * columns + j + 1, i) * load(coef, j + 1, i)
            store(scores, a, i, even + odd)
        for b in range(len(state.own)):
            for i in range(outcomes):
                scores[a, i] -= state.zz[a, b, i] * state.own[b, i]


@lean_helper
def _own_steps(state: LassoState, curvature: Floats) -> None:
    """Put the Newton steps of the own coefficients in `own_step`."""
    n_own, outcomes = state.own.shape
    together = outcomes if state.shared else 1
    matrix, step = state.scratch, state.scratch[n_own]
    for first in range(0, outcomes, together):
        for a in range(n_own):
            step[a] = 0.0
            for i in range(first, first + together):
                step[a] += state.own_gradient[a, i]
            for b in range(a + 1):
                matrix[a, b] = 0.0
                for i in range(first, first + together):
                    matrix[a, b] += curvature[a, b, i]
        cholesky.factorise(matrix, n_own)
        cholesky.solve(matrix, n_own, step)
        for a in range(n_own):
            for i in range(first, first + together):
                state.own_step[a, i] = step[a]


@lean_helper
def propose_own(
    state: LassoState, curvature: Floats, damping: float, last: Proposal, taken: bool
) -> float:
    """Overwrite `last` with a damped Newton step in the own coefficients. Returns the damping.

    The `curvature` holds only until an active set changes, and is near zero where the active
    columns fill the rows. So it gains `damping` times `zz`: as much as it takes to explain how
    the scores changed along the last step, if that was `taken`.
    """
    _refresh_own_gradient(state)
    n_own, outcomes = state.own.shape
    unexplained = size = 0.0
    for a in range(n_own if taken else 0):
        for i in range(outcomes):
            unexplained += last.step[a, i] * (last.scores[a, i] - state.own_gradient[a, i])
            for b in range(n_own):
                unexplained -= last.step[a, i] * curvature[a, b, i] * last.step[b, i]
                size += last.step[a, i] * state.zz[a, b, i] * last.step[b, i]
    if size > 0:
        damping = min(max(unexplained / size, damping / 3), 1.0)
    for a in range(n_own):
        for b in range(n_own):
            for i in range(outcomes):
                curvature[a, b, i] += damping * state.zz[a, b, i]
    _own_steps(state, curvature)
    for a in range(n_own):
        for i in range(outcomes):
            last.step[a, i], last.scores[a, i] = state.own_step[a, i], state.own_gradient[a, i]
            last.own[a, i] = state.own[a, i] + state.own_step[a, i]
    return damping


@lean_helper
def retreat(state: LassoState, last: Proposal) -> None:
    """Replace a proposal by the point a third of the way from the best to the current one."""
    n_own, outcomes = state.own.shape
    for a in range(n_own):
        for i in range(outcomes):
            last.own[a, i] = last.best[a, i] + (state.own[a, i] - last.best[a, i]) / 3
            last.step[a, i] = last.own[a, i] - state.own[a, i]


@lean_helper
def _update_own(state: LassoState) -> None:
    _refresh_own_gradient(state)
    _own_steps(state, state.zz)
    gradient, xz = state.gradient, state.xz
    columns, outcomes = gradient.shape
    for a in range(len(state.own)):
        for i in range(0, outcomes, WIDTH):
            step = load(state.own_step, a, i)
            store(state.own, a, i, load(state.own, a, i) + step)
            for j in range(columns):
                store(gradient, j, i, load(gradient, j, i) - load(xz, a * columns + j, i) * step)
        for b in range(len(state.own)):
            for i in range(outcomes):
                state.own_gradient[b, i] -= state.zz[a, b, i] * state.own_step[a, i]


@hot_lean_helper
def _update_shocks(state: LassoState) -> float:
    """Take the common part of the residuals out of y, and return its sum of squares."""
    x, y, z, exposure = state.x, state.y, state.z, state.exposure
    (n_rows, columns), (n_own, outcomes) = x.shape, state.own.shape
    common, pull, shock = state.scratch[0], state.scratch[1], state.scratch[2]
    for j in range(columns):
        common[j] = pull[j] = 0.0
        for i in range(outcomes):
            common[j] += state.coef[j, i] * exposure[i]
    for t in range(n_rows):
        value = 0.0
        for i in range(outcomes):
            value += y[t, i] * exposure[i]
        for a in range(n_own):
            for i in range(outcomes):
                value -= (z[t, a, i] - state.z_mean[a, i]) * state.own[a, i] * exposure[i]
        for j in range(columns):
            value -= (x[t, j] - state.x_mean[j]) * common[j]
        shock[t] = value
    size = 0.0
    for i in range(outcomes):
        state.yy[i] = 0.0
    for t in range(n_rows):
        size += shock[t] ** 2
        for j in range(columns):
            pull[j] += (x[t, j] - state.x_mean[j]) * shock[t]
        for i in range(outcomes):
            y[t, i] -= shock[t] * exposure[i]
            state.yy[i] += y[t, i] ** 2
        for a in range(n_own):
            for i in range(outcomes):
                change = (z[t, a, i] - state.z_mean[a, i]) * shock[t] * exposure[i]
                state.zy[a, i] -= change
                state.own_gradient[a, i] -= change
    for j in range(columns):
        for i in range(outcomes):
            state.xy[j, i] -= pull[j] * exposure[i]
            state.gradient[j, i] -= pull[j] * exposure[i]
    return size


@lean_helper
def settle(state: LassoState) -> None:
    """Minimise over the unpenalised terms, for the current coefficients."""
    for _ in range(200):
        if len(state.own) > 0:
            _update_own(state)
        if len(state.exposure) == 0:
            return
        moved = _update_shocks(state)
        # Shared covariates are orthogonal to the shocks; others need a few turns.
        if state.shared or moved <= 1e-22 * sum(state.yy):
            return
