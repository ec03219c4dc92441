"""The figures of one method's fits: a function for each that `report/exhibits.py` declares."""

from dataclasses import replace
from functools import partial

import matplotlib.figure

from spillbreak.answers.responses import all_responses, largest_responses
from spillbreak.answers.variance_shares import why_none
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import has_links, leading_covariate
from spillbreak.estimator.methods import method_of
from spillbreak.plots import answers, curves, figures
from spillbreak.plots.heatmap import shared_limit
from spillbreak.plots.style import new_figure
from spillbreak.report.fit.slots import Entry, Fits, Slot
from spillbreak.report.page.page import Figure
from spillbreak.report.words import every_regime, regime_labels, same_model
from spillbreak.text import listing

_ONE_BREAK = {
    "spillover": "One break, in the spillovers",
    "both": "One break, in both effects",
}
_DRAWN_PAIRS = 6


def network(slot: Slot) -> Entry:
    """The links as arrows. A study draws its own model, and only the first x that has a link."""
    fit = slot.names.applied_to(slot.fits.get("stated", slot.fit))
    if not slot.exhibit.each_x:
        slot = replace(slot, covariate=leading_covariate(fit))
    draw = partial(figures.graphs_figure, fit, slot.covariate)
    note = "Arrows run from the source to the receiver." + _not_drawn(fit)
    return Entry(Figure(slot.name, slot.title, draw, note))


def criterion(slot: Slot) -> Entry:
    """The criterion by the number of breaks, and by that of groups if they were compared."""
    fit, title, note = slot.fit, "The choice of model", "Lower is better."
    if fit.dating.known:
        note += " The breaks are at the given dates, and stay in whatever the criterion says."
    elif method_of(fit.settings).sequential:
        note += (
            " Breaks are added one at a time. The curve over their number falls while the test "
            "supports them, and each p-value is that of the model's least supported break."
        )
    else:
        title = slot.title
    figure = Figure(slot.name, title, partial(figures.criterion_figure, fit), note)
    # With the dates given, the curve over the number of breaks adds nothing.
    return Entry(figure, hidden=fit.dating.known and fit.grouping is None)


def objective(slot: Slot) -> Entry:
    """What the search minimised at each date, for the main fit and a study's fits of one break."""
    note = (
        "The date is the lowest point of the refinement. That step holds the Lasso's links fixed, "
        "so a sharp dip does not mean that the date is precise: see its interval."
    )
    if all(each.objective is None for fit in slot.fits.values() for each in fit.dating.searches):
        note = (
            "Each date against the fitted one, with any other break held in place. Even where "
            "nothing changes some date is lowest, so see the break's test and its interval."
        )
    if slot.fit.dating.known:
        note = "The fit's dates were given. This is where a search would put one break. " + note
    return Entry(Figure(slot.name, slot.title, partial(_objectives, slot.fits), note))


def _objectives(fits: Fits) -> matplotlib.figure.Figure:
    main = fits["main"]
    shown = [(fits[key].dating, 0, title) for key, title in _ONE_BREAK.items() if key in fits]
    if not main.dating.known and all(dating.breaks != main.dating.breaks for dating, _, _ in shown):
        curves_of_main = main.traced_dating()
        shown += [
            (curves_of_main, which, f"The fitted model's break {which + 1}")
            for which in range(len(main.dating.breaks))
        ]
    columns, rows = min(len(shown), 2), (len(shown) + 1) // 2
    figure = new_figure(4.8 * columns, 3.4 * rows)
    for at, (dating, which, title) in enumerate(shown, start=1):
        ax = figure.add_subplot(rows, columns, at)
        curves.objective(dating, main.panel.periods, which, ax=ax).set_title(title, fontsize=10)
    return figure


def heatmap(slot: Slot) -> Entry:
    """The effects of one x as a grid. All of a method's heatmaps of that x share one scale."""
    fit, at = slot.named, slot.covariate
    shown = [slot.fits[key] for key in ("main", "stated", "two_groups") if key in slot.fits]
    limit = shared_limit(*(each.network.effect[..., at] for each in shown))
    diagonal = ", and the diagonal holds the own effects" if fit.panel.pairs.all() else ""
    note = (
        "A cell is the effect of the source in its column on the receiver in its row. White is no "
        f"link{diagonal}.{_not_drawn(fit)}"
    )
    draw = partial(figures.heatmaps_figure, fit, at, limit=limit)
    return Entry(Figure(slot.name, slot.title, draw, note), hidden=_repeats_main(slot))


def probability(slot: Slot) -> Entry:
    """The probability of each link through one x, as a grid."""
    draw = partial(figures.heatmaps_figure, slot.named, slot.covariate, probability=True)
    note = "Under a sparse prior whose density is learnt from all units together."
    return Entry(Figure(slot.name, slot.title, draw, note), hidden=_repeats_main(slot))


def responses(slot: Slot) -> Entry:
    """The largest responses between two units, with a line for each regime."""
    fit = slot.fit

    def draw() -> matplotlib.figure.Figure:
        rows = slot.renamed(largest_responses(fit, all_responses(fit).table, _DRAWN_PAIRS))
        return answers.responses_figure(rows, every_regime(fit), len(fit.panel.x_variables) > 1)

    note = (
        "The source rises by 1 in period 0 alone. These are the pairs of two units whose "
        "responses are largest, once both units are standardised."
    ) + " The bands are 95% intervals, each for its own period." * bool(fit.network.draws)
    return Entry(Figure(slot.name, slot.title, draw, note))


def sent_received(slot: Slot) -> Entry:
    """Bars for each unit: its variance shares if the fit has those, and else its links' sizes."""
    fit = slot.fit
    if has_shares := why_none(fit.panel) is None:
        note = "The shares of forecast error variance that a unit sends to the others and receives."
        note += " The lines are 95% intervals." * bool(fit.network.draws)
    else:
        note = (
            "The sizes of a unit's links with the others, in standard deviations of source and "
            f"receiver.{_not_drawn(fit)}"
        )
    if fit.panel.n_units > answers.MOST_UNITS:
        note += f" These are the {answers.MOST_UNITS} most connected units."
    draw = partial(answers.flows_figure, fit, (every_regime if has_shares else regime_labels)(fit))
    return Entry(
        Figure(slot.name, slot.title, draw, note), hidden=not (has_shares or has_links(fit))
    )


def _repeats_main(slot: Slot) -> bool:
    """Whether it shows the study's model, and the criterion picked that very model."""
    return slot.exhibit.model == "stated" and same_model(slot.fits["main"], slot.fit)


def _not_drawn(fit: Estimates) -> str:
    """A sentence on the effects that are not links, with a space before it, or nothing.

    Without it, a picture with no link could pass for a fit with no effect.
    """
    if fit.network.channels is None:
        return ""
    channels = fit.panel.channels.names if fit.panel.channels else ()
    return (
        f" Not drawn: {listing([*(f'what runs through {c}' for c in channels), 'faint effects'])}."
    )
