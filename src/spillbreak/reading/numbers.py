"""Numbers as people and spreadsheets write them."""

from collections.abc import Callable
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats
from spillbreak.errors import InputError
from spillbreak.reading.limits import LARGEST_NUMBER
from spillbreak.text import listing, option

# How R, Stata, SAS, Excel, SQL, the World Bank and Eurostat write that a value is missing.
_MISSING = ["", "na", "n/a", "n.a.", "#n/a", "nan", "<na>", "null", "none", ".", "..", "...", ":"]
_CURRENCY = "[$€£¥]"

Place = Callable[[int], str]
"""Says where a row is, given its position."""


def read_numbers(
    table: pd.DataFrame, place: Place, decimal: str | None = None, *, usually_point: bool = True
) -> dict[str, Floats]:
    """Each column as floats, with NaN where a cell is missing.

    One decimal mark holds for the whole table. If both marks fit and disagree, as in 1,234, that
    is an error, except that 1.234 is taken as it stands in a source that is `usually_point`.
    """
    numbers, texts = {}, {}
    for name, column in table.items():
        numbers[str(name)], texts[str(name)] = _split(column)
    text = pd.concat(texts)
    if len(text):
        values = _parse_all(text, place, decimal, usually_point)
        for name, part in values.groupby(level=0):
            numbers[name][part.index.get_level_values(1)] = part
    for name, floats in numbers.items():
        if len(rows := np.flatnonzero(np.abs(floats) > LARGEST_NUMBER)):
            what = "infinity" if np.isinf(floats[rows[0]]) else "a number too large to work with"
            raise InputError(
                f"Column {name!r} holds {what}: "
                f"{listing((f'{floats[row]} {place(row)}' for row in rows[:50]), most=3)}. "
                "Correct the value, or leave the cell empty if it is missing."
            )
    return numbers


def _split(column: pd.Series) -> tuple[Floats, pd.Series]:
    """The cells that are numbers already, and the text of the others by position."""
    column = column.reset_index(drop=True)
    numbers = np.full(len(column), np.nan)
    if column.dtype.kind in "biuf":
        return column.to_numpy(float, na_value=np.nan, copy=True), pd.Series([], dtype="string")
    column = column[column.notna()]
    if not isinstance(column.dtype, pd.StringDtype):
        column = column.astype(object)
        is_number = np.array([isinstance(cell, Real | Decimal | np.bool_) for cell in column], bool)
        numbers[column.index[is_number]] = column[is_number].astype(float)
        column = column[~is_number].map(str)
    text = column.astype("string").str.strip()
    return numbers, text[~text.str.lower().isin(_MISSING)]


def _parse_all(
    text: pd.Series, place: Place, decimal: str | None, usually_point: bool
) -> pd.Series:
    def cells(which: pd.Series) -> str:
        found = text[which]
        name = found.index[0][0]
        rows = found[name]
        shown = [f"{cell[:40]!r} {place(row)}" for row, cell in rows.head(3).items()]
        return f"Column {name!r} holds {listing([*shown, *rows.iloc[3:]], most=3)}"

    tidied = _tidy(text)
    readings = {mark: _parse(tidied, mark) for mark in ([decimal] if decimal else ".,")}
    mark = min(readings, key=lambda mark: readings[mark].isna().sum())
    values = readings[mark]
    if values.isna().any():
        raise InputError(
            f"{cells(values.isna())}. That is text, not a number with the decimal mark {mark!r}. "
            "Correct the value, or leave the cell empty if it is missing."
        )
    if not decimal and mark == "." and readings[","].notna().all():
        unclear = values != readings[","]
        if usually_point:
            unclear &= text.str.contains(",").astype(bool)
        if unclear.any():
            raise InputError(
                f"{cells(unclear & (unclear.cumsum() == 1))}, where the mark could set off "
                f"decimals or thousands. Say which mark is the decimal one, '.' or ',', with "
                f"{option('decimal')}."
            )
    return values


def _tidy(text: pd.Series) -> pd.Series:
    """Undo a spreadsheet's formats: typographic signs, currency, (negatives) and percentages."""
    text = text.str.normalize("NFKC").where(~text.str.contains("[²³¹⁰-⁹]"), text)
    for pattern, plain in [
        ("^'|[\u200b\u200e\u200f\ufeff]", ""),
        ("^(TRUE|True|true)$", "1"),
        ("^(FALSE|False|false)$", "0"),
        ("[−–]", "-"),
        ("[\u00a0\u202f\u2009'’]", " "),
        (rf"^([-+(]?) *{_CURRENCY} *| *{_CURRENCY}$", r"\1"),
        (r"^\((.*)\)$", r"-\1"),
        (r"^([0-9.,]+)-$", r"-\1"),
        (" *%$", "e-2"),
    ]:
        text = text.str.replace(pattern, plain, regex=True)
    return text


def _parse(text: pd.Series, mark: str) -> pd.Series:
    """The numbers under one decimal mark, with NaN where the text is not one."""
    group = "[, ]" if mark == "." else "[. ]"
    # Groups of three, or of two before the last three as in India.
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}({group}[0-9]{{3}})+|[1-9][0-9]?(,[0-9]{{2}})+,[0-9]{{3}}"
    if mark == ",":
        whole = whole.rpartition("|")[0]
    number = rf"[+-]?(({whole})([{mark}][0-9]*)?|[{mark}][0-9]+)([eE][+-]?[0-9]+)?"
    valid = text.str.fullmatch(rf"(?:{number}|[+-]?[Ii]nf(inity)?)").to_numpy(bool)
    plain = text[valid].str.replace(group, "", regex=True).str.replace(",", ".")
    values = np.full(len(text), np.nan)
    values[valid] = plain.to_numpy(object).astype(float)
    return pd.Series(values, index=text.index)
