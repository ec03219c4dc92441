import json
import re

import pandas as pd
import pytest
from browser import opened

from spillbreak.files import write_json
from spillbreak.report.study.data_sections import change_blocks


def test_the_papers_report_opens_with_the_verdict_and_then_its_exhibits(paper_run):
    with opened(paper_run.results / "report.html") as page:
        header = page.locator("header")
        story, box = header.inner_text(), header.bounding_box()
        assert box["y"] + box["height"] < page.viewport_size["height"]
        assert header.locator("#figure-network_published img").is_visible()
        assert header.locator(".lead").inner_text().count(".") == 1
        assert header.locator(".finding").count() == 6
        exhibits = page.locator("main .beside")
        numbers = exhibits.locator("figcaption b").all_inner_texts()
        assert numbers == ["Figure 1.", "Figure 2.", "Table 6.", "Figure 3."]
        assert exhibits.get_by_text("The paper says").count() == 4
        assert page.locator("main > section > h2").all_inner_texts() == [
            "The paper's exhibits",
            "What a stricter method finds, and could have found",
            "What runs through known channels",
        ]
        assert page.locator("img:visible").count() == 5
        tobit = page.locator("section section", has=page.locator("#table-link_prior_pooled"))
        assert "Table 6." in tobit.inner_text() and "log distance" in tobit.inner_text()
        assert page.locator("#explorer_published, #explorer_pooled").count() == 2
    for phrase in [
        *["break in 2009", "run the other way", "5 only reversed, 1 both ways and 1 neither way"],
        *["likely cause", "not seen the authors' figures or code", "The date is uncertain"],
        *["cannot tell", "a year earlier, it gets denser", "not shown to be the cause"],
        *["Our data differ", "found no code", "no refutation", "knowing its results"],
    ]:
        assert phrase in story


def test_the_rest_of_the_papers_report_unfolds(paper_run):
    card = pd.read_csv(paper_run.results / "scorecard.csv")
    sources = json.loads((paper_run.results / "sources.json").read_text())["sources"]
    with opened(paper_run.results / "report.html") as page:
        page.get_by_role("link", name="Where we depart from the paper").click()
        assert page.evaluate("window.scrollY") > 0
        assert not page.locator("#figure-probability_pooled img").is_visible()
        page.get_by_role("heading", name="The pooled method", exact=True).click()
        assert page.locator("#figure-probability_pooled img").is_visible()
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        headings = page.locator("h2").all_inner_texts()
        cells = page.locator(
            "#table-scorecard td.verdict, #table-scorecard_coefficients td.verdict"
        ).all_inner_texts()
        files, text = page.locator("#table-files").inner_text(), page.locator("body").inner_text()
        notices = page.locator(".notice").all_inner_texts()
        ids = page.eval_on_selector_all("[id]", "all => all.map(each => each.id)")
    exchanged = card.reproduced_exchanged.where(card.ours_exchanged != card.ours, "")
    assert cells == list(card[["reproduced", "robust"]].assign(e=exchanged).to_numpy().ravel())
    assert {"Scorecard", "The published method", "Checks of the pooled method"} < set(headings)
    assert all(source["sha256"] in files for source in sources)
    assert not re.findall(r"\b[xyz]\b|[Rr]egime \d|beforehand", text)
    assert len(ids) == len(set(ids))
    for warning in ("unit root", "residuals move together", "is imposed, and"):
        assert sum(warning in notice for notice in notices) == text.count(warning) == 1


def test_what_is_left_of_the_network_agrees_with_the_saved_estimates(paper_run):
    published, pooled = (
        pd.read_csv(paper_run.results / method / "links.csv").query("source != receiver")
        for method in ("published", "pooled")
    )
    summary = json.loads((paper_run.results / "pooled/summary.json").read_text())
    assert summary["break_dates"] == []
    links = published.query("effect != 0").merge(pooled, on=["source", "receiver"])
    kept = f"keeps {(links.probability > 0.5).sum() or 'none'} of the {len(links)} links"
    html = (paper_run.results / "report.html").read_text(encoding="utf-8")
    assert kept in html and kept in " ".join(paper_run.output.split())
    assert f"finds {summary['factors']['count']} latent factor" in html
    assert "does not show that the authors are wrong" in html


def test_the_verdict_on_the_channels_agrees_with_their_table(paper_run):
    table = pd.read_csv(paper_run.results / "tables/channel_fits.csv")
    alone = table[(table["model"] == table["term"] + " alone") & (table["method"] == "pooled")]
    assert alone["term"].tolist() == ["trade", "distance", "language"]
    for row in alone.itertuples():
        assert f"{row.term} ({row.low:#.3g} to {row.high:#.3g})" in " ".join(
            paper_run.output.split()
        )


