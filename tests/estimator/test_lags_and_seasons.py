"""Models in which y depends on its own past, or on the season."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR

import spillbreak as sb
from spillbreak.estimator.pooled.own_lags import OwnLags
from spillbreak.simulation.features import autoregression

pytestmark = pytest.mark.filterwarnings("ignore::spillbreak.SpillbreakWarning")


def fit(y, x=None, periods=None, **options):
    wide = {"y": y} | ({} if x is None else {"x": x})
    tables = {
        k: pd.DataFrame(v, periods).rename_axis(index="t", columns="u") for k, v in wide.items()
    }
    frame = pd.concat({name: each.stack() for name, each in tables.items()}, axis=1).reset_index()
    return sb.fit(frame, "u", "t", "y", list(wide)[-1], progress=False, **{"breaks": 0} | options)


@pytest.mark.slow
def test_own_lags_of_a_var_with_a_common_shock_are_those_of_least_squares():
    rng = np.random.default_rng(0)
    links = np.array([np.diag([0.5, 0.3, 0.4, 0.2]) + 0.03, np.diag([0.2, 0.3, 0.1, 0.3])])
    y = autoregression(rng.normal(size=(600, 4)) + rng.normal(size=(600, 1)), links)
    own = fit(y, lags=[1, 2]).links.query("source == receiver").groupby("source").effect.sum()
    np.testing.assert_allclose(own, np.diag(VAR(y).fit(2).coefs.sum(axis=0)), atol=0.08)


@pytest.mark.slow
@pytest.mark.parametrize("lags", [(-0.5, -0.4), (0.95, -0.5), (0.3, 0.3, 0.3), (0.1, 0, 0, 0.8)])
@pytest.mark.parametrize("size", [0.3, 3])
def test_an_own_lag_stays_bounded_when_further_ones_are_left_out(lags, size):
    x, noise = np.random.default_rng(1).normal(size=(2, 150, 12))
    y = lfilter([1], [1, *-np.array(lags)], noise + size * np.roll(x, 1, axis=1), axis=0)[50:]
    result = fit(y, x[50:], own_lags=1)
    assert abs(result.private_effects.estimate.item()) < 1
    assert result.residuals.residual.std() < 1.1 * y.std()


def test_a_chain_that_runs_away_is_refused_and_the_cure_works(monkeypatch):
    def astray(self, score, *others, adjust=OwnLags.adjust):
        adjust(self, score, *others)
        score[:, 0] += 3 * others[0][:, 0, 0]

    monkeypatch.setattr(OwnLags, "adjust", astray)
    x, noise = np.random.default_rng(1).normal(size=(2, 60, 4))
    y = lfilter([1], [1, -0.5], noise, axis=0)
    with pytest.raises(sb.InputError, match=r"diverges.*Do without the option own_lags"):
        fit(y, x, own_lags=1)
    own = fit(y, lags=1).links.query("source == receiver")
    assert own.effect.mean() == pytest.approx(0.5, abs=0.15)


def seasonal(seed, per_year, years=20):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(years * per_year, 6)) + np.tile(
        2 * rng.normal(size=(per_year, 6)), (years, 1)
    )


def sure_links(result):
    return (result.links.query("source != receiver").probability > 0.95).sum()


@pytest.mark.parametrize(("frequency", "per_year"), [("Q", 4), ("M", 12)])
def test_seasons_are_learnt_from_the_periods(frequency, per_year):
    y = seasonal(0, per_year, 80 // per_year)
    periods = pd.period_range("2000", periods=len(y), freq=frequency).astype(str)
    learnt = fit(y, periods=periods, lags=1)
    assert sure_links(learnt) == 0 < sure_links(fit(y, periods=periods, lags=1, seasons=1))
    assert learnt.residuals.residual.std() == pytest.approx(1, abs=0.2)


def test_seasons_are_no_common_shock_and_are_predicted_in_held_out_periods():
    x = np.random.default_rng(5).normal(size=(80, 6))
    result = fit(seasonal(0, 4) + np.roll(x, 1, axis=1), x, seasons=4)
    assert "a mean for each of 4 seasons" in result.summary()
    assert "Common shocks" not in result.summary()
    errors = result.held_out_fit(4).table.set_index("benchmark").relative_error
    assert errors["unit means"] == pytest.approx(0.5, abs=0.15)


def test_seasons_can_be_given_for_plain_numbers():
    assert sure_links(fit(seasonal(0, 5), lags=1, seasons=5)) == 0


def test_published_has_no_seasons():
    y = seasonal(0, 4)
    periods = pd.period_range("2000", periods=len(y), freq="Q").astype(str)
    named, plain = (fit(y, periods=each, lags=1, method="published") for each in (periods, None))
    assert named.links.effect.tolist() == plain.links.effect.tolist()
    with pytest.raises(sb.InputError, match="needs the method 'pooled'"):
        fit(y, lags=1, method="published", seasons=4)


def test_too_few_years_for_the_seasons_are_refused():
    with pytest.raises(sb.InputError, match="at least 24 periods"):
        fit(seasonal(0, 12, 1), lags=1, seasons=12)
