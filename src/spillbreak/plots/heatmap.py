"""A network as a grid of receivers by sources."""

from collections.abc import Hashable, Sequence
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from spillbreak.arrays import Floats
from spillbreak.plots.fonts import families_for
from spillbreak.plots.style import LIGHT_GREY, axes_or_new, note
from spillbreak.text import LONGEST_NAME, plot_label

# Red to blue, with a jump at zero. White is kept for no link, so that even the weakest link shows.
_EFFECTS = LinearSegmentedColormap.from_list(
    "effects",
    [
        (0, "#67001f"),
        (0.2, "#d6604d"),
        (0.5, "#fde3d3"),
        (0.5, "#dbeaf3"),
        (0.8, "#4393c3"),
        (1, "#053061"),
    ],
).with_extremes(bad="white")
_PROBABILITIES = LinearSegmentedColormap.from_list("probabilities", ["white", "#5aae61", "#00441b"])
_SMALLEST_TYPE = 5.5  # points
_CHARACTER = 0.06  # the width of a character, in inches


def shared_limit(*effects: Floats) -> float:
    """The end of one colour scale for all these effects.

    It is the largest size, but at most 1.5 times the 90th percentile, so that a few outliers do not
    wash out the rest.
    """
    sizes = np.abs(np.concatenate([np.ravel(each) for each in effects]))
    sizes = sizes[sizes > 0]
    return float(min(sizes.max(), 1.5 * np.quantile(sizes, 0.9))) if sizes.size else 1.0


def size_for(receivers: Sequence[Hashable], sources: Sequence[Hashable]) -> tuple[float, float]:
    """The width and height, in inches, of a heatmap with its labels."""
    grid = np.clip(1.2 + 0.125 * np.array([len(sources), len(receivers)]), 3.0, 8.0)
    width, height = grid + _CHARACTER * _longest(receivers, sources)
    return float(width), float(height)


def _longest(*groups: Sequence[Hashable]) -> Floats:
    """The characters of each group's longest name."""
    return np.array([max(len(plot_label(unit, LONGEST_NAME)) for unit in each) for each in groups])


def heatmap(
    values: Floats,
    receivers: Sequence[Hashable],
    sources: Sequence[Hashable],
    *,
    probability: bool = False,
    limit: float | None = None,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw receivers × sources: effects from −`limit` to `limit`, or probabilities from 0 to 1."""
    width, height = size_for(receivers, sources)
    ax = axes_or_new(ax, width + 0.9, height)
    if probability:
        ax.imshow(values, cmap=_PROBABILITIES, vmin=0, vmax=1, interpolation="none")
    else:
        limit = limit or shared_limit(values)
        links = np.ma.masked_equal(values, 0)
        ax.imshow(links, cmap=_EFFECTS, vmin=-limit, vmax=limit, interpolation="none")
        if not values.any():
            note(ax, "No links")
    _label_units(ax, receivers, sources)
    if colorbar:
        add_colorbar(ax, values, probability=probability)
    return ax


def add_colorbar(ax: Axes, values: Floats, *, probability: bool = False) -> None:
    """Put a heatmap's scale beside it, with a pointed end where `values` go beyond it."""
    image = ax.images[-1]
    low, high = image.get_clim()
    beyond = int(values.min() < low) + 2 * int(values.max() > high)
    bar = ax.figure.colorbar(
        image,
        cax=ax.inset_axes((1.03, 0.15, 0.035, 0.7)),
        extend=("neither", "min", "max", "both")[beyond],
    )
    bar.set_label("Probability of a link" if probability else "Effect", fontsize=9)
    bar.ax.tick_params(labelsize=8, width=0.5)
    bar.ax.spines["outline"].set_linewidth(0.5)


def _label_units(ax: Axes, receivers: Sequence[Hashable], sources: Sequence[Hashable]) -> None:
    """Name every unit where the type can be read, and every few units where it cannot."""
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    inches = np.array(box.size) / ax.figure.dpi
    # The receivers' names take from the grid's width, and the sources' from its height.
    names = np.minimum(_longest(receivers, sources), np.maximum(18, 0.7 * inches // _CHARACTER))
    grid = inches - _CHARACTER * np.maximum(names - 18, 0)
    room = 72 * grid / [len(sources), len(receivers)]
    if len(sources) == len(receivers):
        room[:] = room.min()
    else:  # Square cells would squeeze a few sources of many receivers into a sliver.
        ax.set_aspect("auto")
    for axis, units, role, points, width in (
        (ax.xaxis, sources, "Source", room[0], names[1]),
        (ax.yaxis, receivers, "Receiver", room[1], names[0]),
    ):
        every = ceil(_SMALLEST_TYPE / (0.9 * points))
        size = min(9.0, 0.9 * points * every)
        ticks = range(0, len(units), every)
        labels = [plot_label(units[at], int(width)) for at in ticks]
        upright = axis is ax.yaxis or max(map(len, labels)) * size * 0.7 < points * every
        fonts = families_for(labels)
        axis.set_ticks(ticks, labels, rotation=0 if upright else 90, fontsize=size, family=fonts)
        axis.set_tick_params(length=0 if every == 1 else 2, width=0.4, pad=2)
        axis.set_label_text(role + f" (one in {every} named)" * (every > 1), fontsize=10)
    ax.spines[:].set_linewidth(0.5)
    rows, columns = len(receivers), len(sources)
    if max(rows, columns) <= 60:
        ax.hlines(np.arange(rows - 1) + 0.5, -0.5, columns - 0.5, color=LIGHT_GREY, linewidth=0.3)
        ax.vlines(np.arange(columns - 1) + 0.5, -0.5, rows - 0.5, color=LIGHT_GREY, linewidth=0.3)
