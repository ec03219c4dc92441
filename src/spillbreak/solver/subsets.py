"""Gibbs sampling of which columns enter each regression, with the coefficients integrated out.

Given its state (-1, 0 or +1), a coefficient is zero or normal around that multiple of `mean`.
In the state `DIFFUSE` it is normal around zero, with a variance of its own.
The sweep operator keeps each column's conditional evidence at hand, so that looking at a column
is O(1). Only the rows of the columns that are in are stored, which keeps a change O(in × all).
Each outcome weights the rows in its own way, so a row of its Gram matrix is made when first needed.
"""

from typing import NamedTuple

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.solver import cholesky
from spillbreak.solver.compiled import helper, hot_helper, inline_helper, kernel

DIFFUSE = 2.0


class Slab(NamedTuple):
    """The prior, as outcomes × columns. Columns beyond those of `log_odds` are always in."""

    log_odds: Floats  # of being in
    positive: Floats  # chance of +1 against -1
    mean: Floats
    ridge: Floats  # one over the variance; it covers every column
    diffuse: Floats  # chance of `DIFFUSE` when in
    diffuse_ridge: Floats
    interaction: Floats = np.zeros((0, 0))
    """Added to the log prior if column j and column j + stride are both in. It has a column for
    each such pair, which sets the stride."""


class Weighted(NamedTuple):
    """A shared design, and for each outcome a tridiagonal precision matrix of its errors."""

    x: Floats  # rows × columns
    main: Floats  # outcomes × rows
    beside: Floats  # the same, between each row and the next; 0 for the last
    squares: Floats  # outcomes × columns: the diagonal of each Gram matrix


