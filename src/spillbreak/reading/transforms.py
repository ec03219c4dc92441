"""Filling gaps, taking logs and differencing, in that order."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spillbreak.arrays import Flags, Floats
from spillbreak.errors import InputError
from spillbreak.panel.gaps import fill_gaps
from spillbreak.reading.columns import name_key
from spillbreak.reading.grid import Grid
from spillbreak.reading.options import PanelOptions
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


def transform(
    values: dict[str, Floats], needed: dict[str, Flags], grid: Grid, options: PanelOptions
) -> Transformed:
    """Apply the options to variables that have NaN in their gaps.

    A gap that is left in a unit for which the variable is `needed` is an error, unless the panel
    may be unbalanced.
    """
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
                f"{grid.name_cells(not_positive)}. Correct the values, or leave the column out of "
                f"{option('log')}."
            )
    gaps = {name: np.isnan(series) for name, series in values.items()}
    if options.fill_gaps:
        values = {name: _interpolated(series, grid) for name, series in values.items()}
    left = {name: np.isnan(series) for name, series in values.items()}
    if not options.unbalanced:
        _refuse_gaps({name: cells & needed[name] for name, cells in left.items()}, grid, options)
    gaps = {name: cells & ~left[name] for name, cells in gaps.items()}
    filled = pd.DataFrame(
        [
            (grid.units[unit], grid.periods[period], name, values[name][period, unit])
            for name, cells in gaps.items()
            for unit, period in np.argwhere(cells.T)
        ],
        columns=["unit", "period", "variable", "value"],
    )
    notes = []
    if len(filled):
        by_name = [f"{cells.sum():,} in {name}" for name, cells in gaps.items() if cells.any()]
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


def _chosen(options: PanelOptions, step: str) -> list[str]:
    """The variables that a step applies to, spelt as in their role."""
    spellings = {name_key(name): name for name in options.variables}
    chosen = set()
    for name in getattr(options, step):
        if name_key(name) in spellings:
            chosen.add(name if name in options.variables else spellings[name_key(name)])
        elif name == "all":
            chosen.update(options.variables)
        else:
            raise InputError(
                f"{name!r} is given to {option(step)}, but is not y, an x or a z."
                f"{suggestion(name, options.variables)} Name some of "
                f"{listing(options.variables)}, or say 'all'."
            )
    return [name for name in options.variables if name in chosen]


def _interpolated(series: Floats, grid: Grid) -> Floats:
    units = grid.on_calendar(series).T
    return np.column_stack([fill_gaps(unit, leading="drop")[0] for unit in units])[grid.places]


def _refuse_gaps(gaps: dict[str, Flags], grid: Grid, options: PanelOptions) -> None:
    absent = np.isnan(grid.spread(np.zeros(len(grid.unit_of_row))))
    anywhere = np.any(list(gaps.values()), axis=0)
    if not anywhere.any():
        return
    problems = []
    if (rows := absent & anywhere).any():
        problems.append(f"Rows are missing for {grid.name_cells(rows)}.")
    places: dict[str, list[str]] = {}
    for name, cells in gaps.items():
        if (empty := cells & ~absent).any():
            places.setdefault(grid.name_cells(empty), []).append(repr(name))
    problems += [
        f"Values of {listing(names)} are missing for {at}." for at, names in places.items()
    ]
    if options.fill_gaps:
        cure = "Only gaps between two values are filled: drop those units or periods."
    else:
        cure = "Add the values, drop those units or periods, or interpolate gaps between two "
        cure += f"values with {option('fill_gaps')}."
    raise InputError(
        f"{' '.join(problems[:4])} The panel must be balanced, unless you accept its gaps with "
        f"{option('unbalanced')}. {cure}"
    )
