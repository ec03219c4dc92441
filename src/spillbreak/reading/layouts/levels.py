"""Two levels of headings, in two rows or joined in one, of which one becomes a column."""

import re
from collections import Counter
from dataclasses import replace
from itertools import chain

import pandas as pd

from spillbreak.errors import InputError
from spillbreak.reading.columns import TIME_NAMES, clean, name_key, plain_name
from spillbreak.reading.formats.footnotes import without_footnotes
from spillbreak.reading.layouts import axes
from spillbreak.reading.layouts.layout import TableLayout
from spillbreak.reading.layouts.series import UNNAMED
from spillbreak.reading.layouts.words import OTHER_WAY, is_open
from spillbreak.reading.options import options_in_words
from spillbreak.reading.periods.shapes import is_fraction, is_period
from spillbreak.text import label, listing

Pairs = dict[int, tuple[str, str]]
"""Two headings for each column of numbers, such as a variable and a period."""


def of_two_levels(layout: TableLayout) -> TableLayout:
    """A heading may span several columns, which a second row or level of headings tells apart."""
    levels = layout.table.frame.columns
    pairs = {at: (label(n[0]), label(n[1])) for at, n in enumerate(levels) if _is_pair(n)}
    if pairs or len(layout.frame) < 2:
        return _stacked(layout, pairs) if pairs else layout
    below, names = row_of(layout, 0), layout.names
    tops = list(pd.Series(names).replace("", None).ffill().fillna(""))
    repeated = {top for top, count in Counter(tops).items() if top and count > 1}
    pairs = {at: (top, below[at]) for at, top in enumerate(tops) if top in repeated and below[at]}
    spans, subs = ({pair[level] for pair in pairs.values()} for level in (0, 1))
    if len(spans) < 2 or any(map(is_fraction, subs)) or 4 * len(subs) > 3 * len(pairs) + 1:
        return layout
    # A column that has no second heading has none, like an empty one between two spans.
    names = [text if not n or n in spans else n for n, text in zip(names, below, strict=True)]
    return _stacked(
        with_names_of_keys(replace(layout, frame=layout.frame.iloc[1:], names=names)), pairs
    )


def with_names_of_keys(layout: TableLayout) -> TableLayout:
    """pandas and Eurostat put them in a row of their own, below the other headings."""
    first = row_of(layout, 0) if len(layout.frame) > 1 else []
    keys = list(filter(None, first))
    are_keys = all(plain_name(text) in TIME_NAMES or axes.is_unit(text) for text in keys)
    if not (keys and are_keys and 2 * len(keys) <= len(first)):
        return layout
    names = [text or name for text, name in zip(first, layout.names, strict=True)]
    return replace(layout, frame=layout.frame.iloc[1:], names=names)


def of_joined_names(layout: TableLayout) -> TableLayout:
    """Such as gdp_AUT, for every variable and unit. Or north_east, which the options tell apart."""
    names, options = layout.names, layout.options
    if not layout.frame[axes.named_time(layout.frame, names) or 0].is_unique or layout.spanned:
        return layout
    pairs = _halves(layout, layout.variables, ".+")
    sizes = [len(set(level)) for level in zip(*pairs.values(), strict=True)]
    is_grid = len(pairs) == len(layout.variables) > 3 and 1 < min(sizes) == len(pairs) / max(sizes)
    if options.variables:
        asked = set(map(name_key, chain(options.variables, *options.where.values())))
        is_asked = is_grid and not asked.isdisjoint(map(name_key, chain(*pairs.values())))
        return _stacked(layout, pairs) if is_asked else _split_at_variables(layout)
    if not is_grid:
        return layout
    whole = options_in_words({"y": layout.table.name or UNNAMED})
    caution = (
        f"Headings such as {names[min(pairs)]!r} are split into a variable and a unit. If "
        f"each is one unit, name the variable after the table, with {whole}."
    )
    return _stacked(layout.warning(caution), pairs)


def _split_at_variables(layout: TableLayout) -> TableLayout:
    """Where the headings make no full grid, only those with a chosen variable's name are split."""
    longest_first = sorted(layout.options.variables, key=len, reverse=True)
    pairs = _halves(layout, layout.others, "|".join(map(re.escape, longest_first)))
    if len(pairs) < 2 or layout.is_asked_for:
        return layout
    counts = Counter(unit for _, unit in pairs.values())
    most = max(counts.values())
    if odd := [repr(layout.names[at]) for at, (_, unit) in pairs.items() if counts[unit] < most]:
        layout = layout.warning(f"Took {listing(odd)} for units that lack a variable.")
    return _stacked(layout, pairs)


