"""What all figures share: colours, axes, and files whose bytes depend only on their content."""

from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from spillbreak.progress import tick
from spillbreak.text import plot_label

# The palette. Colour-blind readers can tell these apart.
BLUE = "#2166ac"
RED = "#b2182b"
GREY = "#6b6b6b"
MID_GREY = "#b5b5b5"
LIGHT_GREY = "#d9d9d9"

_DPI = 200
_UNDATED = {".png": {"Software": None}, ".pdf": {"CreationDate": None, "Producer": None}}


def new_figure(width: float = 6.0, height: float = 3.6) -> Figure:
    """A figure that needs no screen and that pyplot does not keep alive. Sizes are in inches."""
    return Figure(figsize=(width, height), layout="constrained")


def axes_or_new(ax: Axes | None, width: float = 6.0, height: float = 3.6) -> Axes:
    """The caller's axes, or new ones in a pyplot figure so that a notebook shows them."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), layout="constrained").add_subplot()


def tidy(ax: Axes) -> Axes:
    """Open the frame at the top and right, and size the text for print."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=9)
    ax.yaxis.get_offset_text().set_fontsize(9)
    return ax


def note(ax: Axes, text: str) -> Axes:
    """Say in the middle of the axes why there is nothing to draw."""
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=GREY)
    return ax


def label_periods(ax: Axes, periods: Sequence[Hashable]) -> None:
    """Put the user's labels on an x axis whose values are indices into `periods`."""
    labels = [plot_label(period, width=20) for period in periods]
    ticks = max(3, min(9, 48 // (max(map(len, labels)) + 1)))
    ax.xaxis.set_major_locator(MaxNLocator(ticks, integer=True))
    ax.xaxis.set_major_formatter(
        FuncFormatter(lambda at, _: labels[round(at)] if 0 <= round(at) < len(labels) else "")
    )


def save_figure(figure: Figure, *paths: Path | str) -> None:
    """Write a figure to each path, as PNG or PDF by its suffix. PDFs embed TrueType fonts."""
    tick()
    # Lay the figure out once. savefig would do so for each file, with a trial drawing each time.
    if layout := figure.get_layout_engine():
        figure.set_dpi(_DPI)
        layout.execute(figure)
    style: Any = {
        "pdf.fonttype": 42,
        "figure.autolayout": False,
        "figure.constrained_layout.use": False,
    }
    with rc_context(style):
        figure.set_layout_engine(None)
        for path in map(Path, paths):
            path.parent.mkdir(parents=True, exist_ok=True)
            figure.savefig(path, dpi=_DPI, metadata=_UNDATED.get(path.suffix))
