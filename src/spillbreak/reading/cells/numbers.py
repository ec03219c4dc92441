"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats
from spillbreak.errors import InputError
from spillbreak.reading.columns import holds_lists, name_key
from spillbreak.reading.limits import LARGEST_NUMBER
from spillbreak.reading.options import CurableError
from spillbreak.text import label, listing, option, shortened

# How R, Stata, SAS, Excel, SQL, the World Bank, the IMF and Eurostat write a missing value.
_MISSING = r"|na|n/a|n\.a\.|#n/a|nan|<na>|null|none|no data|\.{1,3}|…|--|\.[a-z]|:( +[a-z@]{1,7})?"
# Eurostat's, such as b for a break in the series, and @C for confidential.
# "2 bn" is two billion, and is refused.
_LETTERS = "[bcdefinprsuz]|b[cdefimprsuz]|[cdefinprsuz][bcdefimnprsuz]|[bcdefimnprsuz]{3,5}"
_FLAG = rf" +(?:(?:{_LETTERS})(?:@[A-Z])?|@[A-Z])$"
_PLAIN = r"-?[0-9.,]+"
_CURRENCY = "[$€£¥]"
_NUMBER_LIKE = re.compile(
    r"['(+−–$€£¥ -]*[.,]?\d[\d.,'’\s]*(e[-+]?\d+)?[ %)$€£¥-]*( [a-z]{0,5}(@[a-z])?)?"
)
QUANTITY = r"\D{0,5}\d[\d.,'’ ]*\D{0,5}"
"""A number with a few signs or letters around it, which may or may not be readable."""
_NO_TEXT = pd.Series([], dtype="string")

Place = Callable[[int], str]
"""Says where a row is, given its position."""


def holds_numbers(column: pd.Series, missing: Collection[str] = ()) -> bool | None:
    """Whether most of a column's distinct cells look like numbers. None if it has neither numbers
    nor words.
    """
    if column.dtype.kind in "biuf":
        return None if pd.isna(column.array).all() else True
    if holds_lists(column):
        return None
    cells = column.dropna().unique()[:200]
    texts = {label(cell).strip().lower() for cell in cells} - set(map(str.lower, missing))
    texts = {text for text in texts if not re.fullmatch(_MISSING, text)}
    if not texts:
        return None
    return 2 * sum(bool(_NUMBER_LIKE.fullmatch(text)) for text in texts) >= len(texts)


def marked_cells(column: pd.Series) -> pd.Series:
    """The texts that are more than a plain number, by position."""
    text = _split(column, ())[1]
    return text[~text.str.fullmatch(_PLAIN)]


def flags_in(texts: pd.Series) -> pd.Series:
    """The letters after the numbers that have any."""
    return texts[texts.str.contains(rf"[\d%]{_FLAG}")].str.replace(r"^.* ", "", regex=True)


def read_numbers(
    table: pd.DataFrame | Mapping[str, pd.Series],
    place: Place,
    decimal: str | None = None,
    *,
    usually_point: bool = True,
    missing: Collection[str] = (),
) -> dict[str, Floats]:
    """Each column as floats, with NaN where a cell is empty or holds one of the `missing` codes.

    One decimal mark holds for the whole table. If both marks fit and disagree, as in 1,234, that
    is an error, except that 1.234 is taken as it stands in a source that is `usually_point`.
    """
    numbers, texts = {}, {}
    codes = {str(name): _codes_of(name, missing) for name in table}
    for name, column in table.items():
        numbers[str(name)], texts[str(name)] = _split(column, codes[str(name)])
    if any(map(len, texts.values())):
        values = _parse_all(pd.concat(texts), place, decimal, usually_point)
        for name, part in values.groupby(level=0):
            numbers[name][part.index.get_level_values(1)] = part
    for name, floats in numbers.items():
        for code in codes[name]:
            with suppress(ValueError):
                value = float(code.replace(",", ".").replace("−", "-"))
                with np.errstate(over="ignore"):  # Stata and SPSS may hold it in single precision.
                    floats[(floats == value) | (floats == float(np.float32(value)))] = np.nan
        if len(rows := np.flatnonzero(np.abs(floats) > LARGEST_NUMBER)):
            what = "infinity" if np.isinf(floats[rows[0]]) else "a number too large to work with"
            raise InputError(
                f"Column {name!r} holds {what}: "
                f"{listing((f'{floats[row]} {place(row)}' for row in rows[:50]), most=3)}. "
                "Correct the value, or leave the cell empty if it is missing."
            )
    return numbers


def _codes_of(variable: object, missing: Collection[str]) -> list[str]:
    """A code written as gdp=0 holds for that variable alone."""
    parts = (each.rpartition("=") for each in missing)
    return [code for name, _, code in parts if name_key(name) in ("", name_key(variable))]


def _split(column: pd.Series, missing: Collection[str]) -> tuple[Floats, pd.Series]:
    """The cells that are numbers already, and the text of the others by position."""
    if column.dtype.kind in "biuf":
        return column.to_numpy(float, na_value=np.nan, copy=True), _NO_TEXT
    column = column.reset_index(drop=True)
    numbers = np.full(len(column), np.nan)
    column = column[column.notna()]
    if not isinstance(column.dtype, pd.StringDtype):
        column = column.astype(object)
        is_number = np.array([isinstance(cell, Real | Decimal | np.bool_) for cell in column], bool)
        numbers[column.index[is_number]] = column[is_number].astype(float)
        column = column[~is_number].map(str)
    text = column.astype("string").str.strip()
    lower = text.str.lower()
    is_code = lower.isin([code.strip().lower() for code in missing])
    return numbers, text[~(lower.str.fullmatch(f"(?:{_MISSING})") | is_code)]


def _parse_all(
    text: pd.Series, place: Place, decimal: str | None, usually_point: bool
) -> pd.Series:
    def cells(which: pd.Series) -> str:
        found = text[which]
        name = found.index[0][0]
        rows = found[name]
        shown = [f"{shortened(cell, 40)!r} {place(row)}" for row, cell in rows.head(3).items()]
        return f"Column {name!r} holds {listing([*shown, *rows.iloc[3:]], most=3)}"

    tidied, is_odd = text.copy(), ~text.str.fullmatch(_PLAIN)
    tidied[is_odd] = _tidy(text[is_odd]).array
    readings = {mark: _parse(tidied, mark) for mark in ([decimal] if decimal else ".,")}
    mark = min(readings, key=lambda mark: readings[mark].isna().sum())
    values = readings[mark]
    if values.isna().any():
        words = [each for each in text[values.isna()].unique()[:5] if not re.search(r"\d", each)]
        cure = f"declare it with {option('missing')}" if words else "leave the cell empty"
        raise CurableError(
            f"{cells(values.isna())}. That is text, not a number with the decimal mark {mark!r}. "
            f"Correct the value, or {cure} if it is missing.",
            {"missing": words} if words else None,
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
        (rf"([\d%]){_FLAG}", r"\1"),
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
