"""Compiling the kernels that share nothing with the Lasso, which a fit compiles first."""

import numpy as np

from spillbreak.solver.compiled import is_cached
from spillbreak.solver.least_squares import regress
from spillbreak.solver.subsets import Slab, sample_states, solve_given_states


def small_kernels_are_cached() -> bool:
    return is_cached(solve_given_states)


def compile_small_kernels() -> None:
    """Call each on a problem of size one, which leaves its machine code in numba's cache."""
    matrix, cube = np.ones((1, 1)), np.ones((1, 1, 1))
    regress(matrix, matrix > 0, cube)
    sample_states(matrix, matrix, np.ones(1), Slab(*[matrix] * 4), matrix.copy(), cube)
    solve_given_states(matrix, matrix, matrix, cube, matrix.copy())
