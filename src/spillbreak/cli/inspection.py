"""An account of what files hold, and a `fit` command that has been tried on them."""

import shlex
import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from spillbreak.checks.unit_root import looks_integrated
from spillbreak.errors import InputError, naming
from spillbreak.reading.cells.sample import AGGREGATES
from spillbreak.reading.layouts.long import long_table
from spillbreak.reading.limits import MAX_PERIODS
from spillbreak.reading.options import CurableError, PanelOptions, TableOptions, checked, flags_for
from spillbreak.reading.periods.order import explain_jumps
from spillbreak.reading.read import screened, sole_file, tables_of
from spillbreak.reading.screening.balance import gaps_of
from spillbreak.reading.screening.screen import Screened
from spillbreak.reading.table import FileTable
from spillbreak.reading.variables.frame import PreparedPanel, panel_from
from spillbreak.text import counted, label, listing

_MOST_SHOWN = 30
_MOST_CURES = 8
_MOST_TRIED = 5

Values = dict[str, Any]
Made = TypeVar("Made")


def inspection(files: Sequence[Path], given: Values) -> str:
    """`given` holds the options that the user typed."""
    tables = tables_of(files, checked(TableOptions, **given))

    def read(values: Values) -> Screened:
        options = checked(TableOptions, **values)
        return screened(long_table(tables, options), options)

    with naming(place := sole_file(files)):
        found, values, choices = _settled(read, given)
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
    lines = []
    for heading, items in sections.items():
        lines += [heading, *(_wrapped(item) for item in items), ""] if items else []
    try:
        flags = flags_for(_fit_options(tables, found, values) | {"out": "results"})
    except InputError as error:
        return "\n".join([*lines, "No fit would work", _wrapped(str(error))])
    words = shlex.join(["spillbreak", "fit", *map(str, files)])
    return "\n".join([*lines, "A command that would work", f"  {words} {flags}"])


def _settled(attempt: Callable[[Values], Made], values: Values) -> tuple[Made, Values, list[str]]:
    """Follow the advice of each error until there is none. Also returns those errors."""
    problems: list[str] = []
    for _ in range(_MOST_CURES):
        try:
            return attempt(values), values, problems
        except CurableError as error:
            cure = dict(error.cure)
            if "missing" in cure:
                cure["missing"] = [*values.get("missing", ()), *cure["missing"]]
            if values | cure == values:
                raise
            values = values | cure
            problems.append(
                f"{error} Went on with {flags_for(cure)}." if "where" not in cure else str(error)
            )
    return attempt(values), values, problems


def _fit_options(tables: list[FileTable], found: Screened, values: Values) -> Values:
    """The user's own, or the variables with most values, in changes if they look like levels."""
    long, grid = found.cells.long, found.cells.grid
    values = dict(values)
    if found.aggregates:
        values["exclude"] = [*values.get("exclude", ()), AGGREGATES]
    if len(grid.periods) > MAX_PERIODS:
        values["start"] = label(grid.periods[-MAX_PERIODS])

    def prepare(values: Values) -> PreparedPanel:
        options = checked(PanelOptions, **values)
        return panel_from(long_table(tables, options), options)

    errors = []
    for roles in _roles(found, values):
        used = {roles["y"], *roles["x"], *values.get("z", ())}
        codes = [code for each in found.suspects if each.name in used for code in each.to_declare]
        codes = list(dict.fromkeys([*values.get("missing", ()), *codes]))
        start = roles | values | ({"missing": codes} if codes else {})
        try:
            prepared, settled, _ = _settled(prepare, start)
        except InputError as error:
            errors.append(error)
            continue
        for steps in _steps(prepared):
            with suppress(InputError):
                return _settled(prepare, start | steps)[1]
        return settled
    raise (
        errors[0]
        if errors
        else InputError(f"No variable differs between units: {listing(long.variables)}.")
    )


def _roles(found: Screened, values: Values) -> Iterator[Values]:
    """One variable alone gives a Granger network."""
    has = {name: np.isfinite(cells) for name, cells in found.cells.values.items()}
    # A series that is the same for all units, such as the price of oil, shows no link.
    differ = {n: np.fmax.reduce(v, 1) > np.fmin.reduce(v, 1) for n, v in found.cells.values.items()}
    names = [name for name in has if differ[name].any() and name not in values.get("z", ())]
    names = sorted(names, key=lambda name: -has[name].sum())[:_MOST_TRIED]
    pairs = sorted(combinations(names, 2), key=lambda pair: -(has[pair[0]] & has[pair[1]]).sum())
    if "y" in values or "x" in values:
        y = values["y"] if "y" in values else values["x"][0]
        x = values.get("x", [y])
        yield {"y": y, "x": x} | ({"lags": 1} if y in x else {})
        return
    yield from ({"y": y, "x": [x]} for y, x in pairs[:_MOST_TRIED])
    yield from ({"y": name, "x": [name], "lags": 1} for name in names[:1])


def _steps(prepared: PreparedPanel) -> list[Values]:
    given = prepared.given.values
    levels = [name for name, cells in given.items() if looks_integrated(cells)]
    # A share or a rate has no use for a log, and what is positive and spans a decade does.
    logged = [n for n in levels if 0 < 10 * np.nanmin(given[n]) < np.nanmax(given[n])]
    in_logs = [{"log": logged, "difference": levels}] * bool(logged)
    return [*in_logs, {"difference": levels}] if levels else []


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
        yield (
            f"{name}: {counted(int(known.sum()), 'value')} for "
            f"{counted(int(known.any(axis=0).sum()), 'unit')}, from {cells[known].min():.6g} to "
            f"{cells[known].max():.6g}"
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
