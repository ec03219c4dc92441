"""The sample's numbers on a grid of periods by units, before anything is done to them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from spillbreak.arrays import Flags, Floats
from spillbreak.errors import InputError
from spillbreak.reading.cells.grid import Grid
from spillbreak.reading.cells.numbers import flags_of, read_numbers
from spillbreak.reading.cells.sample import Sample
from spillbreak.reading.columns import Numbering
from spillbreak.reading.layouts.long import Long
from spillbreak.reading.options import TableOptions
from spillbreak.reading.variables import roles
from spillbreak.text import counted, listing, option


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

    def cells_of(name: str) -> pd.Series:
        is_needed = needed[name][grid.unit_of_row]
        return table[name] if is_needed.all() else table[name].where(is_needed)

    numbers, notes, cautions = dict[str, Floats](), list[str](), list[str]()
    for names, usually_point in long.groups:
        used = [name for name in dict.fromkeys(names) if name in needed]
        texts = {name: cells_of(name) for name in used}
        numbers |= read_numbers(
            texts, place, options.decimal, usually_point=usually_point, missing=options.missing
        )
        for name in used:
            if len(flags := flags_of(texts[name])):
                letters = listing(sorted(flags.unique()))
                notes.append(
                    f"Ignored the flags after {counted(len(flags), 'value')} of {name}: {letters}."
                )
                cautions += _of_series_breaks(name, flags, grid)
    if options.missing:
        notes.append(f"Took {listing(options.missing)} to mean a missing value.")
    values = {name: grid.spread(numbers[name]) for name in needed}
    return Cells(
        long, sample, grid, values, is_receiver, is_source, needed, tuple(notes), tuple(cautions)
    )


def _of_series_breaks(name: str, flags: pd.Series, grid: Grid) -> list[str]:
    breaks = np.zeros(len(grid.unit_of_row))
    breaks[flags.index[flags.str.contains("b").to_numpy(bool)]] = 1
    if not breaks.any():
        return []
    place = grid.name_cells(grid.spread(breaks) == 1)
    return [
        f"{name!r} has the letter b after its value for {place}. It was taken for Eurostat's flag "
        "of a break in the series, which can pass for a break in the network."
    ]
