"""Compiling the kernels that share nothing with those that a fit compiles first."""

import numpy as np

from spillbreak.solver.compiled import is_cached
from spillbreak.solver.contrasts import Contrasts, scan_draws
from spillbreak.solver.least_squares import regress


def small_kernels_are_cached() -> bool:
    return is_cached(scan_draws)


def compile_small_kernels() -> None:
    """Call each on a problem of size one, which leaves its machine code in numba's cache."""
    matrix, cube = np.ones((1, 1)), np.ones((1, 1, 1))
    regress(matrix, matrix > 0, cube)
    row, cut = np.ones(1), np.ones(1, np.int64)
    given = Contrasts(matrix, row, np.ones((1, 4, 1)), cube, matrix, row, row)
    scan_draws(given, matrix, row, cut, 0, 1.0, np.ones((3, 1, 1)), cube.copy())
