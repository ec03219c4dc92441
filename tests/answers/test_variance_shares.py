"""Variance shares against Diebold and Yilmaz's published table, a plain twin and planted truths."""

import numpy as np
import pytest
from dynamic import long, matrices, quiet_fit, var_path
from matplotlib.figure import Figure

import spillbreak as sb
from spillbreak.answers.correlations import correlation_draws, correlations

MARKETS = ["SP500", "R_10Y", "DJUBSCOM", "USDX"]


def plain_shares(lag, covariance, horizon):
    """Equation 1 of Diebold and Yilmaz (2012), for a VAR(1)."""
    shares = np.zeros(lag.shape)
    powers = [np.linalg.matrix_power(lag, step) for step in range(horizon)]
    for i, j in np.ndindex(lag.shape):
        shares[i, j] = sum((each[i] @ covariance[:, j]) ** 2 for each in powers) / covariance[j, j]
        shares[i, j] /= sum(each[i] @ covariance @ each[i] for each in powers)
    return 100 * shares / shares.sum(axis=1, keepdims=True)


@pytest.fixture(scope="module")
def volatilities(mirror):
    frame = sb.read(mirror / "downloads" / "dy2012.rda").rename(columns={"dy2012": "y"})
    return lambda **more: quiet_fit(frame, x="y", lags=[1, 2, 3, 4], uneven_periods=True, **more)


def test_least_squares_gives_the_published_table(volatilities):
    result = volatilities(method="published", penalty=1e-8)
    assert result.spillover_index(10)["index"].item() == pytest.approx(12.59, abs=0.005)
    between = result.variance_shares(10).query("source != receiver")
    received, sent = (
        between.groupby(end)["share"].sum()[MARKETS] for end in ("receiver", "source")
    )
    assert list(received) == pytest.approx([11.24, 18.55, 6.31, 14.27], abs=0.005)
    assert list(sent) == pytest.approx([16.37, 18.01, 4.62, 11.36], abs=0.005)


def test_our_own_fit_is_within_a_point_of_the_published_index(volatilities, full_runs):
    (row,) = volatilities().spillover_index(10).to_dict("records")
    assert row["index"] == pytest.approx(12.59, abs=1) and row["low"] < 12.59 < row["high"]
    assert row["high"] < 17, "the volatilities' slow drift must not pass for a short panel's bias"


def test_each_regime_has_its_own_links_and_covariance():
    rng = np.random.default_rng(0)
    shocks = rng.normal(size=(300, 3)) * [1, 50, 0.1]
    shocks[150:] += rng.normal(size=(150, 1)) * [1, 50, 0.1]
    y = var_path([0.4 * np.eye(3) + np.diag([20, 0.001], k=-1)], shocks)
    result = quiet_fit(long(y=y), x="y", lags=1, method="published", breaks=1, break_dates=150)
    table, index = result.variance_shares(5), result.spillover_index(5)
    assert list(table) == ["regime", "receiver", "source", "share", "low", "high"]
    assert list(index) == ["regime", "index", "low", "high"] and index["low"].isna().all()
    residuals = result.residuals.pivot_table("residual", "period", "unit")
    for regime, errors in enumerate([residuals.loc[:150], residuals.loc[151:]]):
        twin = plain_shares(matrices(result, regime)["y(-1)"], errors.cov().to_numpy(), 5)
        assert list(table.query("regime == @regime")["share"]) == pytest.approx(list(twin.flat))
        assert index["index"][regime] == pytest.approx(100 - np.trace(twin) / 3)
    twin = plain_shares(matrices(result, 1)["y(-1)"], errors.cov().to_numpy(), 10)
    sent = twin.sum(axis=0) - np.diag(twin)
    bars = result.plot_sent_received(1, ax=Figure().add_subplot()).containers[0]
    assert sorted(bars.datavalues) == pytest.approx(sorted(sent))


@pytest.mark.parametrize("loading", [0, 1])
def test_common_shocks_count_and_chance_correlations_do_not(loading):
    rng = np.random.default_rng(2)
    y = var_path([0.4 * np.eye(16)], rng.normal(size=(80, 16)) + loading * rng.normal(size=(80, 1)))
    result = quiet_fit(long(y=y), x="y", lags=1)
    truth = 100 - np.trace(plain_shares(0.4 * np.eye(16), np.eye(16) + loading, 10)) / 16
    # By the sample's own correlations, the index of the unrelated series is about 16.
    assert result.spillover_index()["index"].item() == pytest.approx(truth, abs=7)
    table = result.variance_shares()
    assert list(table.groupby("receiver")["share"].sum()) == pytest.approx([100] * 16)
    assert table["share"].between(table["low"], table["high"]).all()
    assert table.equals(result.variance_shares())


def test_one_clear_correlation_among_many_idle_ones_is_kept_whole():
    rng = np.random.default_rng(0)
    errors = rng.normal(size=(100, 30))
    errors[:, 1] += errors[:, 0]
    draws = correlation_draws(errors, 200, rng)
    assert draws[:, 0, 1].mean() == pytest.approx(correlations(errors)[0, 1], abs=0.02)
    assert draws[:, 0, 1].std() == pytest.approx(0.5 / 10, abs=0.015)
    assert np.mean(np.triu(draws, 2) ** 2) < 0.2 * np.mean(np.triu(correlations(errors), 2) ** 2)


def test_correlations_use_the_periods_that_both_units_have():
    errors = np.random.default_rng(0).normal(size=(4000, 2)) @ [[1, 1], [0, 1]]
    errors[:1500, 0] = errors[3000:, 1] = np.nan
    assert correlations(errors)[0, 1] == pytest.approx(0.5**0.5, abs=0.03)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"x": "x", "method": "published"},
            "no such lags of y. Make 'y' an x with the option lags",
        ),
        ({"x": "x", "own_lags": 1}, "need a Granger network"),
        ({"x": "y", "lags": 1, "receivers": ["a", "b"]}, "no equation for c"),
    ],
)
def test_a_model_with_no_shares_says_why(options, message):
    y, x = np.random.default_rng(0).normal(size=(2, 30, 3))
    result = quiet_fit(long(y=y, x=x), **options)
    for answer in (result.variance_shares, result.spillover_index):
        with pytest.raises(sb.InputError, match=message):
            answer(10)
