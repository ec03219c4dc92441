"""The evidence of a change in each slope at each date, for many signs of the residuals."""

from typing import NamedTuple, Self

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.solver.compiled import kernel


class Contrasts(NamedTuple):
    """One outcome's simple regressions on each column, with an intercept on each side of each cut.

    The t statistic of a change is linear in sums of the residuals, so a new sign costs little.
    """

    terms: Floats  # blocks × 2 × columns: the residuals' products with x and with 1
    inflated: Floats  # the same over √(1 − leverage), to give back the variance that the fit took
    loads: Floats  # cuts × 4 × columns: t's weights on those sums, up to the cut and over all
    shares: Floats  # cuts × 3 × columns: the root of each side's share of x, and a lasting link's t
    information: Floats  # cuts × columns: on the change

    @classmethod
    def of(cls, e: Floats, ones: Floats, x: Floats, slopes: Floats, edges: Ints, cuts: Ints) -> Self:
        """The residuals `e`, the constant and the rows of `x` are weighted, and `e` is net of the
        `slopes`. Blocks start at the `edges`, and each of the `cuts` follows so many of them."""

        def by_block(values: Floats) -> Floats:
            return np.add.reduceat(values, edges, axis=-1).T

        def ratio(above: Floats, below: Floats) -> Floats:
            return above / np.maximum(below, 1e-100)

        def sides(values: Floats) -> Floats:
            early = by_block(values).cumsum(axis=0)
            return np.array([early[cuts - 1], early[-1] - early[cuts - 1]])

        def dot(first: Floats, second: Floats) -> Floats:
            return np.einsum("jt,jt->j", first, second)[:, None]

        whole, least = dot(ones, ones), 1e-11 * dot(x, x).T
        x, e = (each - ratio(dot(each, ones), whole) * ones for each in (x, e))
        squares, score = dot(x, x), dot(x, e)
        left = e - ratio(score, squares) * x
        terms = np.stack([by_block(x * left), by_block(ones * left)], axis=1)
        leverage = by_block(ratio(ones**2, whole) + ratio(x**2, squares))
        inflated = terms / np.sqrt((1 - leverage).clip(min=0.01))[:, None]

        totals, weights = sides(x * ones), sides(ones**2)
        means = ratio(totals, weights) * (weights > 1e-9 * whole.T)
        within = sides(x**2) - means * totals
        varies = within.min(axis=0) > least
        early, late = within = np.where(varies, within, 1.0)
        information = early * late / (early + late) * varies
        first, second = np.sqrt(information) / within
        loads = first + second, -first * means[0] - second * means[1], -second, second * means[1]
        lasting = ratio(score.T + slopes * squares.T, np.sqrt(squares.T)) * varies
        roots = np.sqrt(within / (early + late))
        most = (roots[::-1] * np.sqrt(sides(left**2).clip(min=0))).sum(axis=0) ** 2
        shares = *roots, lasting, 1 / most.clip(min=1e-9)
        packed = terms, inflated, np.stack(loads, axis=1), np.stack(shares, axis=1), information
        return cls(*map(np.ascontiguousarray, packed))


@kernel
def scan_signs(
    terms: Floats,
    given: Contrasts,
    signs: Floats,
    cuts: Ints,
    n_sources: int,
    price: float,
    sources: Floats,
    others: Floats,
) -> None:
    """For each row of `signs`, which has one for each block of the `terms`, and for each cut.

    The columns are the sources, perhaps the sources again in another form, and then some others.
    `sources` (3 × draws × cuts) gets what the sources gain in fit if their links may change, when
    each link has its `price`, and the sum and the largest of their t². `others` gets each one's t.
    """
    n_blocks, _, n_columns = terms.shape
    sums, t = np.zeros((n_blocks + 1, 2, n_columns)), np.empty(n_columns)
    loads, shares, stop = given.loads, given.shares, n_columns - others.shape[2]
    for draw in range(len(signs)):
        for block in range(n_blocks):
            sign = signs[draw, block]
            for row in range(2):
                for j in range(n_columns):
                    sums[block + 1, row, j] = sums[block, row, j] + sign * terms[block, row, j]
        for at in range(len(cuts)):
            cut, gain, total, largest = cuts[at], 0.0, 0.0, 0.0
            for j in range(n_columns):
                t[j] = loads[at, 0, j] * sums[cut, 0, j] + loads[at, 1, j] * sums[cut, 1, j]
                t[j] += loads[at, 2, j] * sums[-1, 0, j] + loads[at, 3, j] * sums[-1, 1, j]
            for j in range(n_sources):
                early, late, lasting = shares[at, 0, j], shares[at, 1, j], shares[at, 2, j]
                weaker = min((lasting * early + t[j] * late) ** 2, (lasting * late - t[j] * early) ** 2)
                gain += max(t[j] ** 2 - min(weaker, price) - max(price - lasting**2, 0.0), 0.0)
                total += t[np.uint64(stop - n_sources + j)] ** 2
                largest = max(largest, t[j] ** 2 * shares[at, 3, j])
            sources[0, draw, at], sources[1, draw, at], sources[2, draw, at] = gain, total, largest
            for j in range(stop, n_columns):
                others[draw, at, j - stop] = t[j]
