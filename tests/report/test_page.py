import numpy as np
import pandas as pd
import pytest
from browser import opened

from spillbreak.plots.style import new_figure
from spillbreak.report.page.page import Bullets, Details, Figure, Notice, Page, Section
from spillbreak.report.page.table import Table

HOSTILE = '=<img src=x onerror="alert(1)"> \\input{a} $5 & 10%'


def line():
    figure = new_figure()
    figure.add_subplot().plot([0, 1])
    return figure


@pytest.mark.slow
def test_a_page_stands_alone_and_keeps_text_as_text(tmp_path):
    table = Table("t", HOSTILE, pd.DataFrame({HOSTILE: [HOSTILE]}), HOSTILE, verdicts=(HOSTILE,))
    blocks = [HOSTILE, Bullets([HOSTILE]), Details(HOSTILE, [table]), Figure("f", HOSTILE, line)]
    sections = [Section(HOSTILE, blocks), Section("Empty", []), Section("Last", ["Words."])]
    report = Page(HOSTILE, sections, HOSTILE, [Notice(HOSTILE)]).write(tmp_path)
    alone = report.rename(tmp_path / "tables" / "moved.html")
    with opened(alone, width=400) as page:
        assert page.title() == HOSTILE
        assert page.locator("img").count() == 1
        assert page.locator("td").text_content() == HOSTILE
        assert page.locator("nav a").all_text_contents() == [HOSTILE, "Last"]
    assert (tmp_path / "figures" / "f.pdf").read_bytes().startswith(b"%PDF")
    assert pd.read_csv(tmp_path / "tables" / "t.csv").iloc[0, 0] == "'" + HOSTILE
    assert "\\input" not in (tmp_path / "tables" / "t.tex").read_text()


def test_the_same_page_has_the_same_bytes(tmp_path):
    page = Page("A", [Section("B", [Figure("f", "F", line)])])
    assert page.write(tmp_path).read_text() == page.html()


def test_latex_has_spanning_headers_and_subheadings_while_the_csv_keeps_every_digit(tmp_path):
    frame = pd.DataFrame(
        {
            ("", "Part"): ["one", "one"],
            ("", "Term"): ["R&D", "z"],
            ("Tobit", "Coef."): [-0.123456, np.nan],
            ("Tobit", "p"): [0.00001, 0.5],
        }
    )
    Table("t", "T", frame, formats={("Tobit", "p"): "p"}, group_by=("", "Part")).save(tmp_path)
    latex = (tmp_path / "t.tex").read_text()
    assert r"\begin{tabular}{lrr}" in latex
    assert r" & \multicolumn{2}{c}{Tobit} \\ \cmidrule(lr){2-3}" in latex
    assert r"\multicolumn{3}{l}{\emph{one}}" in latex
    assert r"R\&D & $-$0.123 & \textless{}0.001 \\" in latex
    assert pd.read_csv(tmp_path / "t.csv")["Tobit Coef."][0] == -0.123456


def test_a_table_too_long_for_a_page_breaks_across_pages():
    assert r"\begin{longtable}" in Table("t", "T", pd.DataFrame({"n": range(60)})).latex()


@pytest.mark.parametrize(
    ("name", "is_beyond"), [("東京", True), ("Αθήνα", True), ("Łódź − δ", False)]
)
def test_a_table_that_pdflatex_cannot_set_names_its_engine(name, is_beyond):
    first = Table("t", "T", pd.DataFrame({"unit": [name]})).latex().splitlines()[0]
    assert ("xelatex or lualatex" in first) == is_beyond
