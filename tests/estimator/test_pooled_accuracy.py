"""Small simulations of what `pooled` promises. The simulation study measures it properly."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from planted import autoregressive, planted_panel
from stages import candidates, dated, fitted, fitted_at

from spillbreak.estimator.core.diagnosis import choose
from spillbreak.estimator.core.settings import RefitSettings
from spillbreak.estimator.core.values import Break
from spillbreak.estimator.methods import settings_for
from spillbreak.simulation.designs import DGP
from spillbreak.simulation.draw import draw

pytestmark = pytest.mark.slow

POOLED = settings_for("pooled")
out_of_reach = pytest.mark.xfail(
    reason="A target that the test of a further break misses: see docs/simulations.md", strict=True
)


def test_effect_is_unbiased_and_its_error_honest_when_z_depends_on_x():
    t_values = []
    for seed in range(40):
        panel, truth = planted_panel(14, 30, (), noise=1.0, seed=seed)
        part = panel.x + 0.6 * np.roll(panel.x, 1, axis=1)
        # Links from the same sources as z's, too weak to be selected reliably.
        panel = replace(panel, y=panel.y + (1.5 + 0.3) * part[:, :, 0], z=panel.z + part)
        effects = fitted_at(panel, RefitSettings.like(POOLED), truth.breaks).private_effects
        t_values.append((effects.estimate.item() - 1.5) / effects.std_error.item())
    assert abs(np.mean(t_values)) < 0.5
    assert 0.7 < np.std(t_values) < 1.35


def test_probabilities_are_calibrated_and_links_beat_post_lasso():
    chances, links, errors = [], [], []
    for seed in range(12):
        panel, truth = planted_panel(16, 45, ((16, "spillover"),), noise=1.0, seed=seed)
        pooled, published = (
            fitted_at(panel, settings_for(method), truth.breaks).network
            for method in ("pooled", "published")
        )
        chances.append(pooled.probability)
        links.append(truth.links)
        errors.append([((each.effect - truth.links) ** 2).mean() for each in (pooled, published)])
    chances, links = np.ravel(chances), np.ravel(links)
    for low, high in ((0, 0.1), (0.1, 0.5), (0.5, 0.9), (0.9, 1)):
        inside = (chances >= low) & (chances <= high)
        assert abs(chances[inside].mean() - links[inside].mean()) < 0.08
    pooled_error, published_error = np.mean(errors, axis=0)
    assert pooled_error < 0.7 * published_error


def test_noise_has_no_break_and_next_to_no_links():
    fits = [fitted(planted_panel(12, 40, (), 0.0, seed=seed)[0], POOLED) for seed in range(8)]
    assert not any(fit.dating.breaks for fit in fits)
    assert sum(np.count_nonzero(fit.network.effect) for fit in fits) <= 4


def test_a_group_of_one_gets_errors_that_allow_for_autocorrelation():
    """Only the first unit's z and errors are persistent, so it is whitened by its own root."""
    found, membership = [], np.array([1] + 7 * [0])
    for seed in range(12):
        panel, _ = planted_panel(8, 120, (), 0.0, seed=seed)
        series = autoregressive((120, 2), 0.7, seed + 99)
        panel.z[:, 0, 0], panel.y[:, 0] = series[:, 0], series.sum(axis=1)
        effects = fitted_at(panel, POOLED, (), membership).private_effects
        found.append((effects.estimate[0, 1, 0] - 1, effects.std_error[0, 1, 0]))
    errors, reported = np.transpose(found)
    of_gls = 1 / np.sqrt(120)  # that of least squares is 0.16
    assert np.mean(reported) == pytest.approx(of_gls, rel=0.2)
    assert np.sqrt(np.mean(errors**2)) < 1.4 * of_gls


@pytest.mark.filterwarnings("error")
def test_a_long_chain_on_a_few_unlinked_units_stays_in_range():
    for seed in range(3):
        panel, _ = planted_panel(4, 60, (), 0.0, seed=seed)
        fit = fitted_at(panel, settings_for("pooled", sampler_steps=400), ())
        effects, network = fit.private_effects, fit.network
        assert network.probability.max() < 0.5
        assert effects.estimate.item() == pytest.approx(1.5, abs=0.1)


