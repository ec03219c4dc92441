"""Filling gaps, taking logs and differencing, in that order."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats
from spillbreak.errors import InputError
from spillbreak.reading.cells.values import Cells
from spillbreak.reading.columns import name_key
from spillbreak.reading.options import TableOptions
from spillbreak.reading.screening.balance import interpolated, refuse_gaps
from spillbreak.text import counted, label, listing, option, suggestion


@dataclass(frozen=True, eq=False)
class Given:
    """The variables as the table has them (periods × units), with NaN in their gaps."""

    values: dict[str, Floats]
    periods: tuple[Hashable, ...]
    steps: dict[str, list[str]]
    """Which of "log" and "difference" the panel applies to each."""


@dataclass(frozen=True, eq=False)
class Transformed:
    """The variables on the whole grid, with the cells filled and the steps taken."""

    values: dict[str, Floats]
    dropped: int
    """How many of the first periods the differences cost."""
    filled: pd.DataFrame
    notes: tuple[str, ...]
    given: Given


def transform(cells: Cells) -> Transformed:
    """Apply the options to variables that have NaN in their gaps.

    A gap that is left in a unit for which the variable is needed is an error, unless the panel
    may be unbalanced.
    """
    values, needed, grid, options = cells.values, cells.needed, cells.grid, cells.options
    logged, differenced = _chosen(options, "log"), _chosen(options, "difference")
    steps = {n: ["log"] * (n in logged) + ["difference"] * (n in differenced) for n in values}
    given = Given(values, grid.periods, steps)
    for name, series in values.items():
        if np.isnan(series).all():
            whose = "" if needed[name].all() else " for the units that need it"
            raise InputError(
                f"Column {name!r} is empty{whose}. Fill it in, or name another column."
            )
    for name in logged:
        if (not_positive := values[name] <= 0).any():
            raise InputError(
                f"The log of {name!r} cannot be taken: it is not positive for "
                f"{grid.name_cells(not_positive)}. Correct the values, declare a code with "
                f"{option('missing')}, or leave the column out of {option('log')}."
            )
    gaps = {name: np.isnan(series) for name, series in values.items()}
    refuse_gaps(cells)
    if options.fill_gaps:
        values = {name: interpolated(series, grid) for name, series in values.items()}
    gaps = {name: flags & ~np.isnan(values[name]) for name, flags in gaps.items()}
    filled = pd.DataFrame(
        [
            (grid.units[unit], grid.periods[period], name, values[name][period, unit])
            for name, flags in gaps.items()
            for unit, period in np.argwhere(flags.T)
        ],
        columns=["unit", "period", "variable", "value"],
    )
    notes = []
    if len(filled):
        by_name = [f"{flags.sum():,} in {name}" for name, flags in gaps.items() if flags.any()]
        notes.append(f"Interpolated {counted(len(filled), 'missing cell')}: {listing(by_name)}.")
    if logged:
        values = {name: np.log(v) if name in logged else v for name, v in values.items()}
        notes.append(f"Took the log of {listing(logged, most=60)}.")
    if differenced:
        values = {n: v - grid.lagged(v, 1) if n in differenced else v for n, v in values.items()}
        notes.append(
            f"Differenced {listing(differenced, most=60)}, which drops {label(grid.periods[0])}."
        )
    return Transformed(values, 1 if differenced else 0, filled, tuple(notes), given)


def _chosen(options: TableOptions, step: str) -> list[str]:
    """The variables that a step applies to, spelt as in their role."""
    spellings = {name_key(name): name for name in options.variables}
    named = set()
    for name in getattr(options, step):
        if name_key(name) in spellings:
            named.add(name if name in options.variables else spellings[name_key(name)])
        elif name == "all":
            named.update(options.variables)
        else:
            raise InputError(
                f"{name!r} is given to {option(step)}, but is not y, an x or a z."
                f"{suggestion(name, options.variables)} Name some of "
                f"{listing(options.variables)}, or say 'all'."
            )
    return [name for name in options.variables if name in named]