def _halves(layout: TableLayout, columns: list[int], variable: str) -> Pairs:
    """A variable that fits the pattern, and a unit. gdp_pc_AUT has no unit pc_AUT beside AUT."""
    either = rf"(?P<first>{variable})[_.](.+)|(.+)[_.](?P<last>{variable})"
    found = {at: re.fullmatch(either, layout.names[at], re.IGNORECASE) for at in columns}
    pairs = {at: (m["first"] or m["last"], m[2] or m[3]) for at, m in found.items() if m}
    units = {unit for _, unit in pairs.values()}
    return {
        at: (name, unit)
        for at, (name, unit) in pairs.items()
        if units.isdisjoint(re.split("[_.]", unit, maxsplit=1)[1:])
    }


def _stacked(layout: TableLayout, pairs: Pairs) -> TableLayout:
    """Of two levels of headings, that of the variables becomes a column."""
    if 0 in pairs:  # No column says what the rows are.
        return layout
    tops, subs = ({pair[level] for pair in pairs.values()} for level in (0, 1))
    wanted = set(map(name_key, layout.options.variables))
    are_periods = all(map(is_period, tops)) and all(map(axes.names_a_part, subs))
    # Where the rows have both the units and the periods, the two levels name a variable.
    keys = [layout.names[at] for at in layout.frame if at not in pairs]
    is_long = any(map(axes.is_unit, keys)) and any(plain_name(n) in TIME_NAMES for n in keys)
    if are_periods or (is_long and wanted.isdisjoint(map(name_key, tops | subs))):
        names = [" ".join(pairs[at]) if at in pairs else n for at, n in enumerate(layout.names)]
        return replace(layout, names=names)

    def is_variables(level: set[str]) -> tuple[bool, int, int]:
        n_asked = len(wanted.intersection(map(name_key, level)))
        return not all(map(is_period, level)), n_asked, -len(level)

    if is_variables(subs) > is_variables(tops):
        pairs, tops, subs = {at: (sub, top) for at, (top, sub) in pairs.items()}, subs, tops
    if not wanted and is_variables(subs)[0] and is_open(len(tops), len(subs)):
        layout = layout.warning(
            f"Of two levels of headings, {listing(sorted(tops), most=3)} were taken for variables, "
            f"and {listing(sorted(subs), most=3)} for units. {OTHER_WAY}"
        )
    return as_rows(layout, pairs)


def as_rows(layout: TableLayout, pairs: Pairs) -> TableLayout:
    """A block of rows for each first heading, which a new column holds, under the second ones."""
    keys, column = [at for at in layout.frame if at not in pairs], len(layout.names)
    subs = list(dict.fromkeys(sub for _, sub in pairs.values()))
    places = {sub: column + 1 + at for at, sub in enumerate(subs)}
    frame, blocks = rows_of_data(layout, keys), []
    for top in dict.fromkeys(top for top, _ in pairs.values()):
        own = {at: places[sub] for at, (each, sub) in pairs.items() if each == top}
        if len(set(own.values())) < len(own):
            raise InputError(f"Two columns of {top!r} have the same heading. Remove one.")
        block = frame[[*keys, *own]].rename(columns=own)
        blocks.append(pd.concat([block, pd.Series(top, block.index, name=column)], axis=1))
    names = ["" if at in pairs else name for at, name in enumerate(layout.names)]
    names += ["variable", *subs]
    return replace(layout, frame=pd.concat(blocks), names=names, spanned=tuple(places.values()))


def rows_of_data(layout: TableLayout, keys: list[int]) -> pd.DataFrame:
    """Once the rows are stacked, the footnotes are no longer the last."""
    return without_footnotes(layout.frame, keys[:1]) if layout.table.file else layout.frame


def row_of(layout: TableLayout, at: int) -> list[str]:
    cells = layout.frame.iloc[at].reindex(range(len(layout.names)))
    return ["" if pd.isna(cell) is True else clean(label(cell)) for cell in cells]


def _is_pair(name: object) -> bool:
    return isinstance(name, tuple) and len(name) == 2 and all(map(label, name))
