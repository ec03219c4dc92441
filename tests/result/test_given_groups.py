"""A fit with groups that are given, and its refits."""

from dataclasses import replace
from functools import cache

import in_process
import numpy as np
import pandas as pd
import pytest
from planted import long_frame, planted_panel

import spillbreak as sb
from spillbreak.checks import held_out
from spillbreak.checks.choices import Choices
from spillbreak.checks.readings import run_readings
from spillbreak.estimator.pipeline import estimate

pytestmark = pytest.mark.filterwarnings("ignore::spillbreak.SpillbreakWarning")

METHODS = pytest.mark.parametrize("method", ["published", "pooled"])
EFFECTS = {"west": 2.0, "east": -1.0, "north": 0.5}
PANEL, TRUTH = planted_panel(9, breaks=[(25, "spillover")], effects=list(EFFECTS.values()))
REGIONS = dict(zip(PANEL.units, [*EFFECTS] * 3, strict=True))
ARBITRARY = dict(zip(PANEL.units, "abbbbcccc", strict=True))
"""No search would find these."""


def fit(panel, method, groups, **options):
    frame = long_frame(panel).assign(region=lambda frame: frame["unit"].map(REGIONS))
    options |= {"method": method, "groups": groups, "progress": False}
    return sb.fit(frame, "unit", "time", "y", "x", "z", **options)


@cache
def arbitrary(method):
    return fit(PANEL, method, ARBITRARY, breaks=int(method == "published"))


@METHODS
def test_planted_effects_come_back_under_the_users_labels(method):
    result = fit(PANEL, method, "region")
    assert (result.break_dates, result.break_in) == ([1985], ["spillover"])
    assert dict(result.groups.to_numpy()) == result.options["groups"] == REGIONS
    found = result.private_effects.set_index("group")["estimate"].to_dict()
    assert found == pytest.approx(EFFECTS, abs=0.25)
    assert set(result.criterion["choice"]) == {"breaks"}


@METHODS
def test_with_no_link_the_effects_are_those_of_least_squares_on_interactions(method):
    panel, _ = planted_panel(9, 150, breaks=(), density=0, effects=(1.2, 1, 0.8))
    groups = dict(zip(panel.units, "cba" * 3, strict=True))
    frame = long_frame(panel)
    slopes = pd.get_dummies(frame["unit"].map(groups)).mul(frame["z"], axis=0)
    design = np.hstack([slopes, pd.get_dummies(frame["unit"])]).astype(float)
    expected = np.linalg.lstsq(design, frame["y"])[0][:3]
    found = fit(panel, method, groups, breaks=0).private_effects
    assert list(found["group"]) == list(slopes.columns)
    np.testing.assert_allclose(found["estimate"], expected, atol=0.02)


def test_effects_that_differ_by_group_do_not_pass_for_a_break():
    """First one group's z is the largest and then another's, which shifts their joint effect."""
    panel, truth = planted_panel(9, breaks=(), effects=list(EFFECTS.values()))
    z = panel.z.copy()
    z[:30, ::3] *= 8
    z[30:, 1::3] *= 8
    panel = replace(panel, z=z, y=panel.y + ((z - panel.z) * truth.private[0]).sum(axis=2))
    assert fit(panel, "published", 1).break_dates
    result = fit(panel, "published", REGIONS)
    assert not result.break_dates
    assert result.break_test(99).p_value > 0.05


@pytest.mark.slow
@METHODS
def test_a_reading_that_empties_a_group_keeps_the_others_in_their_places(method):
    alone = {name: () for name, value in Choices() if isinstance(value, tuple)}
    readings = run_readings(arbitrary(method).estimates, Choices(**alone, leave_out=9), 0).run()
    assert len(readings.fitted) == 10
    for each in readings.fitted:
        assert each.fit.given_groups == {unit: ARBITRARY[unit] for unit in each.fit.panel.units}
    effects = readings.table.filter(regex="^private_effect").to_numpy()
    assert np.argwhere(np.isnan(effects)).tolist() == [[1, 0]]
    np.testing.assert_allclose(effects[1, 1:], effects[0, 1:], atol=0.2)


def test_held_out_folds_and_placebos_keep_the_members(monkeypatch):
    refits = []

    def recorded(*arguments):
        refits.append(estimate(*arguments))
        return refits[-1]

    monkeypatch.setattr(held_out, "estimate", recorded)
    monkeypatch.setattr("spillbreak.checks.placebo.estimate", recorded)
    arbitrary("published").held_out_fit(3)
    arbitrary("published").placebo(2)
    assert [each.given_groups for each in refits] == [ARBITRARY] * 5


@pytest.mark.slow
def test_the_command_keeps_labels_as_text_in_every_file(tmp_path):
    names = {"west": "=1+1", "east": "<b>R&D_1", "north": "2010"}
    frame = long_frame(PANEL).assign(region=lambda frame: frame["unit"].map(REGIONS).map(names))
    frame.to_csv(tmp_path / "panel.csv", index=False)
    flags = ["--y=y", "--x=x", "--z=z", "--groups=region", "--method=published", "--breaks=0"]
    done = in_process.run("fit", tmp_path / "panel.csv", *flags, "--out", out := tmp_path / "out")
    assert done.code == 0, done.err
    assert "<b>R&D_1" in done.out
    for name in ("groups", "private_effects", "tables/groups", "tables/private_effects"):
        assert set(pd.read_csv(out / f"{name}.csv")["group"]) == {"'=1+1", "<b>R&D_1", "2010"}
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;R&amp;D_1" in page
    assert "<b>R&D" not in page
    assert r"\textless{}b\textgreater{}R\&D\_1" in (out / "tables/groups.tex").read_text()


def test_a_group_of_one_unit_is_warned_of():
    assert any(
        "only one unit in the group 'a'," in each for each in arbitrary("published").cautions
    )


def test_groups_need_a_z():
    with pytest.raises(sb.InputError, match="need a z"):
        sb.fit(long_frame(PANEL), "unit", "time", "y", "x", groups=REGIONS)
