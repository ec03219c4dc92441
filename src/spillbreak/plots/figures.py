"""Whole figures of one fit, with a panel for each regime."""

from bisect import bisect_right
from collections.abc import Hashable
from itertools import compress
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spillbreak.arrays import Floats
from spillbreak.errors import InputError
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.values import regimes
from spillbreak.estimator.methods import method_of
from spillbreak.panel.panel import Panel
from spillbreak.plots import curves, graph, heatmap
from spillbreak.plots.fonts import families_for
from spillbreak.plots.style import new_figure
from spillbreak.text import LONGEST_NAME, counted, plot_label


def draw_heatmap(
    estimates: Estimates,
    regime: int,
    covariate: int = 0,
    *,
    probability: bool = False,
    limit: float | None = None,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """One regime's heatmap under its dates, on a scale that suits all regimes."""
    values = _values(estimates, covariate, probability)
    if limit is not None and not limit > 0:
        raise InputError(f"The limit of the colour scale must be positive, not {limit!r}.")
    panel = estimates.panel
    ax = heatmap.heatmap(
        values[regime][np.ix_(panel.is_receiver, panel.is_source)],
        *_receivers_and_sources(panel),
        probability=probability,
        limit=limit or heatmap.shared_limit(values),
        colorbar=colorbar,
        ax=ax,
    )
    return _titled(ax, estimates, regime, covariate)


def draw_graph(
    estimates: Estimates, regime: int, covariate: int = 0, *, ax: Axes | None = None
) -> Axes:
    """One regime's graph under its dates, with arrows on a scale that suits all regimes."""
    effects = _values(estimates, covariate)
    limit = heatmap.shared_limit(effects)
    ax = graph.network_graph(effects[regime], estimates.panel.units, limit=limit, ax=ax)
    return _titled(ax, estimates, regime, covariate)


def draw_criterion(estimates: Estimates, *, ax: Axes | None = None) -> Axes:
    """Draw the criterion, or the tests, by which the method chose the number of breaks."""
    sequential = method_of(estimates.settings).sequential
    draw = curves.tests_by_breaks if sequential else curves.criterion_by_breaks
    return draw(estimates.candidates or (estimates.dating,), estimates.dating, ax=ax)


def heatmaps_figure(
    estimates: Estimates,
    covariate: int = 0,
    *,
    probability: bool = False,
    limit: float | None = None,
) -> Figure:
    """Each distinct network side by side, on one scale. Pass `limit` to share it between fits."""
    shown = _distinct_regimes(estimates)
    width, height = heatmap.size_for(*_receivers_and_sources(estimates.panel))
    rows, columns = _grid(len(shown))
    figure = new_figure(width * columns + 0.9, (height + 0.2) * rows)
    for at, regime in enumerate(shown, start=1):
        ax = figure.add_subplot(rows, columns, at)
        draw_heatmap(
            estimates,
            regime,
            covariate,
            probability=probability,
            limit=limit,
            colorbar=False,
            ax=ax,
        )
    values = _values(estimates, covariate, probability)
    heatmap.add_colorbar(figure.axes[columns - 1], values, probability=probability)
    return figure


def graphs_figure(estimates: Estimates, covariate: int = 0) -> Figure:
    """Each distinct network as a graph, side by side."""
    shown, side = _distinct_regimes(estimates), graph.side_for(estimates.panel.units)
    rows, columns = _grid(len(shown))
    figure = new_figure(side * columns, (side + 0.6) * rows)
    for at, regime in enumerate(shown, start=1):
        ax = draw_graph(estimates, regime, covariate, ax=figure.add_subplot(rows, columns, at))
        effects = estimates.network.effect[regime, :, :, covariate]
        links = int(np.count_nonzero(effects) - np.count_nonzero(np.diag(effects)))
        ax.title.set_text(f"{ax.get_title()}: {counted(links, 'link')}")
    return figure


def criterion_figure(estimates: Estimates) -> Figure:
    """The criterion by breaks and, where groups were compared, by groups."""
    count = 1 if estimates.grouping is None else 2
    figure = new_figure(4.8 * count)
    axes = figure.subplots(1, count, squeeze=False)[0]
    draw_criterion(estimates, ax=axes[0])
    if estimates.grouping is not None:
        curves.criterion_by_groups(estimates.grouping, ax=axes[1])
    return figure


def _receivers_and_sources(panel: Panel) -> tuple[list[Hashable], list[Hashable]]:
    units = panel.units
    return list(compress(units, panel.is_receiver)), list(compress(units, panel.is_source))


def _grid(count: int) -> tuple[int, int]:
    """The rows and columns for this many panels. Over three in a row would be too small to read.

    >>> _grid(3), _grid(4), _grid(5)
    ((1, 3), (2, 2), (2, 3))
    """
    rows = ceil(count / 3)
    return rows, ceil(count / rows)


def _values(estimates: Estimates, covariate: int, probability: bool = False) -> Floats:
    """Regimes × receivers × sources: the effects of one x, or the probabilities of its links."""
    values = estimates.network.probability if probability else estimates.network.effect
    if values is None:
        raise InputError("This fit has no link probabilities. Fit with the method 'pooled'.")
    return values[..., covariate]


def _distinct_regimes(estimates: Estimates) -> list[int]:
    """The regimes whose links are not those of the regime before."""
    breaks = estimates.dating.breaks
    return [0, *(at + 1 for at, each in enumerate(breaks) if each.kind != "private")]


def _titled(ax: Axes, estimates: Estimates, regime: int, covariate: int) -> Axes:
    """Title a network with the periods over which it holds, and its x if there are several."""
    panel = estimates.panel
    spans = regimes(estimates.dating.breaks, panel.n_periods, of="spillover")
    span = spans[bisect_right(_distinct_regimes(estimates), regime) - 1]
    first, last = (plot_label(panel.periods[at], 20) for at in (span.start, span.stop - 1))
    prefix, name = "", plot_label(panel.x_names[covariate], LONGEST_NAME)
    if len(panel.x_names) > 1:
        prefix = f"{name},\n" if len(name) > 24 else f"{name}, "
    ax.set_title(
        f"{prefix}{first} to {last}",
        fontsize=10,
        family=families_for([name * bool(prefix), first, last]),
    )
    return ax