def test_the_scorecard_agrees_with_the_saved_estimates(paper_run):
    card = pd.read_csv(paper_run.results / "scorecard.csv", index_col="id")
    saved = paper_run.results / "published"
    links = pd.read_csv(saved / "links.csv").query("source != receiver and effect != 0")
    before, after = links.groupby("regime").size()
    date = json.loads((saved / "summary.json").read_text())["break_dates"][0]
    assert card.ours["break_date"] == str(date) != card.alternative["break_date"]
    assert card.ours["fall_in_density"] == f"{1 - after / before:.0%}"
    assert card.ours["sending_after"] == f"{links.query('regime == 1').source.nunique() / 24:.0%}"
    effect = pd.read_csv(saved / "private_effects.csv").estimate[0]
    assert float(card.ours["private_effect"].split()[0].replace("−", "-")) == pytest.approx(
        effect, rel=0.01
    )
    assert "Reproduced?" in paper_run.output


def test_every_file_that_the_papers_report_names_exists(paper_run):
    html = (paper_run.results / "report.html").read_text(encoding="utf-8")
    named = set(re.findall(r"(?<!/)\b(?:figures|tables)/[\w/]+\.(?:png|pdf|csv|tex)", html))
    assert {"tables/coefficients_beside_paper.tex", "tables/remains/power.csv"} < named
    assert [name for name in named if not (paper_run.results / name).is_file()] == []


def test_the_papers_report_gives_one_p_value_for_one_test(paper_run):
    summary = json.loads((paper_run.results / "pooled/summary.json").read_text())
    overview = pd.read_csv(paper_run.results / "tables/overview.csv", index_col="Finding")
    shown = float(overview.pooled["Test of no break, p-value"])
    assert shown == pytest.approx(summary["further_break"]["p_value"], abs=5e-4)


def test_the_regressions_state_their_pairs_and_years(paper_run):
    samples = pd.read_csv(paper_run.results / "tables" / "regression_samples_published.csv")
    ols = samples.query("model == 'ols'").set_index(["specification", "regime"])
    assert list(ols.pairs["fixed"]) == [552, 552]
    assert ols.pairs["all"].between(300, 551).all()
    assert list(ols.periods["all"]) == [
        "trade 2001 to 2009; fdi 2001 to 2009",
        "trade 2010 to 2014; fdi 2010 to 2012",
    ]


def test_the_fallback_study_says_what_it_is_and_has_no_scorecard(investment_run):
    with opened(investment_run.results / "report.html", width=420) as page:
        assert "not the replication" in page.locator("header .notice").inner_text()
        assert "Scorecard" not in page.locator("h2").all_inner_texts()
        assert page.locator("img[alt='Specification curves']").count() == 2
    assert not (investment_run.results / "scorecard.csv").exists()


def test_the_main_tables_are_written_before_the_checks_finish(investment_run):
    def last_written(paths):
        return max(path.stat().st_mtime for path in paths)

    checks = [
        *investment_run.derived.glob("*/readings.*.pkl"),
        *investment_run.derived.glob("*/placebo.*.pkl"),
    ]
    assert last_written(investment_run.results.glob("tables/regimes_*")) < last_written(checks)


def test_every_figure_and_table_is_saved_in_both_formats(investment_run):
    for one, other in [("png", "pdf"), ("csv", "tex")]:
        folder = investment_run.results / ("figures" if one == "png" else "tables")
        stems = [
            {path.with_suffix("") for path in folder.rglob(f"*.{each}")} for each in (one, other)
        ]
        assert stems[0] == stems[1]
        assert len(stems[0]) > 12


def test_what_changed_shows_the_largest_revisions_and_is_left_out_if_nothing_did(tmp_path):
    summary = tmp_path / "summary.json"
    write_json(summary, {"sentences": []})
    assert change_blocks(summary) == []
    write_json(summary, {"sentences": ["30 cells were revised."]})
    for name in ("new_years", "series_breaks"):
        (tmp_path / f"{name}.csv").write_text("year\n")
    pd.DataFrame({"unit": "NA", "year": range(1990, 2020)}).to_csv(
        tmp_path / "revised_cells.csv", index=False
    )
    (tmp_path / "findings.csv").write_text("finding,before,after\ndate,2009,\nfall,'-5%,2012\n")
    sentences, findings, table = change_blocks(summary)
    assert sentences.items == ["30 cells were revised."]
    assert findings.body()[0][1] == [["date", "2009", "–"], ["fall", "-5%", "2012"]]
    assert table.body()[0][1][0] == ["NA", "1990"]
    assert "20 of 30 rows" in table.note
