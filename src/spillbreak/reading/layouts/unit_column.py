"""Finding the column that holds the units."""

from spillbreak.errors import InputError
from spillbreak.reading.columns import cells_that, no_column, plain_name
from spillbreak.reading.layouts import axes
from spillbreak.reading.layouts.layout import TableLayout
from spillbreak.reading.options import CurableError
from spillbreak.text import listing, option


def unit_column(layout: TableLayout, is_alone: bool) -> int | None:
    """The one that was named, or the one that the table settles. None if it has no such column.

    A table that `is_alone` cannot be one unit's among others.
    """
    given, names, frame = layout.options.unit, layout.names, layout.frame
    if given and (at := layout.find(given)) is not None:
        if at not in layout.others:
            raise InputError(
                f"Column {given!r} is given as the units, but is of the periods. "
                "Give each column one role."
            )
        return at
    if not (keys := _candidates(layout, is_alone)):
        return None
    if given and any(names[at] for at in keys):  # Only a column with no name can take a new one.
        raise no_column(given, names)
    ranks = {at: rank for at in keys if (rank := axes.unit_rank(names[at])) is not None}
    # Beside one column of values, a key that tells all rows apart is a series' and no unit's.
    if layout.time is not None and not (ranks and layout.value_column is not None):
        keys = [at for at in keys if not frame.duplicated([at, layout.time]).any()] or keys
    if named := [at for at in keys if at in ranks]:
        # Our World in Data has no code for some of its entities.
        full = [at for at in named if cells_that(frame[at], bool).mean() > 0.99]
        return min(full or named, key=ranks.__getitem__)
    counts = {at: frame[at].nunique() for at in keys}
    if len(frame.drop_duplicates(keys)) > min(counts.values()):
        raise CurableError(
            f"The units may be in {listing(repr(names[at]) for at in keys)}. Name their column "
            f"with {option('unit')}.",
            {"unit": names[max(keys, key=counts.__getitem__)]},
        )
    return keys[0]


def _candidates(layout: TableLayout, is_alone: bool) -> list[int]:
    """The keys that vary and name no indicator, or else the nearest thing to one."""
    names = layout.names
    keys = [at for at in layout.others if _may_hold_units(layout, at)]
    varying = [at for at in keys if layout.frame[at].nunique() > 1]
    plain = [at for at in varying if not layout.is_indicator(at)]
    measures = [at for at in keys if plain_name(names[at]) == "unit"]
    named = [at for at in keys if axes.is_unit(names[at]) and at not in measures]
    has_one_value = layout.time is None or layout.value_column is not None
    if has_one_value and set(plain + named) - set(measures):  # There it is the unit of measure.
        plain = [at for at in plain if at not in measures]
    # One country's file has its name in every row. FRED's series are its units.
    is_of_series = is_alone and (layout.time is None or len(layout.variables) < 2)
    return plain or named or varying * is_of_series


def _may_hold_units(layout: TableLayout, at: int) -> bool:
    frame, is_named = layout.frame, axes.is_unit(layout.names[at])
    is_key = (is_named and layout.contents[at]) or layout.contents[at] is False
    if not is_key or not (is_named or at in layout.dimensions):
        return False
    if layout.rows_of(at, layout.options.variables).any():
        return False
    if layout.time is None:
        return True
    count, periods = frame[at].nunique(), frame[layout.time].nunique()
    # Such as DataBank's Time Code.
    is_of_time = 1 < count == periods == len(frame.drop_duplicates([at, layout.time]))
    is_of_time |= not is_named and axes.holds_periods(frame[at])
    return not is_of_time and count < len(frame) and (periods < len(frame) or count == 1)
