"""The date as a parameter: its move, its interval, and what must not sway it."""

from dataclasses import replace

import numpy as np
import pytest
from from_the_prior import Prior, small_layout
from planted import planted_panel
from scipy.signal import lfilter
from scipy.special import softmax
from stages import candidates, fitted

from spillbreak.checks.break_test import break_test
from spillbreak.checks.cautions import cautions_by_topic
from spillbreak.checks.date_interval import date_interval
from spillbreak.estimator.core.diagnosis import choose
from spillbreak.estimator.methods import settings_for
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.dates import curves, move_date
from spillbreak.result.summary import summarise
from spillbreak.simulation.cases import CASES
from spillbreak.simulation.designs import DGP
from spillbreak.simulation.draw import draw
from spillbreak.simulation.planting import panel_of

POOLED = settings_for("pooled")


def log_evidence(state):
    """The log density with the shared coefficients integrated out. It is quadratic in them."""
    count = len(state.shared(state.common_series()).ridge)

    def at(change):
        moved = replace(state)
        moved.shift(change)
        return moved.log_density()

    steps, middle = np.eye(count), at(np.zeros(count))
    up, down = (np.array([at(sign * each) for each in steps]) for sign in (1, -1))
    curvature = up[:, None] + up - middle - [[at(a + b) for a in steps] for b in steps]
    slope = (up - down) / 2
    return (
        middle + (slope @ np.linalg.solve(curvature, slope) - np.linalg.slogdet(curvature)[1]) / 2
    )


@pytest.mark.parametrize(("positions", "which"), [((6,), 0), ((4, 8), 1)])
def test_the_chance_of_each_date_is_that_of_the_log_density(positions, which):
    layout, rng = small_layout(positions, False, moving=True), np.random.default_rng(3)
    state = Prior(layout, 0, rng).state
    state.layout.data.design.y[:] = rng.normal(size=(12, 4))
    state.effects[:], state.noise.sigma[:] = 0.3, 2.0
    state.distinct = 0.5 * np.sign(state.distinct)
    state.controls.coefficients[:] = 0  # The intercepts' steps are no part of the move.
    start, room = state.layout, state.layout.room(which)
    layouts = (start.at(start.cuts.moved(which, int(each))) for each in room)
    expected = softmax([log_evidence(replace(state, layout=each)) for each in layouts])
    assert len(room) > 2 and expected.max() < 0.99
    np.testing.assert_allclose(move_date(state, which, rng)[room], expected, atol=1e-5)


def test_an_interval_holds_that_of_every_chain_and_the_summary_shows_its_parts():
    fit = fitted(planted_panel(4, 60)[0], POOLED, breaks=1, break_in="spillover")
    chances = np.zeros((2, 1, 60))
    chances[0, 0, [19, 20, 30]], chances[1, 0, 45] = [0.28, 0.7, 0.02], 1.0
    searches = curves(Cuts.of(fit.dating.breaks, 60), chances, 9)
    fit = replace(fit, dating=replace(fit.dating, searches=searches))
    assert date_interval(fit).tolist() == [19, 20, 45]
    assert date_interval(fit, 0.99).tolist() == [19, 20, 30, 45]
    first, second, third = (fit.panel.periods[at] for at in (18, 19, 44))
    assert f"(95% interval: {first} to {second}, {third})" in summarise(fit)
    assert "several parts" in cautions_by_topic(fit)["rival dates"]


@pytest.mark.slow
@pytest.mark.parametrize("case", ["calmer_gaussian", "louder_gaussian"])
def test_a_change_in_noise_does_not_pull_the_date(case):
    draws = [CASES[case].draw(3, each) for each in range(6)]
    fits = [fitted(each.panel, POOLED, breaks=1) for each in draws]
    assert sum(d.date in date_interval(fit) for d, fit in zip(draws, fits, strict=True)) >= 5
    assert (
        max(abs(fit.dating.breaks[0].position - d.date) for d, fit in zip(draws, fits, strict=True))
        < 15
    )


@pytest.mark.slow
def test_an_exact_break_in_a_short_panel_is_found():
    for replication in range(12):
        draw = CASES["exact_break_gaussian"].draw(3, replication)
        found = choose(candidates(draw.panel, POOLED))
        assert len(found.breaks) == 1 and found.evidence[0].supported


