"""The tables in a file, whose kind is told by its bytes and not by its name."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath

from spillbreak.errors import InputError
from spillbreak.reading import limits
from spillbreak.reading.formats import packing, typed_files
from spillbreak.reading.formats.delimited import read_text
from spillbreak.reading.formats.workbook import read_workbook
from spillbreak.reading.options import FileOptions
from spillbreak.reading.table import FileTable, Wanted
from spillbreak.text import label, suggestion

STATA = rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01"
OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
ZIP = b"PK\x03\x04"
_TYPED: list[tuple[bytes, str, Callable[[bytes, Wanted, str | None], FileTable]]] = [
    (rb"PAR1", "Parquet", typed_files.read_parquet),
    (rb"ARROW1", "Arrow", typed_files.read_arrow),
    (STATA, "Stata", typed_files.read_stata),
    (rb"\$FL[23]", "SPSS", partial(typed_files.read_spss_or_sas, "sav")),
    (rb"HEADER RECORD\*{7}LIB", "SAS", partial(typed_files.read_spss_or_sas, "xport")),
    (rb"\x00{12}\xc2\xea\x81\x60", "SAS", partial(typed_files.read_spss_or_sas, "sas7bdat")),
]
_R = re.compile(rb"RD[XA][23]\r?\n|X\n\x00\x00\x00[\x02\x03]|A\r?\n[23]\r?\n")


def read_tables(path: Path, wanted: Wanted, options: FileOptions) -> list[FileTable]:
    """Every table of a file, without the titles and empty rows around it."""
    if path.is_dir():
        raise InputError("It is a folder. Give the path of a file.")
    if not path.exists():
        beside = [each.name for each in path.parent.glob("*")]
        raise InputError(f"There is no such file.{suggestion(path.name, beside)} Check the path.")
    limits.check_bytes(path.stat().st_size)
    with path.open("rb") as stream:
        tables = _tables_in(packing.bounded(stream), wanted, options, may_be_zipped=True)
    if not tables:
        raise InputError("It is empty, or holds no table. It needs a header and rows of data.")
    return [
        replace(each, file=str(path), name=each.title if len(tables) > 1 else own_name(path.name))
        for each in tables
    ]


def own_name(file: str) -> str:
    """A file's name without its folder and extensions.

    >>> own_name("downloads/gdp.2020.csv.gz")
    'gdp.2020'
    """
    return re.sub(r"(\.[a-z]\w*)?(\.(gz|bz2|xz|zip))?$", "", PurePath(file).name, flags=re.I)


def _tables_in(
    raw: bytes, wanted: Wanted, options: FileOptions, *, may_be_zipped: bool = False
) -> list[FileTable]:
    with _damaged("compressed file"):
        raw = packing.unpacked(raw)
    for mark, kind, read in _TYPED:
        if re.match(mark, raw):
            with _damaged(f"{kind} file"):
                return [read(raw, wanted, options.encoding)]
    if _R.match(raw):
        from spillbreak.reading.formats.r_data import read_r_tables  # It loads xarray.

        with _damaged("R file"):
            return read_r_tables(raw, wanted, options.encoding)
    if raw.startswith(OLD_WORKBOOK):
        with _damaged("workbook, or it has a password"):
            return read_workbook(raw, wanted, options.sheet)
    if raw.startswith(ZIP):
        with _damaged("workbook or zip file"):
            if packing.is_workbook(raw):
                return read_workbook(raw, wanted, options.sheet)
            if not may_be_zipped:
                raise InputError("It is a zip file inside another. Unpack the outer one.")
            return _zipped_tables(raw, wanted, options)
    return read_text(raw, wanted, options)


def _zipped_tables(raw: bytes, wanted: Wanted, options: FileOptions) -> list[FileTable]:
    """A file that is no table, such as a codebook, counts only if there is no other."""
    tables, errors = [], []
    for name, content in packing.members(raw):
        try:
            found = _tables_in(content, wanted, options)
        except InputError as error:
            errors.append(InputError(f"{name}: {error}"))
            continue
        tables += [each.within(own_name(name), len(found) == 1) for each in found]
    if errors and not tables:
        raise errors[0]
    skipped = tuple(f"A zipped file was not read. {error}" for error in errors)
    return [replace(each, cautions=(*each.cautions, *skipped)) for each in tables]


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
