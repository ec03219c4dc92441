"""A unit's other names, and which units of several tables are the same."""

from collections.abc import Hashable, Iterable, Mapping

from spillbreak.reading.columns import as_ids, name_key
from spillbreak.reading.layouts import axes
from spillbreak.reading.layouts.layout import TableLayout
from spillbreak.reading.options import CurableError, options_in_words
from spillbreak.text import listing

Names = dict[str, dict[str, str]]
"""For each unit, its other names by the headings of their columns."""


def aliases_of(layout: TableLayout) -> Names:
    """Those in the columns that tell the units apart just as well as their own."""
    found: Names = {}
    words = [at for at in layout.dimensions if not layout.contents[at]]
    if layout.unit is None or not words:
        return found
    rows = layout.frame[[layout.unit, *words]]
    rows = rows[~rows.duplicated([layout.unit])]
    for at in words:
        own = as_ids(rows[at])
        if len(rows) > 1 and own[own != ""].is_unique and 2 * (own != "").sum() > len(own):
            if layout.frame[at].nunique() > len(rows) + 1:
                continue
            for unit, alias in zip(as_ids(rows[layout.unit]), own, strict=True):
                found.setdefault(unit, {}).update({layout.heading(at): alias} if alias else {})
    return found


def matched(
    units: Mapping[TableLayout, Iterable[str]],
) -> tuple[dict[TableLayout, dict[str, Hashable]], list[str]]:
    """Each table's units as the first table to have them writes them, and cautions.

    Two are the same if they are written alike, or else share a name or a code. Each file may
    number its units in its own way, so their names must not say otherwise.
    """
    known: Names = {}
    keys, cautions = {}, []
    for layout, own in units.items():
        aliases = aliases_of(layout) if len(units) > 1 else {}
        names = {unit: aliases.get(unit, {}) for unit in sorted(own)}
        same, doubts = _same_units(names, known)
        cautions += [*_of_disagreement(layout, names, known), *doubts]
        for unit, others in names.items():
            known[same[unit]] = others | known.get(same[unit], {})
        keys[layout] = dict[str, Hashable](same)
    return keys, cautions


def _same_units(names: Names, known: Names) -> tuple[dict[str, str], list[str]]:
    """The known unit that each is, if any. Two may share a currency or a sector and be two."""
    labels = {name_key(unit): unit for unit in known}
    owners = {name_key(n): unit for unit, own in known.items() for n in own.values()}
    same, shared = {}, {}
    for unit, own in names.items():
        by_label = (labels.get(name_key(name)) for name in (unit, *own.values()))
        if unit and unit in known:
            same[unit] = unit
        elif found := next(filter(None, by_label), owners.get(name_key(unit))):
            same[unit] = found
        elif pairs := [(h, n) for h, n in own.items() if name_key(n) in owners]:
            shared[unit] = min(pairs, key=lambda pair: not axes.is_unit(pair[0]))
    is_the_rule = 2 * len(shared) > len(names)
    shared = {unit: (h, n) for unit, (h, n) in shared.items() if is_the_rule or axes.is_unit(h)}
    same |= {unit: owners[name_key(name)] for unit, (_, name) in shared.items()}
    taken = [f"{u!r} for {same[u]!r}, since both have the {h} {n}" for u, (h, n) in shared.items()]
    caution = f"Took {listing(taken, most=3)}. If they are not the same unit, remove that column."
    cautions = [caution] if taken and not is_the_rule else []
    return {unit: same.get(unit, unit) for unit in names}, cautions


def _of_disagreement(layout: TableLayout, names: Names, known: Names) -> list[str]:
    """Refuse units that earlier tables know by the same names under other labels."""
    owners = {name_key(name): heading for own in known.values() for heading, name in own.items()}
    both = {unit: (own, known[unit]) for unit, own in names.items() if own and known.get(unit)}
    differing = {
        unit: (own, before)
        for unit, (own, before) in both.items()
        if set(map(name_key, own.values())).isdisjoint(map(name_key, before.values()))
    }
    doubts, heading = [], ""
    for unit, (own, before) in differing.items():
        elsewhere = [owners[key] for key in map(name_key, own.values()) if key in owners]
        # A ticker and a name differ for every unit. Columns of one kind should not.
        alike = own.keys() & before.keys()
        are_alike = alike or len(differing) < len(both)
        if elsewhere or any(map(axes.is_unit, alike)) or (are_alike and unit.isdecimal()):
            heading = heading or next(iter(elsewhere), "")
            doubts.append(f"{unit!r} is {_shown(before, own)!r} and then {_shown(own, before)!r}")
    if not doubts:
        return []
    problem = f"The tables give different names to the same unit: {listing(doubts, most=3)}."
    if heading and not layout.options.unit:
        cure = {"unit": heading}
        raise CurableError(
            f"{problem} Join them on the names, with {options_in_words(cure)}.", cure
        )
    return [f"{problem} They are joined all the same, so check that they are the same unit."]


def _shown(names: dict[str, str], others: dict[str, str]) -> str:
    return names[min(names, key=lambda heading: heading not in others)]
