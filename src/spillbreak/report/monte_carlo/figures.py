"""Our cells against the paper's, and link probabilities against links."""

from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spillbreak.estimator.methods import METHODS
from spillbreak.plots.style import BLUE, GREY, RED, new_figure, tidy
from spillbreak.simulation.measures import designs, effects
from spillbreak.simulation.outcome import select

_PANELS = *designs.OF_NETWORK, designs.hausdorff_ratio, effects.bias, effects.rmse
_STYLES = dict(zip(METHODS, cycle([(BLUE, "o"), (RED, "^"), (GREY, "s")])))


def against_paper(cells: pd.DataFrame) -> Figure:
    """Our cells against the paper's: a panel for each measure, a point for each cell."""
    panels = {each.label: select(cells, each) for each in _PANELS}
    panels["Right kind of break"] = cells[cells.declaration == cells.break_in.map(designs.CHOSE)]
    figure = new_figure(9.0, 4.9)
    *axes, key = figure.subplots(2, 4).ravel()
    for ax, (title, mine) in zip(axes, panels.items(), strict=True):
        for method, points in mine.groupby("method", sort=False):
            colour, marker = _STYLES[str(method)]
            ax.scatter(
                points.paper, points.value, 12, colour, marker=marker, alpha=0.6, lw=0, label=method
            )
        both = mine[["paper", "value"]].to_numpy()
        _square(ax, both.min(), both.max(), title)
    key.axis("off")
    key.legend(*axes[0].get_legend_handles_labels(), loc="center", frameon=False, markerscale=2)
    figure.supxlabel("Printed in the paper", fontsize=10)
    figure.supylabel("Ours", fontsize=10)
    return figure


def calibration_plot(curves: dict[str, pd.DataFrame]) -> Figure:
    """Calibration curves, a panel for each, with bars of two standard errors."""
    figure = new_figure(0.4 + 3.2 * len(curves), 3.8)
    axes = figure.subplots(1, len(curves), squeeze=False)[0]
    for ax, (title, bins) in zip(axes, curves.items(), strict=True):
        ax.errorbar(bins.probability, bins.linked, 2 * bins.std_error, fmt="o-", ms=4, color=RED)
        _square(ax, 0, 1, title)
        ax.set_xlabel("Estimated probability")
    axes[0].set_ylabel("Share of those pairs for which it holds")
    return figure


def _square(ax: Axes, low: float, high: float, title: str) -> None:
    margin = 0.04 * (high - low)
    limits = (low - margin, high + margin)
    ax.plot(limits, limits, color=GREY, linewidth=0.7, zorder=0)
    ax.set(xlim=limits, ylim=limits, aspect="equal")
    ax.locator_params(nbins=4)
    tidy(ax).set_title(title, fontsize=10)
