import subprocess
import sys
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from planted import long_frame, planted_panel

import spillbreak as sb

PANEL, TRUTH = planted_panel(n_units=6, n_periods=40, noise=0.2)
FRAME = long_frame(PANEL)
ROLES = {"unit": "unit", "time": "time", "y": "y", "x": "x", "z": "z"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["pooled", "published"])
def test_fit_finds_the_planted_break_and_links_under_the_users_labels(method, full_runs):
    shuffled = FRAME.sample(frac=1, random_state=0)
    result = sb.fit(shuffled, **ROLES, method=method, breaks=1, break_in="spillover")
    assert result.break_dates == [1980]
    assert 1980 in result.date_interval()
    for regime in (0, 1):
        np.testing.assert_allclose(result.network(regime), TRUTH.links[regime, ..., 0], atol=0.35)
    assert ("probability" in result.links) == (method == "pooled")


@pytest.mark.slow
def test_the_checks_are_methods_of_the_result():
    result = sb.fit(FRAME, **ROLES, method="published", breaks=1, break_in="spillover")
    assert result.break_test(draws=99).p_value <= 0.05
    for check in (result.placebo(3), result.held_out_fit(2), result.readings(0)):
        assert len(check.table) > 1


@pytest.mark.parametrize(
    ("extra", "x", "warning"),
    [
        (1.0, ["x", "w"], "'w' is constant"),
        (FRAME["x"], ["x", "w"], "'w' duplicates"),
        (0, ["x", "X"], "used once"),
    ],
    ids=["constant", "copy", "named twice"],
)
def test_a_constant_or_duplicated_x_gives_a_warning_and_a_sound_result(extra, x, warning):
    with pytest.warns(sb.SpillbreakWarning, match=warning) as caught:
        result = sb.fit(FRAME.assign(w=extra), **ROLES | {"x": x})
    assert caught[0].filename == __file__
    assert result.break_dates == [1980]
    np.testing.assert_allclose(result.network(1, "x"), TRUTH.links[1, ..., 0], atol=0.25)
    assert not result.links.query("covariate == 'w'")["effect"].any()


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"penalti": 2}, "no option 'penalti'. Did you mean 'penalty'"),
        ({"break": 1}, "Did you mean 'breaks'"),
        ({"method": "ols"}, "no method 'ols'"),
        ({"trim": 0.7}, "trim=0.7"),
        ({"breaks": -1}, "breaks=-1"),
        ({"breaks": 6}, "no room for breaks=6: .* allows 5 breaks at most"),
        ({"breaks": 600, "method": "published"}, "no room for breaks=600"),
        ({"factors": -1}, "factors=-1"),
        ({"factors": np.int64(30)}, "no room for factors=30 .* at most 5"),
        ({"factors": 1, "method": "published"}, "needs the method 'pooled'"),
    ],
)
def test_a_bad_option_is_a_value_error_that_says_what_to_do(option, message):
    with pytest.raises(ValueError, match=message) as caught:
        sb.fit(FRAME, **ROLES, **option)
    assert caught.type is sb.InputError


def test_a_z_that_time_effects_absorb_is_refused():
    common = FRAME.assign(z=FRAME.groupby("time")["z"].transform("first"))
    with pytest.raises(sb.InputError, match="'z' moves alike for all units"):
        sb.fit(common, **ROLES, time_effects=True)


def test_the_import_and_the_help_load_no_heavy_library():
    script = """
import sys, spillbreak
from spillbreak.cli import main
for command in ([], ["fit"], ["archive"], ["verify"]):
    try:
        main([*command, "--help"])
    except SystemExit as stop:
        assert stop.code == 0
sys.exit(", ".join({"numpy", "pandas", "numba", "matplotlib", "snakemake"} & set(sys.modules)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert (files("spillbreak") / "py.typed").is_file()


def test_own_lags_take_the_diagonal_of_a_granger_network():
    y = np.random.default_rng(0).normal(size=(120, 4))
    for t in range(1, len(y)):
        y[t] += 0.4 * y[t - 1] + [0, 0.6 * y[t - 1, 0], 0, 0]
    frame = pd.DataFrame(y, columns=list("ABCD")).melt(ignore_index=False).reset_index()
    roles = "variable", "index", "value", "value"
    result = sb.fit(frame, *roles, lags=1, own_lags=1, breaks=0, progress=False)
    links = result.links.query("probability > 0.5")
    assert links[["source", "receiver", "covariate"]].to_numpy().tolist() == [
        ["A", "B", "value(-1)"]
    ]
    assert result.private_effects["estimate"].item() == pytest.approx(0.4, abs=0.1)
