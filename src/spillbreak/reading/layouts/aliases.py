"""A unit's other names, and which units of several tables are the same."""

from collections.abc import Hashable, Iterable, Mapping

from spillbreak.reading.columns import as_ids, name_key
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
    by_name: dict[str, str] = {}
    keys, cautions = {}, []
    for layout, own in units.items():
        aliases = aliases_of(layout) if len(units) > 1 else {}
        names = {unit: aliases.get(unit, {}) for unit in sorted(own)}
        cautions += _of_disagreement(layout, names, known)
        same = {}
        for unit, others in names.items():
            found = (by_name.get(name_key(each)) for each in (unit, *others.values()))
            same[unit] = unit if unit in known else next(filter(None, found), unit)
        for unit, others in names.items():
            known[same[unit]] = others | known.get(same[unit], {})
            for name in (unit, *others.values()):
                by_name.setdefault(name_key(name), same[unit])
        keys[layout] = dict[str, Hashable](same)
    return keys, cautions


def _of_disagreement(layout: TableLayout, names: Names, known: Names) -> list[str]:
    """Refuse units that earlier tables know by the same names under other labels."""
    owners = {name_key(n): (unit, h) for unit, own in known.items() for h, n in own.items()}
    doubts, heading = [], ""
    for unit, own in names.items():
        before = known.get(unit, {})
        keys = list(map(name_key, own.values()))
        if not (own and before) or any(name_key(each) in keys for each in before.values()):
            continue
        elsewhere = [owners[key][1] for key in keys if key in owners]
        if elsewhere or unit.isdecimal() or own.keys() & before.keys():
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