class Tallies(NamedTuple):
    """Expectations for each column given the states of the others, as outcomes × columns."""

    chance: Floats  # of being in
    mean: Floats  # of the coefficient
    square: Floats
    switched: Floats  # chance that just one is in, of it and the column a stride before
    # These three are times the chance. The data alone estimate pull / information.
    information: Floats
    pull: Floats
    evidence: Floats  # pull² / information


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
    design: Weighted,
    slab: Slab,
    states: Floats,
    uniforms: Floats,
    cross: Floats,
    normals: Floats,
    tallies: Floats,
) -> Floats:
    """Update `states` (outcomes × columns) in as many passes as `uniforms` has layers.

    `cross` (outcomes × targets × columns) holds weighted cross-products with each outcome, then
    with other targets. It is overwritten with the mean coefficients given the last subset, and
    `normals` (outcomes × columns) with noise of their covariance. Returns each column's chance of
    being in, given the others, averaged over the passes. The averages of all the `Tallies` are
    added to the last axis of `tallies`, unless that is empty.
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
    ridges, shifts = np.empty(columns), np.empty(columns)  # of each column in its present state
    # A column's odds hold until some state changes, which is seldom in a sparse regression.
    odds, as_of, changes = np.empty((optional, 3)), np.zeros(optional, np.int64), 0
    for i in range(outcomes):
        size, changes = 0, changes + 1
        for j in range(columns):
            ridges[j], shifts[j] = slab.ridge[i, j], 0.0
            if j < optional:
                ridges[j], shifts[j] = _prior_in(slab, i, j, states[i, j])
            diagonal[j], right[j] = design.squares[i, j] + ridges[j], cross[i, 0, j] + shifts[j]
        for j in range(columns - 1, -1, -1):
            if j >= optional or states[i, j] != 0:
                _make_row(design, i, j, xx)
                _enter(table, size, xx, j)
                size, made_for[j] = size + 1, i + 1
        for turn in range(passes):
            for j in range(optional):
                # What the data alone say of this column, given the others that are in.
                state, information, pull = states[i, j], diagonal[j], right[j]
                if state != 0:
                    information = -1 / min(information, -1 / (design.squares[i, j] + ridges[j]))
                    pull *= information
                information, pull = max(information - ridges[j], 0.0), pull - shifts[j]
                if as_of[j] != changes:
                    log_odds, as_of[j] = slab.log_odds[i, j], changes
                    if j >= stride and states[i, j - stride] != 0:
                        log_odds += slab.interaction[i, j - stride]
                    if j + stride < optional and states[i, j + stride] != 0:
                        log_odds += slab.interaction[i, j]
                    odds[j, 0], odds[j, 1], odds[j, 2] = _odds(
                        slab, i, j, log_odds, information, pull
                    )
                up, down, diffuse = odds[j, 0], odds[j, 1], odds[j, 2]
                total = 1 + up + down + diffuse
                chance[i, j] += (total - 1) / total / passes
                if tallies.shape[2]:
                    before = j >= stride and states[i, j - stride] != 0
                    _tally(slab, i, j, odds[j], information, pull, before, passes, tallies[i, j])
                draw, new = uniforms[turn, i, j] * total, 0.0
                if draw < total - 1:
                    new = 1.0 if draw < up else -1.0 if draw < up + down else DIFFUSE
                if new == state:
                    continue
                if state != 0:
                    _leave(table, size, j)
                    size -= 1
                ridge, shift = _prior_in(slab, i, j, new)
                diagonal[j], right[j] = information + ridge, pull + shift
                states[i, j], ridges[j], shifts[j], changes = new, ridge, shift, changes + 1
                if new != 0:
                    if made_for[j] != i + 1:
                        _make_row(design, i, j, xx)
                    _enter(table, size, xx, j)
                    size, made_for[j] = size + 1, i + 1
        for j in range(optional):
            cross[i, 0, j] += shifts[j]
        _solve(table, size, xx, ridges, cross[i], normals[i])
    return chance


@inline_helper
def _prior_in(slab: Slab, i: int, j: int, state: float) -> tuple[float, float]:
    """The precision of a coefficient in this state, and that times its mean."""
    if state == DIFFUSE:
        return slab.diffuse_ridge[i, j], 0.0
    return slab.ridge[i, j], state * slab.ridge[i, j] * slab.mean[i, j]


@inline_helper
def _odds(
    slab: Slab, i: int, j: int, log_odds: float, information: float, pull: float
) -> tuple[float, float, float]:
    """Of the states +1, -1 and `DIFFUSE` against 0. Odds beyond e³⁰ are scaled down to it."""
    ridge, wide, positive = slab.ridge[i, j], slab.diffuse_ridge[i, j], slab.positive[i, j]
    shift, inverse, wide_inverse = (
        ridge * slab.mean[i, j],
        1 / (information + ridge),
        1 / (information + wide),
    )
    base = log_odds - 0.5 * shift * slab.mean[i, j]
    up = base + 0.5 * (pull + shift) ** 2 * inverse
    down = base + 0.5 * (pull - shift) ** 2 * inverse if positive < 1 else -np.inf
    diffuse = log_odds + 0.5 * pull**2 * wide_inverse if positive < 1 or pull > 0 else -np.inf
    cut = max(max(max(up, down), diffuse) - 30, 0.0)
    width = (1 - slab.diffuse[i, j]) * np.sqrt(ridge * inverse)
    return (
        positive * width * np.exp(up - cut) if up - cut > -12 else 0.0,
        (1 - positive) * width * np.exp(down - cut) if down - cut > -12 else 0.0,
        slab.diffuse[i, j] * np.sqrt(wide * wide_inverse) * np.exp(diffuse - cut),
    )


@inline_helper
def _tally(
    slab: Slab,
    i: int,
    j: int,
    odds: Floats,
    information: float,
    pull: float,
    before: bool,
    passes: int,
    sums: Floats,
) -> None:
    weight = 1 / (1 + odds[0] + odds[1] + odds[2]) / passes
    for k in range(3):
        ridge, shift = _prior_in(slab, i, j, DIFFUSE if k == 2 else 1.0 - 2 * k)
        variance = 1 / (information + ridge)
        mean = (pull + shift) * variance
        sums[1] += weight * odds[k] * mean
        sums[2] += weight * odds[k] * (mean**2 + variance)
    chance = weight * (odds[0] + odds[1] + odds[2])
    sums[0] += chance
    sums[3] += weight if before else chance
    sums[4] += chance * information
    sums[5] += chance * pull
    sums[6] += chance * pull**2 / (information + 1e-12)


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
