"""The checks' plots: specification curves, placebos, and the periods that carry the links."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from spillbreak.arrays import Flags, Floats
from spillbreak.checks.common_shocks import STANDING, CommonShocks
from spillbreak.checks.placebo import Placebo
from spillbreak.checks.readings import Readings
from spillbreak.checks.variations import LEAVE_OUT
from spillbreak.number_text import number
from spillbreak.plots.style import (
    BLUE,
    GREY,
    LIGHT_GREY,
    MID_GREY,
    RED,
    label_periods,
    new_figure,
    note,
    tidy,
)
from spillbreak.report.checks.tables import STATISTICS, choice_in_words
from spillbreak.report.words import Names
from spillbreak.text import LONGEST_NAME, plot_label

_CURVES = {
    "break_date": "Date of the break",
    "fall_in_density": "Fall in density",
    "private_effect": "Private effect, with 95% interval",
    "links": "Links",
}
_LINEAR_DOWN_TO = -3.0
"""The lowest fall in density that a linear axis shows. With a lower one, the axis is a log scale.

A rise is a negative fall with no bound, so a large one would squeeze the other values.
"""
_LOG_SCALE = "\n(log scale below −100%)"


def specification_curves(readings: Readings) -> Figure:
    """Each finding in rising order, above a grid that marks what each reading changes."""
    varying = readings.table.columns.drop(["break_date"] * readings.fitted[0].fit.dating.known)
    shown = [column for column in _CURVES if column in varying][:3]
    marks = _marks(readings)
    below = 0.16 * max(len(marks), 2)
    figure = new_figure(1.9 + 2.9 * len(shown), 2.9 + below)
    axes = figure.subplots(2, len(shown), sharex="col", squeeze=False, height_ratios=[2.3, below])
    for column, (curve, grid) in zip(shown, axes.T, strict=True):
        order = _curve(tidy(curve), readings, column)
        for row, flags in enumerate(marks.values()):
            grid.axhline(row, color=LIGHT_GREY, linewidth=0.4, zorder=0)
            at = np.flatnonzero(flags[order]) + 1
            grid.plot(at, np.full(len(at), row), "|", color=BLUE, markersize=6, markeredgewidth=1.2)
        grid.set_yticks(range(len(marks)), list(marks) if grid is axes[1, 0] else [""] * len(marks))
        grid.set_ylim(max(len(marks), 1) - 0.4, -0.6)
        grid.set_xlabel("Readings, in rising order", fontsize=9)
        grid.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        grid.tick_params(labelsize=8, left=False)
        grid.spines[["top", "right", "left"]].set_visible(False)
    return figure


def _marks(readings: Readings) -> dict[str, Flags]:
    """For each change of a choice, which of the readings make it."""
    marks: dict[str, Flags] = {}
    for at, reading in enumerate(readings.fitted):
        for name, value in reading.changes.items():
            text = choice_in_words(name, None if name == LEAVE_OUT else value)
            marks.setdefault(plot_label(text, LONGEST_NAME), np.zeros(len(readings.fitted), bool))[
                at
            ] = True
    return marks


def _curve(ax: Axes, readings: Readings, column: str) -> np.ndarray:
    """Draw one finding, and return the readings' order. Those without a value come last."""
    table = readings.table
    if column == "break_date":
        values, labels = _date_positions(readings)
        ax.yaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        ax.yaxis.set_major_formatter(_period_formatter(labels))
        ax.set_ylim(values.min() - 1, values.max() + 1)
    else:
        values = table[column].to_numpy(float)
    scale = _scale_for_falls(ax, "y", values) if column == "fall_in_density" else ""
    order = np.argsort(values, kind="stable")
    ranks = np.argsort(order) + 1
    if column == "private_effect":
        ax.vlines(ranks, table["low"], table["high"], color=LIGHT_GREY, linewidth=1)
        # A few very wide intervals may run off the axes, so that the others can be seen.
        ends = pd.Series([0, *values, table["low"].quantile(0.05), table["high"].quantile(0.95)])
        if margin := 0.08 * (ends.max() - ends.min()):
            ax.set_ylim(ends.min() - margin, ends.max() + margin)
    if column in ("private_effect", "fall_in_density"):
        ax.axhline(0, color=GREY, linewidth=0.6)
    ax.plot(ranks, values, ".", color=BLUE, markersize=3.5)
    ax.plot(ranks[0], values[0], "o", mfc="none", mec=RED, mew=1.4, markersize=8)
    if np.isnan(values).all():
        note(ax, "No reading has a value")
    ax.set_title(_CURVES[column] + scale, fontsize=10)
    return order


