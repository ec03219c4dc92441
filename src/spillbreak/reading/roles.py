"""Which units are sources, and which are receivers."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from spillbreak.arrays import Flags
from spillbreak.errors import InputError
from spillbreak.panel.panel import Panel
from spillbreak.reading.columns import clean
from spillbreak.reading.limits import MIN_UNITS
from spillbreak.reading.options import PanelOptions
from spillbreak.text import counted, label, listing, option, suggestion


def rows_with_a_role(
    table: pd.DataFrame, options: PanelOptions
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The rows of the sources and receivers, and the names of the other units."""
    if not (options.sources or options.receivers):
        return table, ()
    names = table[options.unit].astype(object).map(_name, na_action="ignore").fillna("")
    present = dict.fromkeys(sorted(set(names) - {""}))
    for role in ("sources", "receivers"):
        if unknown := [each for each in getattr(options, role) or () if _name(each) not in present]:
            raise InputError(
                f"There is no unit {listing(map(repr, unknown), most=3)} in column "
                f"{options.unit!r}, though {option(role)} asks for it."
                f"{suggestion(unknown[0], present)} The units are {listing(present, most=12)}."
            )
    if not (options.sources and options.receivers):
        return table, ()
    wanted = set(map(_name, options.sources + options.receivers))
    if len(wanted) < MIN_UNITS:
        raise InputError(
            f"{options.sources[0]!r} is the only source and the only receiver, so nothing can "
            f"spill over. Add a unit to {option('sources')} or to {option('receivers')}."
        )
    # A row that has lost its unit stays, to be refused: it may be one of theirs.
    kept = names.isin([*wanted, ""]).to_numpy()
    return table[kept], tuple(name for name in present if name not in wanted)


def are_apart(options: PanelOptions) -> bool:
    """Whether no unit can be both a source and a receiver."""
    sources, receivers = (
        set(map(_name, each or ())) for each in (options.sources, options.receivers)
    )
    return bool(sources and receivers) and not sources & receivers


def flags(units: Sequence[Hashable], options: PanelOptions) -> tuple[Flags, Flags]:
    """Which of the units are receivers, and which are sources."""

    def among(named: tuple[str, ...] | None) -> Flags:
        return pd.Index(map(_name, units)).isin(list(map(_name, named or units)))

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
