import numpy as np
import pandas as pd
import pytest
from firms import ROLES, assert_holds, firms, panel_of

from spillbreak import InputError
from spillbreak.reading.variables.frame import options_for, prepare_panel

MONTHS = pd.date_range("1999-08-01", periods=18, freq="MS")
QUARTERS = [(1999 + n // 4, n % 4 + 1) for n in range(2, 14)]
DAYS = pd.date_range("2019-12-20", periods=30)


def rank_periods(labels, time_format=None, uneven=False):
    options = options_for(**ROLES, time_format=time_format, uneven_periods=uneven)
    periods = prepare_panel(firms(labels), options).panel.periods
    return [periods.index(each) for each in labels]


def quarters(layout):
    return [layout.format(y=year, q=quarter) for year, quarter in QUARTERS]


IN_ORDER = {
    "years": range(1995, 2005),
    "every fifth year": range(1960, 2000, 5),
    "counts as text": map(str, range(-2, 12)),
    "waves": (f"wave {n}" for n in range(1, 13)),
    "fiscal years": (f"{year}/{(year + 1) % 100:02}" for year in range(1996, 2014)),
    "spans": (f"{year}-{year + 4}" for year in range(1960, 2000, 5)),
    **{
        layout: quarters(layout)
        for layout in ["{y}Q{q}", "{y}q{q}", "{y}-Q{q}", "Q{q} {y}", "{q}Q{y}", "{y}:{q}", "{y}{q}"]
    },
    "quarters as 2001.1": (year + quarter / 10 for year, quarter in QUARTERS),
    "quarters as 2001.25": (year + (quarter - 1) / 4 for year, quarter in QUARTERS),
    "two-digit years": ("96", "97", "98", "99", "00", "01", "02", "03"),
    "quarters of two-digit years": (f"Q{quarter}-{year % 100:02}" for year, quarter in QUARTERS),
    "two-digit years as numbers": (year % 100 for year in range(1982, 2018)),
    "fiscal years as FY99": (f"FY{year % 100:02}" for year in range(1996, 2004)),
    "a hundred counts": range(100),
    "DataBank's years": (f"{year} [YR{year}]" for year in range(1995, 2005)),
    "years before the common era": (
        "2000 BCE",
        "1500 BCE",
        "1000 BCE",
        "500 BCE",
        *map(str, range(0, 2000, 500)),
    ),
    "German months": (f"{m} 2001" for m in ("Feb", "März", "Apr", "Mai", "Juni", "Juli", "Aug")),
    "French months": (f"{m} 01" for m in ("mai", "juin", "juil.", "août", "sept.", "oct.", "nov.")),
    "Stata's weeks": (f"{2020 + n // 52}w{n % 52 + 1}" for n in range(45, 58)),
    "Stata's weeks as dates": (
        pd.Timestamp(2020 + n // 52, 1, 1) + pd.Timedelta(weeks=n % 52) for n in range(45, 58)
    ),
    "trimestres": quarters("{y}T{q}"),
    "half-years": (f"{1999 + n // 2}H{n % 2 + 1}" for n in range(8)),
    **{
        layout: MONTHS.strftime(layout)
        for layout in [
            *("%Y-%m", "%YM%m", "%Y%m", "%m/%Y", "%b %Y", "%B %Y", "%b-%y", "%Y-%m-%d", "%Y%m%d"),
            *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d%b%Y", "%B %d, %Y", "%m/%d/%Y 12:00:00 AM"),
        ]
    },
    "Stata months": (f"{m.year}m{m.month}" for m in MONTHS),
    "months as text 2001.10": (f"{m.year}.{m.month}" for m in MONTHS),
    "months as numbers 2001.01": (round(m.year + m.month / 100, 2) for m in MONTHS),
    "months as R prints them": (round(m.year + (m.month - 1) / 12, 3) for m in MONTHS),
    "spreadsheet serials": ((m - pd.Timestamp("1899-12-30")).days for m in MONTHS),
    "short years across 1969": pd.date_range("1964", periods=9, freq="YS").strftime("%d/%m/%y"),
    "short years across 1940": pd.date_range("1936", periods=9, freq="YS").strftime("%d/%m/%y"),
    "month ends": pd.date_range("1999-08-31", periods=18, freq="ME"),
    "last working days": pd.date_range("1999-08-31", periods=18, freq="BME"),
    "pandas quarters": pd.period_range("1999Q3", periods=9, freq="Q"),
    "pandas weeks": pd.period_range("1999-12-01", periods=9, freq="W"),
    "ISO weeks": pd.date_range("2020-12-01", periods=9, freq="W").strftime("%G-W%V"),
    "days, day first": DAYS.strftime("%d/%m/%Y"),
    "days, month first": DAYS.strftime("%m/%d/%Y"),
    "dates": DAYS.date,
    "working days": pd.bdate_range("2020-01-01", periods=15),
    "days across a clock change": pd.date_range("2020-03-25", periods=9, tz="Europe/Paris"),
    "hours": pd.date_range("2020-01-01 20:00", periods=9, freq="h"),
}
IN_ORDER = {name: list(labels) for name, labels in IN_ORDER.items()}


@pytest.mark.parametrize("kind", IN_ORDER)
def test_periods_are_ordered_by_time_and_keep_their_labels(kind):
    frame = firms(IN_ORDER[kind])
    assert_holds(panel_of(frame.sample(frac=1, random_state=0), **ROLES), frame)


@pytest.mark.parametrize("kind", IN_ORDER)
def test_a_missing_period_is_noticed(kind):
    labels = IN_ORDER[kind]
    with pytest.raises(InputError, match=r"(?s)periods are missing.*--uneven-periods|ambiguous"):
        rank_periods(labels[:4] + labels[5:])


@pytest.mark.parametrize(
    ("labels", "named"),
    [(IN_ORDER["years"], "1999"), (quarters("Q{q} {y}"), "2000Q3"), (IN_ORDER["%b %Y"], "1999-12")],
)
def test_a_missing_period_is_named_and_can_be_allowed(labels, named):
    gapped = labels[:4] + labels[5:]
    with pytest.raises(InputError, match=f"no unit has {named} "):
        rank_periods(gapped)
    assert rank_periods(gapped, uneven=True) == list(range(len(gapped)))


def test_a_gap_between_long_labels_is_told_in_whole():
    days = pd.date_range("2021-01-04 05:00", periods=12, tz="UTC").delete(4)
    with pytest.raises(InputError, match=r"and 2021-01-09 05:00:00\+00:00\)\."):
        rank_periods(days)


def test_dates_that_can_be_ordered_in_two_ways_need_their_layout():
    labels = ["01/02/2020", "02/01/2020", "03/07/2020", "09/09/2020", "10/10/2020", "11/11/2020"]
    with pytest.raises(InputError, match=r"ambiguous: '01/02/2020'.*--time-format"):
        rank_periods(labels, uneven=True)
    assert rank_periods(labels, time_format="%d/%m/%Y", uneven=True) == [1, 0, 2, 3, 4, 5]
    assert rank_periods(labels, time_format="%m/%d/%Y", uneven=True) == [0, 1, 2, 3, 4, 5]


def test_the_label_that_does_not_fit_is_named():
    with pytest.raises(InputError, match="cannot be put in order: see '2OO3'"):
        rank_periods(["2001", "2002", "2OO3", "2004"])
    with pytest.raises(InputError, match="do not fit the layout '%Y-%m'"):
        rank_periods(["2001", "2002"], time_format="%Y-%m")


def test_two_spellings_of_a_period_are_one_period():
    frame = firms(quarters("{y}q{q}"))
    mixed = frame.assign(
        year=np.where(frame["firm"] == "NA", frame["year"].str.upper(), frame["year"])
    )
    assert_holds(panel_of(mixed, **ROLES), frame)


def test_an_ordered_categorical_orders_labels_that_are_not_times():
    stages = ["seed", "early", "growth", "late", "exit", "after"]
    frame = firms(stages)
    ordered = frame.astype({"year": pd.CategoricalDtype(stages, ordered=True)})
    assert_holds(panel_of(ordered[::-1], **ROLES), frame)
    with pytest.raises(InputError, match="cannot be put in order"):
        panel_of(frame, **ROLES)


def test_two_digit_years_keep_their_order_across_a_hole():
    labels = [96, 97, 98, 99, 1, 2, 3]
    assert rank_periods(labels, uneven=True) == list(range(7))
    assert rank_periods([0, 1, 2, 5, 15, 30, 90, 99], uneven=True) == list(range(8))


def test_a_stored_order_is_refused_if_its_years_go_back_and_doubted_if_alphabetical():
    seasons = [(year, season) for year in (2001, 2002, 2003) for season in ("spring", "fall")]

    def encoded(layout):
        frame = firms([layout.format(*each) for each in seasons])
        frame["year"] = pd.Categorical(frame["year"], ordered=True)
        return prepare_panel(frame, options_for(**ROLES))

    with pytest.raises(
        InputError, match=r"contradict.*fall 2001, fall 2002, fall 2003, spring 2001"
    ):
        encoded("{1} {0}")
    assert "alphabetical" in encoded("{0} {1}").cautions[0]


@pytest.mark.parametrize(
    ("usual", "other"),
    [("ME", "BME"), ("ME", "MS"), ("QE", "QS"), ("YE", "YE-JUN"), ("W-FRI", "W-THU")],
)
def test_units_that_date_a_period_differently_share_it(usual, other):
    frame = firms(pd.date_range("2001-01-01", periods=24, freq=usual))
    mixed = frame.copy()
    mixed.loc[mixed["firm"] == "NA", "year"] = pd.date_range("2001-01-01", periods=24, freq=other)
    found = prepare_panel(mixed, options_for(**ROLES))
    assert_holds(found.panel, frame)
    assert "are the same period" in found.notes[0]
