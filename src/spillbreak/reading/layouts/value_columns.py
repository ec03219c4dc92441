"""Telling what the columns of numbers stand for, in a table that has its periods in the rows."""

from collections import Counter
from dataclasses import replace

from spillbreak.errors import InputError
from spillbreak.reading.columns import as_ids, coded, name_key, plain_name
from spillbreak.reading.layouts import axes, evidence
from spillbreak.reading.layouts.attributes import MOST_CODES, is_flag, is_multiplier
from spillbreak.reading.layouts.layout import Across, TableLayout, is_label
from spillbreak.reading.periods.shapes import notation_of

_OF_A_SECURITY = {"open", "close", "volume"}


def with_values(layout: TableLayout) -> TableLayout:
    wanted, names = layout.options.variables, layout.names
    if any(layout.find(name) is not None for name in wanted):
        return layout
    generic = [] if layout.value_column is None else [layout.value_column]
    is_repeated = layout.has_repeats
    # Grunfeld's firms have a value too, beside their investment and capital.
    beside = [at for at in layout.variables if layout.frame[at].nunique() > MOST_CODES]
    has_units = layout.unit is not None or layout.n_alike > 1 or len(beside) < 3
    if layout.spanned or (set(beside) - set(generic) and not (is_repeated and has_units)):
        generic = []
    units = [] if layout.unit is not None or generic else _unit_columns(layout)
    unnamed = (at for at in layout.others if layout.contents[at] and not names[at])
    numbers = layout.variables or [at for at in unnamed if not layout.is_clock(at)]
    is_sole = len(numbers) == 1 and (is_repeated or (wanted and len(units) < 2))
    if alone := generic or (numbers if is_sole else []):
        return replace(layout, across=Across.NOTHING, headings={alone[0]: names[alone[0]]})
    # A panel has more units than variables, which tells a table for each from a column for each.
    is_one_unit = layout.n_alike >= max(len(layout.variables), 2)
    if not wanted and (is_one_unit or set(map(plain_name, names)) >= _OF_A_SECURITY):
        return layout
    if (is_repeated and not layout.dimensions) or len(units) < 2:
        return layout
    _check_one_calendar(layout, units)
    return replace(layout, across=Across.UNITS, headings={at: names[at] for at in units})


def _unit_columns(layout: TableLayout) -> list[int]:
    """Those that could each be a unit, even if their numbers are refused later."""
    frame, names, columns = layout.frame, layout.names, []
    for at in layout.others:
        if not names[at] or (layout.spanned and at not in layout.spanned):
            continue
        if layout.contents[at] is False:
            is_unit = evidence.holds_quantities(frame[at]) and evidence.holds_fractions(frame[at])
        else:
            is_unit = bool(layout.contents[at]) or not is_flag(names[at])
        columns += [at] * is_unit
    kind = {at: (len(names[at]), names[at].isupper(), names[at].islower()) for at in columns}
    of_kind = Counter(kind[at] for at in columns if not is_label(names[at]))

    def is_label_column(at: int) -> bool:
        if layout.is_clock(at) or evidence.is_counter(frame[at], skips=True):
            return True
        if not is_label(names[at]) or evidence.holds_fractions(frame[at]):
            return is_multiplier(layout, at)
        # Among codes of two letters, ID is Idaho or Indonesia.
        return not of_kind[kind[at]] or len(coded(frame[at])[1]) == 1

    # Where all columns count, that is no sign of a label.
    return [at for at in columns if _is_named(layout, at) or not is_label_column(at)] or columns


def _is_named(layout: TableLayout, at: int) -> bool:
    options = layout.options
    named = (*options.exclude, *(options.units or ()), *(options.sources or ()))
    return name_key(layout.names[at]) in map(name_key, (*named, *(options.receivers or ())))


def _check_one_calendar(layout: TableLayout, units: list[int]) -> None:
    """Series that were pasted side by side may each have their own dates."""
    if layout.time is None:
        return
    periods = as_ids(layout.frame[layout.time])
    for at in layout.others:
        first, second = sorted((at, layout.time))
        is_between = any(first < each < second for each in units) and second < max(units)
        is_namesake = plain_name(layout.names[at]) == plain_name(layout.names[layout.time])
        if not is_between or (at in units and not is_namesake):
            continue
        own = as_ids(layout.frame[at])
        if axes.holds_periods(own) and (differs := (own != periods) & (own != "")).any():
            mine, theirs = own[differs].iloc[0], periods[differs].iloc[0]
            if notation_of(mine) == notation_of(theirs) or not theirs:
                raise InputError(
                    f"Columns {first + 1} and {second + 1} both hold periods, and differ within a "
                    f"row, as {mine!r} and {theirs!r} do. Save each block as a file of its own."
                )
