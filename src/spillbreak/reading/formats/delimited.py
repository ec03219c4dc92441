"""Reading CSV, TSV and their relatives."""

import csv
import io
import json
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from statistics import mode

import pandas as pd

from spillbreak.errors import InputError
from spillbreak.reading import limits
from spillbreak.reading.columns import Numbering, numbered
from spillbreak.reading.formats.decoding import decode
from spillbreak.reading.formats.rows import (
    HEAD,
    Row,
    filled,
    find_header,
    numbers_in,
    of_rows_above,
    stacked_frames,
    title_above,
)
from spillbreak.reading.options import FileOptions
from spillbreak.reading.table import FileTable, Wanted
from spillbreak.text import option

_DELIMITERS = ",;\t| "
_SPELT_OUT = {"tab": "\t", r"\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_JSON = re.compile(r'\s*(\[\s*[{\[]|\{\s*")')
_MARKUP = re.compile(r"\s*(<!doc|<html|<\?xml|<tabl|%pdf-)", re.IGNORECASE)
_LONGEST_CELL = 100
"""On average, in a line with as many cells as the limit allows."""


def text_size(raw: bytes) -> limits.Size:
    """A row is a line. In JSON it is whatever a bracket opens, and a value takes 8 bytes."""
    if _JSON.match(re.sub(rb"[^!-~]", b"", raw[:1000]).decode()):
        rows = max(raw.count(b"{"), raw.count(b"["))
        return limits.Size(max(len(raw), 8 * raw.count(b",")), rows)
    return limits.Size(len(raw), raw.count(b"\n") or raw.count(b"\r"))


def read_text(raw: bytes, wanted: Wanted, options: FileOptions) -> list[FileTable]:
    """The tables in a text file."""
    text, code_page = decode(raw, options.encoding, wanted.names)
    text = text.replace("\ufeff", "").rstrip("\x1a\x00").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\x00") == 1 and not code_page:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(f"Line {line} holds a zero byte, so the file is damaged. Save it again.")
    if "\x00" in text or _MARKUP.match(text):
        raise InputError(
            "It is not a table that can be read. Save it as CSV, Excel, Stata or Parquet."
        )
    tables = [_json_records(text)] if _JSON.match(text) else _delimited(text, wanted, options)
    return [replace(table, code_page=code_page) for table in tables]


def delimiter_of(text: str, wanted: Wanted) -> str:
    """The one under which the wanted names appear or, failing that, the most numbers or columns."""
    return max(_DELIMITERS, key=lambda each: _fit(text, each, wanted))


def _delimited(text: str, wanted: Wanted, options: FileOptions) -> list[FileTable]:
    given = _given(options.delimiter)
    _check_long_lines(text, given or _DELIMITERS)
    delimiter = given or delimiter_of(text, wanted)
    rows = _rows(text, delimiter)
    if not (head := list(islice(rows, HEAD))):
        return []
    at, _ = find_header(head, wanted)
    header, below = head[at][1], head[at + 1 :]
    if _has_row_names(header, below):
        header = ["", *header]
    limits.check_bytes(len(header) * text.count("\n"))  # Short rows are filled with empty cells.
    faults: list[InputError] = []
    short = _short_lengths(header, below, wanted)
    body = _checked(chain(below, rows), len(header), short, delimiter, faults)
    frames = stacked_frames(title_above(head, at), header, body, wanted, Numbering.LINE)
    fault = next(iter(faults), None)
    lost = of_rows_above(head, at, Numbering.LINE)
    return [FileTable(f, delimiter == ",", lost, title, fault=fault) for title, f in frames.items()]


def _json_records(text: str) -> FileTable:
    def flat(record: dict[str, object]) -> dict[str, object]:
        if any(isinstance(value, dict | list) for value in record.values()):
            raise ValueError("nested")
        return record

    load = json.JSONDecoder(object_hook=flat).decode
    try:
        is_list = text.lstrip().startswith("[")
        records = load(text) if is_list else list(map(load, text.strip().split("\n")))
    except (ValueError, RecursionError):
        records = []
    if not records or not all(isinstance(record, dict) for record in records):
        raise InputError(
            'It is JSON, but not a plain list of rows such as [{"firm": "A", "year": 2001}]. '
            "Download it as CSV."
        )
    limits.check_file_columns(columns := len(set().union(*records)))
    limits.check_bytes(8 * columns * len(records))
    return FileTable(numbered(pd.DataFrame(records, dtype=object)))


