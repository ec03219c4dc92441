"""From a user's file to a Panel. A file's kind is told by its bytes, not by its name."""

import bz2
import gzip
import lzma
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from spillbreak.errors import InputError
from spillbreak.reading import limits
from spillbreak.reading.columns import clean, find_column
from spillbreak.reading.delimited import read_delimited
from spillbreak.reading.frame import PreparedPanel, prepare_panel
from spillbreak.reading.options import FileOptions, PanelOptions
from spillbreak.reading.rows import Table, Wanted, without_footnotes
from spillbreak.reading.typed_files import read_parquet, read_stata
from spillbreak.reading.workbook import read_workbook
from spillbreak.text import label, suggestion

_COMPRESSED: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_OLD_STATA = re.compile(rb"[\x66-\x73][\x01\x02]\x01")
_UNPACKED_RATIO = 4
"""A workbook's XML may be this many times the limit on a file."""


def read_panel(path: str | Path, options: PanelOptions) -> PreparedPanel:
    """Read CSV, TSV, Excel, Stata or Parquet. Unit ids come back as text."""
    wanted = Wanted((options.unit, options.time), options.variables)
    with naming(path):
        table = read_table(Path(path), wanted, options)
        frame = table.frame
        for name, convert in [(options.unit, as_ids), (options.time, as_periods)]:
            if (at := find_column(list(frame.columns), name)) is not None:
                frame.isetitem(at, convert(frame.iloc[:, at]))
        prepared = prepare_panel(frame, options, usually_point=table.usually_point)
    return replace(prepared, cautions=(*table.cautions, *prepared.cautions))


@contextmanager
def naming(path: str | Path) -> Iterator[None]:
    """Start the message of any mistake with the file that it is in."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_table(path: Path, wanted: Wanted, options: FileOptions) -> Table:
    """The wanted columns of a file, without the titles, empty rows and footnotes around them."""
    if path.is_dir():
        raise InputError("It is a folder. Give the path of a file.")
    if not path.exists():
        beside = [each.name for each in path.parent.glob("*")]
        raise InputError(f"There is no such file.{suggestion(path.name, beside)} Check the path.")
    if not path.is_file():
        with path.open("rb") as pipe:
            table = read_delimited(_bounded(pipe), wanted, options)
    else:
        limits.check_bytes(path.stat().st_size)
        table = _read_by_kind(path, wanted, options)
    return replace(table, frame=without_footnotes(table.frame, wanted))


def as_ids(column: pd.Series) -> pd.Series:
    """Ids as text. ="007" is how some programs stop a spreadsheet from dropping the zeros."""
    codes, values = pd.factorize(column)
    texts = [re.sub(r'^="([^"]*)"$', r"\1", clean(label(value))) for value in values]
    return pd.Series(pd.Series([*texts, ""], dtype=object).to_numpy()[codes], index=column.index)


def as_periods(column: pd.Series) -> pd.Series:
    """Periods as whole numbers if all are, and otherwise as text, unless they have an order."""
    if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered:
        return column
    texts = as_ids(column)
    found = {
        text: re.fullmatch(r"(0|-?[1-9][0-9]{0,14})([.,]0+)?", text) for text in texts.unique()
    }
    if all(number or not text for text, number in found.items()):
        whole = {text: int(number[1]) if number else None for text, number in found.items()}
        return texts.map(whole)
    return texts


def _read_by_kind(path: Path, wanted: Wanted, options: FileOptions) -> Table:
    with path.open("rb") as stream:
        start = stream.read(16)
    if start.startswith(b"PAR1"):
        with _damaged("Parquet file"):
            return read_parquet(path, wanted)
    if start.startswith(b"<stata_dta>") or _OLD_STATA.match(start):
        with _damaged("Stata file"):
            return read_stata(path, wanted)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        with _damaged("workbook (or it has a password, or is a zip of other files)"):
            if start.startswith(b"PK"):
                with zipfile.ZipFile(path) as book:
                    unpacked = sum(member.file_size for member in book.infolist())
                limits.check_bytes(unpacked // _UNPACKED_RATIO)
            return read_workbook(path, wanted, options.sheet)
    for mark, unpack in _COMPRESSED.items():
        if start.startswith(mark):
            with _damaged("compressed file"), unpack(path) as stream:
                raw = _bounded(stream)
            return read_delimited(raw, wanted, options)
    return read_delimited(path.read_bytes(), wanted, options)


def _bounded(stream: Any) -> bytes:
    raw: bytes = stream.read(limits.MAX_FILE_BYTES + 1)
    limits.check_bytes(len(raw))
    return raw


@contextmanager
def _damaged(kind: str) -> Iterator[None]:
    """The readers of binary formats raise errors of every class on a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"It is not a readable {kind}: {label(error)[:100].rstrip('. ')}. "
            "Save it again, or as CSV."
        ) from None
