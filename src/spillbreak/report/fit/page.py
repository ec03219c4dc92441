"""The report of one fit to a user's own panel."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from spillbreak.checks.date_interval import date_intervals
from spillbreak.checks.outcomes import Checks
from spillbreak.checks.tally import value_text
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import leading_covariate
from spillbreak.estimator.methods import METHODS
from spillbreak.explain.links import LinkRegressions
from spillbreak.report.checks.sections import check_sections
from spillbreak.report.fit import opening, story
from spillbreak.report.fit.model_words import panel_sentences
from spillbreak.report.fit.sections import (
    Analysis,
    estimate_sections,
    exhibit_blocks,
    filled,
    overview_table,
    warnings,
)
from spillbreak.report.page.page import Beside, Bullets, Notice, Page, Section
from spillbreak.report.page.table import Table
from spillbreak.report.words import Names, span_in_words, units_in_words
from spillbreak.text import counted


def write_fit_report(
    fit: Estimates,
    folder: str | Path,
    regressions: LinkRegressions | None = None,
    checks: Checks | None = None,
    *,
    options: Mapping[str, Any] | None = None,
    notes: Sequence[str] = (),
    cautions: Sequence[str] = (),
    names: Names | None = None,
) -> Path:
    """Write report.html, figures/ and tables/ in `folder`. Returns the report's path."""
    panel, method, names = fit.panel, fit.settings.method, names or Names.of(fit)
    named = names.applied_to(fit)
    analysis = Analysis({"main": fit}, {"main": date_intervals(fit)}, regressions, checks)

    slots = analysis.slots(names, "")
    other_graphs = [filled(slot).item for slot in slots if slot.exhibit.place == "opening"]
    graph = other_graphs.pop(leading_covariate(fit))
    notices = [*warnings({method: analysis}, names), *map(Notice, cautions)]
    first_screen = [Beside(graph, opening.findings(named, checks, names))]

    breaks, network, answers, private, errors = estimate_sections(analysis, names)
    explained = exhibit_blocks(analysis, "prior", names)
    explained += exhibit_blocks(analysis, "regressions", names)
    sections = [
        Section("Overview", [overview_table({method: analysis})]),
        Section(network.title, [*network.blocks, *other_graphs]),
        answers,
        breaks,
        private,
        errors,
        Section("What explains the links", explained),
        Section("How far it can be trusted", check_sections(checks, names) if checks else []),
        Section(
            "Data and method",
            [
                Bullets([*notes, *panel_sentences(named.panel)]),
                METHODS[method].description,
                _settings(fit, options or {}),
            ],
        ),
    ]
    subtitle = (
        f"{units_in_words(panel)} and {counted(panel.n_periods, 'period')}, "
        f"{span_in_words(panel, slice(0, panel.n_periods))}"
    )
    title, lead = f"Spillovers of {names.x_on_y(panel)}", story.break_sentence(named)
    return Page(title, sections, subtitle, first_screen, lead, warnings=notices).write(Path(folder))


def _settings(fit: Estimates, options: Mapping[str, Any]) -> Table:
    """The table of the fit's options. The page omits those that its method ignores."""
    given = {**fit.settings.model_dump(), **options}
    if dates := given.get("break_dates"):
        given["break_dates"] = ", ".join(dates)
    frame = pd.DataFrame({"Option": given.keys(), "Value": map(value_text, given.values())})
    shown = frame[~frame["Option"].isin(METHODS[fit.settings.method].ignores)]
    return Table("settings", "The options of this fit", frame, shown=shown)
