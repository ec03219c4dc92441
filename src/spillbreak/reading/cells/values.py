"""The sample's numbers on a grid of periods by units, before anything is done to them."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from spillbreak.arrays import Flags, Floats
from spillbreak.errors import InputError
from spillbreak.reading.cells.comparability import of_series
from spillbreak.reading.cells.grid import Grid
from spillbreak.reading.cells.numbers import Place, read_numbers
from spillbreak.reading.cells.sample import Sample
from spillbreak.reading.columns import Numbering
from spillbreak.reading.layouts.attributes import USUALLY_POINT, attribute_key, attributes_in
from spillbreak.reading.layouts.long import Long
from spillbreak.reading.layouts.series import offers
from spillbreak.reading.options import TableOptions
from spillbreak.reading.variables import roles
from spillbreak.text import listing, option


@dataclass(frozen=True, eq=False)
class Cells:
    long: Long
    sample: Sample
    grid: Grid
    values: dict[str, Floats]
    """Periods × units, with NaN in the gaps."""
    is_receiver: Flags
    is_source: Flags
    needed: dict[str, Flags]
    """The units whose roles need each variable. The others' cells are not read."""
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    @property
    def options(self) -> TableOptions:
        return self.sample.options


def read_cells(long: Long, sample: Sample, grid: Grid) -> Cells:
    table, options = sample.table, sample.options
    is_receiver, is_source = roles.flags(grid.units, options)
    for role, has_it in [("receivers", is_receiver), ("sources", is_source)]:
        if not has_it.any():
            raise InputError(f"The sample has none of the units in {option(role)}. Widen it.")
    of_receivers = (options.y, *options.z)
    needed = {
        name: is_source & (name in options.x) | is_receiver & (name in of_receivers)
        for name in options.variables
    }

    def place(row: int) -> str:
        has_line = isinstance(table.index.name, Numbering) and not long.is_reshaped
        return f"for {grid.name_row(row)}" + f" ({table.index.name} {table.index[row]})" * has_line

    def cells_of(name: str, usually_point: bool | None = None) -> pd.Series:
        is_needed = needed[name][grid.unit_of_row]
        kinds = table.get(attribute_key(name, USUALLY_POINT))
        if kinds is not None and usually_point is not None:
            is_needed = is_needed & (kinds == usually_point).to_numpy()
        return table[name] if is_needed.all() else table[name].where(is_needed)

    numbers = {name: np.full(len(table), np.nan) for name in needed}
    notes, cautions = list[str](), list[str]()
    for names, usually_point in long.groups:
        texts = {name: cells_of(name, usually_point) for name in names if name in needed}
        found, doubts = _of_one_file(texts, place, usually_point, long, options)
        numbers |= {name: np.fmax(numbers[name], own) for name, own in found.items()}
        cautions += doubts
    for name in needed:
        attributes = attributes_in(table, name)
        attributes.pop(USUALLY_POINT, None)
        said = of_series(name, cells_of(name), attributes, np.isfinite(numbers[name]), grid)
        notes, cautions = notes + said[0], cautions + said[1]
    if options.missing:
        notes.append(f"Took {listing(options.missing)} to mean a missing value.")
    values = {name: grid.spread(numbers[name]) for name in needed}
    return Cells(
        long, sample, grid, values, is_receiver, is_source, needed, tuple(notes), tuple(cautions)
    )


def _of_one_file(
    texts: dict[str, pd.Series],
    place: Place,
    usually_point: bool,
    long: Long,
    options: TableOptions,
) -> tuple[dict[str, Floats], list[str]]:
    """One `decimal` serves all files, so of several it passes over those that show their mark."""
    missing = [_under_chosen_name(code, long, options) for code in options.missing]
    read = partial(read_numbers, texts, place, missing=missing)
    if options.decimal and len(long.groups) > 1:
        with suppress(InputError):
            return read(usually_point=False), []
    numbers = read(options.decimal, usually_point=usually_point)
    is_mixed = len({kind for _, kind in long.groups}) > 1
    if not (is_mixed and options.decimal == ("," if usually_point else ".")):
        return numbers, []
    files = (each.table.file for each in long.layouts if any(offers(each, name) for name in texts))
    return numbers, [
        f"The files differ in kind, and the numbers in {listing(dict.fromkeys(files))} do not show "
        f"their decimal mark. It was taken to be {options.decimal!r}, as {option('decimal')} says. "
        "If that sign sets off thousands there, give the other. The other files keep their own."
    ]


def _under_chosen_name(code: str, long: Long, options: TableOptions) -> str:
    """A variable's code for a missing value may come under another of its names."""
    given, _, value = code.rpartition("=")
    same = (n for n in options.variables if given and long.identity(n) == long.identity(given))
    return f"{next(same, given)}={value}"
