"""From a long data frame to a Panel."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from spillbreak.errors import InputError
from spillbreak.panel.panel import Panel
from spillbreak.reading import limits, roles, transforms
from spillbreak.reading.columns import Numbering, find_column, select_columns
from spillbreak.reading.grid import is_blank, lay_out
from spillbreak.reading.lags import lagged_panel
from spillbreak.reading.numbers import read_numbers
from spillbreak.reading.options import PanelOptions, checked_options
from spillbreak.reading.unbalanced import usable_part
from spillbreak.reading.variation import check_variation
from spillbreak.text import label, listing, option

_TOTAL = re.compile(r"(grand |sub)?totals?|average|world", re.IGNORECASE)

Columns = Hashable | Iterable[Hashable]


@dataclass(frozen=True, eq=False)
class PreparedPanel:
    """A panel, with an account of how it differs from the table that it came from."""

    panel: Panel
    given: transforms.Given
    filled: pd.DataFrame
    """Every cell that was filled in: `unit`, `period`, `variable`, `value`."""
    notes: tuple[str, ...] = ()
    """What was done because the options asked for it."""
    cautions: tuple[str, ...] = ()
    """What was done unasked, which the user should be warned of."""
    left_out: tuple[str, ...] = ()
    """The table's units that have no role."""


def options_for(
    unit: Hashable, time: Hashable, y: Hashable, x: Columns, z: Columns | None, **options: Any
) -> PanelOptions:
    """Options from Python's arguments, in which a column's name need not be text."""
    single = {"unit": unit, "time": time, "y": y}
    several = {"x": x, "z": z, **{key: options.pop(key, None) for key in ("log", "difference")}}
    for role, name in single.items():
        if name is None or not isinstance(name, Hashable):
            raise InputError(f"{role} must be the name of one column, not a {type(name).__name__}.")
    named = {role: label(name) for role, name in single.items()}
    return checked_options(**named, **{r: _names(v) for r, v in several.items()}, **options)


def prepare_panel(
    frame: pd.DataFrame, options: PanelOptions, *, usually_point: bool = True
) -> PreparedPanel:
    """Check a long frame, then fill, log, difference and lag it as the options say."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"The data must be a pandas DataFrame, not a {type(frame).__name__}. Read or convert "
            "it first, to one row for each unit and period."
        )
    limits.check_rows(len(frame))
    options, cautions = _distinct_roles(options, list(frame.columns))
    table = select_columns(frame, [options.unit, options.time, *options.variables])
    table = table[~np.all([is_blank(table[name]) for name in table], axis=0)]
    if table.empty:
        raise InputError("The table has no rows of data. It needs one for each unit and period.")
    table, left_out = roles.rows_with_a_role(table, options)
    grid = lay_out(table, options)
    is_receiver, is_source = roles.flags(grid.units, options)
    needed = {
        name: is_source & (name in options.x) | is_receiver & (name in (options.y, *options.z))
        for name in options.variables
    }
    numbers = read_numbers(
        pd.DataFrame({n: table[n].where(units[grid.unit_of_row]) for n, units in needed.items()}),
        lambda row: f"for {grid.name_row(row)}" + _line(table, row),
        options.decimal,
        usually_point=usually_point,
    )
    limits.check_not_too_small(len(grid.units), len(grid.periods) - bool(options.difference))
    done = transforms.transform(
        {name: grid.spread(values) for name, values in numbers.items()}, needed, grid, options
    )
    panel, of_lags = lagged_panel(done, grid, options)
    panel = roles.with_roles(panel, is_receiver, is_source)
    notes = (*roles.notes(is_receiver, is_source, left_out), *done.notes, *of_lags)
    if options.unbalanced:
        panel, of_gaps, lost = usable_part(panel, grid, is_receiver, is_source)
        notes, cautions = (*notes, *of_gaps), (*cautions, *lost)
    check_variation(panel)
    if totals := [unit for unit in panel.units if _TOTAL.fullmatch(label(unit))]:
        cautions += (
            f"The unit {label(totals[0])!r} looks like an aggregate of the others, which would "
            "give false links. If it is one, remove its rows.",
        )
    kept = pd.Index(map(label, grid.units)).isin(list(map(label, panel.units)))
    given = replace(done.given, values={n: v[:, kept] for n, v in done.given.values.items()})
    left_out += tuple(label(grid.units[at]) for at in np.flatnonzero(~kept))
    return PreparedPanel(panel, given, done.filled, notes, cautions, left_out)


def _names(value: Columns | None) -> tuple[str, ...]:
    if isinstance(value, pd.Series | pd.DataFrame):
        raise InputError("Give the names of columns, not the columns themselves.")
    if isinstance(value, set | frozenset):
        return tuple(sorted(map(label, value)))
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(map(label, value))
    return () if value is None else (label(value),)


def _distinct_roles(
    options: PanelOptions, columns: list[object]
) -> tuple[PanelOptions, tuple[str, ...]]:
    """A column named twice in one role counts once. In two it is a mistake, unless x is lagged
    or belongs to other units.
    """
    named = {"unit": [options.unit], "time": [options.time], "y": [options.y]}
    named |= {"x": list(options.x), "z": list(options.z)}
    spellings: dict[int | str, str] = {}
    kept: dict[str, list[str]] = {role: [] for role in named}
    repeated = []
    for role, names in named.items():
        for name in names:
            at = find_column(columns, name)
            spelt = spellings.setdefault(name if at is None else at, name)
            if spelt in kept[role]:
                repeated.append(repr(name))
                continue
            for other in kept:
                if spelt in kept[other]:
                    _check_two_roles(name, other, role, options)
            kept[role].append(spelt)
    cautions = (f"A duplicated column is used once: {listing(repeated)}.",) if repeated else ()
    return options.model_copy(update={"x": tuple(kept["x"]), "z": tuple(kept["z"])}), cautions


def _check_two_roles(name: str, first: str, second: str, options: PanelOptions) -> None:
    never_meet = 0 not in options.lags or roles.are_apart(options)
    if (first, second) in [("y", "x"), ("x", "z")] and never_meet:
        return
    cure = {
        ("y", "x"): f", or let only past outcomes spill over: give {option('lags')} 1, and no 0",
        ("y", "z"): f". For a unit's own past outcomes, use {option('own_lags')}",
    }.get((first, second), "")
    raise InputError(
        f"Column {name!r} is given as both {first} and {second}. Give each column one role{cure}."
    )


def _line(table: pd.DataFrame, row: int) -> str:
    place = table.index.name
    return f" ({place} {table.index[row]})" if isinstance(place, Numbering) else ""
