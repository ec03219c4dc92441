"""Gibbs sampling of which columns enter each regression, with the coefficients integrated out.

Given its state (-1, 0 or +1), a coefficient is zero or normal around that multiple of `mean`.
The sweep operator keeps each column's conditional evidence at hand, so that looking at a column
is O(1). Only the rows of the columns that are in are stored, which keeps a change O(in × all).
Each outcome weights the rows in its own way, so a row of its Gram matrix is made when first needed.
"""

from typing import NamedTuple

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.solver import cholesky
from spillbreak.solver.compiled import helper, hot_helper, kernel


class Slab(NamedTuple):
    """The prior, as outcomes × columns. Columns beyond those of `log_odds` are always in."""

    log_odds: Floats  # of being in
    positive: Floats  # chance of +1 when in
    mean: Floats
    ridge: Floats  # one over the variance; it covers every column
    interaction: Floats = np.zeros((0, 0))
    """Added to the log prior if column j and column j + stride are both in. It has a column for
    each such pair, which sets the stride."""


class Weighted(NamedTuple):
    """A shared design, and for each outcome a tridiagonal precision matrix of its errors."""

    x: Floats  # rows × columns
    main: Floats  # outcomes × rows
    beside: Floats  # the same, between each row and the next; 0 for the last
    squares: Floats  # outcomes × columns: the diagonal of each Gram matrix


class _Tableau(NamedTuple):
    rows: Floats  # the swept rows of the columns that are in
    members: Ints
    diagonal: Floats  # of all columns
    right: Floats


@hot_helper
def _make_row(design: Weighted, i: int, j: int, xx: Floats) -> None:
    x, main, beside, _ = design
    rows, columns = x.shape
    for column in range(columns):
        xx[j, column] = 0.0
    for t in range(rows):
        weight = main[i, t] * x[t, j]
        if t > 0:
            weight += beside[i, t - 1] * x[t - 1, j]
        if t + 1 < rows:
            weight += beside[i, t] * x[t + 1, j]
        if weight != 0:
            for column in range(columns):
                xx[j, column] += weight * x[t, column]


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
def sample_subsets(
    design: Weighted, slab: Slab, states: Floats, uniforms: Floats, cross: Floats, normals: Floats
) -> Floats:
    """Update `states` (outcomes × columns) in as many passes as `uniforms` has layers.

    `cross` (outcomes × targets × columns) holds weighted cross-products with each outcome, then
    with other targets. It is overwritten with the mean coefficients given the last subset, and
    `normals` (outcomes × columns) with noise of their covariance. Returns each column's chance of
    being in, given the others, averaged over the passes.
    """
    (outcomes, optional), columns, passes = states.shape, normals.shape[1], len(uniforms)
    table = _Tableau(
        np.empty((columns, columns)),
        np.empty(columns, np.int64),
        np.empty(columns),
        np.empty(columns),
    )
    diagonal, right = table.diagonal, table.right
    xx, made_for = np.empty((columns, columns)), np.zeros(columns, np.int64)
    chance, stride = np.zeros((outcomes, optional)), optional - slab.interaction.shape[1]
    for i in range(outcomes):
        size = 0
        for j in range(columns):
            diagonal[j], right[j] = design.squares[i, j] + slab.ridge[i, j], cross[i, 0, j]
            if j < optional:
                right[j] += states[i, j] * slab.ridge[i, j] * slab.mean[i, j]
        for j in range(columns - 1, -1, -1):
            if j >= optional or states[i, j] != 0:
                _make_row(design, i, j, xx)
                _enter(table, size, xx, j)
                size, made_for[j] = size + 1, i + 1
        for turn in range(passes):
            for j in range(optional):
                ridge, state = slab.ridge[i, j], states[i, j]
                shift = ridge * slab.mean[i, j]
                inverse, pull = 1 / max(diagonal[j], ridge), right[j]
                if state != 0:
                    inverse = min(max(-diagonal[j], 1 / (design.squares[i, j] + ridge)), 1 / ridge)
                    pull = right[j] / inverse - state * shift
                base = slab.log_odds[i, j] - 0.5 * shift * slab.mean[i, j]
                if j >= stride and states[i, j - stride] != 0:
                    base += slab.interaction[i, j - stride]
                if j + stride < optional and states[i, j + stride] != 0:
                    base += slab.interaction[i, j]
                log_up = base + 0.5 * (pull + shift) ** 2 * inverse
                log_down = base + 0.5 * (pull - shift) ** 2 * inverse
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
                        if made_for[j] != i + 1:
                            _make_row(design, i, j, xx)
                        _enter(table, size, xx, j)
                        size, made_for[j] = size + 1, i + 1
                    states[i, j] = new
        for j in range(optional):
            cross[i, 0, j] += states[i, j] * slab.ridge[i, j] * slab.mean[i, j]
        _solve(table, size, xx, slab.ridge[i], cross[i], normals[i])
    return chance


@helper
def _solve(
    table: _Tableau, size: int, xx: Floats, ridge: Floats, cross: Floats, normals: Floats
) -> None:
    """Afresh, since rounding builds up in the tableau, whose arrays it takes as work space."""
    factor, members, vector, _ = table
    for row in range(size):
        for k in range(row + 1):
            factor[row, k] = xx[members[row], members[k]]
        factor[row, row] += ridge[members[row]]
    cholesky.factorise(factor, size)
    for target in range(len(cross) + 1):
        values = cross[target] if target < len(cross) else normals
        for k in range(size):
            vector[k] = values[members[k]]
        if target < len(cross):
            cholesky.solve(factor, size, vector)
        else:
            cholesky.solve_upper(factor, size, vector)
        for j in range(len(values)):
            values[j] = 0.0
        for k in range(size):
            values[members[k]] = vector[k]
