"""Refusing a panel that is not balanced, with the ways on that would work for it."""

from typing import Any

import numpy as np

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.panel.gaps import fill_gaps
from spillbreak.reading import limits
from spillbreak.reading.cells.grid import Grid
from spillbreak.reading.cells.sample import HOLIDAYS, INCOMPLETE
from spillbreak.reading.cells.values import Cells
from spillbreak.reading.options import CurableError, options_in_words
from spillbreak.reading.periods.order import absent_periods, explain_jumps
from spillbreak.reading.screening.holidays import closures, day_numbers, worth_keeping
from spillbreak.text import counted, label, listing

_MOST_NAMED = 8

Way = tuple[str, dict[str, Any]]
"""What to do, and the options that do it."""


def interpolated(series: Floats, grid: Grid) -> Floats:
    units = grid.on_calendar(series).T
    return np.column_stack([fill_gaps(unit, leading="drop")[0] for unit in units])[grid.places]


def gaps_of(cells: Cells, filling: bool) -> dict[str, Flags]:
    """The cells that a unit's role needs and that have no value, even after any `filling`."""
    return {
        name: np.isnan(interpolated(series, cells.grid) if filling else series) & cells.needed[name]
        for name, series in cells.values.items()
    }


def refuse_gaps(cells: Cells) -> None:
    grid, options = cells.grid, cells.options
    gaps = gaps_of(cells, options.fill_gaps)
    has_gaps = not options.unbalanced and any(each.any() for each in gaps.values())
    if not (has_gaps or grid.uneven):
        return
    problems = [explain_jumps(grid.uneven, grid.periods, cells.long.time)] if grid.uneven else []
    if has_gaps:
        problems += _where_missing(gaps, grid)
        if options.fill_gaps:
            problems.append("Only gaps between two values are filled.")
    ways = _ways_on(cells, anywhere(gaps), has_gaps)
    advice = ". Or ".join(f"{what} with {options_in_words(cure)}" for what, cure in ways)
    advice = f"To go on, {advice}." if ways else "Add the values, or choose other variables."
    message = " ".join([*["The panel is not balanced."] * has_gaps, *problems, advice])
    raise CurableError(message, ways[0][1] if ways else None)


def largest_block(complete: Flags, cuts: Flags, shortest: int) -> tuple[slice, Flags] | None:
    """The run of periods and the units that have most cells, all of them complete.

    No run goes on into a period that `cuts` flags.

    >>> cells = np.array([[1, 0, 0], [1, 1, 0], [1, 1, 1], [1, 1, 0]], bool)
    >>> largest_block(cells, np.zeros(4, bool), 2)
    (slice(1, 4, None), array([ True,  True, False]))
    """
    runs, counts = np.zeros(complete.shape[1], np.int64), np.arange(1, complete.shape[1] + 1)
    best, periods = 0, None
    for at, row in enumerate(complete):
        runs = (runs * (not cuts[at]) + 1) * row
        lengths = np.minimum(np.sort(runs)[::-1], limits.MAX_PERIODS)
        areas = lengths * counts * ((lengths >= shortest) & (counts >= limits.MIN_UNITS))
        if areas.max() >= max(best, 1):
            best, periods = areas.max(), slice(at + 1 - int(lengths[areas.argmax()]), at + 1)
    return periods and (periods, np.asarray(complete[periods].all(axis=0)))


def _ways_on(cells: Cells, gaps: Flags, has_gaps: bool) -> list[Way]:
    grid, options, uneven = cells.grid, cells.options, cells.grid.uneven
    consecutive = "treat the periods that are there as consecutive", {"uneven_periods": True}
    is_daily = uneven is not None and uneven.calendar.is_daily
    if is_daily and not has_gaps:  # A day with no rows is usually a holiday, and no gap.
        return [consecutive]
    ways = list(filter(None, [_block(cells, gaps, is_daily)]))
    has_holes = uneven is not None and uneven.places is not None and not is_daily
    also = consecutive[1] if uneven and not has_holes else {}
    can_fill = not uneven or is_daily or absent_periods(uneven, grid.periods)
    if can_fill and not (options.fill_gaps or anywhere(gaps_of(cells, filling=True)).any()):
        ways.append(("interpolate the gaps", {"fill_gaps": True, **also}))
    # Millennia are made consecutive only if nothing else would work.
    can_keep = has_holes or (has_gaps and (is_daily or not also or not ways))
    if can_keep and not options.unbalanced:
        ways.append(("let the default method allow for the gaps", {"unbalanced": True, **also}))
    return ways + [consecutive] * (not has_gaps)


