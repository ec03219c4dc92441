"""From a long data frame to a Panel."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats
from spillbreak.errors import InputError
from spillbreak.panel.panel import Panel
from spillbreak.reading import limits, transforms
from spillbreak.reading.columns import Numbering, find_column, select_columns
from spillbreak.reading.grid import is_blank, lay_out
from spillbreak.reading.numbers import read_numbers
from spillbreak.reading.options import PanelOptions, checked_options
from spillbreak.reading.variation import check_variation
from spillbreak.text import label, listing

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
    """Check a long frame, then fill, log and difference it as the options say."""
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
    grid = lay_out(table, options)
    numbers = read_numbers(
        table[list(options.variables)],
        lambda row: f"for {grid.name_row(row)}" + _line(table, row),
        options.decimal,
        usually_point=usually_point,
    )
    limits.check_not_too_small(len(grid.units), len(grid.periods) - bool(options.difference))
    done = transforms.transform(
        {name: grid.spread(values) for name, values in numbers.items()}, grid, options
    )
    panel = Panel(
        y=done.values[options.y],
        x=_stack(done.values, options.x),
        z=_stack(done.values, options.z),
        units=grid.units,
        periods=done.periods,
        y_name=options.y,
        x_names=options.x,
        z_names=options.z,
    )
    check_variation(panel)
    if totals := [unit for unit in panel.units if _TOTAL.fullmatch(label(unit))]:
        cautions += (
            f"The unit {label(totals[0])!r} looks like an aggregate of the others, which would "
            "give false links. If it is one, remove its rows.",
        )
    return PreparedPanel(panel, done.given, done.filled, done.notes, cautions)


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
    """A column named twice in one role counts once. In two roles it is a mistake."""
    roles = {"unit": [options.unit], "time": [options.time], "y": [options.y]}
    roles |= {"x": list(options.x), "z": list(options.z)}
    seen: dict[int | str, str] = {}
    kept: dict[str, list[str]] = {role: [] for role in roles}
    repeated = []
    for role, names in roles.items():
        for name in names:
            at = find_column(columns, name)
            key = name if at is None else at
            if key not in seen:
                seen[key] = role
                kept[role].append(name)
            elif seen[key] == role:
                repeated.append(repr(name))
            else:
                raise InputError(
                    f"Column {name!r} is given as both {seen[key]} and {role}. "
                    "Give each column one role."
                )
    cautions = (f"A duplicated column is used once: {listing(repeated)}.",) if repeated else ()
    return options.model_copy(update={"x": tuple(kept["x"]), "z": tuple(kept["z"])}), cautions


def _line(table: pd.DataFrame, row: int) -> str:
    place = table.index.name
    return f" ({place} {table.index[row]})" if isinstance(place, Numbering) else ""


def _stack(values: dict[str, Floats], names: tuple[str, ...]) -> Floats:
    if not names:
        return np.empty((*next(iter(values.values())).shape, 0))
    return np.stack([values[name] for name in names], axis=-1)