def test_links_that_last_through_a_break_are_learnt_from_both_regimes():
    """The short regime alone has too few periods to find them."""
    panel, truth = planted_panel(20, 50, (), noise=1.0)
    network = fitted_at(panel, POOLED, (Break(8, "spillover"),)).network
    assert np.mean((network.probability[0] > 0.5) != truth.links[0]) < 0.03


def test_more_steps_depend_less_on_the_seed():
    panel, truth = planted_panel(10, 24, ((10, "spillover"),), noise=1.2)

    def gap(steps):
        each = (settings_for("pooled", seed=seed, sampler_steps=steps) for seed in range(4))
        found = [fitted_at(panel, settings, truth.breaks).network.probability for settings in each]
        return np.std(found, axis=0).mean()

    assert gap(150) < gap(10) / 2


@cache
def right_of_sixteen(variant, errors, kind):
    design = DGP(24, 38, errors=errors, break_in=kind, variant=variant)
    chosen = [choose(candidates(draw(design, 1, r)[0], POOLED)) for r in range(16)]
    return sum(each.kinds == tuple(b.kind for b in design.breaks) for each in chosen)


@pytest.mark.parametrize(
    ("variant", "errors", "kind"),
    [
        pytest.param("two_breaks", "iid", "spillover", marks=out_of_reach),
        ("growth_like_x", "iid", "spillover"),
        ("growth_like_x", "ar1", "none"),
    ],
)
def test_the_right_breaks_are_chosen_in_short_panels(variant, errors, kind):
    assert right_of_sixteen(variant, errors, kind) >= 14


def test_two_breaks_in_a_short_panel_are_found_as_often_as_the_docs_say():
    assert right_of_sixteen("two_breaks", "iid", "spillover") >= 11


@pytest.mark.parametrize(("n_units", "n_periods"), [(24, 20), (40, 20)])
def test_a_short_wide_panel_of_noise_has_no_break_and_next_to_no_links(n_units, n_periods):
    panels = [planted_panel(n_units, n_periods, (), 0.0, seed=seed)[0] for seed in range(4)]
    fits = [fitted(panel, POOLED) for panel in panels]
    assert not any(fit.dating.breaks for fit in fits)
    assert max(np.count_nonzero(fit.network.effect) for fit in fits) < n_units / 2


def test_a_z_that_varies_in_one_unit_has_that_units_standard_error():
    panel, _ = planted_panel(12, 40, ())
    z = panel.z * (np.arange(12) == 0)[:, None]
    panel = replace(panel, y=panel.y + 1.5 * (z - panel.z)[:, :, 0], z=z)
    effects = fitted_at(panel, POOLED, ()).private_effects
    assert effects.std_error.item() == pytest.approx(0.5 / np.sqrt(40), rel=0.5)
    assert effects.estimate.item() == pytest.approx(1.5, abs=0.25)


def test_a_break_in_a_tenth_of_the_pairs_is_found_and_dated():
    for seed in range(3):
        panel, truth = planted_panel(40, 80, (), noise=1.0, seed=seed)
        rng, before = np.random.default_rng(seed + 50), truth.links[0, :, :, 0]
        after = np.where(rng.random((40, 40)) < 0.1, rng.random((40, 40)) < 0.2, before)
        panel.y[30:] += panel.x[30:, :, 0] @ (after - before).T
        (found,) = choose(candidates(panel, POOLED, 1)).breaks
        assert found.kind == "spillover" and abs(found.position - 30) <= 1


def test_a_very_sparse_network_is_dated_exactly():
    design = DGP(24, 38, variant="very_sparse")
    found = [dated(draw(design, 1, r)[0], POOLED, ["spillover"]).breaks for r in range(20)]
    assert sum(each == design.breaks for each in found) >= 18


def test_noise_in_a_dozen_periods_seldom_passes_for_a_break():
    panels = [planted_panel(24, 12, (), 0.0, seed=seed)[0] for seed in range(20)]
    assert sum(bool(choose(candidates(each, POOLED)).breaks) for each in panels) <= 2


def test_a_dense_network_under_a_common_shock_is_dated_exactly():
    settings, misses = settings_for("pooled", time_effects=True), 0
    for replication in range(60):
        panel, truth = draw(DGP(24, 38, variant="common_shock"), 1, replication)
        misses += dated(panel, settings, ["spillover"]).breaks != truth.breaks
    assert misses <= 2
