"""Numbers that a spreadsheet has changed on opening a file that was written for another locale."""

from collections.abc import Mapping

import pandas as pd

from spillbreak.errors import InputError
from spillbreak.reading.columns import Numbering
from spillbreak.text import label

_GROUPED = r"-?\d{1,3}(?:\.\d{3}){2,}"
_WITH_DECIMALS = r"-?(?:0\.\d+|\d+\.\d{1,2}|\d+\.\d{4,}|\d{4,}\.\d+)"
_ALL_DIGITS = r"-?\d{1,3}(?:\.\d{3}){4,}"
"""A computed number has some 15 digits, which all become groups of thousands."""
_DATE = (
    r"\d\d?[-./][^\W\d_]{3}|[^\W\d_]{3}[-./]\d\d"
    r"|\d\d?[./]\d\d?[./]\d{4}|\d{4}-\d\d-\d\d( 00:00:00)?"
)
_ROUNDED = r"-?\d(?:[.,]\d{1,5})?E\+(?:1[1-9]|[2-9]\d)"
_CURE = "Download the file again and give it as it comes, without saving it from a spreadsheet."


def check_ruined(columns: Mapping[str, pd.Series]) -> list[str]:
    """Refuse columns that have lost values, and caution about those that may have.

    All their rows count, in the sample or not: the same damage can leave a number that looks sound.
    """
    words = {name: c for name, c in columns.items() if c.dtype.kind == "O"}
    if not words:
        return []
    text = pd.concat([each.astype("string") for each in words.values()]).fillna("").str.strip()
    odd = text[~text.str.fullmatch(r"-?\d*([.,]\d*)?")]

    def first(pattern: str, among: pd.Series = odd) -> str:
        found = among[among.str.fullmatch(pattern)]
        if found.empty:
            return ""
        place = f" ({found.index.name} {found.index[0]})" * isinstance(found.index.name, Numbering)
        return f"{label(found.iloc[0]).removesuffix(' 00:00:00')!r}{place}"

    which = f"column {next(iter(columns))!r}" if len(columns) == 1 else "the table"
    signs = []
    if (grouped := first(_GROUPED)) and (plain := first(_WITH_DECIMALS, text)):
        signs.append(f"{grouped} has lost its decimal point, which {plain} still has")
    if (date := first(_DATE)) and 2 * odd.str.fullmatch(_DATE).sum() < text.ne("").sum():
        signs.append(f"{date} has become a date")
    if signs:
        raise InputError(
            f"A spreadsheet seems to have ruined the numbers in {which}: {', and '.join(signs)}. "
            f"They cannot be recovered. {_CURE}"
        )
    if (long := first(_ALL_DIGITS)) and not text.str.contains(",", regex=False).any():
        sign = f"{long} may have lost its decimal point"
    elif (rounded := first(_ROUNDED)) and first(r"-?\d{7,}([.,]\d*)?", text):
        sign = f"{rounded} has lost digits that smaller numbers keep"
    else:
        return []
    return [f"A spreadsheet may have ruined the numbers in {which}: {sign}. If so: {_CURE}"]
