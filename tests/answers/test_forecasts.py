"""Forecasts and what-ifs, against hand calculations and outcomes that the fit has not seen."""

import pickle

import numpy as np
import pandas as pd
import pytest
from dynamic import long, matrices, quiet_fit, var_path

import spillbreak as sb

LINKS = 0.4 * np.eye(4) + 0.4 * np.eye(4, k=-1)


def wide(table, column="predicted"):
    return table.pivot(index="period", columns="unit", values=column)


def held(table, outcomes):
    return ((wide(table, "low") <= outcomes) & (outcomes <= wide(table, "high"))).mean(axis=None)


@pytest.fixture(scope="module")
def series():
    return 5 + var_path([LINKS], np.random.default_rng(0).normal(size=(700, 4)))


@pytest.fixture(scope="module")
def granger(series):
    return quiet_fit(long(y=series[:100]), x="y", lags=1)


@pytest.fixture(scope="module")
def levels():
    """Logs of x and y in levels. The growth of a's x reaches b, and from period 41 on c instead."""
    x, noise = 0.1 * np.random.default_rng(1).normal(size=(2, 80, 4))
    y = 0.3 * noise + 0.02
    y[1:40, 1] += x[:39, 0]
    y[40:, 2] += x[39:-1, 0]
    return long(y=100 * np.exp(y.cumsum(axis=0)), x=7 * np.exp(x.cumsum(axis=0)))


@pytest.fixture(scope="module", params=["pooled", "published"])
def in_growth(request, levels):
    options = {"log": "all", "difference": "all", "lags": 1, "breaks": 1, "end": 70}
    return quiet_fit(levels, x="x", method=request.param, **options)


def test_a_forecast_feeds_on_its_own_predictions(granger, series):
    frame = long(y=np.vstack([series[:100], np.full((6, 4), np.nan)]))
    table, (links,) = granger.predict(frame), matrices(granger).values()
    assert list(table) == ["unit", "period", "predicted", "low", "high"]
    path = wide(table).loc[101:].to_numpy()
    intercept = path[0] - links @ series[99]
    assert path[1:] == pytest.approx(intercept + path[:-1] @ links.T)
    assert intercept == pytest.approx(
        (series[1:100] - series[:99] @ links.T).mean(axis=0), abs=0.05
    )
    width = (wide(table, "high") - wide(table, "low")).loc[101:].to_numpy()
    assert (width[-1] > 1.03 * width[0]).all()


def test_intervals_cover_later_outcomes_one_and_four_steps_ahead(granger, series):
    frame = long(y=series)
    assert 0.92 < held(granger.predict(frame.query("period >= 100")), series[100:]) < 0.98
    frame.loc[frame["period"] % 4 > 0, "y"] = np.nan
    far = granger.predict(frame.query("period >= 100")).query("period % 4 == 0")
    assert 0.92 < held(far, series[103::4]) < 0.98


def test_a_what_if_takes_levels_and_each_periods_regime(in_growth, levels):
    (date,) = in_growth.break_dates
    for start, regime in [(date - 1, 0), (date, 1), (75, 1)]:
        raised = (levels["unit"] == "a") & (levels["period"] >= start)
        other = levels.assign(x=levels["x"].mask(raised, 1.1 * levels["x"]))
        moved = wide(in_growth.predict(other)) - wide(in_growth.predict(levels))
        (links,) = matrices(in_growth, regime).values()
        assert moved.loc[start + 1].to_numpy() == pytest.approx(np.log(1.1) * links[:, 0], abs=1e-9)
        assert moved.drop(start + 1).abs().max(axis=None) < 1e-9


def test_the_held_out_periods_are_predicted_as_log_changes(in_growth, levels):
    table = in_growth.predict(levels.drop(columns="y").query("period >= 69"))
    growth = np.log(wide(levels, "y")).diff().loc[71:]
    assert (wide(table) - growth).abs().mean(axis=None) < 0.035
    if in_growth.estimates.settings.method == "published":
        assert table[["low", "high"]].isna().all(axis=None)
    else:
        assert held(table, growth) >= 0.9


def test_seasons_go_on_after_the_sample():
    x, noise = np.random.default_rng(2).normal(size=(2, 71, 4))
    seasons = np.resize([3.0, 0, -3, 0], 71)[:, None]
    frame = long(y=seasons + 0.3 * noise, x=x)
    result = quiet_fit(frame.query("period <= 61"), x="x", seasons=4)
    found = wide(result.predict(frame.query("period >= 64"))).to_numpy()
    assert np.abs(found - seasons[63:]).max() < 0.5


def test_an_unstable_forecast_is_named(series):
    y = var_path([1.05 * np.eye(4)], np.random.default_rng(3).normal(size=(60, 4)))
    result = quiet_fit(long(y=y), x="y", lags=1, method="published")
    with pytest.warns(sb.SpillbreakWarning, match="unstable.* no sound forecast"):
        result.predict(long(y=np.vstack([y, np.full((3, 4), np.nan)])))


def test_a_pickled_result_predicts_the_same(granger, series):
    frame = long(y=series[:120])
    pd.testing.assert_frame_equal(
        pickle.loads(pickle.dumps(granger)).predict(frame), granger.predict(frame)
    )
