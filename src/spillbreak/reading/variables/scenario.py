"""A further frame, read as the fitted one was, for a fit to predict from."""

from dataclasses import replace

import numpy as np
import pandas as pd

from spillbreak.arrays import Flags
from spillbreak.errors import InputError
from spillbreak.panel.panel import Panel
from spillbreak.reading import limits
from spillbreak.reading.cells.grid import Grid, distinct, is_blank, refuse_duplicates, stored_order
from spillbreak.reading.cells.sample import HOLIDAYS, Sample, of_rows_with_no_unit
from spillbreak.reading.cells.values import Cells, read_cells
from spillbreak.reading.columns import cells_that, coded, find_column
from spillbreak.reading.layouts.long import Long, long_table
from spillbreak.reading.options import PanelOptions
from spillbreak.reading.periods.clock import Placed
from spillbreak.reading.periods.order import as_text
from spillbreak.reading.screening.balance import anywhere, gaps_of
from spillbreak.reading.screening.holidays import closures
from spillbreak.reading.table import Wanted
from spillbreak.reading.variables.frame import PreparedPanel, table_of
from spillbreak.reading.variables.roles import with_roles
from spillbreak.reading.variables.transforms import transform
from spillbreak.text import counted, label, listing, option


def scenario_of(frame: object, fitted: PreparedPanel) -> tuple[Panel, list[str]]:
    """The frame as a panel with the fitted one's units, terms and clock, and any cautions.

    Its y is all NaN, and so is a lag of y that a prediction is to stand in for.
    """
    model, options = fitted.panel, _for_cells(fitted)
    long = _long_table(frame, fitted, options)
    table, of_units = _rows_of_units(long, fitted)
    cells, placed = _cells_of(table, long, fitted, options)
    if HOLIDAYS in options.exclude and (closed := _holidays(cells, placed, fitted)).any():
        if closed.all():
            raise InputError("Each day in the frame is a holiday of some unit. Add other days.")
        cells, placed = _cells_of(table[~closed], long, fitted, options)

    grid, steps = cells.grid, fitted.given.steps
    reach = max(lag + ("difference" in steps[name]) for name, lag in model.terms)
    present = np.unique(grid.period_of_row)
    if not len(kept := present[present >= reach]):
        raise InputError(
            f"The frame has no period to predict, since the fit's lags and differences need the "
            f"{counted(reach, 'period')} before each. Add the rows of "
            f"{counted(reach - int(present[-1]), 'period')} before {label(grid.periods[0])}."
        )
    lacking = _lacking(cells, np.isin(np.arange(len(grid.periods)), kept), fitted)
    values = transform(cells).values
    terms = np.dstack([grid.lagged(values[name], lag)[kept] for name, lag in model.terms])
    x, z = np.split(terms, [len(model.x_names)], axis=2)
    periods, times = tuple(grid.periods[at] for at in kept), placed.times[-len(kept) :]
    panel = replace(model, y=np.full(x.shape[:2], np.nan), x=x, z=z, periods=periods, places=times)
    cautions = [*long.cautions, *of_rows_with_no_unit(long), *of_units, *cells.cautions, *lacking]
    return with_roles(panel, model.is_receiver, model.is_source), cautions


def _for_cells(fitted: PreparedPanel) -> PanelOptions:
    """The fit's options for only the cells that its terms are made of. `_lacking` judges gaps."""
    panel, options, steps = fitted.panel, fitted.recipe.options, fitted.given.steps
    used, units = {name for name, _ in panel.terms}, np.array(list(map(label, panel.units)))
    unused = set(options.variables) - used
    changes = {
        "y": options.y if options.own_lags else None,
        "units": tuple(units),
        "sources": tuple(units[panel.is_source]),
        "receivers": tuple(units[panel.is_receiver]),
        "missing": tuple(code for code in options.missing if code.rpartition("=")[0] not in unused),
        "unbalanced": True,
    }
    taken = {step: tuple(n for n in used if step in steps[n]) for step in ("log", "difference")}
    return options.model_copy(update=changes | taken)


def _long_table(frame: object, fitted: PreparedPanel, options: PanelOptions) -> Long:
    """Where the frame has the columns that the fit found, they settle its layout.

    A frame without a column of `where` counts as chosen already.
    """
    recipe = fitted.recipe
    table = replace(table_of(frame), column_of_groups=recipe.column_of_groups)
    found = {
        role: names if len(names) > 1 else names[0]
        for role, names in {**recipe.keys, "y": (recipe.options.y,)}.items()
        if Wanted(names).are_all_in(list(table.frame.columns))
    }
    columns = {name: find_column(list(table.frame.columns), name) for name in options.where}
    where = {name: options.where[name] for name, at in columns.items() if at is not None}
    long = long_table([table], options.model_copy(update=found | {"where": where}))
    cautions = [
        f"{option('where').capitalize()} leaves out {counted(count, 'row')} with an empty {name!r}."
        for name in where
        if (count := is_blank(table.frame.iloc[:, columns[name]]).sum())
    ]
    return replace(long, cautions=(*long.cautions, *cautions))


def _names(panel: Panel) -> list[str]:
    """The units as text, so that 7 and "7" are one."""
    return coded(pd.Series(panel.units, dtype=object))[1]


