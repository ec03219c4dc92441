"""The tables in a file, whose kind is told by its bytes and not by its name.

Files are opened first, which unpacks and measures them, and read afterwards. So files that are too
large together are refused before any time is spent on their rows.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath, PurePosixPath

from spillbreak.errors import InputError, naming
from spillbreak.reading.columns import name_key
from spillbreak.reading.formats import packing, sizes, typed_files
from spillbreak.reading.formats.delimited import read_text, text_size
from spillbreak.reading.formats.sheet_sizes import workbook_size
from spillbreak.reading.formats.workbook import read_workbook
from spillbreak.reading.limits import Size, Tally, TooLargeError
from spillbreak.reading.options import FileOptions
from spillbreak.reading.table import FileTable, Wanted
from spillbreak.text import shortened, suggestion

Opened = Callable[[], list[FileTable]]
"""Reads a file that is within the limits."""
_Measure = Callable[[bytes, Wanted], Size]
_Read = Callable[[bytes, Wanted, str | None], FileTable]

STATA = rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01"
OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
ZIP = b"PK\x03\x04"


def _of_pyreadstat(kind: str) -> tuple[_Measure, _Read]:
    return partial(sizes.of_spss_or_sas, kind), partial(typed_files.read_spss_or_sas, kind)


_TYPED: list[tuple[bytes, str, _Measure, _Read]] = [
    (rb"PAR1", "Parquet", sizes.of_parquet, typed_files.read_parquet),
    (rb"ARROW1", "Arrow", sizes.of_arrow, typed_files.read_arrow),
    (STATA, "Stata", sizes.of_stata, typed_files.read_stata),
    (rb"\$FL[23]", "SPSS", *_of_pyreadstat("sav")),
    (rb"HEADER RECORD\*{7}LIB", "SAS", *_of_pyreadstat("xport")),
    (rb"\x00{12}\xc2\xea\x81\x60", "SAS", *_of_pyreadstat("sas7bdat")),
]
_R = re.compile(rb"(RD[XA][23]\r?\n)?(X\n\x00\x00\x00[\x02\x03]|A\r?\n[23]\r?\n)")


def open_file(path: Path, wanted: Wanted, options: FileOptions, tally: Tally) -> Opened:
    """What reads every table of a file, without the titles and empty rows around it."""
    if path.is_dir():
        raise InputError("It is a folder. Give the path of a file.")
    if not path.exists():
        beside = [each.name for each in path.parent.glob("*")]
        raise InputError(f"There is no such file.{suggestion(path.name, beside)} Check the path.")
    tally.check_room(path.stat().st_size)
    with _damaged(None), path.open("rb") as stream:
        raw = packing.bounded(stream, tally)
    with _damaged("compressed file"):
        packing.check_room([raw], tally)
    opened = _open(raw, wanted, options, tally, may_be_zipped=True)
    return lambda: _named(opened(), path)


def own_name(file: str) -> str:
    """A file's name without its folder and extensions.

    >>> own_name("downloads/gdp.2020.csv.gz")
    'gdp.2020'
    """
    return re.sub(r"(\.[a-z]\w*)?(\.(gz|bz2|xz|zip))?$", "", PurePath(file).name, flags=re.I)


def _named(tables: list[FileTable], path: Path) -> list[FileTable]:
    """Each with a title of its own, by which it can be chosen."""
    if not tables:
        raise InputError("It is empty, or holds no table. It needs a header and rows of data.")
    named, seen = [], Counter[str]()
    for table in tables:
        name = (table.name or table.title) if len(tables) > 1 else own_name(path.name)
        seen[key := name_key(table.full_title)] += 1
        title = f"{table.title} ({seen[key]})" if seen[key] > 1 else table.title
        named.append(replace(table, file=str(path), name=name, title=title))
    return named


def _open(
    raw: bytes, wanted: Wanted, options: FileOptions, tally: Tally, *, may_be_zipped: bool = False
) -> Opened:
    with _damaged("compressed file"):
        raw = packing.unpacked(raw, tally)
    if raw.startswith(ZIP):
        with _damaged("workbook or zip file"):
            if not packing.is_workbook(raw):
                if not may_be_zipped:
                    raise InputError("It is a zip file inside another. Unpack the outer one.")
                return _open_zipped(raw, wanted, options, tally)
    kind, measure, read = _format_of(raw, wanted, options)
    with _damaged(kind):
        tally.add(measure())
    return _damaged(kind)(read)


def _format_of(
    raw: bytes, wanted: Wanted, options: FileOptions
) -> tuple[str | None, Callable[[], Size], Opened]:
    """What a damaged file of this kind is called, and how to measure and to read it."""
    if typed := next((each for each in _TYPED if re.match(each[0], raw)), None):
        _, kind, measure, read = typed
        table = partial(read, raw, wanted, options.encoding)
        return f"{kind} file", partial(measure, raw, wanted), lambda: [table()]
    if _R.match(raw):
        from spillbreak.reading.formats.r_data import r_size, read_r_tables  # It loads xarray.

        return "R file", partial(r_size, raw), partial(read_r_tables, raw, wanted, options.encoding)
    if raw.startswith((ZIP, OLD_WORKBOOK)):
        return (
            "workbook" if raw.startswith(ZIP) else "workbook, or it has a password",
            partial(workbook_size, raw, options.sheet),
            partial(read_workbook, raw, wanted, options.sheet),
        )
    return None, partial(text_size, raw), partial(read_text, raw, wanted, options)


def _open_zipped(raw: bytes, wanted: Wanted, options: FileOptions, tally: Tally) -> Opened:
    """A file that is no table, such as a codebook, counts only if there is no other."""
    files, errors = list[tuple[str, Opened]](), list[InputError]()

    @contextmanager
    def passing_over(path: str) -> Iterator[None]:
        try:
            with naming(path):
                yield
        except TooLargeError:
            raise
        except InputError as error:
            errors.append(InputError(str(error)))

    packing.check_room((content for _, content in packing.members(raw, tally)), tally)
    for path, content in packing.members(raw, tally):
        with passing_over(path):
            files.append((path, _open(content, wanted, options, tally)))

    def read() -> list[FileTable]:
        found = []
        for path, opened in files:
            with passing_over(path):
                found.append((path, opened()))
        tables = _titled([(path, own) for path, own in found if own], options.sheet)
        if errors and not tables:
            raise errors[0]
        skipped = tuple(f"A zipped file was not read. {error}" for error in errors)
        return [replace(each, cautions=(*each.cautions, *skipped)) for each in tables]

    return read


def _titled(files: Sequence[tuple[str, list[FileTable]]], sheet: str | None) -> list[FileTable]:
    """Zipped tables, under their files' names, or their paths where two share a name.

    As units or variables they keep that name, as 2020/Chile.csv and 2021/Chile.csv should. If all
    have one name and the same rows, as Chile/data.csv and Peru/data.csv, their folders name them.
    """
    names = Counter(name_key(own_name(path)) for path, _ in files)
    by_folder = len(names) == 1 < len(files) and _overlap(files[0][1][0], files[1][1][0])
    tables = []
    for path, own in files:
        name = own_name(path)
        title = path if names[name_key(name)] > 1 else name
        if len(own) > 1:
            tables += [each.within(title, False) for each in own]
            continue
        name = (by_folder and PurePosixPath(path).parent.name) or name
        is_chosen = sheet is not None and name_key(sheet) == name_key(own[0].title)
        group = own[0].title if is_chosen else own[0].group
        tables.append(replace(own[0], title=title, name=name, group=group))
    return tables


def _overlap(one: FileTable, other: FileTable) -> bool:
    """Whether they have the same headings, and share a label in their first column."""
    if one.frame.empty or list(one.frame) != list(other.frame):
        return False
    return bool(one.frame.iloc[:, 0].astype(str).isin(other.frame.iloc[:, 0].astype(str)).any())


@contextmanager
def _damaged(kind: str | None) -> Iterator[None]:
    """The readers of binary formats raise errors of every class on a damaged file.

    With no `kind`, only a lack of memory becomes a message.
    """
    try:
        yield
    except InputError:
        raise
    except MemoryError:
        raise TooLargeError(
            "There is not enough memory to read it. Save only the rows and columns that the model "
            "needs."
        ) from None
    except Exception as error:
        if kind is None:
            raise
        raise InputError(
            f"It is not a readable {kind}: {shortened(error).rstrip('. ')}. "
            "Save it again, or as CSV."
        ) from None
