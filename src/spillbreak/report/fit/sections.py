"""The sections that a study's report shares with that of a single fit."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from spillbreak.checks.break_test import BreakTest, own_test
from spillbreak.checks.cautions import cautions_by_topic
from spillbreak.checks.date_interval import LEVEL, DateIntervals
from spillbreak.checks.outcomes import Checks
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import (
    falls_in_density,
    leading_covariate,
    spillover_regimes,
)
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.tables import break_dates, common_share
from spillbreak.estimator.core.visibility import FOUND
from spillbreak.explain.links import LinkRegressions
from spillbreak.files import read_value
from spillbreak.number_text import MISSING, number
from spillbreak.report.checks.sections import check_sections, headline
from spillbreak.report.exhibits import Place
from spillbreak.report.fit import figures, frames, regressions, tables, unseen
from spillbreak.report.fit.explorer import network_explorer
from spillbreak.report.fit.model_words import (
    factor_sentences,
    known_date_sentences,
    weight_sentences,
)
from spillbreak.report.fit.slots import Entry, Fits, Slot, slots
from spillbreak.report.fit.story import break_sentence, hub_sentences, pick_in_words
from spillbreak.report.page.page import Block, Details, Notice, Section
from spillbreak.report.page.table import Table
from spillbreak.report.words import Names, breaks_in_words, runs_in_words, same_model
from spillbreak.text import label

_MODULES = {"tables": tables, "figures": figures, "regressions": regressions}
"""The module that fills in each kind of exhibit."""


@dataclass(frozen=True, eq=False)
class Analysis:
    """All that a report shows of one method: its fits, and what was computed from them."""

    fits: Fits
    intervals: Mapping[str, DateIntervals]
    """The intervals of the breaks' dates, by the name of their fit."""
    regressions: LinkRegressions | None = None
    checks: Checks | None = None
    imposed: bool = True
    """Whether the main fit is of the study's model, which is the one that is checked."""
    models: Mapping[str, Model] = field(default_factory=dict)
    """The model that each fit was asked for, by the fit's name."""

    @property
    def main(self) -> Estimates:
        return self.fits["main"]

    @property
    def stated(self) -> Estimates:
        """The fit of the study's model. Outside a study it is the main fit."""
        return self.fits.get("stated", self.main)

    def slots(self, names: Names, tag: str) -> list[Slot]:
        return slots(self.fits, names, tag, imposed=self.imposed, regressions=self.regressions)


def read_analyses(
    paths: Iterable[str], checks: Mapping[str, Checks], imposed: Mapping[str, bool]
) -> dict[str, Analysis]:
    """Each method's results, from the workflow's files METHOD/NAME.pkl."""
    found: dict[str, dict[str, Any]] = {method: {} for method in imposed}
    for path in map(Path, paths):
        found[path.parent.name][path.stem] = read_value(path)
    return {
        method: Analysis(
            fits=each["estimates"],
            intervals=each["date_intervals"],
            regressions=each.get("regressions"),
            checks=checks[method],
            imposed=imposed[method],
            models=each["models"].reported if "models" in each else {},
        )
        for method, each in found.items()
    }


def warnings(analyses: Mapping[str, Analysis], names: Names) -> list[Notice]:
    """The cautions about all the fits, with one notice for each topic.

    A notice has the words of the first fit that it concerns. It names its fits, unless it is the
    same for all.
    """
    fits = _distinct_fits(analyses)
    given: dict[str, dict[str, str]] = {}
    for title, (analysis, key) in fits.items():
        fit = names.applied_to(analysis.fits[key])
        for topic, text in cautions_by_topic(fit, analysis.models.get(key)).items():
            given.setdefault(topic, {})[title] = text
    notices = []
    for texts in given.values():
        title, text = next(iter(texts.items()))
        alike = len(texts) == len(fits) and len(set(texts.values())) == 1
        others = f" This applies also to: {'; '.join(list(texts)[1:])}." * (len(texts) > 1)
        notices.append(Notice(text if alike else f"({title}) {text}{others}"))
    hubs = hub_sentences([analysis.fits[key] for analysis, key in fits.values()], names)
    return [*notices, *map(Notice, hubs)]


def _distinct_fits(analyses: Mapping[str, Analysis]) -> dict[str, tuple[Analysis, str]]:
    """Each method's main fit, and that of the study's model if it is another.

    They are keyed by title, and given as the analysis with the fit's name in it.
    """
    fits = {}
    for method, analysis in analyses.items():
        fits[method] = analysis, "main"
        if not same_model(analysis.main, analysis.stated):
            fits[f"{method}, with the study's model"] = analysis, "stated"
    return fits


def filled(slot: Slot) -> Entry:
    """An exhibit of any kind, filled in."""
    return slot.filled_by(_MODULES[slot.exhibit.kind])


def exhibit_blocks(analysis: Analysis, place: Place, names: Names, tag: str = "") -> list[Block]:
    """The exhibits of one part of a report, each after its paragraph and folded if it asks."""
    blocks: list[Block] = []
    for slot in analysis.slots(names, tag):
        if slot.exhibit.place != place:
            continue
        entry, fold = filled(slot), slot.exhibit.fold
        blocks += _paragraph(entry.lead)
        if not entry.hidden:
            words = fold if isinstance(fold, str) else entry.item.title
            blocks.append(Details(words, [entry.item]) if fold else entry.item)
    return blocks


