"""From replications' scores to the study's cells, each with its Monte Carlo standard error."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats

CELL = ["table", "regime", "measure"]
_SHARES = {
    "links//sure_true_links": ("sure_precision", "links//sure_false_links"),
    "links//covered": ("link_coverage", "links//uncovered"),
    "links//q_false_links": ("false_share", "links//q_true_links"),
}
"""Counts whose share is pooled over the panels: the share's name, and the rest of its whole."""


def average(scores: pd.DataFrame) -> pd.DataFrame:
    """One design's cells, from a frame with a row a replication and a column a score.

    >>> average(pd.DataFrame({"private_effect/after/squared_error": [1.0, 7.0]}))
                table regime measure  value  reps  std_error
    0  private_effect  after    rmse    2.0     2       0.75
    """
    return pd.DataFrame(_cells(scores), columns=[*CELL, "value", "reps", "std_error"])


def mean_and_error(values: Floats) -> tuple[float, float]:
    """The mean and its standard error, which a single value does not have."""
    error = np.std(values, ddof=1) / np.sqrt(len(values)) if len(values) > 1 else np.nan
    return float(np.mean(values)), float(error)


def ratio_and_error(parts: Floats, wholes: Floats) -> tuple[float, float]:
    """A ratio of sums over panels. Its standard error allows for a panel's pairs sharing a fit."""
    share = parts.sum() / wholes.sum()
    spread = np.sqrt(np.sum((parts - share * wholes) ** 2)) if len(parts) > 1 else np.nan
    return float(share), float(spread / wholes.sum())


def _cells(scores: pd.DataFrame) -> Iterator[tuple[str, str, str, float, int, float]]:
    for name in sorted(scores.columns):
        table, regime, measure = name.split("/")
        values = scores[name].dropna().to_numpy()
        if table.endswith("calibration") or not len(values):
            continue
        mean, error = mean_and_error(values)
        if measure == "squared_error":  # by the delta method
            measure, mean = "rmse", np.sqrt(mean)
            error = error / (2 * mean) if mean else error
        yield table, regime, measure, mean, len(values), error
        if measure == "length":
            yield table, regime, "median_length", np.median(values), len(values), _of_median(values)
        if name in _SHARES:
            measure, rest = _SHARES[name]
            if (wholes := values + scores[rest].dropna().to_numpy()).any():
                share, error = ratio_and_error(values, wholes)
                yield table, regime, measure, share, len(values), error


def _of_median(values: Floats) -> float:
    """Half the distance between the quantiles one binomial standard error from the median."""
    if len(values) < 2:
        return np.nan
    step = 0.5 / np.sqrt(len(values))
    low, high = np.quantile(values, [0.5 - step, 0.5 + step])
    return float(high - low) / 2
