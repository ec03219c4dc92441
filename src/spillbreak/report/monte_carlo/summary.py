"""The study in brief: headline measures, targets, and the cells furthest from the paper's."""

import pandas as pd

from spillbreak.number_text import number
from spillbreak.report.monte_carlo.case_tables import case_tables, feature_tables, left_out
from spillbreak.report.page.table import Table
from spillbreak.simulation.averages import absolute
from spillbreak.simulation.comparisons import gaps_to_paper, mean_of_cells
from spillbreak.simulation.labels import cell_name
from spillbreak.simulation.measures import MEASURES
from spillbreak.simulation.measures.measure import Headline
from spillbreak.simulation.outcome import Outcome
from spillbreak.simulation.targets import judgements

_WORST_CELLS = 3  # of each of the paper's tables
_MISSES = 12  # listed for each target


def with_error(value: float, error: float) -> str:
    """A value and its standard error, with three decimals, or four if the value is small.

    >>> with_error(0.85, 0.0021), with_error(0.00241, 0.0001), with_error(1.0, float("nan"))
    ('0.850 (0.002)', '0.0024 (0.0001)', '1.000')
    """
    spec = ".4f" if 0 < abs(value) < 0.01 else ".3f"
    return number(value, spec) + ("" if pd.isna(error) else f" ({number(error, spec)})")


def headlines(outcome: Outcome) -> Table:
    """Each `Headline`'s average, by method. Measures that give the same title share a row."""
    cells = pd.concat(
        outcome.select(measure, **each.where).assign(title=each.title)
        for measure in MEASURES
        for each in measure.shown
        if isinstance(each, Headline)
    )
    rows = []
    for title, mine in absolute(cells).groupby("title", sort=False):
        row = {"Measure": title, "The paper": with_error(mine.paper.mean(), float("nan"))}
        by_method = mine.groupby("method", sort=False)
        rows.append(row | {str(name): with_error(*mean_of_cells(each)) for name, each in by_method})
    note = "Monte Carlo standard errors in parentheses."
    return Table("headlines", "Averages over the paper's designs", pd.DataFrame(rows), note)


def target_table(outcome: Outcome) -> Table:
    """Every target with its verdict. The page leaves out those that the study did not measure."""
    frame = pd.DataFrame(vars(j) | {"misses": "; ".join(j.misses)} for j in judgements(outcome))
    run = frame[frame.verdict != "not run"]
    shown = pd.DataFrame(
        {
            "Method and designs": run.designs,
            "Measure": run.measure,
            "Target": run.goal,
            "Measured": list(map(with_error, run.value, run.std_error)),
            "Met": run.verdict.replace({"met": "yes", "missed": "no"}),
            "Cells": run.note,
        }
    )
    note = (
        "Monte Carlo standard errors in parentheses. A target for each cell allows two of them, "
        "and shows the worst cell."
    )
    if unmeasured := len(frame) - len(run):
        note += f" This run does not measure the other {unmeasured} targets."
    return Table(
        "targets",
        "Targets",
        frame,
        note,
        shown,
        group_by="Method and designs",
        verdicts=("Met",),
        empty="This run measures no target.",
    )


def gap_tables(outcome: Outcome) -> list[Table]:
    """How far `published` lies from the paper: on average by measure, and at its furthest."""
    gaps = gaps_to_paper(outcome)
    if gaps.empty:
        return []
    gaps = gaps.assign(
        size=gaps.gap.abs(),
        Measure=[each.label for each in gaps.declaration],
        kind="DGP X." + gaps.dgp.str[-1],
    )
    means = gaps.pivot_table("size", "Measure", "kind", sort=False).reset_index()
    furthest = gaps.sort_values("size", ascending=False, kind="stable")
    furthest = furthest.groupby("table").head(_WORST_CELLS)
    worst = pd.DataFrame(
        {
            "Cell": map(cell_name, furthest.itertuples()),
            "Ours": map(with_error, furthest.value, furthest.std_error),
            "The paper": [with_error(value, float("nan")) for value in furthest.paper],
        }
    )
    title = "Mean absolute gap between published and the paper"
    return [
        Table("gaps", title, means, formats=dict.fromkeys(means.columns[1:], ".3f")),
        Table("worst_cells", "The cells of each table that lie furthest from the paper's", worst),
    ]


def replications(outcome: Outcome) -> str:
    """A sentence with the seed, and the replications of each suite and method."""
    cells = pd.concat([outcome.case_cells, outcome.cells])
    counts = cells.groupby(["suite", "method"], sort=False).reps.max()
    listed = "; ".join(
        f"{suite} " + ", ".join(f"{count:,} ({method})" for (_, method), count in each.items())
        for suite, each in counts.groupby("suite", sort=False)
    )
    return f"Seed {outcome.seed}. Replications of each design or case: {listed or 'none'}."


def markdown(outcome: Outcome) -> str:
    """The text of summary.md."""
    parts = ["# Monte Carlo summary", replications(outcome), *left_out(outcome)]
    overview = (headlines(outcome), target_table(outcome))
    for table in (*case_tables(outcome), *feature_tables(outcome), *overview, *gap_tables(outcome)):
        if table.body():
            parts += [f"## {table.title}", *table.markdown(), table.note]
    missed = [each for each in judgements(outcome) if each.misses]
    parts += ["## Cells that miss a target"] if missed else []
    for target in missed:
        lines = [f"- {miss}" for miss in target.misses[:_MISSES]]
        if more := len(target.misses) - len(lines):
            lines.append(f"- and {more} more, in tables/targets.csv")
        parts += [f"{target.measure}, {target.goal}:", "\n".join(lines)]
    return "\n\n".join(filter(None, parts)) + "\n"
