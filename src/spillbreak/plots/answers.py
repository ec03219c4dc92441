"""Plots of the responses, and of what each unit sends and receives."""

from collections.abc import Mapping
from itertools import cycle
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from spillbreak.answers.responses import HORIZON
from spillbreak.answers.variance_shares import VarianceShares, why_none
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.network_tables import connectedness_table
from spillbreak.plots.fonts import families_for
from spillbreak.plots.style import BLUE, GREY, LIGHT_GREY, RED, axes_or_new, new_figure, note, tidy
from spillbreak.text import plot_label

MOST_UNITS = 30
"""The most units that get a bar."""
_LINES = [(colour, dash) for dash in ("-", "--", ":") for colour in (BLUE, RED, GREY)]


def draw_response(
    rows: pd.DataFrame, periods: Mapping[int, str], *, ax: Axes | None = None
) -> Axes:
    """One pair's rows of `responses`, as a line and a band for each regime.

    A regime that is unstable, or has no data on the pair, is named in the legend, and has no line.
    """
    ax = tidy(axes_or_new(ax))
    ax.axhline(0, color=LIGHT_GREY, linewidth=0.8, zorder=0)
    for (regime, path), (colour, dash) in zip(rows.groupby("regime"), cycle(_LINES)):
        name = plot_label(periods[regime], 44)
        if path["response"].isna().all():
            ax.plot([], [], " ", label=f"{name}: unstable or unknown")
            continue
        ax.plot(path["step"], path["response"], dash, color=colour, marker=".", label=name)
        ax.fill_between(path["step"], path["low"], path["high"], color=colour, alpha=0.15, lw=0)
    if rows["response"].isna().all():
        note(ax, "Unstable or unknown")
    ends = [plot_label(rows[end].iloc[0], 18) for end in ("source", "receiver")]
    ax.set_title(" → ".join(ends), fontsize=10, family=families_for(ends))
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.set(xlabel="Periods after the change", ylabel="Response")
    ax.legend(frameon=False, prop={"size": 8, "family": families_for(periods.values())})
    return ax


def responses_figure(rows: pd.DataFrame, periods: Mapping[int, str], named: bool) -> Figure:
    """A panel for each covariate and pair in the rows. If `named`, its title has the covariate."""
    pairs = rows.groupby(["covariate", "source", "receiver"], sort=False)
    columns = min(len(pairs), 3)
    figure = new_figure(max(3.2 * columns, 5), 2.0 * ceil(len(pairs) / columns) + 0.9)
    for at, ((covariate, *_), path) in enumerate(pairs, start=1):
        ax = draw_response(
            path, periods, ax=figure.add_subplot(ceil(len(pairs) / columns), columns, at)
        )
        ax.set(xlabel="", ylabel="")
        ax.legend().remove()
        if named:
            ax.title.set_text(title := f"{ax.get_title()}\nthrough {plot_label(covariate, 28)}")
            ax.title.set_fontfamily(families_for([title]))
    font = {"size": 9, "family": families_for(periods.values())}
    entries = figure.axes[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside upper center", ncols=columns, frameon=False, prop=font)
    figure.supxlabel("Periods after the change", fontsize=10)
    figure.supylabel("The receiver's response", fontsize=10)
    return figure


def flows(fit: Estimates) -> pd.DataFrame:
    """For each `regime`, `unit` and `term` ("sent" or "received"), the `size`, `low` and `high`.

    They are variance shares where the fit has those, and otherwise those of `connectedness`.
    """
    if why_none(fit.panel) is None:
        margins = VarianceShares.of(fit, HORIZON).margins
        return margins[margins["term"] != "net"].rename(columns={"share": "size"})
    table = connectedness_table(fit).melt(["regime", "unit"], ["sent", "received"], "term", "size")
    return table.assign(low=np.nan, high=np.nan)


def draw_flows(
    fit: Estimates, table: pd.DataFrame, regime: int, title: str, *, ax: Axes | None = None
) -> Axes:
    """One regime of `flows` as bars. All regimes have the same units, order and scale."""
    codes, units = pd.factorize(table["unit"])
    order = np.argsort(-np.bincount(codes, table["size"].fillna(0)), kind="stable")[:MOST_UNITS]
    ax, places = tidy(axes_or_new(ax, 5.0, _height(len(order)))), np.arange(len(order))
    for term, colour, shift in (("sent", BLUE, -0.2), ("received", RED, 0.2)):
        rows = table[(table["regime"] == regime) & (table["term"] == term)].iloc[order]
        ax.barh(
            places + shift,
            rows["size"].fillna(0),
            0.4,
            color=colour,
            alpha=0.65,
            label=term.capitalize(),
        )
        ax.hlines(places + shift, rows["low"], rows["high"], color="black", linewidth=0.8)
    names = [plot_label(units[at], 24) for at in order]
    ax.set_yticks(places, names, family=families_for(names))
    longest = np.nanmax([0, *table["size"], *table["high"]])
    ax.set(xlim=(0, 1.04 * longest or 1), ylim=(len(order) - 0.4, -0.6))
    shares = why_none(fit.panel) is None
    ax.set_xlabel("Per cent of forecast error variance" if shares else "Sum of standardised links")
    ax.set_title(plot_label(title, 44), fontsize=10, family=families_for([title]))
    ax.legend(frameon=False, fontsize=8, loc="lower right")
    sizes = table.loc[table["regime"] == regime, "size"]
    return ax if sizes.any() else note(ax, "Unstable" if sizes.isna().all() else "No link")


def flows_figure(fit: Estimates, periods: Mapping[int, str]) -> Figure:
    """A panel of bars for each of these regimes."""
    table, columns = flows(fit), min(len(periods), 3)
    rows, height = ceil(len(periods) / columns), _height(min(table["unit"].nunique(), MOST_UNITS))
    figure = new_figure(1.6 + 3.6 * columns, height * rows)
    for at, (regime, title) in enumerate(periods.items(), start=1):
        ax = draw_flows(fit, table, regime, title, ax=figure.add_subplot(rows, columns, at))
        ax.legend().remove()
    entries = figure.axes[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside upper center", ncols=2, frameon=False, fontsize=9)
    return figure


def _height(n_units: int) -> float:
    return 1.6 + 0.2 * max(n_units, 6)
