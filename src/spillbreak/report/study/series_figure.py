"""Each country's spending series, with the cells that were filled in."""

from functools import partial
from math import ceil
from pathlib import Path
from typing import Any

import matplotlib.figure
import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from spillbreak.plots.style import BLUE, GREY, RED, new_figure, tidy
from spillbreak.report.page.page import Figure
from spillbreak.text import plot_label

_COLUMNS = 6
_SPENDING = {"rd": "R&D", "investment": "Investment"}
_FILLS = {
    "interpolated": ("Interpolated", "o"),
    "held": ("First value held backwards", "s"),
    "trend": ("Trend carried backwards", "D"),
    "gap_filler": ("From the gap-filling table", "^"),
}


def series_figure(path: str | Path, x: str) -> Figure:
    """A small panel for each country. `path` is series.csv, and `x` is "rd" or "investment"."""
    series, spending = pd.read_csv(path, keep_default_na=False, na_values=[""]), _SPENDING[x]
    series["filled"] = series["filled"].fillna("")
    filled = int((series["filled"] != "").sum())
    note = (
        f"{filled} of the {len(series)} cells were filled in." if filled else "No cell is filled."
    )
    title = f"{spending} as a share of GDP"
    return Figure("series", title, partial(_draw, series, spending), f"{note} The scales differ.")


def _draw(series: pd.DataFrame, spending: str) -> matplotlib.figure.Figure:
    countries = series.groupby("country", sort=False)
    columns = min(_COLUMNS, len(countries))
    rows = ceil(len(countries) / columns)
    figure = new_figure(max(6, 1.7 * columns), 1.3 * rows + 0.6)
    legend = {}
    for at, (country, part) in enumerate(countries, start=1):
        ax = tidy(figure.add_subplot(rows, columns, at))
        ax.plot(part["year"], part["share"], color=BLUE, linewidth=1.1)
        for how, cells in part[part["filled"] != ""].groupby("filled"):
            name, marker = _FILLS.get(how, (how, "x"))
            style: dict[str, Any] = {
                "marker": marker,
                "mfc": "white",
                "mec": RED,
                "ms": 3,
                "mew": 0.7,
            }
            legend[name] = ax.plot(cells["year"], cells["share"], linestyle="", **style)[0]
        for year in part.loc[part["series_break"].astype(bool), "year"]:
            line: Line2D = ax.axvline(year, color=GREY, linestyle=":", linewidth=0.8)
            legend["Series break, as the publisher flags it"] = line
        ax.set_title(plot_label(country), fontsize=9, pad=2)
        ax.xaxis.set_major_locator(MaxNLocator(3, integer=True, steps=[1, 2, 5, 10]))
        ax.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        ax.tick_params(labelsize=8, length=2)
    figure.supylabel(f"{plot_label(spending)}, per cent of GDP", fontsize=10)
    if legend:
        figure.legend(
            list(legend.values()),
            list(legend),
            loc="outside lower center",
            ncols=len(legend),
            frameon=False,
            fontsize=9,
            markerscale=1.6,
        )
    return figure
