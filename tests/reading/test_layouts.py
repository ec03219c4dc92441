"""Every layout gives the panel of the long table from which pandas made it."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from firms import ROLES, assert_holds, firms, panel_of, read, saved

import spillbreak as sb
from spillbreak import InputError

pytestmark = pytest.mark.filterwarnings("ignore:.*If it is the other way round")

CLEAN = firms()
VARIABLES = ["sales", "rd", "staff"]
TIDY = CLEAN.melt(["firm", "year"], var_name="indicator")
BY_YEAR = TIDY.pivot(index=["firm", "indicator"], columns="year", values="value").reset_index()
QUARTERLY = firms([f"{2001 + n // 4}Q{n % 4 + 1}" for n in range(8)])


def text(frame, **options):
    return frame.to_csv(**{"index": False, "lineterminator": "\n"} | options)


def by_firm(name, frame=CLEAN):
    return frame.pivot(index="year", columns="firm", values=name)


def stata_wide():
    wide = CLEAN.pivot(index="firm", columns="year")
    return wide.set_axis([f"{name}_{year}" for name, year in wide], axis=1).reset_index()


def databank():
    table = BY_YEAR.rename(columns=lambda c: f"{c} [YR{c}]" if isinstance(c, int) else c)
    table.insert(1, "Series Name", "All about " + table["indicator"])
    return text(table) + ",,,\n,,,\nData from database: Indicators,,,\nLast Updated: 05/10/2023,,\n"


def sdmx():
    return TIDY.rename(columns={"value": "OBS_VALUE", "indicator": "MEASURE"}).assign(
        STRUCTURE="DATAFLOW", OBS_STATUS=np.resize(["A", "E", "P"], len(TIDY)), UNIT_MULT=6
    )


ONE_FILE = {
    "a column for each year": text(BY_YEAR),
    "under titles": '"Data Source","Bank",\n\n"Last Updated","2020-01-01",\n\n' + text(BY_YEAR),
    "latest year first": text(BY_YEAR.iloc[:, ::-1]),
    "R's X2001": text(BY_YEAR.rename(columns=lambda c: f"X{c}" if isinstance(c, int) else c)),
    "with a column of years": text(BY_YEAR.assign(**{"Estimates Start After": 2007}), sep="\t"),
    "DataBank": databank(),
    "Stata's wide form": text(stata_wide()),
    "a row for each indicator": text(TIDY),
    "SDMX": text(sdmx().sample(frac=1, random_state=0)),
    "values under any name": text(TIDY.rename(columns={"value": "amount", "indicator": "what"})),
    "indicators by year, a column for each firm": text(
        TIDY.pivot(index=["year", "indicator"], columns="firm", values="value").reset_index()
    ),
    "one table under another": "Some words, on the tables.\n\n"
    + "".join(f"{n}\n{text(by_firm(n), index=True, index_label='')}\n\n" for n in VARIABLES),
    "a table for each firm": "".join(
        f'"{firm}"\n{text(rows.drop(columns="firm"))}\n' for firm, rows in CLEAN.groupby("firm")
    ),
    "codes after names": text(CLEAN.rename(columns={n: f"Our {n} [{n}]" for n in VARIABLES})),
    "two rows of headings": text(CLEAN.pivot(index="year", columns="firm"), index=True),
    "two rows, firms first": text(
        CLEAN.pivot(index="year", columns="firm").swaplevel(axis=1), index=True
    ),
    "two rows with years": text(CLEAN.pivot(index="firm", columns="year"), index=True),
    "provisional years": text(BY_YEAR.rename(columns={2007: "2007 (p)", 2008: "2008*"})),
    "with a unit of measure": text(TIDY.assign(Unit=TIDY["indicator"].str[0], key=TIDY.index // 8)),
    "with a key for each series": text(TIDY.assign(VECTOR=[f"v{n // 8}" for n in TIDY.index])),
    "R's row names": text(CLEAN, sep=" ", index=True, index_label=False),
    "JSON": CLEAN.to_json(orient="records"),
    "JSON lines": CLEAN.to_json(orient="records", lines=True),
}


@pytest.mark.parametrize("axes", [{}, {"unit": None, "time": None}], ids=["named", "found"])
@pytest.mark.parametrize("layout", ONE_FILE)
def test_a_layout_gives_the_same_panel(tmp_path, layout, axes):
    found = read(saved(tmp_path, ONE_FILE[layout]), **axes)
    assert_holds(found.panel, CLEAN)
    assert found.cautions == ()


@pytest.mark.parametrize("layout", sorted(ONE_FILE.keys() - {"codes after names"}))
def test_read_needs_no_option(tmp_path, layout):
    frame = sb.read(saved(tmp_path, ONE_FILE[layout]))
    frame = frame.rename(columns=lambda name: name.removeprefix("All about "))
    assert frame.iloc[:, :2].to_numpy().tolist() == CLEAN.iloc[:, :2].to_numpy().tolist()
    np.testing.assert_array_equal(frame[VARIABLES], CLEAN[VARIABLES])


def test_the_notes_say_how_a_file_was_read(tmp_path):
    assert read(saved(tmp_path, text(BY_YEAR))).notes == (
        "Read the table as having a row for each firm and indicator, and a column for each period.",
    )


def test_eurostats_keys_are_unpacked_and_its_flags_noted(tmp_path):
    clean = firms(units=("AT", "BE", "NA"))
    cells = clean.melt(["firm", "year"]).astype({"value": str})
    cells.loc[2, "value"] += " b"
    cells.loc[30, "value"] += " ep"
    cells.index = "A," + cells["variable"] + ",EUR," + cells["firm"]
    wide = cells.pivot(columns="year", values="value")
    content = text(wide, sep="\t", index=True, index_label="freq,na_item,unit,geo\\TIME_PERIOD")
    found = read(saved(tmp_path, content), unit=None, time=None)
    assert_holds(found.panel, clean)
    assert found.axes == ("geo", "period")
    assert "AT in 2003" in found.cautions[0] and "break in the series" in found.cautions[0]
    assert found.notes[2] == "Ignored the flags after 1 value of rd: ep."


def test_dimensions_that_remain_are_named_and_can_be_picked(tmp_path):
    copies = [
        TIDY.assign(
            sex=sex, sex_label=sex * 2, age=age, value=TIDY["value"] + (sex + age != "Tall")
        )
        for sex in "FT"
        for age in ("young", "all")
    ]
    path = saved(tmp_path, pd.concat(copies))
    with pytest.raises(InputError, match=r"sex \(F and T\) and age .*\(--where sex=T age=all\)"):
        read(path)
    with pytest.raises(InputError, match=r"differ in age .*\(--where sex=T age=all\)"):
        read(path, where={"sex": "T"})
    assert_holds(read(path, where=["sex=t", "age=all"]).panel, CLEAN)
    with pytest.raises(InputError, match=r"'X' in column 'sex'.*F and T"):
        read(path, where={"sex": "X"})
    with pytest.raises(InputError, match=r"no column 'sec'\. Did you mean 'sex'"):
        read(path, where={"sec": "T"})


@pytest.mark.parametrize("values", [("EUR", "DEM"), (6, 9)])
def test_a_series_whose_measure_changes_on_the_way_gets_a_caution(tmp_path, values):
    currency = np.where((TIDY["firm"] == "NA") & (TIDY["year"] > 2004), *values)
    cautions = read(saved(tmp_path, TIDY.assign(currency=currency))).cautions
    assert "'currency' changes within the series of 'sales' for NA" in cautions[0]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (text(pd.concat([TIDY, TIDY[2:3]])), {}, "duplicate rows for 007 in 2003.*lines 4 and 98"),
        (text(pd.concat([BY_YEAR, BY_YEAR[1:2]])), {}, "duplicate rows for 007 in 2001 to 2008"),
        (text(BY_YEAR), {"x": "r&d"}, "no variable 'r&d'. Did you mean 'rd'"),
        (text(BY_YEAR), {"unit": "frim"}, "no column 'frim'. Did you mean 'firm'"),
        (text(CLEAN), {"unit": "frim"}, "no column 'frim'. Did you mean 'firm'"),
        (databank(), {"x": "All about sales"}, "given as both y and x"),
        (text(CLEAN[:8].drop(columns="firm")), {}, "about a single unit"),
        (
            text(CLEAN.rename(columns={"firm": "no"}).assign(no=CLEAN.index // 8)),
            {"unit": None},
            "--unit",
        ),
        (text(CLEAN, header=False), {"unit": None, "time": None}, "It has no header"),
        (json.dumps([{"page": 1}, [{"value": 2}]]), {}, "It is JSON"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) and "\n" not in value else "",
)
def test_a_mistake_in_any_layout_names_its_cause(tmp_path, content, options, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, content), **options)


def test_one_unnamed_variable_takes_the_name_of_its_file(tmp_path):
    path = saved(tmp_path, "Notes on it.\n\n" + text(by_firm("rd"), index=True), "R and D.csv")
    frame = sb.read(path, unit="firm")
    pd.testing.assert_frame_equal(
        frame, CLEAN[["firm", "year", "rd"]].rename(columns={"rd": "R and D"})
    )
    with pytest.raises(InputError, match=r"no variable 'sales'.*is called 'R and D'"):
        read(path)


def test_files_are_joined_on_unit_and_period_however_each_writes_them(tmp_path):
    codes = dict(zip(QUARTERLY["firm"].unique(), "abcd", strict=True))
    starts = pd.PeriodIndex(QUARTERLY["year"], freq="Q").start_time
    sales = QUARTERLY[["firm", "year", "sales"]].assign(name=QUARTERLY["firm"].map(codes))
    rd = by_firm("rd", QUARTERLY.assign(year=starts)).rename_axis("DATE")
    staff = QUARTERLY.assign(name=sales["name"]).pivot(index="name", columns="year", values="staff")
    paths = [
        saved(tmp_path, sales, "accounts.csv"),
        saved(tmp_path, text(rd, index=True, sep=";", decimal=","), "rd.csv"),
        saved(tmp_path, text(staff.iloc[::-1], index=True), "staff.csv"),
    ]
    assert_holds(read(paths).panel, QUARTERLY)

    saved(tmp_path, text(by_firm("rd"), index=True), "rd.csv")
    with pytest.raises(InputError, match="'staff' is quarterly and 'rd' is yearly"):
        read(paths)
    saved(tmp_path, text(rd.add_prefix("the "), index=True), "rd.csv")
    with pytest.raises(InputError, match="no unit in common"):
        read(paths)


def test_files_with_the_same_columns_are_stacked_and_may_not_overlap(tmp_path):
    paths = [saved(tmp_path, CLEAN[:12], "one.csv"), saved(tmp_path, CLEAN[12:], "two.csv")]
    assert_holds(read(paths).panel, CLEAN)
    saved(tmp_path, CLEAN[11:], "two.csv")
    with pytest.raises(
        InputError, match=r"duplicate rows for Côte, Inc in 2004.*one\.csv and .*two\.csv"
    ):
        read(paths)


def test_a_file_for_each_series_gives_a_unit_for_each(tmp_path):
    wide = by_firm("rd", firms(units="ABC"))
    paths = [saved(tmp_path, text(wide[[c]], index=True), f"{c}.csv") for c in wide]
    assert sb.read(paths)["value"].tolist() == wide.T.to_numpy().ravel().tolist()


def test_a_zip_is_read_without_its_metadata(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "download.zip", "w") as archive:
        archive.writestr("API_data.csv", text(BY_YEAR))
        archive.writestr("Metadata_Country.csv", text(CLEAN[["firm"]].assign(Region="North")))
        archive.writestr("__MACOSX/._API_data.csv", b"\x00\x05\x16\x07")
    assert_holds(read(path).panel, CLEAN)


@pytest.mark.parametrize("kind", ["unit", "variable"])
def test_a_workbook_may_have_a_sheet_for_each(tmp_path, kind):
    sheets = {name: by_firm(name).reset_index() for name in VARIABLES}
    if kind == "unit":
        sheets = {firm: rows.drop(columns="firm") for firm, rows in CLEAN.groupby("firm")}
    with pd.ExcelWriter(path := tmp_path / "book.xlsx", engine="openpyxl") as writer:
        pd.DataFrame({"About": ["made up", "by us"]}).to_excel(writer, sheet_name="Notes")
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)
    assert_holds(read(path).panel, CLEAN)
    np.testing.assert_array_equal(sb.read(path)[VARIABLES], CLEAN[VARIABLES])


@pytest.mark.parametrize("time", ["year", ["quarter", "year"], None])
@pytest.mark.parametrize(
    "write", ["{}".format, "Q{}".format, ["", "I", "II", "III", "IV"].__getitem__]
)
def test_a_period_may_be_in_two_columns(tmp_path, time, write):
    parts = QUARTERLY["year"].str.split("Q", expand=True)
    frame = QUARTERLY.assign(year=parts[0], quarter=parts[1].astype(int).map(write))
    assert_holds(read(saved(tmp_path, frame), time=time).panel, QUARTERLY)


def test_the_month_in_which_a_year_ends_is_no_part_of_the_period():
    frame = CLEAN.assign(month=np.resize([3, 12, 12], len(CLEAN)))
    assert_holds(panel_of(frame, **ROLES), CLEAN)


def test_a_data_frame_may_have_any_layout():
    two_levels = CLEAN.pivot(index="year", columns="firm")
    for frame in (two_levels, BY_YEAR, TIDY.set_index(["indicator", "year"]), stata_wide()):
        assert_holds(panel_of(frame, None, None, "sales", "rd", "staff"), CLEAN)


def test_a_variable_called_value_is_one_among_the_others(tmp_path):
    frame = CLEAN.rename(columns={"rd": "value"})
    assert list(sb.read(saved(tmp_path, frame))) == list(frame)


def test_a_file_with_none_of_the_variables_gets_a_caution(tmp_path):
    paths = [saved(tmp_path, CLEAN), saved(tmp_path, text(by_firm("rd"), index=True), "ads.csv")]
    assert "Did not use 'ads'" in read(paths).cautions[0]


def test_a_unit_with_a_part_where_others_have_the_total_gets_a_caution(tmp_path):
    found = read(saved(tmp_path, TIDY.assign(sex=np.where(TIDY["firm"] == "NA", "F", "_T"))))
    assert "'sex' is not '_T' for NA" in found.cautions[0]


def test_columns_that_are_not_read_as_periods_are_named(tmp_path):
    found = read(saved(tmp_path, BY_YEAR.assign(**{"2001-2008": 1.5, "9-Jan": 2.5})))
    assert_holds(found.panel, CLEAN)
    assert "Left out the numbers in the columns '2001-2008' and '9-Jan'" in found.cautions[0]


def test_of_several_frequencies_one_is_read(tmp_path):
    both = pd.concat([CLEAN.assign(freq="A"), QUARTERLY.assign(freq="Q")]).astype({"year": str})
    with pytest.raises(InputError, match=r"several frequencies: freq is A and Q.*--where freq=A"):
        read(saved(tmp_path, both))
    tidy = both.drop(columns="freq").melt(["firm", "year"])
    path = saved(
        tmp_path,
        tidy.pivot(index=["firm", "variable"], columns="year", values="value").reset_index(),
    )
    assert_holds(read(path, start=2001).panel, CLEAN)
    assert_holds(read(path, start="2001Q1").panel, QUARTERLY)


def test_a_thirteenth_month_is_the_years_total(tmp_path):
    months = firms([f"{year}-{month:02}" for year in (2001, 2002) for month in range(1, 14)])
    frame = months.assign(year=months["year"].str[:4], period="M" + months["year"].str[5:])
    found = read(saved(tmp_path, frame))
    assert_holds(found.panel, months[frame["period"] != "M13"])
    assert "2001-13" in found.cautions[0]


def test_a_column_for_each_quarter_joins_the_row_for_each_year(tmp_path):
    parts = QUARTERLY.assign(year=QUARTERLY["year"].str[:4], part=QUARTERLY["year"].str[4:])
    table = parts.pivot(index=["firm", "year"], columns="part", values="rd").assign(Annual=1)
    frame = sb.read(saved(tmp_path, table.reset_index(), "rd.csv"))
    assert frame.to_numpy().tolist() == QUARTERLY[["firm", "year", "rd"]].to_numpy().tolist()


def test_names_that_join_a_variable_and_a_unit_are_split_and_descriptions_skipped(tmp_path):
    clean = firms(units="ABCD")
    wide = clean.pivot(index="year", columns="firm")
    wide.columns = [f"{name}_{firm}" for name, firm in wide]
    assert_holds(read(saved(tmp_path, wide.reset_index())).panel, clean)
    header, body = text(by_firm("rd", clean), index=True).split("\n", 1)
    path = saved(tmp_path, f"{header}\nCurrency,E,E,E,E\nNo. Obs,8,8,8,8\n{body}", "rd.csv")
    assert sb.read(path)["rd"].tolist() == clean["rd"].tolist()


def test_a_file_for_each_unit_may_have_a_row_for_each_indicator(tmp_path):
    paths = [saved(tmp_path, rows.iloc[:, 1:], f"{u}.csv") for u, rows in BY_YEAR.groupby("firm")]
    assert_holds(read(paths).panel, CLEAN)
    np.testing.assert_array_equal(sb.read(paths)[VARIABLES], CLEAN[VARIABLES])


def test_a_join_says_what_it_could_not_match(tmp_path):
    def joined(other):
        first = saved(tmp_path, CLEAN.drop(columns="rd"))
        return read([first, saved(tmp_path, other, "more.csv")], unbalanced=True)

    rd = CLEAN[["firm", "year", "rd"]]
    assert "'NA' for sales" in joined(rd.replace({"firm": {"NA": "Namibia"}})).cautions[0]
    with pytest.raises(InputError, match="no period in common"):
        joined(rd.assign(year=rd["year"] - 2000))
    with pytest.raises(InputError, match=r"more\.csv has no column of units"):
        joined(rd[:8].drop(columns="firm"))


def test_weeks_that_end_on_other_days_are_joined(tmp_path):
    fridays = firms(pd.date_range("2001-01-05", periods=8, freq="7D"))
    saturdays = fridays.assign(year=fridays["year"] + pd.Timedelta(days=1))
    paths = [
        saved(tmp_path, fridays.drop(columns="rd")),
        saved(tmp_path, saturdays[["firm", "year", "rd"]], "b.csv"),
    ]
    assert_holds(read(paths).panel, fridays.astype({"year": str}))


def test_a_guess_between_a_table_for_each_variable_and_for_each_unit_is_declared(tmp_path):
    with pytest.warns(sb.SpillbreakWarning, match="Each table was taken for a variable"):
        sb.read(saved(tmp_path, ONE_FILE["one table under another"]))


def test_dummies_for_quarters_and_years_are_variables(tmp_path):
    dummies = {f"Q{n}": CLEAN.index % 4 == n - 1 for n in range(1, 5)}
    dummies |= {f"y{year}": CLEAN["year"] == year for year in (2001, 2002)}
    frame = CLEAN.assign(**{name: each.astype(int) for name, each in dummies.items()})
    assert list(sb.read(saved(tmp_path, frame))) == list(frame)


@pytest.mark.parametrize(("corner", "name"), [("firm", "panel"), ("Growth (%)", "Growth (%)")])
def test_one_variable_by_period_goes_by_its_file_or_its_corner(tmp_path, corner, name):
    path = saved(tmp_path, text(by_firm("rd").T, index=True, index_label=corner))
    found = read(path, unit=None, y=name, x=name, z=None, lags=1)
    np.testing.assert_array_equal(found.panel.y, by_firm("rd")[1:])


def test_a_unit_may_have_the_name_of_a_part_of_a_date(tmp_path):
    wide = by_firm("rd", firms(units=["DAY", "IBM", "ID", "T"])).assign(week=1)
    frame = sb.read(saved(tmp_path, text(wide, index=True)))
    assert list(frame["unit"].unique()) == ["DAY", "IBM", "ID", "T"]
