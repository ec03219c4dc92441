"""The ways to average scores, each with a standard error, and to rescale the cells that result."""

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats


def mean_and_error(values: Floats) -> tuple[float, float]:
    """The mean and its standard error, which a single value does not have."""
    error = np.std(values, ddof=1) / np.sqrt(len(values)) if len(values) > 1 else np.nan
    return float(np.mean(values)), float(error)


def root_of_mean(squares: Floats) -> tuple[float, float]:
    """The root mean square, with a standard error by the delta method.

    >>> np.round(root_of_mean(np.array([1.0, 7.0])), 6).tolist()
    [2.0, 0.75]
    """
    mean, error = mean_and_error(squares)
    root = float(np.sqrt(mean))
    return root, error / (2 * root) if root else error


def median_and_error(values: Floats) -> tuple[float, float]:
    """The median, and half the distance between the quantiles one binomial error from it."""
    step = 0.5 / np.sqrt(len(values))
    low, high = np.quantile(values, [0.5 - step, 0.5 + step])
    return float(np.median(values)), float(high - low) / 2 if len(values) > 1 else np.nan


def ratio_and_error(parts: Floats, wholes: Floats) -> tuple[float, float]:
    """A ratio of sums over panels. Its standard error allows for a panel's pairs sharing a fit."""
    share = parts.sum() / wholes.sum()
    spread = np.sqrt(np.sum((parts - share * wholes) ** 2)) if len(parts) > 1 else np.nan
    return float(share), float(spread / wholes.sum())


def pooled_share(counts: Floats, others: Floats) -> tuple[float, float] | None:
    """The first of two counts as a share of both, in all panels together. None if both are 0."""
    return ratio_and_error(counts, counts + others) if (counts + others).any() else None


def absolute(cells: pd.DataFrame) -> pd.DataFrame:
    return cells.assign(value=cells.value.abs())


def over_paper(cells: pd.DataFrame) -> pd.DataFrame:
    """Each cell as a multiple of the paper's."""
    return cells.assign(value=cells.value / cells.paper, std_error=cells.std_error / cells.paper)


def over_papers_mean(cells: pd.DataFrame) -> pd.DataFrame:
    """Scaled so that the mean of the cells is the ratio of our mean to the paper's."""
    return over_paper(cells.assign(paper=cells.paper.mean()))