def _block(cells: Cells, gaps: Flags, is_daily: bool) -> Way | None:
    """The way to the block with most cells: a run of periods, or of days without the holidays."""
    grid, options = cells.grid, cells.options
    cuts = np.zeros(len(grid.periods), bool)
    if grid.uneven and not is_daily:
        cuts[grid.uneven.jumps + 1] = True
    shortest = limits.MIN_PERIODS + bool(options.difference) + 2 * options.longest_lag
    blocks: list[tuple[slice, Flags]] = []
    if run := largest_block(~gaps, cuts, shortest):
        # A value that was interpolated from one outside the block would be a gap in it.
        ends = anywhere(gaps_of(cells, filling=False))[[run[0].start, run[0].stop - 1]]
        blocks.append((run[0], run[1] & ~ends.any(axis=0)))
    days = None if options.fill_gaps else day_numbers(cells)
    if days is not None and (run := largest_block(~gaps | closures(gaps, days), cuts, shortest)):
        blocks.append((run[0], worth_keeping(gaps[run[0]], days[run[0]])))
    best, way = 0, None
    for span, kept in blocks:
        periods = span.start + np.flatnonzero(~gaps[span][:, kept].any(axis=1))
        has_roles = (kept & cells.is_source).any() and (kept & cells.is_receiver).any()
        is_enough = kept.sum() >= limits.MIN_UNITS and len(periods) >= shortest and has_roles
        if is_enough and (area := kept.sum() * len(periods)) > best:
            best, way = area, _way_to(cells, span, periods, kept, is_daily)
    return way


def _way_to(cells: Cells, span: slice, periods: Ints, kept: Flags, is_daily: bool) -> Way:
    """`periods` are those of the `span` that are no holidays."""
    grid = cells.grid
    first, last = label(grid.periods[periods[0]]), label(grid.periods[periods[-1]])
    cure: dict[str, Any] = {"start": first} if span.start else {}
    cure |= {"end": last} if span.stop < len(grid.periods) else {}
    # Those with no row in the block leave with their periods.
    has_rows = grid.has_row[span].any(axis=0)
    lost = [label(grid.units[at]) for at in np.flatnonzero(~kept & has_rows)]
    has_holidays = len(periods) < span.stop - span.start
    if more := (lost if len(lost) <= _MOST_NAMED else [INCOMPLETE]) + [HOLIDAYS] * has_holidays:
        cure["exclude"] = list(dict.fromkeys([*cells.sample.excluded, *more]))
    cure |= {"uneven_periods": True} if is_daily and not has_holidays else {}
    units = [grid.units[at] for at in np.flatnonzero(kept)]
    which = listing(units) if len(units) <= 4 else counted(len(units), "unit")
    which += f" in the {len(periods):,} periods that they share" * has_holidays
    return f"take the largest balanced block, {which} from {first} to {last},", cure


def anywhere(gaps: dict[str, Flags]) -> Flags:
    """The cells in which any variable has a gap."""
    return np.asarray(np.any(list(gaps.values()), axis=0))


def _where_missing(gaps: dict[str, Flags], grid: Grid) -> list[str]:
    absent = ~grid.has_row
    problems = []
    if (rows := absent & anywhere(gaps)).any():
        problems.append(f"Rows are missing for {grid.name_cells(rows, most=2)}.")
    places: dict[str, list[str]] = {}
    for name, cells in gaps.items():
        if (empty := cells & ~absent).any():
            places.setdefault(grid.name_cells(empty, most=2), []).append(repr(name))
    problems += [
        f"Values of {listing(names)} are missing for {at}." for at, names in places.items()
    ]
    return problems[: 1 if grid.uneven else 2]
