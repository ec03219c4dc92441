"""Tables of the cases on real and awkward noise, with the methods side by side."""

from typing import NamedTuple

import pandas as pd

from spillbreak.report.monte_carlo.layout import in_order, lay_out
from spillbreak.report.table import Table
from spillbreak.simulation.cases import CASES
from spillbreak.simulation.labels import MEASURE_NAMES, SUITE_NAMES
from spillbreak.simulation.outcome import Outcome
from spillbreak.sources.manifest import bundled_sources
from spillbreak.text import listing


class _Layout(NamedTuple):
    title: str
    which: str
    measures: list[str]
    note: str
    spec: str = ".2f"


_LINKS = "Links are counted over a probability of 0.5; a method without one counts nonzero effects."
_TABLES = {
    "cases_false_findings": _Layout(
        "False breaks, and false links in a panel",
        "case not in ('malaysia', 'malaysia_majors')",
        ["false_break", "false_links", "sure_false_links"],
        _LINKS,
    ),
    "cases_links": _Layout(
        "Planted links",
        "holds in ('links', 'break', 'private')",
        ["recall", "sure_precision"],
        _LINKS,
    ),
    "cases_breaks": _Layout(
        "Planted breaks",
        "holds == 'break'",
        ["one_break", "dated", "coverage"],
        "A fit is dated if it has exactly one break, at most max(2, T/40) periods from the truth. "
        "The coverage of the 95% date interval is among the fits with one break.",
    ),
    "cases_private_effect": _Layout(
        "A planted private effect", "holds == 'private'", ["bias", "rmse", "coverage"], "", ".3f"
    ),
    "cases_light_tunnel": _Layout(
        "The light tunnel's 39 known links",
        "case == 'light_tunnel'",
        ["true_links", "false_links"],
        _LINKS,
    ),
    "cases_malaysia": _Layout(
        "The end of Malaysia's peg",
        "case in ('malaysia', 'malaysia_majors')",
        ["dated", "unchanged", "dated_and_unchanged"],
        "A fit is dated if it has exactly one break, within ten trading days of 21 July 2005. "
        "The middle share is among the fits with a break.",
    ),
}


def case_tables(outcome: Outcome) -> list[Table]:
    every = outcome.case_cells.assign(paper=float("nan"), reps=outcome.case_cells.draws)
    tables = []
    for name, layout in _TABLES.items():
        cells = in_order(every.query(layout.which), "measure", layout.measures)
        if not cells.empty:
            tables.append(_table(name, layout, cells))
    return tables


def _table(name: str, layout: _Layout, cells: pd.DataFrame) -> Table:
    return lay_out(
        name,
        layout.title,
        cells,
        lambda c: (
            SUITE_NAMES[c.suite],
            {"Case": CASES[c.case].title},
            (MEASURE_NAMES[c.table, c.measure], c.method),
        ),
        layout.note,
        layout.spec,
        rows=in_order(cells, "case", list(CASES)),
    )


def left_out(outcome: Outcome) -> list[str]:
    """A sentence for each source that could not be had."""
    return [
        f"{source.title} could not be had, which leaves out "
        f"{listing(case.name for case in CASES.values() if name in case.sources)}. "
        f"Put {source.file} in data/raw, and run the command again."
        for name, source in bundled_sources().items()
        if name in outcome.sources and outcome.sources[name] is None
    ]


def source_tables(outcome: Outcome) -> list[Table]:
    rows = [
        {"Source": each.title, "Credit": each.credit, "Licence": each.licence, "sha256": sha256}
        for name, each in bundled_sources().items()
        if (sha256 := outcome.sources.get(name))
    ]
    if not rows:
        return []
    frame = pd.DataFrame(rows)
    shown = frame.assign(sha256=frame.sha256.str[:12])
    return [Table("cases_sources", "The files behind the real noise", frame, shown=shown)]
