import struct
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import rdata
from firms import assert_holds, firms, read

import spillbreak as sb
from spillbreak import InputError

CLEAN = firms()
NOTES = pd.DataFrame({"About": ["sales by firm", "year"]})


def workbook(path, **sheets):
    with pd.ExcelWriter(path, engine="openpyxl") as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)


def with_title_and_source(path):
    CLEAN.to_excel(path, index=False, startrow=3, startcol=2)
    book = openpyxl.load_workbook(path)
    book.active["A1"], book.active["C40"] = "Sales by firm", "Source: annual reports"
    book.active.merge_cells("A1:F1")
    book.save(path)


def zipped(path):
    with zipfile.ZipFile(path, "w") as archive:
        CLEAN.to_stata(inner := path.with_suffix(".dta"), version=118)
        archive.write(inner, "data/panel.dta")


def ods(path, hidden=()):
    """With each firm's name in one merged cell, as LibreOffice writes it."""

    def cell(value, span=""):
        kind = f'"float" office:value="{value}"' if not isinstance(value, str) else '"string"'
        shown = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind}{span}>{shown}</table:table-cell>"

    rows = [f"<table:table-row>{''.join(map(cell, CLEAN))}</table:table-row>"]
    for at, firm, *values in CLEAN.itertuples():
        first = cell(firm, ' table:number-rows-spanned="8"')
        first = "<table:covered-table-cell/>" if at % 8 else first
        seen = ' table:visibility="filter"' * (at in hidden)
        rows.append(f"<table:table-row{seen}>{first}{''.join(map(cell, values))}</table:table-row>")
    spaces = ("office", "table", "text")
    names = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in spaces)
    empty = '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f"<office:document-content {names}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{empty}{"".join(rows)}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


