"""The evidence on the direction of the paper's named links, in one picture."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import PercentFormatter

from spillbreak.number_text import number
from spillbreak.plots.style import BLUE, GREY, MID_GREY, new_figure, note, tidy
from spillbreak.replication.direction import (
    EXCHANGED,
    OURS,
    PAPER,
    PRINTED,
    RELABELLINGS,
    SWAPPED,
    WAYS,
    Direction,
)
from spillbreak.report.words import Names
from spillbreak.text import plot_label

_COLOURS = {PRINTED: "#c77c02", EXCHANGED: BLUE}
HEADINGS = {PRINTED: "As printed", EXCHANGED: "Exchanged"}


def direction_figure(direction: Direction, names: Names) -> Figure:
    figure = new_figure(9.8, 5.2)
    rows = figure.add_gridspec(2, 2, height_ratios=[3, 2], width_ratios=[4, 5], hspace=0.06)
    above = figure.add_subfigure(rows[0, :])
    *grids, correlations = above.subplots(1, 3, width_ratios=[1, 1, 0.9])
    for ax, way in zip(grids, WAYS, strict=True):
        _found_by_level(ax, direction, way)
    _correlations(tidy(correlations), direction)
    _by_chance(tidy(figure.add_subfigure(rows[1, 0]).add_subplot()), direction)
    _rival(figure.add_subfigure(rows[1, 1]), direction, names)
    return figure


def _found_by_level(ax: Axes, direction: Direction, way: str) -> None:
    """Draw a row for each named link, coloured at the penalty levels that find it this `way`."""
    links, levels = direction.links, direction.by_level["level"].unique()
    found = direction.by_level[way].to_numpy().reshape(len(levels), len(links))
    width = 0.88 * (levels[1] - levels[0])
    for row, flags in enumerate(found.T):
        colours = np.where(flags, _COLOURS[way], "#eeeeee").tolist()
        ax.barh(row, width, 0.78, levels - width / 2, color=colours)
    if (own := direction.own_level) is not None and levels[0] <= own <= levels[-1]:
        ax.axvline(own, color="black", linewidth=0.8)
    ends = ["source", "receiver"] if way == PRINTED else ["receiver", "source"]
    ax.set_yticks(range(len(links)), [" → ".join(link) for link in links[ends].to_numpy()])
    ax.set_ylim(len(links) - 0.5, -0.5)
    ax.margins(x=0)
    ax.set_xlabel("Penalty level" + " (the line is ours)" * bool(ax.lines), fontsize=9)
    title = f"{HEADINGS[way]}: we find {direction.found(way)} of {len(links)}"
    ax.set_title(title, color=_COLOURS[way], fontsize=11, fontweight="bold")
    ax.tick_params(labelsize=9, left=False)
    ax.spines[:].set_visible(False)


def _correlations(ax: Axes, direction: Direction) -> None:
    """Draw each named link's plain correlation, as printed and exchanged."""
    values = [direction.links[f"correlation_{way}"] for way in WAYS]
    rows = np.arange(len(direction.links))
    ax.hlines(rows, *values, color=MID_GREY, linewidth=1.5)
    for way, each in zip(WAYS, values, strict=True):
        ax.plot(each, rows, "s" if way == PRINTED else "o", color=_COLOURS[way], markersize=7)
    ax.axvline(0, color=GREY, linewidth=0.6)
    ax.set(yticks=[], ylim=(len(rows) - 0.5, -0.5))
    ax.spines["left"].set_visible(False)
    ax.set_xlabel("Plain correlation, each way", fontsize=9)
    ax.set_title("With no Lasso", fontsize=11)


def _by_chance(ax: Axes, direction: Direction) -> None:
    """Draw how many links the shuffles find, with a line at our count each way."""
    ax.bar(range(len(direction.by_chance)), direction.by_chance, color=MID_GREY)
    for way, height in zip(WAYS, (1.13, 1.0), strict=True):
        at, top = direction.found(way), height * direction.by_chance.max()
        ax.vlines(at, 0, top, color=_COLOURS[way], linewidth=2)
        ax.text(at, top, HEADINGS[way], color=_COLOURS[way], fontsize=9, ha="center", va="bottom")
    ax.set_ylim(0, 1.35 * direction.by_chance.max())
    ax.set_xticks(range(len(direction.by_chance)))
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.set_xlabel(f"Named links found in {RELABELLINGS:,} shuffles of the countries", fontsize=9)
    ax.set_title("Could it be chance?", fontsize=11)


def _rival(part: SubFigure, direction: Direction, names: Names) -> None:
    """Draw the regressions' constants in the paper, in our fit, and with y and x swapped."""
    part.suptitle("Were outcome and covariate swapped?", fontsize=11)
    if direction.rival_fits_better is None:
        note(part.add_subplot(), "There is no regression on pairs to compare").set_axis_off()
        return
    y, x = plot_label(names.y, 18), plot_label(names.x, 18)
    fits = {PAPER: "The paper", OURS: f"Ours:\n{y} on {x}", SWAPPED: f"Swapped:\n{x} on {y}"}
    for at, model in enumerate(["OLS", "Tobit"], start=1):
        ax = tidy(part.add_subplot(1, 2, at))
        values = direction.rival.loc[list(fits), f"{model.lower()}_constant"]
        bars = ax.barh(range(3), values.fillna(0), 0.6, color=["black", BLUE, MID_GREY])
        ax.bar_label(bars, [number(each, ".3f") for each in values], padding=3, fontsize=9)
        ax.set_yticks(range(3), list(fits.values()) if at == 1 else [""] * 3, fontsize=8)
        ax.invert_yaxis()
        ax.margins(x=0.6)
        ax.set_xticks([0])
        ax.tick_params(axis="y", left=False)
        ax.spines["left"].set_visible(False)
        ax.set_xlabel(f"{model} constant", fontsize=9)
