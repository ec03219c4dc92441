"""What a workbook's XML says of its sheets, and calamine does not pass on."""

import io
import re
import zipfile
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from xml.etree import ElementTree

ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
_MOST_ROWS = 2**20

Corner = tuple[int, int]


@dataclass
class SheetMarks:
    hidden: set[int] = field(default_factory=set)
    """Rows, counted from 1."""
    merged: list[tuple[Corner, Corner]] = field(default_factory=list)
    """The top left and bottom right of each range, counted from 0."""


def sheet_marks(raw: bytes) -> dict[str, SheetMarks]:
    """By the sheet's name. The binary formats of Excel have no XML, and give none."""
    if not raw.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(raw)) as book:
        if "content.xml" in book.namelist():
            return _of_ods(book)
        return {
            name: SheetMarks(set(map(int, _HIDDEN_ROW.findall(book.read(part)))))
            for name, part in sheet_parts(book).items()
        }


def sheet_parts(book: zipfile.ZipFile) -> dict[str, str]:
    """The file inside an xlsx that holds each sheet."""
    if "xl/_rels/workbook.xml.rels" not in (names := book.namelist()):
        return {}
    links = ElementTree.fromstring(book.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(book.read("xl/workbook.xml")).findall(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if (part := str(PurePosixPath("/xl", targets.get(link, "")))[1:]) in names:
            parts[sheet.get("name", "")] = part
    return parts


def _of_ods(book: zipfile.ZipFile) -> dict[str, SheetMarks]:
    sheets, marks, row = {}, SheetMarks(), 0
    with book.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == f"{ODS}table":
                sheets[element.get(f"{ODS}name", "")], marks, row = marks, SheetMarks(), 0
            elif element.tag == f"{ODS}table-row":
                rows, column = ods_count(element, "rows-repeated"), 0
                if element.get(f"{ODS}visibility", "visible") != "visible":
                    marks.hidden.update(range(row + 1, min(row + rows, _MOST_ROWS) + 1))
                for cell in element:
                    if (spanned := ods_count(cell, "rows-spanned")) > 1:
                        marks.merged.append(((row, column), (row + spanned - 1, column)))
                    column += ods_count(cell, "columns-repeated")
                row += rows
                element.clear()
    return sheets


def ods_count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{ODS}number-{what}", 1))