def _check_long_lines(text: str, delimiters: str) -> None:
    """Refuse a line of too many cells before it is split. Such a line always ends its part."""
    for part in _parts(text, limits.MAX_FILE_COLUMNS):
        limits.check_file_columns(len(part) // _LONGEST_CELL)
        line = part[part.rfind("\n", 0, -1) + 1 :]
        for each in delimiters if len(line) > limits.MAX_FILE_COLUMNS else ():
            limits.check_file_columns(len(line.split()) if each == " " else line.count(each))


def _given(delimiter: str | None) -> str | None:
    if delimiter is None:
        return None
    sign = _SPELT_OUT.get(delimiter.lower(), delimiter)
    if len(sign) != 1 or sign in '"\r\n':
        raise InputError(f"{delimiter!r} cannot be a delimiter. Give one character, or 'tab'.")
    return sign


def _fit(text: str, delimiter: str, wanted: Wanted) -> tuple[int, bool, int, int]:
    try:
        head = list(islice(_rows(text, delimiter), HEAD))
    except InputError:
        return 0, False, 0, 0
    found, width = find_header(head, wanted)[1]
    # Spaces also split titles and names, so they win only by finding every name.
    found *= delimiter != " " or found == len(wanted.names)
    numbers = sum(numbers_in(cells) for _, cells in head)
    return found, width > 1 and delimiter != " ", numbers, width


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that hold anything, comments apart."""
    lines = (line.strip(" \n") + "\n" for part in _parts(text) for line in io.StringIO(part))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if "".join(cells).strip() and not (cells[0].startswith("#") and filled(cells) == 1):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise _unclosed_quote(line) from None


def _parts(text: str, size: int = 2**18) -> Iterator[str]:
    """Whole lines, a few at a time, since StringIO takes four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + size) + 1 or len(text)
        yield text[start:end]
        start = end


def _has_row_names(header: list[str], below: list[Row]) -> bool:
    """R's write.table puts a name before each row, and no heading above those names."""
    one_longer = all(len(cells) == len(header) + 1 for _, cells in below)
    distinct = len({cells[0] for _, cells in below}) == len(below) > 1
    return one_longer and distinct and any(cells[-1].strip() for _, cells in below)


def _short_lengths(header: list[str], below: list[Row], wanted: Wanted) -> range:
    """The lengths of a row that has lost a cell: less than usual, but more than a footnote's."""
    usual = mode(len(cells) for _, cells in below) if below else 0
    return range(max(3, len(wanted.names)), min(usual, filled(header)))


def _checked(
    rows: Iterator[Row], width: int, short: range, delimiter: str, faults: list[InputError]
) -> Iterator[Row]:
    """Note the first row whose cells may have slipped into the wrong columns."""
    for row in rows:
        is_odd = len(row[1]) != width or "\n" in "".join(row[1])
        if is_odd and not faults and (fault := _fault(*row, width, short, delimiter)):
            faults.append(fault)
        yield row


def _fault(
    line: int, cells: list[str], width: int, short: range, delimiter: str
) -> InputError | None:
    if any("\n" in cell and cell.count(delimiter) >= width - 1 for cell in cells):
        return _unclosed_quote(line)
    problem = f"Line {line} has {len(cells)} cells, and the header has {width}"
    if len(cells) in short and numbers_in(cells):
        return InputError(
            f"{problem}, so its values may be in the wrong columns. Give it a cell, even an empty "
            "one, for each column."
        )
    if filled(cells[width:]):
        return InputError(
            f"{problem}. Put quotes around any name or number that holds {delimiter!r}, or give "
            f"the right delimiter with {option('delimiter')}."
        )
    return None


def _unclosed_quote(line: int) -> InputError:
    return InputError(f'A quote (") on line {line} is never closed. Close it or remove it.')
