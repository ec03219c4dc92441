"""Intervals, changes, known dates, gaps, roles and own lags, against planted truths."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter
from stages import fitted, fitted_at

from spillbreak.estimator.core.settings import RefitSettings
from spillbreak.estimator.core.values import Break
from spillbreak.estimator.methods import settings_for
from spillbreak.estimator.pooled import tuning
from spillbreak.panel.panel import Channels, PriorKnowledge
from spillbreak.simulation.planting import panel_of

POOLED = settings_for()


def series(n_periods, n_units, seed=0):
    return np.random.default_rng(seed).normal(size=(3, n_periods, n_units))


def test_a_sure_links_standard_error_is_near_that_of_least_squares():
    x, noise, _ = series(200, 6)
    x, y = x * 3, noise * 10 + np.roll(x, 1, axis=1) * [7, 10, -20, 15, 30, -8]
    network = fitted(panel_of(y, x), POOLED, 0).network
    for unit in range(6):
        plain, at = (
            sm.OLS(y[:, unit], sm.add_constant(x[:, unit - 1])).fit(),
            (0, unit, unit - 1, 0),
        )
        assert network.probability[at] > 0.995
        assert network.uncertainty.std_error[at] == pytest.approx(plain.bse[1], rel=0.2)
        limits = network.uncertainty.low[at], network.uncertainty.high[at]
        np.testing.assert_allclose(limits, plain.conf_int()[1], atol=plain.bse[1])


def test_the_chain_runs_on_where_links_are_in_doubt_and_only_there(monkeypatch, full_runs):
    def probability(n_periods, size, **options):
        x, noise, _ = series(n_periods, 20)
        y = size * (np.roll(x, 1, axis=1) + np.roll(x, 2, axis=1)) + noise
        return fitted(panel_of(y, x), settings_for(**options), 0).network.probability

    settled = probability(20, 0.6, chains=8, seed=9)

    def error():
        return np.mean([(probability(20, 0.6, seed=seed) - settled) ** 2 for seed in range(2)])

    default, clear = error(), probability(80, 3)
    monkeypatch.setattr(tuning, "MOST_RUNS", 1)
    assert default < 0.6 * error()
    monkeypatch.setattr(tuning, "MOST_RUNS", 4)
    np.testing.assert_array_equal(clear, probability(80, 3))


def test_a_link_that_appears_and_one_that_doubles_are_named_among_210_pairs():
    x, noise, _ = series(80, 15)
    y = np.roll(x, 1, axis=1) + 0.4 * noise
    y[40:, 3] += x[40:, 2]
    y[40:, 7] -= x[40:, 11]
    changed = fitted(panel_of(y, x), POOLED, break_dates=("40",)).network.changed[0, :, :, 0]
    assert np.argwhere(changed > 0.5).tolist() == [[3, 2], [7, 11]]


@pytest.mark.parametrize("method", ["pooled", "published"])
def test_the_test_of_a_known_date_is_of_that_date(method):
    """The links change and change back, so that the two halves are alike."""
    x, noise, _ = series(80, 5)
    y = np.roll(x, 1, axis=1) * np.repeat([1, -1, 1], [20, 40, 20])[:, None] + noise
    estimator = fitted(panel_of(y, x), settings_for(method), break_dates=("40",)).estimator
    middle, quarter = (estimator.break_test([at], 199, False, None).p_value for at in (40, 20))
    assert quarter < 0.02 < 0.2 < middle


def test_missing_cells_bias_neither_the_links_nor_the_private_effect():
    x, noise, z = series(150, 8)
    x, z = x + 50, z + x + series(150, 1, seed=1)[0]
    y = 2 * np.roll(x, 1, axis=1) + z + 0.3 * noise
    y, x, z = np.where(series(150, 8, seed=2) > 0.85, np.nan, [y, x, z])
    y[:60, 0] = x[100:, 3] = np.nan
    fit = fitted(panel_of(y, x, z), POOLED)
    assert not fit.dating.breaks
    links = 2 * np.roll(np.eye(8), -1, axis=1)
    np.testing.assert_allclose(fit.network.effect[0, :, :, 0], links, atol=0.15)
    assert fit.private_effects.estimate.item() == pytest.approx(1, abs=0.03)
    assert np.array_equal(fit.network.errors.cell_weights == 0, np.isnan(y))


def test_a_pair_that_is_ruled_out_or_has_no_data_gets_no_link_and_no_change():
    x, noise, _ = series(40, 4)
    y, allowed = np.roll(x, 1, axis=1) + 0.2 * noise, np.ones((4, 4), dtype=bool)
    y[:20, 2], y[:, 0], allowed[3, 2] = np.nan, np.nan, False
    panel = replace(panel_of(y, x), link_prior=PriorKnowledge((), np.empty((4, 4, 0)), allowed))
    network = fitted(panel, POOLED, break_dates=("20",)).network
    sure = np.argwhere(network.probability[..., 0] > 0.95).tolist()
    assert sure == [[0, 1, 0], [1, 1, 0], [1, 2, 1]]
    assert not (network.mean[:, 3, 2].any() or network.mean[:, 0].any() or network.mean[0, 2].any())
    assert not (network.probability[:, 3, 2].any() or network.changed[0, 2].any())


def test_no_link_changes_where_only_the_private_effect_breaks():
    x, noise, z = series(90, 8)
    y = x * (np.arange(90) < 30)[:, None] + z * (np.arange(90) < 60)[:, None] + noise
    breaks = Break(30, "spillover"), Break(60, "private")
    first, second = fitted_at(panel_of(y, x, z), POOLED, breaks).network.changed
    assert (np.diag(first[..., 0]) > 0.9).all() and not second.any()


def test_unrelated_persistent_series_get_no_own_effect():
    own = []
    for seed in range(24):
        x, y, _ = lfilter([1], [1, -0.9], series(150, 10, seed), axis=1)
        network = fitted_at(panel_of(y, x), RefitSettings.like(POOLED), ()).network
        own.append(np.diag(network.probability[0, :, :, 0]))
    assert np.mean(own) < 0.1


def test_a_constant_source_leaves_a_channel_as_it_is_in_any_units():
    x, noise, _ = series(60, 10)
    x[:, 0], ring = 1.0, np.roll(np.eye(10), 1, axis=1)
    y, known = 0.3 * x @ ring.T + noise, Channels(("ring",), ring[..., None])
    for unit in (1, 1e-3):
        panel = replace(panel_of(unit * y, unit * x), channels=known)
        found = fitted_at(panel, POOLED, ()).network.channels
        assert found.estimate[0, 0, 1] == pytest.approx(0.3, abs=0.1)


def own_lag_of_a_half(numerator, denominator, link, n_periods=15, n_units=100, panels=3):
    """With errors that are an ARMA process of these polynomials. One panel's estimate is too noisy
    to show a bias, so this gives the mean estimate and standard error of several."""
    found = []
    for seed in range(panels):
        x, shocks, _ = series(n_periods + 36, n_units, seed)
        errors = lfilter(numerator, denominator, shocks, axis=0)
        y = lfilter([1], [1, -0.5], link * np.roll(x, 1, axis=1) + errors, axis=0)
        panel = replace(panel_of(y[36:], x[36:], y[35:-1]), own_lags=1)
        effects = fitted(panel, RefitSettings.like(POOLED), 0).private_effects
        found.append((effects.estimate.item(), effects.std_error.item()))
    return np.mean(found, axis=0)


def test_an_own_lag_is_free_of_nickells_bias_and_its_error_allows_for_autocorrelation():
    estimate, std_error = own_lag_of_a_half([1], [1], link=0, panels=10)
    assert estimate == pytest.approx(0.5, abs=0.04)
    # The information on the lag and on two lags of the errors (Box and Jenkins), and the prior.
    information = 1400 * np.array([[1 / (1 - 0.5**2), 1, 0.5], [1, 1, 0], [0.5, 0, 1]])
    information += np.diag([0, 1, 2]) ** 2 / tuning.LAGGED_ERROR_SPREAD**2
    assert std_error == pytest.approx(np.linalg.inv(information)[0, 0] ** 0.5, rel=0.2)


def test_strong_links_tell_an_own_lag_from_the_errors_persistence():
    estimate, std_error = own_lag_of_a_half([1], [1, -0.4], link=2)
    assert estimate == pytest.approx(0.5, abs=0.04) and std_error < 0.04


def test_weak_links_leave_an_own_lags_interval_as_wide_as_the_errors_make_it():
    estimate, std_error = own_lag_of_a_half([1], [1, -0.3], 0.7, n_periods=30, n_units=40)
    assert abs(estimate - 0.5) < 2 * std_error < 0.3
    # This moving average all but cancels the lag, so that y says little of either.
    estimate, std_error = own_lag_of_a_half([1, -0.4], [1], 0.7, n_periods=30, n_units=40)
    assert abs(estimate - 0.5) < 2 * std_error and std_error > 0.1


def test_own_lags_stay_bounded_where_a_unit_has_three_periods_to_show_them():
    x, y, _ = series(14, 4)
    panel = replace(panel_of(y[1:], x[1:], y[:-1]), own_lags=1)
    fit = fitted(panel, POOLED, break_in="both", groups=4, break_dates=("3",))
    assert np.abs(fit.private_effects.estimate).max() < 4
