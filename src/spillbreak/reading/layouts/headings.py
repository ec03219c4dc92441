"""Bringing a table's headings to one row, with one thing in each, and finding periods in it."""

import re
from collections import Counter
from dataclasses import replace

import pandas as pd

from spillbreak.errors import InputError
from spillbreak.reading.cells.numbers import holds_numbers
from spillbreak.reading.columns import TIME_NAMES, clean, name_key, plain_name
from spillbreak.reading.layouts import axes
from spillbreak.reading.layouts.layout import Across, TableLayout
from spillbreak.text import label, listing, option

Pairs = dict[int, tuple[str, str]]
"""Two headings for each column of numbers, such as a variable and a period."""


def with_plain_headings(layout: TableLayout) -> TableLayout:
    layout = _with_names_of_keys(_of_two_levels(_unpacked(layout)))
    layout = _without_descriptions(layout)
    if any(layout.contents.get(at) for at in layout.columns_of(list(layout.options.variables))):
        return layout  # Any columns named after months or years are then dummies.
    layout = _of_parts_of_years(layout)
    if not any(layout.find(name) is not None for name in layout.options.time_columns):
        layout = _with_periods_across(layout)
    return layout if layout.across is Across.PERIODS else _of_joined_names(layout)


def _unpacked(layout: TableLayout) -> TableLayout:
    """Eurostat packs its keys into the first column, headed as in freq,unit,geo\\TIME_PERIOD."""
    frame, names = layout.frame.copy(deep=False), list(layout.names)
    for at, name in enumerate(layout.names):
        packed, slash, _ = name.partition("\\")
        if slash and axes.periods_in(names):
            first, *rest = packed.split(",")
            keys = frame[at].astype("string").str.split(",", n=len(rest), expand=True)
            keys = keys.reindex(columns=range(len(rest) + 1))
            names[at], frame[at] = first, keys[0]
            for part, key in enumerate(rest, start=1):
                frame[len(names)] = keys[part]
                names.append(key)
    return replace(layout, frame=frame, names=names)


def _of_two_levels(layout: TableLayout) -> TableLayout:
    """A heading may span several columns, which a second row or level of headings tells apart."""
    levels = layout.table.frame.columns
    pairs = {at: (label(n[0]), label(n[1])) for at, n in enumerate(levels) if _is_pair(n)}
    if pairs or len(layout.frame) < 2:
        return _stacked(layout, pairs) if pairs else layout
    below, names = _row(layout, 0), layout.names
    tops = list(pd.Series(names).replace("", None).ffill().fillna(""))
    repeated = {top for top, count in Counter(tops).items() if top and count > 1}
    spanned = [at for at, top in enumerate(tops) if top in repeated]
    pairs = {at: (tops[at], below[at]) for at in spanned}
    are_headings = all(text and not axes.is_fraction(text) for _, text in pairs.values())
    subs = {text for _, text in pairs.values()}
    if len(repeated) < 2 or not are_headings or 2 * len(subs) > len(pairs) + 1:
        return layout
    names = [name or text for name, text in zip(names, below, strict=True)]
    return _stacked(
        _with_names_of_keys(replace(layout, frame=layout.frame.iloc[1:], names=names)), pairs
    )


def _with_names_of_keys(layout: TableLayout) -> TableLayout:
    """pandas and Eurostat put them in a row of their own, below the other headings."""
    first = _row(layout, 0) if len(layout.frame) > 1 else []
    keys = list(filter(None, first))
    are_keys = all(plain_name(text) in TIME_NAMES or axes.is_unit(text) for text in keys)
    if not (keys and are_keys and 2 * len(keys) <= len(first)):
        return layout
    names = [text or name for text, name in zip(first, layout.names, strict=True)]
    return replace(layout, frame=layout.frame.iloc[1:], names=names)


def _without_descriptions(layout: TableLayout) -> TableLayout:
    """Between the header and the first period may come rows that describe each series."""
    column = layout.frame[0]
    words = [not re.search(r"\d", label(cell)) for cell in column.iloc[:20]]
    above = words.index(False) if False in words else 0
    if above and column.iloc[above:].is_unique and axes.holds_periods(column.iloc[above:]):
        return replace(layout, frame=layout.frame.iloc[above:], names=["", *layout.names[1:]])
    return layout


