"""From a user's files to a long frame or a Panel."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from spillbreak.errors import InputError, naming
from spillbreak.reading import limits
from spillbreak.reading.cells.sample import INCOMPLETE, choose
from spillbreak.reading.columns import coded, find_column
from spillbreak.reading.formats.decoding import check_code_page
from spillbreak.reading.formats.footnotes import without_footnotes
from spillbreak.reading.formats.kinds import open_file
from spillbreak.reading.layouts.choice import on_sheet
from spillbreak.reading.layouts.long import Long, long_table
from spillbreak.reading.options import FileOptions, PanelOptions, TableOptions
from spillbreak.reading.screening.screen import Screened, screened_cells
from spillbreak.reading.table import FileTable, Wanted
from spillbreak.reading.variables.frame import PreparedPanel, panel_from
from spillbreak.reading.variables.groups import Given, column_of
from spillbreak.text import listing

Paths = str | Path | Sequence[str | Path]


def read_panel(paths: Paths, options: PanelOptions, groups: Given | None = None) -> PreparedPanel:
    """Unit ids come back as text."""
    with naming(sole_file(paths)):
        tables = tables_of(paths, options, for_a_fit=True, groups=column_of(groups))
        return panel_from(long_table(tables, options), options, groups)


def read_long(paths: Paths, options: TableOptions) -> Screened:
    """The sample's numbers, gaps and all."""
    with naming(sole_file(paths)):
        return screened(long_table(tables_of(paths, options), options), options)


def screened(long: Long, options: TableOptions) -> Screened:
    if not options.variables:
        options = options.model_copy(update={"x": long.variables})
    return screened_cells(long, options, for_a_fit=False)


def long_frame(found: Screened) -> pd.DataFrame:
    """A row for each unit and period that the table has, sorted by both."""
    grid, long = found.cells.grid, found.cells.long
    order = np.lexsort([grid.period_of_row, grid.unit_of_row])
    units, periods = grid.unit_of_row[order], grid.period_of_row[order]
    labels = {long.unit: pd.Series(grid.units).array.take(units)}
    labels[long.time] = pd.Series(grid.periods).array.take(periods)
    if isinstance(kind := long.frame[long.time].dtype, pd.CategoricalDtype) and kind.ordered:
        labels[long.time] = pd.Categorical.from_codes(periods, grid.periods, ordered=True)
    frame = pd.DataFrame(labels | {n: v[periods, units] for n, v in found.cells.values.items()})
    frame.attrs["notes"] = list(found.notes)
    return frame


def tables_of(
    paths: Paths, options: TableOptions, *, for_a_fit: bool = False, groups: str | None = None
) -> list[FileTable]:
    labels = tuple(filter(None, (options.unit, *options.time_columns, groups)))
    mentioned = (*options.where, *options.with_own_codes)
    wanted, tables = Wanted(labels, options.variables, mentioned), list[FileTable]()
    files = _each(paths)
    is_cut_later = len(files) > 1 or options.sheet or options.units or INCOMPLETE in options.exclude
    if for_a_fit and not is_cut_later:
        wanted = replace(wanted, watch=_counting_units(options))
    opened, tally = {}, limits.Tally()
    for path in files:
        with naming(path):
            opened[path] = open_file(path, wanted, options, tally)
    for path in files:
        with naming(path):
            tables += opened.pop(path)()
    return [replace(table, column_of_groups=groups) for table in tables]


def read_table(path: Path, wanted: Wanted, options: FileOptions) -> FileTable:
    """The one table of a file that has the wanted columns, which needs no reshaping."""
    tables = on_sheet(open_file(path, wanted, options, limits.Tally())(), options.sheet)
    if len(whole := [repr(t.title) for t in tables if wanted.are_all_in(t.frame.columns)]) > 1:
        raise InputError(
            f"The tables {listing(whole)} each have the columns asked for. Save one of them alone."
        )
    table = max(tables, key=lambda each: wanted.count_in(each.frame.columns))
    names = list(table.frame.columns)
    if not wanted.are_all_in(names):
        return table
    if table.fault:
        raise table.fault
    labels = [at for name in wanted.labels if (at := find_column(names, name)) is not None]
    frame = without_footnotes(table.frame.set_axis(range(len(names)), axis=1), labels)
    shown = [*names, *(text for at in labels for text in coded(frame[at])[1])]
    cautions = (*table.cautions, *check_code_page(table.code_page, shown))
    return replace(table, frame=frame.set_axis(names, axis=1), cautions=cautions)


def _counting_units(options: TableOptions) -> Callable[[pd.DataFrame], None]:
    """Refuses a long file as soon as its batches of rows have had too many units in the sample."""
    seen: dict[str, set[str]] = {}

    def watch(batch: pd.DataFrame) -> None:
        with suppress(InputError):  # Any other mistake waits for the whole table.
            long = long_table([FileTable(batch)], options)
            sample = choose(long, options, is_part=True)
            seen.setdefault(long.unit, set()).update(coded(sample.table[long.unit])[1])
        limits.check_units_so_far(max(map(len, seen.values()), default=0))

    return watch


def _each(paths: Paths) -> list[Path]:
    files = [Path(paths)] if isinstance(paths, str | Path) else list(map(Path, paths))
    if not files:
        raise InputError("No file was given. Give the path of at least one.")
    return list(dict.fromkeys(files))


def sole_file(paths: Paths) -> Path | None:
    """What a message about the joined table may name as its place."""
    first, *others = _each(paths)
    return None if others else first
