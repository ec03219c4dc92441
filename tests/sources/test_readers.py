import bz2
import io

import numpy as np
import pandas as pd
import pytest
import rdata
from publishers import (
    csv,
    fdi_frame,
    gravity_frame,
    gravity_zip,
    pwt_frame,
    rd_frame,
    stata,
    zipped,
)

from spillbreak.sources.r_data import read_r_frame
from spillbreak.sources.read import read_source
from spillbreak.sources.sample import CountrySample, UnusableFileError


@pytest.fixture
def read(tmp_path, sample):
    def read(reader, content, sample=sample):
        (tmp_path / "file").write_bytes(content)
        return read_source(reader, tmp_path / "file", sample)

    return read


def excel(**sheets):
    stream = io.BytesIO()
    with pd.ExcelWriter(stream) as book:
        for name, frame in sheets.items():
            frame.to_excel(book, sheet_name=name, index=False)
    return stream.getvalue()


def r_file(tmp_path, frame, **options):
    rdata.write_rda(tmp_path / "frame.RData", {"frame": frame}, **options)
    return tmp_path / "frame.RData"


@pytest.mark.parametrize(
    "save",
    [csv, lambda f: bz2.compress(csv(f)), lambda f: excel(Info=f[[]], Data=f)],
    ids=["csv", "bz2", "xlsx"],
)
def test_the_penn_world_table_reads_alike_in_every_format(read, save):
    pd.testing.assert_frame_equal(read("pwt", save(pwt_frame())), read("pwt", stata(pwt_frame())))


def test_a_hole_in_the_penn_world_table_is_named(read):
    with pytest.raises(UnusableFileError, match=r"no TFP \(rtfpna\) for AUS in 1990"):
        read("pwt", stata(pwt_frame().drop(index=9)))


SAVES = {
    "BOM": lambda f: f.to_csv(index=False).encode("utf-8-sig"),
    "UTF-16 with tabs": lambda f: f.to_csv(index=False, sep="\t").encode("utf-16"),
    "Windows": lambda f: (
        f.assign(Zone="é").to_csv(index=False, sep=";", decimal=",", lineterminator="\r\n")
    ).encode("cp1252"),
    "old Mac": lambda f: f.to_csv(index=False, lineterminator="\r").encode(),
    "no last line end": lambda f: csv(f).rstrip(),
    "shuffled": lambda f: csv(f.sample(frac=1, random_state=0)),
    "labels first": lambda f: csv(f.iloc[:, ::-1]),
    "retyped codes": lambda f: csv(f.assign(MEASURE=" g ")),
    "workbook": lambda f: excel(Sheet1=f),
    "with other series": lambda f: csv(pd.concat([f, f.assign(UNIT_MEASURE="USD", OBS_VALUE=9)])),
}


@pytest.mark.parametrize("save", SAVES)
def test_the_oecds_file_reads_alike_however_it_was_saved(read, save):
    expected = read("oecd_rd", csv(rd_frame()))
    assert expected["share"].tolist() == rd_frame()["OBS_VALUE"].tolist()
    pd.testing.assert_frame_equal(read("oecd_rd", SAVES[save](rd_frame())), expected)


@pytest.mark.parametrize(
    ("value", "words"),
    [("two", "'two' for a number"), (-1, "of -1 for AUS in 1984"), (5e4, "per cent"), ("inf", "")],
)
def test_an_impossible_share_is_refused(read, value, words):
    frame = rd_frame().astype({"OBS_VALUE": object})
    frame.loc[3, "OBS_VALUE"] = value
    with pytest.raises(UnusableFileError, match=words or "infinite"):
        read("oecd_rd", csv(frame))


def test_two_values_for_one_cell_are_refused(read):
    with pytest.raises(UnusableFileError, match="two different values for AUS 1981"):
        read("oecd_rd", csv(pd.concat([rd_frame(), rd_frame().head(1).assign(OBS_VALUE=3)])))


def test_a_series_break_is_seen_in_any_status_column(read):
    frame = rd_frame().assign(OBS_STATUS_2="")
    frame.loc[1, "OBS_STATUS"] = frame.loc[5, "OBS_STATUS_2"] = "B"
    frame.loc[7, "OBS_STATUS"] = "E"
    assert read("oecd_rd", csv(frame)).query("series_break")["year"].tolist() == [1982, 1986]


def test_oecd_fdi_runs_from_reporter_to_partner_in_millions(read):
    outward = fdi_frame().head(3).assign(OBS_VALUE=[5, -2, None], UNIT_MULT=[6, 9, 6])
    table = read("oecd_fdi", csv(pd.concat([outward, outward.assign(MEASURE_PRINCIPLE="DI")])))
    assert table.to_numpy().tolist() == [["AUS", "DEU", 1990, 5], ["AUS", "DEU", 1991, -2000]]


