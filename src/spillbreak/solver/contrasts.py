"""The evidence of a change in each slope at each date, for many draws of the residuals."""

from typing import NamedTuple, Self

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.solver.compiled import hot_lean_helper, kernel


class Contrasts(NamedTuple):
    """One outcome's simple regressions on each column, with an intercept on each side of each cut.

    The t statistic of a change is linear in sums of the residuals, so a new draw costs little.
    """

    x: Floats  # periods × columns
    ones: Floats
    loads: Floats  # cuts × 4 × columns: t's weights on x·e and 1·e up to the cut, and over all
    shares: Floats  # cuts × 2 × columns: the root of each side's share of x's variation
    information: Floats  # cuts × columns: on the change
    lasting: Floats  # the t statistic of a link with no change
    spread: Floats  # of the errors as each column's regression estimates it, over that of e

    @classmethod
    def of(cls, e: Floats, ones: Floats, x: Floats, slopes: Floats, cuts: Ints) -> Self:
        """The residuals `e`, the constant and `x` are weighted, and `e` is net of the `slopes`.
        Each of the `cuts` follows so many periods."""

        def ratio(above: Floats, below: Floats) -> Floats:
            return above / np.maximum(below, 1e-100)

        def sides(values: Floats) -> Floats:
            early = values.cumsum(axis=0)
            return np.array([early[cuts - 1], early[-1] - early[cuts - 1]])

        whole, least, count = ones @ ones, 1e-11 * (x**2).sum(axis=0), np.count_nonzero(ones)
        x = x - np.outer(ones, ratio(ones @ x, whole))
        totals, weights = sides(x * ones[:, None]), sides(ones[:, None] ** 2)
        means = ratio(totals, weights) * (weights > 1e-9 * whole)
        within = sides(x**2) - means * totals
        varies = within.min(axis=0) > least
        early, late = within = np.where(varies, within, 1.0)
        information = early * late / (early + late) * varies
        first, second = np.sqrt(information) / within
        loads = first + second, -first * means[0] - second * means[1], -second, second * means[1]

        size = np.linalg.norm(x, axis=0)
        score = ratio(e @ x, size)
        left = ratio(e @ e - ratio((e @ ones) ** 2, whole) - score**2, e @ e).clip(min=0.1)
        packed = (
            *(x, ones, np.stack(loads, axis=1), np.sqrt(within / (early + late)).swapaxes(0, 1)),
            *(information, score + slopes * size, np.sqrt(left * count / max(count - 2, 1))),
        )
        return cls(*map(np.ascontiguousarray, packed))


@kernel
def scan_draws(
    given: Contrasts,
    residuals: Floats,
    scales: Floats,
    cuts: Ints,
    n_sources: int,
    price: float,
    sources: Floats,
    others: Floats,
) -> None:
    """For each row of `residuals` and each cut, with each column's t multiplied by its scale.

    The columns are the sources, perhaps the sources again in another form, and then some others.
    `sources` (3 × draws × cuts) gets what the sources gain in fit if their links may change, when
    each link has its `price`, the sum of their t², and the `_likelihood_ratio` of the largest.
    `others` gets each one's t.
    """
    x, loads, shares, lasting = given.x, given.loads, given.shares, given.lasting
    n_periods, n_columns = x.shape
    sums, t = np.zeros((len(cuts) + 1, n_columns)), np.empty(n_columns)
    plain, stop = np.zeros((len(sums), 4)), n_columns - others.shape[2]
    for draw in range(len(residuals)):
        start, summed, squares, weight, count = 0, 0.0, 0.0, 0.0, 0.0
        for at in range(len(sums)):
            for j in range(n_columns):
                sums[at, j] = sums[at - 1, j] if at else 0.0
            for period in range(start, cuts[at] if at < len(cuts) else n_periods):
                e, one, start = residuals[draw, period], given.ones[period], period + 1
                summed, squares = summed + e * one, squares + e * e * (one != 0)
                weight, count = weight + one * one, count + (one != 0)
                for j in range(n_columns):
                    sums[at, j] += e * x[period, j]
            plain[at, 0], plain[at, 1], plain[at, 2], plain[at, 3] = summed, squares, weight, count
        for at in range(len(cuts)):
            gain, total, largest, before = 0.0, 0.0, 0.0, plain[at, 0]
            for j in range(n_columns):
                early = loads[at, 0, j] * sums[at, j] + loads[at, 1, j] * before
                t[j] = (early + loads[at, 2, j] * sums[-1, j] + loads[at, 3, j] * summed) * scales[
                    j
                ]
            for j in range(n_sources):
                early = lasting[j] * shares[at, 0, j] + t[j] * shares[at, 1, j]
                late = lasting[j] * shares[at, 1, j] - t[j] * shares[at, 0, j]
                cost = min(early**2, late**2, price) + max(price - lasting[j] ** 2, 0.0)
                gain += max(t[j] ** 2 - cost, 0.0)
                total += t[np.uint64(stop - n_sources + j)] ** 2
                largest = max(largest, t[j] ** 2)
            sources[0, draw, at], sources[1, draw, at] = gain, total
            sources[2, draw, at] = _likelihood_ratio(largest, plain, at)
            for j in range(stop, n_columns):
                others[draw, at, j - stop] = t[j]


@hot_lean_helper
def _likelihood_ratio(square: float, plain: Floats, at: int) -> float:
    """It is near t², unless the change explains most of the residuals on the side that has less
    weight, which t² alone cannot show. `plain` has the sums of 1·e, e·e, 1·1 and the cells."""
    most, inverse = 0.0, 1e-100
    for side in range(2):
        late, early = 1.0 * side, 1.0 - 2 * side
        summed = late * plain[-1, 0] + early * plain[at, 0]
        squares = late * plain[-1, 1] + early * plain[at, 1]
        weight = max(late * plain[-1, 2] + early * plain[at, 2], 1e-100)
        share = max(1 - weight / max(plain[-1, 2], 1e-50), 0.0)
        most += np.sqrt(share * max(squares - summed**2 / weight, 0.0))
        inverse += share**2 / max(late * plain[-1, 3] + early * plain[at, 3] - 2, 1.0)
    return -np.log(1 - min(square / max(most**2, 1e-9), 0.99)) / inverse
