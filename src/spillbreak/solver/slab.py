"""The prior on a receiver's distinct links, as the kernels read it.

In each regime a pair's state is `NONE`, `KEPT` (the link of the regime before, unchanged), or the
number of a size from 1 up, which starts a new link. A link lasts for a run of regimes and has one
coefficient, which is normal around its size.
"""

from typing import NamedTuple

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.solver.compiled import inline_helper

NONE, KEPT = 0, -1
EXACT = 1e6
"""One over the standard error of a value that is known."""


class SizeGrid(NamedTuple):
    shares: Floats  # classes × sizes
    sizes: Floats  # in rising order, so that reversing it flips their signs
    widths: Floats


class Slab(NamedTuple):
    """The prior. `cells` and `classes` have the shape of the states."""

    steps: Floats  # log chances: cells × (no link before, a link before) × (none, new, kept)
    cells: Ints
    classes: Ints  # that of a link's first regime gives its shares
    grid: SizeGrid
    units: Floats  # of the sizes, as receivers × sources
    control_means: Floats
    control_variances: Floats


@inline_helper
def size_weights(
    grid: SizeGrid, kind: int, unit: float, t: float, weights: Floats, row: int
) -> float:
    """The density of a t statistic, if the grid's `unit` is so many standard errors.

    `weights[row]` gets each size's part of it.
    """
    (shares, sizes, widths), total = grid, 1e-300
    for k in range(len(sizes)):
        shrink = 1 / np.sqrt(1 + (unit * widths[k]) ** 2)
        # exp(−gap² / 2) as a power of its Taylor series, since a call to exp would not vectorise.
        small = min(((t - unit * sizes[k]) * shrink) ** 2, 800.0) / -2048
        series = 1 / 24 + small * (1 / 120 + small * (1 / 720))
        series = 1 + small * (1 + small * (1 / 2 + small * (1 / 6 + small * series)))
        for _ in range(10):
            series *= series
        weights[row, k] = shares[kind, k] * shrink * series
        total += weights[row, k]
    return total


@inline_helper
def pick_size(weights: Floats, row: int, uniform: float) -> int:
    total = 0.0
    for k in range(weights.shape[1]):
        total += weights[row, k]
    total *= uniform
    for k in range(weights.shape[1] - 1):
        total -= weights[row, k]
        if total < 0:
            return k
    return weights.shape[1] - 1
