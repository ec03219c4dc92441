"""Reading CSV, TSV and their relatives."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice
from statistics import mode

from spillbreak.errors import InputError
from spillbreak.reading import limits
from spillbreak.reading.columns import Numbering
from spillbreak.reading.decoding import check_code_page, decode
from spillbreak.reading.options import FileOptions
from spillbreak.reading.rows import HEAD, Row, Table, Wanted, filled, find_header, frame_of
from spillbreak.text import option

_DELIMITERS = ",;\t| "
_SPELT_OUT = {"tab": "\t", r"\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def read_delimited(raw: bytes, wanted: Wanted, options: FileOptions) -> Table:
    """The table in a text file. The delimiter is the one under which the wanted names appear."""
    text, code_page = decode(raw, options.encoding, wanted.names)
    text = text.replace("\ufeff", "").rstrip("\x1a\x00").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\x00") == 1 and not code_page:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(f"Line {line} holds a zero byte, so the file is damaged. Save it again.")
    if "\x00" in text or text.lstrip()[:5].lower() in ("<!doc", "<html", "<?xml", "<tabl", "%pdf-"):
        raise InputError(
            "It is not a table that can be read. Save it as CSV, Excel, Stata or Parquet."
        )
    limits.check_rows(text.count("\n") - HEAD)
    start = text[:2_000_000]
    delimiter = _given(options.delimiter) or max(_DELIMITERS, key=lambda d: _fit(start, d, wanted))
    rows = _rows(text, delimiter)
    head = list(islice(rows, HEAD))
    if not head:
        raise InputError("It is empty. It needs a header, and a row for each unit and period.")
    at, (found, _) = find_header(head, wanted)
    header, below = head[at][1], head[at + 1 :]
    if _has_row_names(header, below):
        header = ["", *header]
    body: Iterator[Row] = chain(below, rows)
    if found == len(wanted.names):
        body = _checked(body, len(header), _short_lengths(header, below, wanted), delimiter)
    frame = frame_of(header, body, wanted, Numbering.LINE)
    cautions: tuple[str, ...] = ()
    if code_page:
        cells = (cell for _, column in frame.items() for cell in column.unique())
        names = [cell for cell in [*frame.columns, *cells] if re.search(r"[^\W\d]|\ufffd", cell)]
        cautions = check_code_page(code_page, names)
    return Table(frame, usually_point=delimiter == ",", cautions=cautions)


def _given(delimiter: str | None) -> str | None:
    if delimiter is None:
        return None
    sign = _SPELT_OUT.get(delimiter.lower(), delimiter)
    if len(sign) != 1 or sign in '"\r\n':
        raise InputError(f"{delimiter!r} cannot be a delimiter. Give one character, or 'tab'.")
    return sign


def _fit(text: str, delimiter: str, wanted: Wanted) -> tuple[int, bool, int]:
    try:
        found, width = find_header(list(islice(_rows(text, delimiter), HEAD)), wanted)[1]
    except InputError:
        return 0, False, 0
    # Spaces also split titles and names, so they win only by finding more of the names.
    return found, width > 1 and delimiter != " ", width


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that hold anything, comments apart."""
    lines = (line.strip(" \n") + "\n" for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if "".join(cells).strip() and not (cells[0].startswith("#") and filled(cells) == 1):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise _unclosed_quote(line) from None


def _has_row_names(header: list[str], below: list[Row]) -> bool:
    """R's write.table puts a name before each row, and no heading above those names."""
    one_longer = all(len(cells) == len(header) + 1 for _, cells in below)
    distinct = len({cells[0] for _, cells in below}) == len(below) > 1
    return one_longer and distinct and any(cells[-1].strip() for _, cells in below)


def _short_lengths(header: list[str], below: list[Row], wanted: Wanted) -> range:
    """The lengths of a row that has lost a cell: less than usual, but more than a footnote's."""
    usual = mode(len(cells) for _, cells in below) if below else 0
    return range(max(3, len(wanted.names)), min(usual, filled(header)))


def _checked(rows: Iterator[Row], width: int, short: range, delimiter: str) -> Iterator[Row]:
    """Refuse rows whose cells may have slipped into the wrong columns."""
    for line, cells in rows:
        joined = "".join(cells)
        if "\n" in joined and any("\n" in c and c.count(delimiter) >= width - 1 for c in cells):
            raise _unclosed_quote(line)
        if len(cells) in short:
            raise InputError(
                f"Line {line} has {len(cells)} cells, and the header has {width}, so its values "
                "may be in the wrong columns. Give it a cell, even an empty one, for each column."
            )
        if len(cells) > width and filled(cells[width:]):
            raise InputError(
                f"Line {line} has {len(cells)} cells, and the header has {width}. Put quotes "
                f"around any name or number that holds {delimiter!r}, or give the right "
                f"delimiter with {option('delimiter')}."
            )
        yield line, cells


def _unclosed_quote(line: int) -> InputError:
    return InputError(f'A quote (") on line {line} is never closed. Close it or remove it.')
