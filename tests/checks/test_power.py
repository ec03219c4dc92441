from dataclasses import replace

import numpy as np
import pytest
from planted import long_frame, planted_panel
from stages import fitted

import spillbreak as sb
from spillbreak.checks.planting import Planted
from spillbreak.errors import InputError
from spillbreak.estimator.methods import settings_for

pytestmark = pytest.mark.filterwarnings("ignore::spillbreak.SpillbreakWarning")


def result(noise, method="published", seed=0, n_units=8, **options):
    panel, _ = planted_panel(n_units, 39, ((20, "spillover"),), 0.2, noise=noise, seed=seed)
    options = {"breaks": 1, "break_in": "spillover", **options}
    return sb.fit(long_frame(panel), "unit", "time", "y", "x", "z", method=method, **options)


def shares(power):
    return power.table.set_index("finding")


@pytest.mark.slow
def test_power_is_high_on_a_strong_truth_and_low_with_no_network(method):
    table = shares(result(0.3, method, penalty=1 if method == "pooled" else 3).power(6))
    assert list(table.index) == ["break", "date", "links"]
    assert (table.if_true >= 0.8).all()
    assert (table.if_no_network <= 0.35).all()


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_power_is_low_on_a_weak_truth(seed):
    weak = result(6, seed=seed, penalty=3)
    assert (shares(weak.power(20)).if_true["break"]) < 0.5
    strict = result(6, "pooled", seed, breaks="auto", break_in="auto")
    assert (shares(strict.power(20, truth=weak)).if_true < 0.5).all()


def test_what_was_not_planted_or_was_given_has_no_share():
    assert shares(result(0.3, break_dates=1980).power(1)).if_true.isna().tolist() == [0, 1, 0]
    empty = result(6, breaks=0, penalty=50).power(2)
    assert shares(empty).if_true.isna().tolist() == [0, 1, 1]
    assert "best case" in repr(empty)


def test_the_seed_alone_decides_the_draws():
    fit = result(2)
    assert fit.power(3).draws.equals(fit.power(4).draws.head(6))


def test_a_draw_is_the_fit_plus_or_minus_each_periods_residuals():
    fit = result(1)
    table = fit.residuals.pivot(index="period", columns="unit")
    drawn = Planted.network(fit.estimates, fit.estimates).panel(0)
    signs = (drawn.y - table.fitted.to_numpy()) / table.residual.to_numpy()
    np.testing.assert_allclose(signs, np.sign(signs[:, [0] * 8]))
    assert set(np.sign(signs[:, 0])) == {-1, 1}


def test_a_truth_from_other_outcomes_is_planted_in_this_fits_noise():
    own = result(0.3)
    frame = long_frame(own.estimates.panel).assign(y=lambda each: -each.y)
    truth = sb.fit(frame, "unit", "time", "y", "x", "z", method="published", break_dates=1980)
    assert shares(own.power(3, truth=truth)).if_true["links"] > 0.6
    drawn = Planted.network(own.estimates, truth.estimates).panel(0)
    assert np.corrcoef(drawn.y.std(axis=0), own.estimates.panel.y.std(axis=0))[0, 1] > 0.9


def test_bad_arguments_are_refused():
    fit = result(1)
    for arguments, message in [
        ({"draws": 0}, "at least 1"),
        ({"truth": fit.links}, "result of `fit`, not a DataFrame"),
        ({"truth": result(1, n_units=5)}, "other units"),
    ]:
        with pytest.raises(InputError, match=message):
            fit.power(**arguments)


def autoregression():
    """Unit 0 drives unit 1, and each follows its own past."""
    y = np.random.default_rng(0).normal(size=(201, 4))
    links = 0.5 * np.eye(4)
    links[1, 0] = 0.6
    for t in range(1, len(y)):
        y[t] += links @ y[t - 1]
    panel, _ = planted_panel(4, 200, breaks=(), n_z=0)
    return replace(panel, y=y[1:], x=y[:-1, :, None], x_lags_of_y=(1,))


def test_lags_of_y_follow_the_drawn_y_and_keep_its_dynamics():
    fit = fitted(autoregression(), settings_for("published", penalty=3), 0)
    for planted, link in [(Planted.network(fit, fit), 0.6), (Planted.no_network(fit), 0)]:
        panels = [planted.panel(draw) for draw in range(20)]
        np.testing.assert_allclose(panels[0].x[1:, :, 0], panels[0].y[:-1], atol=1e-12)
        slopes = [np.linalg.lstsq(np.c_[p.x[..., 0], np.ones(200)], p.y)[0] for p in panels]
        assert np.mean(slopes, axis=0)[[0, 1], 1] == pytest.approx([link, 0.5], abs=0.1)


def test_an_own_lag_follows_the_drawn_y_around_gaps():
    panel = autoregression()
    x = np.random.default_rng(1).normal(size=panel.x.shape)
    panel = replace(panel, x=x, z=panel.x.copy(), z_names=("y(-1)",), own_lags=1, x_lags_of_y=())
    panel.y[50:52, 2] = panel.z[51, 2] = np.nan
    fit = fitted(panel, settings_for("pooled"), 0)
    drawn = Planted.network(fit, fit).panel(0)
    assert np.array_equal(np.isnan(drawn.y), np.isnan(panel.y))
    seen = np.isfinite(panel.y[:-1])
    np.testing.assert_allclose(drawn.z[1:, :, 0][seen], drawn.y[:-1][seen], atol=1e-12)


def test_explosive_dynamics_are_refused():
    fit = fitted(autoregression(), settings_for("published"), 0)
    wild = replace(fit, network=replace(fit.network, effect=4 * fit.network.effect))
    with pytest.raises(InputError, match="explosive"):
        Planted.network(fit, wild).panel(0)
