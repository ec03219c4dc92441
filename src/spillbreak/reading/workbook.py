"""Reading Excel and OpenDocument workbooks."""

from pathlib import Path
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

from spillbreak.errors import InputError
from spillbreak.reading.columns import Numbering, name_key
from spillbreak.reading.rows import HEAD, Row, Table, Wanted, filled, find_header, frame_of
from spillbreak.text import listing, option, suggestion


def read_workbook(path: Path, wanted: Wanted, sheet: str | None) -> Table:
    """The table on the named sheet, or on the one sheet that has the wanted columns."""
    with path.open("rb") as stream:
        book = CalamineWorkbook.from_filelike(stream)
    names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    if sheet is not None:
        if not (named := [name for name in names if name_key(name) == name_key(sheet)]):
            raise InputError(
                f"There is no sheet {sheet!r}.{suggestion(sheet, names)} "
                f"The sheets are {listing(names, most=20)}."
            )
        names = named
    fits = {}
    for name in names:
        fits[name] = find_header(_rows(book.get_sheet_by_name(name), 5 * HEAD)[:HEAD], wanted)
    complete = [repr(name) for name in names if fits[name][1][0] == len(wanted.names)]
    if len(complete) > 1:
        raise InputError(
            f"The sheets {listing(complete)} each have the columns asked for. "
            f"Choose one with {option('sheet')}."
        )
    best = max(names, key=lambda name: fits[name][1])
    if not (rows := _rows(book.get_sheet_by_name(best))):
        raise InputError("It is empty. It needs a header, and a row for each unit and period.")
    at = fits[best][0]
    return Table(
        frame_of(rows[at][1], iter(rows[at + 1 :]), wanted, Numbering.ROW), usually_point=False
    )


def _rows(sheet: CalamineSheet, most: int | None = None) -> list[Row]:
    """The rows that hold anything. A cell merged downwards counts in each of its rows."""
    cells: list[list[Any]] = sheet.to_python(skip_empty_area=False, nrows=most)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        for row in cells[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = cells[top][left]
    return [(number, row) for number, row in enumerate(cells, start=1) if filled(row)]
