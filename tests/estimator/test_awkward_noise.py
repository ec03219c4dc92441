"""`pooled` with default options on noise that is real, or as awkward. A few draws of each."""

from dataclasses import replace

import numpy as np
import pytest
from planted import planted_panel
from stages import fitted, fitted_at

from spillbreak.checks.break_test import break_test
from spillbreak.checks.date_interval import date_interval
from spillbreak.errors import InputError
from spillbreak.estimator.methods import settings_for
from spillbreak.simulation.cases import CASES
from spillbreak.simulation.replication import run_case
from spillbreak.simulation.series import RealSeries

pytestmark = pytest.mark.slow

POOLED = settings_for("pooled")


def means(case, draws, series=None):
    scores = run_case(CASES[case], POOLED, 3, range(draws), series)
    return scores.rename(columns=lambda name: name.split("/")[-1]).mean()


@pytest.mark.parametrize("case", [name for name, case in CASES.items() if case.suite == "stress"])
def test_made_up_noise_makes_no_break_and_few_links(case, full_runs):
    found = means(case, 3)
    assert found.false_break == 0
    assert found.false_links <= (10 if case == "gaussian" else 4)
    assert found.get("recall", 1) >= (0.55 if case == "gaussian" else 0.95)


def test_real_noise_seldom_makes_a_break_and_makes_few_links(mirror):
    """At a rate of 2%, over one false break in nine draws has a chance of 1.3%."""
    cases = "growth_placebo", "rates_placebo", "tiny_economies"
    found = [means(case, 3, RealSeries.in_folder(mirror)) for case in cases]
    assert round(3 * sum(each.false_break for each in found)) <= 1
    assert max(each.false_links for each in found) <= 4


@pytest.mark.parametrize(
    ("case", "measure"),
    [("growth_break", "dated"), ("rates_break", "dated"), ("malaysia", "dated_and_unchanged")],
)
def test_a_break_in_real_noise_is_dated(case, measure, mirror):
    assert means(case, 3, RealSeries.in_folder(mirror))[measure] > 0.6


def test_hubs_are_told_from_a_factor_that_reaches_the_same_units(full_runs):
    rng, (panel, _) = np.random.default_rng(1), planted_panel(20, 60, (), 0.0, n_z=0, noise=1.0)
    factor = rng.normal(size=(60, 1))
    x = panel.x + 0.7 * factor[..., None] * (np.arange(20) >= 2)[:, None]
    links = np.zeros((20, 20))
    links[:, :2] = rng.random((20, 2)) < 0.8
    y = panel.y + x[..., 0] @ links.T + 1.5 * factor * rng.normal(1, 0.5, 20)
    network = fitted(replace(panel, x=x, y=y), POOLED).network
    assert network.errors.n_factors == 1
    assert np.count_nonzero((network.effect[0, ..., 0] != 0) != links) <= 2


def test_one_changed_link_is_a_break_that_the_test_supports():
    panel, _ = planted_panel(15, 80, ())
    panel.y[35:, 3] += panel.x[35:, 7, 0]
    fit = fitted(panel, POOLED)
    (found,), (evidence,) = fit.dating.breaks, fit.dating.evidence
    assert found.kind == "spillover" and 35 in date_interval(fit)
    assert evidence.supported and evidence.receivers == (3,)
    assert break_test(fit, 1999).p_value == 1 / 2000


def test_the_criterion_is_the_running_sum_of_the_tests():
    breaks = tuple((at, "spillover") for at in (25, 50, 75, 100))
    panel, truth = planted_panel(8, 125, breaks, n_z=0)
    fit = fitted(panel, settings_for("pooled", trim=0.08))
    # Even the true links prefer the last date to the next by a log likelihood of only 1.1.
    assert fit.dating.breaks[:3] == truth.breaks[:3]
    assert fit.dating.breaks[3:] in (truth.breaks[3:], (replace(truth.breaks[3], position=101),))
    steps = [max(e.p_value / e.level for e in each.evidence) for each in fit.candidates[1:]]
    assert [each < 1 for each in steps] == 4 * [True] + [False]
    np.testing.assert_allclose(
        [each.criterion for each in fit.candidates[1:]], np.log(steps).cumsum()
    )


def test_an_imposed_break_that_is_not_supported_may_have_any_date():
    fit = fitted(planted_panel(8, 40, ())[0], POOLED, 1, "both")
    assert fit.dating.kinds == ("both",) and not fit.dating.evidence[0].supported
    assert date_interval(fit).tolist() == list(range(6, 35))


def test_the_origin_of_no_series_matters():
    panel, _ = planted_panel(breaks=((20, "both"),))
    moved = replace(panel, y=panel.y - 30, x=panel.x + 100, z=panel.z + 50)
    fit, other = fitted(panel, POOLED), fitted(moved, POOLED)
    assert other.dating.breaks == fit.dating.breaks
    np.testing.assert_allclose(other.network.effect, fit.network.effect, atol=1e-6)


def test_counts_with_many_zeros_keep_their_slope():
    panel, _ = planted_panel(8, 60, (), 0.0)
    y = np.random.default_rng(0).poisson(np.exp(0.7 * panel.z[..., 0] - 1.2)) * 1.0
    effects = fitted_at(replace(panel, y=y), POOLED, ()).private_effects
    slope = np.polyfit(panel.z.ravel(), y.ravel(), 1)[0]
    assert np.mean(y == 0) > 0.65
    assert effects.estimate.item() == pytest.approx(slope, abs=2 * effects.std_error.item())
    assert effects.std_error.item() < slope / 3


@pytest.mark.parametrize("time_effects", [False, True])
def test_a_z_that_the_units_mostly_share(time_effects):
    panel, truth = planted_panel(12, 40, ())
    shared, shock = np.random.default_rng(5).normal(size=(2, 40, 1)) * [[[10]], [[3]]]
    panel = replace(panel, z=panel.z + shared[..., None], y=panel.y + 1.5 * shared + shock)
    effects = fitted_at(
        panel, settings_for("pooled", time_effects=time_effects), ()
    ).private_effects
    assert effects.estimate.item() == pytest.approx(1.5, abs=0.15)
    assert effects.std_error.item() < 0.05
    # No false hub stands in for part of the factor. Time effects would take up any hub's mean link.
    if not time_effects:
        false = ((effects.network.effect != 0) & (truth.links == 0)).reshape(12, 12)
        assert false[~np.eye(12, dtype=bool)].sum() < 12


@pytest.mark.parametrize("wild", [8.0, -99999.0])
def test_a_wild_value_is_weighted_down_and_costs_no_link(wild):
    panel, truth = planted_panel(12, 60, ())
    panel.y[7, 1] += wild
    network = fitted_at(panel, POOLED, ()).network
    assert truth.links[0, 1].any()
    assert np.abs(network.effect - truth.links).max() < 0.4
    assert np.argwhere(network.errors.cell_weights < 0.15).tolist() == [[7, 1]]


def test_too_many_factors_are_refused():
    with pytest.raises(InputError, match="at most 9"):
        fitted(planted_panel()[0], settings_for("pooled", factors=10))
