"""Real downloads, each beside a reshape of its own in pandas."""

import numpy as np
import pandas as pd
import pytest
from rdata import parser

import spillbreak as sb

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::spillbreak.SpillbreakWarning")]

KEYS = ["unit", "period", "variable"]


@pytest.fixture
def folder(mirror):
    if not (mirror / "downloads").is_dir():
        pytest.skip("needs the publishers' downloads, in the folder downloads/ of the mirror")
    return mirror / "downloads"


def by_year(table, unit, variable):
    years = [name for name in table if name[:4].isdigit()]
    cells = table.melt([unit, variable], years, "period", "value")
    cells["period"] = cells["period"].str[:4]
    return cells[[unit, "period", variable, "value"]]


def by_unit(table, variable):
    cells = table.melt(table.columns[0], var_name="unit").assign(variable=variable)
    return cells[["unit", table.columns[0], "variable", "value"]]


def eurostat(path):
    table = pd.read_csv(path, dtype=str)
    keys = table.pop(table.columns[0]).str.split(",", expand=True)
    table = table.map(lambda cell: float(cell.split()[0].replace(":", "nan")))
    table = table.assign(geo=keys[5], statinfo=keys[3])
    return by_year(table[keys[[1, 2, 4]].eq(["Y_GE65", "F", "PPS"]).all(axis=1)], "geo", "statinfo")


def french(path):
    table = pd.read_csv(path, skiprows=1089, nrows=1074, na_values=[-99.99]).rename(
        columns=str.strip
    )
    return by_unit(table, "Average Equal Weighted Returns -- Monthly")


def gvar(path):
    sheets = pd.concat(pd.read_excel(path, None, engine="calamine"), names=["unit", None])
    return sheets.reset_index("unit").melt(["unit", "date"])


def stata_weeks(path):
    table = pd.read_stata(path)
    table["date"] = table["year"].astype(str) + "w" + table["week"].astype(int).astype(str)
    return table.melt(["state", "date"], ["cases", "deaths"])


def volatilities(path):
    matrix = parser.parse_file(path).object.value[0]
    days = [each.value.decode() for each in matrix.attributes.value[1].value[1].value[0].value]
    table = pd.DataFrame(
        matrix.value.reshape(4, -1).T, days, ["SP500", "R_10Y", "DJUBSCOM", "USDX"]
    )
    return by_unit(table.reset_index(), "dy2012")


def databank(read):
    return lambda path: by_year(read(path, na_values=".."), "Country Code", "Series Name")


TWINS = {
    "wdi_api.csv": lambda p: by_year(pd.read_csv(p, skiprows=4), "Country Code", "Indicator Name"),
    "databank_a.xlsx": databank(lambda p, **more: pd.read_excel(p, engine="calamine", **more)),
    "databank_c.csv": databank(pd.read_csv),
    "estat_ilc_di03.csv": eurostat,
    "WEO_Data.xls": lambda p: by_year(
        pd.read_csv(p, sep="\t", encoding="utf-16le"), "ISO", "WEO Subject Code"
    ),
    "fredgraph.csv": lambda p: by_unit(pd.read_csv(p), "fredgraph"),
    "ff49.csv": french,
    "gvar_country_data.xls": gvar,
    "mpd2020.xlsx": lambda p: pd.read_excel(p, "Full data", engine="calamine").melt(
        ["countrycode", "year"], ["gdppc", "pop"]
    ),
    "owid_life_gdp.csv": lambda p: pd.read_csv(p).drop(columns="Code").melt(["Entity", "Year"]),
    "xtbreak_US_panel.dta": stata_weeks,
    "dy2012.rda": volatilities,
}
OPTIONS = {
    "estat_ilc_di03.csv": {"where": {"age": "Y_GE65", "sex": "F", "unit": "PPS"}},
    "ff49.csv": {"sheet": "Average Equal Weighted Returns -- Monthly", "missing": -99.99},
}


def cells(table):
    table = table.set_axis([*KEYS, "value"], axis=1).dropna().astype(dict.fromkeys(KEYS, str))
    return table.set_index(KEYS)["value"].astype(float).sort_index()


@pytest.mark.parametrize("name", TWINS)
def test_a_download_has_the_values_of_a_reshape_in_pandas(folder, name):
    frame = sb.read(folder / name, **OPTIONS.get(name, {}))
    ours, theirs = cells(frame.melt(list(frame)[:2])), cells(TWINS[name](folder / name))
    assert len(ours) > 1000 and ours.index.equals(theirs.index)
    np.testing.assert_allclose(ours, theirs, rtol=1e-12)


def test_the_ruined_download_is_refused_as_such(folder):
    with pytest.raises(sb.InputError, match=r"spreadsheet .* ruined .*19\.400\.704\.272\.141"):
        sb.read(folder / "oecd_sdmx.csv")


def test_the_world_banks_aggregates_are_exactly_those_that_it_lists_after_its_countries(folder):
    listed = pd.read_excel(folder / "databank_a.xlsx", engine="calamine")["Country Code"].dropna()
    countries = listed[: listed[listed == "ZWE"].index[-1] + 1]
    for unit in ("Country Code", "Country Name"):
        kept = sb.read(
            folder / "databank_a.xlsx", unit, y="NY.GDP.MKTP.KD.ZG", exclude="aggregates"
        )
        assert kept[unit].nunique() == countries.nunique() == 217


@pytest.mark.parametrize("name", ["../pwt100.dta", "mpd2020.xlsx", "owid_life_gdp.csv"])
def test_a_whole_database_needs_only_the_options_that_the_message_gives(folder, name):
    frame = sb.read(folder / name)
    y, x = frame.columns[2:4]
    with pytest.raises(sb.InputError, match="largest balanced block") as error:
        sb.fit(frame, y=y, x=x)
    assert len(str(error.value)) < 700
    block = sb.read(folder / name, y=y, x=x, **error.value.cure)
    assert block.notna().all(axis=None) and len(block) > 5000
    assert len(block) == block.iloc[:, 0].nunique() * block.iloc[:, 1].nunique()
