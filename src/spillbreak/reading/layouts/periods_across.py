"""Columns that are headed by periods, or by parts of the year."""

from collections import Counter
from dataclasses import replace

import pandas as pd

from spillbreak.reading.columns import name_key
from spillbreak.reading.layouts import axes
from spillbreak.reading.layouts.layout import Across, TableLayout
from spillbreak.reading.layouts.levels import as_rows, rows_of_data
from spillbreak.text import listing, option


def of_parts_of_years(layout: TableLayout) -> TableLayout:
    """A row for each year and a column for each month or quarter becomes a row for each of both."""
    frame, names = layout.frame, layout.names
    parts = [at for at in frame if axes.names_a_part(names[at])]
    if not axes.are_parts_of_a_year([names[at] for at in parts]):
        return layout
    year = axes.named_time(frame, names)
    others = [at for at in layout.variables if at not in parts and not axes.is_unit(names[at])]
    are_dummies = all(frame[at].nunique() < 3 for at in parts)
    if year is None or len(others) > 2 or are_dummies or not axes.are_years(frame[year]):
        return layout
    which = f"The columns {names[parts[0]]!r} to {names[parts[-1]]!r}"
    has_units = frame.duplicated([year, *layout.indicators]).any()
    if not has_units and (layout.n_alike == 1 or layout.is_asked_for):
        return layout.warning(
            f"{which} are read as units, since the table has no others. If they are parts of the "
            "year, add a column of units."
        )
    others = [at for at in others if at not in map(layout.find, layout.named_keys)]
    layout = layout.noting(f"{which} are read as parts of the year.")
    if others:
        left_out = listing(repr(names[at]) for at in others)
        layout = layout.warning(f"Left out the numbers in {left_out}, beside parts of the year.")
    keys = [at for at in frame if at not in (*parts, *others)]
    frame = rows_of_data(layout, keys)
    stacked = pd.concat(frame[[*keys, at]].set_axis(range(len(keys) + 1), axis=1) for at in parts)
    stacked[len(keys) + 1] = [names[at] for at in parts for _ in range(len(frame))]
    names = [*(names[at] for at in keys), "value", "quarter" if len(parts) == 4 else "month"]
    return replace(layout, frame=stacked, names=names, spanned=())


def with_periods_across(layout: TableLayout) -> TableLayout:
    names, frame, options = layout.names, layout.frame, layout.options
    if not (found := axes.periods_in(names, options.time_format)):
        return layout
    # With one row for each unit, a column such as the year of its founding holds no periods.
    units = (at for at in frame if axes.is_unit(names[at]) and layout.contents[at] is False)
    is_long = not options.time and axes.named_time(frame, names) is not None
    if is_long and not any(frame[at].is_unique for at in units):
        return layout
    if (
        0 not in found
        and frame[0].is_unique
        and axes.holds_periods(frame[0])
        and not axes.is_unit(names[0])
    ):
        return layout
    # The IMF has years beside their quarters, and a table may end with the change over a decade.
    counts = Counter(axes.frequency_of(period) for _, period in found.values())
    asked = [axes.frequency_of(each) for each in (options.start, options.end) if each]
    kind = max(counts, key=lambda each: (each in asked and counts[each] > 1, counts[each]))
    kept = {at: each for at, each in found.items() if axes.frequency_of(each[1]) == kind}
    others = [at for at in found if at not in kept and layout.contents[at] is not False]
    if len(others) > 1:
        layout = replace(layout, frame=frame.drop(columns=others)).warning(
            f"The columns {listing((repr(names[at]) for at in others), most=4)} are not read, "
            f"since their headings are no periods like {names[min(kept)]!r}. To read them instead, "
            f"give one of them to {option('start')}."
        )
    # Beside plain periods, "change 2010" is no variable unless it is asked for.
    wanted = set(map(name_key, options.variables))
    plain = {at: each for at, each in kept.items() if not each[0]}
    if len(plain) > 1 and wanted.isdisjoint(name_key(stub) for stub, _ in kept.values()):
        kept = plain
    if marked := [repr(names[at]) for at in kept if axes.unmarked(names[at]) != names[at]]:
        layout = layout.noting(f"Ignored the marks on the periods {listing(marked)}.")
    if any(stub for stub, _ in kept.values()):  # Stata's wide form, with sales2001 and rd2001.
        layout = as_rows(layout, kept)
        kept = {at: ("", layout.names[at]) for at in layout.spanned}
    return replace(layout, across=Across.PERIODS, headings={a: p for a, (_, p) in kept.items()})
