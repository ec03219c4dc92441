"""Channels, from the option to the tables, the words and the checks."""

import html
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from in_process import run
from planted import channel_panel, channel_table, long_frame

import spillbreak as sb
from spillbreak.checks.planting import Planted
from spillbreak.checks.variations import DataChoices, vary
from spillbreak.replication.channel_fits import two_way_fixed_effects
from spillbreak.report.fit import story

pytestmark = pytest.mark.filterwarnings("ignore::spillbreak.SpillbreakWarning")

PANEL = channel_panel()
FRAME, TABLE = long_frame(PANEL), channel_table(PANEL)
ROLES = {"unit": "unit", "time": "time", "y": "y", "x": "x", "z": "z"}
COLUMNS = ["regime", "covariate", "term", "estimate", "std_error", "low", "high", "p_value"]


@pytest.fixture(scope="module")
def result():
    return sb.fit(FRAME, **ROLES, channels=TABLE, progress=False)


def test_a_planted_channel_is_found_and_sharpens_the_links(result):
    table = result.channels.set_index("term", drop=False)
    assert list(table) == COLUMNS and list(table.index) == ["own", "trade", "border", "shared"]
    assert ((table["estimate"] - [0.5, 0.8, 0, 0]).abs() < 3 * table["std_error"]).all()
    links = result.links
    assert list(links)[-3:] == ["q_value", "mean", "score"]
    assert links.query("source != receiver")["probability"].max() < 0.95
    trade = PANEL.channels.weights[..., 0]
    truth = 0.5 * np.eye(12) + 0.8 * trade / trade.sum(axis=1, keepdims=True)
    without = sb.fit(FRAME, **ROLES, breaks=0, progress=False).links
    ours, plain = (np.linalg.norm(each["mean"] - truth.ravel()) for each in (links, without))
    assert ours < plain / 2


def test_the_saved_files_and_the_words_have_them(result, tmp_path):
    result.save(tmp_path)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "channels.csv"), result.channels)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert "channels.csv" in summary["files"] and summary["converged"] is result.converged
    size = result.channels.set_index("term")["estimate"]["trade"]
    assert f"The effect through trade is {size:.3f}" in result.summary()
    assert ", beyond trade and border." in story.link_sentences(result.estimates)[0]


@pytest.mark.parametrize("agree", [True, False])
def test_converged_is_the_samplers_verdict(result, agree):
    network = replace(result.estimates.network, converged=agree)
    assert sb.Result(replace(result.estimates, network=network)).converged is agree


def test_a_term_that_does_not_apply_has_no_row():
    apart = {"sources": PANEL.units[:6], "receivers": PANEL.units[6:]}
    found = sb.fit(FRAME, **ROLES, **apart, channels=TABLE, breaks=0, progress=False)
    assert "own" not in set(found.channels["term"]) and found.channels.notna().all(axis=None)


def test_published_refuses_channels_ignores_chains_and_has_an_empty_table():
    with pytest.raises(sb.InputError, match=r"cannot follow the option channels.*'pooled'"):
        sb.fit(FRAME, **ROLES, channels=TABLE, method="published")
    one, other = (sb.fit(FRAME, **ROLES, method="published", breaks=0, chains=n) for n in (2, 5))
    assert one.channels.empty and list(one.channels) == COLUMNS
    assert one.links.equals(other.links) and list(one.links)[-1] == "effect"


def test_a_reading_keeps_each_pairs_weight(result):
    other = replace(PANEL, channels=None).take_units(np.arange(12)[::-1])
    data = DataChoices({"measure": ["stock"]}, lambda changes: other)
    changes = {"measure": "stock", "lag": 1, "leave_out": "u03"}
    varied = channel_table(
        vary(result.estimates.panel, result.estimates.settings, changes, data)[0]
    )
    kept = TABLE.query("source != 'u03' and receiver != 'u03'")
    pd.testing.assert_frame_equal(varied[::-1].reset_index(drop=True), kept.reset_index(drop=True))


def test_a_planted_panel_has_the_channels_and_one_with_no_network_has_not(result):
    fit = result.estimates
    for world, truth in ((Planted.network(fit, fit), [0.5, 0.8]), (Planted.no_network(fit), 0)):
        drawn = [two_way_fixed_effects(world.panel(draw))["estimate"][:2] for draw in range(20)]
        np.testing.assert_allclose(np.mean(drawn, axis=0), truth, atol=0.15)


@pytest.mark.slow
def test_held_out_periods_are_predicted_through_the_channels(result):
    assert result.held_out_fit(folds=3).p_value < 0.01


@pytest.mark.slow
def test_the_command_reports_them_and_keeps_a_name_as_text(tmp_path):
    name = "=R&D_<b>"
    FRAME.to_csv(tmp_path / "panel.csv", index=False)
    TABLE.rename(columns={"trade": name}).to_csv(tmp_path / "weights.csv", index=False)
    roles = [part for role, column in ROLES.items() for part in (f"--{role}", column)]
    flags = [
        "--channels",
        tmp_path / "weights.csv",
        "--chains",
        3,
        "--out",
        out := tmp_path / "out",
    ]
    done = run("fit", tmp_path / "panel.csv", *roles, *flags, "--sampler-steps", 20)
    assert done.code == 0, done.err
    settings = json.loads((out / "summary.json").read_text())["settings"]
    assert (settings["chains"], settings["sampler_steps"]) == (3, 20)
    page = (out / "report.html").read_text("utf-8")
    assert f"The effect through {html.escape(name)} is 0." in page and name not in page
    assert "cannot be told from a common shock" in page
    assert r"=R\&D\_\textless{}b" in (out / "tables/channels.tex").read_text("utf-8")
    for path in ("channels.csv", "tables/channels.csv"):
        assert pd.read_csv(out / path)["term"][1] == f"'{name}"
