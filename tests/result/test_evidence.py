"""What a result says of its tests, its factors, its outliers and its warnings."""

import json
from dataclasses import replace

import numpy as np
import pytest
from made_up import made_up_estimates
from planted import long_frame, planted_panel

import spillbreak as sb
from spillbreak.estimator.core.values import Errors

ROLES = {"unit": "unit", "time": "time", "y": "y", "x": "x", "z": "z"}


def saved(result, folder):
    result.save(folder)
    return json.loads((folder / "summary.json").read_bytes())


@pytest.mark.slow
def test_a_planted_break_factor_and_outliers_are_reported(tmp_path):
    panel, _ = planted_panel(12, 60, ((30, "spillover"),))
    rng = np.random.default_rng(1)
    common = np.outer(rng.normal(size=60), rng.uniform(1, 3, 12))
    y = panel.y + common
    y[10] += rng.normal(0, 4, 12)
    cells = [(5, 3), (20, 7), (40, 1), (45, 0), (50, 9)]
    y[tuple(zip(*cells, strict=True))] += 8
    result = sb.fit(long_frame(replace(panel, y=y)), **ROLES)
    summary = saved(result, tmp_path)

    (test,) = summary["break_evidence"]
    assert test["supported"] and test["p_values"]["spillover"] < test["level"]
    assert not summary["further_break"]["supported"]
    p_values = [np.nan, test["p_value"], summary["further_break"]["p_value"]]
    assert list(result.criterion["p_value"]) == pytest.approx(p_values, nan_ok=True)
    share = np.mean(common.var(axis=0) / y.var(axis=0))
    assert summary["factors"] == {"count": 1, "variance_share": pytest.approx(share, abs=0.1)}
    low = summary["down_weighted"]
    assert low["periods"][0]["period"] == 1971
    listed = {(each["period"], each["unit"]) for each in low["cells"]}
    assert len(listed & {(1961 + t, f"u{i:02d}") for t, i in cells}) >= 4
    for shown in (result.summary(), result._repr_html_()):
        for phrase in ("After 1990", "A further break", "finds 1 latent factor", "1971 (0.0"):
            assert phrase in shown


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_gaussian_noise_lists_next_to_nothing(tmp_path, seed):
    panel, _ = planted_panel(24, 38, (), 0.05, seed=seed)
    summary = saved(sb.fit(long_frame(panel), **ROLES, breaks=0), tmp_path)
    assert summary["factors"]["count"] == 0
    assert summary["down_weighted"]["n_periods"] + summary["down_weighted"]["n_cells"] <= 2


def test_a_method_without_tests_or_factors_says_nothing_of_them(tmp_path):
    result = sb.fit(long_frame(planted_panel()[0]), **ROLES, method="published", breaks=1)
    summary = saved(result, tmp_path)
    keys = ["break_evidence", "further_break", "factors", "down_weighted"]
    assert [summary[key] for key in keys] == [[], None, None, None]
    assert "p_value" not in result.criterion
    assert "factor" not in result.summary() and "Tests" not in result.summary()


def test_the_lowest_weights_and_every_warning_are_shown_as_text(tmp_path):
    fit = made_up_estimates(("<b>", *"BCDE"))
    cells = np.ones((30, 5))
    cells[:8, 0] = [0.2, 0.01, 0.1, 0.21, 0.22, 0.23, 0.24, 0.25]
    errors = Errors(1, fit.panel.y / 2, fit.panel.y / 2, np.ones(30), cells)
    fit = replace(fit, network=replace(fit.network, errors=errors))
    result = sb.Result(fit, cautions=["Mind <i>."])
    text, html, summary = result.summary(), result._repr_html_(), saved(result, tmp_path)
    assert "25% of the variance of tfp" in text
    assert "7 cells have under 0.25 of the usual weight: <b> in 1991 (0.01), <b> in 1992" in text
    assert "and 2 more" in text and text.endswith("- Mind <i>.")
    assert "Mind &lt;i&gt;." in html and "<b>" not in html
    assert (summary["down_weighted"]["n_cells"], len(summary["down_weighted"]["cells"])) == (7, 5)
    assert summary["cautions"] == ["Mind <i>."]
