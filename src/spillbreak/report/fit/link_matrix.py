"""The network of one x as a table of receivers by sources, as a paper would print it."""

import numpy as np
import pandas as pd

from spillbreak.estimator.core.tables import labels_index
from spillbreak.number_text import MISSING, number
from spillbreak.report.fit import frames
from spillbreak.report.fit.slots import Entry, Slot
from spillbreak.report.page.table import Table
from spillbreak.report.words import regime_labels
from spillbreak.text import label

MOST_UNITS = 30
"""The most receivers, and sources. With their standard errors, 30 receivers fill a page."""
_REGIME = ("", "Regime")


def link_matrix(slot: Slot) -> Entry:
    """A panel for each distinct network. The CSV file has the rows of links.csv behind it.

    A cell is `mean` and not `effect`, since the standard error is the spread about the mean, and a
    zero above it would claim more than is known.
    """
    fit, panel, periods = slot.fit, slot.fit.panel, regime_labels(slot.fit)
    sources = [("Source", panel.units[at]) for at in np.flatnonzero(panel.is_source)]
    if max(len(sources), len(panel.receivers)) > MOST_UNITS:
        empty = f"Over {MOST_UNITS} receivers or sources are too many to print. links.csv has all."
        frame = pd.DataFrame(columns=["regime", "receiver", "source", "covariate", "effect"])
        return Entry(Table(slot.name, slot.title, frame, empty=empty), hidden=True)

    links = frames.links(fit)
    links = links[links["regime"].isin(periods)].iloc[slot.covariate :: len(panel.x_names)]
    x = slot.named.panel.x_names[slot.covariate]
    note = (
        f"A cell is the effect of one unit of the source's {x} on the receiver's {slot.names.y}, "
        "after any logs or differences. "
    )
    if "std_error" in links:
        mean = links.get("mean", links["effect"])
        (values, errors), unit = _figures(links["std_error"], mean, links["std_error"])
        unknown = (links["std_error"] == 0) & (links["probability"] == 0)
        marked = np.char.add(values, np.where(links["effect"] != 0, "†", ""))
        brackets = [f"({each})" for each in errors]
        lines = [np.where(unknown, MISSING, marked), np.where(unknown, "", brackets)]
        note += (
            "It is the posterior mean, with any channels and faint effects, and its standard error "
            "is in brackets. † marks a distinct link or own effect, whose probability is over one "
            "half. It is not a test of significance."
        ) + f" A pair with {MISSING} was ruled out, or has no data." * bool(unknown.any())
    else:
        (values,), unit = _figures(links["effect"].abs() / 10, links["effect"])
        lines = [np.where(links["effect"] != 0, values, "0")]
        note += "A 0 is a link that was not selected. This method gives no standard errors."

    cells = np.reshape(lines, (len(lines), len(periods), -1, len(sources)))
    rows = [
        [span, "" if line else label(receiver), *cells[line, regime, at]]
        for regime, span in enumerate(periods.values())
        for at, receiver in enumerate(panel.receivers)
        for line in range(len(lines))
    ]
    shown = pd.DataFrame(rows, columns=labels_index([_REGIME, ("", "Receiver"), *sources]))
    title = slot.title + f", in units of {number(unit, 'g')}" * (unit != 1)
    return Entry(Table(slot.name, title, links, note, shown, group_by=_REGIME))


def _figures(precision: pd.Series, *columns: pd.Series) -> tuple[list[list[str]], float]:
    """The columns as text, and the power of 1,000 that they are counted in.

    All cells have the decimals that give the median `precision` two digits. One for which those are
    too few, or that is far larger than the rest, has three significant digits.
    """
    known = precision[precision > 0]
    power = int(np.floor(np.log10(known.median()))) if len(known) else -1
    shift = 0 if -3 <= power < 3 else 3 * round((power + 1) / 3)
    unit, decimals = 10.0**shift, max(1 - power + shift, 0)
    fixed = precision / unit >= 10.0**-decimals
    return [
        [
            number(value, f",.{decimals}f" if fits and abs(value) < 1e6 else "")
            for value, fits in zip(column / unit, fixed, strict=True)
        ]
        for column in columns
    ], unit
