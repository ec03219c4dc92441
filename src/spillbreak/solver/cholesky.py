"""Small Cholesky factorisations in the corner of a work matrix, without allocating."""

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.solver.compiled import helper

COLLINEAR = 1e-11
"""A column is redundant when earlier ones leave less than this share of its square."""


@helper
def factorise(matrix: Floats, size: int, done: int = 0) -> int:
    """Overwrite the lower triangle with its factor, and return the rank.

    The diagonal holds reciprocals, and 0 for a redundant column, whose coefficient `solve`
    then sets to 0. The first `done` rows are a factor already, and do not count in the rank.
    """
    rank = 0
    for row in range(done, size):
        left = matrix[row, row]
        for column in range(row):
            value = matrix[row, column]
            for k in range(column):
                value -= matrix[row, k] * matrix[column, k]
            value *= matrix[column, column]
            matrix[row, column] = value
            left -= value * value
        if left > COLLINEAR * matrix[row, row] and left > 0:
            matrix[row, row] = 1 / np.sqrt(left)
            rank += 1
        else:
            matrix[row, row] = 0.0
    return rank


@helper
def solve(factor: Floats, size: int, vector: Floats) -> None:
    """Overwrite `vector` with the solution of the factorised system."""
    for row in range(size):
        value = vector[row]
        for k in range(row):
            value -= factor[row, k] * vector[k]
        vector[row] = value * factor[row, row]
    solve_upper(factor, size, vector)


@helper
def solve_upper(factor: Floats, size: int, vector: Floats) -> None:
    """Overwrite `vector` with the solution against the factor's transpose alone."""
    for row in range(size - 1, -1, -1):
        value = vector[row] * factor[row, row]
        vector[row] = value
        for k in range(row):
            vector[k] -= factor[row, k] * value


@helper
def remove(factor: Floats, size: int, position: int) -> None:
    """Drop one variable from a factor of full rank, by Givens rotations."""
    for row in range(position, size - 1):
        for k in range(row + 1):
            factor[row, k] = factor[row + 1, k]
        factor[row, row + 1] = 1 / factor[row + 1, row + 1]
    for row in range(position, size - 1):
        scale = 1 / np.sqrt(factor[row, row] ** 2 + factor[row, row + 1] ** 2)
        cosine, sine = factor[row, row] * scale, factor[row, row + 1] * scale
        factor[row, row] = scale
        for below in range(row + 1, size - 1):
            first, second = factor[below, row], factor[below, row + 1]
            factor[below, row] = cosine * first + sine * second
            factor[below, row + 1] = cosine * second - sine * first