WAYS = {
    "merged_ids.ods": ods,
    "stata.zip": zipped,
    "plain.feather": CLEAN.to_feather,
    "plain.sav": lambda path: pyreadstat.write_sav(CLEAN, path),
    "labelled.sav": lambda path: pyreadstat.write_sav(
        CLEAN.assign(firm=CLEAN.index // 8),
        path,
        variable_value_labels={"firm": dict(enumerate(CLEAN["firm"].unique()))},
    ),
    "plain.xpt": lambda path: pyreadstat.write_xport(CLEAN, path),
    "plain.rds": lambda path: rdata.write_rds(path, CLEAN.astype({"firm": object})),
    "text.rds": lambda path: rdata.write_rds(
        path, CLEAN.astype({"firm": object}), file_format="ascii"
    ),
    "factor.rda": lambda path: rdata.write_rda(path, {"d": CLEAN.astype({"firm": "category"})}),
    "plain.xlsx": lambda path: CLEAN.to_excel(path, index=False),
    "title.xlsx": with_title_and_source,
    "merged_ids.xlsx": lambda path: CLEAN.set_index(["firm", "year"]).to_excel(path),
    "numbers_as_text.xlsx": lambda path: CLEAN.astype(str).to_excel(path, index=False),
    "second_sheet.xlsx": lambda path: workbook(path, Notes=NOTES, Data=CLEAN),
    "stata_118.dta": lambda path: CLEAN.to_stata(path, version=118),
    "stata_114.dta": lambda path: CLEAN.to_stata(path, version=114),
    "encoded_ids.dta": lambda path: CLEAN.astype({"firm": "category"}).to_stata(path, version=118),
    "labelled_values.dta": lambda path: CLEAN.to_stata(
        path, version=118, value_labels={"staff": {int(CLEAN["staff"][0]): "top-coded"}}
    ),
    "yearly_format.dta": lambda path: CLEAN.assign(
        year=pd.to_datetime(CLEAN["year"].astype(str), format="%Y")
    ).to_stata(path, version=118, convert_dates={"year": "ty"}),
    "plain.parquet": CLEAN.to_parquet,
    "indexed.parquet": CLEAN.set_index(["firm", "year"]).to_parquet,
    "shuffled.parquet": CLEAN.sample(frac=1, random_state=0).to_parquet,
    "categories.parquet": CLEAN.astype({"firm": "category", "staff": "Int32"}).to_parquet,
}


@pytest.mark.parametrize("name", WAYS)
def test_gives_the_same_panel_as_a_clean_file(tmp_path, name):
    WAYS[name](tmp_path / name)
    assert_holds(read(tmp_path / name).panel, CLEAN)


def in_r(frame, path):
    rdata.write_rds(path, frame, encoding="cp1252")


WITH_A_CODE_PAGE = {
    "R": lambda frame, path: in_r(frame.astype({"firm": object}), path),
    "R factor": lambda frame, path: in_r(frame.astype({"firm": "category"}), path),
    "Stata": lambda frame, path: frame.to_stata(path, version=114),
    "Stata labels": lambda frame, path: frame.astype({"firm": "category"}).to_stata(
        path, version=117
    ),
}


@pytest.mark.parametrize("kind", WITH_A_CODE_PAGE)
def test_a_given_encoding_is_followed_and_a_guess_declared(tmp_path, kind):
    western = firms(units=("Gyõr", "Pécs"))
    WITH_A_CODE_PAGE[kind](western, path := tmp_path / "panel")
    guessed, given = read(path), read(path, encoding="cp1250")
    assert_holds(guessed.panel, western)
    assert "read as latin_1" in guessed.cautions[0]
    assert_holds(given.panel, firms(units=("Győr", "Pécs")))
    assert given.cautions == ()
    with pytest.raises(InputError, match=r"text is not valid utf-8.*--encoding"):
        read(path, encoding="utf-8")


@pytest.mark.parametrize("kind", WITH_A_CODE_PAGE)
@pytest.mark.parametrize("name", ["Þýðing", "Cost £m", "Ääänekoski"])
def test_latin_1_is_kept_however_odd_it_looks(tmp_path, kind, name):
    WITH_A_CODE_PAGE[kind](frame := firms(units=(name, "Vas")), path := tmp_path / "panel")
    assert set(read(path).panel.units) == set(frame["firm"])


@pytest.mark.parametrize("other", ["rd.rds", "rd.sav"])
def test_an_encoding_for_one_file_leaves_another_in_utf8(tmp_path, other):
    frame = firms(units=("Győr", "Łódź")).astype({"firm": object})
    paths = [tmp_path / "sales.csv", tmp_path / other]
    frame.drop(columns="rd").to_csv(paths[0], index=False, encoding="cp1250")
    rd = frame[["firm", "year", "rd"]]
    rdata.write_rds(paths[1], rd) if other == "rd.rds" else pyreadstat.write_sav(rd, paths[1])
    found = sb.read(paths, "firm", "year", encoding="cp1250")
    assert set(found["firm"]) == {"Győr", "Łódź"} and found["rd"].notna().all()


def test_a_given_encoding_wins_over_the_one_that_spss_states(tmp_path):
    pyreadstat.write_sav(firms(units=("Gy_r", "Vas")), path := tmp_path / "panel.sav")
    path.write_bytes(path.read_bytes().replace(b"Gy_r", "Győr".encode("cp1250")))
    assert read(path, encoding="windows-1250").panel.units == ("Győr", "Vas")


def test_an_r_file_may_mix_utf8_with_a_code_page(tmp_path):
    frame = firms(units=("C_te", "Łódź")).astype({"firm": object})
    rdata.write_rds(path := tmp_path / "panel.rds", frame, compression=None)
    path.write_bytes(path.read_bytes().replace(b"C_te", "Côte".encode("latin-1")))
    assert set(read(path).panel.units) == {"Côte", "Łódź"}


def test_stata_labels_are_found_under_an_accented_name_beside_broken_text(tmp_path):
    frame = CLEAN.astype({"firm": "category"}).rename(columns={"firm": "société"})
    frame.to_stata(path := tmp_path / "panel.dta", version=118, variable_labels={"rd": "d_pense"})
    path.write_bytes(path.read_bytes().replace(b"d_pense", "dépense".encode("latin-1")))
    assert_holds(read(path, unit="société").panel, CLEAN)


def test_two_sheets_with_the_columns_need_a_choice(tmp_path):
    path = tmp_path / "book.xlsx"
    workbook(path, Old=CLEAN.assign(sales=CLEAN["sales"] + 1), New=CLEAN)
    with pytest.raises(InputError, match=r"'Old' and 'New'.*--sheet"):
        read(path)
    with pytest.raises(InputError, match=r"no sheet 'Neu'\. Did you mean 'New'"):
        read(path, sheet="Neu")
    assert_holds(read(path, sheet="new").panel, CLEAN)


def test_numeric_ids_and_dates_in_a_workbook_come_back_as_they_are_shown(tmp_path):
    months = pd.date_range("2001-06-30", periods=8, freq="ME")
    firms(months, units=(2, 10)).to_excel(tmp_path / "book.xlsx", index=False)
    panel = read(tmp_path / "book.xlsx").panel
    assert panel.units == ("2", "10")
    assert panel.periods[:2] == ("2001-06-30", "2001-07-31")


@pytest.mark.parametrize(
    ("kind", "step", "first"),
    [
        ("tq", "QS", ("2001q4", "2002q1")),
        ("tm", "MS", ("2001m10", "2001m11")),
        ("tw", "7D", ("2001w40", "2001w41")),
        ("td", "D", ("2001-10-01", "2001-10-02")),
    ],
)
def test_stata_periods_come_back_as_stata_names_them(tmp_path, kind, step, first):
    frame = firms(pd.date_range("2001-10-01", periods=8, freq=step))
    frame.to_stata(tmp_path / "panel.dta", version=118, convert_dates={"year": kind})
    panel = read(tmp_path / "panel.dta").panel
    assert panel.periods[:2] == first
    np.testing.assert_array_equal(panel.y.T.ravel(), frame["sales"])


def test_a_bad_cell_in_a_workbook_is_found_by_its_row(tmp_path):
    frame = CLEAN.astype({"rd": object})
    frame.loc[3, "rd"] = "tbc"
    frame.to_excel(tmp_path / "book.xlsx", index=False, startrow=2)
    with pytest.raises(InputError, match=r"'tbc' for 007 in 2004 \(row 7\)"):
        read(tmp_path / "book.xlsx")


def test_hidden_rows_are_read_with_a_caution(tmp_path):
    CLEAN.to_excel(path := tmp_path / "book.xlsx", index=False, startrow=2)
    book = openpyxl.load_workbook(path)
    book.active.row_dimensions[5].hidden = book.active.row_dimensions[9].hidden = True
    book.save(path)
    ods(tmp_path / "book.ods", hidden=(1, 5))
    for found in map(read, tmp_path.iterdir()):
        assert_holds(found.panel, CLEAN)
        assert "2 rows hidden by a filter or by hand: 5 and 9" in found.cautions[0]


def test_a_far_off_cell_is_named(tmp_path):
    CLEAN.to_excel(path := tmp_path / "book.xlsx", index=False)
    book = openpyxl.load_workbook(path)
    book.active["XFD1048576"] = "note"
    book.save(path)
    with pytest.raises(InputError, match="far-off cell XFD1048576"):
        read(path)


def test_an_r_list_has_a_table_for_each_unit(tmp_path):
    units = {
        u: rows.drop(columns="firm").reset_index(drop=True) for u, rows in CLEAN.groupby("firm")
    }
    rdata.write_rda(path := tmp_path / "lists.rda", {"levels": units, "changes": units})
    with pytest.raises(InputError, match=r"'levels' and 'changes'.*--sheet"):
        read(path)
    assert_holds(read(path, sheet="levels").panel, CLEAN)
    assert len(sb.read(path, sheet="levels")) == len(CLEAN)


def test_the_oldest_stata_format_keeps_its_labels(tmp_path):
    def padded(length, *texts):
        return b"".join(each.ljust(length, b"\0") for each in texts)

    rows = [(firm, year, firm + year / 4) for firm in (1, 2) for year in range(1980, 1990)]
    head = bytes([103, 2, 1, 0]) + struct.pack("<HI", 3, len(rows)) + bytes(32) + b"iif"
    head += padded(9, b"firm", b"year", b"y") + bytes(8) + padded(7, *[b"%9.0g"] * 3)
    head += padded(9, b"names", b"", b"") + bytes(96)
    labels = b"\2\0" + padded(10, b"names") + struct.pack("<hh", 1, 2) + padded(8, b"A", b"B")
    (tmp_path / "old.dta").write_bytes(
        head + b"".join(struct.pack("<hhf", *r) for r in rows) + labels
    )
    found = sb.read(tmp_path / "old.dta", "firm", "year")
    assert found.set_index(["firm", "year"]).loc[("B", 1981), "y"] == 2 + 1981 / 4
