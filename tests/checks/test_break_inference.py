"""The break test, the date interval and the cautions, on planted panels."""

from dataclasses import replace

import numpy as np
import pytest
from planted import autoregressive, planted_panel
from stages import fitted

from spillbreak.checks.break_test import break_test
from spillbreak.checks.cautions import cautions
from spillbreak.checks.date_interval import date_interval
from spillbreak.checks.unit_root import looks_integrated
from spillbreak.errors import InputError
from spillbreak.estimator.methods import settings_for
from spillbreak.estimator.pipeline import prepare
from spillbreak.estimator.published.drift import drifts
from spillbreak.result.result import Result

PUBLISHED = settings_for("published")


@pytest.mark.slow
@pytest.mark.parametrize("root", [0.0, 0.6])
def test_p_values_are_uniform_without_a_break(root):
    p_values = []
    for seed in range(100):
        panel, _ = planted_panel(10, 40, (), noise=0.0, seed=seed)
        panel = replace(panel, y=panel.y + autoregressive((40, 10), root, seed + 500))
        p_values.append(break_test(fitted(panel, PUBLISHED, 0), 39).p_value)
    assert np.mean(np.array(p_values) <= 0.05) <= 0.11
    assert 0.42 < np.mean(p_values) < 0.6


@pytest.mark.slow
@pytest.mark.parametrize("calms", ["x", "errors"])
def test_a_change_in_volatility_is_no_break(calms):
    p_values, scale = [], np.where(np.arange(40) < 16, 2.0, 1.0)[:, None]
    for seed in range(30):
        panel, truth = planted_panel(16, 40, (), noise=0.0, seed=seed)
        errors = np.random.default_rng(seed + 500).normal(size=(40, 16))
        x = panel.x * (scale[..., None] if calms == "x" else 1)
        y = panel.y + np.einsum("tjk,ijk->ti", x - panel.x, truth.links[0])
        panel = replace(panel, x=x, y=y + errors * (scale if calms == "errors" else 1))
        p_values.append(break_test(fitted(panel, PUBLISHED, 0), 39).p_value)
    assert np.mean(np.array(p_values) <= 0.05) <= 0.17


def test_drifts_equal_a_plain_sum_over_pairs_of_periods():
    design = prepare(planted_panel(5, 20)[0], PUBLISHED).design
    scores = np.random.default_rng(0).normal(size=(2, 20, 7))
    gaps = scores - scores.mean(axis=1, keepdims=True)
    plain = [
        max((layer[:b].sum(axis=0) ** 2).sum() / (b * (1 - b / 20)) for b in range(3, 18))
        for layer in gaps
    ]
    np.testing.assert_allclose(next(drifts(design, scores @ scores.transpose(0, 2, 1))), plain)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["published", "pooled"])
@pytest.mark.parametrize("kind", ["spillover", "private"])
def test_a_clear_break_is_rejected_and_dated_sharply(method, kind):
    fit = fitted(planted_panel(14, 60, ((25, kind),))[0], settings_for(method), 1, kind)
    assert break_test(fit, 199).p_value <= 0.01
    assert date_interval(fit).tolist() == [25]


def test_each_of_two_breaks_has_its_interval():
    panel, _ = planted_panel(14, 90, ((30, "spillover"), (62, "spillover")))
    fit = fitted(panel, PUBLISHED, 2, "spillover")
    assert [date_interval(fit, which=which).tolist() for which in (0, 1)] == [[30], [62]]


@pytest.mark.slow
def test_the_interval_covers_a_break_that_the_estimate_misses():
    hits, covered = [], []
    for seed in range(30):
        fit = fitted(
            planted_panel(8, 30, ((12, "spillover"),), noise=5, seed=seed)[0], PUBLISHED, 1
        )
        hits.append(fit.dating.breaks[0].position == 12)
        covered.append(12 in date_interval(fit))
        assert set(date_interval(fit, 0.5)) <= set(date_interval(fit))
    assert np.mean(hits) < 0.5
    assert np.mean(covered) >= 0.85


def test_requests_that_cannot_be_met_are_named():
    fit = fitted(planted_panel()[0], PUBLISHED, 0)
    with pytest.raises(InputError, match="breaks=1"):
        date_interval(fit)
    with pytest.raises(InputError, match=r"such as 0\.95"):
        date_interval(fit, 95)
    with pytest.raises(InputError, match="at least 19"):
        Result(fit).break_test(5)


@pytest.mark.parametrize(("n_periods", "n_units"), [(20, 10), (38, 24), (200, 5)])
def test_unit_roots_are_told_from_persistence(n_periods, n_units):
    def flagged(root, drift=0.0):
        trend = drift * np.arange(n_periods)[:, None]
        draws = (autoregressive((n_periods, n_units), root, seed) for seed in range(40))
        return np.mean([looks_integrated(each + trend) for each in draws])

    assert flagged(1.0) >= 0.85
    assert flagged(1.0, drift=1.0) == 1
    assert flagged(0.6) <= 0.05


def test_a_sound_fit_draws_no_caution(full_runs):
    assert cautions(fitted(planted_panel()[0], settings_for("pooled"))) == []


@pytest.mark.parametrize(
    ("change", "phrase"),
    [
        (lambda p: {"x": p.x.cumsum(axis=0)}, "'x' looks as if it has a unit root"),
        (lambda p: {"x": p.x * (np.arange(10) != 3)[:, None]}, "'x' is constant for u03"),
        (lambda p: {"x": p.x[:, [0, 0, *range(2, 10)]]}, "earlier source for u01"),
        (lambda p: {"y": p.y + autoregressive((60, 1), 0, 1)}, "time_effects"),
        (lambda p: {"x": p.x + 10}, "use the option `demean_first`"),
        (lambda p: {"z": p.z + 10, "y": p.y + 5 * (np.arange(60) > 20)[:, None]}, "'z' stays far"),
    ],
)
def test_cautions_name_their_cause(change, phrase):
    panel, _ = planted_panel()
    found = cautions(fitted(replace(panel, **change(panel)), PUBLISHED, 1))
    assert any(phrase in each for each in found)


def test_a_date_at_the_edge_and_a_failure_to_converge_are_flagged():
    fit = fitted(planted_panel(breaks=((7, "both"),))[0], PUBLISHED, 1)
    assert "after 1969 sits at the edge" in " ".join(cautions(fit))
    stuck = replace(fit, network=replace(fit.network, converged=False))
    assert "did not converge" in " ".join(cautions(stuck))


def test_a_regime_with_nearly_as_many_links_as_periods_is_flagged():
    fit = fitted(planted_panel(20, 12, ())[0], settings_for("published", penalty=0.1), 0)
    assert "links a unit on only 12 periods" in " ".join(cautions(fit))
