"""The tables, targets and files of a study."""

from dataclasses import replace

import browser
import numpy as np
import pandas as pd
import pytest

from spillbreak.report.monte_carlo.case_tables import case_tables, feature_tables
from spillbreak.report.monte_carlo.page import write_report
from spillbreak.report.monte_carlo.paper_tables import paper_tables
from spillbreak.report.monte_carlo.summary import headlines
from spillbreak.simulation.cases import CASES
from spillbreak.simulation.comparisons import calibration, mean_of_cells, paired_losses
from spillbreak.simulation.designs import DGP
from spillbreak.simulation.measures import MEASURES, designs, topics
from spillbreak.simulation.measures.measure import Measure, Topic
from spillbreak.simulation.standards import shortfalls
from spillbreak.simulation.targets import judge, judgements

pytestmark = pytest.mark.slow


def only(outcome, suite, method):
    scores = {key: each for key, each in outcome.scores.items() if key[:2] == (suite, method)}
    return replace(outcome, scores=scores, cases={})


def printed(table):
    """The paper's values as they stand in one of our tables."""
    frame = table.frame
    return frame[frame["", "Statistic"] == "paper"].select_dtypes("float").to_numpy()


def test_every_published_cell_has_one_of_ours_beside_it(outcome):
    assert outcome.select(method="published").paper.count() == len(outcome.published) == 672


def test_the_five_tables_have_the_papers_layout(outcome):
    date, erdos_renyi, continuous, effect, kind = map(printed, paper_tables(outcome, "published"))
    shapes = [table.shape for table in (date, erdos_renyi, continuous, effect, kind)]
    assert shapes == [(6, 8), (18, 8), (18, 8), (24, 8), (16, 9)]
    # Whole rows, as they read in the paper.
    assert date[4].tolist() == [0.0065, 0.0001, 0.0028, 0.0002, 0.0065, 0.0004, 0.0263, 0.0003]
    assert erdos_renyi[9].tolist() == [0.785, 0.619, 0.762, 0.581, 0.813, 0.674, 0.792, 0.636]
    assert continuous[14].tolist() == [0.325, 0.215, 0.175, 0.129, 0.495, 0.344, 0.230, 0.142]
    assert effect[15].tolist() == [0.083, 0.136, 0.035, 0.087, 0.120, 0.163, 0.051, 0.094]
    assert kind[6].tolist() == [0.780, 0, 0.220, 0, 1, 0, 0.772, 0, 0.228]


def test_a_cell_is_the_mean_of_its_replications(outcome):
    scores = outcome.scores["paper", "pooled", DGP(15, 50)][designs.nonzeros_found.column("before")]
    rmse = outcome.scores["paper", "pooled", DGP(15, 50)][designs.rmse.column("before")]
    column = paper_tables(outcome, "pooled")[1].frame["N=15, T=50", "Before"]
    assert column[:3].tolist() == pytest.approx([scores.mean(), scores.sem(), 0.882])
    assert column[36:39].tolist() == pytest.approx([rmse.mean(), rmse.sem(), 0.283])


def test_the_papers_averages(outcome):
    paper = headlines(outcome).frame.set_index("Measure")["The paper"]
    measures = ["Date distance / T", "Network RMSE", "Private effect, absolute bias"]
    assert paper[measures].tolist() == ["0.0024", "0.212", "0.048"]
    assert paper["Right kind, among one-break models"] == "0.855"


def test_cells_of_one_design_do_not_count_as_independent():
    cells = pd.DataFrame({"design": list("aabb"), "value": [1, 1, 3, 3], "std_error": 0.2})
    assert mean_of_cells(cells) == pytest.approx((2, 0.2 / np.sqrt(2)))


def test_only_a_single_cell_is_allowed_two_standard_errors(outcome):
    cells = outcome.select(designs.right_kind).head(2).assign(value=[0.87, 0.88])
    each = topics.ON_PAPER.aim("", low=0.9)
    assert judge(each, cells).verdict == "too few replications"
    cells = cells.assign(reps=200)
    assert judge(each, cells.assign(std_error=0.02)).verdict == "met"
    assert judge(each._replace(average=True), cells.assign(std_error=0.02)).verdict == "missed"
    missed = judge(each, cells.assign(std_error=[0.02, 0.005]))
    assert (missed.verdict, missed.value, len(missed.misses)) == ("missed", 0.88, 1)


def test_targets_go_either_way(outcome, monkeypatch):
    monkeypatch.setattr("spillbreak.simulation.targets.FEWEST_REPS", 3)

    def verdicts(study):
        return {t.measure: t.verdict for t in judgements(study)}

    other = {"published": "pooled", "pooled": "published"}
    swapped = {(s, other[m], d): each for (s, m, d), each in outcome.scores.items()}
    good, bad = verdicts(outcome), verdicts(replace(outcome, scores=swapped, cases={}))
    assert "not run" not in good.values()
    for measure in ("Network RMSE, × the paper's", "Loss of pooled less that of published"):
        assert (good[measure], bad[measure]) == ("met", "missed")


