"""A further frame is read as the fitted one was."""

import numpy as np
import pandas as pd
import pytest
from firms import FIRMS, ROLES, firms

from spillbreak.errors import InputError
from spillbreak.reading.options import PanelOptions
from spillbreak.reading.variables.frame import prepare_panel
from spillbreak.reading.variables.scenario import scenario_of

STEPS = {"log": "staff", "difference": ("staff", "rd"), "lags": (0, 1), "own_lags": 1}
CALENDARS = {
    "years": range(2001, 2013),
    "quarters": [str(each) for each in pd.period_range("2001Q3", periods=12, freq="Q")],
    "periods": pd.period_range("2001-11", periods=12, freq="M"),
    "ends of months": pd.date_range("2001-11-30", periods=12, freq="ME"),
    "weeks": pd.date_range("2001-11-30", periods=12, freq="7D"),
    "trading days": pd.bdate_range("2001-11-28", periods=12),
    "days first": [f"01/{month:02}/2001" for month in range(1, 13)],
    "fifth years": range(1950, 2010, 5),
}


def prepared(frame, **options):
    return prepare_panel(frame, PanelOptions(**ROLES | options))


@pytest.mark.parametrize("calendar", CALENDARS)
@pytest.mark.parametrize("first", [0, 5, 9])
def test_any_run_of_periods_has_the_terms_and_times_of_the_whole_table(calendar, first):
    periods = list(CALENDARS[calendar])
    frame = firms(periods)
    whole, fitted = prepared(frame, **STEPS).panel, frame[frame["year"].isin(periods[:9])]
    further = frame[frame["year"].isin(periods[first:])].sample(frac=1, random_state=0)
    panel, cautions = scenario_of(further, prepared(fitted, **STEPS))
    assert panel.periods == whole.periods[first:] and not cautions
    assert list(panel.clock) == list(whole.clock[first:])
    np.testing.assert_allclose(panel.x, whole.x[first:])
    np.testing.assert_allclose(panel.z, whole.z[first:])


def test_one_period_will_do_and_the_fits_dates_do_not_cut_it():
    fitted = prepared(firms(), start=2002, end=2007)
    panel, _ = scenario_of(firms([2030]).drop(columns="sales"), fitted)
    assert panel.periods == (2030,) and list(panel.clock) == [28]


def test_ids_match_as_numbers_and_as_text():
    frame = firms(units=(1, 2, 10))
    fitted = prepared(frame)
    panel, _ = scenario_of(frame.astype({"firm": str, "year": str}), fitted)
    assert panel.units == (1, 2, 10)
    np.testing.assert_array_equal(panel.x, fitted.panel.x)


def test_a_unit_that_the_fit_lacks_is_named_unless_it_was_left_out():
    (caution,) = scenario_of(firms(units=(*FIRMS, "New")), prepared(firms()))[1]
    assert "no unit 'New', whose rows are ignored" in caution
    assert not scenario_of(firms(), prepared(firms(), units=FIRMS[:3]))[1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: f[f["firm"] != "007"], "no rows for the source '007'"),
        (lambda f: f.replace({"firm": {"007": "7"}}), "no unit '7', which may be spelt"),
        (lambda f: f.drop(columns="rd"), "'rd'"),
        (lambda f: f.assign(rd=f["rd"].mask(f.index == 3)), "lacks 'rd' for 007 in 2004"),
        (lambda f: f[f["year"] != 2004], "the rows just before 2005"),
        (lambda f: f[f["year"] == 2008], "Add the rows of 2 periods before 2008"),
        (lambda f: f.assign(sales=np.nan), "must start with 2 periods of observed values"),
        (lambda f: f.assign(year=f["year"].astype(str) + "Q1"), "cannot be placed among"),
        (lambda f: pd.concat([f, f[:1]]), "007 in 2001"),
        (lambda f: f.assign(staff=-f["staff"]), "log"),
        (lambda f: f[:0], "no rows"),
        (lambda f: "panel.csv", "must be a data frame"),
    ],
)
def test_a_frame_that_cannot_be_used_gets_one_message(change, message):
    with pytest.raises(InputError, match=message):
        scenario_of(change(firms()), prepared(firms(), **STEPS))


def test_an_unbalanced_fit_takes_a_gap_and_says_so():
    frame = firms()
    fitted = prepared(frame, unbalanced=True)
    panel, (caution,) = scenario_of(frame.drop(3), fitted)
    assert np.isnan(panel.x).sum() == 1 and "at its usual level" in caution


def test_rows_that_where_leaves_out_for_an_empty_cell_are_counted():
    frame = firms().assign(sector="steel")
    fitted = prepared(frame, where={"sector": "steel"})
    panel, (caution,) = scenario_of(pd.concat([frame, firms([2009])]), fitted)
    assert panel.periods[-1] == 2008 and "4 rows with an empty 'sector'" in caution
    assert scenario_of(firms([2009]), fitted)[0].periods == (2009,)
