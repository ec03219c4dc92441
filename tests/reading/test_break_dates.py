import datetime as dt

import numpy as np
import pandas as pd
import pytest

from spillbreak.errors import InputError
from spillbreak.reading.periods.break_dates import resolve_break_dates

YEARS = list(range(2001, 2013))
DAYS = list(pd.bdate_range("2005-07-18", periods=10))
MONTH_ENDS = list(pd.date_range("2005-01-31", periods=12, freq="ME"))
QUARTERS = list(pd.period_range("2008Q1", periods=8, freq="Q"))
FISCAL = list(pd.period_range("2006Q1", periods=8, freq="Q-MAR"))
HOURS = list(pd.date_range("2005-07-21 09:00", periods=20, freq="h"))
WRITTEN = [f"{day:02}/07/2005" for day in range(1, 23)]


@pytest.mark.parametrize(
    ("periods", "dates", "found"),
    [
        (YEARS, [2009, "2009", " 2009", 2009.0, np.int64(2009), pd.Period("2009", "Y")], "2009"),
        (YEARS, [dt.date(2009, 12, 31), pd.Timestamp("2009")], "2009"),
        (DAYS, ["2005-07-21", dt.date(2005, 7, 21), np.datetime64("2005-07-21")], "2005-07-21"),
        (
            DAYS,
            [pd.Timestamp("2005-07-21"), "21 July 2005", "21jul2005", "21/7/2005"],
            "2005-07-21",
        ),
        ([day.tz_localize("Asia/Tokyo") for day in DAYS], ["2005-07-21"], "2005-07-21"),
        (MONTH_ENDS, ["2005-07", "Jul 2005", pd.Period("2005-07", "M")], "2005-07-31"),
        (QUARTERS, ["2009Q1", "2009q1", "2009-Q1", "Q1 2009", QUARTERS[4]], "2009Q1"),
        (QUARTERS, ["Q4 2008", "q4-2008", "Q4 08"], "2008Q4"),
        (MONTH_ENDS, ["M7 2005"], "2005-07-31"),
        (QUARTERS, [pd.Timestamp("2009-03-31"), "2009-01-01"], "2009Q1"),
        (FISCAL, ["2006-09-30", pd.Timestamp("2006-07-01"), "2007Q2"], "2007Q2"),
        (list(pd.period_range("1987", periods=5, freq="Y-JUN")), ["1989-06-30"], "1989"),
        (HOURS, ["2005-07-22 02:00", "2005-07-22T02:00"], "2005-07-22 02:00:00"),
        (["2001m6", "2001m7", "2001m8"], ["2001M07", "2001-07", "July 2001"], "2001m7"),
        (WRITTEN, ["02/07/2005", "2/7/2005", dt.date(2005, 7, 2), "2005-07-02"], "02/07/2005"),
        (["early", "middle", "late"], ["Middle"], "middle"),
    ],
)
def test_a_date_is_found_however_it_is_written(periods, dates, found):
    assert [resolve_break_dates(date, periods) for date in dates] == [(found,)] * len(dates)


def test_the_layout_of_the_periods_reads_the_dates_too():
    periods = [f"2005 {day:02} 07" for day in range(1, 13)]
    for date in ("2005 2 7", "2005-07-02"):
        assert resolve_break_dates(date, periods, time_format="%Y %d %m") == ("2005 02 07",)


def test_the_second_half_of_a_year_is_not_february():
    with pytest.raises(InputError, match="not a period"):
        resolve_break_dates("H2 2005", MONTH_ENDS)


def test_dates_come_back_in_time_order():
    assert resolve_break_dates(np.array([10, 9]), range(1, 20)) == ("9", "10")
    assert resolve_break_dates(None, YEARS) == resolve_break_dates([], YEARS) == ()


@pytest.mark.parametrize(
    ("periods", "dates", "message"),
    [
        (YEARS, [2009, "2009"], "2009 is given twice"),
        (YEARS, "2005,2009", "on the command line with spaces between them"),
        (YEARS, 1990, "the periods run from 2001 to 2012"),
        (YEARS, 2009.5, "the nearest are 2009 and 2010"),
        (YEARS, "2009Q2", "not a period"),
        (YEARS, 2001, "differences, lags or missing outcomes drop it"),
        (DAYS, "2005-07-23", "the nearest are 2005-07-22 and 2005-07-25"),
        (MONTH_ENDS, "2005-07-21", "the nearest are 2005-06-30 and 2005-07-31"),
        (MONTH_ENDS, "01/02/2005", "written in that way"),
        (HOURS, "2005-07-21", "it covers 2005-07-21 09:00:00 to 2005-07-21 23:00:00"),
        (QUARTERS, 2009, "it covers 2009Q1 to 2009Q4"),
        (["early", "middle", "late"], "midle", "Did you mean 'middle'"),
        (YEARS, [[2009]], "not a period"),
        (DAYS, pd.NaT, "not a period"),
        (YEARS, True, "not a period"),
    ],
)
def test_a_date_that_is_no_period_is_refused(periods, dates, message):
    with pytest.raises(InputError, match=message):
        resolve_break_dates(dates, periods[1:], periods)