def estimate_sections(analysis: Analysis, names: Names, tag: str = "") -> list[Section]:
    """The sections on a method's estimates: breaks, network, answers, private effect, errors."""
    main = analysis.main

    def section(title: str, place: Place, start: Sequence[Block] = ()) -> Section:
        return Section(title, [*start, *exhibit_blocks(analysis, place, names, tag)])

    dates: list[Block] = [] if main.dating.breaks else [break_sentence(names.applied_to(main))]
    dates += _paragraph(known_date_sentences(analysis.stated))
    errors = "Common shocks, outliers and residuals" if main.network.errors else "The residuals"
    return [
        section("Breaks", "breaks", dates),
        section("The network", "network", [network_explorer(names.applied_to(main), tag)]),
        section("How large the spillovers are", "answers"),
        section("The private effect", "private"),
        section(errors, "residuals", _error_blocks(main, names)),
    ]


def _paragraph(sentences: Sequence[str]) -> list[Block]:
    return [" ".join(sentences)] if sentences else []


def _error_blocks(fit: Estimates, names: Names) -> list[Block]:
    """Paragraphs on the latent factors and the outliers, if the method models its errors."""
    if fit.network.errors is None:
        return []
    return [
        f"A latent factor is a shock that reaches each {names.unit} with a strength of its own. "
        + " ".join(factor_sentences(fit, names.y)),
        f"A noisy {names.period} counts for less than the median one, and so does an outlying "
        f"cell, which is one {names.unit} in one {names.period}. "
        + "So does a cell whose fit rests on a missing covariate. " * fit.panel.has_gaps
        + " ".join(weight_sentences(fit)),
    ]


def overview_table(analyses: Mapping[str, Analysis]) -> Table:
    """The main findings, with a column for each of `_distinct_fits`."""
    columns = {title: _overview(*each) for title, each in _distinct_fits(analyses).items()}
    frame = pd.DataFrame(columns).dropna(how="all").fillna(MISSING)
    frame = frame.rename_axis("Finding").reset_index()
    note = "The break test and the date interval are not in the paper, and rest on simulations."
    note += (
        f" A link of the size given is found {FOUND:.0%} of the time. Smaller ones could well "
        "have been missed, as could a change of twice that size, or far more near either end."
    )
    if any(each.stated.dating.known for each in analyses.values()):
        note += " The test of no break is at the given dates."
    return Table("overview", "The findings at a glance", frame, note)


def _overview(analysis: Analysis, key: str) -> dict[str, str | None]:
    """One column of the overview. A finding that the fit does not have is None."""
    fit = analysis.fits[key]
    # If the method chose its breaks by a test, show that test's p-value and not the check's.
    panel, test = fit.panel, own_test(fit) or (analysis.checks and analysis.checks.get(BreakTest))
    sizes = unseen.network_sizes(fit)[:, leading_covariate(fit)]
    of = f" of {panel.x_names[leading_covariate(fit)]}" * (len(panel.x_names) > 1)
    intervals = [runs_in_words(each, panel.periods) for each in analysis.intervals[key]]
    effects = frames.private_effects(fit)
    errors = fit.network.errors
    if fit.dating.known:
        intervals = ["none: the date was given"]
    return {
        "The criterion picks": pick_in_words(fit),
        "Date of the break": "; ".join(map(label, break_dates(panel, fit.dating.breaks))) or None,
        f"Its {LEVEL:.0%} interval": "; ".join(intervals) or None,
        "Test of no break, p-value": number(test.p_value, "p") if test else None,
        "Latent factors (common share of variance)": (
            None if errors is None else f"{errors.n_factors} ({common_share(fit):.0%})"
        ),
        "Links in each regime": "; ".join(f"{each.n_links:,}" for each in spillover_regimes(fit)),
        f"A link{of} that could have been found": "; ".join(map(unseen.size_in_words, sizes)),
        "Change in density": "; ".join(number(-each, "+,.0%") for each in falls_in_density(fit))
        or None,
        "Private effect (standard error)": (
            "; ".join(
                f"{number(row.estimate)} ({number(row.std_error)})" for row in effects.itertuples()
            )
            or None
        ),
        "Best number of groups": None if fit.grouping is None else str(fit.grouping.best_count),
    }


def overview_blocks(analyses: Mapping[str, Analysis], names: Names) -> list[Block]:
    """The overview table, and the first method's checks in one picture."""
    checks = next(iter(analyses.values())).checks
    return [overview_table(analyses), *(headline(checks, names) if checks else [])]


def study_check_sections(analyses: Mapping[str, Analysis], names: Names) -> list[Section]:
    """A folded section for the checks of each method."""
    sections = []
    for method, analysis in analyses.items():
        if analysis.checks is None:
            continue
        blocks = check_sections(analysis.checks, names, f"_{method}")
        if not same_model(analysis.main, analysis.stated):
            model = breaks_in_words(analysis.main.panel, analysis.stated.dating)
            blocks.insert(0, f"These checks are of the study's model, which has {model}.")
        sections.append(Section(f"Checks of the {method} method", blocks, folded=True))
    return sections
