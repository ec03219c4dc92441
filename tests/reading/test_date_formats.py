import pandas as pd
import pyreadstat
import pytest
from firms import firms, read

from spillbreak import InputError

SAS, SPSS = pd.Timestamp("1960-01-01"), pd.Timestamp("1582-10-14")
DAY, SECOND = pd.Timedelta(days=1).as_unit("s"), pd.Timedelta(seconds=1).as_unit("s")
KINDS = {
    "days": (pyreadstat.write_xport, SAS, DAY),
    "seconds": (pyreadstat.write_xport, SAS, SECOND),
    "SPSS": (pyreadstat.write_sav, SPSS, SECOND),
}
FIRST = {"YS": "2001", "QS": "2001Q1", "MS": "2001-01", "7D": "2001w1", "D": "2001-01-01"}
FIRST["6h"] = "2001-01-01"
FORMATS = [
    ("days", "YS", "YEAR4. YEAR. NLDATEYR."),
    ("days", "QS", "YYQ6. YYQC6. YYQN. YYQRS8. NLDATEYQ."),
    ("days", "MS", "MONYY7. YYMMN6. YYMMD7. YYMM. MMYYS7. YYMON7. EURDFMY7."),
    ("days", "D", "DATE9. YYMMDD10. DDMMYYP10. JULIAN7. WORDDATE. E8601DA10. WEEKV. MONYY7."),
    ("seconds", "YS", "DTYEAR4."),
    ("seconds", "QS", "DTYYQC6."),
    ("seconds", "MS", "DTMONYY7."),
    ("seconds", "D", "DTDATE9. DTWKDATX. E8601DN10."),
    ("seconds", "6h", "DATETIME22.3 E8601DZ. NLDATM."),
    ("SPSS", "QS", "QYR8"),
    ("SPSS", "MS", "MOYR6"),
    ("SPSS", "7D", "WKYR10"),
    ("SPSS", "D", "DATE11 ADATE10 JDATE7 QYR8"),
    ("SPSS", "6h", "DATETIME20"),
]


def stored(path, kind, shown_as, dates):
    write, origin, step = KINDS[kind]
    counts = [(date.as_unit("s") - origin.as_unit("s")) / step for date in dates]
    write(firms(counts, units="AB"), path, variable_format={"year": shown_as})
    return path


@pytest.mark.parametrize(
    ("kind", "step", "shown_as"), [(k, s, f) for k, s, formats in FORMATS for f in formats.split()]
)
def test_counts_with_a_dates_format_are_periods(tmp_path, kind, step, shown_as):
    dates = pd.date_range("2001-01-01", periods=8, freq=step)
    periods = read(stored(tmp_path / "panel", kind, shown_as, dates)).panel.periods
    assert (str(periods[0]), len(periods)) == (FIRST[step], 8)


def test_a_year_ends_a_sample_of_quarters_or_of_weeks(tmp_path):
    quarters = pd.date_range("2001", periods=24, freq="QS")
    periods = read(stored(tmp_path / "a", "days", "YYQ6.", quarters), end="2002").panel.periods
    assert (periods[-1], len(periods)) == ("2002Q4", 8)
    weeks = [
        day for y in (2001, 2002, 2003) for day in pd.date_range(str(y), periods=53, freq="7D")
    ]
    found = read(stored(tmp_path / "b", "SPSS", "WKYR10", weeks), start="2002", end="2002")
    assert found.panel.periods == tuple(f"2002w{week}" for week in range(1, 54))


@pytest.mark.parametrize(
    ("shown_as", "first"), [("YEAR4.", 2001), ("YYMMN6.", 200101), ("MONTH2.", 1), ("BEST12.", 99)]
)
def test_numbers_that_are_no_counts_of_days_stay(tmp_path, shown_as, first):
    frame = firms(range(first, first + 8), units="AB")
    pyreadstat.write_xport(frame, path := tmp_path / "panel", variable_format={"year": shown_as})
    assert read(path).panel.periods == tuple(range(first, first + 8))


def test_another_column_may_have_missing_and_far_off_dates(tmp_path):
    frame = firms(units="AB").assign(until=[None, 2936547, 1e300, *[15000] * 13])
    pyreadstat.write_xport(frame, path := tmp_path / "panel", variable_format={"until": "YYQ6."})
    assert len(read(path).panel.periods) == 8


@pytest.mark.parametrize(
    ("encoding", "message"),
    [
        ("cp125", "There is no encoding 'cp125'. Try .*cp1250"),
        ("ascii", "cannot be read as ascii.*--encoding.*cp1250"),
        (None, "cannot be read as UTF-8.*--encoding.*cp1250"),
    ],
)
def test_a_wrong_encoding_of_an_spss_file_gets_its_own_cure(tmp_path, encoding, message):
    pyreadstat.write_sav(firms(units=("Gy_r", "Vas")), path := tmp_path / "panel.sav")
    path.write_bytes(path.read_bytes().replace(b"Gy_r", "Győr".encode("cp1250")))
    with pytest.raises(InputError, match=message):
        read(path, encoding=encoding)
    assert read(path, encoding="cp1250").panel.units == ("Győr", "Vas")
