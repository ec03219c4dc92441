"""A page as its readers meet it: on paper, through its links, on a phone, and mailed alone."""

import re
from dataclasses import replace
from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from browser import opened, printed
from made_up import made_up_estimates
from matplotlib.image import imread
from playwright.sync_api import expect
from written_down import five_units, with_links, with_panel

from spillbreak.plots.style import new_figure
from spillbreak.report.fit import tables
from spillbreak.report.fit.page import write_fit_report
from spillbreak.report.fit.slots import slots
from spillbreak.report.page.page import Details, Figure, Notice, Page, Section
from spillbreak.report.page.table import Table

CHECKSUM = "0123456789abcdef" * 4


def wide_table():
    texts = {f"Heading{at}": [f"Somewhat{at} longer words"] for at in range(10)}
    frame = pd.DataFrame({**texts, "Holds": ["yes"], "Last": [-12345.0]})
    return Table("wide", "Wide", frame, verdicts=("Holds",))


@pytest.fixture
def folded(tmp_path):
    narrow = Table("narrow", "Narrow", pd.DataFrame({"Inner": [1]}))
    sums = Table("sums", "Sums", pd.DataFrame({"A": [CHECKSUM], "B": [CHECKSUM], "Beyond": [1]}))
    sections = [
        Section("First", ["Words."] * 30),
        Section("Second", [wide_table(), Details("More", [narrow, sums])], folded=True),
        Section("Third", [Notice("Beware."), *["Words."] * 30], folded=True),
    ]
    return Page("A", sections).write(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(("paper", "scripts"), [("A4", True), ("Letter", False)])
def test_every_fold_and_every_column_is_printed(folded, paper, scripts):
    if scripts:  # They must do it alone in a browser that lacks this selector.
        html = folded.read_text("utf-8").replace("details::details-content", "details::unknown")
        folded.write_text(html, "utf-8")
    with opened(folded, java_script_enabled=scripts) as page:
        words = printed(page, paper).split()
        assert page.locator("details[open]").count() == 0
    cells = [cell.split()[0] for cell in wide_table().body()[0][1][0]]
    assert {*wide_table().columns, *cells, "Inner", "Beyond", "Beware."} <= set(words)


@pytest.mark.slow
@pytest.mark.parametrize("scripts", [True, False])
def test_the_contents_and_an_address_open_what_they_point_to(folded, scripts):
    with opened(folded, java_script_enabled=scripts) as page:
        heading = page.get_by_role("heading", name="Third")
        for _ in range(2):
            page.get_by_role("link", name="Third").click()
            expect(page.get_by_text("Beware.")).to_be_in_viewport()
            expect(heading).to_be_in_viewport(ratio=1)
            heading.click()
            expect(page.get_by_text("Beware.")).to_be_hidden()
        fresh = page.context.browser.new_page(java_script_enabled=scripts, offline=True)
        fresh.goto(folded.as_uri() + "#table-narrow")
        expect(fresh.get_by_text("Inner")).to_be_in_viewport()


@pytest.mark.slow
def test_on_a_phone_a_wide_table_says_that_it_scrolls_and_shows_its_verdict(folded):
    with opened(folded, 390, java_script_enabled=False) as page:
        page.get_by_role("link", name="Second").click()
        page.get_by_text("More").click()
        expect(page.locator("#table-wide .verdict")).to_be_in_viewport(ratio=0.99)
        assert page.locator("#table-narrow caption").bounding_box()["height"] == 0
        sign = page.locator("#table-wide caption").bounding_box()
        assert sign["height"] > 15
        start = page.screenshot(clip=sign | {"width": 50, "height": 15})
        assert np.ptp(imread(BytesIO(start))) > 0.3  # Its words begin on the screen.


def noise():
    """Its PNG is larger than the 2 MB that Chromium allows an address."""
    figure = new_figure(5, 5)
    figure.add_subplot().set_axis_off()
    figure.figimage(np.random.default_rng(0).random((1000, 1000, 3)))
    return figure


@pytest.mark.slow
def test_a_page_mailed_alone_gives_the_files_that_it_names(tmp_path):
    table = Table("checks/t", "T", pd.DataFrame({"Unit": ["=Łódź #1"], "Effect": [1 / 3]}))
    blocks = [Figure("checks/f", "F", noise), table, replace(table, name="u", saved=False)]
    folder = tmp_path / "results"
    alone = Page("A", [Section("B", blocks)]).write(folder).rename(tmp_path / "alone.html")
    files = {each.relative_to(folder).as_posix(): each for each in folder.rglob("*.*")}
    assert alone.stat().st_size < 1.5 * files["figures/checks/f.png"].stat().st_size
    with opened(alone) as page:
        named = " ".join(page.locator(".files").all_inner_texts()).split()
        assert sorted(named) == sorted([*files, "CSV", "LaTeX"])
        files["CSV"] = files["tables/checks/t.csv"]
        for name in ["figures/checks/f.png", "tables/checks/t.csv", "tables/checks/t.tex", "CSV"]:
            with page.expect_download() as started:
                page.get_by_text(name, exact=True).click()
            assert started.value.path().read_bytes() == files[name].read_bytes()
        assert started.value.suggested_filename == "u.csv"


def test_a_study_has_every_file_that_its_report_names(investment_run):
    page = (investment_run.results / "report.html").read_text("utf-8")
    named = set(re.findall(r">((?:figures|tables)/[\w/]+\.\w+)<", page))
    assert len(named) > 50
    assert [name for name in named if not (investment_run.results / name).is_file()] == []


def test_an_empty_table_says_why_and_its_csv_keeps_its_headings(tmp_path):
    fit = with_links(made_up_estimates(), np.zeros((2, 5, 5, 1)))
    unbroken = with_links(made_up_estimates(breaks=()), np.zeros((1, 5, 5, 1)))
    linkless, unchanged = (
        {slot.name: slot for slot in slots({"main": each})} for each in (fit, unbroken)
    )
    reasons = {
        "no link between": tables.strongest_links(linkless["strongest_links"]).item,
        "No single link changed": tables.changed_links(linkless["changed_links"]).item,
        "no break": tables.changed_links(unchanged["changed_links"]).item,
        "no link prior": tables.link_prior(linkless["link_prior"]).item,
    }
    for reason, table in reasons.items():
        html = Page("A", [Section("B", [table])]).write(tmp_path).read_text("utf-8")
        latex = (tmp_path / f"tables/{table.name}.tex").read_text("utf-8")
        assert reason in html and "<thead>" not in html
        assert reason in latex and "tabular" not in latex and f"{{tab:{table.name}}}" in latex
        saved = pd.read_csv(tmp_path / f"tables/{table.name}.csv")
        assert len(saved) == 0 and list(saved) == list(table.frame)
    hostile = replace(table, empty="<i>10% & more")
    assert r"10\% \& more" in hostile.latex()
    assert "&lt;i&gt;10%" in Page("A", [Section("B", [hostile])]).html()


@pytest.mark.slow
def test_a_fit_in_levels_warns_before_its_finding_and_prints_its_intervals(tmp_path):
    fit = five_units()
    trend = np.arange(fit.panel.n_periods)[:, None] ** 2
    fit = with_panel(fit, y=fit.panel.y + trend, x=fit.panel.x + trend[..., None])
    cautions = [f"Caution{at} " + "is about the data. " * 8 for at in range(30)]
    with opened(write_fit_report(fit, tmp_path, cautions=cautions), 1366, 657) as page:
        roots, lead = page.get_by_text("unit root"), page.locator(".lead")
        assert roots.count() == 2
        for each in [*roots.all(), lead, page.locator(".finding").first]:
            expect(each).to_be_in_viewport(ratio=1)
        assert roots.last.bounding_box()["y"] < lead.bounding_box()["y"]
        expect(page.get_by_text(re.compile(r"\d+ more warnings"))).to_be_in_viewport()
        words = printed(page).split()
    assert {f"Caution{at}" for at in range(30)} | {"1.75", "2.25"} <= set(words)
