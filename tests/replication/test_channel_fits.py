from dataclasses import replace

import numpy as np
import pytest
from planted import channel_panel
from scipy import stats

from spillbreak.estimator.methods import settings_for
from spillbreak.replication.channel_fits import (
    FIXED_EFFECTS,
    TOGETHER,
    fit_channels,
    two_way_fixed_effects,
)
from spillbreak.report.study.channel_fits import channel_blocks, channel_finding, channel_fits_table
from spillbreak.report.words import Names

PANEL = channel_panel()


@pytest.fixture(scope="module")
def found():
    return fit_channels(PANEL, settings_for("pooled"))


def test_fixed_effects_are_those_of_the_within_estimator_with_a_sandwich():
    def within(values):
        return values - values.mean(axis=0) - values.mean(axis=1, keepdims=True) + values.mean()

    x, (periods, units) = PANEL.x[..., 0], PANEL.y.shape
    means = [x @ (w / w.sum(axis=0)) for w in PANEL.channels.weights.T]
    design, y = np.dstack([within(v) for v in (x, *means, PANEL.z[..., 0])]), within(PANEL.y)
    bread = np.linalg.inv(np.einsum("tik,til->kl", design, design))
    slopes = bread @ np.einsum("tik,ti->k", design, y)
    scores = np.einsum("tik,ti->ik", design, y - design @ slopes)
    small = units / (units - 1) * (y.size - 1) / (y.size - 4 - units - periods + 1)
    errors = np.sqrt(small * np.diag(bread @ scores.T @ scores @ bread))
    table = two_way_fixed_effects(PANEL)
    assert table["term"].tolist() == ["own", "trade", "border"]
    expected = np.c_[slopes, errors, slopes + stats.t.ppf(0.975, units - 1) * errors][:3]
    np.testing.assert_allclose(table[["estimate", "std_error", "high"]], expected)


def test_both_methods_find_the_planted_channel_and_not_the_other(found):
    table = found.table.set_index(["model", "method", "term"])
    for method in ("pooled", FIXED_EFFECTS):
        for term, truth in {"own": 0.5, "trade": 0.8, "border": 0}.items():
            row = table.loc[TOGETHER, method, term]
            assert abs(row["estimate"] - truth) < 3 * row["std_error"] < 0.4
    power = stats.norm.sf(1.959964 - table["visible"] / table["std_error"])
    np.testing.assert_allclose(power, 0.8, atol=1e-6)
    assert set(found.table["model"]) == {"trade alone", "border alone", TOGETHER}


def test_the_words_follow_the_intervals(found):
    def words(ours, theirs):
        table = found.table.assign(low=-1.0, high=1.0, visible=0.25)
        for method, terms in (("pooled", ours), (FIXED_EFFECTS, theirs)):
            table.loc[(table["method"] == method) & table["term"].isin(terms), "low"] = 0.5
        return channel_finding(replace(found, table=table)).text

    both = words(["trade"], ["trade"])
    assert "finds an effect through trade (0.500 to 1.00)" in both and "effects agree" in both
    assert "no clear effect through border (−1.00 to 1.00)" in both and "under 0.250" in both
    assert "an effect" not in words([], []) and "no clear" not in words(["trade", "border"], [])
    assert "Fixed effects find none" in words(["trade"], [])
    assert "Fixed effects find one through border" in words([], ["border"])


def test_the_verdict_says_if_the_chains_disagree(found):
    assert "disagree" not in channel_finding(replace(found, disputed=())).text
    assert "disagree for it." in channel_finding(replace(found, disputed=("it",))).text


def test_with_no_channel_the_report_says_why():
    none = fit_channels(replace(PANEL, channels=None), settings_for("pooled"), ["No data."])
    assert channel_finding(none).text == "No data."
    assert channel_blocks(none, Names("y", "x", "z")) == ["No data."]
    assert channel_fits_table(none).csv().startswith("model,term,method,estimate")
