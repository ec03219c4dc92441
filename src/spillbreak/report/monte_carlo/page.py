"""Write a simulation study's files."""

from pathlib import Path

import pandas as pd

from spillbreak.files import write_text
from spillbreak.report.monte_carlo import figures, summary
from spillbreak.report.monte_carlo.case_tables import (
    case_tables,
    feature_tables,
    left_out,
    source_tables,
)
from spillbreak.report.monte_carlo.harder_tables import harder_tables, inference_tables
from spillbreak.report.monte_carlo.paper_tables import added_tables, paper_tables
from spillbreak.report.page.page import Block, Details, Figure, Notice, Page, Section
from spillbreak.report.page.table import Table
from spillbreak.simulation.comparisons import (
    calibration,
    change_calibration,
    gap_calibration,
    planted_in_real_noise,
)
from spillbreak.simulation.designs import HARDER
from spillbreak.simulation.measures.calibration import OF_LINKS
from spillbreak.simulation.outcome import Outcome
from spillbreak.text import csv_text

_CASE_COLUMNS = ["suite", "case", "table", "measure", "value", "method", "reps", "std_error"]


def write_report(outcome: Outcome, folder: Path) -> None:
    columns = [*outcome.published.columns, "method", "reps", "std_error"]
    on_paper = outcome.cells.variant == "paper"
    write_text(folder / "monte_carlo.csv", csv_text(outcome.cells.loc[on_paper, columns]))
    harder = outcome.cells.loc[~on_paper, ["variant", *columns]].drop(columns="dgp")
    write_text(folder / "harder_designs.csv", csv_text(harder))
    cases = outcome.case_cells[_CASE_COLUMNS]
    write_text(folder / "cases.csv", csv_text(cases))
    write_text(folder / "summary.md", summary.markdown(outcome))
    (folder / "figures").mkdir(exist_ok=True)
    summary.target_table(outcome).save(folder / "tables")  # even if the page has none to show
    _page(outcome).write(folder)


def _page(outcome: Outcome) -> Page:
    overview = (summary.headlines(outcome), summary.target_table(outcome))
    return Page(
        "Monte Carlo study",
        subtitle=summary.replications(outcome),
        opening=[
            "“published” is our reading of the method of Okui, Sun and Wang, whose criterion it "
            "changes. “pooled” is spillbreak's default. Both see the same panels. "
            "γ stands for the spillovers and δ for the private effect. In the paper's numbering, "
            "DGP 1.X has independent errors and DGP 2.X autoregressive ones; the break is in γ "
            "(X.1), in δ (X.2) or in both (X.3).",
            *map(Notice, left_out(outcome)),
        ],
        sections=[
            Section("In brief", [table for table in overview if table.body()]),
            Section("Real and awkward noise", _cases(outcome)),
            Section("Features", _features(outcome)),
            Section("Against the paper", [*_comparison(outcome), *summary.gap_tables(outcome)]),
            *(
                Section(f"The paper's tables: {method}", paper_tables(outcome, method))
                for method in outcome.methods
            ),
            Section("What the paper leaves out", _folded(added_tables(outcome))),
            Section("Harder designs", harder_tables(outcome)),
            Section("Inference", _inference(outcome)),
            Section("Sources", source_tables(outcome)),
        ],
    )


def _cases(outcome: Outcome) -> list[Block]:
    if not (tables := case_tables(outcome)):
        return []
    opening = (
        "Each panel is fitted once with default options, so the method chooses the number of "
        "breaks. A series that is rotated in time keeps its volatility, its outliers and its "
        "common shocks, and loses any real link to the others."
    )
    curve = {"Planted links in real noise": OF_LINKS.curve(planted_in_real_noise(outcome))}
    curves = _calibration("cases_calibration", curve)
    return [opening, *tables, *curves]


def _features(outcome: Outcome) -> list[Block]:
    curves = {
        "Links, with a tenth of the cells missing": gap_calibration(outcome),
        "Changes at a break": change_calibration(outcome),
    }
    return [*feature_tables(outcome), *_calibration("features_calibration", curves)]


def _folded(tables: list[Table]) -> list[Block]:
    """The tables, with those longer than a screen or two folded until they are clicked."""
    return [Details(t.title, [t]) if len(t.frame) > 100 else t for t in tables]


def _comparison(outcome: Outcome) -> list[Block]:
    cells = outcome.cells.dropna(subset="paper")
    if cells.empty:
        return []
    title = "Our cells against the paper's"
    note = "Each point is one cell of the paper's tables. On the line, ours equals theirs."
    return [Figure("against_paper", title, lambda: figures.against_paper(cells), note)]


def _inference(outcome: Outcome) -> list[Block]:
    curves = {
        "The paper's designs": calibration(outcome, ("paper", "no_break")),
        "Harder designs": calibration(outcome, HARDER),
    }
    return [*_calibration("calibration", curves), *_folded(inference_tables(outcome))]


def _calibration(name: str, curves: dict[str, pd.DataFrame]) -> list[Block]:
    curves = {title: bins for title, bins in curves.items() if not bins.empty}
    if not curves:
        return []
    frame = pd.concat(curves, names=["designs"]).reset_index("designs").drop(columns="bin")
    title = "Calibration of the probabilities (pooled)"
    note = (
        "Pairs are binned by their estimated probability. Calibrated probabilities lie on the "
        "line. Bars span two Monte Carlo standard errors."
    )
    formats: dict[object, str] = dict.fromkeys(("probability", "linked", "std_error"), ".3f")
    return [
        Figure(name, title, lambda: figures.calibration_plot(curves), note),
        Table(name, title, frame, formats=formats | {"pairs": ",d"}, group_by="designs"),
    ]
