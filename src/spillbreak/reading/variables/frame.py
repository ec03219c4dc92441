"""From a long table to a Panel."""

from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from spillbreak.errors import InputError
from spillbreak.panel.panel import Panel
from spillbreak.reading import limits
from spillbreak.reading.cells.grid import stored_order
from spillbreak.reading.cells.sample import of_rows_with_no_unit
from spillbreak.reading.cells.values import Cells
from spillbreak.reading.columns import with_index_as_columns
from spillbreak.reading.layouts.long import Long, long_table
from spillbreak.reading.options import Options, PanelOptions, checked
from spillbreak.reading.periods.clock import Clock
from spillbreak.reading.screening.screen import screened_cells
from spillbreak.reading.table import FileTable
from spillbreak.reading.variables import roles, transforms
from spillbreak.reading.variables.groups import Given, column_of, read_groups
from spillbreak.reading.variables.lags import lagged_panel
from spillbreak.reading.variables.unbalanced import usable_part
from spillbreak.reading.variables.variation import check_variation
from spillbreak.text import label

Columns = Hashable | Iterable[Hashable]


@dataclass(frozen=True, eq=False)
class Recipe:
    """What it takes to read a further frame as a panel's table was read."""

    options: PanelOptions
    keys: dict[str, tuple[str, ...]]
    """The columns of the `unit` and the `time`, which a short frame might not give away."""
    column_of_groups: str | None
    clock: Clock

    @classmethod
    def of(cls, options: PanelOptions, cells: Cells) -> Self:
        layout, grid = cells.long.layouts[0], cells.grid
        keys = {}
        for role, columns in [("unit", [layout.unit]), ("time", layout.joined or [layout.time])]:
            names = tuple("" if at is None else layout.names[at] for at in columns)
            if {"", *options.variables}.isdisjoint(names):
                keys[role] = names
        order = stored_order(cells.long.frame[cells.long.time])
        is_even = not cells.options.uneven_periods
        clock = Clock(grid.periods, grid.places, is_even, options.time_format, order)
        return cls(options, keys, layout.table.column_of_groups, clock)


@dataclass(frozen=True, eq=False)
class PreparedPanel:
    """A panel, with an account of how it differs from the table that it came from."""

    panel: Panel
    given: transforms.Given
    filled: pd.DataFrame
    """Every cell that was filled in: `unit`, `period`, `variable`, `value`."""
    axes: tuple[str, str]
    """What the table calls its units and its periods."""
    recipe: Recipe
    notes: tuple[str, ...] = ()
    """How the table was read, and what was done because the options asked for it."""
    cautions: tuple[str, ...] = ()
    """What was done unasked or looks wrong, which the user should be warned of."""
    left_out: tuple[str, ...] = ()
    """The table's units that are not in the panel."""


def options_for(
    unit: Hashable,
    time: Columns,
    y: Hashable,
    x: Columns,
    z: Columns,
    kind: type[Options] = PanelOptions,  # type: ignore[assignment]
    **options: Any,
) -> Options:
    """Options from Python's arguments, in which a column's name need not be text."""
    for role, name in {"unit": unit, "y": y}.items():
        if not isinstance(name, Hashable) or (
            role == "y" and name is None and kind is PanelOptions
        ):
            raise InputError(f"{role} must be the name of one column, not a {type(name).__name__}.")
    single = {"unit": unit, "y": y, "time": None if isinstance(time, list) else time}
    named: dict[str, Any] = {r: label(name) for r, name in single.items() if name is not None}
    if isinstance(time, list | pd.Series):
        named["time"] = _names(time)
    for step in ("log", "difference"):
        if not isinstance(options.get(step, False), bool):
            options[step] = _names(options[step])
    return checked(kind, **named, x=_names(x), z=_names(z), **options)


def as_pandas(frame: object) -> pd.DataFrame | None:
    """A data frame of any library that narwhals knows, such as polars or pyarrow."""
    if isinstance(frame, pd.DataFrame):
        return frame
    import narwhals

    found = narwhals.from_native(frame, pass_through=True)
    found = found.collect() if isinstance(found, narwhals.LazyFrame) else found
    return found.to_pandas() if isinstance(found, narwhals.DataFrame) else None


def table_of(frame: object) -> FileTable:
    if (found := as_pandas(frame)) is None:
        raise InputError(
            f"The data must be a data frame of pandas, polars or Arrow, not a "
            f"{type(frame).__name__}. To read a file, use spillbreak.read."
        )
    return FileTable(with_index_as_columns(found))


def prepare_panel(
    frame: object, options: PanelOptions, groups: Given | None = None
) -> PreparedPanel:
    """The panel in a data frame of any layout."""
    table = replace(table_of(frame), column_of_groups=column_of(groups))
    return panel_from(long_table([table], options), options, groups)


def panel_from(long: Long, options: PanelOptions, groups: Given | None = None) -> PreparedPanel:
    """Choose and check the sample, then fill, log, difference and lag it as the options say."""
    options, repeated = roles.distinct_roles(options, long)
    with _recalling(of_rows_with_no_unit(long)):
        screened = screened_cells(long, options, for_a_fit=True)
        cells = screened.cells
        grid, is_receiver, is_source = cells.grid, cells.is_receiver, cells.is_source
        limits.check_not_too_small(len(grid.units), len(grid.periods) - bool(options.difference))
        done = transforms.transform(cells)
        panel, of_lags = lagged_panel(done, grid, cells.options)
        panel = roles.with_roles(panel, is_receiver, is_source)
        of_roles = roles.notes(is_receiver, is_source, cells.sample.without_role)
        notes = (*screened.notes, *of_roles, *done.notes, *of_lags)
        cautions = (*repeated, *screened.cautions)
        if options.unbalanced:
            panel, of_gaps, lost = usable_part(panel, grid, is_receiver, is_source)
            notes, cautions = (*notes, *of_gaps), (*cautions, *lost)
    check_variation(panel)
    if groups is not None:
        panel = replace(panel, groups=read_groups(groups, long, cells.sample, panel.receivers))
    in_panel = set(panel.units)
    kept = np.array([unit in in_panel for unit in grid.units])
    given = replace(done.given, values={n: v[:, kept] for n, v in done.given.values.items()})
    left_out = (*cells.sample.left_out, *(label(grid.units[at]) for at in np.flatnonzero(~kept)))
    axes, recipe = (long.unit, long.time), Recipe.of(options, cells)
    return PreparedPanel(panel, given, done.filled, axes, recipe, notes, cautions, left_out)


@contextmanager
def _recalling(cautions: tuple[str, ...]) -> Iterator[None]:
    """Rows that were left out may be the cause of a later mistake, such as a gap."""
    try:
        yield
    except InputError as error:
        error.args = (" ".join([*cautions, str(error)]),)
        raise


def _names(value: Columns) -> tuple[str, ...]:
    if isinstance(value, pd.Series | pd.DataFrame):
        raise InputError("Give the names of columns, not the columns themselves.")
    if isinstance(value, set | frozenset):
        return tuple(sorted(map(label, value)))
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(map(label, value))
    return () if value is None else (label(value),)
