"""Compiling the kernels that share nothing with those that a fit compiles first."""

import numpy as np

from spillbreak.solver.compiled import is_cached
from spillbreak.solver.contrasts import add_squares
from spillbreak.solver.least_squares import regress


def small_kernels_are_cached() -> bool:
    return is_cached(add_squares)


def compile_small_kernels() -> None:
    """Call each on a problem of size one, which leaves its machine code in numba's cache."""
    matrix, cube = np.ones((1, 1)), np.ones((1, 1, 1))
    regress(matrix, matrix > 0, cube)
    terms, constant, summaries = np.ones((1, 1, 4)), np.ones((2, 1)), np.ones((3, 1, 1))
    add_squares(
        matrix, matrix, np.ones(1, np.int64), terms, matrix, constant, np.ones(1), summaries
    )
