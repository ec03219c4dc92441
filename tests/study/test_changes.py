from dataclasses import replace

import pandas as pd
import pytest
from made_up import made_up_estimates
from stages import fitted

from spillbreak.errors import InputError
from spillbreak.sources.country_panel import build_panel
from spillbreak.sources.levels import join_levels
from spillbreak.sources.read import read_source
from spillbreak.study.load import load_study
from spillbreak.study.updates.compare import compare
from spillbreak.study.updates.history import remember
from spillbreak.study.updates.snapshot import (
    Data,
    Snapshot,
    country_data,
    own_data,
    regression_findings,
    take_snapshot,
)


def snapshot(values, file="a", analysis="same", finding="2009"):
    cells = [["R&D", "GBR", str(year), value] for year, value in values.items()]
    periods = [str(year) for year in range(min(values), max(values) + 1)]
    data = Data(cells, 1e-4, periods, periods, [])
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


def test_a_users_revised_cell_is_found():
    estimates = made_up_estimates()
    estimates = replace(estimates, candidates=(estimates.dating,))
    panel = estimates.panel
    y = panel.y.copy()
    y[3, 1] += 1
    old, new = (
        take_snapshot({}, "", own_data(each), [], {"pooled": estimates})
        for each in (panel, replace(panel, y=y))
    )
    (row,) = compare(old, new).tables["revised_cells"].itertuples()
    assert (row.unit, row.period) == (str(panel.units[1]), str(panel.periods[3]))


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
