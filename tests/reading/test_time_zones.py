import numpy as np
import pandas as pd
import pytest
from firms import saved
from r_files import rds, times, vector

from spillbreak import InputError
from spillbreak.reading.options import PanelOptions
from spillbreak.reading.periods.break_dates import resolve_break_dates
from spillbreak.reading.read import read_panel
from spillbreak.reading.variables.frame import prepare_panel
from spillbreak.text import label

MARKETS = {
    "FRA": "Europe/Berlin",
    "LON": "Europe/London",
    "NYC": "America/New_York",
    "SYD": "Australia/Sydney",
    "TOK": "Asia/Tokyo",
}
WEEKDAYS = pd.bdate_range("2021-03-01", "2021-04-16")
EVERY_DAY = pd.date_range("2021-03-01", "2021-04-16")
ROLES = {"unit": "ticker", "time": "date", "y": "ret", "x": "volume"}


def bars(days=WEEKDAYS, zones=MARKETS, hour=0):
    """Stamped at this hour of each market's own clock, and stored in UTC."""
    stamps = days + pd.Timedelta(hours=hour)
    frame = pd.concat(
        pd.DataFrame({"ticker": unit, "date": stamps.tz_localize(zone).tz_convert("UTC")})
        for unit, zone in zones.items()
    ).reset_index(drop=True)
    values = np.random.default_rng(0).normal(size=(2, len(frame))).round(3)
    return frame.assign(ret=values[0], volume=values[1])


def read(source, **options):
    options = PanelOptions(**ROLES | options)
    return (prepare_panel if isinstance(source, pd.DataFrame) else read_panel)(source, options)


def assert_dated(found, frame, days):
    assert [label(each)[:10] for each in found.panel.periods] == list(days.strftime("%Y-%m-%d"))
    np.testing.assert_array_equal(found.panel.y.T.ravel(), frame["ret"])
    np.testing.assert_array_equal(found.panel.x[..., 0].T.ravel(), frame["volume"])


def in_r(folder, frame, **zone):
    columns = {name: vector(list(frame[name])) for name in ("ticker", "ret", "volume")}
    return saved(folder, rds(date=times(frame["date"], **zone), **columns), "bars.rds")


def in_parquet(folder, frame):
    return saved(folder, frame.to_parquet(), "bars.parquet")


def by_market(folder, frame):
    units = frame.groupby("ticker")
    return [saved(folder, rows.drop(columns="ticker"), f"{unit}.csv") for unit, rows in units]


def side_by_side(folder, frame):
    tables = {n: frame.pivot(index="date", columns="ticker", values=n) for n in ("ret", "volume")}
    return [saved(folder, table.reset_index(), f"{name}.csv") for name, table in tables.items()]


def beside_dates(folder, frame):
    dated = frame.assign(date=np.tile(WEEKDAYS, frame["ticker"].nunique()))
    return [
        saved(folder, frame.drop(columns="volume"), "stamped.csv"),
        saved(folder, dated.drop(columns="ret"), "dated.csv"),
    ]


STORED = {
    "frame": lambda _, frame: frame,
    "in New York's time": lambda _, f: f.assign(date=f["date"].dt.tz_convert("America/New_York")),
    "with the zone dropped": lambda _, f: f.assign(date=f["date"].dt.tz_localize(None)),
    "text": saved,
    "Parquet": in_parquet,
    "R": lambda folder, frame: in_r(folder, frame, tzone="UTC"),
    "R with no zone": in_r,
    "a file for each market": by_market,
    "a column for each market": side_by_side,
    "joined to plain dates": beside_dates,
}


@pytest.mark.parametrize("way", STORED)
def test_local_midnights_keep_their_days_however_they_are_stored(tmp_path, way):
    unit = {"unit": None} if "each market" in way else {}
    found = read(STORED[way](tmp_path, bars()), **unit)
    assert_dated(found, bars(), WEEKDAYS)
    assert "were taken for local midnights" in " ".join(found.cautions)


@pytest.mark.parametrize(
    "days",
    [
        EVERY_DAY,
        WEEKDAYS[:15],
        *(pd.date_range("2021-01-01", periods=14, freq=f) for f in ("W-MON", "MS", "ME", "YS")),
    ],
    ids=["every day", "one season", "weeks", "months", "month ends", "years"],
)
def test_they_do_at_any_frequency(days):
    assert_dated(read(bars(days)), bars(days), days)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Asia/Tokyo", "Asia/Kolkata"])
@pytest.mark.parametrize("step", ["B", "MS", "YS"])
def test_one_zone_alone_does_not_fall_into_the_period_before(zone, step):
    days = pd.date_range("2001-01-01", periods=12, freq=step)
    frame = bars(days, {"A": zone, "B": zone})
    assert_dated(read(frame), frame, days)


def test_the_caution_names_the_units_and_their_zones_and_its_cure_works(tmp_path):
    frame = bars(zones={unit: MARKETS[unit] for unit in ("FRA", "NYC", "TOK")})
    (caution,) = read(frame).cautions
    assert "FRA and TOK" in caution and "start of 2021-03-01 at UTC+09:00" in caution
    cured = read(saved(tmp_path, frame.assign(date=np.tile(WEEKDAYS, 3))))
    assert_dated(cured, frame, WEEKDAYS)
    assert cured.cautions == ()