def _scale_for_falls(ax: Axes, along: Literal["x", "y"], falls: Floats) -> str:
    """Give an axis a scale on which every fall has its own place. Returns what its label adds."""
    axis, lowest = ax.xaxis if along == "x" else ax.yaxis, np.nanmin([0, *falls])
    if is_log := lowest < _LINEAR_DOWN_TO:
        # It ends at a power of ten, so that every value lies between two numbers on the axis.
        end = -(10 ** np.ceil(np.log10(-lowest)))
        set_scale = ax.set_xscale if along == "x" else ax.set_yscale
        set_scale("symlog", linthresh=1)
        ax.set(**{f"{along}lim": (1.2 * end, 1.1)})
        axis.set_ticks([end, -1, 0, 1])
    else:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(PercentFormatter(1, decimals=0 if is_log else None))
    return _LOG_SCALE if is_log else ""


def _date_positions(readings: Readings) -> tuple[np.ndarray, list[str]]:
    """Each reading's first date as a position among all readings' periods, and those periods."""
    panels = sorted((each.fit.panel for each in readings.fitted), key=lambda p: -p.n_periods)
    periods = list(dict.fromkeys(period for panel in panels for period in panel.periods))
    positions = np.array([periods.index(date) for date in readings.table["break_date"]])
    return positions, [plot_label(period, 20) for period in periods]


def _period_formatter(labels: Sequence[str]) -> FuncFormatter:
    return FuncFormatter(lambda at, _: labels[round(at)] if 0 <= round(at) < len(labels) else "")


def placebo_histograms(placebo: Placebo) -> Figure:
    """Histograms of the placebos: links above, falls in density below, a column for each design."""
    shown = placebo.table[placebo.table["statistic"].isin(["links", "fall_in_density"])]
    designs = list(shown["design"].unique())
    rows = shown["break"].max() + 1
    figure = new_figure(max(4.5, 3.3 * len(designs)), 2.3 * rows)
    for _, row in shown.iterrows():
        at = row["break"] * len(designs) + designs.index(row["design"]) + 1
        ax = placebo_histogram(figure.add_subplot(rows, len(designs), at), placebo, row)
        which = f", break {row['break']}" if rows > 2 and row["break"] else ""
        ax.set_title(row["design"].capitalize() + which, fontsize=10)
    return figure


