"""Write a simulation study's files."""

from pathlib import Path

import pandas as pd

from spillbreak.files import write_text
from spillbreak.report.monte_carlo import figures, summary
from spillbreak.report.monte_carlo.harder_tables import harder_tables, inference_tables
from spillbreak.report.monte_carlo.paper_tables import added_tables, paper_tables
from spillbreak.report.page import Block, Details, Figure, Page, Section
from spillbreak.report.table import Table
from spillbreak.simulation.comparisons import calibration
from spillbreak.simulation.outcome import HARDER, Outcome
from spillbreak.text import csv_text


def write_report(outcome: Outcome, folder: Path) -> None:
    columns = [*outcome.published.columns, "method", "reps", "std_error"]
    on_paper = outcome.cells.variant == "paper"
    write_text(folder / "monte_carlo.csv", csv_text(outcome.cells.loc[on_paper, columns]))
    harder = outcome.cells.loc[~on_paper, ["variant", *columns]].drop(columns="dgp")
    write_text(folder / "harder_designs.csv", csv_text(harder))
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
            "(X.1), in δ (X.2) or in both (X.3)."
        ],
        sections=[
            Section("In brief", [table for table in overview if table.body()]),
            Section("Against the paper", [*_comparison(outcome), *summary.gap_tables(outcome)]),
            *(
                Section(f"The paper's tables: {method}", paper_tables(outcome, method))
                for method in outcome.methods
            ),
            Section("What the paper leaves out", _folded(added_tables(outcome))),
            Section("Harder designs", harder_tables(outcome)),
            Section("Inference", [*_calibration(outcome), *_folded(inference_tables(outcome))]),
        ],
    )


def _folded(tables: list[Table]) -> list[Block]:
    """Tables longer than a screen or two open on a click."""
    return [Details(t.title, [t]) if len(t.frame) > 100 else t for t in tables]


def _comparison(outcome: Outcome) -> list[Block]:
    cells = outcome.cells.dropna(subset="paper")
    if cells.empty:
        return []
    title = "Our cells against the paper's"
    note = "Each point is one cell of the paper's tables. On the line, ours equals theirs."
    return [Figure("against_paper", title, lambda: figures.against_paper(cells), note)]


def _calibration(outcome: Outcome) -> list[Block]:
    curves = {
        "The paper's designs": calibration(outcome, ("paper", "no_break")),
        "Harder designs": calibration(outcome, HARDER),
    }
    curves = {title: bins for title, bins in curves.items() if not bins.empty}
    if not curves:
        return []
    frame = pd.concat(curves, names=["designs"]).reset_index("designs").drop(columns="bin")
    title = "Calibration of the link probabilities (pooled)"
    note = (
        "Pairs are binned by their estimated probability. Calibrated probabilities lie on the "
        "line. Bars span two Monte Carlo standard errors."
    )
    formats: dict[object, str] = dict.fromkeys(("probability", "linked", "std_error"), ".3f")
    return [
        Figure("calibration", title, lambda: figures.calibration_plot(curves), note),
        Table("calibration", title, frame, formats=formats | {"pairs": ",d"}, group_by="designs"),
    ]
