from dataclasses import replace

import numpy as np
import pytest
from planted import planted_panel
from stages import fitted, fitted_at

from spillbreak.checks.placebo import FIXED, SEARCHED, WINDOWS, placebo
from spillbreak.estimator.core.values import Break
from spillbreak.estimator.methods import settings_for


@pytest.mark.slow
def test_a_planted_network_and_its_fall_pass(fit, method):
    found = placebo(fit("network", method, n_units=16, n_periods=100), draws=9).run()
    assert found.row("links", FIXED).p_value <= 0.1
    assert found.row("links", SEARCHED).p_value <= 0.1
    assert found.row("fall_in_density", FIXED).p_value <= 0.1
    assert found.row("fall_in_density", WINDOWS).real > 0.3


@pytest.mark.slow
def test_noise_seldom_passes(fit, method):
    """Of 40 panels, a test of size 0.1 passes more than 8 with a chance of 1.5%.

    `pooled` is slower, and gets fewer.
    """
    seeds = range(40 if method == "published" else 15)
    fits = (fit("noise", method, seed, n_units=6, n_periods=30, sampler_steps=10) for seed in seeds)
    p_values = np.array([placebo(each, draws=9).run().p_value for each in fits])
    assert np.mean(p_values <= 0.1) <= 0.2
    assert np.mean(p_values) > 0.4


def test_the_counts_and_p_value_are_those_of_fits_made_one_by_one(fit):
    real = fit("noise")
    found = placebo(real, draws=5).run()

    def links(shift):
        periods = (np.arange(60) - shift) % 60
        panel = replace(real.panel, x=real.panel.x[periods])
        effect = fitted_at(panel, real.settings, real.dating.breaks).network.effect
        return np.count_nonzero(effect[:, ~np.eye(8, dtype=bool)])

    drawn = found.draws.query("design == @FIXED and statistic == 'links'")
    counts = [links(shift) for shift in drawn["shift"]]
    assert list(drawn.value) == counts
    assert found.row("links", FIXED).p_value == pytest.approx(
        (1 + sum(each >= links(0) for each in counts)) / 6
    )
    assert 4 <= drawn["shift"].min() < drawn["shift"].max() <= 56


def test_equal_windows_undo_a_fall_that_only_a_short_regime_causes():
    panel, _ = planted_panel(16, 60, breaks=(), density=0.3, noise=1.5)
    late = fitted_at(panel, settings_for("published"), (Break(48, "spillover"),))
    found = placebo(late, draws=1).run()
    assert found.row("fall_in_density", FIXED).real > 0.4
    assert abs(found.row("fall_in_density", WINDOWS).real) < 0.3


def test_a_model_with_no_break_has_only_its_links_tested():
    panel, _ = planted_panel(6, 30, breaks=(), n_z=0)
    found = placebo(fitted(panel, settings_for("published"), 0)).run()
    assert list(found.table.statistic) == ["links"]
    assert found.n_draws == 27
    assert "27 rotations" in repr(found)


def test_each_of_two_breaks_has_its_own_fall():
    panel, _ = planted_panel(6, 60, breaks=((20, "both"), (40, "spillover")), n_x=2, effects=(1, 3))
    found = placebo(fitted(panel, settings_for("published"), 2, groups=2), draws=2).run()
    falls = found.table.query("statistic == 'fall_in_density'")
    assert list(falls["break"]) == [1, 2] * 3


@pytest.mark.slow
def test_placebos_that_leave_no_room_for_every_break_do_not_stop_the_check():
    breaks = ((20, "spillover"), (40, "private"), (60, "spillover"), (80, "spillover"))
    panel, _ = planted_panel(6, 100, breaks, density=0.3)
    real = fitted(panel, settings_for("pooled", trim=0.18), 4)
    found = placebo(real, 3).run()
    assert found.n_draws == 3
    assert found.row("links")["real"] > found.row("links")["high"]
    assert list(found.table.query("design == 'equal windows'")["break"].unique()) == [1, 2, 3]
