"""Coordinate descent on all outcomes at once."""

from typing import Any

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.solver.compiled import hot_lean_helper, lean_helper
from spillbreak.solver.lanes import WIDTH, any_nonzero, larger, load, smaller, spread, store
from spillbreak.solver.state import BLOCK, LassoState

STRIDE = 1.2
"""Each step overshoots by this factor, which saves sweeps. Any factor under 2 converges."""


@lean_helper
def copy_lanes(source: Floats, target: Floats) -> None:
    """Copy a matrix whose width is a multiple of WIDTH."""
    for j in range(len(source)):
        for i in range(0, source.shape[1], WIDTH):
            store(target, j, i, load(source, j, i))


@lean_helper
def refresh_gradient(state: LassoState) -> None:
    xx, xy, xz, coef, own = state.xx, state.xy, state.xz, state.coef, state.own
    (columns, outcomes), mean = coef.shape, state.x_mean
    for i in range(0, outcomes, WIDTH):
        level = spread(0.0)
        for j in range(columns):
            level = level + spread(len(state.x) * mean[j]) * load(coef, j, i)
        for j in range(columns):
            even, odd = load(xy, j, i), spread(mean[j]) * level
            for k in range(state.overlap[j // BLOCK, 0] // 2 * 2, state.overlap[j // BLOCK, 1], 2):
                even = even - spread(xx[j, k]) * load(coef, k, i)
                odd = odd - spread(xx[j, k + 1]) * load(coef, k + 1, i)
            for a in range(len(own)):
                odd = odd - load(xz, a * columns + j, i) * load(own, a, i)
            store(state.gradient, j, i, even + odd)


@hot_lean_helper
def _shrunk(old: Any, gradient: Any, penalty: Any, curvature: float, floor: Any) -> Any:
    """The coordinate's new value: soft thresholding, then the lower bound."""
    pull = gradient + spread(curvature) * old
    excess = pull - larger(smaller(pull, penalty), spread(0.0) - penalty)
    return larger(excess * spread(1 / curvature if curvature > 0 else 0.0), floor)


@lean_helper
def sweep(state: LassoState) -> None:
    """Update every coefficient once, keeping the gradient current."""
    xx, coef, gradient, penalty = state.xx, state.coef, state.gradient, state.penalty
    (columns, outcomes), mean, n_rows = coef.shape, state.x_mean, len(state.x)
    floor = spread(0.0 if state.nonnegative else -np.inf)
    for i in range(0, outcomes, WIDTH):
        # The intercept's answer to the steps reaches every column, so it is added once, last.
        level = spread(0.0)
        for first in range(0, columns, BLOCK):
            # The block's steps stay in registers, the latest in `d`, until they are all known.
            a = b = c = d = spread(0.0)
            for j in range(first, first + BLOCK):
                pull = load(gradient, j, i) - spread(xx[j, max(j - 3, 0)]) * b
                pull = pull - spread(xx[j, max(j - 2, 0)]) * c + spread(mean[j]) * level
                pull = pull - spread(xx[j, max(j - 1, 0)]) * d
                old, curvature = load(coef, j, i), (xx[j, j] - n_rows * mean[j] ** 2) / STRIDE
                new = _shrunk(old, pull, load(penalty, j, i), curvature, floor)
                store(coef, j, i, new)
                a, b, c, d = b, c, d, new - old
                level = level + spread(n_rows * mean[j]) * d
            if any_nonzero(a * a + b * b + c * c + d * d):
                start, stop = state.overlap[first // BLOCK, 0], state.overlap[first // BLOCK, 1]
                for k in range(np.uint64(start), np.uint64(stop)):
                    value = load(gradient, k, i) - spread(xx[first, k]) * a
                    value = value - spread(xx[first + 1, k]) * b
                    value = value - spread(xx[first + 2, k]) * c
                    store(gradient, k, i, value - spread(xx[first + 3, k]) * d)
        for k in range(columns):
            store(gradient, k, i, load(gradient, k, i) + spread(mean[k]) * level)
