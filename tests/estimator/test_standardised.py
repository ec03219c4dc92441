"""The standardised selection against scikit-learn, written from its formula."""

from dataclasses import replace

import numpy as np
import pytest
from planted import long_frame, planted_panel
from sklearn.linear_model import Lasso, LinearRegression
from stages import fitted, fitted_at

import spillbreak as sb
from spillbreak.estimator.methods import settings_for


def standardised(**settings):
    return settings_for("published", selection="standardised", **settings)


def selected(x, y, level, positive=False):
    lasso = Lasso(level / np.sqrt(len(y)), positive=positive, tol=1e-12, max_iter=10**5)
    return lasso.fit(x / x.std(axis=0), y / y.std()).coef_ != 0


def network_of(x, y, level, positive=False):
    links = np.zeros((y.shape[1], x.shape[1]))
    for row, outcome in zip(links, y.T, strict=True):
        if (chosen := selected(x, outcome, level, positive)).any():
            row[chosen] = LinearRegression().fit(x[:, chosen], outcome).coef_
    return links


def uneven_panel(seed, **options):
    """Every series has a scale and a mean of its own, and z depends on x."""
    panel, truth = planted_panel(7, 70, ((44, "spillover"),), 0.25, seed=seed, **options)
    scale = np.geomspace(0.1, 30, 7)
    x = (panel.x + 0.5) * scale[:, None]
    return replace(panel, y=panel.y * scale[::-1], x=x, z=panel.z + panel.x[:, ::-1, :1]), truth


@pytest.mark.parametrize(("seed", "level", "n_x"), [(0, 1.85, 1), (1, 1.2, 1), (2, 2.3, 2)])
def test_steps_4_to_7_agree_with_scikit_learn(seed, level, n_x):
    panel, truth = uneven_panel(seed, n_x=n_x)
    x, y, z, t = panel.x.reshape(70, -1), panel.y, panel.z[..., 0], np.arange(70)
    columns = np.hstack([x * (t < 44)[:, None], x * (t >= 44)[:, None]])
    first, halves = (t < 22) | ((t >= 44) & (t < 57)), []
    for main in (first, ~first):
        left = []
        for targets in zip(y.T, z.T, strict=True):
            chosen = np.any([selected(columns[~main], each[~main], level) for each in targets], 0)
            kept, targets = np.c_[np.ones(70), columns[:, chosen]], np.transpose(targets)
            left.append(
                targets[main] - kept[main] @ np.linalg.lstsq(kept[~main], targets[~main])[0]
            )
        u, e = np.concatenate(left).T
        halves.append(u @ e / (e @ e))
    net = y - np.mean(halves) * z
    expected = [network_of(x[rows], net[rows], level) for rows in (t < 44, t >= 44)]

    fit = fitted_at(panel, standardised(selection_level=level), truth.breaks)
    effects, network = fit.private_effects, fit.network
    assert effects.estimate.item() == pytest.approx(np.mean(halves))
    assert np.count_nonzero(expected) > 10
    np.testing.assert_allclose(network.effect.reshape(2, 7, -1), expected, atol=1e-8)


def test_non_negative_links_agree_with_scikit_learn():
    panel, truth = uneven_panel(3, n_z=1)
    panel = replace(panel, y=panel.y * [1, -1, 1, -1, 1, 1, 1], z=panel.z[..., :0], z_names=())
    network = fitted_at(panel, standardised(nonnegative=True), truth.breaks).network
    expected = network_of(panel.x[:44, :, 0], panel.y[:44], 1.85, positive=True)
    np.testing.assert_allclose(network.effect[0, ..., 0], expected, atol=1e-8)


def test_one_regime_does_not_sway_the_other_and_units_of_measure_do_not_matter():
    panel, truth = planted_panel(n_z=0)
    y, x = panel.y.copy(), panel.x.copy()
    y[20:], x[20:] = 50 * y[20:] + 9, x[20:] / 3 - 4
    plain, changed = (
        fitted_at(each, standardised(), truth.breaks).network.effect
        for each in (panel, replace(panel, y=y, x=x))
    )
    np.testing.assert_allclose(changed, [plain[0], 150 * plain[1]], atol=1e-8)


def test_time_effects_take_out_any_shock_that_all_units_share():
    panel, truth = planted_panel(n_z=0, density=0.1)
    shocked = replace(panel, y=panel.y + 3 * panel.x[:, :1, 0])
    plain, found = (
        fitted_at(each, standardised(time_effects=True), truth.breaks).network.effect
        for each in (panel, shocked)
    )
    np.testing.assert_allclose(found, plain, atol=1e-6)
    assert np.median(found[truth.links != 0]) == pytest.approx(1, abs=0.15)


def test_a_series_that_is_constant_in_a_regime_has_no_link_there():
    panel, truth = planted_panel(n_z=0)
    panel.x[:20, 0], panel.y[:20, 1] = 0.1, 0.3
    effect = fitted_at(panel, standardised(), truth.breaks).network.effect
    assert np.isfinite(effect).all()
    assert not effect[0, :, 0].any() and not effect[0, 1].any()
    assert effect[0].any()


def test_the_dates_ignore_it_and_it_ignores_the_penalty_of_the_search():
    panel, _ = planted_panel()
    usual, one, two = (
        fitted(panel, each, 1)
        for each in (settings_for("published"), standardised(), standardised(penalty=1.5))
    )
    assert [d.criterion for d in one.candidates] == [d.criterion for d in usual.candidates]
    np.testing.assert_array_equal(one.network.effect, two.network.effect)
    assert np.count_nonzero(one.network.effect) < np.count_nonzero(usual.network.effect)


def test_the_default_method_refuses_it_and_names_the_cure():
    frame = long_frame(planted_panel()[0])
    with pytest.raises(sb.InputError, match="needs the method 'published'"):
        sb.fit(frame, "unit", "time", "y", "x", selection="standardised")


def test_a_fit_at_given_dates_needs_no_pilot(monkeypatch):
    panel, truth = planted_panel(6, 40, ((18, "spillover"),))
    monkeypatch.setattr("spillbreak.estimator.published.algorithm.design_with_noise", None)
    assert fitted_at(panel, standardised(), truth.breaks).network.effect.any()
