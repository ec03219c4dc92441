"""What a column's cells say of its role, whatever its heading."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats
from spillbreak.reading.cells.numbers import QUANTITY
from spillbreak.reading.columns import Numbering
from spillbreak.reading.layouts.axes import holds_periods

_COUNT = re.compile(r"[^0-9−–(-]*([0-9]{1,15})(?:\.0)?")
_DIGIT, _FRACTION = re.compile("[0-9]"), re.compile(r"[.,]\d*[1-9]")
_ENOUGH = 1_000
"""Cells that are looked at."""


def holds_fractions(column: pd.Series) -> bool:
    return any(map(_FRACTION.search, _texts(column.dropna())))


def holds_quantities(column: pd.Series) -> bool:
    """Whether its words are numbers with a few signs around them, such as CHF 1.2 or <5.

    Labels such as "firm 12" have that shape too, but they repeat or count.
    """
    texts = list(filter(_DIGIT.search, _texts(column)))
    if 2 * sum(bool(re.fullmatch(QUANTITY, each)) for each in set(texts)) <= max(len(texts), 2):
        return False
    return not holds_periods(column) and not is_counter(column, skips=True)


def is_counter(column: pd.Series, skips: bool = False) -> bool:
    """Whether it numbers the rows, up or down. One that `skips` may have lost some rows."""
    if len(steps := np.diff(_counts(column))) == 0:
        return False
    return bool(max(np.mean(steps == step) for step in (1, -1)) > (3 / 4 if skips else 0.999))


def is_rank(column: pd.Series) -> bool:
    """Whether it numbers the rows in any order."""
    return set(np.diff(np.sort(_counts(column)))) == {1}


def repeats_periods(column: pd.Series, periods: pd.Series) -> bool:
    """Whether it has each row's year, as 2001, 200107 and 2001.54 all do beside July 2001."""
    years = (text[:4] for text in _texts(column))
    agree = (
        len(y) == 4 and y.isdigit() and y in p for y, p in zip(years, _texts(periods), strict=True)
    )
    return bool(np.mean([*islice(agree, 50)] or [False]) > 0.9)


def is_within_a_year(column: pd.Series) -> bool:
    """Whether it could count the days, weeks or months of a year."""
    return len(counts := _counts(column)) > 0 and counts.max() <= 366


def _texts(column: pd.Series) -> Iterator[str]:
    """Its first cells. A file's row counts once, however often it was stacked."""
    cells = column.iloc[:_ENOUGH]
    if isinstance(cells.index.name, Numbering) and not cells.index.is_unique:
        cells = cells[~cells.index.duplicated()]
    return (str(cell).strip() for cell in cells)


def _counts(column: pd.Series) -> Floats:
    """Its numbers if nearly every row has one, and all are plain and whole, as 7 or "row 7"."""
    counts, blanks = list[float](), 0
    for text in _texts(column):
        if count := _COUNT.fullmatch(text):
            counts.append(float(count[1]))
        elif _DIGIT.search(text):
            return np.zeros(0)
        else:
            blanks += 1
    return np.array(counts if len(counts) >= 9 * blanks else [])
