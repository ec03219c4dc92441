"""The sample's cells, without the units and days that `exclude` names, and what looks wrong."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from spillbreak.arrays import Ints
from spillbreak.errors import InputError
from spillbreak.reading import limits
from spillbreak.reading.cells.grid import lay_out
from spillbreak.reading.cells.sample import (
    AGGREGATES,
    HOLIDAYS,
    Sample,
    choose,
    of_rows_with_no_unit,
)
from spillbreak.reading.cells.values import Cells, read_cells
from spillbreak.reading.columns import cells_that, plain_name
from spillbreak.reading.layouts.long import Long
from spillbreak.reading.options import TableOptions, options_in_words
from spillbreak.reading.screening.aggregates import named_aggregates, summed_units
from spillbreak.reading.screening.balance import anywhere, gaps_of
from spillbreak.reading.screening.holidays import closures, day_numbers, worth_keeping
from spillbreak.reading.screening.suspects import Suspects, find_suspects
from spillbreak.text import counted, label, listing, option

_MOST_NAMED = 4


@dataclass(frozen=True, eq=False)
class Screened:
    cells: Cells
    aggregates: dict[str, str]
    """How each is made of others, unless its name gave it away."""
    suspects: list[Suspects]
    notes: tuple[str, ...]
    cautions: tuple[str, ...]


def screened_cells(long: Long, options: TableOptions, *, for_a_fit: bool) -> Screened:
    """The limits of a fit apply to what is left."""
    sample = choose(long, options)
    words = sample.options.exclude
    cells = _cells_of(long, sample, for_a_fit and not words)
    for word in words:
        if word == HOLIDAYS:
            sample = _without_holidays(cells)
        else:
            units = list(_aggregates(cells)) if word == AGGREGATES else _incomplete(cells)
            sample = _without(sample, long, units, word)
        cells = _cells_of(long, sample, for_a_fit and word == words[-1])
    aggregates = {} if AGGREGATES in words else _aggregates(cells)
    suspects = find_suspects(cells.values)
    cautions = [*long.cautions, *of_rows_with_no_unit(long), *cells.grid.cautions, *cells.cautions]
    cautions += [text for each in suspects for text in each.cautions(cells.grid, options.missing)]
    cautions += [*_of_aggregates(aggregates, cells), *_of_spellings(cells)]
    notes = (*long.notes, *sample.notes, *cells.grid.notes, *cells.notes)
    return Screened(cells, aggregates, suspects, notes, tuple(cautions))


def _cells_of(long: Long, sample: Sample, for_a_fit: bool) -> Cells:
    options = sample.options
    grid = lay_out(sample.table, long.unit, long.time, options)
    if for_a_fit:
        for name, lag in [("lags", max(options.lags)), ("own_lags", options.own_lags)]:
            limits.check_lag(name, lag, len(grid.periods) - bool(options.difference))
        n_x, n_z = len(options.x) * len(options.lags), len(options.z) + options.own_lags
        limits.check_not_too_large(len(grid.units), len(grid.periods), n_x, n_z)
    return read_cells(long, sample, grid)


def _aggregates(cells: Cells) -> dict[str, str]:
    units = list(map(label, cells.grid.units))
    named = dict.fromkeys(named_aggregates(units, cells.long.aliases), "")
    rest = np.array([unit not in named for unit in units])
    values = {name: series[:, rest] for name, series in cells.values.items()}
    return named | summed_units(values, [unit for unit in units if unit not in named])


def _incomplete(cells: Cells) -> list[str]:
    gaps = anywhere(gaps_of(cells, cells.options.fill_gaps))
    by_days = HOLIDAYS in cells.options.exclude
    lost = ~worth_keeping(gaps, _days(cells)) if by_days else gaps.any(axis=0)
    return [label(cells.grid.units[at]) for at in np.flatnonzero(lost)]


def _days(cells: Cells) -> Ints:
    if (days := day_numbers(cells)) is None:
        raise InputError(
            f"Only daily data have holidays, and the periods in column {cells.long.time!r} are not "
            f"days. Leave {HOLIDAYS!r} out of {option('exclude')}, to see the ways on."
        )
    return days


def _without_holidays(cells: Cells) -> Sample:
    sample, grid = cells.sample, cells.grid
    gaps = anywhere(gaps_of(cells, filling=False))
    closed = np.asarray(closures(gaps, _days(cells)).any(axis=1))
    if closed.all():
        raise InputError(
            f"No day is left, since some unit has no value on each. Leave {HOLIDAYS!r} out of "
            f"{option('exclude')}, to see the ways on."
        )
    days = [grid.periods[at] for at in np.flatnonzero(closed)]
    note = (
        f"Left out {counted(len(days), 'period')} in which some unit has no value"
        f"{f': {listing(days)}' * bool(days)}. The others count as consecutive, so a difference or "
        "a lag reaches back to the last one that is kept."
    )
    return replace(
        sample,
        table=sample.table[~closed[grid.period_of_row]],
        options=sample.options.model_copy(update={"uneven_periods": True}),
        notes=(*sample.notes, note),
    )


def _without(sample: Sample, long: Long, units: list[str], word: str) -> Sample:
    table = sample.table[~cells_that(sample.table[long.unit], set(units).__contains__)]
    if table.empty:
        raise InputError(
            f"No unit is left without those that are {word}. Leave {word!r} out of "
            f"{option('exclude')}, to see the ways on."
        )
    noun = "aggregate" if word == AGGREGATES else "incomplete unit"
    note = f"Left out {counted(len(units), noun)}{f': {listing(units)}' * bool(units)}."
    return replace(
        sample, table=table, left_out=(*sample.left_out, *units), notes=(*sample.notes, note)
    )


def _of_spellings(cells: Cells) -> list[str]:
    """Units whose names differ only in case or signs, and whose values never meet."""
    places: dict[str, list[int]] = {}
    for at, unit in enumerate(cells.grid.units):
        places.setdefault(plain_name(unit), []).append(at)
    twins = [
        " and ".join(repr(label(cells.grid.units[at])) for at in own)
        for own in places.values()
        if len(own) > 1
        and all(np.isfinite(each[:, own]).sum(axis=1).max() < 2 for each in cells.values.values())
    ]
    caution = f"The units {listing(twins, most=3)} fill each other's gaps. If they are one, "
    return [f"{caution}write it in one way."] * bool(twins)


def _of_aggregates(aggregates: dict[str, str], cells: Cells) -> Iterable[str]:
    if not aggregates:
        return []
    # Those that are best known come first, since a long list is cut.
    aliases, shown = cells.long.aliases, []
    for unit, why in sorted(aggregates.items(), key=lambda each: _is_obscure(each[0])):
        detail = ", ".join(filter(None, [*aliases.get(unit, ())[:1], why]))
        shown.append(f"{unit!r}{f' ({detail})' * bool(detail)}")
    is_one = len(aggregates) == 1
    more = list(aggregates) if len(aggregates) <= _MOST_NAMED else [AGGREGATES]
    cure = options_in_words({"exclude": [*cells.sample.excluded, *more]})
    return [
        f"The unit{'' if is_one else 's'} {listing(shown, most=8)} "
        f"{'looks like an aggregate' if is_one else 'look like aggregates'} of others, which "
        f"would give false links. If so, leave {'it' if is_one else 'them'} out with {cure}."
    ]


def _is_obscure(unit: str) -> bool:
    return not unit.upper().startswith(("WLD", "WORLD", "EU", "EMU", "OECD", "OED"))
