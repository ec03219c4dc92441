"""The change in each slope at each date, for many vectors of errors at once."""

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.solver.compiled import hot_helper, kernel


def contrast_terms(x: Floats, ones: Floats, positions: Ints) -> Floats:
    """What turns sums into the t statistic of a change in slope, with an intercept on each side.

    `x` and `ones`, the weighted regressors and constant, have periods on their last axis. The
    result's two last axes are `positions`, and the multipliers of four sums: x·e before the
    position, x·e over all periods, and the same two for the constant.
    """
    sums = [np.cumsum(each, axis=-1) for each in (ones * ones, x * ones, x * x)]
    before = [each[..., positions - 1] for each in sums]
    after = [whole[..., -1:] - part for whole, part in zip(sums, before, strict=True)]
    means = [
        side[1] / np.maximum(side[0], 1e-12 * sums[0][..., -1:] + 1e-300)
        for side in (before, after)
    ]
    early, late = (
        side[2] - side[1] * mean for side, mean in zip((before, after), means, strict=True)
    )
    varies = np.minimum(early, late) > 1e-11 * sums[2][..., -1:]
    early, late = np.where(varies, early, 1.0), np.where(varies, late, 1.0)
    first, second = (varies / np.sqrt(1 / early + 1 / late) / each for each in (early, late))
    terms = first + second, -second, -first * means[0] - second * means[1], second * means[1]
    return np.ascontiguousarray(np.stack(terms, axis=-1))


@kernel
def add_squares(
    x: Floats,
    errors: Floats,
    positions: Ints,
    terms: Floats,
    totals: Floats,
    constant: Floats,
    weights: Floats,
    summaries: Floats,
) -> None:
    """Add one outcome's squared t statistics to `summaries` (3 × positions × draws).

    These are their sum, their sum with `weights`, and their largest.
    `errors` is periods × draws and `totals` is `x @ errors`. `constant` holds the constant's sums
    before each position, and last over all periods.
    """
    running = np.empty(errors.shape[1])
    for j in range(len(x)):
        _add_source(
            x[j],
            errors,
            positions,
            terms[j],
            totals[j],
            constant,
            weights[j],
            running,
            summaries,
        )


@hot_helper
def _add_source(
    x: Floats,
    errors: Floats,
    positions: Ints,
    terms: Floats,
    total: Floats,
    constant: Floats,
    weight: float,
    running: Floats,
    summaries: Floats,
) -> None:
    draws, last, start = len(running), len(positions), 0
    for draw in range(draws):
        running[draw] = 0.0
    for at in range(last):
        for t in range(start, positions[at]):
            value = x[t]
            for draw in range(draws):
                running[draw] += value * errors[t, draw]
        start = positions[at]
        a, b, c, d = terms[at, 0], terms[at, 1], terms[at, 2], terms[at, 3]
        for draw in range(draws):
            change = a * running[draw] + b * total[draw] + c * constant[at, draw]
            square = (change + d * constant[last, draw]) ** 2
            summaries[0, at, draw] += square
            summaries[1, at, draw] += weight * square
            largest = summaries[2, at, draw]
            summaries[2, at, draw] = square if square > largest else largest
