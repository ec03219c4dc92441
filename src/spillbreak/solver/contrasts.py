"""The evidence of a change in each slope at each date, for many orders of the periods."""

from typing import NamedTuple

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.solver.compiled import hot_lean_helper, kernel


class Outcome(NamedTuple):
    """One outcome's residual e and its regressors x, summed over blocks of periods.

    The regressors are the sources, perhaps the sources again in another form, and then some others.
    """

    sums: Floats  # blocks × 3 × regressors: x·e, x·1 and x·x, where 1 is the weighted constant
    own: Floats  # blocks × 2: 1·e and 1·1
    links: Floats  # the slope on each regressor, which e is net of
    n_sources: int
    price: float  # of a link, in squared t statistics


@kernel
def scan_orders(
    outcome: Outcome, orders: Ints, cuts: Ints, sources: Floats, others: Floats
) -> None:
    """For each of the `orders` of the blocks, and each cut after so many of them.

    `sources` (3 × orders × cuts) gets the three summaries of `_contrast`. `others`
    (2 × orders × cuts × the other regressors) gets the score of each change, and its information.
    """
    n_blocks, _, n_columns = outcome.sums.shape
    sides, own, found = np.zeros((2, 3, n_columns)), np.zeros((2, 2)), np.empty((4, n_columns))
    stop = n_columns - others.shape[3]
    for block in range(n_blocks):
        _add(sides, own, 1, outcome, block, block > 0)
    for draw in range(len(orders)):
        at = 0
        for count in range(cuts[-1]):
            _add(sides, own, 0, outcome, orders[draw, count], count > 0)
            if count + 1 == cuts[at]:
                gain, total, largest = _contrast(sides, own, outcome, found, stop)
                sources[0, draw, at], sources[1, draw, at] = gain, total
                sources[2, draw, at] = largest
                for j in range(stop, n_columns):
                    others[0, draw, at, j - stop] = found[0, j]
                    others[1, draw, at, j - stop] = found[1, j]
                at += 1


@hot_lean_helper
def _add(sides: Floats, own: Floats, side: int, outcome: Outcome, block: int, keep: bool) -> None:
    for row in range(3):
        for j in range(sides.shape[2]):
            sides[side, row, j] = keep * sides[side, row, j] + outcome.sums[block, row, j]
    for row in range(2):
        own[side, row] = keep * own[side, row] + outcome.own[block, row]


@hot_lean_helper
def _contrast(
    sides: Floats, own: Floats, outcome: Outcome, found: Floats, stop: int
) -> tuple[float, float, float]:
    """From the sums before a cut and over all periods, with an intercept on each side.

    Returns what the sources gain in fit if their links may change, when each link has its price,
    and the sum and the largest of the squared t statistics of the changes.
    """
    links, price, tiny = outcome.links, outcome.price, 1e-9 * own[1, 1] + 1e-100
    early_ones, late_ones = 1 / max(own[0, 1], tiny), 1 / max(own[1, 1] - own[0, 1], tiny)
    early_mean, late_mean = own[0, 0] * early_ones, (own[1, 0] - own[0, 0]) * late_ones
    for j in range(found.shape[1]):
        x_early, x_late = sides[0, 1, j], sides[1, 1, j] - sides[0, 1, j]
        early = sides[0, 2, j] - x_early**2 * early_ones
        late = sides[1, 2, j] - sides[0, 2, j] - x_late**2 * late_ones
        varies = min(early, late) > 1e-11 * sides[1, 2, j]
        early, late = (early, late) if varies else (1.0, 1.0)
        link, inverse = links[j], 1 / (early * late * (early + late))
        before = sides[0, 0, j] - x_early * early_mean + link * early
        after = sides[1, 0, j] - sides[0, 0, j] - x_late * late_mean + link * late
        change, whole = (before * late - after * early) * varies, early * late * inverse
        weaker = min(before**2 * late, after**2 * early) * (early + late) * inverse
        lasting, square = (before + after) ** 2 * whole, change**2 * inverse
        found[0, j], found[1, j] = change * whole, early * late * whole * varies
        found[2, j], found[3, j] = square, square - min(weaker, price) - max(price - lasting, 0.0)
    gain, total, largest = 0.0, 0.0, 0.0
    for j in range(outcome.n_sources):
        gain += max(found[3, j], 0.0)
        total += found[2, np.uint64(stop - outcome.n_sources + j)]
        largest = found[2, j] if found[2, j] > largest else largest
    return gain, total, largest
