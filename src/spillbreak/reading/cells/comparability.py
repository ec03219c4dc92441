"""What a table says of its values that makes them hard to compare, over time or between units.

A series whose scale, currency or definition changes on the way has a false break.
"""

import re
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from spillbreak.arrays import Flags
from spillbreak.reading.cells.grid import Grid
from spillbreak.reading.cells.numbers import flags_in, marked_cells
from spillbreak.reading.columns import as_ids, cells_that, coded, name_key
from spillbreak.reading.layouts.attributes import TOTALS, is_flag, is_measure
from spillbreak.text import counted, listing

_BREAK = r"^break$|\bseries break|\bbreak in (the |time )*series"
_HAS_LETTERS = re.compile(r"flag|obs\w*\W*status|^after", re.IGNORECASE)
"""Where letters are flags. In a plain status they may be grades, as at Statistics Canada."""
_MEANINGS = {
    "b": ("a break in the series, which can pass for a break in the network", _BREAK),
    "d": ("a definition that differs, so the values may not be comparable", "definition differs"),
}
"""By the letter that Eurostat and SDMX share: what it means, and how it is spelt out."""


def of_series(
    name: str, cells: pd.Series, attributes: Mapping[str, pd.Series], read: Flags, grid: Grid
) -> tuple[list[str], list[str]]:
    """Notes and cautions. All have a place for each row, and `read` says which gave a number."""
    marked = marked_cells(cells)
    marked = marked[read[marked.index]]
    flags = {f"in column {h!r}": column for h, column in attributes.items() if is_flag(h)}
    notes = []
    if len(after := flags_in(marked)):
        letters = listing(sorted(after.unique()))
        notes.append(
            f"Ignored the flags after {counted(len(after), 'value')} of {name}: {letters}."
        )
        flags = {"after its value": after.reindex(range(len(cells)))} | flags
    measures = {h: column for h, column in attributes.items() if not is_flag(h)}
    cautions = [*_of_flags(name, flags, read, grid), *_of_notation(name, marked, cells, read, grid)]
    return notes, [*cautions, *list(_of_measures(name, measures, read, grid))[:1]]


def _of_flags(name: str, flags: Mapping[str, pd.Series], read: Flags, grid: Grid) -> Iterator[str]:
    for letter, (meaning, words) in _MEANINGS.items():
        among_others = rf"^(?=[a-z]{{0,4}}{letter})[b-fimnprsuz]{{1,5}}(@\w)?$"
        letters = rf"|{among_others}|(^|[;, ]){letter.upper()}($|[;,: ])"
        for place, column in flags.items():
            pattern = f"(?i:{words})" + letters * bool(_HAS_LETTERS.search(place))
            if (rows := cells_that(column, re.compile(pattern).search) & read).any():
                yield (
                    f"{name!r} has the flag {letter} {place} for {_cells(rows, grid)}. It was "
                    f"taken for the publisher's mark of {meaning}."
                )
                break


def _of_notation(
    name: str, marked: pd.Series, cells: pd.Series, read: Flags, grid: Grid
) -> Iterator[str]:
    """Each sign is read by its own rule, so 1.2% is a hundredth of the 1.2 beside it."""
    if marked.empty:
        return
    texts = cells.astype("string").reset_index(drop=True).fillna("").str.strip()
    signs = pd.Series("", texts.index, object)
    signs[marked.index] = marked.str.normalize("NFKC").str.replace(
        "[^%$€£¥]|(TRUE|FALSE)", r"\1", case=False, regex=True
    )
    signs = signs.str.lower().replace("false", "true")
    is_counted = read & ~texts.str.fullmatch(r"[^1-9]*0[^1-9]*").to_numpy(bool)  # 0 is 0 in any.
    kinds = [(signs == each).to_numpy() & is_counted for each in signs[is_counted].unique()]
    if len(kinds) < 2:  # Brackets are a minus only where nothing else is.
        kinds = [texts.str.match(each).to_numpy(bool) & read for each in (r"\D*\(", r"\D*[-−–]")]
    if len(kinds := sorted(filter(np.any, kinds), key=np.sum)) > 1:
        rare, usual = (texts[each].iloc[0] for each in (kinds[0], kinds[-1]))
        yield (
            f"{name!r} is written in more than one way: as in {rare!r} for "
            f"{_cells(kinds[0], grid)}, and elsewhere as in {usual!r}. A percent sign divides by "
            "100, brackets make a number negative, and no currency is converted. Write all alike."
        )


def _of_measures(
    name: str, attributes: Mapping[str, pd.Series], read: Flags, grid: Grid
) -> Iterator[str]:
    units = np.array(grid.units, object)
    for heading, column in attributes.items():
        codes, texts = coded(column)
        known = read & (np.array(texts, object) != "")[codes]
        if len(np.unique(codes[known])) < 2:
            continue
        spread = grid.spread(np.where(known, codes, np.nan))
        if (changes := np.fmax.reduce(spread) > np.fmin.reduce(spread)).any():
            yield (
                f"Column {heading!r} changes within the series of {name!r} for "
                f"{listing(units[changes])}, so its values may not be comparable over time."
            )
            continue
        usual = as_ids(column)[known].mode()[0]
        if is_measure(heading) or name_key(usual) in TOTALS:
            others = np.unique(grid.unit_of_row[known & (codes != texts.index(usual))])
            yield (
                f"Column {heading!r} is not {usual!r} for {listing(units[others])}, so {name!r} "
                "may measure something else there than for the other units. No value is converted."
            )


def _cells(rows: Flags, grid: Grid) -> str:
    return grid.name_cells(grid.spread(rows.astype(float)) == 1)
