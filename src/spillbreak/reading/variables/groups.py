"""From a user's mapping, or a column of their table, to each receiver's group."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, TypeAlias

import pandas as pd

from spillbreak.errors import InputError
from spillbreak.panel.membership import Membership
from spillbreak.reading.cells.sample import Sample, spellings_of, unit_called
from spillbreak.reading.columns import as_ids, check_labels, clean, coded
from spillbreak.reading.layouts.layout import Across
from spillbreak.reading.layouts.long import Long
from spillbreak.text import label, listing, option, suggestion

Given: TypeAlias = str | Mapping[Any, Any] | pd.Series
"""The name of a column, or each unit's group."""
_FORMS = "'auto', a number, the name of a column, or a mapping from each unit to its group"


def given_groups(groups: object) -> Given | None:
    """The option `groups` if it gives a membership, and None if it asks for a search."""
    if isinstance(groups, Mapping | pd.Series) or (isinstance(groups, str) and groups != "auto"):
        return groups
    if isinstance(groups, str | Real | None):
        return None
    raise InputError(
        f"A {type(groups).__name__} cannot be used for {option('groups')}. Give {_FORMS}."
    )


def column_of(given: Given | None) -> str | None:
    return given if isinstance(given, str) else None


def read_groups(
    given: Given, long: Long, sample: Sample, receivers: Sequence[Hashable]
) -> Membership:
    """The table's other units need no group, and may have one."""
    spellings = spellings_of(set(coded(long.frame[long.unit])[1]) - {""}, long.aliases)
    if not isinstance(given, str):
        return membership_of(given, receivers, spellings)
    named = ((unit_called(name, spellings), group) for name, group in _rows(given, long, sample))
    return _checked(named, receivers, f"Column {given!r}")


def membership_of(
    given: Mapping[Any, Any] | pd.Series,
    receivers: Sequence[Hashable],
    spellings: Mapping[str, str] | None = None,
) -> Membership:
    """`spellings` gives the unit for each name that may be used. By default those of receivers."""
    spellings = spellings or spellings_of(list(map(label, receivers)), {})
    names = [label(name) for name, _ in given.items()]
    groups = [group for _, group in given.items()]
    if any(map(pd.api.types.is_list_like, groups)):
        raise InputError(
            f"A group cannot be a list in {option('groups')}. Map each unit to the name of its "
            f"group, as in {{{label(receivers[0])!r}: 'north'}}."
        )
    units = [unit_called(name, spellings) for name in names]
    if unknown := [name for name, unit in zip(names, units, strict=True) if unit is None]:
        known = sorted(set(spellings.values()))
        advice = suggestion(unknown[0], known)
        if isinstance(given, pd.Series) and 2 * len(unknown) > len(names):
            advice = " A Series needs the units as its index. For a column, give its name."
        raise InputError(
            f"There is no unit {listing(map(repr, dict.fromkeys(unknown)), most=3)}, though "
            f"{option('groups')} gives it a group.{advice} The units are {listing(known, most=12)}."
        )
    return _checked(zip(units, groups, strict=True), receivers, "The mapping")


def _rows(name: str, long: Long, sample: Sample) -> Iterable[tuple[str, Any]]:
    """The distinct pairs of a unit and its cell in the column, within the sample's periods."""
    having = {each: at for each in long.layouts if (at := each.find(name)) is not None}
    if not having or any(each.across is Across.UNITS for each in having):
        known = dict.fromkeys(n for each in long.layouts for n in each.names if n)
        raise InputError(
            f"There is no column {name!r} with the units' groups."
            f"{suggestion(name, ['auto', *known])} For {option('groups')}, give {_FORMS}. "
            f"The columns are {listing(known, most=20)}."
        )
    outside = set(coded(long.frame[long.time])[1]) - set(coded(sample.table[long.time])[1])
    for layout, at in having.items():
        frame = layout.frame
        check_labels(frame[at].rename(name))
        if layout.time is not None:
            frame = frame[~as_ids(frame[layout.time]).isin(outside)]
        frame = frame[~as_ids(frame[at]).isin(sample.options.missing)]
        cells = as_ids(frame[at]) if layout.table.file else frame[at]
        units = [layout.table.name] * len(frame) if layout.unit is None else frame[layout.unit]
        yield from dict.fromkeys(zip(as_ids(pd.Series(units)), cells, strict=True))


def _checked(
    named: Iterable[tuple[str | None, Any]], receivers: Sequence[Hashable], place: str
) -> Membership:
    """From pairs of a unit and a group, of which empty ones say nothing."""
    units = {clean(label(unit)): unit for unit in receivers}
    found: dict[Hashable, dict[str, Any]] = {unit: {} for unit in receivers}
    for name, group in named:
        if name in units and not pd.isna(group) and (text := clean(label(group))):
            found[units[name]][text] = int(text) if _is_whole(group) else group
    if several := [unit for unit, own in found.items() if len(own) > 1]:
        first = listing(map(repr, found[several[0]]), most=3)
        raise InputError(
            f"{place} gives more than one group to {listing(several)}: {label(several[0])} is in "
            f"{first}. For {option('groups')}, give each unit one group for all periods."
        )
    if lacking := [unit for unit, own in found.items() if not own]:
        raise InputError(
            f"{place} gives no group to {listing(lacking, most=12)}. For {option('groups')}, "
            "give one to every unit that receives spillovers, or leave those out of the sample."
        )
    pairs = {unit: own.popitem() for unit, own in found.items()}
    if len(texts := {text for text, _ in pairs.values()}) == 1:
        raise InputError(
            f"{place} puts every receiver in the group {texts.pop()!r}. Give at least two groups, "
            f"or for one private effect do without {option('groups')}."
        )
    are_numbers = all(isinstance(group, Real) for _, group in pairs.values())
    return Membership({u: group if are_numbers else text for u, (text, group) in pairs.items()})


def _is_whole(group: object) -> bool:
    """Codes become floats in a column that has a gap."""
    return isinstance(group, float) and group.is_integer()
