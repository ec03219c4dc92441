"""No table gives another panel in silence, and each cure works when it is followed."""

import re
import shlex
import warnings

import blemished
import numpy as np
import pandas as pd
import pytest
from firms import panel_of, saved

import spillbreak as sb
from spillbreak import InputError

YEARS = list(range(2001, 2013))
LONG = pd.MultiIndex.from_product(
    [["Alcoa", "Boeing", "Cisco", "Dow"], YEARS], names=["firm", "year"]
)
LONG = pd.DataFrame(np.random.default_rng(0).normal(2, 1, (48, 2)).round(2), LONG, ["gdp", "inv"])
LONG = LONG.reset_index()
WIDE = LONG.pivot(index="year", columns="firm", values="gdp").reset_index()
TIDY = LONG.melt(["firm", "year"], var_name="MEASURE", value_name="OBS_VALUE")
BOTH = {"y": "gdp", "x": "inv"}


def read(paths, **options):
    """The frame, and all that it warned of."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        frame = sb.read(paths, **options)
    return frame, " ".join(str(each.message) for each in caught)


def refusal(paths, **options):
    with pytest.raises(InputError) as error:
        read(paths, **options)
    return error.value


def advised(message):
    """The option that a message gives with its value."""
    flag, value = shlex.split(re.search(r"\((--\w+ .+?)\)", str(message))[1])
    return {flag.removeprefix("--"): value}


def assert_is_long(frame):
    assert frame.to_numpy().tolist() == LONG.iloc[:, : frame.shape[1]].to_numpy().tolist()


def workbook(folder, **sheets):
    with pd.ExcelWriter(path := folder / "book.xlsx", engine="openpyxl") as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)
    return path


@pytest.mark.slow
@pytest.mark.parametrize("layout", blemished.LAYOUTS)
def test_a_blemished_table_gives_the_panel_or_names_the_blemish(tmp_path, layout):
    for at, blemish in enumerate(blemished.BLEMISHES + blemished.TO_BE_WARNED_OF):
        rng = np.random.default_rng([0, list(blemished.LAYOUTS).index(layout), at])
        cells = blemished.panel(rng)
        tables = blemished.laid_out(cells, layout)
        words = blemish(tables, rng)
        (folder := tmp_path / str(at)).mkdir()
        paths = blemished.written(tables, folder, as_one=rng.random() < 0.5)
        y, x = cells["indicator"].unique()
        try:
            frame, said = read(paths, y=y, x=x)
            frame = frame.melt(list(frame)[:2], value_name="number").dropna()
            found = {(unit, str(time), name): v for unit, time, name, v in frame.to_numpy()}
        except InputError as error:
            found, said = None, str(error)
        is_right = found == {tuple(row[:3]): float(row[3]) for row in cells.to_numpy()}
        is_enough = is_right and blemish not in blemished.TO_BE_WARNED_OF
        assert is_enough or any(word in said for word in words), (blemish, said, tables[-1].text())


def numbered(variable, ids):
    frame = LONG[["firm", "year", variable]].rename(columns={"firm": "name"})
    return frame.assign(id=np.repeat(ids, 12))


def test_files_that_number_their_units_differently_are_joined_on_the_names(tmp_path):
    paths = [
        saved(tmp_path, numbered("gdp", [1, 2, 3, 4]), "a.csv"),
        saved(tmp_path, numbered("inv", [2, 1, 3, 4]).rename(columns={"name": "title"}), "b.csv"),
    ]
    error = refusal(paths, **BOTH)
    assert "'1' is 'Alcoa' and then 'Boeing'" in str(error)
    frame, said = read(paths, **BOTH, **advised(error))
    assert_is_long(frame)
    assert not said
    assert "different names" in read(paths, unit="id", **BOTH)[1]


def test_an_id_with_a_name_that_the_other_file_lacks_gets_a_warning(tmp_path):
    other = numbered("inv", [1, 2, 3, 4]).replace("Dow", "Exxon")
    paths = [saved(tmp_path, numbered("gdp", [1, 2, 3, 4])), saved(tmp_path, other, "b.csv")]
    assert "'4' is 'Dow' and then 'Exxon'" in read(paths, **BOTH)[1]


def test_a_rank_called_id_is_asked_about_and_a_new_name_is_not(tmp_path):
    teams = LONG.rename(columns={"firm": "team"})
    path = saved(tmp_path, teams.assign(id=teams.groupby("year")["gdp"].rank(method="first")))
    assert_is_long(read(path, **BOTH, **refusal(path, **BOTH).cure)[0])
    renamed = teams.assign(id=teams.index // 12, team=teams["team"].mask(teams.index > 41, "DD"))
    frame, said = read(saved(tmp_path, renamed), **BOTH)
    assert (list(frame["id"].unique()), said) == (["0", "1", "2", "3"], "")


@pytest.mark.parametrize(
    "units",
    [
        ["Q1", "Q2", "Q3", "Q4", "Q5"],
        ["I", "II", "III", "IV", "RM", "V"],
        ["id", "my", "sg", "th"],
        ["north_east", "north_west", "south_east", "south_west"],
        ["Augsburg", "Genoa", "Marseille", "Ottawa"],
    ],
)
def test_every_column_is_a_unit_whatever_its_name(tmp_path, units):
    values = np.random.default_rng(1).integers(100, 9000, (12, len(units)))
    wide = pd.DataFrame(values, columns=units).assign(year=YEARS, obs=range(12))
    frame, said = read(saved(tmp_path, wide, "jobs.csv"), y="jobs")
    assert (list(frame["unit"].unique()), said) == (units, "")
    assert frame["jobs"].tolist() == values.T.ravel().tolist()
    assert "'obs' for labels" in frame.attrs["notes"][1]


def test_headings_that_were_split_unasked_say_how_to_keep_them_whole(tmp_path):
    units = ["north_east", "north_west", "south_east", "south_west"]
    path = saved(tmp_path, WIDE.set_axis(["year", *units], axis=1))
    frame, said = read(path)
    assert list(frame)[2:] == ["north", "south"]
    assert list(read(path, **advised(said))[0]["unit"].unique()) == units


def test_a_unit_that_rises_by_one_is_named_and_can_be_kept(tmp_path):
    path = saved(tmp_path, WIDE.assign(Eaton=[*range(11), 13]))
    assert "Left out the numbers in the column 'Eaton'" in read(path)[1]
    assert read(path, units=["Dow", "Eaton"])[0]["unit"].nunique() == 2


def test_a_unit_whose_numbers_cannot_be_read_is_refused_until_it_is_left_out(tmp_path):
    path = saved(tmp_path, WIDE.assign(Dow="CHF " + WIDE["Dow"].astype(str)))
    assert re.search(r"'CHF [\d.]+' for Dow", str(refusal(path)))
    assert read(path, exclude="Dow")[0]["unit"].nunique() == 3


def test_series_with_dates_of_their_own_are_not_aligned_by_row(tmp_path):
    blocks = pd.concat([WIDE.iloc[:, :3], WIDE["year"] + 1, WIDE.iloc[:, 3:]], axis=1)
    assert "Columns 1 and 4 both hold periods" in str(refusal(saved(tmp_path, blocks)))
    blocks.iloc[:, 3] -= 1
    assert_is_long(read(saved(tmp_path, blocks))[0])


def test_periods_with_footnote_marks_are_read(tmp_path):
    table = LONG.pivot(index="firm", columns="year", values="gdp").reset_index()
    frame, said = read(saved(tmp_path, table.rename(columns={2001: "2001a", 2002: "2002¹"})))
    assert_is_long(frame)
    assert not said and "'2001a' and '2002¹'" in frame.attrs["notes"][1]


def test_sheets_that_continue_each_other_are_stacked_and_one_that_differs_is_named(tmp_path):
    early, late = LONG[LONG["year"] < 2009], LONG[LONG["year"] >= 2009]
    frame, said = read(
        workbook(tmp_path, early=early, late=late.rename(columns={"inv": "i"})), **BOTH
    )
    assert len(frame) == len(early) and "Did not use 'late'" in said
    frame, said = read(workbook(tmp_path, early=early, late=late), **BOTH)
    assert_is_long(frame)
    assert not said


def test_a_sheet_of_another_variable_needs_no_warning(tmp_path):
    frame, said = read(workbook(tmp_path, gdp=WIDE, inv=WIDE), y="gdp")
    assert not said and "Did not use 'inv'" in frame.attrs["notes"][-1]


def test_a_units_sheet_may_have_its_name_in_every_row(tmp_path):
    sheets = {u: rows.iloc[:, int(u != "Cisco") :] for u, rows in LONG.groupby("firm")}
    assert_is_long(read(workbook(tmp_path, **sheets), **BOTH)[0])


def test_an_indicator_that_takes_over_from_the_chosen_one_is_named(tmp_path):
    is_late = (TIDY["MEASURE"] == "gdp") & (TIDY["year"] > 2009)
    path = saved(tmp_path, TIDY.assign(MEASURE=TIDY["MEASURE"].mask(is_late, "gdp2")))
    said = read(path, y="gdp")[1]
    assert "MEASURE is 'gdp2'" in said and "inv" not in said


def test_each_file_keeps_the_decimal_mark_that_it_shows(tmp_path):
    thousands = WIDE.assign(**{u: [f"1,{n}03" for n in np.arange(12) % 10] for u in list(WIDE)[1:]})
    paths = [
        saved(tmp_path, WIDE.to_csv(sep=";", decimal=",", index=False), "gdp.csv"),
        saved(tmp_path, thousands, "inv.csv"),
    ]
    assert re.search(r"files differ.*inv\.csv", read(paths, decimal=",", **BOTH)[1])
    frame, said = read(paths, decimal=".", **BOTH)
    assert (frame["gdp"].tolist(), frame["inv"][3], said) == (LONG["gdp"].tolist(), 1303, "")
    late = LONG[30:].to_csv(sep=";", decimal=",", index=False)
    assert_is_long(read([saved(tmp_path, LONG[:30]), saved(tmp_path, late, "late.csv")])[0])


def test_a_parquet_files_other_columns_can_be_named_in_the_options(tmp_path):
    LONG.assign(share=0.5).to_parquet(path := tmp_path / "panel.parquet")
    assert_is_long(read(path, y="gdp", missing={"inv": 0}, where={"share": 0.5})[0])


def test_a_code_for_a_missing_value_needs_a_variable_of_the_table(tmp_path):
    tidy = TIDY.assign(Measure_name=TIDY["MEASURE"] * 2)
    path, first = saved(tmp_path, tidy), TIDY["OBS_VALUE"][0]
    assert "Did you mean 'gdp'" in str(refusal(path, missing={"gpd": first}, **BOTH))
    frame = read(path, y="gdp", missing={"gdpgdp": first, "inv": 0})[0]
    assert frame["gdp"].isna().equals(LONG["gdp"] == first)


@pytest.mark.parametrize(
    ("usual", "rare", "is_mixed"),
    [
        ("{}", "{}%", True),
        ("${}", "€{}", True),
        ("-{}", "({})", True),
        ("{}%", "{}% p", False),
        ("{}%", "0", False),
        ("${}", "(${})", False),
    ],
)
def test_cells_that_are_read_by_different_rules_are_named(tmp_path, usual, rare, is_mixed):
    sizes = LONG["gdp"].abs()
    cells = sizes.map(usual.format).mask(LONG.index < 3, sizes.map(rare.format))
    said = read(saved(tmp_path, LONG.assign(gdp=cells)), **BOTH)[1]
    assert bool(re.search("more than one way.*Alcoa in 2001 to 2003", said)) == is_mixed


@pytest.mark.parametrize("table", [LONG, TIDY], ids=["variables", "indicators"])
@pytest.mark.parametrize(
    ("column", "flag", "letters"),
    [
        ("OBS_STATUS", "B", "b"),
        ("OBS_FLAG", "bdep", "bd"),
        ("OBS_FLAG", "b@C", "b"),
        ("Observation status", "Time series break", "b"),
        ("OBS_STATUS", "E", ""),
        ("flag", "public", ""),
        ("STATUS", "B", ""),
        ("notes", "Plan B, after the summer break", ""),
    ],
)
def test_a_flag_that_bears_on_comparability_counts_within_the_sample(
    tmp_path, table, column, flag, letters
):
    path = saved(tmp_path, table.assign(**{column: np.where(table.index == 2, flag, "")}))
    found = re.findall(r"'gdp' has the flag (\w) .*? for Alcoa in 2003", read(path, **BOTH)[1])
    assert "".join(found) == letters
    assert not read(path, start=2004, **BOTH)[1]


def test_a_variables_own_flag_is_not_that_of_the_others(tmp_path):
    path = saved(tmp_path, LONG.assign(inv_flag=np.where(LONG.index == 2, "b", "")))
    assert not read(path, y="gdp")[1] and "'inv' has the flag b" in read(path, y="inv")[1]


def test_a_multiplier_that_differs_between_units_or_files_is_named(tmp_path):
    tidy = TIDY.assign(UNIT_MULT=np.where(TIDY["firm"] == "Dow", 3, 6))
    paths = [saved(tmp_path, rows, f"{unit}.csv") for unit, rows in tidy.groupby("firm")]
    for given in (saved(tmp_path, tidy), paths):
        assert "'UNIT_MULT' is not '6' for Dow" in read(given, **BOTH)[1]
        assert not read(given, exclude="Dow", **BOTH)[1]


def test_keys_with_no_heading_can_be_named_by_their_place(tmp_path):
    table = TIDY.pivot(index=["firm", "MEASURE"], columns="year", values="OBS_VALUE")
    path = saved(tmp_path, table.rename_axis(["", ""]).to_csv())
    assert "'column 1' and 'column 2'" in str(refusal(path))
    assert_is_long(read(path, unit="column 1")[0])


def test_of_several_rows_of_headings_the_advised_one_names_the_units(tmp_path):
    above = "Frequency,A,A,A,A\nDecimals,Two,Two,Two,Two\n"
    path = saved(tmp_path, above + WIDE.rename(columns={"year": "Time Period"}).to_csv(index=False))
    assert advised(refusal(path)) == {"time": "Time Period"}
    assert_is_long(read(path, time="Time Period")[0])


def test_headings_that_span_variables_are_joined_to_them(tmp_path):
    rows = LONG.assign(gap="", real=LONG["gdp"] / 2, more=LONG["inv"] / 2, cpi=LONG["gdp"] * 2)
    above = "Returns,,,,,,,\nMean,All,average,,,,,\n,,Nominal,,,Real,,CPI\n"
    header = "Country,Year,Equity,Bonds,,Equity,Bonds,\n"
    frame = read(saved(tmp_path, above + header + rows.to_csv(index=False, header=False)))[0]
    assert list(frame)[2:] == [
        "Nominal Equity",
        "Nominal Bonds",
        "Real Equity",
        "Real Bonds",
        "CPI",
    ]
    assert_is_long(frame.iloc[:, :4])


def test_markets_in_other_time_zones_are_found_to_be_the_units(tmp_path):
    zones = LONG["firm"].map(
        dict(zip(LONG["firm"].unique(), ["-05", "-06", "+01", "+09"], strict=True))
    )
    days = [f"2021-01-{year - 2000:02} 00:00:00" for year in LONG["year"]] + zones + ":00"
    frame = read(saved(tmp_path, LONG.assign(year=days).rename(columns={"year": "date"})))[0]
    assert (frame["date"].nunique(), frame["gdp"].tolist()) == (12, LONG["gdp"].tolist())


def test_units_that_share_a_currency_stay_apart_and_those_that_share_a_code_are_named(tmp_path):
    def joined(heading):
        first = LONG.assign(**{heading: np.repeat(["EUR", "BRL", "CLP", "DKK"], 12)})
        second = first.drop(columns="gdp").replace("Alcoa", "Eaton")
        paths = [saved(tmp_path, first.drop(columns="inv")), saved(tmp_path, second, "b.csv")]
        frame, said = read(paths, unit="firm", **BOTH)
        return frame["firm"].nunique(), said

    assert joined("currency")[0] == 5
    count, said = joined("ticker")
    assert count == 4 and "Took 'Eaton' for 'Alcoa'" in said


def test_a_ticker_in_one_file_and_a_name_in_the_other_are_no_disagreement(tmp_path):
    tickers = numbered("inv", [1, 2, 3, 4]).rename(columns={"name": "ticker"})
    tickers["ticker"] = tickers["ticker"].str[:2]
    paths = [saved(tmp_path, numbered("gdp", [1, 2, 3, 4])), saved(tmp_path, tickers, "b.csv")]
    assert not read(paths, unit="id", **BOTH)[1]


@pytest.mark.parametrize("write", ["31.12.{}".format, "01.{}".format, lambda y: f"{y - 5}"[2:]])
def test_periods_that_look_like_other_numbers_can_head_the_columns(tmp_path, write):
    table = LONG.pivot(index="firm", columns="year", values="gdp").rename(columns=write)
    assert read(saved(tmp_path, table.to_csv()))[0]["panel"].tolist() == LONG["gdp"].tolist()


@pytest.mark.parametrize(
    "cells",
    [
        [f"{n}'{n * 37 % 10}50" for n in range(1, 13)],
        [""] * 10 + ["12", "13"],
        [3, 1, 2, 4, 5, 7, 6, 12, 11, 9, 10, 8],
        [n * (-1) ** n for n in range(12)],
    ],
)
def test_a_unit_is_no_counter_for_having_some_of_its_digits(tmp_path, cells):
    assert read(saved(tmp_path, WIDE.assign(Eaton=cells)))[0]["unit"].nunique() == 5


def test_a_series_key_is_no_unit_where_a_described_column_tells_its_rows_apart(tmp_path):
    tidy = TIDY.rename(columns={"MEASURE": "source"})
    path = saved(tmp_path, tidy.assign(VECTOR=[f"v{7 * (n // 12)}" for n in tidy.index]))
    assert "several values" in str(refusal(path, y="value"))


def test_an_indicator_that_overlaps_the_chosen_one_by_a_year_is_named(tmp_path):
    gdp, inv = (rows for _, rows in TIDY.groupby("MEASURE"))
    parts = [gdp[gdp["year"] <= 2007], gdp[gdp["year"] >= 2007].assign(MEASURE="new"), inv]
    assert "MEASURE is 'new'." in read(saved(tmp_path, pd.concat(parts)), **BOTH)[1]


def test_a_column_that_splits_anothers_units_is_not_taken_in_silence(tmp_path):
    table = LONG.assign(state=(LONG["firm"] + "ia").mask(LONG.index < 4, "Ohio"))
    path = saved(tmp_path, table)
    assert "may be in 'state' and 'firm'" in read(path, **BOTH)[1]
    assert_is_long(read(path, unit="firm", **BOTH)[0])


@pytest.mark.parametrize("heading", ["", "Y{}F", "Y{} flag"])
def test_each_column_of_values_may_have_its_flags_beside_it(tmp_path, heading):
    table = LONG.pivot(index="firm", columns="year", values="gdp").add_prefix("Y")
    for at, year in enumerate(YEARS):
        flags = ["", "b" * (year == 2006), "", "e"]
        table.insert(2 * at + 1, heading.format(year), flags, allow_duplicates=True)
    frame, said = read(saved(tmp_path, table.to_csv()))
    assert_is_long(frame)
    assert re.fullmatch(r"'panel' has the flag b .* for Boeing in 2006\. [^.]*\.", said)


def test_a_sheet_with_one_period_continues_the_others(tmp_path):
    last = LONG["year"] == 2012
    assert_is_long(read(workbook(tmp_path, early=LONG[~last], late=LONG[last]), **BOTH)[0])


def test_a_column_of_bytes_is_passed_over():
    assert panel_of(LONG.assign(raw=b"\xff1"), None, None, "gdp", "inv").n_units == 4


def test_a_column_of_lists_among_the_units_is_refused():
    with pytest.raises(InputError, match=r"'\[1\]' for tags"):
        sb.fit(WIDE.assign(tags=[[1]] * 12), y="value", x="value", lags=1)


def test_a_footnote_with_a_digit_for_each_unit_is_no_period(tmp_path):
    path = saved(tmp_path, WIDE.iloc[:, :3].to_csv(index=False) + "Notes,see 1,see 2\n")
    assert len(read(path)[0]) == 24
