"""A network as arrows between units on a circle."""

from collections.abc import Hashable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from spillbreak.arrays import Floats
from spillbreak.plots.fonts import families_for
from spillbreak.plots.heatmap import shared_limit
from spillbreak.plots.style import BLUE, GREY, RED, axes_or_new, note
from spillbreak.text import LONGEST_NAME, plot_label

_MOST_ARROWS = 150
_SMALL_TYPE = 6.0  # points
_CHARACTER = 0.55  # the width of a character, as a share of the type's size


def side_for(units: Sequence[Hashable]) -> float:
    """The side, in inches, of a graph with its labels."""
    longest = _longest_line(_labels(units))
    return float(np.clip(3.2 + 0.03 * len(units), 3.6, 8.5)) + 0.1 * longest


def _labels(units: Sequence[Hashable], line: int = LONGEST_NAME) -> list[str]:
    """The units' names for the circle, with at most `line` characters a line on average.

    With few units there is room between the spokes, so a name may wrap. A longer one is cut.
    """
    lines = 3 if len(units) <= 14 else 2 if len(units) <= 26 else 1
    return [plot_label(unit, min(LONGEST_NAME, line * lines), lines) for unit in units]


def _longest_line(labels: Sequence[str]) -> int:
    return max(1, *(len(line) for text in labels for line in text.split("\n")))


def network_graph(
    effects: Floats,
    units: Sequence[Hashable],
    *,
    limit: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw an arrow from each source to its receiver, as wide as the effect, up to `limit`.

    A unit keeps its place on the circle, so regimes can be compared. Its dot grows with the links
    that it sends, and is filled if its own x affects it.
    """
    side = side_for(units)
    ax = axes_or_new(ax, side, side + 0.4)
    count = len(units)
    between = np.where(np.eye(count, dtype=bool), 0.0, effects)
    angles = np.pi / 2 - 2 * np.pi * np.arange(count) / count
    places = np.column_stack([np.cos(angles), np.sin(angles)])
    spacing = _name_units(ax, units, angles)

    sent = np.count_nonzero(between, axis=0)
    widths = min(11.0, 0.9 * spacing) * np.sqrt(0.25 + 0.75 * sent / max(1, sent.max()))
    fills = [GREY if own else "white" for own in np.diag(effects)]
    across, up = places.T
    ax.scatter(across, up, s=widths**2, c=fills, edgecolors="black", linewidths=0.5, zorder=3)

    limit = limit or shared_limit(between)
    strongest = np.argsort(-np.abs(between), axis=None, kind="stable")
    drawn = strongest[: min(_MOST_ARROWS, sent.sum())]
    for receiver, source in zip(*np.unravel_index(drawn[::-1], between.shape), strict=True):
        effect = between[receiver, source]
        strength = min(1.0, abs(effect) / limit)
        (x, y), (to_x, to_y) = places[source], places[receiver]
        # Bend towards the centre, by more one way round, so that mutual links do not overlap.
        inward = 1 if x * to_y - y * to_x > 0 else -1
        bend = 0.1 + 0.3 * (1 - np.hypot(x - to_x, y - to_y) / 2) + 0.06 * (source < receiver)
        ax.add_artist(
            FancyArrowPatch(
                (x, y),
                (to_x, to_y),
                connectionstyle=f"arc3,rad={-inward * bend}",
                arrowstyle="-|>,head_length=0.5,head_width=0.2",
                mutation_scale=(13 if len(drawn) < 60 else 10) + 4 * strength,
                linewidth=0.3 + (1.5 if len(drawn) < 60 else 0.8) * strength,
                color=BLUE if effect > 0 else RED,
                alpha=0.55 + 0.35 * strength,
                shrinkA=widths[source] / 2,
                shrinkB=widths[receiver] / 2 + 0.5,
                in_layout=False,
            )
        )
    if not len(drawn):
        note(ax, "No links between units")
    _add_legend(ax, len(drawn), int(sent.sum()))
    return ax


def _name_units(ax: Axes, units: Sequence[Hashable], angles: Floats) -> float:
    """Write the names along the spokes, and return the points between neighbours."""
    half = min(ax.bbox.width, ax.bbox.height) * 72 / ax.figure.dpi / 2
    size = float(np.clip(0.7 * 2 * np.pi * half / len(units), 4.5, 9))
    # Long names are set smaller, and are cut only if small type would not hold them either.
    room = 0.7 * half / _CHARACTER
    labels = _labels(units, max(18, int(room / _SMALL_TYPE)))
    size = min(size, max(_SMALL_TYPE, room / _longest_line(labels)))
    radius = max(0.45 * half, half - 8 - _CHARACTER * size * _longest_line(labels))
    spacing = 2 * np.pi * radius / len(units)
    fonts = families_for(labels)
    every = int(np.ceil(0.8 * size / spacing))
    for text, angle in list(zip(labels, angles, strict=True))[::every]:
        x, y = np.cos(angle), np.sin(angle)
        on_left = x < -1e-9
        ax.annotate(
            text,
            (x, y),
            xytext=(min(8, spacing) * x, min(8, spacing) * y),
            textcoords="offset points",
            rotation=np.degrees(angle) + 180 * on_left,
            rotation_mode="anchor",
            ha="right" if on_left else "left",
            va="center",
            fontsize=size,
            family=fonts,
        )
    reach = half / radius
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set_axis_off()
    return float(spacing)


def _add_legend(ax: Axes, drawn: int, links: int) -> None:
    handles = [
        Line2D([], [], color=BLUE, label="Positive"),
        Line2D([], [], color=RED, label="Negative"),
        Line2D([], [], color=GREY, marker="o", linestyle="", label="Own effect"),
    ]
    ax.legend(
        handles=handles,
        title=f"The {drawn} strongest of {links:,} links" if drawn < links else None,
        title_fontsize=8,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=3,
        frameon=False,
        fontsize=8,
    )
