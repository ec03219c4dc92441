"""An account of what files hold, and a `fit` command that has been tried on them."""

import shlex
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from spillbreak.cli.inspect_model import Values, settled, suggested_fit
from spillbreak.cli.inspect_variables import why_unfit
from spillbreak.errors import InputError, naming
from spillbreak.reading.layouts.long import long_table
from spillbreak.reading.options import TableOptions, checked, flags_for
from spillbreak.reading.periods.order import explain_jumps
from spillbreak.reading.read import screened, sole_file, tables_of
from spillbreak.reading.screening.balance import gaps_of
from spillbreak.reading.screening.screen import Screened
from spillbreak.reading.table import FileTable
from spillbreak.text import counted, label, listing, option

_MOST_SHOWN = 30


def inspection(files: Sequence[Path], given: Values) -> str:
    """`given` holds the options that the user typed."""
    tables = tables_of(files, checked(TableOptions, **given))

    def read(values: Values) -> Screened:
        options = checked(TableOptions, **values)
        return screened(long_table(tables, options), options)

    with naming(place := sole_file(files)):
        found, values, choices = settled(read, given)
    sections = {
        "Layout": [
            *(found.cells.long.notes or ["A row for each unit and period."]),
            *_of_other_tables(tables, found),
        ],
        "Choices made here, which may not be yours": [
            c.removeprefix(f"{place}: ") for c in choices
        ],
        "Variables": list(_of_variables(found)),
        "Units": [_of_units(found)],
        "Periods": list(_of_periods(found)),
        "Gaps": [_of_gaps(found)],
        "Notes": [note for note in found.notes if note not in found.cells.long.notes],
        "Suspect values and other warnings": list(found.cautions) or ["None."],
    }
    return "\n\n".join([*_paragraphs(sections), *_of_the_fit(files, tables, found, values)])


def _paragraphs(sections: dict[str, list[str]]) -> list[str]:
    return ["\n".join([head, *map(_wrapped, items)]) for head, items in sections.items() if items]


def _of_the_fit(
    files: Sequence[Path], tables: list[FileTable], found: Screened, values: Values
) -> list[str]:
    try:
        suggestion = suggested_fit(tables, found, values)
    except InputError as error:
        return _paragraphs({"No fit would work": [str(error)]})
    if not suggestion:
        why = f"No variable looks like an outcome. To use one anyway, name it with {option('y')}."
        return _paragraphs({"No model to suggest": [why]})
    prepared, options = suggestion
    panel = prepared.panel
    size = (
        f"It fits {counted(panel.n_units, 'unit')} in {counted(panel.n_periods, 'period')}, from "
        f"{label(panel.periods[0])} to {label(panel.periods[-1])}."
    )
    notes = [note for note in prepared.notes if note not in found.notes]
    words = shlex.join(["spillbreak", "fit", *map(str, files)])
    return [
        *_paragraphs({"The suggested model": [size, *notes]}),
        f"A command that would work\n  {words} {flags_for(options | {'out': 'results'})}",
    ]


def _of_other_tables(tables: list[FileTable], found: Screened) -> list[str]:
    used = [each.table for each in found.cells.long.layouts]
    others = [repr(each.full_title or each.name) for each in tables if each not in used]
    return [f"Not read: {listing(others, most=12)}."] * bool(others)


def _of_variables(found: Screened) -> Iterator[str]:
    values = found.cells.values
    for name, cells in list(values.items())[:_MOST_SHOWN]:
        if not (known := np.isfinite(cells)).any():
            yield f"{name}: empty"
            continue
        why = why_unfit(cells)
        yield (
            f"{name}: {counted(int(known.sum()), 'value')} for "
            f"{counted(int(known.any(axis=0).sum()), 'unit')}, from {cells[known].min():.6g} to "
            f"{cells[known].max():.6g}{f' (no y or x, since {why})' * bool(why)}"
        )
    if len(values) > _MOST_SHOWN:
        yield f"and {len(values) - _MOST_SHOWN:,} more"


def _of_units(found: Screened) -> str:
    units = found.cells.grid.units
    return f"{counted(len(units), 'unit')}: {listing(units, most=_MOST_SHOWN)}"


def _of_periods(found: Screened) -> Iterator[str]:
    grid = found.cells.grid
    first, last = label(grid.periods[0]), label(grid.periods[-1])
    yield f"{counted(len(grid.periods), 'period')}, from {first} to {last}"
    if grid.uneven:
        yield explain_jumps(grid.uneven, grid.periods, found.cells.long.time)


def _of_gaps(found: Screened) -> str:
    gaps = np.array(list(gaps_of(found.cells, filling=False).values()))
    if not gaps.any():
        return "None."
    complete = int((~gaps.any(axis=(0, 1))).sum())
    return (
        f"Cells with no value: {gaps.sum():,} of {gaps.size:,}. "
        f"Units with every variable in every period: {complete:,} of {gaps.shape[2]:,}."
    )


def _wrapped(text: str) -> str:
    wrap = textwrap.TextWrapper(100, "  ", "    ", break_long_words=False, break_on_hyphens=False)
    return "\n".join(map(wrap.fill, text.split("\n")))
