"""A section for each check."""

from collections.abc import Callable
from functools import partial
from typing import Any

from spillbreak.checks.common_shocks import CommonShocks
from spillbreak.checks.held_out import HeldOutFit
from spillbreak.checks.outcomes import Checks
from spillbreak.checks.placebo import Placebo
from spillbreak.checks.power import BEST_CASE, Power
from spillbreak.checks.readings import Readings
from spillbreak.checks.refits import Unavailable
from spillbreak.report.checks import evidence
from spillbreak.report.checks import figures as check_figures
from spillbreak.report.checks import tables as check_tables
from spillbreak.report.checks.power import power_sentences, power_table
from spillbreak.report.page.page import Block, Details, Figure, Section
from spillbreak.report.words import Names
from spillbreak.text import counted, listing


def check_sections(checks: Checks, names: Names, tag: str = "") -> list[Block]:
    """A section for each check that has an outcome.

    Their figures and tables are saved in a folder `checks`, with `tag` ending their names.
    """
    sections: list[Block] = []
    for name, (title, blocks) in SECTIONS.items():
        if isinstance(found := checks.outcomes.get(name), Unavailable):
            sections.append(Section(title, _not_run(found)))
        elif found:
            sections.append(Section(title, blocks(found, checks, names, tag)))
    return sections


def headline(checks: Checks, names: Names) -> list[Figure]:
    """The checks in one picture, if the model has a break in the spillovers."""
    readings, placebo = checks.get(Readings), checks.get(Placebo)
    if not (readings and placebo) or placebo.row("fall_in_density") is None:
        return []
    draw = partial(check_figures.headline_figure, readings, placebo)
    note = (
        f"A placebo rotates {names.x} in time, so that it cannot cause {names.y}. The links are "
        f"those of the design “{placebo.links['design']}”, and the fall is at the fit's own date."
    )
    return [Figure("checks/headline", "The checks at a glance", draw, note)]


def _not_run(why: Unavailable) -> list[Block]:
    return [f"This check {'was skipped' if why.skipped else 'could not be run'}. {why.reason}"]


def _power(power: Power, checks: Checks, names: Names, tag: str) -> list[Block]:
    return [
        "A finding that is missed says little if it would mostly be missed when true. So the "
        "fitted network and break are planted in the panel's own noise, with a random sign for "
        f"each {names.period}, and the model is fitted again. "
        + " ".join(power_sentences(power) + [BEST_CASE] * bool(power.n_links or power.has_break)),
        power_table(power, f"checks/power{tag}"),
    ]


def _readings(readings: Readings, checks: Checks, names: Names, tag: str) -> list[Block]:
    changes = readings.table["changes"]
    failed = f" {len(readings.failed)} more could not be fitted." if readings.failed else ""
    if readings.skipped:
        failed += (
            f" The {counted(readings.skipped, 'reading')} that would leave out one {names.unit} "
            f"{'was' if readings.skipped == 1 else 'were'} skipped, since the fit has no link."
        )
    return [
        "An estimate rests on choices that could as well be made another way. The same model is "
        f"fitted again under {counted(int((changes == 1).sum()), 'reading')} that change one "
        f"choice and {(changes > 1).sum()} that change several at random.{failed} Those with "
        "another regressor, such as a lag, have no vote on the date or on a link. "
        + " ".join(evidence.readings_sentences(readings)),
        Figure(
            f"checks/specification_curves{tag}",
            "Specification curves",
            partial(check_figures.specification_curves, readings),
            "Each reading is a point, and the marks below it show what it changes. The ring is "
            "the main reading. Where there are several breaks or private effects, the first is "
            "drawn. A rise in density is a negative fall, and a reading with no link before the "
            "break has no fall.",
        ),
        " ".join(_what_matters(readings)),
        check_tables.choices_table(readings, f"checks/choices{tag}"),
        Details(
            "The links that survive",
            [check_tables.survival_table(readings, f"checks/surviving_links{tag}")],
        ),
        Details("Every reading", [check_tables.readings_table(readings, f"checks/readings{tag}")]),
    ]


def _what_matters(readings: Readings) -> list[str]:
    """For each finding but the number of links, the choices that move it when changed alone."""
    sentences, frame = [], readings.choices
    for column in (name for name in check_tables.movable(readings) if name != "links"):
        movers = frame.loc[frame[column] > 0, "choice"].map(check_tables.choice_in_words)
        finding = check_tables.FINDINGS[column].lower()
        sentences.append(
            f"Changed one at a time, these choices move the {finding}: {listing(movers, most=20)}."
            if len(movers)
            else f"No choice alone moves the {finding}."
        )
    return sentences


def _placebo(placebo: Placebo, checks: Checks, names: Names, tag: str) -> list[Block]:
    power = evidence.power_sentences(checks, names, "placebo_links", "the test of the total")
    power += evidence.power_sentences(checks, names, "placebo_fall", "the test of the fall")
    return [
        "A method that selects links finds some by chance, and it finds fewer in a short regime "
        f"than in a long one. To see how many, each source's {names.x} is rotated in time by the "
        f"same number of periods, in {counted(placebo.n_draws, 'way')}, and the model is fitted "
        "again. "
        + " ".join(
            evidence.placebo_sentences(placebo, names) + evidence.windows_sentences(placebo) + power
        ),
        Figure(
            f"checks/placebo{tag}",
            "What the placebos find",
            partial(check_figures.placebo_histograms, placebo),
        ),
        check_tables.placebo_table(placebo, names, f"checks/placebo{tag}"),
    ]


def _common_shocks(shocks: CommonShocks, checks: Checks, names: Names, tag: str) -> list[Block]:
    power = evidence.power_sentences(checks, names, "common_shocks")
    periods, factor = check_tables.common_shock_tables(shocks, names, tag)
    draw = partial(check_figures.strength_by_period, shocks, names)
    title = f"What remains of the links without each {names.period}"
    note = (
        f"A red {names.period} carries the links. A grey one below the line costs too few of them."
    )
    figures = [Figure(f"checks/left_out_periods{tag}", title, draw, note)]
    moved = f"every {names.unit}'s" if names.x == names.y else f"both {names.x} and"
    return [
        f"A shock that moves {moved} {names.y} makes links that pass the placebo. So "
        f"the model is fitted again without each of {counted(len(shocks.periods), names.period)} "
        f"in turn, and net of the first principal component of {names.y}. "
        + " ".join(evidence.common_shock_sentences(shocks, names) + power),
        *figures * bool(shocks.factor["links"].any()),
        factor,
        Details(periods.title, [periods]),
    ]


def _held_out(held_out: HeldOutFit, checks: Checks, names: Names, tag: str) -> list[Block]:
    power = evidence.power_sentences(checks, names, "held_out")
    return [
        f"The periods are cut into {held_out.folds} blocks. Each is predicted from a fit to the "
        "others, in which links, private effects and unknown dates are all found anew. Any latent "
        "factors and shifts in level that it finds are allowed for in the benchmarks too. "
        + " ".join([evidence.held_out_sentence(held_out, names), *power]),
        check_tables.held_out_table(held_out, names, f"checks/held_out{tag}"),
    ]


SECTIONS: dict[str, tuple[str, Callable[[Any, Checks, Names, str], list[Block]]]] = {
    "power": ("Power", _power),
    "readings": ("Every reasonable reading", _readings),
    "placebo": ("A placebo", _placebo),
    "common_shocks": ("Common shocks", _common_shocks),
    "held_out": ("Held-out fit", _held_out),
}
"""The title and the blocks of each check's section. The break test is told with the breaks."""
