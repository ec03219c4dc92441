"""Joining series, from one table or several, on their units and periods."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from spillbreak.arrays import Ints
from spillbreak.errors import InputError
from spillbreak.reading.columns import Numbering, coded, name_key
from spillbreak.reading.layouts.aliases import matched
from spillbreak.reading.layouts.attributes import attribute_key
from spillbreak.reading.layouts.layout import TableLayout
from spillbreak.reading.layouts.series import UNNAMED, Series
from spillbreak.reading.periods.matching import period_keys
from spillbreak.text import label, listing

_NOT_IN_EVERY = "Some units are not in every table, which may spell them differently"


def joined(found: Sequence[Series], unit: str, time: str) -> tuple[pd.DataFrame, list[str]]:
    """A row for each unit and period that any series has, and cautions.

    A cell that is given twice gets two rows, to be refused if it is in the sample.
    """
    names = list(dict.fromkeys(each.name for each in found))
    if clash := [name for name in names if name_key(name) in map(name_key, (unit, time))]:
        raise InputError(
            f"{clash[0]!r} names both a variable and the units or periods. Rename one."
        )
    is_several = len({each.layout for each in found}) > 1
    own_units = [coded(each.units) for each in found]
    own_periods = [coded(each.periods) for each in found]
    unit_keys, cautions = _unit_keys(found, [texts for _, texts in own_units])
    about = [(each.name, each.layout.options.time_format) for each in found]
    keys = period_keys(about, own_periods, own_units) if is_several else None
    unit_codes, units = _shared(own_units, unit_keys, [each.units for each in found])
    period_codes, periods = _shared(own_periods, keys, [each.periods for each in found])

    places, cells = {}, {}
    for name in names:
        own = [at for at, each in enumerate(found) if each.name == name]
        place = pd.Series(
            np.concatenate([unit_codes[a] * len(periods) + period_codes[a] for a in own])
        )
        again = place.groupby(place).cumcount() if place.duplicated().any() else 0
        places[name] = pd.Index(place + again * len(units) * len(periods))
        cells[name] = _cells([found[at] for at in own])
    every = np.concatenate(list(places.values()))
    is_first = ~pd.Index(every).duplicated()
    rows = every[is_first]
    columns = {
        unit: units.take(rows // len(periods) % len(units)),
        time: periods.take(rows % len(periods)),
    }
    for name in names:
        sources = places[name].get_indexer(rows)
        columns |= {k: each.take(sources, allow_fill=True) for k, each in cells[name].items()}
    if is_several and not found[0].layout.is_one_unit:
        cautions += _unshared(found, unit_codes, units, "unit")
        cautions += _unshared_by_parts(found, unit_codes, units)
        _unshared(found, period_codes, periods, "period")
    in_order = sorted(found, key=lambda each: names.index(each.name))
    return pd.DataFrame(columns, _origins(in_order, is_several)[is_first]), cautions


def _cells(parts: list[Series]) -> dict[str, pd.api.extensions.ExtensionArray]:
    """The columns of one variable: its cells, and each of their attributes."""
    columns = {parts[0].name: pd.concat([each.cells for each in parts]).array}
    for heading in dict.fromkeys(heading for each in parts for heading in each.attributes):
        own = [each.attributes.get(heading, np.full(len(each.cells), "", object)) for each in parts]
        columns[attribute_key(parts[0].name, heading)] = pd.Categorical(np.concatenate(own))
    return columns


def _origins(found: Sequence[Series], is_several: bool) -> pd.Index:
    """Where each cell is: its line, or with several tables its table."""
    if not is_several:
        return found[0].cells.index.append([each.cells.index for each in found[1:]]).to_flat_index()
    tables = [each.layout.table for each in found]
    is_one_file = len({table.file for table in tables}) == 1
    names = np.array([table.name if is_one_file else table.file for table in tables], object)
    return pd.Index(names.repeat([len(each.cells) for each in found]), object, name=Numbering.TABLE)


def _shared(
    own: list[tuple[Ints, list[str]]], keys: list[list[Hashable]] | None, columns: list[pd.Series]
) -> tuple[list[Ints], pd.api.extensions.ExtensionArray]:
    """Each series' codes among the labels of all. The first series to have a label spells it."""
    places: dict[Hashable, int] = {}
    codes, labels = [], []
    for at, (own_codes, texts) in enumerate(own):
        known = len(places)
        moved = np.array([places.setdefault(k, len(places)) for k in (keys[at] if keys else texts)])
        codes.append(moved[own_codes].astype(np.int64))
        first = pd.Series(codes[-1]).drop_duplicates().sort_values()
        labels.append(columns[at].iloc[first.index[first >= known]])
    return codes, pd.concat([each for each in labels if len(each)]).array


def _unit_keys(
    found: Sequence[Series], texts: list[list[str]]
) -> tuple[list[list[Hashable]], list[str]]:
    units: dict[TableLayout, set[str]] = {}
    for each, own in zip(found, texts, strict=True):
        units.setdefault(each.layout, set()).update(own)
    keys, cautions = matched(units)
    pairs = zip(found, texts, strict=True)
    return [[keys[each.layout][unit] for unit in own] for each, own in pairs], cautions


def _unshared_by_parts(
    found: Sequence[Series], codes: list[Ints], units: Sequence[object]
) -> list[str]:
    """Tables of one variable that share most units may spell the others differently."""
    first: dict[str, set[int]] = {}
    for each, own in zip(found, (set(np.unique(part).tolist()) for part in codes), strict=True):
        earlier = first.setdefault(each.name, own)
        if earlier - own and own - earlier and len(own & earlier) > len(own - earlier):
            names = listing(repr(label(units[at])) for at in sorted(own ^ earlier))
            return [f"{_NOT_IN_EVERY}: {names} for {each.name}."]
    return []


def _unshared(
    found: Sequence[Series], codes: list[Ints], labels: Sequence[object], what: str
) -> list[str]:
    """Refuse variables that have no unit or period in common, and name any that not all have."""
    having: dict[str, set[int]] = {}
    for each, own in zip(found, codes, strict=True):
        having.setdefault(each.name, set()).update(np.unique(own).tolist())
    shared = set.intersection(*having.values())
    alone = [
        f"{listing((repr(label(labels[at])) for at in sorted(own - shared)), most=3)} for {name}"
        for name, own in having.items()
        if own - shared
    ]
    examples = "; ".join(alone[:3])
    if not shared:
        or_stack = f" If they hold one variable, call it {UNNAMED!r}." * (what == "unit")
        raise InputError(
            f"The tables have no {what} in common: they have {examples}. Write the {what}s in the "
            f"same way in each.{or_stack}"
        )
    # If only one table has more units, they are no other spelling of the others'.
    is_mutual = len({frozenset(own) for own in having.values()} - {frozenset(shared)}) > 1
    return [f"{_NOT_IN_EVERY}: {examples}."] * is_mutual
