"""Tables of the cases on real and awkward noise, with the methods side by side."""

from typing import Any, NamedTuple

import pandas as pd

from spillbreak.number_text import number
from spillbreak.report.monte_carlo.layout import Place, in_order, lay_out
from spillbreak.report.page.table import Table
from spillbreak.simulation.cases import CASES
from spillbreak.simulation.features import BY_BORDER, BY_DISTANCE
from spillbreak.simulation.labels import SUITE_NAMES, case_name
from spillbreak.simulation.measures import MEASURES, effects, links, topics
from spillbreak.simulation.measures.measure import Measure, Topic
from spillbreak.simulation.outcome import Outcome, select
from spillbreak.simulation.shapes import CHANNEL_EFFECT
from spillbreak.sources.manifest import bundled_sources
from spillbreak.text import listing


class _Layout(NamedTuple):
    """The words of a topic's table. Its columns are the measures that name the topic."""

    topic: Topic
    title: str
    note: str = ""
    last: tuple[Measure, ...] = ()
    """Columns that go to the end. The others are in the order of their declaration."""


_LINKS = "Links are counted over a probability of 0.5; a method without one counts nonzero effects."
_POOLED = (
    "Coverage is of 95% intervals, among all reported links, false ones included. It and the "
    "false share are pooled over the panels."
)
_TABLES = (
    _Layout(
        topics.FALSE_FINDINGS,
        "False breaks, and false links in a panel",
        _LINKS,
        last=(links.false_links, links.sure_false_links),
    ),
    _Layout(topics.LINKS, "Planted links", f"{_LINKS} {_POOLED}"),
    _Layout(
        topics.BREAKS,
        "Planted breaks",
        "A fit is dated if it has exactly one break, at most max(2, T/40) periods from the truth. "
        "The coverage of the 95% date interval is among the fits with one break.",
    ),
    _Layout(topics.PRIVATE_EFFECT, "A planted private effect"),
    _Layout(topics.LIGHT_TUNNEL, "The light tunnel's 39 known links", _LINKS),
    _Layout(
        topics.MALAYSIA,
        "The end of Malaysia's peg",
        "A fit is dated if it has exactly one break, within ten trading days of 21 July 2005. "
        "The middle share is among the fits with a break.",
    ),
)
_FEATURE_TABLES = (
    _Layout(topics.INTERVALS, "Intervals and q-values of links", _POOLED),
    _Layout(
        topics.CHANGES,
        "Which links changed",
        "A change is named if its probability is over 0.5. A fit that does not have exactly one "
        "break names none, and false changes are counted among the other fits.",
    ),
    _Layout(topics.KNOWN_DATES, "Rejections at 5%, with the date known and unknown"),
    _Layout(
        topics.OWN_LAGS,
        "An own lag of 0.5, at T=20",
        "The estimate allows for autocorrelated errors, but only the response of y to x and z "
        "tells them from the lag, so weak links are the hard case. Yearly growth is "
        "autocorrelated unless it is shuffled.",
    ),
    _Layout(topics.GRANGER, "A Granger network"),
    _Layout(
        topics.GAPS,
        "Late starters, early leavers and holes",
        "A tenth of each of y, x and z is missing. The same draw is also fitted complete, "
        "and with only as many periods as the gaps leave to a pair.",
        last=(effects.coverage,),
    ),
    _Layout(
        topics.PRIOR,
        "A pair covariate in the prior, at T=20",
        "Each draw is fitted with the covariate behind its links, with none, and with a useless "
        "one, which is the true one with its units shuffled.",
    ),
    _Layout(
        topics.PRIOR_WEIGHTS,
        "The covariate's weight, and its 95% interval",
        f"The true weight is {number(BY_DISTANCE[1], 'g')} for distance, "
        f"and {BY_BORDER[1]:g} for a border.",
    ),
    _Layout(
        topics.WEAK_LINKS,
        "Half of the pairs have a link of 0.15",
        "Coverage is of the 95% intervals of all true links, reported or not. The share is the sum "
        "of the links' posterior means over that of the true links.",
    ),
    _Layout(
        topics.CHANNELS,
        f"A channel with a coefficient of {CHANNEL_EFFECT:g}",
        "A false alarm is a p-value of at most 0.05 for the same weights with their units "
        "shuffled, given in place of the true ones.",
    ),
    _Layout(topics.SPATIAL_LAG, "Outcomes that affect outcomes", _LINKS),
    _Layout(topics.ALIKE_SOURCES, "A link from one of two sources that are nearly alike"),
    _Layout(
        topics.WARNINGS,
        "The share of fits that converge, and that are warned",
        "Of each draw's first fit, in every case that was run.",
    ),
)


def case_tables(outcome: Outcome, layouts: tuple[_Layout, ...] = _TABLES) -> list[Table]:
    """A table for each topic that the study measured."""
    every = outcome.case_cells.assign(paper=float("nan"), reps=outcome.case_cells.draws)
    tables = []
    for topic, title, note, last in layouts:
        measures = sorted((each for each in MEASURES if topic in each.shown), key=last.__contains__)
        if not (cells := in_order(select(every, **topic.where), "declaration", measures)).empty:
            spec = f".{max(each.decimals for each in measures)}f"
            rows = in_order(cells, "case", list(CASES))
            tables.append(lay_out(topic.name, title, cells, _place, note, spec, rows))
    return tables


def feature_tables(outcome: Outcome) -> list[Table]:
    return case_tables(outcome, _FEATURE_TABLES)


def _place(cell: Any) -> Place:
    return SUITE_NAMES[cell.suite], {"Case": case_name(cell)}, (cell.declaration.label, cell.method)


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
    """The table of the files that the cases read, if they read any."""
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