def test_gravity_keeps_the_germany_that_exists_and_falls_back_on_other_reports(read):
    frame = gravity_frame()
    row = (frame["iso3_o"] == "DEU") & (frame["iso3_d"] == "USA") & (frame["year"] == 1985)
    frame.loc[row, ["tradeflow_imf_d", "tradeflow_imf_o", "tradeflow_baci"]] = [np.nan, 7000, 1]
    absent = frame[row].assign(country_exists_o=0, tradeflow_imf_d=1)
    table = read("gravity", gravity_zip(pd.concat([absent, frame])))
    assert table.set_index(["source", "receiver", "year"])["trade"]["DEU", "USA", 1985] == 7
    assert len(table) == 20 * 40


def test_geodist_drops_self_pairs_and_renames_old_codes(read):
    frame = pd.DataFrame({"iso_o": ["ROM", "ROM", "HUN"], "iso_d": ["ROM", "HUN", "ROM"]})
    sheet = excel(dist=frame.assign(dist=[180, 640, 640], contig=[0, 1, 1], comlang_off=0))
    table = read("geodist", zipped({"dist_cepii.xls": sheet}), CountrySample(["ROU", "HUN"], 1981))
    assert table.to_numpy().tolist() == [["HUN", "ROU", 0.64, 1, 0], ["ROU", "HUN", 0.64, 1, 0]]


@pytest.mark.parametrize("compression", ["gzip", "bzip2", "xz", None])
def test_the_quick_reader_of_r_files_returns_what_was_written(tmp_path, compression):
    frame = pd.DataFrame(
        {
            "text": pd.array(["é", None, ""], dtype="string[python]"),
            "factor": pd.Categorical(["b", "a", "b"]),
            "whole": pd.array([1, None, 3], dtype="Int32"),
            "real": [0.5, np.nan, -1],
        }
    )
    found = read_r_frame(r_file(tmp_path, frame, compression=compression), list(frame))
    assert found["text"].fillna("none").tolist() == ["é", "none", ""]
    assert found["factor"].tolist() == ["b", "a", "b"]
    np.testing.assert_array_equal(found[["whole", "real"]], [[1, 0.5], [np.nan, np.nan], [3, -1]])


def test_unctad_prefers_the_receivers_report_and_leaves_missing_flows_out(tmp_path, sample):
    frame = pd.DataFrame(
        {
            "CountryPair": pd.Categorical(["USA-FRA", "FRA-USA", "USA-GBR"]),
            "year": 2001.0,
            "FDI_inflows": [10, np.nan, np.nan],
            "FDI_outflows": [20, 11, np.nan],
        }
    )
    table = read_source("unctad_fdi", r_file(tmp_path, frame), sample)
    assert table.to_numpy().tolist() == [["FRA", "USA", 2001, 10], ["USA", "FRA", 2001, 20]]


def test_a_gap_filler_may_be_in_logs(read):
    table = read("gap_filler", b"Country,Year,log_value\nAUS,1981,0\nAUS,1982,-1\nXXX,1981,1\n")
    assert table["filler"].tolist() == pytest.approx([1, np.exp(-1)])
    with pytest.raises(UnusableFileError, match="log_value"):
        read("gap_filler", b"country,year,value\nAUS,1982,-1\n")


def test_a_gap_filler_is_read_as_people_save_it_and_a_wrong_code_is_named(read):
    table = read("gap_filler", b"My series\r\n\r\ncountry;year;value\r\naus;1981;1.234,5\r\n")
    assert table.to_numpy().tolist() == [["AUS", 1981, 1234.5]]
    with pytest.raises(UnusableFileError, match="'GERMANY', not a three-letter"):
        read("gap_filler", b"country,year,value\nAUS,1981,1\nGermany,1981,2\n")


def test_the_data_explorers_export_of_fdi_is_read_among_its_other_series(tmp_path, sample):
    series = {"MEASURE": "T_FA_F", "UNIT_MEASURE": "USD_EXC", "MEASURE_PRINCIPLE": "DO"}
    series |= {"ACCOUNTING_ENTRY": "NET_FDI", "TYPE_ENTITY": "ALL", "FDI_COMP": "D"}
    series |= {"SECTOR": "S1", "LEVEL_COUNTERPART": "IMC", "ACTIVITY": "_T", "FREQ": "A"}
    wanted = fdi_frame().head(2).assign(**series, OBS_VALUE=[5, -2])
    wanted["COUNTERPART_AREA"] = ["DEU", " deu"]
    export = pd.concat([wanted, *(wanted.assign(**{key: "X"}, OBS_VALUE=9) for key in series)])
    for column in list(export):
        label = column.replace("_", " ").capitalize()
        export.insert(export.columns.get_loc(column) + 1, label, "A label, with a comma")
    export.to_csv(tmp_path / "export.csv", index=False)
    table = read_source("oecd_fdi", tmp_path / "export.csv", sample)
    assert table.to_numpy().tolist() == [["AUS", "DEU", 1990, 5], ["AUS", "DEU", 1991, -2]]
