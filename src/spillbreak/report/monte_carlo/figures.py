"""Our cells against the paper's, and link probabilities against links."""

from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spillbreak.estimator.methods import METHODS
from spillbreak.plots.style import BLUE, GREY, RED, new_figure, tidy

_PANELS = {
    "Nonzeros found": "measure == 'nonzeros_found'",
    "Zeros found": "measure == 'zeros_found'",
    "Network RMSE": "table == 'network' and measure == 'rmse'",
    "Date distance / T": "table == 'break_date'",
    "Bias of δ": "measure == 'bias'",
    "RMSE of δ": "table == 'private_effect' and measure == 'rmse'",
    "Right kind of break": "measure == true_kind",
}
_STYLES = dict(zip(METHODS, cycle([(BLUE, "o"), (RED, "^"), (GREY, "s")])))


def against_paper(cells: pd.DataFrame) -> Figure:
    """A panel for each measure, and a point for each cell and method."""
    cells = cells.assign(true_kind="chose_" + cells.break_in)
    figure = new_figure(9.0, 4.9)
    *axes, key = figure.subplots(2, 4).ravel()
    for ax, (title, which) in zip(axes, _PANELS.items(), strict=True):
        mine = cells.query(which)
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
    """A panel for each set of designs, with bars of two standard errors."""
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
