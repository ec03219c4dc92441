"""Finding the columns that a user named, and reading a column of labels."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Sequence
from enum import StrEnum

import numpy as np
import pandas as pd

from spillbreak.arrays import Flags, Ints
from spillbreak.errors import InputError
from spillbreak.text import label, listing, suggestion

TIME_NAMES = (
    *("timeperiod", "date", "period", "time", "year", "quarter", "month", "week", "day"),
    *("observationdate", "refdate", "yr", "fyear", "qtr", "datum", "jahr", "annee", "ano", "t"),
)
"""As `plain_name` spells them."""
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,14})([.,]0+| \[YR\1\])?")
"""Also DataBank's 2001 [YR2001]."""
_AS_FORMULA = re.compile('=".*"', re.DOTALL)
"""How an id such as 007 is written so that Excel keeps it as text."""
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")


class Numbering(StrEnum):
    """Names an index that says where each row is in its file, and so is no column."""

    LINE = "line"
    ROW = "row"
    TABLE = "table"


def numbered(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name=Numbering.ROW))


def clean(text: str) -> str:
    """Text without the spaces around it or invisible marks, and with one spelling of accents."""
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).strip()


def name_key(name: object) -> str:
    """What is left of a column's name when letter case and stray spaces do not count."""
    return " ".join(clean(label(name)).casefold().split())


def keys_of(heading: object) -> tuple[str, ...]:
    """DataBank and SDMX may give a name together with its code, and either will do.

    >>> keys_of("Population [SP.POP]")
    ('population [sp.pop]', 'population', 'sp.pop')
    """
    key = name_key(heading)
    parts = re.fullmatch(r"(.+) \[(.+)\]", key) or re.fullmatch(r"([\w.]+): ?(.+)", key)
    return (key, *parts.groups()) if parts else (key,)


def plain_name(name: object) -> str:
    """Only a name's letters and digits, without the label that SDMX may put after a code.

    >>> plain_name("Année (civile)"), plain_name("TIME_PERIOD: Time")
    ('anneecivile', 'timeperiod')
    """
    code = re.sub(r"^([A-Z]+_[A-Z_]+):.*", r"\1", label(name))
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name_key(code)))


def find_column(names: Sequence[object], wanted: object) -> int | None:
    """The position of the column with this name: exactly, or else but for case and spaces."""
    text, key = clean(label(wanted)), name_key(wanted)
    exact = [at for at, name in enumerate(names) if clean(label(name)) == text]
    found = exact or [at for at, name in enumerate(names) if name_key(name) == key]
    found = found or [at for at, name in enumerate(names) if key in keys_of(name)]
    if len(found) > 1:
        raise InputError(
            f"More than one column is called {label(wanted)!r} (columns "
            f"{listing(at + 1 for at in found)}). Rename or remove all but one."
        )
    return found[0] if found else None


def with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A named level of the index counts as a column, and so does an index of dates."""
    taken, frame = set(map(name_key, frame.columns)), frame.copy(deep=False)
    frame.columns = frame.columns.to_flat_index()
    for at, name in reversed(list(enumerate(frame.index.names))):
        level = frame.index.get_level_values(at)
        is_dates = isinstance(level, pd.DatetimeIndex | pd.PeriodIndex)
        counts = is_dates if name is None else not isinstance(name, Numbering)
        if counts and name_key(name := "" if name is None else name) not in taken:
            frame.insert(0, name, level.array, allow_duplicates=True)
    return frame


def select_columns(frame: pd.DataFrame, wanted: Sequence[str]) -> pd.DataFrame:
    """The wanted columns under the wanted names."""
    frame, selected = with_index_as_columns(frame), {}
    for name in wanted:
        if (at := find_column(list(frame.columns), name)) is None:
            raise no_column(name, frame.columns)
        selected[name] = frame.iloc[:, at].array
    return pd.DataFrame(selected, index=frame.index.to_flat_index())


def no_column(name: str, columns: Iterable[object]) -> InputError:
    known = [each for each in columns if label(each).strip()]
    return InputError(
        f"There is no column {name!r}.{suggestion(name, known)} "
        f"The columns are {listing(known, most=20) or 'none'}."
    )


def holds_lists(column: pd.Series) -> bool:
    is_nested = isinstance(column.dtype, pd.ArrowDtype) and column.dtype.type in (list, dict)
    return is_nested or (
        column.dtype == object and not all(issubclass(t, Hashable) for t in set(map(type, column)))
    )


def check_labels(column: pd.Series) -> None:
    if holds_lists(column):
        raise InputError(f"Column {column.name!r} holds lists or the like. Use text or numbers.")


def coded(column: pd.Series) -> tuple[Ints, list[str]]:
    """Each cell's place among the column's distinct texts. A missing cell's text is empty.

    ="007" is how some programs stop a spreadsheet from dropping the zeros.
    """
    check_labels(column)
    codes, values = pd.factorize(column)
    texts = [clean(label(value)) for value in values.astype(object)]
    texts = [text[2:-1] if _AS_FORMULA.fullmatch(text) else text for text in texts]
    merged, distinct = pd.factorize(np.array(texts + [""] * (-1 in codes), dtype=object))
    return merged[codes], list(distinct)


def cells_that(column: pd.Series, test: Callable[[str], object]) -> Flags:
    """Which cells pass a test of their text. It is run once for each distinct text."""
    codes, texts = coded(column)
    return np.array([bool(test(text)) for text in texts], bool)[codes]


def as_ids(column: pd.Series) -> pd.Series:
    codes, texts = coded(column)
    return pd.Series(np.array(texts, dtype=object)[codes], column.index, object, column.name)


def as_periods(column: pd.Series) -> pd.Series:
    """Periods as whole numbers if all are, and otherwise as text, unless they have an order."""
    if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered:
        return column
    codes, texts = coded(column)
    found = list(map(_WHOLE.fullmatch, texts))
    if not all(number or not text for text, number in zip(texts, found, strict=True)):
        return as_ids(column)
    whole = pd.array([int(number[1]) if number else None for number in found], "Int64")
    return pd.Series(whole.take(codes), column.index, name=column.name)
