"""Tables of the cases on real and awkward noise, with the methods side by side."""

from typing import NamedTuple

import pandas as pd

from spillbreak.number_text import number
from spillbreak.report.monte_carlo.layout import in_order, lay_out
from spillbreak.report.page.table import Table
from spillbreak.simulation.cases import CASES
from spillbreak.simulation.features import BY_BORDER, BY_DISTANCE
from spillbreak.simulation.labels import MEASURE_NAMES, SUITE_NAMES
from spillbreak.simulation.outcome import Outcome
from spillbreak.simulation.shapes import CHANNEL_EFFECT
from spillbreak.sources.manifest import bundled_sources
from spillbreak.text import listing


class _Layout(NamedTuple):
    title: str
    which: str
    measures: list[str]
    note: str
    spec: str = ".2f"


_LINKS = "Links are counted over a probability of 0.5; a method without one counts nonzero effects."
_POOLED = (
    "Coverage is of 95% intervals, among all reported links, false ones included. It and the "
    "false share are pooled over the panels."
)
_TABLES = {
    "cases_false_findings": _Layout(
        "False breaks, and false links in a panel",
        "suite in ('real_noise', 'stress') and case not in ('malaysia', 'malaysia_majors')",
        ["false_break", "false_links", "sure_false_links"],
        _LINKS,
    ),
    "cases_links": _Layout(
        "Planted links",
        "holds in ('links', 'break', 'private')",
        ["recall", "sure_precision", "link_coverage", "false_share"],
        f"{_LINKS} {_POOLED}",
    ),
    "cases_breaks": _Layout(
        "Planted breaks",
        "holds in ('break', 'changes')",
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
_FEATURE_TABLES = {
    "features_intervals": _Layout(
        "Intervals and q-values of links",
        "suite == 'features'",
        ["link_coverage", "false_share"],
        _POOLED,
    ),
    "features_changes": _Layout(
        "Which links changed",
        "holds in ('changes', 'break', 'known_date')",
        ["named_exactly", "named_at_date", "changes_found", "false_changes"],
        "A change is named if its probability is over 0.5. A fit that does not have exactly one "
        "break names none, and false changes are counted among the other fits.",
    ),
    "features_known_dates": _Layout(
        "Rejections at 5%, with the date known and unknown",
        "holds == 'known_date'",
        ["at_date", "searched"],
        "",
    ),
    "features_own_lags": _Layout(
        "An own lag of 0.5, at T=20",
        "holds == 'own_lags'",
        ["bias", "coverage", "plain_bias", "plain_coverage", "false_break"],
        "The model takes errors to be serially uncorrelated. Growth that is not shuffled is "
        "autocorrelated, and shows what happens when they are not.",
        ".3f",
    ),
    "features_granger": _Layout(
        "A Granger network", "holds == 'granger'", ["recall", "false_links", "false_break"], ""
    ),
    "features_gaps": _Layout(
        "Late starters, early leavers and holes",
        "holds == 'gaps'",
        [
            "recall",
            "complete_recall",
            "gaps_cost",
            "shorter_recall",
            "false_links",
            "false_break",
            "coverage",
        ],
        "A tenth of each of y, x and z is missing. The same draw is also fitted complete, "
        "and with only as many periods as the gaps leave to a pair.",
    ),
    "features_prior": _Layout(
        "A pair covariate in the prior, at T=20",
        "holds == 'prior'",
        [
            "none_recall",
            "prior_gain",
            "useless_cost",
            "false_links",
            "none_false_links",
            "useless_false_links",
        ],
        "Each draw is fitted with the covariate behind its links, with none, and with a useless "
        "one, which is the true one with its units shuffled.",
    ),
    "features_prior_weights": _Layout(
        "The covariate's weight, and its 95% interval",
        "holds == 'prior'",
        ["true_bias", "true_coverage", "useless_bias", "useless_coverage"],
        f"The true weight is {number(BY_DISTANCE[1], 'g')} for distance, "
        f"and {BY_BORDER[1]:g} for a border.",
    ),
    "features_weak_links": _Layout(
        "Half of the pairs have a link of 0.15",
        "holds == 'weak'",
        ["weak_coverage", "total_share"],
        "Coverage is of the 95% intervals of all true links, reported or not. The share is the sum "
        "of the links' posterior means over that of the true links.",
    ),
    "features_channels": _Layout(
        f"A channel with a coefficient of {CHANNEL_EFFECT:g}",
        "holds == 'channel'",
        ["channel_bias", "channel_coverage", "false_channel"],
        "A false alarm is a p-value of at most 0.05 for the same weights with their units "
        "shuffled, given in place of the true ones.",
        ".3f",
    ),
    "features_spatial_lag": _Layout(
        "Outcomes that affect outcomes",
        "holds == 'spatial_lag'",
        ["indirect_links", "spatial_lag", "sound_warned"],
        _LINKS,
    ),
    "features_alike_sources": _Layout(
        "A link from one of two sources that are nearly alike",
        "holds == 'alike'",
        ["false_source", "even", "alike_sources"],
        "",
    ),
    "features_warnings": _Layout(
        "The share of fits that converge, and that are warned",
        "method == 'pooled'",
        ["converged", "spatial_lag", "alike_sources", "factor_limit"],
        "Of each draw's first fit, in every case that was run.",
    ),
}


def case_tables(outcome: Outcome, layouts: dict[str, _Layout] = _TABLES) -> list[Table]:
    every = outcome.case_cells.assign(paper=float("nan"), reps=outcome.case_cells.draws)
    tables = []
    for name, layout in layouts.items():
        cells = in_order(every.query(layout.which), "measure", layout.measures)
        if not cells.empty:
            tables.append(_table(name, layout, cells))
    return tables


def feature_tables(outcome: Outcome) -> list[Table]:
    return case_tables(outcome, _FEATURE_TABLES)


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
