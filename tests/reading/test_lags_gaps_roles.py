"""Lags, gaps and roles, against what pandas makes of the same table."""

import numpy as np
import pandas as pd
import pytest
from firms import FIRMS, ROLES, firms, read, saved

from spillbreak.errors import InputError
from spillbreak.reading.variables.frame import options_for, prepare_panel
from spillbreak.reading.variables.variation import check_variation_across_units
from spillbreak.study.panel_table import panel_table

YEARS = range(2001, 2013)
FRAME = firms(YEARS)
FIRST, SECOND, THIRD, LAST = FIRMS

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def prepared(frame=FRAME, **options):
    return prepare_panel(frame, options_for(**ROLES | options))


def wide(frame, name):
    return frame.pivot(index="year", columns="firm", values=name).reindex(YEARS)[list(FIRMS)]


def assert_layers(layers, periods, expected):
    np.testing.assert_allclose(layers, np.dstack([each.loc[list(periods)] for each in expected]))


def without(frame, firm, years):
    return frame[~((frame["firm"] == firm) & frame["year"].isin(years))]


def test_lags_come_after_logs_and_differences():
    found = prepared(lags=[2, 0], own_lags=1, log="sales", difference="all")
    panel, rd = found.panel, wide(FRAME, "rd").diff()
    assert (panel.x_names, panel.z_names) == (("rd", "rd(-2)"), ("staff", "sales(-1)"))
    assert (panel.periods, panel.own_lags, panel.x_lags_of_y) == (tuple(YEARS[3:]), 1, ())
    assert_layers(panel.x, panel.periods, [rd, rd.shift(2)])
    growth = np.log(wide(FRAME, "sales")).diff()
    assert_layers(panel.z, panel.periods, [wide(FRAME, "staff").diff(), growth.shift()])
    assert found.notes[-1] == "Added rd(-2) and sales(-1), which drops 2002 and 2003."


def test_past_outcomes_may_be_the_x_and_are_transformed_once():
    panel = prepared(x=["rd", "SALES"], lags=range(1, 3), log="sales", difference="sales").panel
    growth = np.log(wide(FRAME, "sales")).diff()
    assert panel.x_names == ("rd(-1)", "rd(-2)", "sales(-1)", "sales(-2)")
    assert panel.x_lags_of_y == (0, 0, 1, 2)
    assert_layers(panel.x[..., 2:], panel.periods, [growth.shift(1), growth.shift(2)])


def test_an_own_lag_that_is_also_the_x_is_no_link():
    panel = prepared(x="sales", lags=1, own_lags=2, receivers=FIRMS[1:], sources=FIRMS[:3]).panel
    assert (panel.link_prior.allowed == ~np.eye(4, dtype=bool)).all()
    table = panel_table(panel, "firm", "year")
    assert_layers(
        wide(table.astype({"year": int}), "sales(-1)").to_numpy()[2:, :, None],
        YEARS[2:],
        [wide(FRAME, "sales").shift()],
    )


def test_x_may_be_y_itself_if_no_unit_has_both_roles():
    frame = without(without(FRAME, FIRST, [2012]), LAST, [2011, 2012])
    roles = {"sources": FIRST, "receivers": FIRMS[1:], "unbalanced": True}
    found = prepared(frame, x="sales", lags=[0, 1], own_lags=1, difference="sales", **roles)
    panel, change = found.panel, wide(frame, "sales").diff()
    assert_layers(panel.x[:, :1], panel.periods, [change[[FIRST]], change[[FIRST]].shift()])
    assert_layers(panel.y[:, 1:, None], panel.periods, [change[list(FIRMS[1:])]])
    assert (panel.x_lags_of_y, panel.link_prior) == ((), None)
    assert "3 of 40 cells in sales," in found.notes[-1]
    table = panel_table(panel, "firm", "year").astype({"year": int})
    np.testing.assert_allclose(wide(table, "sales")[2:], change[2:])


def test_gaps_stay_gaps_and_spread_to_their_differences_and_lags():
    frame = without(without(FRAME, FIRST, [2001, 2002]), LAST, [2012]).query("year != 2008").copy()
    frame.loc[(frame["firm"] == SECOND) & (frame["year"] == 2005), "rd"] = np.nan
    found = prepared(frame, unbalanced=True, difference="all", lags=1)
    panel = found.panel
    assert panel.periods == (2003, 2004, 2005, 2006, 2007, 2010, 2011, 2012)
    assert_layers(panel.y[..., None], panel.periods, [wide(frame, "sales").diff()])
    assert_layers(panel.x, panel.periods, [wide(frame, "rd").diff().shift()])
    assert found.filled.empty and not found.cautions
    notes = " ".join(found.notes)
    assert "No unit has a row between 2007 and 2009" in notes and "Dropped 2009" in notes
    assert "2 of 32 cells in sales, 2 of 32 cells in staff and 8 of 32 cells in rd(-1)" in notes