def _of_parts_of_years(layout: TableLayout) -> TableLayout:
    """A row for each year and a column for each month or quarter becomes a row for each of both."""
    parts = [at for at, name in enumerate(layout.names) if axes.names_a_part(name)]
    are_most = len(parts) in (4, 12) and len(set(layout.variables) - set(parts)) < 3
    if not are_most or all(layout.frame[at].nunique() < 3 for at in parts):  # They are dummies.
        return layout
    if axes.named_time(layout.frame, layout.names) is None:
        return layout
    keys, names = [at for at in layout.frame if at < parts[0]], layout.names
    blocks = [layout.frame[[*keys, at]].set_axis(range(len(keys) + 1), axis=1) for at in parts]
    frame = pd.concat(blocks)
    frame[len(keys) + 1] = [names[at] for at in parts for _ in range(len(layout.frame))]
    names = [*(names[at] for at in keys), "value", "quarter" if len(parts) == 4 else "month"]
    return replace(layout, frame=frame, names=names)


def _of_joined_names(layout: TableLayout) -> TableLayout:
    """Such as gdp_AUT, for every variable and unit."""
    found = {at: re.fullmatch(r"(.+)[_.](.+)", layout.names[at]) for at in layout.variables}
    pairs = {at: (each[1], each[2]) for at, each in found.items() if each}
    sizes = [len(set(level)) for level in zip(*pairs.values(), strict=True)]
    is_grid = len(pairs) == len(found) > 3 and min(sizes) > 1 and sizes[0] * sizes[1] == len(pairs)
    return _stacked(layout, pairs) if is_grid and layout.frame[0].is_unique else layout


def _with_periods_across(layout: TableLayout) -> TableLayout:
    names, frame, options = layout.names, layout.frame, layout.options
    if not (found := axes.periods_in(names, options.time_format)):
        return layout
    if not options.time and axes.named_time(frame, names) is not None:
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
    others = [
        at
        for at in frame
        if at not in kept
        and (
            at in found
            or (at > min(kept) and re.search(r"\d", names[at]) and holds_numbers(frame[at]))
        )
    ]
    if others:
        cure = f"To read the others instead, give one of them to {option('start')}."
        caution = (
            f"The columns {listing((repr(names[at]) for at in others), most=4)} are not read, "
            f"since their headings are no periods like {names[min(kept)]!r}. "
            + (cure if len(found) - len(kept) > 1 else "If they should be, rename them.")
        )
        layout = replace(
            layout, frame=frame.drop(columns=others), cautions=(*layout.cautions, caution)
        )
    if any(stub for stub, _ in kept.values()):  # Stata's wide form, with sales2001 and rd2001.
        layout = _as_rows(layout, kept)
        kept = {at: ("", layout.names[at]) for at in layout.frame if at > len(names)}
    return replace(layout, across=Across.PERIODS, headings={a: p for a, (_, p) in kept.items()})


def _stacked(layout: TableLayout, pairs: Pairs) -> TableLayout:
    """Of two levels of headings, that of the variables becomes a column."""
    if 0 in pairs:  # No column says what the rows are.
        return layout
    tops, subs = ({pair[level] for pair in pairs.values()} for level in (0, 1))
    if all(map(axes.is_period, tops)) and all(map(axes.names_a_part, subs)):
        names = [" ".join(pairs[at]) if at in pairs else n for at, n in enumerate(layout.names)]
        return replace(layout, names=names)
    wanted = set(map(name_key, layout.options.variables))

    def is_variables(level: set[str]) -> tuple[bool, bool, int]:
        is_asked = not wanted.isdisjoint(map(name_key, level))
        return not all(map(axes.is_period, level)), is_asked, -len(level)

    if is_variables(subs) > is_variables(tops):
        pairs = {at: (sub, top) for at, (top, sub) in pairs.items()}
    return _as_rows(layout, pairs)


def _as_rows(layout: TableLayout, pairs: Pairs) -> TableLayout:
    """A block of rows for each first heading, which a new column holds, under the second ones."""
    keys, column = [at for at in layout.frame if at not in pairs], len(layout.names)
    subs = list(dict.fromkeys(sub for _, sub in pairs.values()))
    places = {sub: column + 1 + at for at, sub in enumerate(subs)}
    blocks = []
    for top in dict.fromkeys(top for top, _ in pairs.values()):
        own = {at: places[sub] for at, (each, sub) in pairs.items() if each == top}
        if len(set(own.values())) < len(own):
            raise InputError(f"Two columns of {top!r} have the same heading. Remove one.")
        block = layout.frame[[*keys, *own]].rename(columns=own)
        blocks.append(pd.concat([block, pd.Series(top, block.index, name=column)], axis=1))
    names = ["" if at in pairs else name for at, name in enumerate(layout.names)]
    return replace(layout, frame=pd.concat(blocks), names=[*names, "variable", *subs])


def _row(layout: TableLayout, at: int) -> list[str]:
    cells = layout.frame.iloc[at].reindex(range(len(layout.names)))
    return ["" if pd.isna(cell) is True else clean(label(cell)) for cell in cells]


def _is_pair(name: object) -> bool:
    return isinstance(name, tuple) and len(name) == 2 and all(map(label, name))
