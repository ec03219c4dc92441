"""Daily panels whose units are closed on different days."""

import numpy as np
import pandas as pd
import pytest

from spillbreak import InputError
from spillbreak.reading.variables.frame import options_for, prepare_panel

DAYS = pd.date_range("2021-01-02", periods=140, name="date")


def prices(shares, coins, days=DAYS):
    """A column for each unit. Shares have no value at weekends."""
    names = [f"S{n}" for n in range(shares)] + [f"C{n}" for n in range(coins)]
    steps = np.random.default_rng(0).normal(size=(len(days), len(names)))
    frame = pd.DataFrame(100 + steps.cumsum(axis=0), days, names)
    frame.iloc[days.day_of_week > 4, :shares] = np.nan
    return frame


def prepared(frame, **options):
    return prepare_panel(frame, options_for(None, None, "value", "value", None, lags=1, **options))


def cure_of(frame):
    with pytest.raises(InputError, match="largest balanced block") as error:
        prepared(frame)
    return error.value.cure


def assert_is_block(frame, cure, expected):
    given = prepared(frame, **cure).given
    assert list(map(pd.Timestamp, given.periods)) == list(expected.index)
    np.testing.assert_array_equal(given.values["value"], expected.sort_index(axis=1))


def test_a_mondays_difference_and_lag_reach_back_to_friday():
    frame = prices(8, 2)
    assert cure_of(frame) == {"exclude": ["holidays"]}
    found = prepared(frame, exclude="holidays", difference=True)
    changes = frame.dropna().sort_index(axis=1).diff()
    np.testing.assert_allclose(found.panel.y, changes[2:])
    np.testing.assert_allclose(found.panel.x[..., 0], changes[1:-1])
    note = "Left out 40 periods in which some unit has no value: 2021-01-02, 2021-01-03, 2021-01-09"
    assert note in " ".join(found.notes)


def test_a_few_shares_are_left_out_where_the_coins_weekends_hold_more():
    assert cure_of(prices(2, 8)) == {"exclude": ["S0", "S1"]}


@pytest.mark.parametrize(
    "days", [DAYS, DAYS[DAYS.day_of_week < 5], DAYS[DAYS.day_of_week < 5].delete(50)]
)
def test_each_markets_holidays_are_left_out_and_so_are_those_of_all(days):
    frame = prices(6, 0, days)
    frame.iloc[[10, 31, 32], :3] = frame.iloc[[24, 60], 3:] = frame.iloc[80] = np.nan
    assert cure_of(frame) == {"exclude": ["holidays"]}
    assert_is_block(frame, {"exclude": "holidays"}, frame.dropna())


def test_a_late_start_or_a_long_suspension_is_no_holiday():
    frame = prices(8, 1)
    frame.loc[:"2021-01-19", ["S1", "S2", "S3"]] = np.nan
    frame.loc["2021-03-01":"2021-03-16", "S0"] = np.nan
    cure = cure_of(frame)
    assert cure == {"start": "2021-01-20", "exclude": ["S0", "holidays"]}
    assert_is_block(frame, cure, frame.drop(columns="S0").dropna())
    with pytest.raises(InputError, match="missing for S0 in 2021-03-01 to 2021-03-16"):
        prepared(frame, exclude="holidays")


def test_many_thinly_traded_units_go_by_the_word_incomplete():
    frame = prices(10, 0)
    for n in range(9):
        frame[f"thin{n}"] = (frame["S0"] ** (n + 2)).where(np.arange(len(frame)) % 9 == n)
    cure = cure_of(frame)
    assert cure == {"exclude": ["incomplete", "holidays"]}
    assert_is_block(frame, cure, frame.iloc[:, :10].dropna())
    with pytest.raises(InputError, match="No day is left"):
        prepared(frame, exclude="holidays")


@pytest.mark.parametrize("step", ["YE", "QE", "ME", "W-FRI"])
def test_longer_periods_are_never_made_consecutive(step):
    frame = prices(0, 5, pd.date_range("1990-01-01", periods=30, freq=step, name="date"))
    frame.iloc[20] = np.nan
    assert cure_of(frame) == {"end": f"{frame.index[19]:%Y-%m-%d}"}
    with pytest.raises(InputError, match="Only daily data have holidays"):
        prepared(frame, exclude="holidays")