@pytest.mark.slow
def test_three_receivers_that_change_are_found_and_named():
    draws = [CASES["three_receivers_gaussian"].draw(3, each) for each in range(10)]
    found = [choose(candidates(each.panel, POOLED, 1)) for each in draws]
    named = [unit for each in found for test in each.evidence for unit in test.receivers]
    assert sum(len(each.breaks) for each in found) >= 8
    assert sum(unit < 3 for unit in named) >= 10 and sum(unit >= 3 for unit in named) <= 2


@pytest.mark.slow
@pytest.mark.parametrize("case", ["noisy_third", "crash", "gaps_gaussian", "seasonal_lags"])
def test_p_values_with_no_break_are_not_too_small(case):
    panels = (CASES[case].draw(3, each).panel for each in range(20))
    p_values = np.array([candidates(each, POOLED, 1)[1].evidence[0].p_value for each in panels])
    assert (p_values < 0.05).sum() <= 3 and 0.3 < p_values.mean() < 0.8


def test_a_p_value_near_the_level_gets_more_draws_and_is_then_borderline(monkeypatch):
    panel = planted_panel(5, 40, ())[0]
    unbroken = fitted(panel, POOLED)
    assert not unbroken.candidates[1].evidence[0].borderline
    monkeypatch.setattr(tuning, "LEVEL", break_test(unbroken, tuning.MOST_DRAWS).p_value)
    assert "is borderline" in cautions_by_topic(fitted(panel, POOLED))["borderline"]


@pytest.mark.parametrize(("quiet", "before", "dates"), [(0, 1, []), (0.1, 1, []), (0, 1.3, [50])])
def test_the_start_of_a_peg_dates_a_break_only_if_its_link_changes_too(quiet, before, dates):
    x, noise = np.random.default_rng(0).normal(size=(2, 80, 4))
    y = np.roll(x, 1, axis=1)
    y[:50, 1] *= before
    noise[50:, 1] *= quiet
    fit = fitted(panel_of(y + 0.3 * noise, x), POOLED)
    assert [each.position for each in fit.dating.breaks] == dates
    assert ("peg" in cautions_by_topic(fit)) == bool(dates)
    assert [each.receivers for each in fit.dating.evidence] == [(1,)] * len(dates)


@pytest.mark.parametrize("replication", [25, 86, 179, 374])
def test_a_regime_that_is_fitted_exactly_gets_no_further_break(replication):
    case = CASES["exact_break_gaussian"].draw(1, replication)
    assert [each.position for each in choose(candidates(case.panel, POOLED, 2)).breaks] == [
        case.date
    ]


def test_an_exact_fit_with_an_own_lag_has_no_break():
    x = np.random.default_rng(0).normal(size=(80, 4))
    y = lfilter([1], [1, -0.5], np.roll(x, 1, axis=1), axis=0)
    panel = replace(panel_of(y[1:], x[1:], y[:-1]), own_lags=1)
    assert candidates(panel, POOLED, 1)[1].evidence[0].p_value == 1


@pytest.mark.slow
def test_persistent_noise_before_a_peg_makes_no_break():
    found = 0
    for seed in range(30):
        shocks = np.random.default_rng(seed).normal(size=(2, 80, 4))
        x, noise = lfilter([1], [1, -0.8], shocks, axis=1)
        noise[50:, 1] = 0
        panel = panel_of(np.roll(x, 1, axis=1) + 0.3 * noise, x)
        found += candidates(panel, POOLED, 1)[1].evidence[0].supported
    assert found <= 3


def test_the_test_draws_on_while_one_summary_is_too_rare_to_rank():
    """After 100 draws the second break's p-value seems to be 0.13. With 3,000 it is 0.005."""
    panel, _ = draw(DGP(24, 38, variant="two_breaks"), 1, 9)
    assert max(each.p_value for each in candidates(panel, POOLED, 2)[2].evidence) < 0.01


@pytest.mark.slow
def test_every_seeds_date_lies_in_every_seeds_interval():
    panel = CASES["two_changes_gaussian"].draw(3, 1).panel
    fits = [fitted(panel, settings_for("pooled", seed=seed)) for seed in range(3)]
    assert [len(each.dating.breaks) for each in fits] == [1, 1, 1]
    assert all(a.dating.breaks[0].position in date_interval(b) for a in fits for b in fits)