def test_the_sample_and_break_dates_go_by_the_local_days(tmp_path):
    days = pd.bdate_range("2021-04-01", "2021-04-09")
    found = read(saved(tmp_path, bars()), start="2021-04", end="2021-04-09")
    assert_dated(found, bars()[np.tile(WEEKDAYS.isin(days), 5)], days)
    assert resolve_break_dates("5 April 2021", found.panel.periods) == ("2021-04-05",)


def test_a_given_layout_does_not_hide_the_midnights(tmp_path):
    layout = "%d/%m/%Y %H:%M UTC"
    path = saved(tmp_path, bars().assign(date=bars()["date"].dt.strftime(layout)))
    assert_dated(read(path, time_format=layout), bars(), WEEKDAYS)


@pytest.mark.parametrize(
    ("zones", "hour"),
    [({"A": "UTC", "B": "UTC"}, 16), ({"A": "UTC", "B": "UTC"}, 21), (MARKETS, 16), (MARKETS, 23)],
)
@pytest.mark.parametrize("days", [WEEKDAYS, pd.date_range("2021", periods=14, freq="BME")])
def test_closes_keep_their_days(zones, hour, days):
    frame = bars(days, {u: z for u, z in zones.items() if u != "NYC" or hour < 19}, hour)
    found = read(frame)
    assert_dated(found, frame, days)
    assert found.cautions == ()


def test_a_short_series_goes_by_a_longer_one_with_its_hours():
    frame = bars(zones=dict.fromkeys("ABC", "UTC"), hour=16)
    frame = frame[(frame["ticker"] != "C") | (frame["date"].dt.strftime("%m%d") == "0330")]
    with pytest.raises(InputError, match=r"C in 2021-03-01 16:00.* to 2021-03-29 16:00"):
        read(frame)


def test_an_hour_that_may_be_either_is_kept_with_a_caution():
    frame = bars(EVERY_DAY, {"A": "UTC", "B": "UTC"}, hour=16)
    found = read(frame)
    assert_dated(found, frame, EVERY_DAY)
    assert "may be local midnights" in found.cautions[0] and "UTC+08:00" in found.cautions[0]
    assert read(frame.assign(date=frame["date"].dt.tz_localize(None))).cautions == ()


def test_closes_from_sunday_to_thursday_on_their_own_clock_keep_their_days():
    days = WEEKDAYS - pd.Timedelta(days=1)
    frame = bars(days, dict.fromkeys("AB", "Asia/Riyadh"), hour=15)
    frame["date"] = frame["date"].dt.tz_convert("Asia/Riyadh")
    found = read(frame, uneven_periods=True)
    assert_dated(found, frame, days)
    assert found.cautions == ()


def test_midnights_at_one_hour_of_another_clock_are_doubted_beside_plain_dates(tmp_path):
    frame = bars(zones=dict.fromkeys("AB", "Asia/Tokyo"))
    frame["date"] = frame["date"].dt.tz_convert("Asia/Shanghai")
    found = read(beside_dates(tmp_path, frame), exclude="holidays")
    assert "may be local midnights" in " ".join(found.cautions)


def test_openings_that_fall_on_sundays_in_utc_are_named():
    frame = bars(zones={unit: MARKETS[unit] for unit in ("LON", "NYC", "SYD")}, hour=10)
    (caution,) = read(frame, exclude="holidays").cautions
    assert "The periods of SYD keep" in caution and "a day early" in caution


def test_hours_are_left_alone_and_joined_as_instants(tmp_path):
    hours = pd.date_range("2021-03-01 20:00", periods=30, freq="h")
    frame = bars(hours, {"A": "UTC", "B": "UTC"})
    assert read(frame).panel.periods == tuple(hours.tz_localize("UTC"))
    in_tokyo = frame.assign(date=frame["date"].dt.tz_convert("Asia/Tokyo")).drop(columns="ret")
    paths = [saved(tmp_path, frame.drop(columns="volume")), saved(tmp_path, in_tokyo, "b.csv")]
    assert_dated(read(paths), frame, hours)


def test_western_midnights_join_plain_dates_and_each_other(tmp_path):
    frame = bars(zones={"CHI": "America/Chicago", "NYC": "America/New_York"})
    assert_dated(read(beside_dates(tmp_path, frame)), frame, WEEKDAYS)
    assert_dated(read(side_by_side(tmp_path, frame), unit=None), frame, WEEKDAYS)


def test_a_row_with_no_period_is_still_refused(tmp_path):
    frame = bars()
    frame.loc[3, "date"] = pd.NaT
    with pytest.raises(InputError, match="'date' is empty in line 5"):
        read(saved(tmp_path, frame))


@pytest.mark.parametrize("stated", [{}, {"tzone": ""}])
@pytest.mark.parametrize("zone", ["Europe/Berlin", "Asia/Tokyo", "America/Chicago"])
@pytest.mark.parametrize("days", [pd.date_range("2001", periods=12, freq="YS"), EVERY_DAY[:12]])
def test_r_times_with_no_zone_are_the_writers_midnights(tmp_path, stated, zone, days):
    frame = bars(days, {"A": zone, "B": zone})
    found = read(in_r(tmp_path, frame, **stated), start=label(days[4]))
    assert_dated(found, frame[np.tile(days >= days[4], 2)], days[4:])
    assert "does not say which time zone" in found.cautions[0]


def test_r_times_with_a_zone_need_no_caution(tmp_path):
    frame = bars(zones={"A": "Asia/Tokyo", "B": "Asia/Tokyo"})
    found = read(in_r(tmp_path, frame, tzone="Asia/Tokyo"))
    assert (found.panel.periods[0], found.cautions) == ("2021-03-01", ())
