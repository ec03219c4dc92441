"""Forecast real series out of sample by `predict`, an AR, a VAR and a Lasso VAR, on one thread.

    SPILLBREAK_MIRROR=FOLDER python benchmarks/forecasts.py

Each method is fitted to the first 55%, 70% and 85% of the periods, with the same lags, and then
forecasts the next 15% with no refit. The error is the root mean square of the one-step errors,
each in units of its series' spread in the fitted periods. The standard error of a ratio comes from
resampling blocks of periods. The mirror needs pesaranData.rda and downloads/dy2012.rda.
"""

import argparse
import os
import warnings
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.linear_model import LassoCV, LinearRegression
from threadpoolctl import threadpool_limits

import spillbreak as sb
from spillbreak.simulation.series import RealSeries

SPLITS, FAR, BLOCK = (0.55, 0.7, 0.85, 1), 4, 8

# Each method takes periods × units, of which it may fit the first `end`. It gives the one-step
# forecasts of the rest, and perhaps whether its intervals hold each outcome, near and far.


def spillbreak(y, end, n_lags, **options):
    lags = range(1, n_lags + 1)
    result = sb.fit(y[:end], y="value", x="value", lags=lags, progress=False, **options)
    outcomes = y[end:].to_numpy()

    def predicted(frame):
        table = result.predict(frame).pivot(index="period", columns="unit")
        table = table.loc[y.index[end:]]
        mean, low, high = (table[name][y.columns] for name in ("predicted", "low", "high"))
        return mean.to_numpy(), ((low <= outcomes) & (outcomes <= high)).to_numpy()

    forecasts, near = predicted(y[end - n_lags :])
    # A period is FAR steps ahead if y is hidden in those before it. One frame holds many such runs.
    cycle, far = n_lags + FAR - 1, np.zeros(near.shape, bool)
    for first in range(cycle):
        frame = y[end + first - cycle - cycle * bool(first) :].copy()
        frame[np.arange(len(frame)) % cycle >= n_lags] = np.nan
        far[first::cycle] = predicted(frame)[1][first::cycle]
    return forecasts, near, far


def regression(y, end, n_lags, model, own=False):
    centre, scale = y[:end].mean().to_numpy(), y[:end].std().to_numpy()
    values = (y.to_numpy() - centre) / scale
    past = np.dstack([values[n_lags - lag : -lag] for lag in range(1, n_lags + 1)])
    forecasts = []
    for unit, outcome in enumerate(values[n_lags:end].T):
        terms = past[:, unit] if own else past.reshape(len(past), -1)
        forecasts.append(model.fit(terms[: len(outcome)], outcome).predict(terms[len(outcome) :]))
    return (centre + scale * np.transpose(forecasts),)


def ratio(squares, baseline):
    """Of the root mean squares, with its standard error."""
    starts = np.arange(0, len(squares), BLOCK)
    sums = np.add.reduceat(np.c_[squares, baseline], starts)
    drawn = np.random.default_rng(0).choice(sums, (2000, len(sums))).sum(axis=1)
    error = np.sqrt(drawn[:, 0] / drawn[:, 1]).std()
    return f"{np.sqrt(squares.sum() / baseline.sum()):.3f} ({error:.3f})"


def compare(title, y, n_lags, **options):
    methods = {
        "AR": partial(regression, model=LinearRegression(), own=True),
        "VAR": partial(regression, model=LinearRegression()),
        "Lasso VAR": partial(regression, model=LassoCV(cv=5)),
        "spillbreak": partial(spillbreak, **options),
        "spillbreak, breaks=0": partial(spillbreak, breaks=0, **options),
    }
    windows, squares = list(pairwise(round(share * len(y)) for share in SPLITS)), {}
    for name, method in methods.items():
        errors, held = [], []
        for end, stop in windows:
            forecasts, *inside = method(y[:stop], end, n_lags)
            errors.append((((y[end:stop] - forecasts) / y[:end].std()) ** 2).mean(axis=1))
            held.append(inside)
        squares[name] = errors
        each = (
            np.sqrt(own.sum() / ar.sum()) for own, ar in zip(errors, squares["AR"], strict=True)
        )
        cells = [title, name, ratio(np.hstack(errors), np.hstack(squares["AR"]))]
        cells += map("{:.3f}".format, each)
        cells += [f"{np.vstack(step).mean():.1%}" for step in zip(*held, strict=True)] or ["–"] * 2
        print(f"| {' | '.join(cells)} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.parse_args()
    if not (mirror := os.environ.get("SPILLBREAK_MIRROR")):
        parser.error("SPILLBREAK_MIRROR must name a folder with the data.")
    growth = pd.DataFrame(RealSeries.in_folder(mirror).gvar("log_gdp")).add_prefix("country ")
    growth.index = pd.period_range("1979Q3", periods=len(growth), freq="Q", name="quarter")
    table = sb.read(Path(mirror, "downloads", "dy2012.rda"), "market", "day", uneven_periods=True)
    volatilities = table.pivot(index="day", columns="market", values="dy2012")

    splits = " | ".join(f"from {share:.0%}" for share in SPLITS[:-1])
    heads = f"series | method | error over AR's (s.e.) | {splits} | covers, 1 step | {FAR} steps"
    print(f"| {heads} |\n" + "|---" * (len(SPLITS) + 4) + "|")
    compare("GDP growth, 1 lag", growth, 1)
    compare("volatilities, 4 lags", volatilities, 4, uneven_periods=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", sb.SpillbreakWarning)
    with threadpool_limits(1):
        main()
