"""Principal components of a set of series, and how many of them stand above the noise."""

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.pooled import tuning


def count_factors(values: Floats) -> int:
    """How many of the rows' principal components stand above the Marchenko–Pastur edge.

    Each is compared with the noise that is left once the earlier ones are out.
    """
    left = values - values.mean(axis=1, keepdims=True)
    left = left[np.abs(left).max(axis=1) > 0]
    (n_rows, n_periods), count = left.shape, 0
    while count < most_factors(n_rows, n_periods):
        left = left / np.maximum(np.linalg.norm(left, axis=1, keepdims=True), 1e-6)
        rows, periods = n_rows - count, n_periods - 1 - count
        vectors, sizes, scores = np.linalg.svd(left, full_matrices=False)
        edge = (1 + np.sqrt(rows / periods)) ** 2 * n_rows / rows
        if sizes[0] ** 2 < tuning.ABOVE_EDGE * edge:
            break
        left, count = left - sizes[0] * np.outer(vectors[:, 0], scores[0]), count + 1
    return count


def most_factors(n_units: int, n_periods: int) -> int:
    return min(n_units // tuning.UNITS_A_FACTOR, n_periods // tuning.PERIODS_A_FACTOR)


def principal_components(values: Floats, count: int) -> Floats:
    """The standardised rows' components, as count × periods, with variance 1 and a fixed sign."""
    if not count:
        return values[:0]
    values = values - values.mean(axis=1, keepdims=True)
    values = values / np.maximum(np.linalg.norm(values, axis=1, keepdims=True), 1e-12)
    scores = np.linalg.svd(values, full_matrices=False)[2][:count]
    largest = np.take_along_axis(scores, np.abs(scores).argmax(axis=1)[:, None], axis=1)
    return scores * np.sign(largest) * np.sqrt(values.shape[1])
