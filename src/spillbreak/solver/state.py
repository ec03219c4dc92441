"""What the Lasso kernels know of a regression: its moments and the current iterate."""

from ctypes import addressof, c_char
from math import prod
from typing import NamedTuple

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.solver.lanes import WIDTH
from spillbreak.solver.regression import Regression, Solution, centred

BLOCK = 4
"""Coordinates whose steps reach the gradient in one pass."""


class LassoState(NamedTuple):
    """Columns are padded with zeros to a multiple of BLOCK, and outcomes to one of WIDTH."""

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
    sums: Floats  # room for four sums by outcome
    shared: bool
    nonnegative: bool


def padded(values: Floats, shape: tuple[int, ...], fill: float = 0.0) -> Floats:
    """A copy in a larger array that starts on a cache line, where vector loads are quickest."""
    size = prod(shape)
    memory = np.empty(size + WIDTH)
    memory.fill(fill)
    start = -addressof(c_char.from_buffer(memory.data)) // 8 % WIDTH  # `.ctypes` is slow.
    result = memory[start : start + size].reshape(shape)
    result[tuple(map(slice, values.shape))] = values
    return result


def own_covariates(regression: Regression) -> Floats:
    """`z`, made orthogonal to the shocks where that changes no coefficient."""
    return regression.unexposed(regression.z) if regression.shared else regression.z


def overlaps(rows: Floats) -> Ints:
    """For each block of columns, the first and one past the last that share a row with it."""
    used = np.ascontiguousarray(rows != 0)
    first, stop = used.argmax(axis=1), used.shape[1] - used[:, ::-1].argmax(axis=1)
    touched = used.view(f"u{BLOCK}").T != 0  # A block's flags, read as one number.
    bounds = np.where(touched, first, used.shape[1]).min(axis=1), (touched * stop).max(axis=1)
    return np.stack(bounds, axis=1)


def start_state(
    regression: Regression, penalty: Floats, nonnegative: bool, start: Solution | None = None
) -> LassoState:
    n_rows, n_own, n_outcomes = regression.z.shape
    columns = -(-regression.x.shape[1] // BLOCK) * BLOCK
    outcomes = -(-n_outcomes // WIDTH) * WIDTH
    grid = (columns, outcomes)
    y = padded(centred(regression.y), (n_rows, outcomes))
    x = padded(regression.x, (n_rows, columns))
    z = padded(own_covariates(regression), (n_rows, n_own, outcomes))
    x_mean, z_mean = x.sum(axis=0) / n_rows, z.sum(axis=0) / n_rows
    dx, dz = x - x_mean, z - z_mean
    xz = (dx.T @ dz.transpose(1, 0, 2)).reshape(-1, outcomes)
    nothing = np.empty((0, 0))
    exposure = regression.exposure
    return LassoState(
        y=y,
        x=x,
        z=z,
        x_mean=x_mean,
        z_mean=z_mean,
        xx=x.T @ x,
        overlap=overlaps(x),
        xy=padded(dx.T @ y, grid),
        xz=padded(xz, xz.shape),
        zz=np.ascontiguousarray(np.einsum("tai,tbi->abi", dz, dz)),
        zy=np.ascontiguousarray(np.einsum("tai,ti->ai", dz, y)),
        yy=np.einsum("ti,ti->i", y, y),
        exposure=np.empty(0) if exposure is None else padded(exposure, (outcomes,)),
        penalty=padded(penalty, grid, fill=1.0),
        coef=padded(nothing if start is None else start.coef, grid),
        own=padded(nothing if start is None else start.own[:n_own], (n_own, outcomes)),
        gradient=padded(nothing, grid),
        own_gradient=np.zeros((n_own, outcomes)),
        own_step=np.zeros((n_own, outcomes)),
        sums=np.zeros((4, outcomes)),
        shared=bool(regression.shared),
        nonnegative=bool(nonnegative),
    )
