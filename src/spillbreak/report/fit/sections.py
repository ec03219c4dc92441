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
    has_links,
    leading_covariate,
    spillover_regimes,
)
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.tables import break_dates, common_share, private_effects_table
from spillbreak.estimator.core.visibility import FOUND
from spillbreak.explain.links import LinkRegressions
from spillbreak.files import read_value
from spillbreak.number_text import MISSING, number
from spillbreak.report.checks.sections import check_sections, headline
from spillbreak.report.fit import channel_words, link_words, unseen
from spillbreak.report.fit.explorer import network_explorer
from spillbreak.report.fit.figures import method_figures
from spillbreak.report.fit.link_tables import link_prior_table
from spillbreak.report.fit.model_words import (
    factor_sentences,
    known_date_sentences,
    weight_sentences,
)
from spillbreak.report.fit.regression_tables import regression_tables
from spillbreak.report.fit.residuals import residual_sentence
from spillbreak.report.fit.story import break_sentence, hub_sentences, pick_in_words
from spillbreak.report.fit.tables import method_tables
from spillbreak.report.page.page import Block, Details, Notice, Section
from spillbreak.report.page.table import Table
from spillbreak.report.words import Names, breaks_in_words, runs_in_words, same_model
from spillbreak.text import label


@dataclass(frozen=True, eq=False)
class Analysis:
    """One method's results. `fits` is as in `fit_figures`, and so are `intervals`' keys."""

    fits: Mapping[str, Estimates]
    intervals: Mapping[str, DateIntervals]
    regressions: LinkRegressions | None = None
    checks: Checks | None = None
    imposed: bool = True
    """Whether the main fit is of the study's model, which is the one that is checked."""
    models: Mapping[str, Model] = field(default_factory=dict)
    """What each fit was asked for."""

    @property
    def main(self) -> Estimates:
        return self.fits["main"]

    @property
    def stated(self) -> Estimates:
        return self.fits.get("stated", self.main)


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
    """Each once, as the first fit that gives it words it, and named unless all fits give it."""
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
    """By title: each method's main fit, and that of the study's model if it is another."""
    fits = {}
    for method, analysis in analyses.items():
        fits[method] = analysis, "main"
        if not same_model(analysis.main, analysis.stated):
            fits[f"{method}, with the study's model"] = analysis, "stated"
    return fits


def estimate_sections(analysis: Analysis, names: Names, tag: str = "") -> list[Section]:
    """The choice of model, the network, the private effect and the errors."""
    main = analysis.main
    named = names.applied_to(main)
    figures = method_figures(analysis.fits, tag, analysis.imposed)
    tables = method_tables(analysis.fits, names, tag)
    network: list[Block] = [network_explorer(main, tag), *figures["main"]]
    if not same_model(analysis.main, analysis.stated):
        network += figures["stated"]
    network += [
        tables["regimes"],
        *_paragraph(unseen.link_sentences(named) + link_words.uncertainty_sentences(main)),
        Details("The strongest links", [tables["strongest_links"]]),
        *_paragraph(channel_words.channel_sentences(named)),
        *_unless_empty(tables.get("channels")),
    ]
    if has_links(main):
        network += _paragraph(link_words.connectedness_sentences(main))
        network.append(Details("Connectedness", [tables["connectedness"]]))
    private: list[Block] = [tables[key] for key in ("private_effects", "groups") if key in tables]
    changes = link_words.change_sentences(main)
    if not same_model(main, analysis.stated) and (
        stated := link_words.change_sentences(analysis.stated)
    ):
        changes += ["What follows is of the study's model.", *stated]
    choice: list[Block] = [
        *[break_sentence(named)] * (not main.dating.breaks),
        *_paragraph(known_date_sentences(analysis.stated)),
        *_unless_empty(tables.get("break_tests")),
        *_paragraph(changes),
        *_unless_empty(tables.get("changed_links")),
        # With the dates given, the criterion's curve over the number of breaks adds nothing.
        *figures["choice"][main.dating.known and main.grouping is None :],
        Details("Every candidate model", [tables["criterion"]]),
    ]
    return [
        Section("Breaks", choice),
        Section("The network", network),
        Section("The private effect", [*private, *figures["two_groups"]]),
        Section(
            "Common shocks, outliers and residuals" if main.network.errors else "The residuals",
            [
                *_error_blocks(main, names),
                residual_sentence(main, names.y),
                Details(tables["residuals"].title, [tables["residuals"]]),
            ],
        ),
    ]


def _paragraph(sentences: Sequence[str]) -> list[Block]:
    return [" ".join(sentences)] if sentences else []


def _unless_empty(table: Table | None) -> list[Block]:
    return [table] if table and len(table.frame) else []


def _error_blocks(fit: Estimates, names: Names) -> list[Block]:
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


def prior_blocks(fit: Estimates, tag: str = "") -> list[Block]:
    return [
        *_paragraph(link_words.prior_sentences(fit)),
        *_unless_empty(link_prior_table(fit, tag)),
    ]


def regression_blocks(analysis: Analysis, tag: str = "", countries: bool = False) -> list[Block]:
    if analysis.regressions is None:
        return []
    tables = regression_tables(analysis.regressions, analysis.main, tag, countries)
    if analysis.regressions.coefficients["coefficient"].isna().all():
        return [" ".join(analysis.regressions.notes)]
    return [tables[0], Details(tables[1].title, tables[1:])]


def overview_table(analyses: Mapping[str, Analysis]) -> Table:
    """A column for each method, and another where the study's model is not its pick."""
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
    fit = analysis.fits[key]
    # A method that tests as it fits has decided by that test, so no other draws are shown.
    panel, test = fit.panel, own_test(fit) or (analysis.checks and analysis.checks.get(BreakTest))
    sizes = unseen.network_sizes(fit)[:, leading_covariate(fit)]
    of = f" of {panel.x_names[leading_covariate(fit)]}" * (len(panel.x_names) > 1)
    intervals = [runs_in_words(each, panel.periods) for each in analysis.intervals[key]]
    effects = private_effects_table(panel, fit.dating.breaks, fit.private_effects)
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
    checks = next(iter(analyses.values())).checks
    return [overview_table(analyses), *(headline(checks, names) if checks else [])]


def study_check_sections(analyses: Mapping[str, Analysis], names: Names) -> list[Section]:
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
