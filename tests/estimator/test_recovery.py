"""Planted breaks, links, effects and groups come back, by both methods."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from planted import planted_panel
from stages import candidates, fitted, fitted_at

from spillbreak.errors import InputError
from spillbreak.estimator.core.diagnosis import choose
from spillbreak.estimator.methods import settings_for
from spillbreak.estimator.pipeline import prepare, traced
from spillbreak.result.result import Result

POOLED, PUBLISHED = settings_for("pooled"), settings_for("published")
both_methods = pytest.mark.parametrize("method", ["published", "pooled"])


def assert_recovered(fit, truth):
    assert fit.dating.breaks == truth.breaks
    assert np.abs(fit.network.effect - truth.links).max() < 0.6
    assert fit.network.effect[truth.links != 0].all()
    effects = fit.private_effects
    starts = [0, *(each.position for each in truth.breaks)]
    for span, found, error in zip(effects.spans, effects.estimate, effects.std_error, strict=True):
        gap = np.abs(found[effects.membership] - truth.private[starts.index(span.start)])
        assert (gap < 4 * error[effects.membership]).all()
        assert (error < 0.25).all()


@both_methods
@pytest.mark.parametrize(
    "breaks",
    [
        ((40, "spillover"),),
        ((40, "private"),),
        ((55, "both"),),
        ((30, "spillover"), (62, "spillover")),
        ((30, "both"), (62, "both")),
    ],
)
def test_breaks_links_and_effects(method, breaks):
    panel, truth = planted_panel(10, 90, breaks)
    options = {"breaks": len(breaks), "break_in": breaks[0][1]} if method == "published" else {}
    assert_recovered(fitted(panel, settings_for(method), **options), truth)


@pytest.mark.parametrize(
    "breaks", [(), ((30, "private"), (62, "spillover")), ((30, "spillover"), (62, "private"))]
)
def test_pooled_finds_no_break_and_mixed_kinds(breaks):
    panel, truth = planted_panel(10, 90, breaks, x_mean=1.0)
    assert_recovered(fitted(panel, POOLED), truth)


@both_methods
@pytest.mark.parametrize(("n_x", "n_z"), [(2, 2), (1, 0)])
def test_several_covariates_or_no_z(method, n_x, n_z):
    panel, truth = planted_panel(6, 120, ((60, "spillover"),), n_x=n_x, n_z=n_z)
    assert_recovered(fitted(panel, settings_for(method), 1, "spillover"), truth)


@both_methods
@pytest.mark.parametrize("effects", [(1.0,), (0.0, 2.0), (-2.0, 0.0, 2.0)])
def test_groups(method, effects):
    panel, truth = planted_panel(15, 120, ((60, "spillover"),), 0.1, effects)
    fit = fitted(panel, settings_for(method), 1, "spillover", groups="auto")
    np.testing.assert_array_equal(fit.private_effects.membership, truth.membership)
    assert_recovered(fit, truth)


@both_methods
def test_time_effects_absorb_a_common_shock(method):
    panel, truth = planted_panel(14, 90, ((40, "spillover"),), 0.15)
    shock = 5 * np.random.default_rng(1).normal(size=(90, 1))
    shocked = replace(panel, y=panel.y + shock)
    fit = fitted(shocked, settings_for(method, time_effects=True), 1, "spillover")
    assert_recovered(fit, truth)
    blind = fitted(shocked, settings_for(method, factors=0), 1)
    assert np.abs(blind.network.effect - truth.links).max() > 0.9


@both_methods
def test_nonnegative_drops_negative_links(method):
    panel, truth = planted_panel(8, 60, (), 0.3)
    x = panel.x.copy()
    x[:, 0] *= -1
    panel = replace(panel, x=x)
    assert fitted(panel, settings_for(method), 0).network.effect.min() < -0.8
    found = fitted(panel, settings_for(method, nonnegative=True), 0).network.effect
    assert found.min() == 0
    assert found[:, :, 1:][truth.links[:, :, 1:] != 0].all()


@both_methods
def test_penalty_thins_the_network_down_to_nothing(method):
    panel, _ = planted_panel(noise=2.0)
    fits = [fitted(panel, settings_for(method, penalty=p), 1) for p in (0.5, 1.5, 1000)]
    counts = [np.count_nonzero(fit.network.effect) for fit in fits]
    assert counts[0] > counts[1] > counts[2] == 0


@both_methods
@pytest.mark.parametrize("demean_first", [False, True])
def test_constant_and_duplicated_sources_send_nothing(method, demean_first):
    panel, truth = planted_panel(8, 80, ((40, "spillover"),))
    extra = np.concatenate([np.full_like(panel.x, 0.1), 3 - 2 * panel.x], axis=2)
    panel = replace(panel, x=np.concatenate([panel.x, extra], axis=2), x_names=("a", "b", "c"))
    fit = fitted(panel, settings_for(method, demean_first=demean_first), 1, "spillover")
    assert fit.dating.breaks == truth.breaks
    assert not fit.network.effect[..., 1:].any()
    assert np.abs(fit.network.effect[..., :1] - truth.links).max() < 0.6


@both_methods
@pytest.mark.parametrize("noise", [0.0, 1e-6, 0.01])
def test_data_with_next_to_no_noise(method, noise):
    panel, truth = planted_panel(8, 80, ((40, "spillover"),), noise=noise)
    assert_recovered(fitted(panel, settings_for(method), 1, "spillover"), truth)


@both_methods
def test_an_effect_is_missing_where_z_does_not_vary(method):
    panel, _ = planted_panel(8, 60, ((30, "spillover"),))
    z = panel.z.copy()
    z[:, 0] = 0.3
    fit = fitted(replace(panel, z=z), settings_for(method), 1, "spillover", groups=2)
    missing = np.isnan(fit.grouping.unit_effects.estimate[0, :, 0])
    assert missing.tolist() == [True] + 7 * [False]
    assert np.isfinite(fit.network.effect).all()


def test_ruling_dates_out_changes_no_search():
    panel, _ = planted_panel(9, 40, ())
    estimator = prepare(panel, PUBLISHED)
    for dating in candidates(panel, PUBLISHED):
        for quick, full in zip(dating.searches, traced(estimator, dating).searches, strict=True):
            assert np.isfinite(full.objective).all()
            assert np.nanargmin(quick.objective) == full.objective.argmin()
            assert np.nanmin(quick.objective) == pytest.approx(full.objective.min())


def test_the_printed_count_misses_a_clear_break():
    panel, _ = planted_panel(24, 60, noise=1.0, n_z=0)
    for count, expected in (("selected", 1), ("printed", 0)):
        found = candidates(panel, settings_for("published", count=count), most=1)
        assert len(choose(found).breaks) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"breaks": -1}, "'auto', or a number"),
        ({"breaks": True}, "'auto', or a number"),
        ({"break_in": "links"}, "'spillover', 'private' or 'both'"),
        ({"groups": 11}, "from 1 to 10"),
        ({"breaks": 2}, "lower `trim`"),
    ],
)
def test_impossible_models_are_named(options, message):
    with pytest.raises(InputError, match=message):
        fitted(planted_panel()[0], settings_for("pooled", trim=0.4), **options)


def test_a_misspelt_setting_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'penalty'"):
        settings_for("pooled", penalti=2)


@both_methods
def test_an_effect_is_missing_when_time_effects_absorb_its_z(method):
    panel, _ = planted_panel(8, 60, (), n_z=2)
    z = panel.z.copy()
    z[:, :, 1] = z[:, :1, 1]
    y = panel.y + 1.5 * (z - panel.z)[:, :, 1]
    fit = fitted(replace(panel, y=y, z=z), settings_for(method, time_effects=True), 0)
    np.testing.assert_allclose(fit.private_effects.estimate[0, 0], [1.5, np.nan], atol=0.15)


def test_the_plotted_objective_covers_the_dates_that_the_fit_ruled_out():
    fit = fitted(planted_panel()[0], PUBLISHED, 1)
    assert np.isnan(fit.dating.searches[0].objective).any()
    curve = Result(fit).plot_objective(ax=Figure().subplots()).lines[0].get_ydata()
    assert len(curve) == 43
    assert np.isfinite(curve).all()


@both_methods
def test_a_z_that_starts_after_the_break_has_no_earlier_effect(method):
    panel, truth = planted_panel(12, 60, ((25, "both"),))
    y, z = panel.y.copy(), panel.z.copy()
    y[:25] -= 1.5 * z[:25, :, 0]
    z[:25] = 0
    effects = fitted_at(
        replace(panel, y=y, z=z), settings_for(method), truth.breaks
    ).private_effects
    np.testing.assert_allclose(effects.estimate.ravel(), [np.nan, -1.5], atol=0.2)