def test_only_holes_are_filled_and_only_on_request():
    frame = without(FRAME, FIRST, [2001, 2005]).query("year != 2006")
    found = prepared(frame, unbalanced=True, fill_gaps=True)
    expected = wide(frame, "sales").reindex(YEARS).interpolate(limit_area="inside")
    assert_layers(found.panel.y[..., None], found.panel.periods, [expected])
    assert found.filled["period"].value_counts().to_dict() == {2006: 12, 2005: 3}


def test_a_unit_with_too_few_values_loses_that_role():
    frame = without(FRAME, LAST, YEARS[2:]).copy()
    frame.loc[(frame["firm"] == FIRST) & (frame["year"] > 2002), "rd"] = np.nan
    found = prepared(frame, unbalanced=True)
    assert found.panel.units == FIRMS[:3] and found.left_out == (LAST,)
    assert found.panel.is_source.tolist() == [False, True, True] and not found.panel.has_gaps
    assert found.cautions[1].endswith(f"3 usable values of rd: {FIRST} and {LAST}.")
    assert_layers(found.given.values["sales"][..., None], YEARS, [wide(frame, "sales").iloc[:, :3]])


def test_a_role_needs_only_its_own_cells(tmp_path):
    frame = FRAME.astype(object)
    frame.loc[frame["firm"] == FIRST, ["sales", "staff"]] = ["secret", -1]
    frame.loc[frame["firm"] != FIRST, "rd"] = None
    frame = pd.concat([frame, frame.tail(1).assign(year="never")])
    found = read(saved(tmp_path, frame), sources=FIRST, receivers=[THIRD, SECOND], log="staff")
    panel = found.panel
    assert panel.units == FIRMS[:3] and not panel.has_gaps
    assert np.argwhere(panel.pairs).tolist() == [[1, 0], [2, 0]]
    np.testing.assert_array_equal(panel.x[:, 0, 0], wide(FRAME, "rd")[FIRST])
    np.testing.assert_array_equal(panel.y[:, 1:], wide(FRAME, "sales")[[SECOND, THIRD]])
    assert found.notes[0].endswith("Left out 1 unit in neither role: NA.")


def test_units_are_named_as_the_frame_has_them():
    frame = firms(YEARS, [1, 2, 10])
    panel = prepared(frame, sources=np.array([10.0, 1.0]), receivers=np.int64(2)).panel
    assert np.argwhere(panel.pairs).tolist() == [[1, 0], [1, 2]]


def test_what_the_effects_absorb_is_found_despite_gaps():
    frame = without(FRAME, FIRST, [2001, 2005])
    with pytest.raises(InputError, match="'staff' is collinear with 'rd'"):
        prepared(frame.assign(staff=(2 * frame["rd"] + 1).mask(frame.index == 20)), unbalanced=True)
    check_variation_across_units(prepared(frame, unbalanced=True).panel)
    with pytest.raises(InputError, match="'staff' moves alike"):
        common = frame.assign(staff=np.sin(frame["year"]) + frame["firm"].map(len))
        check_variation_across_units(prepared(common, unbalanced=True).panel)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lags": -1}, "-1 cannot be used for the option lags"),
        ({"lags": [1, 1.5]}, "whole number"),
        ({"lags": []}, "at least one lag"),
        ({"lags": range(10**12)}, "too long"),
        ({"lags": 6, "difference": "all"}, r"leaves 5 of .* lags \(--lags\) at most 5"),
        ({"own_lags": True}, "whole number"),
        ({"own_lags": 40}, r"own_lags \(--own-lags\) at most 5"),
        ({"own_lags": 6}, "leaves 6 of the panel's 12 periods, where at least 7"),
        ({"x": "sales", "sources": FIRMS[:2], "receivers": FIRMS[1:]}, "both y and x"),
        ({"x": "sales", "lags": [0, 1]}, "both y and x.*lags"),
        ({"z": "sales"}, "both y and z.*own_lags"),
        ({"x": ["sales", "rd"], "lags": 1, "own_lags": 1}, "would enter twice"),
        ({"frame": FRAME.assign(**{"rd(-1)": 1}), "lags": 1, "z": "rd(-1)"}, "Rename the column"),
        ({"frame": firms(YEARS, range(700)), "lags": [0, 1, 2]}, "2,100 series of x"),
        ({"frame": FRAME.iloc[1:]}, "missing for 007 in 2001.*unbalanced"),
        ({"frame": FRAME.query("year != 2005")}, "no unit has 2005.*unbalanced"),
        ({"frame": FRAME.iloc[1:], "sources": FIRST, "receivers": LAST}, "missing for 007 in 2001"),
        ({"frame": FRAME.iloc[::2], "unbalanced": True, "lags": 1}, "too long|Do without"),
        ({"frame": FRAME.assign(rd=FRAME["rd"].head(2)), "unbalanced": True}, "a source needs"),
        ({"sources": ["Muller AG"]}, "no unit 'Muller AG'.*Did you mean 'Müller AG'"),
        ({"receivers": []}, "at least one unit"),
        ({"sources": LAST, "receivers": LAST}, "nothing can spill over"),
    ],
)
def test_a_mistake_names_its_cause(options, message):
    with pytest.raises(InputError, match=message):
        prepared(**options)
