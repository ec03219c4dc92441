import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from firms import firms, read, saved
from planted import planted_panel
from publishers import YEARS, pwt_frame
from stages import fitted

from spillbreak.errors import InputError
from spillbreak.estimator.methods import settings_for
from spillbreak.sources.country_panel import build_panel
from spillbreak.sources.levels import join_levels
from spillbreak.sources.read import read_source
from spillbreak.study.load import load_study
from spillbreak.study.updates.cells import StoredData, country_data, own_data
from spillbreak.study.updates.compare import compare
from spillbreak.study.updates.history import remember
from spillbreak.study.updates.snapshot import (
    Snapshot,
    findings_of,
    regression_findings,
    take_snapshot,
)


def snapshot(values, file="a", analysis="same", finding="2009"):
    cells = [["R&D", "GBR", str(year), value] for year, value in values.items()]
    periods = [str(year) for year in range(min(values), max(values) + 1)]
    data = StoredData(cells, 1e-4, periods, periods, [])
    return Snapshot({"rd": file}, analysis, data, {}, [["published", "Date", finding]], {})


def test_revised_added_withdrawn_and_new_cells_are_told_apart():
    old = snapshot({1: 1.0, 2: 1.0, 4: 1.0, 5: 1.0, 6: 1.0})
    new = snapshot({1: 1.1, 2: 2.0, 3: 1.0, 5: 1.00001, 6: 1.0, 7: 1.0}, finding="2007")
    changes = compare(old, new)
    assert changes.tables["revised_cells"]["period"].tolist() == ["2", "1", "3", "4"]
    assert changes.tables["new_years"].to_numpy().tolist() == [["R&D", "7", 1, True]]
    assert changes.tables["findings"].to_numpy().tolist() == [["published", "Date", "2009", "2007"]]
    assert "2 cells revised, 1 cell added and 1 cell withdrawn" in changes.sentences[0]


def test_the_comparison_stays_with_the_previous_edition_until_the_next(tmp_path):
    path = tmp_path / "history.json"
    first, second = snapshot({1: 1.0}), snapshot({1: 2.0}, file="b")
    assert remember(path, first) is None
    assert remember(path, snapshot({1: 1.0}, file="saved again")) is None
    assert remember(path, second).data == first.data
    resettled = replace(second, analysis="other")
    previous = remember(path, resettled)
    assert previous.data == first.data
    assert "settings or the code changed too" in compare(previous, resettled).sentences[-1]
    assert remember(path, snapshot({1: 3.0}, file="c")) == resettled


def test_significant_pair_covariates_are_findings():
    table = pd.DataFrame(
        {"term": ["distance", "border", "trade", "constant"], "p_value": [0.1, 0.2, None, 0]}
    ).assign(covariate="x", regime=0, model="tobit", specification="all", coefficient=-1)
    assert list(regression_findings(table).values()) == ["distance (−)"]


def test_a_newer_history_is_refused(tmp_path):
    (tmp_path / "history.json").write_text('{"format_version": 2}')
    with pytest.raises(InputError, match="newer spillbreak"):
        remember(tmp_path / "history.json", snapshot({1: 1.0}))


def firms_snapshot(folder, frame, sha256):
    prepared = read(saved(folder, frame), log=["sales"], difference=["sales", "rd"], fill_gaps=True)
    data = own_data(prepared.given, prepared.panel)
    editions = {"panel_file": f"firms.csv ({sha256})"}
    return Snapshot({"panel_file": sha256}, "", data, {}, [], {}, editions), prepared.panel


def as_version_0_1_stored(snapshot, panel):
    series = {"sales": panel.y, "rd": panel.x[..., 0], "staff": panel.z[..., 0]}
    periods = snapshot.data.panel_periods
    cells = [
        [name, panel.units[unit], periods[period], value]
        for name, values in series.items()
        for (period, unit), value in np.ndenumerate(values)
    ]
    return replace(snapshot, data=StoredData(cells, 0, periods, periods, []), editions={})


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize(
    ("column", "row"), [("sales", 11), ("sales", 8), ("sales", 15), ("rd", 3), ("staff", 20)]
)
def test_one_revised_cell_is_one_cell_in_the_users_own_numbers(tmp_path, column, row, released):
    first = firms()
    first.loc[28, "sales"] = np.nan
    second = first.copy()
    second.loc[row, column] += 7
    old, panel = firms_snapshot(tmp_path, first, "a" * 64)
    old = as_version_0_1_stored(old, panel) if released else old
    changes = compare(old, firms_snapshot(tmp_path, second, "b" * 64)[0])
    ((*place, before, after, change),) = changes.tables["revised_cells"].to_numpy().tolist()
    assert place == [column, first["firm"][row], str(first["year"][row])]
    assert [before, after, change] == pytest.approx([first[column][row], second[column][row], 7])
    assert re.match(r"The file firms.csv \(b+\) replaces .*aaaaaaaa", changes.sentences[0])
    assert changes.sentences[1].startswith(f"{column}: 1 cell revised.")


