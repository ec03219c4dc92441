"""What a column's cells say of its role, whatever its heading."""

import numpy as np
import pandas as pd

from spillbreak.reading.cells.numbers import QUANTITY
from spillbreak.reading.layouts.axes import holds_periods

_ENOUGH = 5_000
"""Cells that are looked at."""


def holds_fractions(column: pd.Series) -> bool:
    return bool(_texts(column).str.contains(r"[.,]\d*[1-9]").any())


def holds_quantities(column: pd.Series) -> bool:
    """Whether its words are numbers with a few signs around them, such as CHF 1.2 or <5.

    Labels such as "firm 12" have that shape too, but they repeat or count.
    """
    texts = _texts(column)
    if 2 * texts[texts.str.fullmatch(QUANTITY)].nunique() <= len(texts):
        return False
    return not holds_periods(column) and not is_counter(column, skips=True)


def is_counter(column: pd.Series, skips: bool = False) -> bool:
    """Whether it numbers the rows, in any order. One that `skips` may have lost some rows."""
    if holds_fractions(column) or len(numbers := _whole_parts(column)) < 2:
        return False
    if skips and max(np.mean(np.diff(numbers) == step) for step in (1, -1)) > 3 / 4:
        return True
    distinct, counts = np.unique(numbers, return_counts=True)
    return bool(len(distinct) > 1 and np.ptp(distinct) < len(distinct) and counts.max() == 1)


def repeats_periods(column: pd.Series, periods: pd.Series) -> bool:
    """Whether it has each row's year, as 2001, 200107 and 2001.54 all do beside July 2001."""
    pairs = zip(*(each.iloc[:_ENOUGH].astype(str) for each in (column, periods)), strict=True)
    years = [(str(cell).strip()[:4], str(period)) for cell, period in pairs]
    return sum(len(y) == 4 and y.isdigit() and y in p for y, p in years) > 0.9 * len(years)


def is_within_a_year(column: pd.Series) -> bool:
    """Whether it could count the days, weeks or months of a year."""
    return not holds_fractions(column) and _whole_parts(column).max(initial=0) <= 366


def _texts(column: pd.Series) -> pd.Series:
    texts = column.dropna().iloc[:_ENOUGH].astype("string").str.strip()
    return texts[texts.str.contains(r"[0-9]")]


def _whole_parts(column: pd.Series) -> np.ndarray:
    return _texts(column).str.extract("([0-9]+)")[0].to_numpy(float)
