"""Finding the columns that a user named."""

import re
import unicodedata
from collections.abc import Sequence
from enum import StrEnum

import pandas as pd

from spillbreak.errors import InputError
from spillbreak.text import label, listing, suggestion

_ENDS_IN_PERIOD = re.compile(r"(^|\D)(1[89]|20)\d\d(\W?[qm]?\d\d?)*\]?$|^\d+$", re.IGNORECASE)
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")


class Numbering(StrEnum):
    """Names an index that says where each row is in its file, and so is no column."""

    LINE = "line"
    ROW = "row"


def clean(text: str) -> str:
    """Text without the spaces around it or invisible marks, and with one spelling of accents."""
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).strip()


def name_key(name: object) -> str:
    """What is left of a column's name when letter case and stray spaces do not count."""
    return " ".join(clean(label(name)).casefold().split())


def find_column(names: Sequence[object], wanted: object) -> int | None:
    """The position of the column with this name: exactly, or else but for case and spaces."""
    exact = [at for at, name in enumerate(names) if clean(label(name)) == clean(label(wanted))]
    found = exact or [at for at, name in enumerate(names) if name_key(name) == name_key(wanted)]
    if len(found) > 1:
        raise InputError(
            f"More than one column is called {label(wanted)!r} (columns "
            f"{listing(at + 1 for at in found)}). Rename or remove all but one."
        )
    return found[0] if found else None


def select_columns(frame: pd.DataFrame, wanted: Sequence[str]) -> pd.DataFrame:
    """The wanted columns under the wanted names. A named level of the index counts as a column."""
    levels = [name for name in frame.index.names if not isinstance(name, Numbering | None)]
    selected = {}
    for name in wanted:
        if (at := find_column(list(frame.columns), name)) is not None:
            selected[name] = frame.iloc[:, at].array
        elif (at := find_column(levels, name)) is not None:
            selected[name] = frame.index.get_level_values(levels[at]).array
        else:
            raise InputError(_explain_unknown(frame, name, wanted, [*frame.columns, *levels]))
    return pd.DataFrame(selected, index=frame.index.to_flat_index())


def _explain_unknown(
    frame: pd.DataFrame, name: str, wanted: Sequence[str], known: list[object]
) -> str:
    known = [each for each in known if label(each).strip()]
    cure = "Reshape it to long, with one row for each unit and period (melt in pandas, reshape "
    cure += "long in Stata)."
    periods = [each for each in known if _ENDS_IN_PERIOD.search(label(each).strip())]
    unknown = [each for each in wanted if name_key(each) not in map(name_key, known)]
    if len(periods) >= 4 and (len(unknown) > 1 or 2 * len(periods) > len(known)):
        return (
            f"There is no column {name!r}. The table looks wide, with a column for each period "
            f"or unit ({listing(periods, most=3)}). {cure}"
        )
    if len(unknown) > 1 and len(known) > 4 and len(frame) > 2 and frame.iloc[:, 0].is_unique:
        return (
            f"There is no column {name!r} among {listing(known, most=12)}."
            f"{suggestion(name, known)} If the table is wide, with a column for each unit or "
            f"period: {cure}"
        )
    return (
        f"There is no column {name!r}.{suggestion(name, known)} "
        f"The columns are {listing(known, most=20) or 'none'}."
    )