@pytest.mark.parametrize("released", [False, True])
def test_a_new_base_year_is_no_revision_and_hides_none(released):
    first = pwt_frame().rename(columns={"countrycode": "country", "rtfpna": "tfp", "rgdpna": "gdp"})
    first = first.assign(share=np.nan, schooling=first["hc"], series_break=False, in_sample=True)
    second = first.assign(tfp=first["tfp"] / first.groupby("country")["tfp"].transform("last"))
    second.loc[50, "tfp"] *= 1.01
    panel = SimpleNamespace(periods=YEARS[1:])
    old, new = (country_data(each, panel, "rd") for each in (first, second))
    if released:
        logs = np.log(first.set_index(["country", "year"])[["tfp", "gdp", "schooling"]])
        growth = 100 * logs.groupby("country").diff().dropna()
        cells = [
            [f"{name} growth, %", country, str(year), value]
            for name, column in zip(["TFP", "GDP", "Schooling"], growth, strict=True)
            for (country, year), value in growth[column].items()
        ]
        old = replace(old, cells=cells, steps={})
    changes = compare(*(Snapshot({}, "", each, {}, [], {}) for each in (old, new)))
    (row,) = changes.tables["revised_cells"].itertuples()
    assert (row.series, row.unit, row.period) == ("TFP (rtfpna)", "DEU", "1991")
    assert (row.after, row.after / row.before) == pytest.approx((second["tfp"][50], 1.01))
    assert released or "TFP (rtfpna) has a new base in 5 of the countries" in changes.sentences[0]


@pytest.mark.parametrize(
    ("earlier", "newly", "words"),
    [([], [False, False], "carried no flags"), ([["GBR", "1"]], [False, True], "1 of them newly")],
)
def test_a_flag_is_new_only_if_the_older_edition_had_flags(earlier, newly, words):
    old, new = snapshot({1: 1.0, 2: 1.0}), snapshot({1: 1.0, 2: 1.0}, file="b")
    old.data.series_breaks.extend(earlier)
    new.data.series_breaks.extend([["GBR", "1"], ["GBR", "2"]])
    changes = compare(old, new)
    assert changes.tables["series_breaks"]["newly_flagged"].tolist() == newly
    assert words in changes.sentences[-1]


def test_a_tiny_p_value_is_not_zero_and_an_older_zero_is_no_change():
    findings = findings_of(fitted(planted_panel()[0], settings_for("published"), 1, "spillover"))
    assert findings["Private effect of z"].endswith("(p < 0.01)")
    old, new = (snapshot({1: 1.0}, finding=f"δ = 1 (p {p})") for p in ("= 0.00", "< 0.01"))
    assert compare(old, new).tables["findings"].empty


def test_the_oecds_editions_of_2023_and_2025(mirror):
    if not (mirror / "updates/pwt110.csv.bz2").exists():
        pytest.skip("the mirror has no current editions")
    study = load_study("latest")
    sample = study.data.sample
    pwt = read_source("pwt", mirror / "updates/pwt110.csv.bz2", sample)

    def on(file):
        tables = {"pwt": pwt, "rd": read_source("oecd_rd", mirror / file, sample)}
        levels = join_levels(tables, sample, "rd")
        panel = build_panel(levels, study.data.construction)
        fit = fitted(panel, study.methods["published"], 1, "spillover")
        return take_snapshot({}, "", country_data(levels, panel, "rd"), [], {"published": fit})

    changes = compare(on("oecd_gerd_2023-03.csv"), on("updates/oecd_gerd_sdmx_2025-06.csv"))
    revised = changes.tables["revised_cells"]
    assert (len(revised), set(revised["series"])) == (573, {"R&D, % of GDP"})
    assert set(revised["unit"].head(6)) == {"GBR"}
    assert "The panel ran from 1982 to 2019, and now runs from 1982 to 2021." in changes.sentences
    flagged = changes.tables["series_breaks"].query("country == 'GBR'")["year"]
    assert {"2014", "2018"} <= set(flagged)
    assert "Links by regime" in changes.tables["findings"]["finding"].tolist()
