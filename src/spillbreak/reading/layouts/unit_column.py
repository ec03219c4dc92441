"""Finding the column that holds the units."""

import re
from dataclasses import replace

from spillbreak.errors import InputError
from spillbreak.reading.cells.numbers import holds_numbers
from spillbreak.reading.columns import cells_that, coded, no_column, plain_name
from spillbreak.reading.layouts import axes
from spillbreak.reading.layouts.evidence import holds_quantities
from spillbreak.reading.layouts.layout import TableLayout
from spillbreak.reading.options import CurableError
from spillbreak.text import listing, option

_MOST_MOVED = 1.5
"""Pairs of two keys for each unit. A ticker passes to another firm once, and a rank often."""


def with_unit_column(layout: TableLayout) -> TableLayout:
    """The one that was named, or the one that the table settles, if it has any."""
    given, names, frame = layout.options.unit, layout.names, layout.frame
    if given and (at := layout.find(given)) is not None:
        if at not in layout.others:
            raise InputError(
                f"Column {given!r} is given as the units, but is of the periods. "
                "Give each column one role."
            )
        return replace(layout, unit=at)
    if not (keys := _candidates(layout)):
        return layout
    if given and any(names[at] for at in keys):  # Only a column with no name can take a new one.
        raise no_column(given, names)
    ranks = {at: rank for at in keys if (rank := axes.unit_rank(names[at])) is not None}
    apart = _identifying(layout, keys)
    # Beside one column of values, such a key is only a series' if other keys do without it.
    words = (at for at in layout.others if layout.contents[at] is False)
    others = [at for at in {*keys, *layout.dimensions, *words} if at not in apart]
    if not (_has_one_value(layout) and ranks.keys() - apart and _tell_apart(layout, others, 0.9)):
        keys = apart or keys
    if named := [at for at in keys if at in ranks]:
        # Our World in Data has no code for some of its entities.
        full = [at for at in named if cells_that(frame[at], bool).mean() > 0.99]
        best = min(full or named, key=ranks.__getitem__)
        rivals = [at for at in apart if best in apart and (at in ranks or layout.contents[best])]
        return _unless_crossed(replace(layout, unit=best), best, rivals)
    counts = {at: frame[at].nunique() for at in keys}
    if len(frame.drop_duplicates(keys)) > min(counts.values()):
        raise _which_of(layout, keys, max(keys, key=counts.__getitem__))
    return replace(layout, unit=keys[0])


def _identifying(layout: TableLayout, keys: list[int]) -> list[int]:
    """Those that tell apart the rows of a period and indicator. Indicators share their units."""
    indicators = [at for at in layout.indicators if at not in keys]
    apart = [at for at in keys if _tell_apart(layout, [at, *indicators])]
    return [at for at in apart if indicators and not _tell_apart(layout, [at])] or apart


def _tell_apart(layout: TableLayout, keys: list[int], share: float = 1) -> bool:
    """Whether these columns tell that share of the rows of a period apart."""
    return bool((~layout.frame.duplicated([*keys, *layout.row_labels])).mean() >= share)


def _has_one_value(layout: TableLayout) -> bool:
    return layout.time is None or layout.value_column is not None


def _unless_crossed(layout: TableLayout, best: int, rivals: list[int]) -> TableLayout:
    """A name is no evidence against a column that makes other series of the same rows.

    One that only splits the units, as a new name does, makes no better ones.
    """
    for at in rivals:
        keys = layout.frame[list({best, at})]
        pairs, counts = len(keys.drop_duplicates()), keys.nunique(dropna=False)
        if pairs > counts[at]:
            doubt = _which_of(layout, [best, at], at if holds_numbers(keys[best]) else best)
            if pairs > _MOST_MOVED * counts.max():
                raise doubt
            return layout.warning(f"{doubt} They disagree, and {layout.heading(best)!r} was taken.")
    return layout


def _which_of(layout: TableLayout, keys: list[int], likeliest: int) -> CurableError:
    return CurableError(
        f"The units may be in {listing(repr(layout.heading(at)) for at in keys)}. Name their "
        f"column with {option('unit')}.",
        {"unit": layout.heading(likeliest)},
    )


def _candidates(layout: TableLayout) -> list[int]:
    """The keys that vary and name no indicator, or else the nearest thing to one."""
    names = layout.names
    keys = [at for at in layout.others if _may_hold_units(layout, at)]
    varying = [at for at in keys if layout.frame[at].nunique() > 1]
    plain = [at for at in varying if not layout.is_indicator(at)]
    measures = [at for at in keys if plain_name(names[at]) == "unit"]
    named = [at for at in keys if axes.is_unit(names[at]) and at not in measures]
    if _has_one_value(layout) and set(plain + named) - set(measures):  # It is then of measure.
        plain = [at for at in plain if at not in measures]
    # One country's file has its name in every row. FRED's series are its units.
    is_of_series = layout.n_alike == 1 and (layout.time is None or len(layout.variables) < 2)
    return plain or named or varying * is_of_series


def _may_hold_units(layout: TableLayout, at: int) -> bool:
    frame, is_named = layout.frame, axes.is_unit(layout.names[at])
    is_key = (is_named and layout.contents[at]) or layout.contents[at] is False
    if not is_key or not (is_named or at in layout.dimensions) or at in layout.spanned:
        return False
    if layout.names_a_variable(at):
        return False
    if layout.time is None:
        return True
    count, periods = frame[at].nunique(), frame[layout.time].nunique()
    # Such as DataBank's Time Code.
    is_of_time = 1 < count == periods == len(frame.drop_duplicates([at, layout.time]))
    is_of_time |= not is_named and axes.holds_periods(frame[at])
    if (
        periods > 1
        and (2 * count > len(frame))
        and (layout.contents[at] or holds_quantities(frame[at]))
    ):
        return False  # They are values, as under ID for Idaho.
    if is_named and periods == len(frame):  # Markets in other time zones share only their days.
        periods = len({re.sub(r"[ T]\d\d:.*", "", text) for text in coded(frame[layout.time])[1]})
    is_shared = (count < len(frame) or periods == 1) and (periods < len(frame) or count == 1)
    return is_shared and not is_of_time
