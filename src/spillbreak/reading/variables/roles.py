"""The roles of the columns, and which units are sources and receivers."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from spillbreak.arrays import Flags
from spillbreak.errors import InputError
from spillbreak.panel.panel import Panel
from spillbreak.reading.columns import clean
from spillbreak.reading.layouts.long import Long
from spillbreak.reading.options import PanelOptions, TableOptions
from spillbreak.text import counted, label, listing, option


def distinct_roles(options: PanelOptions, long: Long) -> tuple[PanelOptions, tuple[str, ...]]:
    """A column named twice in one role counts once. In two it is a mistake, unless x is lagged
    or belongs to other units.
    """
    named = {"unit": [long.unit], "time": [long.time], "y": [options.y]}
    named |= {"x": list(options.x), "z": list(options.z)}
    spellings: dict[Hashable, str] = {}
    kept: dict[str, list[str]] = {role: [] for role in named}
    repeated = []
    for role, names in named.items():
        for name in names:
            spelt = spellings.setdefault(long.identity(name), name)
            if spelt in kept[role]:
                repeated.append(repr(name))
                continue
            for other in kept:
                if spelt in kept[other]:
                    _check_two_roles(name, other, role, options)
            kept[role].append(spelt)
    cautions = (f"A duplicated column is used once: {listing(repeated)}.",) if repeated else ()
    return options.model_copy(update={"x": tuple(kept["x"]), "z": tuple(kept["z"])}), cautions


def _check_two_roles(name: str, first: str, second: str, options: PanelOptions) -> None:
    never_meet = 0 not in options.lags or are_apart(options)
    if (first, second) in [("y", "x"), ("x", "z")] and never_meet:
        return
    cure = {
        ("y", "x"): f", or let only past outcomes spill over: give {option('lags')} 1, and no 0",
        ("y", "z"): f". For a unit's own past outcomes, use {option('own_lags')}",
    }.get((first, second), "")
    raise InputError(
        f"Column {name!r} is given as both {first} and {second}. Give each column one role{cure}."
    )


def are_apart(options: TableOptions) -> bool:
    """Whether no unit can be both a source and a receiver."""
    sources, receivers = (
        set(map(_name, each or ())) for each in (options.sources, options.receivers)
    )
    return bool(sources and receivers) and not sources & receivers


def flags(units: Sequence[Hashable], options: TableOptions) -> tuple[Flags, Flags]:
    """Which of the units are receivers, and which are sources."""
    names = list(map(_name, units))

    def among(named: tuple[str, ...] | None) -> Flags:
        chosen = set(map(_name, named) if named else names)
        return np.array([name in chosen for name in names], bool)

    return among(options.receivers), among(options.sources)


def with_roles(panel: Panel, is_receiver: Flags, is_source: Flags) -> Panel:
    """Without the values that a unit's role has no use for."""
    return replace(
        panel,
        y=np.where(is_receiver, panel.y, np.nan),
        x=np.where(is_source[:, None], panel.x, np.nan),
        z=np.where(is_receiver[:, None], panel.z, np.nan),
    )


def notes(is_receiver: Flags, is_source: Flags, left_out: Sequence[str]) -> tuple[str, ...]:
    if is_receiver.all() and is_source.all() and not left_out:
        return ()
    note = f"Links run from {counted(int(is_source.sum()), 'source')} to "
    note += f"{counted(int(is_receiver.sum()), 'receiver')}."
    if left_out:
        note += f" Left out {counted(len(left_out), 'unit')} in neither role: {listing(left_out)}."
    return (note,)


def _name(unit: object) -> str:
    return clean(label(unit))
