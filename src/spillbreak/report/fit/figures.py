"""The figures of one method's fits.

`fits` holds "main", and in a study also "stated" (the study's model), "spillover" and "both"
(one break of that kind) and "two_groups". `tag` ends the files' names.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import matplotlib.figure

from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import leading_covariate
from spillbreak.estimator.methods import method_of
from spillbreak.plots import curves, figures
from spillbreak.plots.heatmap import shared_limit
from spillbreak.plots.style import new_figure
from spillbreak.report.page.page import Figure
from spillbreak.report.study.file_names import numbered
from spillbreak.text import listing

Fits = Mapping[str, Estimates]

_HEATMAP_NOTE = (
    "A cell is the effect of the source in its column on the receiver in its row. White is no "
    "link{}."
)
_SPECIFICATIONS = {
    "spillover": "One break, in the spillovers",
    "both": "One break, in both effects",
}


def criterion_figure(fits: Fits, tag: str) -> Figure:
    draw = partial(figures.criterion_figure, fits["main"])
    title, note = "The information criterion", "Lower is better."
    if fits["main"].dating.known:
        title = "The choice of model"
        note += " The breaks are at the given dates, and stay in whatever the criterion says."
    elif method_of(fits["main"].settings).sequential:
        title = "The choice of model"
        note += (
            " Breaks are added one at a time. The curve over their number falls while the test "
            "supports them, and each p-value is that of the model's least supported break."
        )
    return Figure(f"criterion{tag}", title, draw, note)


def objective_figure(fits: Fits, tag: str) -> Figure:
    note = (
        "The date is the lowest point of the refinement. That step holds the Lasso's links fixed, "
        "so a sharp dip does not mean that the date is precise: see its interval."
    )
    if all(each.objective is None for fit in fits.values() for each in fit.dating.searches):
        note = (
            "Each date against the fitted one, with any other break held in place. Even where "
            "nothing changes some date is lowest, so see the break's test and its interval."
        )
    if fits["main"].dating.known:
        note = "The fit's dates were given. This is where a search would put one break. " + note
    return Figure(f"objective{tag}", "The objective over dates", partial(_objectives, fits), note)


def _objectives(fits: Fits) -> matplotlib.figure.Figure:
    main = fits["main"]
    shown = [(fits[key].dating, 0, title) for key, title in _SPECIFICATIONS.items() if key in fits]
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


def heatmap_figures(fits: Fits, key: str, tag: str) -> list[Figure]:
    """One fit's heatmaps and link probabilities. All of a method's heatmaps share one scale."""
    fit = fits[key]
    stem, ending = {
        "main": (tag, ""),
        "stated": (f"{tag}_stated", ", with the study's model imposed"),
        "two_groups": (f"{tag}_two_groups", ", with two groups of units"),
    }[key]
    shown = [fits[each] for each in ("main", "stated", "two_groups") if each in fits]
    note = _HEATMAP_NOTE.format(
        ", and the diagonal holds the own effects" if fit.panel.pairs.all() else ""
    ) + _left_out(fit)
    found = []
    for at, name in enumerate(fit.panel.x_names):
        title = (f" of {name}" if len(fit.panel.x_names) > 1 else "") + ending
        limit = shared_limit(*(each.network.effect[..., at] for each in shown))
        draw = partial(figures.heatmaps_figure, fit, at, limit=limit)
        found.append(Figure(numbered(f"heatmap{stem}", at), f"The links{title}", draw, note))
        if fit.network.probability is not None and key != "two_groups":
            found.append(
                Figure(
                    numbered(f"probability{stem}", at),
                    f"The probability of each link{title}",
                    partial(figures.heatmaps_figure, fit, at, probability=True),
                    "Under a sparse prior whose density is learnt from all units together.",
                )
            )
    return found


def graph_figures(fit: Estimates, tag: str) -> list[Figure]:
    several = len(fit.panel.x_names) > 1
    return [
        Figure(
            numbered(f"network{tag}", at),
            f"Who affects whom{f' through {name}' if several else ''}",
            partial(figures.graphs_figure, fit, at),
            "Arrows run from the source to the receiver." + _left_out(fit),
        )
        for at, name in enumerate(fit.panel.x_names)
    ]


def _left_out(fit: Estimates) -> str:
    """A picture with no link must not pass for one with no effect."""
    if fit.network.channels is None:
        return ""
    channels = fit.panel.channels.names if fit.panel.channels else ()
    return (
        f" Not drawn: {listing([*(f'what runs through {c}' for c in channels), 'faint effects'])}."
    )


def opening_graph(fit: Estimates, tag: str) -> Figure:
    """Of the first x that has a link, under the name that the workflow expects."""
    return replace(graph_figures(fit, tag)[leading_covariate(fit)], name=f"network{tag}")


def method_figures(fits: Fits, tag: str, imposed: bool) -> dict[str, list[Figure]]:
    """A method's figures, by the fit that they show. `imposed`: "main" is the study's model."""
    main = fits["main"]
    found = {"choice": [criterion_figure(fits, tag)]}
    if main.dating.searches or "spillover" in fits:
        found["choice"].append(objective_figure(fits, tag))
    found["main"] = heatmap_figures(fits, "main", tag)
    found["stated"] = [] if imposed else heatmap_figures(fits, "stated", tag)
    found["two_groups"] = heatmap_figures(fits, "two_groups", tag) if "two_groups" in fits else []
    return found
