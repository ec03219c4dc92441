"""What the estimator minimised: the objective over dates, and the criterion over models."""

from collections.abc import Hashable, Sequence

import numpy as np
from matplotlib.axes import Axes

from spillbreak.estimator.core.values import Dating, Grouping
from spillbreak.number_text import p_is
from spillbreak.plots.style import (
    BLUE,
    GREY,
    LIGHT_GREY,
    RED,
    axes_or_new,
    label_periods,
    note,
    tidy,
)
from spillbreak.text import plot_label

_LOOKS = {
    "spillover": ("Spillovers", BLUE, "o-"),
    "private": ("Private effect", RED, "s--"),
    "both": ("Both", "#e69f00", "^-."),
    "mixed": ("Different kinds", GREY, "x"),
}


def objective(
    dating: Dating, periods: Sequence[Hashable], which: int = 0, *, ax: Axes | None = None
) -> Axes:
    """Draw what the method minimised over the candidate dates of one break."""
    ax = tidy(axes_or_new(ax))
    if dating.known or not dating.breaks:
        ax.set(xticks=[], yticks=[])
        given = "The date was given, so none was searched for"
        return note(ax, given if dating.known else "The model has no break")
    search, last = dating.searches[which], dating.breaks[which].position - 1
    # A later break's candidates lie on both sides of the others: leave the gaps between them open.
    dates = np.arange(search.positions.min(), search.positions.max() + 1)
    curves, measure = [(search.refined, "", BLUE, "-")], "Minus the log likelihood ratio"
    if search.objective is not None:
        measure = "Objective"
        curves = [
            (search.objective, "Lasso search", GREY, "--"),
            (search.refined, "Least-squares refinement", BLUE, "-"),
        ]
    for values, name, colour, dashes in curves:
        curve = np.full(len(dates), np.nan)
        curve[search.positions - dates[0]] = values
        marker = "." if len(dates) <= 40 else ""
        ax.plot(dates - 1, curve, dashes, marker=marker, color=colour, linewidth=1.3, label=name)
    ax.axvline(last, color=RED, linewidth=0.9, label=f"Break after {plot_label(periods[last], 20)}")
    label_periods(ax, periods)
    ax.set(xlabel="Last period of the old regime", ylabel=measure)
    ax.ticklabel_format(axis="y", scilimits=(-3, 4), useMathText=True, useOffset=False)
    ax.legend(frameon=False, fontsize=8)
    return ax


def criterion_by_breaks(
    candidates: Sequence[Dating], chosen: Dating | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw the criterion against the number of breaks, with one line for each kind.

    The lowest value is ringed, and so is `chosen` (the model estimated) if it is another.
    """
    ax = tidy(axes_or_new(ax, 5.0))
    lines: dict[str, list[Dating]] = {kind: [] for kind in _LOOKS}
    for each in sorted(candidates, key=lambda each: (len(each.breaks), each.criterion)):
        if kinds := {found.kind for found in each.breaks}:
            lines[kinds.pop() if len(kinds) == 1 else "mixed"].append(each)
    unbroken = [each for each in candidates if not each.breaks]
    for kind, (name, colour, style) in _LOOKS.items():
        if lines[kind]:
            models = lines[kind] if kind == "mixed" else unbroken + lines[kind]
            counts, values = zip(*((len(m.breaks), m.criterion) for m in models), strict=True)
            ax.plot(counts, values, style, color=colour, linewidth=1.2, markersize=5, label=name)
    ax.plot([0] * len(unbroken), [each.criterion for each in unbroken], "o", color="black")
    return _finish(_ring_choice(ax, candidates, chosen), "Number of breaks")


def tests_by_breaks(
    candidates: Sequence[Dating], chosen: Dating | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw a sequential method's criterion, with the p-value of each model's weakest break."""
    ax = tidy(axes_or_new(ax, 5.0))
    points = [(len(each.breaks), each.criterion) for each in candidates]
    ax.plot(*zip(*points, strict=True), "o-", color=BLUE, linewidth=1.2, markersize=5)
    for point, each in zip(points, candidates, strict=True):
        if each.evidence:
            text = p_is(max(test.p_value for test in each.evidence))
            ax.annotate(text, point, (6, 6), textcoords="offset points", fontsize=8)
    _finish(_ring_choice(ax, candidates, chosen), "Number of breaks")
    ax.margins(0.2, 0.12)
    known = any(each.known for each in candidates)
    ax.set_ylabel("log(p / level)" if known else "Running sum of log(p / level)")
    return ax


def _ring_choice(ax: Axes, candidates: Sequence[Dating], chosen: Dating | None) -> Axes:
    """Ring the lowest candidate, and put a square round the chosen one if it is another."""
    best = min(candidates, key=lambda each: each.criterion)
    _ring(ax, len(best.breaks), best.criterion, "Lowest")
    if chosen is not None and chosen.breaks != best.breaks:
        _ring(ax, len(chosen.breaks), chosen.criterion, "Estimated", marker="s")
    ax.set_xticks(range(1 + max(len(each.breaks) for each in candidates)))
    return ax


def criterion_by_groups(grouping: Grouping | None, *, ax: Axes | None = None) -> Axes:
    """Draw the criterion against the number of groups."""
    ax = tidy(axes_or_new(ax, 5.0))
    if grouping is None:
        ax.set(xticks=[], yticks=[])
        return note(ax, "Groups were not compared")
    counts = range(1, len(grouping.criteria) + 1)
    ax.plot(counts, grouping.criteria, "o-", color=BLUE, linewidth=1.2, markersize=5)
    _ring(ax, grouping.best_count, min(grouping.criteria), "Lowest")
    ax.set_xticks(counts)
    return _finish(ax, "Number of groups")


def _ring(ax: Axes, x: float, y: float, name: str, marker: str = "o") -> None:
    ax.plot(x, y, marker, markersize=12, markerfacecolor="none", color="black", label=name)


def _finish(ax: Axes, across: str) -> Axes:
    ax.set(xlabel=across, ylabel="Information criterion")
    ax.margins(0.08)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.legend(edgecolor=LIGHT_GREY, fontsize=8, labelspacing=0.9, borderpad=0.8)
    return ax
