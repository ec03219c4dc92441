"""The model that `inspect` suggests, with options that have been tried on the files."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import combinations, islice
from typing import Any, TypeVar

import numpy as np

from spillbreak.checks.unit_root import looks_integrated
from spillbreak.cli import inspect_variables as variables
from spillbreak.errors import InputError
from spillbreak.reading.cells.sample import AGGREGATES
from spillbreak.reading.layouts.long import long_table
from spillbreak.reading.limits import MAX_PERIODS, check_not_too_small
from spillbreak.reading.options import CurableError, PanelOptions, checked, flags_for
from spillbreak.reading.screening.screen import Screened
from spillbreak.reading.table import FileTable
from spillbreak.reading.variables.frame import PreparedPanel, panel_from
from spillbreak.text import label

_MOST_CURES = 8
_MOST_TRIED = 5

Values = dict[str, Any]
Made = TypeVar("Made")


def settled(attempt: Callable[[Values], Made], values: Values) -> tuple[Made, Values, list[str]]:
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


def suggested_fit(
    tables: list[FileTable], found: Screened, values: Values
) -> tuple[PreparedPanel, Values] | None:
    """A panel, and the options that give it. There is none if no variable is fit for a model.

    `values` holds the options so far. If no model works, the first one's error is raised.
    """
    periods, values = found.cells.grid.periods, dict(values)
    check_not_too_small(len(found.cells.grid.units), len(periods))
    if found.aggregates:
        # The word would miss a unit that shows as an aggregate only in another variable.
        more = [unit if how else AGGREGATES for unit, how in found.aggregates.items()]
        values["exclude"] = list(dict.fromkeys([*values.get("exclude", ()), *more]))
    if len(periods) > MAX_PERIODS:
        values["start"] = label(periods[-MAX_PERIODS])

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
            prepared, options, _ = settled(prepare, start)
        except InputError as error:
            errors.append(error)
            continue
        for steps in _steps(prepared):
            with suppress(InputError):
                return settled(prepare, start | steps)[:2]
        return prepared, options
    if errors:
        raise errors[0]
    return None


def _roles(found: Screened, values: Values) -> Iterator[Values]:
    """The user's own, or else the best variables with most values. One gives a Granger network."""
    if "y" in values or "x" in values:
        y = values["y"] if "y" in values else values["x"][0]
        x = values.get("x", [y])
        yield {"y": y, "x": x} | ({"lags": 1} if y in x else {})
        return
    cells = {each.name: each.without_codes for each in found.suspects}
    has = {name: np.isfinite(each) for name, each in cells.items()}
    names = [n for n in cells if n not in values.get("z", ()) and not variables.why_unfit(cells[n])]
    names.sort(key=lambda name: -has[name].sum())
    flipped = {each.name for each in found.suspects if each.flipped.any()}
    best = (n for n in names if n not in flipped and not variables.is_second_best(cells[n]))
    for tried in dict.fromkeys(tuple(islice(each, _MOST_TRIED)) for each in (best, names)):
        forms = {name: variables.stationary(cells[name]) for name in tried}
        pairs = [
            (y, x) for y, x in combinations(tried, 2) if not variables.are_twins(forms[y], forms[x])
        ]
        pairs.sort(key=lambda pair: -(has[pair[0]] & has[pair[1]]).sum())
        yield from ({"y": y, "x": [x]} for y, x in pairs[:_MOST_TRIED])
        yield from ({"y": name, "x": [name], "lags": 1} for name in tried[:1])


def _steps(prepared: PreparedPanel) -> list[Values]:
    """Differences of what has a unit root in most units, first with the logs that suit it."""
    given = prepared.given.values
    levels = [name for name, cells in given.items() if looks_integrated(cells)]
    logged = [name for name in levels if variables.needs_log(given[name])]
    in_logs = [{"log": logged, "difference": levels}] * bool(logged)
    return [*in_logs, {"difference": levels}] if levels else []
