"""Reading Excel and OpenDocument workbooks."""

import io
from collections.abc import Iterator
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum

from spillbreak.reading import limits
from spillbreak.reading.columns import Numbering
from spillbreak.reading.formats.rows import (
    HEAD,
    filled,
    find_header,
    of_rows_above,
    stacked_frames,
    title_above,
)
from spillbreak.reading.formats.sheet_marks import SheetMarks, sheet_marks
from spillbreak.reading.formats.sheet_sizes import CELL, chosen_sheets
from spillbreak.reading.table import FileTable, Wanted
from spillbreak.text import counted, listing


def read_workbook(raw: bytes, wanted: Wanted, sheet: str | None) -> list[FileTable]:
    """The tables on every sheet, or on the named one."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
    names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    marks, tables = sheet_marks(raw), list[FileTable]()
    for name in chosen_sheets(names, sheet):
        found = book.get_sheet_by_name(name)
        if found.end and name not in marks:  # A binary format could not be measured before.
            limits.check_bytes(CELL * (found.end[0] + 1) * (found.end[1] + 1))
        own = marks.get(name, SheetMarks())
        cells = found.to_python(skip_empty_area=False)
        for (top, left), (bottom, _) in found.merged_cell_ranges or own.merged:
            for row in cells[top + 1 : bottom + 1]:  # A cell merged downwards counts in each row.
                if left < len(row):
                    row[left] = cells[top][left]
        tables += _tables(name, cells, own.hidden, wanted)
    return tables


def _tables(
    sheet: str, cells: list[list[Any]], hidden: set[int], wanted: Wanted
) -> Iterator[FileTable]:
    rows = [(number, row) for number, row in enumerate(cells, start=1) if filled(row)]
    if not rows:
        return
    at, _ = find_header(rows[:HEAD], wanted)
    body = iter(rows[at + 1 :])
    frames = stacked_frames(title_above(rows, at), rows[at][1], body, wanted, Numbering.ROW)
    for title, frame in frames.items():
        cautions = of_rows_above(rows, at, Numbering.ROW)
        if unseen := sorted(hidden.intersection(frame.index)):
            cautions += (
                f"The sheet {sheet!r} has {counted(len(unseen), 'row')} hidden by a filter or by "
                f"hand: {listing(unseen, most=3)}. Hidden rows are read like the others. To leave "
                "some out, delete them, or use the options exclude, start, end or where.",
            )
        yield FileTable(frame, False, cautions, title).within(sheet, len(frames) == 1)
