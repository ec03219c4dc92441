"""Reading Stata, SPSS, SAS, Parquet and Arrow files, whose columns have names and types.

`encoding` applies to SPSS, SAS, and Stata before version 14. The other formats are always UTF-8.
"""

import codecs
import io
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pandas as pd
import pyarrow as pa
from pandas.io.stata import StataReader
from pyarrow import feather, parquet

from spillbreak.reading.columns import numbered
from spillbreak.reading.formats.date_formats import as_dates
from spillbreak.reading.formats.decoding import decode_each, unknown_encoding, wrong_encoding
from spillbreak.reading.table import FileTable, Wanted
from spillbreak.text import label

LATIN_1 = "ISO-8859-1"
_UNICODE_STATA = re.compile(rb"<stata_dta><header><release>(?!117)")


def read_parquet(raw: bytes, wanted: Wanted, encoding: str | None) -> FileTable:
    """A saved pandas index counts as columns."""
    file = parquet.ParquetFile(io.BytesIO(raw))
    return _from_arrow(file.read(needed_columns(file, wanted)))


def needed_columns(file: parquet.ParquetFile, wanted: Wanted) -> list[str]:
    """All but the columns of fractions that were not asked for."""
    fields = list(file.schema_arrow)
    if wanted.numbers and wanted.are_all_in(file.schema_arrow.names):
        asked = Wanted((*wanted.names, *wanted.mentioned))
        fields = [f for f in fields if not pa.types.is_floating(f.type) or asked.count_in([f.name])]
    return [each.name for each in fields]


def read_arrow(raw: bytes, wanted: Wanted, encoding: str | None) -> FileTable:
    return _from_arrow(feather.read_table(io.BytesIO(raw)))


def read_stata(raw: bytes, wanted: Wanted, encoding: str | None) -> FileTable:
    """Units and periods as Stata shows them. Variables stay numbers even if they have labels."""

    def read(**options: Any) -> pd.DataFrame:
        plain = {"convert_dates": False, "convert_categoricals": False}
        with warnings.catch_warnings(action="ignore"):
            return pd.read_stata(io.BytesIO(raw), **plain | options)

    is_old = not _UNICODE_STATA.match(raw)
    stored_as = "latin-1" if is_old else "utf-8"  # As pandas takes it to be.
    frame = read()
    with warnings.catch_warnings(action="ignore"), StataReader(io.BytesIO(raw)) as reader:
        label_sets = {name.encode(stored_as): each for name, each in reader.value_labels().items()}
    about = stata_metadata(raw)
    for name, known_as in zip(list(frame), about.column_names, strict=True):
        if wanted.is_number(name):
            continue
        if (about.original_variable_types[known_as] or "").lstrip("%-").startswith(("t", "d")):
            frame[name] = _as_shown(frame[name], read(columns=[name], convert_dates=True)[name])
        elif labels := label_sets.get(about.variable_to_label.get(known_as, "").encode("latin-1")):
            frame[name] = _with_labels(frame[name], labels, wanted)
    return _recoded(frame, wanted, encoding) if is_old else FileTable(numbered(frame))


def stata_metadata(raw: bytes) -> Any:
    """Only pyreadstat tells each column's format and set of labels. Latin-1 fails on no byte."""
    import pyreadstat

    # It does not know format 103, which is laid out as 104 is.
    known = io.BytesIO(b"\x68" + raw[1:] if raw[0] == 103 else raw)
    return pyreadstat.read_dta(known, metadataonly=True, encoding=LATIN_1)[1]


def read_spss_or_sas(kind: str, raw: bytes, wanted: Wanted, encoding: str | None) -> FileTable:
    """`kind` is sav, xport or sas7bdat. The codes that SPSS declares as missing are missing."""
    frame, about = _decoded(kind, raw, encoding)
    for name, shown_as in about.original_variable_types.items():
        if wanted.is_number(name):
            continue
        if (dates := as_dates(frame[name], shown_as or "", is_spss=kind == "sav")) is not None:
            frame[name] = dates
        elif labels := about.variable_value_labels.get(name):
            frame[name] = _with_labels(frame[name], labels, wanted)
    return FileTable(numbered(frame))


def with_pyreadstat(kind: str, raw: bytes, **options: Any) -> tuple[pd.DataFrame, Any]:
    """A file's table, with dates as the counts that are stored, and its metadata."""
    import pyreadstat

    read = getattr(pyreadstat, f"read_{kind}")
    return read(io.BytesIO(raw), disable_datetime_conversion=True, **options)


def _decoded(kind: str, raw: bytes, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    """A file that is sound UTF-8 ignores `encoding`, so that it can join one that needs it."""
    from pyreadstat import ReadstatError

    with suppress(UnicodeError, ReadstatError):
        frame, about = with_pyreadstat(kind, raw)
        if not encoding or about.file_encoding == "UTF-8":
            return frame, about
    if encoding:
        try:
            "text".encode(encoding)
        except LookupError:
            raise unknown_encoding(encoding) from None
        with suppress(UnicodeError, ReadstatError):
            return with_pyreadstat(kind, raw, encoding=codecs.lookup(encoding).name)
    with_pyreadstat(kind, raw, encoding=LATIN_1)  # If even this fails, the file is damaged.
    raise wrong_encoding(encoding)


def _from_arrow(table: pa.Table) -> FileTable:
    frame = table.to_pandas()
    if isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex) and not frame.index.name:
        frame = frame.reset_index(names="")
    frame = frame.reset_index([name for name in frame.index.names if name and name not in frame])
    is_kept = [not str(name).startswith("__index_level_") for name in frame.columns]
    return FileTable(numbered(frame.loc[:, is_kept]))


def _recoded(frame: pd.DataFrame, wanted: Wanted, encoding: str | None) -> FileTable:
    """An old Stata file's table in its true code page, which it does not state."""
    columns = [name for name in frame if frame[name].dtype.kind == "O"]
    found = set(frame).union(*(frame[name].dropna().unique() for name in columns))
    stored = {text: text.encode("latin-1") for text in found}
    texts, code_page = decode_each(stored.values(), encoding, wanted.names)
    true = {text: texts[raw] for text, raw in stored.items()}
    for name in columns:
        frame[name] = frame[name].map(true.get, na_action="ignore")
    return FileTable(numbered(frame.rename(columns=true)), code_page=code_page)


def _with_labels(codes: pd.Series, labels: Mapping[Any, str], wanted: Wanted) -> pd.Series:
    """In the order of the codes. Two codes with one label cannot be told apart, so stay codes."""
    present = sorted(codes.dropna().unique())
    names = [labels.get(code, label(code)) for code in present]
    is_label = wanted.count_in([codes.name]) or all(code in labels for code in present)
    if not is_label or len(set(names)) < len(names):
        return codes
    return codes.astype(pd.CategoricalDtype(present, ordered=True)).cat.rename_categories(names)


def _as_shown(stored: pd.Series, shown: pd.Series) -> pd.Series:
    """pandas gives every Stata period as a day. The stored count tells which kind it was."""
    if shown.dtype.kind != "M":
        return shown
    counts = stored.dropna().astype("int64")
    years = shown.dt.year[counts.index]
    if (counts == years).all():
        return stored
    for letter, parts in [("h", 2), ("q", 4), ("m", 12), ("w", 52)]:
        if (counts // parts + 1960 == years).all():
            names = (counts // parts + 1960).astype(str) + letter + (counts % parts + 1).astype(str)
            return names.reindex(stored.index)
    return shown