def test_the_cases_targets_go_either_way(outcome, monkeypatch):
    monkeypatch.setattr("spillbreak.simulation.targets.FEWEST_REPS", 3)

    def verdicts(cases):
        found = judgements(replace(outcome, scores={}, cases=cases))
        groups = topics.ON_NOISE.heading, topics.ON_FEATURES.heading
        return [{each.verdict for each in found if each.designs == group} for group in groups]

    wrong = {("pooled", c): each for (m, c), each in outcome.cases.items() if m == "published"}
    assert verdicts(outcome.cases) == 2 * [{"met"}]
    assert verdicts(wrong) == 2 * [{"missed", "not run"}]  # Some need probabilities.


def test_one_declaration_gives_a_cell_a_column_and_a_verdict(outcome):
    target = topics.ON_FEATURES.aim("A new target", high=0.1)
    new = Measure("links", "A new label", len, [topics.GRANGER], target, decimals=4)
    new.name, scores = "new", pd.DataFrame({"links//new": [0.25] * 20})
    study = replace(outcome, scores={}, cases={("pooled", CASES["granger_gaussian"]): scores})
    MEASURES.append(new)
    try:
        (table,) = feature_tables(study)
        (found,) = (each for each in judgements(study) if each.verdict != "not run")
    finally:
        MEASURES.remove(new)
    assert table.shown["A new label", "pooled"].tolist() == ["0.2500 (0.0000)"]
    assert (found.measure, found.value, found.verdict) == ("A new target", 0.25, "missed")


def test_every_table_that_a_measure_names_is_laid_out(outcome):
    scores = pd.DataFrame({each.column(): [1.0] for each in MEASURES if callable(each.score)})
    study = replace(outcome, cases={("pooled", case): scores for case in CASES.values()})
    named = {use.name for each in MEASURES for use in each.shown if isinstance(use, Topic)}
    assert {table.name for table in case_tables(study) + feature_tables(study)} == named


def test_a_shortfall_is_on_the_mean_of_the_regimes(outcome):
    names = [designs.right_kind.column(), *map(designs.rmse.column, ("before", "after"))]
    scores = pd.DataFrame([[1, 0.4, 0.1], [0, 0.6, 0.1]], columns=names)
    study = replace(outcome, scores={("harder", "pooled", DGP(24, 38, variant="hubs")): scores})
    found = shortfalls(study)
    assert found.value.tolist() == pytest.approx([0.99 - 0.5 - 0.005, 0.3 - 0.15 - 0.005])
    assert found.std_error.tolist() == pytest.approx(np.sqrt(2) * np.array([0.5, 0.05]))


def test_losses_are_paired_panel_by_panel(outcome):
    design = DGP(24, 38, variant="hubs")
    noisy = pd.DataFrame({designs.right_kind.column(): [1.0, 0.0, 1.0, 0.5]})
    scores = {("harder", "published", design): noisy, ("harder", "pooled", design): noisy[:3] - 0.1}
    loss = paired_losses(replace(outcome, scores=scores)).iloc[0]
    assert (loss.value, loss.std_error, loss.reps) == pytest.approx((0.1, 0, 3))


def test_calibration_weighs_each_pair_alike(outcome):
    bins = calibration(outcome, ("no_break",))
    assert bins.pairs.sum() == 3 * 8 * (15 * 14 + 30 * 29)
    assert bins.linked.iloc[0] < 0.05 < 0.95 < bins.linked.iloc[-1]


def test_the_files_of_a_whole_study(outcome, tmp_path):
    write_report(outcome, tmp_path)
    cells = pd.read_csv(tmp_path / "monte_carlo.csv", keep_default_na=False)
    assert list(cells) == [*outcome.published, "method", "reps", "std_error"]
    assert not cells.duplicated(list(cells.columns.drop(["value", "std_error"]))).any()
    assert set(cells.break_in) == {"none", "spillover", "private", "both"}
    assert "0.882" in (tmp_path / "tables/published_network_erdos_renyi.tex").read_text("utf-8")
    assert "| Network RMSE | 0.212 |" in (tmp_path / "summary.md").read_text(encoding="utf-8")
    summary = (tmp_path / "summary.md").read_text(encoding="utf-8")
    assert summary.index("Real noise") < summary.index("Made-up noise") < summary.index("paper's")
    cases = pd.read_csv(tmp_path / "cases.csv", index_col=["case", "method", "measure"])
    assert cases.index.is_unique
    assert cases.value["hubs", "pooled", "recall"] == 1
    with browser.opened(tmp_path / "report.html") as page:
        assert page.locator("img").count() == 4
        assert "[0.882]" in page.inner_text("#table-published_network_erdos_renyi")


@pytest.mark.parametrize(
    ("suite", "method", "table"),
    [
        ("no_break", "published", "found_break"),
        ("harder_large", "published", "harder_groups"),
        ("inference", "pooled", "break_test"),
    ],
)
def test_any_part_can_be_run_alone(outcome, tmp_path, suite, method, table):
    write_report(only(outcome, suite, method), tmp_path)
    assert (tmp_path / "tables" / f"{table}.csv").exists()
    assert "not run" in set(pd.read_csv(tmp_path / "tables/targets.csv").verdict)