def _rows_of_units(long: Long, fitted: PreparedPanel) -> tuple[pd.DataFrame, list[str]]:
    """The rows of the fitted units, and a caution about others that were not left out by choice."""
    names, options = _names(fitted.panel), fitted.recipe.options
    present = set(coded(long.frame[long.unit])[1])
    unknown = sorted(present - {"", *names, *fitted.left_out})
    others = f"The fit has no unit {listing(map(repr, unknown))}"
    sources = np.array(names, object)[fitted.panel.is_source]
    if absent := [repr(name) for name in sources if name not in present]:
        raise InputError(
            f"The frame has no rows for the source{'s' * (len(absent) > 1)} {listing(absent)}. "
            f"Add them, with {listing(options.x)}{' or with empty cells' * options.unbalanced}."
            + f" {others}, which may be spelt differently."
            * bool(unknown)
        )
    is_chosen = options.units or (options.sources and options.receivers)
    table = long.frame[cells_that(long.frame[long.unit], set(names).__contains__)]
    return table, [f"{others}, whose rows are ignored."] * bool(unknown and not is_chosen)


def _cells_of(
    table: pd.DataFrame, long: Long, fitted: PreparedPanel, options: PanelOptions
) -> tuple[Cells, Placed]:
    """On a grid of the fitted units, on which a period that the table skips has the label None."""
    units, (codes, texts) = fitted.panel.units, coded(table[long.unit])
    unit_of_row = pd.Index(_names(fitted.panel)).get_indexer(texts)[codes]
    codes, labels = distinct(table, long.time)
    placed = fitted.recipe.clock.place(labels, stored_order(table[long.time]), (unit_of_row, codes))
    places = np.cumsum([0, *np.diff(placed.times).clip(1, limits.MAX_PERIODS)])
    if len(units) * places[-1] > limits.MAX_FILE_ROWS:
        limits.check_not_too_large(len(units), int(places[-1]) + 1, 1, 0)
    named = dict(zip(places.tolist(), placed.reading.in_order(labels), strict=True))
    every = np.arange(places[-1] + 1)
    periods = tuple(map(named.get, every.tolist()))
    grid = Grid(units, periods, unit_of_row, places[placed.reading.ranks[codes]], every)
    refuse_duplicates(grid, table, long.unit, long.time)
    return read_cells(long, Sample(table, options, (), (), (), ()), grid), placed


def _holidays(cells: Cells, placed: Placed, fitted: PreparedPanel) -> Flags:
    """The rows of the days that the fit left out, or would have. The empty rows after a variable's
    last value are the future, and no holidays."""
    grid, moment = cells.grid, placed.reading.calendar.moment
    present, ranks = np.unique(grid.period_of_row, return_inverse=True)
    gaps = gaps_of(cells, filling=False)
    for name, values in cells.values.items():
        gaps[name][np.flatnonzero(np.isfinite(values).any(axis=1)).max(initial=-1) + 1 :] = False
    days = [moment(as_text(grid.periods[at])).toordinal() if moment else at for at in present]
    closed = closures(anywhere(gaps)[present], np.array(days)).any(axis=1)
    is_within = (placed.times > 0) & (placed.times <= fitted.recipe.clock.places[-1])
    return np.asarray((closed | is_within) & ~placed.in_sample)[ranks]


def _lacking(cells: Cells, predicted: Flags, fitted: PreparedPanel) -> list[str]:
    """Refuse a frame without a value that the `predicted` periods need, or give a caution."""
    panel, grid, gaps = fitted.panel, cells.grid, gaps_of(cells, cells.options.fill_gaps)
    needed = {name: np.zeros_like(each) for name, each in gaps.items()}
    for at, ((name, lag), of_y) in enumerate(zip(panel.terms, panel.lags_of_y, strict=True)):
        units = panel.is_source if at < len(panel.x_names) else panel.is_receiver
        used = np.outer(np.roll(predicted, -lag), units)
        used &= ~np.outer(predicted, panel.is_receiver & bool(of_y))
        is_change = "difference" in fitted.given.steps[name]
        needed[name] |= used | np.roll(used, -is_change, axis=0)
    gaps = {name: each & needed[name] for name, each in gaps.items()}
    has_rows = np.asarray(grid.has_row.any(axis=1))
    problems = [
        f"{name!r} for {grid.name_cells(empty)}"
        for name, each in gaps.items()
        if (empty := each & has_rows[:, None]).any()
    ]
    if len(skipped := np.flatnonzero(anywhere(gaps).any(axis=1) & ~has_rows)):
        resumed = (grid.periods[at + has_rows[at:].argmax()] for at in skipped)
        problems.append(f"the rows just before {listing(dict.fromkeys(resumed), most=3)}")
    if not problems:
        return []
    problem = f"The frame lacks {', and '.join(problems[:3])}."
    if fitted.recipe.options.unbalanced:
        return [f"{problem} What is missing is taken at its usual level, which is less precise."]
    cure = "Add what is missing, or leave out the periods that need it."
    if anywhere(gaps)[: (reach := int(predicted.argmax()))].any():
        cure += (
            f" The frame must start with {counted(reach, 'period')} of observed values, which "
            "supply the lags and differences, so it may have to start earlier."
        )
    raise InputError(f"{problem} {cure}")
