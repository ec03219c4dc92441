"""Choosing the units and periods of the sample among the rows of a long table."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spillbreak.arrays import Flags
from spillbreak.errors import InputError
from spillbreak.reading.cells.grid import distinct, is_blank, name_rows, periods_of
from spillbreak.reading.columns import clean, coded, keys_of, name_key
from spillbreak.reading.layouts.long import Long
from spillbreak.reading.limits import MIN_UNITS
from spillbreak.reading.options import TableOptions
from spillbreak.reading.periods.break_dates import place_of
from spillbreak.text import counted, label, listing, option, suggestion

WORDS = AGGREGATES, INCOMPLETE, HOLIDAYS = "aggregates", "incomplete", "holidays"
"""What `exclude` takes beside the names of units, in the order in which they apply."""


@dataclass(frozen=True, eq=False)
class Sample:
    table: pd.DataFrame
    options: TableOptions
    """With each unit named as in the column of units, and only the words above left to exclude."""
    excluded: tuple[str, ...]
    """As it was given, for advice that adds to it."""
    left_out: tuple[str, ...]
    without_role: tuple[str, ...]
    notes: tuple[str, ...]


def choose(long: Long, options: TableOptions, is_part: bool = False) -> Sample:
    """The rows of the sample. If `long` `is_part` of a table, it need not have each named unit."""
    table = long.frame
    codes, present = coded(table[long.unit])
    everyone = set(present) - {""}
    spellings = spellings_of(everyone, long.aliases)
    words = [word for word in WORDS if word in options.exclude and word not in spellings]
    named: dict[str, tuple[str, ...]] = {}
    for role in ("units", "exclude", "sources", "receivers"):
        given = [name for name in getattr(options, role) or () if name not in words]
        found = [unit_called(name, spellings) for name in given]
        if None in found and not is_part:
            unknown = [name for name, unit in zip(given, found, strict=True) if unit is None]
            raise _unknown_units(unknown, role, long, everyone)
        named[role] = tuple(dict.fromkeys(unit or n for n, unit in zip(given, found, strict=True)))

    chosen = set(named["units"] or everyone) - set(named["exclude"])
    with_role = chosen & _with_a_role(named["sources"], named["receivers"], everyone)
    table = table[np.array([unit in with_role for unit in present], bool)[codes]]
    if table.empty:
        raise InputError(
            f"No unit is left in the sample. Name fewer in {option('exclude')}."
            if everyone
            else "The table has no rows of data. It needs one for each unit and period."
        )
    notes = []
    if named["units"]:
        notes.append(f"Chose {len(chosen):,} of the table's {counted(len(everyone), 'unit')}.")
    elif named["exclude"]:
        notes.append(f"Left out {listing(named['exclude'], most=12)}.")
    kept = with_role
    if options.start or options.end:
        table = table[_in_window(table, long, options)]
        kept = set(coded(table[long.unit])[1])
        if lost := sorted(with_role - kept):
            notes.append(f"Left out, with no row from start to end: {listing(lost)}.")
    roles = {role: named[role] or None for role in ("sources", "receivers")}
    return Sample(
        table,
        options.model_copy(update={**roles, "units": None, "exclude": tuple(words)}),
        excluded=options.exclude,
        left_out=tuple(sorted(everyone - kept)),
        without_role=tuple(sorted(chosen - with_role)),
        notes=tuple(notes),
    )


def of_rows_with_no_unit(long: Long) -> tuple[str, ...]:
    """A caution, since `choose` leaves them out. A row that is empty throughout needs none."""
    table = long.frame
    if not (blank := is_blank(table[long.unit])).any():
        return ()
    blank[blank] = ~np.all([is_blank(table[name][blank]) for name in long.variables], axis=0)
    if not blank.any():
        return ()
    cure = "If they belong to a unit, fill it in"
    if not long.layouts[0].table.file and table[long.unit][blank].isna().any():
        cure += ". If it should be NA, read the file with keep_default_na=False in pandas"
    return (
        f"Column {long.unit!r} is empty in {name_rows(table, blank)}, whose values are left out. "
        f"{cure}.",
    )


def spellings_of(units: Collection[str], aliases: Mapping[str, Iterable[str]]) -> dict[str, str]:
    """A unit's own name comes before another's alias, and its exact spelling before any other."""
    others = {name: unit for unit in sorted(units) for name in aliases.get(unit, ())}
    names = others | {unit: unit for unit in sorted(units)}
    return {key: unit for name, unit in names.items() for key in keys_of(name)} | names


def unit_called(name: str, spellings: Mapping[str, str]) -> str | None:
    return spellings.get(clean(name)) or spellings.get(name_key(name))


def _unknown_units(unknown: list[str], role: str, long: Long, present: set[str]) -> InputError:
    known = [*present, *(name for names in long.aliases.values() for name in names)]
    return InputError(
        f"There is no unit {listing(map(repr, unknown), most=3)} in column {long.unit!r}, though "
        f"{option(role)} asks for it.{suggestion(unknown[0], sorted(known))} "
        f"The units are {listing(sorted(present), most=12)}."
    )


def _with_a_role(
    sources: tuple[str, ...], receivers: tuple[str, ...], everyone: set[str]
) -> set[str]:
    if not (sources and receivers):
        return everyone
    if len(both := {*sources, *receivers}) < MIN_UNITS:
        raise InputError(
            f"{sources[0]!r} is the only source and the only receiver, so nothing can "
            f"spill over. Add a unit to {option('sources')} or to {option('receivers')}."
        )
    return both


def _in_window(table: pd.DataFrame, long: Long, options: TableOptions) -> Flags:
    """A year as the start or the end takes in all its months."""
    codes, labels = distinct(table, long.time)
    rows = coded(table[long.unit])[0], codes
    reading, _ = periods_of(table[long.time], labels, rows, options)
    periods = reading.in_order(labels)
    span = f"The periods run from {label(periods[0])} to {label(periods[-1])}"
    bounds = {"start": 0, "end": len(periods)}
    for name in bounds:
        if (date := getattr(options, name)) is None:
            continue
        own = reading.ranks[[name_key(each) == name_key(date) for each in labels]]
        place = (own[0], own[0] + 1) if len(own) else place_of(date, periods, options.time_format)
        if reading.slack and date.isdecimal():  # Quarters as 2001.25.
            years = np.floor(np.unique(reading.ticks))
            place = (years < int(date)).sum(), (years <= int(date)).sum()
        if place is None:
            raise InputError(
                f"{date!r} cannot be used for {option(name)}. {span}: write it in that way."
            )
        bounds[name] = place[name == "end"]
    if bounds["start"] >= bounds["end"]:
        asked = " ".join(f"{w} {d}" for w, d in [("from", options.start), ("to", options.end)] if d)
        raise InputError(f"The table has no period {asked}. {span}.")
    return ((reading.ranks >= bounds["start"]) & (reading.ranks < bounds["end"]))[codes]
