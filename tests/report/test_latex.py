"""Every LaTeX table compiles with pdflatex, prints its text and stays within the page."""

import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from made_up import made_up_estimates
from planted import planted_panel
from stages import fitted
from typeset import faults
from written_down import with_links

import spillbreak as sb
from spillbreak.checks.choices import Choices
from spillbreak.checks.outcomes import run_checks
from spillbreak.checks.registry import Subject
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.methods import settings_for
from spillbreak.explain.links import explain_links
from spillbreak.report.fit.page import write_fit_report
from spillbreak.report.page.latex_text import escaped, fonts_needed
from spillbreak.report.page.table import Table

pytestmark = pytest.mark.usefixtures("pdflatex")

HOSTILE = '=<img src=x onerror="alert(1)"> \\input{a} $5 & 10%'
UNITS = (
    "[1] *Côte d'Ivoire*",
    HOSTILE,
    "Śląskie „Þ”",
    "Receiver",
    "WOLLONGONG_MANUFACTURING_AND_WAREHOUSING_COMPANY_#2",
    "The United Kingdom of Great Britain and Northern Ireland, with its Crown Dependencies",
)
X, Y = "Δ CO₂ per m² ≥ 10⁻³ of the year's mean, in US$ at the prices of 2015", "σ_β^2 ~ {y}"


def saved(tables, folder):
    for table in tables:
        table.save(folder / "tables")
    return folder.glob("tables/*.tex")


@pytest.fixture
def report_faults(tmp_path, only_tables):
    """Compiles the tables of a fit's report."""

    def compiled(fit, *more):
        write_fit_report(fit, tmp_path / "fit", *more)
        files = list(tmp_path.glob("fit/**/*.tex"))
        assert {"overview", "strongest_links", "settings"} < {each.stem for each in files}
        return faults(files, tmp_path)

    return compiled


@pytest.mark.parametrize(("method", "checked"), [("pooled", False), ("published", True)])
def test_the_tables_of_a_fit_with_hostile_names(report_faults, method, checked):
    panel, _ = planted_panel(6, 40, ((20, "both"),), effects=(1, 4), n_x=2, n_z=2, noise=0.2)
    panel = replace(panel, units=UNITS, y_name=Y, x_names=(X, "[b]"), z_names=(HOSTILE, "*z"))
    fit = fitted(panel, settings_for(method, sampler_steps=10), 1, groups=2)
    pairs = pd.MultiIndex.from_product([UNITS] * 2, names=["source", "receiver"]).to_frame()
    regressions = explain_links(fit, pairs.assign(**{X: np.sin(np.arange(len(pairs)))}))
    few = Choices(penalty=(), weights=(), trim=(), time_effects=(), split=(), lag=(), leave_out=1)
    sizes = {"readings": 1, "placebo": 1, "held_out": 2}
    subject = Subject(fit, Model(breaks=1, groups=2), choices=few)
    checks = run_checks(subject, sizes) if checked else None
    assert report_faults(fit, regressions, checks) == []


@pytest.mark.filterwarnings("ignore::spillbreak.SpillbreakWarning")
def test_the_tables_of_a_granger_network(report_faults):
    y = np.random.default_rng(0).normal(size=(60, len(UNITS)))
    for at in range(1, len(y)):
        y[at] += 0.6 * np.roll(y[at - 1], 1)
    frame = pd.DataFrame(y, columns=UNITS).rename_axis(index="time", columns="unit")
    frame = frame.stack().rename(Y).reset_index()
    result = sb.fit(frame, "unit", "time", Y, Y, lags=[1], break_dates=[30], sampler_steps=10)
    assert report_faults(result.estimates) == []


def test_the_tables_of_the_largest_network_that_is_printed(report_faults):
    fit = made_up_estimates([f"{UNITS[at % 6]} {at}" for at in range(30)], groups=2)
    assert report_faults(with_links(fit, fit.network.effect)) == []


def test_the_tables_of_the_investment_study(investment_run, tmp_path):
    assert faults(investment_run.results.rglob("*.tex"), tmp_path) == []


def test_the_tables_of_the_papers_study(paper_run, tmp_path):
    assert faults(paper_run.results.rglob("*.tex"), tmp_path) == []


def test_wide_long_and_hostile_tables_stay_within_the_page(tmp_path):
    wide = pd.DataFrame({"Text": ["some words " * 12], "More": [HOSTILE], "A long heading": [-1]})
    frames = [
        *(wide, pd.concat([wide] * 30), pd.concat([wide] * 60), wide[:0]),
        pd.DataFrame(-np.ones((3, 40))),
        pd.DataFrame({(X, f"{name} {at}"): ["(1)", "[2]"] for name in UNITS for at in range(2)}),
        pd.DataFrame({"Group": [1], "Members": [", ".join(map(str, range(10_000, 12_000)))]}),
        pd.DataFrame({"Address": ["W" * 150], "Checksum": ["0123456789abcdef" * 4]}),
    ]
    tables = [Table(f"t{at}", HOSTILE, each, "p ≤ " + "m" * 150) for at, each in enumerate(frames)]
    tables.append(Table("grouped", "W" * 90, wide.assign(Part=X * 4), group_by="Part"))
    assert faults(saved(tables, tmp_path), tmp_path) == []


def test_pdflatex_sets_every_character_for_which_no_other_engine_is_named(tmp_path):
    signs = {"": [], r" and \usepackage[T1]{fontenc}": []}
    for sign in map(chr, [*range(0x3001), *range(0xFB00, 0x10000)]):
        signs.get(fonts_needed(escaped(sign)), []).append(sign)
    assert set("−²×βΩ≈₂ÿŁő€\u2009ﬁ") < set(signs[""])
    tables = [
        Table(f"t{at}", "T", pd.DataFrame({"Sign": each})) for at, each in enumerate(signs.values())
    ]
    assert faults(saved(tables, tmp_path), tmp_path) == []


def test_the_printed_table_has_its_text_and_every_column_under_one_number(tmp_path):
    names = ["[a]", "*b", 'c--d "e" <f> |g|', *(f"row{at}" for at in range(30))]
    figures = np.arange(100_000, 100_000 + 33 * 20).reshape(33, 20)
    frame = pd.DataFrame(figures, index=names).reset_index()
    assert faults(saved([Table("t", "T", frame)], tmp_path), tmp_path, draft=False) == []
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "0.pdf", "-"], text=True)
    assert [text.count(name) for name in names[:3]] == [2, 2, 2]
    assert set(map(str, figures.flat)) < set(text.split())
    assert "Table 1: T (continued)" in text and "Table 2" not in text


def test_a_faulty_table_is_noticed(tmp_path):
    for name, text in {"wide": r"\mbox{" + "W" * 90 + "}", "lost": "東"}.items():
        (tmp_path / f"{name}.tex").write_text(f"% Needs LaTeX\n\\label{{a}}{text}\n", "utf-8")
    found = "\n".join(faults(tmp_path.glob("*.tex"), tmp_path))
    for fault in ("a is repeated", "wide.tex: Overfull", "lost.tex: ! LaTeX Error"):
        assert fault in found
