"""Small panels with dynamics, and results whose coefficients are written down."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

import spillbreak as sb
from spillbreak.estimator.core.values import KeptDraws


def long(**series):
    """A long frame of arrays that are periods × units. The units are a, b, c and so on."""
    period, unit = np.indices(next(iter(series.values())).shape).reshape(2, -1)
    labels = {"unit": [chr(97 + at) for at in unit], "period": period + 1}
    return pd.DataFrame(labels | {name: values.ravel() for name, values in series.items()})


def quiet_fit(frame, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sb.SpillbreakWarning)
        return sb.fit(frame, "unit", "period", "y", **{"breaks": 0, "progress": False} | options)


def var_path(lags, shocks):
    y = shocks.copy()
    for at in range(len(lags), len(y)):
        y[at] += sum(matrix @ y[at - lag] for lag, matrix in enumerate(lags, start=1))
    return y


def matrices(result, regime=0):
    """Covariate → receivers × sources, from the public table of links."""
    links = result.links.query(f"regime == {regime}")
    column = "mean" if "mean" in links else "effect"
    return {
        name: rows.pivot_table(column, "receiver", "source").to_numpy()
        for name, rows in links.groupby("covariate")
    }


def with_links(result, links, draws=None):
    """The result with these links and draws of them, in the layout of a `Network`."""
    fit = result.estimates
    kept = None if draws is None else KeptDraws(draws.astype("f4"), np.zeros((*draws.shape[:3], 0)))
    return sb.Result(
        replace(fit, network=replace(fit.network, effect=links, mean=None, draws=kept))
    )
