"""Gibbs sampling of which columns enter each regression, with the coefficients integrated out.

Given its state (-1, 0 or +1), a coefficient is zero or normal around that multiple of `mean`.
The sweep operator keeps each column's conditional evidence at hand, so that looking at a column
is O(1). Only the rows of the columns that are in are stored, which keeps a change O(in × all).
"""

from typing import NamedTuple

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.solver import cholesky
from spillbreak.solver.compiled import hot_helper, kernel


class Slab(NamedTuple):
    """The prior, as outcomes × columns."""

    log_odds: Floats  # of being in
    positive: Floats  # chance of +1 when in
    mean: Floats
    ridge: Floats  # the noise variance over the slab's variance
    interaction: Floats = np.zeros((0, 0))
    """Added to the log prior if column j and column j + stride are both in. It has a column for
    each such pair, which sets the stride."""


class _Tableau(NamedTuple):
    rows: Floats  # the swept rows of the columns that are in
    members: Ints
    diagonal: Floats  # of all columns
    right: Floats


@hot_helper
def _enter(table: _Tableau, size: int, xx: Floats, j: int) -> None:
    rows, members, diagonal, right = table
    columns, pivot = len(xx), 1 / diagonal[j]
    for column in range(columns):
        rows[size, column] = xx[j, column]
    for k in range(size):
        weight, member = rows[k, j], members[k]
        for column in range(columns):
            rows[size, column] -= weight * xx[member, column]
    for k in range(size):
        rows[size, members[k]] = rows[k, j]
    members[size] = j
    _pivot(table, size, j, pivot, 1.0)
    for column in range(columns):
        rows[size, column] *= pivot
    rows[size, j] = diagonal[j]
    right[j] *= pivot


@hot_helper
def _leave(table: _Tableau, size: int, j: int) -> None:
    rows, members, diagonal, right = table
    last, pivot = size - 1, 1 / diagonal[j]
    for k in range(last):
        if members[k] == j:
            members[k] = members[last]
            for column in range(len(diagonal)):
                rows[k, column], rows[last, column] = rows[last, column], rows[k, column]
    _pivot(table, last, j, pivot, -1.0)
    right[j] *= -pivot


@hot_helper
def _pivot(table: _Tableau, size: int, j: int, pivot: float, sign: float) -> None:
    """Eliminate column j, whose row is `rows[size]`, from everything else."""
    rows, _, diagonal, right = table
    own_right = right[j]
    for k in range(size):
        weight = rows[k, j] * pivot
        for column in range(len(diagonal)):
            rows[k, column] -= weight * rows[size, column]
        rows[k, j] = sign * weight
    for column in range(len(diagonal)):
        diagonal[column] -= rows[size, column] ** 2 * pivot
        right[column] -= rows[size, column] * pivot * own_right
    diagonal[j], right[j] = -pivot, own_right


@kernel
def sample_states(
    xx: Floats, xy: Floats, variance: Floats, slab: Slab, states: Floats, uniforms: Floats
) -> Floats:
    """Update `states` (outcomes × columns) in as many passes as `uniforms` has layers.

    Returns each column's chance of being in, given the others, averaged over the passes.
    """
    (outcomes, columns), passes = states.shape, len(uniforms)
    table = _Tableau(
        np.empty((columns, columns)),
        np.empty(columns, np.int64),
        np.empty(columns),
        np.empty(columns),
    )
    diagonal, right = table.diagonal, table.right
    chance, stride = np.zeros((outcomes, columns)), columns - slab.interaction.shape[1]
    for i in range(outcomes):
        size, half_precision = 0, 0.5 / variance[i]
        for j in range(columns):
            diagonal[j] = xx[j, j] + slab.ridge[i, j]
            right[j] = xy[i, j] + states[i, j] * slab.ridge[i, j] * slab.mean[i, j]
        for j in range(columns):
            if states[i, j] != 0:
                _enter(table, size, xx, j)
                size += 1
        for turn in range(passes):
            for j in range(columns):
                ridge, state = slab.ridge[i, j], states[i, j]
                shift = ridge * slab.mean[i, j]
                inverse, pull = 1 / max(diagonal[j], ridge), right[j]
                if state != 0:
                    inverse = min(max(-diagonal[j], 1 / (xx[j, j] + ridge)), 1 / ridge)
                    pull = right[j] / inverse - state * shift
                base = slab.log_odds[i, j] - half_precision * shift * slab.mean[i, j]
                if j >= stride and states[i, j - stride] != 0:
                    base += slab.interaction[i, j - stride]
                if j + stride < columns and states[i, j + stride] != 0:
                    base += slab.interaction[i, j]
                log_up = base + half_precision * (pull + shift) ** 2 * inverse
                log_down = base + half_precision * (pull - shift) ** 2 * inverse
                positive, new = slab.positive[i, j], 0.0
                log_down = log_down if positive < 1 else -np.inf
                top = max(log_up, log_down)
                if top > -30:
                    cut, width = max(top - 30, 0.0), np.sqrt(ridge * inverse)
                    up = positive * width * np.exp(log_up - cut)
                    down = (1 - positive) * width * np.exp(log_down - cut) if log_down > -9 else 0
                    chance[i, j] += (up + down) / (1 + up + down) / passes
                    draw = uniforms[turn, i, j] * (1 + up + down)
                    new = 1.0 if draw < up else -1.0 if draw < up + down else 0.0
                if new != state:
                    if state != 0:
                        _leave(table, size, j)
                        size -= 1
                    right[j] += (new - state) * shift
                    if new != 0:
                        _enter(table, size, xx, j)
                        size += 1
                    states[i, j] = new
    return chance


@kernel
def solve_given_states(
    xx: Floats, ridge: Floats, states: Floats, cross: Floats, normals: Floats
) -> None:
    """Overwrite `cross` (outcomes × targets × columns) with ridge coefficients on the columns
    that are in, and `normals` (outcomes × columns) with noise of the matching covariance.
    """
    outcomes, columns = states.shape
    members = np.empty(columns, np.int64)
    factor, vector = np.empty((columns, columns)), np.empty(columns)
    for i in range(outcomes):
        size = 0
        for j in range(columns):
            if states[i, j] != 0:
                members[size] = j
                for k in range(size):
                    factor[size, k] = xx[j, members[k]]
                factor[size, size] = xx[j, j] + ridge[i, j]
                size += 1
        cholesky.factorise(factor, size)
        for target in range(cross.shape[1] + 1):
            values = cross[i, target] if target < cross.shape[1] else normals[i]
            for k in range(size):
                vector[k] = values[members[k]]
            if target < cross.shape[1]:
                cholesky.solve(factor, size, vector)
            else:
                cholesky.solve_upper(factor, size, vector)
            for j in range(columns):
                values[j] = 0.0
            for k in range(size):
                values[members[k]] = vector[k]
