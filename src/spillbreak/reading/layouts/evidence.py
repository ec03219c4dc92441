"""What a column's cells say of its role, whatever its heading."""

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats
from spillbreak.reading.cells.numbers import QUANTITY
from spillbreak.reading.columns import Numbering
from spillbreak.reading.layouts.axes import holds_periods

_COUNT = r"^[^0-9−–(-]*([0-9]+)(?:\.0)?$"
_ENOUGH = 1_000
"""Cells that are looked at."""


def holds_fractions(column: pd.Series) -> bool:
    return bool(_texts(column).str.contains(r"[.,]\d*[1-9]").any())


def holds_quantities(column: pd.Series) -> bool:
    """Whether its words are numbers with a few signs around them, such as CHF 1.2 or <5.

    Labels such as "firm 12" have that shape too, but they repeat or count.
    """
    texts = _texts(column)
    if 2 * texts[texts.str.fullmatch(QUANTITY)].nunique() <= max(len(texts), 2):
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
    pairs = zip(*(each.iloc[:_ENOUGH].tolist() for each in (column, periods)), strict=True)
    years = [(str(cell).strip()[:4], str(period)) for cell, period in pairs]
    return sum(len(y) == 4 and y.isdigit() and y in p for y, p in years) > 0.9 * len(years)


def is_within_a_year(column: pd.Series) -> bool:
    """Whether it could count the days, weeks or months of a year."""
    return len(counts := _counts(column)) > 0 and counts.max() <= 366


def _texts(column: pd.Series) -> pd.Series:
    """Its first cells with a digit. A file's row counts once, however often it was stacked."""
    cells = column.dropna().iloc[:_ENOUGH]
    cells = cells[~cells.index.duplicated()] if isinstance(cells.index.name, Numbering) else cells
    texts = pd.Series(list(map(str, cells.tolist())), dtype="string").str.strip()
    return texts[texts.str.contains(r"[0-9]")]


def _counts(column: pd.Series) -> Floats:
    """Its numbers if nearly every row has one, and all are plain and whole, as 7 or "row 7"."""
    texts, rows = _texts(column), column.iloc[:_ENOUGH].index
    n_rows = rows.nunique() if isinstance(rows.name, Numbering) else len(rows)
    if len(texts) < 0.9 * n_rows or not texts.str.fullmatch(_COUNT).all():
        return np.zeros(0)
    return np.asarray(texts.str.replace(_COUNT, r"\1", regex=True).to_numpy(float))
