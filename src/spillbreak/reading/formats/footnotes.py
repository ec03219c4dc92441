"""The notes below a table."""

import re
from collections.abc import Sequence

import pandas as pd

from spillbreak.reading.cells.numbers import QUANTITY
from spillbreak.reading.formats.rows import HEAD, filled
from spillbreak.text import label


def without_footnotes(frame: pd.DataFrame, labels: Sequence[int]) -> pd.DataFrame:
    """Drop last rows such as "Source: OECD": no number in any variable, and no known unit.

    `labels` are the columns, which go by number, that identify a row. Before they are known, only
    a row with a single cell is a note.
    """
    end = len(frame)
    while end > max(1, len(frame) - HEAD):
        last = frame.iloc[end - 1].astype(object).mask(pd.isna, "")
        if filled(list(last)) > 1 and (not labels or _is_data(frame, end - 1, last, labels)):
            break
        end -= 1
    return frame.iloc[:end]


def _is_data(frame: pd.DataFrame, at: int, row: pd.Series, labels: Sequence[int]) -> bool:
    others = row.drop(list(labels))
    if any(label(cell).strip(" +-−–.,$€£(")[:1].isdigit() for cell in others):
        return True
    quantities = [text for text in map(label, others) if re.fullmatch(QUANTITY, text)]
    is_measured = len(quantities) > 2 or re.search(r"\d[.,\d]\d", " ".join(quantities))
    if is_measured and 2 * len(quantities) > len(others):  # CHF 1.2, but not "see 1".
        return True
    # A row with no number shares its unit or its period with an earlier one, and has both.
    earlier = frame[labels[0]].iloc[:at].astype(object)
    return filled(list(row[list(labels)])) == len(labels) and row[labels[0]] in set(earlier)
