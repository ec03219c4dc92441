"""What the Lasso kernels know of a regression: its moments and the current iterate."""

from ctypes import addressof, c_char
from itertools import accumulate
from math import prod
from typing import NamedTuple

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.solver.compiled import kernel
from spillbreak.solver.lanes import WIDTH
from spillbreak.solver.regression import Regression, Solution, centred

BLOCK = 4
"""Coordinates whose steps reach the gradient in one pass."""
WIDE = 80
"""With no more columns than this, sweeps are cheap whatever the number of rows."""


class LassoState(NamedTuple):
    """A Lasso problem and its iterate. Zeros pad columns and outcomes to multiples of WIDTH."""

    y: Floats  # rows × outcomes, centred and less the shocks found so far
    x: Floats  # rows × columns
    z: Floats  # rows × covariates × outcomes
    x_mean: Floats
    z_mean: Floats
    xx: Floats  # not centred, which keeps it zero between columns that share no row
    overlap: Ints  # for each block of columns, the range of those that share a row with it
    xy: Floats
    xz: Floats  # (covariates · columns) × outcomes
    zz: Floats  # covariates × covariates × outcomes
    zy: Floats
    yy: Floats
    exposure: Floats  # empty without common shocks
    penalty: Floats  # columns × outcomes
    coef: Floats
    own: Floats
    gradient: Floats  # x'(residuals)
    own_gradient: Floats  # z'(residuals)
    own_step: Floats
    sums: Floats  # room for five sums by outcome
    scratch: Floats  # room for a system in the own coefficients, or three vectors of the shocks'
    outcome: Floats  # room for the one that the active-set method is solving
    shared: bool
    nonnegative: bool
    wide: bool  # whether the active-set method goes first


def aligned_zeros(*shapes: tuple[int, ...]) -> list[Floats]:
    """An array of each shape. Each starts on a cache line, where vector loads are quickest, if
    the sizes are multiples of WIDTH."""
    sizes = list(map(prod, shapes))
    memory = np.zeros(sum(sizes) + WIDTH)
    first = -addressof(c_char.from_buffer(memory.data)) // 8 % WIDTH  # `.ctypes` is slow.
    starts = accumulate(sizes, initial=first)
    return [
        np.ndarray(shape, float, memory, 8 * at) for shape, at in zip(shapes, starts, strict=False)
    ]


def padded(values: Floats, shape: tuple[int, ...], fill: float = 0.0) -> Floats:
    """A copy in the corner of a larger, aligned array."""
    (result,) = aligned_zeros(shape)
    result.fill(fill)
    result[tuple(map(slice, values.shape))] = values
    return result


def own_covariates(regression: Regression) -> Floats:
    """`z`, made orthogonal to the shocks where that changes no coefficient."""
    return regression.unexposed(regression.z) if regression.shared else regression.z


@kernel
def overlaps(rows: Floats) -> Ints:
    """For each block of columns, the first and one past the last that share a row with it."""
    n_rows, columns = rows.shape
    ranges = np.empty((columns // BLOCK, 2), np.int64)
    for block in range(len(ranges)):
        ranges[block, 0], ranges[block, 1] = columns, 0
    for t in range(n_rows):
        first, stop = 0, columns
        while first < stop and rows[t, first] == 0:
            first += 1
        while first < stop and rows[t, stop - 1] == 0:
            stop -= 1
        for j in range(first, stop):
            if rows[t, j] != 0:
                ranges[j // BLOCK, 0] = min(ranges[j // BLOCK, 0], first)
                ranges[j // BLOCK, 1] = max(ranges[j // BLOCK, 1], stop)
    return ranges


def is_wide(n_rows: int, columns: int) -> bool:
    """Whether the active-set method is likely to beat coordinate descent.

    For each outcome a sweep costs about columns², and solving an active set at most about rows³.
    With far more columns than rows, the selected ones are also nearly collinear, so descent crawls.
    """
    return columns > WIDE and 4 * columns**2 > n_rows**3


def start_state(
    regression: Regression, penalty: Floats, nonnegative: bool, start: Solution | None = None
) -> LassoState:
    """The state at `start`, or at zero. `penalty` broadcasts to columns × outcomes."""
    (n_rows, n_own, n_outcomes), n_columns = regression.z.shape, regression.x.shape[1]
    columns, outcomes = -(-n_columns // WIDTH) * WIDTH, -(-n_outcomes // WIDTH) * WIDTH
    x, y, z, xx, xz, sums, outcome, grids, owns = aligned_zeros(
        (n_rows, columns),
        (n_rows, outcomes),
        (n_rows, n_own, outcomes),
        (columns, columns),
        (n_own, columns, outcomes),
        (5, outcomes),
        (4 if regression.shared else 4 + n_own, columns),
        (4, columns, outcomes),
        (3, n_own, outcomes),
    )
    (xy, prices, coef, gradient), (own, own_gradient, own_step) = grids, owns
    x[:, :n_columns], y[:, :n_outcomes] = regression.x, centred(regression.y)
    z[..., :n_outcomes] = own_covariates(regression)
    prices.fill(1.0)
    prices[:n_columns, :n_outcomes] = penalty
    if start is not None:
        coef[:n_columns, :n_outcomes], own[:, :n_outcomes] = start.coef, start.own
    x_mean, z_mean = x.sum(axis=0) / n_rows, z.sum(axis=0) / n_rows
    dx, dz = x - x_mean, z - z_mean
    np.matmul(dx.T, dz.transpose(1, 0, 2), out=xz)
    exposure = regression.exposure
    return LassoState(
        y=y,
        x=x,
        z=z,
        x_mean=x_mean,
        z_mean=z_mean,
        xx=np.matmul(x.T, x, out=xx),
        overlap=overlaps(x),
        xy=np.matmul(dx.T, y, out=xy),
        xz=xz.reshape(-1, outcomes),
        zz=np.einsum("tai,tbi->abi", dz, dz, order="C"),
        zy=np.einsum("tai,ti->ai", dz, y, order="C"),
        yy=np.einsum("ti,ti->i", y, y),
        exposure=np.empty(0) if exposure is None else padded(exposure, (outcomes,)),
        penalty=prices,
        coef=coef,
        own=own,
        gradient=gradient,
        own_gradient=own_gradient,
        own_step=own_step,
        sums=sums,
        scratch=np.empty((n_own + 3, max(n_rows, columns, n_own))),
        outcome=outcome,
        shared=bool(regression.shared),
        nonnegative=bool(nonnegative),
        wide=exposure is None and is_wide(n_rows, columns),
    )
