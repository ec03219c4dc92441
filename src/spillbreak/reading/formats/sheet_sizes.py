"""How large a workbook is once it is read, found before calamine reads it.

calamine fills a rectangle up to a sheet's last cell, with a copy of the text in each cell. If the
memory runs out on the way, it ends the whole process.
"""

import io
import re
import zipfile
from collections.abc import Iterable
from itertools import pairwise
from statistics import median_low
from xml.etree import ElementTree

from spillbreak.reading import limits
from spillbreak.reading.columns import name_key
from spillbreak.reading.formats.packing import members
from spillbreak.reading.formats.sheet_marks import ODS, ods_count, sheet_parts
from spillbreak.reading.limits import Size, Tally, TooLargeError

CELL = 32
"""The bytes that calamine takes for a cell, even an empty one."""
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si\b")
_USE_OF_TEXT = re.compile(rb't="s"[^>]*>\s*<(?:\w+:)?v>(\d+)')
_SPACES = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}c"


def chosen_sheets(names: Iterable[str], sheet: str | None) -> list[str]:
    """The named one, or else all."""
    names = list(names)
    return [each for each in names if name_key(each) == name_key(sheet or "")] or names


def workbook_size(raw: bytes, sheet: str | None) -> Size:
    """That of its unpacked parts or of its cells, whichever is larger."""
    if not raw.startswith(b"PK"):
        return Size(len(raw))
    unpacked = sum(len(content) for _, content in members(raw, Tally()))
    with zipfile.ZipFile(io.BytesIO(raw)) as book:
        cells = _of_ods(book) if "content.xml" in book.namelist() else _of_xlsx(book, sheet)
    return Size(max(unpacked, cells))


def _of_xlsx(book: zipfile.ZipFile, sheet: str | None) -> int:
    shared = b"".join(book.read(n) for n in book.namelist() if n.lower() == "xl/sharedstrings.xml")
    starts = [found.start() for found in _SHARED_TEXT.finditer(shared)]
    lengths = dict(enumerate(end - start for start, end in pairwise([*starts, len(shared)])))
    parts, size = sheet_parts(book), 0
    for name in chosen_sheets(parts, sheet):
        xml = book.read(parts[name])
        texts = sum(lengths.get(int(found[1]), 0) for found in _USE_OF_TEXT.finditer(xml))
        size += max(CELL * _area(xml, name), texts)
    return size


def _area(xml: bytes, sheet: str) -> int:
    """The cells from A1 to the last row and column that hold anything, if most are empty.

    Otherwise it is the filled ones, whose XML already bounds the sheet's size.
    """
    last_rows, filled = dict[bytes, bytes](), 0
    for found in _FILLED_CELL.finditer(xml):
        last_rows[found[1]] = found[2]
        filled += 1
    ends = {letters + row: (int(row), _column(letters)) for letters, row in last_rows.items()}
    rows, columns = (max((end[at] for end in ends.values()), default=0) for at in (0, 1))
    if 4 * filled > rows * columns:
        return filled
    if CELL * rows * columns > limits.MAX_FILE_BYTES > 2 * CELL * filled:
        usual_row = median_low(row for row, _ in ends.values())
        cell = max(ends, key=lambda each: max(ends[each][0], usual_row) * ends[each][1])
        raise TooLargeError(
            f"The sheet {sheet!r} has something in the far-off cell {cell.decode()}, which makes "
            "it too large to read. Clear that cell, or save the table alone as CSV."
        )
    return rows * columns


def _column(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**at for at, letter in enumerate(reversed(letters)))


def _of_ods(book: zipfile.ZipFile) -> int:
    """Of all its sheets, which calamine reads together. A row or cell may stand for many."""
    size = row = height = width = 0
    with book.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == f"{ODS}table":
                size, row, height, width = size + CELL * height * width, 0, 0, 0
            elif element.tag == f"{ODS}table-row":
                row, column = row + (rows := ods_count(element, "rows-repeated")), 0
                for cell in element:
                    column += (columns := ods_count(cell, "columns-repeated"))
                    if len(cell) or any(key.endswith(("value", "formula")) for key in cell.attrib):
                        height, width = row, max(width, column)
                        size += rows * columns * _length(cell)
                element.clear()
    return size


def _length(cell: ElementTree.Element) -> int:
    spaces = sum(int(each.get(_SPACES, 0)) for each in cell.iter())
    return spaces + sum(map(len, [*cell.itertext(), *cell.attrib.values()]))