def placebo_histogram(ax: Axes, placebo: Placebo, row: pd.Series) -> Axes:
    """Draw the placebos' values for one `row` of their table, with a red line at the real value."""
    keys = ["design", "statistic", "break"]
    values = placebo.draws.loc[(placebo.draws[keys] == row[keys]).all(axis=1), "value"].dropna()
    real, is_count = row["real"], row["statistic"] == "links"
    scale = ""
    if is_count:
        low, high = min(values.min(), real), max(values.max(), real)
        width = np.ceil((high - low + 1) / 20)
        edges = np.arange(low - 0.5 - width, high + 2 * width, width)
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    else:
        falls = np.array([0, real, *values])
        scale = _scale_for_falls(ax, "x", falls)
        # The bars are equally wide on either scale, and reach past rounding errors at both ends.
        ends = np.array([np.floor(10 * np.nanmin(falls)) / 10 - 1e-9, 1 + 1e-9])
        to_axis = ax.xaxis.get_transform()
        low, high = to_axis.transform(ends)
        edges = to_axis.inverted().transform(np.linspace(low, high, 21))
    tidy(ax).hist(values, edges.tolist(), color=MID_GREY, edgecolor="white", linewidth=0.5)
    ax.set_ylim(0, 1.2 * max(ax.get_ylim()[1], 1))
    if not np.isnan(real):
        ax.axvline(real, color=RED, linewidth=1.6)
        ax.autoscale_view(scaley=False)
        side = "right" if (ax.transScale + ax.transLimits).transform((real, 0))[0] > 0.5 else "left"
        along = ax.get_xaxis_transform()
        text = f"  Real data: {number(real, ',.0f' if is_count else ',.0%')}  "
        ax.text(real, 1, text, color=RED, fontsize=9, transform=along, ha=side, va="top")
    if values.empty:
        note(ax, "No placebo has a link to lose")
    ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    ax.set_xlabel(STATISTICS[row["statistic"]] + scale, fontsize=9)
    ax.set_ylabel("Placebos", fontsize=9)
    return ax


def strength_by_period(shocks: CommonShocks, names: Names) -> Figure:
    """The strength of the links that is left without each period.

    The periods that carry the links are red, and below the dashed line.
    """
    figure, table = new_figure(8.0, 2.8), shocks.periods
    ax, at = tidy(figure.add_subplot()), np.arange(len(table))
    colours = [RED if carries else GREY for carries in table["carries"]]
    ax.vlines(at, 1, table["strength"], color=colours, linewidth=1)
    ax.scatter(at, table["strength"], s=16, c=colours, zorder=3)
    ax.axhline(1, color=GREY, linewidth=0.6)
    ax.axhline(STANDING, color=RED, linewidth=0.8, linestyle="--")
    for position, row in shocks.by_cost.query("carries").head(3).iterrows():
        text, below = plot_label(row["period"], 20), row["strength"] - 0.05
        ax.text(position, below, text, color=RED, fontsize=8, rotation=45, ha="right", va="top")
    ax.set_ylim(bottom=min(0, table["strength"].min() - 0.3))
    label_periods(ax, table["period"].tolist())
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set_xlabel(f"{names.period.capitalize()} left out", fontsize=9)
    ax.set_ylabel("Strength of its regime's links", fontsize=9)
    return figure


def headline_figure(readings: Readings, placebo: Placebo) -> Figure:
    """The dates that the readings give, and the real links and fall among the placebos'."""
    searched = not readings.fitted[0].fit.dating.known
    figure = new_figure(9.6 if searched else 6.4, 2.7)
    *dates, links, fall = figure.subplots(1, 2 + searched)
    if searched:
        _date_histogram(dates[0], readings)
    placebo_histogram(links, placebo, placebo.links)
    links.set_title("Links, against a placebo", fontsize=10)
    placebo_histogram(fall, placebo, placebo.row("fall_in_density"))
    fall.set_title("The fall, against a placebo", fontsize=10)
    return figure


def _date_histogram(dates: Axes, readings: Readings) -> None:
    positions, labels = _date_positions(readings)
    counts = np.bincount(positions[readings.table["votes"]], minlength=len(labels))
    colours = [RED if at == positions[0] else MID_GREY for at in range(len(labels))]
    tidy(dates).bar(range(len(labels)), counts, color=colours)
    own = positions[0]
    dates.text(own, counts[own], labels[own], color=RED, ha="center", va="bottom", fontsize=9)
    dates.margins(y=0.15)
    dates.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    dates.xaxis.set_major_formatter(_period_formatter(labels))
    dates.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    dates.set_xlabel("Date of the break", fontsize=9)
    dates.set_ylabel("Readings", fontsize=9)
    dates.set_title("The date, under each reading", fontsize=10)
