"""The best of a sequence of Lasso problems, each one row away from the next.

Problem `cut` takes its rows before `cut` from one regression and the rest from another. Every
cut is either solved, or proved by a dual bound to be worse than one that was.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.solver.compiled import helper, hot_helper, kernel
from spillbreak.solver.descent import copy_lanes
from spillbreak.solver.lanes import WIDTH, load, spread, store
from spillbreak.solver.lasso import MAX_SWEEPS, minimise, restart
from spillbreak.solver.regression import Regression, Solution
from spillbreak.solver.state import LassoState, aligned_zeros, overlaps, own_covariates, start_state

TRACE_TOLERANCE = 1e-5
SCOUT_STOPS = 16


class Path(NamedTuple):
    x: Floats  # 2 × rows × columns: the early rows, then the late ones
    z: Floats
    penalties: Floats  # cuts × columns
    first: int


@dataclass(frozen=True, eq=False)
class Scan:
    objective: Floats
    """The minimum at each cut; NaN where it was ruled out unsolved."""
    best: int
    """Index of the best cut, or -1 if none lies under the ceiling."""
    solution: Solution


@hot_helper
def _replace_row(state: LassoState, t: int, new_x: Floats, new_z: Floats) -> None:
    """Update the moments and the gradient. A centred moment gains `step·mid' + mid·step'`."""
    (n_rows, columns), (n_own, outcomes) = state.x.shape, state.own.shape
    xx, xy, xz, coef, gradient = state.xx, state.xy, state.xz, state.coef, state.gradient
    half = (1 - 1 / n_rows) / 2
    step, mid = np.empty(columns), np.empty(columns)
    z_step, z_mid = np.empty((n_own, outcomes)), np.empty((n_own, outcomes))
    for j in range(columns):
        old, new = state.x[t, j], new_x[j]
        if old != 0 or new != 0:
            for k in range(columns):
                xx[j, k] += new * new_x[k] - old * state.x[t, k]
    for j in range(columns):
        step[j] = new_x[j] - state.x[t, j]
        mid[j] = state.x[t, j] - state.x_mean[j] + half * step[j]
        state.x[t, j] = new_x[j]
        state.x_mean[j] += step[j] / n_rows
    for a in range(n_own):
        for i in range(outcomes):
            z_step[a, i] = new_z[a, i] - state.z[t, a, i]
            z_mid[a, i] = state.z[t, a, i] - state.z_mean[a, i] + half * z_step[a, i]
            state.z[t, a, i] = new_z[a, i]
            state.z_mean[a, i] += z_step[a, i] / n_rows
            state.zy[a, i] += z_step[a, i] * state.y[t, i]
    for a in range(n_own):
        for b in range(n_own):
            for i in range(outcomes):
                state.zz[a, b, i] += z_step[a, i] * z_mid[b, i] + z_mid[a, i] * z_step[b, i]
    for i in range(0, outcomes, WIDTH):
        y = load(state.y, t, i)
        error, shift = y, spread(0.0)
        for j in range(columns):
            error = error - spread(mid[j]) * load(coef, j, i)
            shift = shift + spread(step[j]) * load(coef, j, i)
        for a in range(n_own):
            own_step, own_mid = load(z_step, a, i), load(z_mid, a, i)
            error = error - own_mid * load(state.own, a, i)
            shift = shift + own_step * load(state.own, a, i)
            for j in range(columns):
                gain = spread(step[j]) * own_mid + spread(mid[j]) * own_step
                store(xz, a * columns + j, i, load(xz, a * columns + j, i) + gain)
        for j in range(columns):
            store(xy, j, i, load(xy, j, i) + spread(step[j]) * y)
            gain = spread(step[j]) * error - spread(mid[j]) * shift
            store(gradient, j, i, load(gradient, j, i) + gain)


@helper
def _move(state: LassoState, path: Path, here: int, there: int) -> None:
    side = 0 if there > here else 1
    for t in range(path.first + min(here, there), path.first + max(here, there)):
        _replace_row(state, t, path.x[side, t], path.z[side, t])
    penalty = state.penalty
    for j in range(len(penalty)):
        for i in range(0, penalty.shape[1], WIDTH):
            store(penalty, j, i, spread(path.penalties[there, j]))


@kernel
def _scan(
    state: LassoState, path: Path, ceiling: float, trace: bool, max_sweeps: int, objective: Floats
) -> tuple[int, Floats, Floats, bool]:
    n_cuts = len(objective)
    coef, own = state.coef.copy(), state.own.copy()
    # Two rough scans, the second around the first one's best, only pick the starting cut: a low
    # ceiling early rules out the most. A wide problem has no cheap rough solution, and skips them.
    here, origin, stride = 0, 0, max(1, n_cuts // SCOUT_STOPS)
    first, stop, step = 0, 1 if trace else n_cuts, stride
    restart(state)
    for turn in range(0 if state.wide else 1 if trace or stride == 1 else 2):
        if turn == 1:
            first, stop = min(origin + stride // 2, n_cuts - 1), max(origin - stride, -1)
            step = -1
            copy_lanes(coef, state.coef)
            copy_lanes(own, state.own)
            restart(state)
        lowest = np.inf
        for cut in range(first, stop, step):
            _move(state, path, here, cut)
            here = cut
            value, _, _ = minimise(state, np.inf, 0.0, 1 if turn == 1 else 6 if cut == 0 else 2)
            if value < lowest:
                origin, lowest = cut, value
                copy_lanes(state.coef, coef)
                copy_lanes(state.own, own)
    best, converged = -1, True
    start_coef, start_own = coef.copy(), own.copy()
    for turn in range(n_cuts):
        cut = origin + turn if origin + turn < n_cuts else n_cuts - 1 - turn
        _move(state, path, here, cut)
        here = cut
        if cut == origin or cut == origin - 1:
            copy_lanes(start_coef, state.coef)
            copy_lanes(start_own, state.own)
            restart(state)
        value, lower, done = minimise(
            state, ceiling, TRACE_TOLERANCE if trace else np.inf, max_sweeps
        )
        converged = converged and done
        if cut == origin:
            copy_lanes(state.coef, start_coef)
            copy_lanes(state.own, start_own)
        objective[cut] = value if trace or lower <= ceiling else np.nan
        if value < ceiling:
            best, ceiling = cut, value
            copy_lanes(state.coef, coef)
            copy_lanes(state.own, own)
    return best, coef, own, converged


def scan_lasso(
    early: Regression,
    late: Regression,
    first: int,
    penalties: Floats,
    nonnegative: bool = False,
    ceiling: float = np.inf,
    trace: bool = False,
    max_sweeps: int = MAX_SWEEPS,
) -> Scan:
    """Search the cuts `first`, `first + 1`, ..., one for each row of `penalties`.

    `early` and `late` differ only in `x` and `z`. With `trace` every cut is solved.
    """
    (n_cuts, columns), outcomes = penalties.shape, early.y.shape[1]
    opening = Regression(
        early.y,
        np.concatenate([early.x[:first], late.x[first:]]),
        np.concatenate([early.z[:first], late.z[first:]]),
        early.shared,
        early.exposure,
    )
    state = start_state(opening, penalties[0, :, None], nonnegative)
    x, z, prices = aligned_zeros((2, *state.x.shape), (2, *state.z.shape), (n_cuts, len(state.xx)))
    x[..., :columns] = early.x, late.x
    z[..., :outcomes] = own_covariates(early), own_covariates(late)
    prices[:, :columns], prices[:, columns:] = penalties, 1.0
    state.overlap[:] = overlaps(x.reshape(-1, len(state.xx)))
    path = Path(x, z, prices, int(first))
    objective = np.empty(n_cuts)
    best, coef, own, converged = _scan(state, path, float(ceiling), trace, max_sweeps, objective)
    value = float(objective[best]) if best >= 0 else np.inf
    solution = Solution(coef[:columns, :outcomes], own[:, :outcomes], value, converged)
    return Scan(objective, best, solution)
