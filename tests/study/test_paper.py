"""The workflow on the paper's real files."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from stages import fitted

import spillbreak as sb
from spillbreak.checks.cautions import cautions
from spillbreak.checks.refits import Unavailable
from spillbreak.estimator.core.model import Model
from spillbreak.files import read_value, sha256_of
from spillbreak.result.files import result_files
from spillbreak.sources.pwt import schooling_from
from spillbreak.study.check_jobs import read_refits
from spillbreak.study.launch import plan_workflow
from spillbreak.study.load import load_study


def outcome(run, check, method="published"):
    return read_refits(sorted(run.derived.glob(f"{method}/{check}.*.pkl")))


def test_the_panel_has_the_reference_moments(paper_run):
    panel = pd.read_csv(paper_run.results / "panel.csv")
    assert list(panel) == ["country", "year", "y", "x", "z"]
    assert (len(panel), panel["year"].min(), panel["year"].max()) == (24 * 38, 1982, 2019)
    values = panel[["y", "x", "z"]]
    assert values.mean().tolist() == pytest.approx([0.005068, 0.043452, 0.007885], abs=5e-7)
    assert values.std(ddof=0).tolist() == pytest.approx([0.017255, 0.049892, 0.005419], abs=5e-7)


def test_every_filled_cell_is_recorded(paper_run):
    filled = pd.read_csv(paper_run.results / "filled_cells.csv")
    assert filled["filled"].value_counts().to_dict() == {"interpolated": 107, "held": 23}
    held = filled.query("filled == 'held'")["country"].value_counts().to_dict()
    assert held == {"ISR": 10, "KOR": 10, "BEL": 2, "PRT": 1}


def test_schooling_can_be_recovered_from_human_capital(paper_run):
    tidy = [read_value(paper_run.derived / f"tidy/{role}.pkl") for role in ("pwt", "schooling")]
    both = tidy[0].merge(tidy[1]).query("year >= 1981")
    np.testing.assert_allclose(schooling_from(both["human_capital"]), both["schooling"], rtol=1e-5)


def test_trade_agrees_with_baci_in_direction_and_units(paper_run, mirror):
    if not (check := mirror / "checks/baci_trade_24.csv").exists():
        pytest.skip("the mirror has no copy of BACI")
    baci = pd.read_csv(check).rename(columns={"iso3_o": "source", "iso3_d": "receiver"})
    trade = pd.read_csv(paper_run.derived / "pairs/trade.csv")
    reversed_ = trade.rename(columns={"source": "receiver", "receiver": "source"})
    gaps = [np.log(t.merge(baci).eval("1000 * trade / trade_kusd")) for t in (trade, reversed_)]
    assert abs(gaps[0].median()) < 0.02
    assert gaps[0].std() < gaps[1].std() / 2


def test_the_pair_data_have_the_known_counts(paper_run):
    geography = pd.read_csv(paper_run.derived / "pairs/geography.csv")
    assert [len(geography), geography["border"].sum(), geography["language"].sum()] == [552, 40, 70]
    fdi = pd.read_csv(paper_run.derived / "pairs/fdi.csv")
    assert fdi.groupby(["source", "receiver"]).ngroups == 511


def test_the_papers_model_is_estimated_under_both_readings_and_methods(paper_run):
    fits = {
        fit: read_value(paper_run.derived / fit / "estimates.pkl")
        for fit in ("published", "published_alternative", "pooled")
    }
    assert [each["stated"].dating.kinds for each in fits.values()] == [("spillover",)] * 3
    assert [each["stated"].settings.demean_first for each in fits.values()] == [True, False, False]
    summary = json.loads((paper_run.results / "published/summary.json").read_text())
    assert (summary["break_dates"], summary["break_in"]) == ([2009], ["spillover"])
    assert len(fits["published"]["main"].grouping.criteria) == 6


@pytest.mark.parametrize("method", ["published", "pooled"])
def test_the_rules_save_what_the_librarys_chain_finds(paper_run, method):
    study = load_study(paper_run.study_file)
    panel = read_value(paper_run.derived / {"pooled": "link_prior.pkl"}.get(method, "panel.pkl"))
    notes = json.loads((paper_run.results / method / "summary.json").read_text("utf-8"))["notes"]
    for name, model in study.models(method).items():
        folder = paper_run.results / method / ("" if name == "main" else f"other_models/{name}")
        chained = fitted(panel, study.methods[method], **model)
        for file, text in result_files(chained, notes, cautions(chained, Model(**model))).items():
            assert (folder / file).read_bytes() == text.encode(), (name, file)


def test_each_input_is_on_record(paper_run):
    sources = json.loads((paper_run.results / "sources.json").read_text())["sources"]
    assert all(sha256_of(paper_run.directory / each["file"]) == each["sha256"] for each in sources)
    assert [each["role"] for each in sources if not each["redistribute"]] == ["fdi"]
    assert load_study(paper_run.results / "study.yaml") == load_study(paper_run.study_file)


def test_the_command_ends_with_the_scorecard_and_the_reports_path(paper_run):
    assert "reproduced" in paper_run.output.lower()
    assert paper_run.output.endswith(f"Report: {paper_run.results / 'report.html'}\n")


def test_a_second_run_does_no_work(paper_run, tmp_path):
    run = paper_run.copy(tmp_path)
    before = run.times()
    assert "Nothing to do" in run.replicate().stderr
    assert run.planned() == set()
    assert run.times() == before


def test_every_output_is_a_target(paper_run, tmp_path):
    run = paper_run.copy(tmp_path)
    jobs = plan_workflow(run.directory, {"study": str(run.study_file), "offline": True})
    (targets,) = (each["input"] for each in jobs if each["rule"] == "all")
    assert {path for each in jobs for path in each["output"]} == set(targets)


def test_the_named_links_run_the_other_way(paper_run):
    tables = paper_run.results / "tables/direction"
    links = pd.read_csv(tables / "links.csv")
    assert [(links[f"effect_{way}"] > 0).sum() for way in ("printed", "exchanged")] == [1, 6]
    assert list(links.rank_printed) == [138, 95, 160, 408, 228, 71, 140]
    assert list(links.rank_exchanged) == [2, 7, 31, 121, 36, 16, 6]
    by_level = pd.read_csv(tables / "levels.csv").query("level <= 2.25").groupby("level")
    assert by_level.printed.sum().between(0, 2).all()
    assert by_level.exchanged.sum().between(5, 7).all()
    tests = pd.read_csv(tables / "relabelling.csv", index_col="statistic").p_value
    assert tests["found"] < 1e-4
    assert tests["correlation_gap"] == pytest.approx(0.03, abs=0.01)
    assert pd.read_csv(tables / "shocks.csv").iloc[0].tolist() == ["2009", 0, 3]
    constants = pd.read_csv(tables / "rival.csv", index_col="fit").ols_constant
    assert list(constants) == pytest.approx([0.008, 0.008, 0.07], abs=0.004)


@pytest.mark.filterwarnings("ignore::spillbreak.SpillbreakWarning")
def test_the_papers_groups_are_fitted_as_fit_would(paper_run):
    table = pd.read_csv(paper_run.results / "tables/follow_ups/papers_groups.csv")
    larger = ["AUT", "DEU", "NLD", "DNK", "IRL", "JPN", "ISL", "ITA", "ESP"]
    panel = pd.read_csv(paper_run.results / "panel.csv")
    result = sb.fit(
        panel.assign(group=panel.country.isin(larger).astype(int)),
        *("country", "year", "y", "x", "z"),
        **{"method": "published", "demean_first": True, "selection": "standardised"},
        **{"groups": "group", "break_dates": 2009, "break_in": "spillover"},
    )
    ours = table.query("method == 'published'")
    assert (list(ours.countries), list(ours.paper)) == ([15, 9], [0.024, 2.37])
    assert list(ours.estimate) == pytest.approx(list(result.private_effects.estimate))
    assert set(table.method) == {"published", "pooled"}


def test_the_two_parts_add_up_to_x_and_gdp_makes_the_own_effects(paper_run):
    readings = outcome(paper_run, "readings").fitted
    share, gdp = (each.fit.panel.x for each in readings if "part" in each.changes)
    np.testing.assert_allclose(share + gdp, readings[0].fit.panel.x, atol=1e-12)
    parts = pd.read_csv(paper_run.results / "tables/follow_ups/parts_of_x.csv", index_col="part")
    assert parts.own_positive.to_dict() == {"both": 7, "share": 1, "gdp": 23}


def test_2009_carries_the_links(paper_run):
    periods = pd.read_csv(paper_run.results / "tables/checks/left_out_periods_published.csv")
    row = periods.set_index("period").loc[2009]
    assert (row.links, row.refitted, row.carries) == (48, 37, True)
    found = outcome(paper_run, "common_shocks")
    assert found.carrying_periods[0] == 2009


def test_the_readings_keep_the_dense_network_and_try_the_edition_of_2020(paper_run):
    readings = outcome(paper_run, "readings")
    dense = readings.table.set_index("reading").loc["selection = adaptive"]
    assert (dense.break_date, dense.links) == (2009, 203 + 61)
    assert dense.private_effect == pytest.approx(0.511, abs=5e-4)
    (older,) = (
        each.fit.panel for each in readings.fitted if each.changes == {"other_edition": True}
    )
    own = readings.fitted[0].fit.panel
    assert older.periods == own.periods[:-2]
    assert 0.95 < np.corrcoef(older.x.ravel(), own.x[:-2].ravel())[0, 1] < 0.9999


def test_what_only_tests_links_is_skipped_for_the_method_that_has_none(paper_run):
    for check in ("placebo", "common_shocks"):
        assert outcome(paper_run, check, "pooled").skipped
        assert not isinstance(outcome(paper_run, check), Unavailable)
    readings = {each: outcome(paper_run, "readings", each) for each in ("published", "pooled")}
    dropping = [sum(r.only_drops_a_unit for r in each.fitted) for each in readings.values()]
    assert (dropping, [each.skipped > 0 for each in readings.values()]) == ([1, 0], [False, True])
    page = (paper_run.results / "report.html").read_text("utf-8")
    assert page.count("This check was skipped. The fit has no link") == 2
    assert re.search("leave out one country (was|were) skipped, since the fit has no link", page)
