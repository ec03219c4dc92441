"""Finding the tables among the rows of a text file or a sheet."""

import re
from collections.abc import Iterator, Sequence
from statistics import mode
from typing import Any

import numpy as np
import pandas as pd

from spillbreak.reading import limits
from spillbreak.reading.columns import TIME_NAMES, Numbering, plain_name
from spillbreak.reading.periods.shapes import is_period
from spillbreak.reading.table import Wanted
from spillbreak.text import label, listing

Row = tuple[int, list[Any]]
"""A row's number as an editor or spreadsheet shows it, and its cells."""

_NUMBER = re.compile(r" *-?\d[\d.,]*(e[-+]?\d+)? *", re.IGNORECASE)

HEAD = 200
"""The header is looked for in this many rows that are not empty."""
_RECURRING = 3
"""A first cell that starts this many other rows is a unit or a period, and no heading."""
_BATCH = 1_000_000
"""Cells that are held as Python's objects before they are packed."""


def filled(cells: Sequence[object]) -> int:
    return sum(not isinstance(cell, str) or bool(cell.strip()) for cell in cells)


def numbers_in(cells: Sequence[object]) -> int:
    return sum(isinstance(cell, float) or bool(_NUMBER.fullmatch(str(cell))) for cell in cells)


def holds_values(cells: Sequence[object]) -> bool:
    """Whether a row is mostly numbers that differ."""
    numbers = [cell for cell in cells if numbers_in([cell])]
    return len(set(numbers)) > 1 and 2 * len(numbers) >= filled(cells)


def is_no_header(cells: Sequence[object], below: Sequence[object]) -> bool:
    """Whether its numbers are values. Those that head columns are periods, or whole and in order.

    `below` are the first cells of the rows of data, among which a heading does not recur.
    """
    texts = [label(cell).strip() for cell in cells if numbers_in([cell])]
    are_periods = all(map(is_period, texts))
    if texts and filled(cells[:1]) and below.count(cells[0]) >= _RECURRING:
        return not (are_periods and len(texts) > _RECURRING)
    if are_periods or not holds_values(cells):
        return False
    steps = np.diff([float(each) if each.isdecimal() else np.nan for each in texts])
    return not ((steps >= 0).all() or (steps <= 0).all() or np.mean(np.abs(steps) == 1) > 1 / 2)


def of_rows_above(head: Sequence[Row], at: int, place: Numbering) -> tuple[str, ...]:
    """A caution if rows like those of the table come before its header."""
    width = max(3, filled(head[at][1]))
    lost = [n for n, c in head[:at] if holds_values(c) or (numbers_in(c) and filled(c) >= width)]
    return (
        f"Left out the numbers in {place}{'s' * (len(lost) > 1)} {listing(lost, most=4)}, above "
        f"the header in {place} {head[at][0]}. If they belong to the panel, move them below it.",
    ) * bool(lost)


def find_header(head: Sequence[Row], wanted: Wanted) -> tuple[int, tuple[int, int]]:
    """Which row is the header, and how well it fits: the names found, then the table's width.

    It is the row with most of the wanted names or, failing that, the first as wide as the table.
    """
    if not head:
        return 0, (0, 0)
    left = mode(_first_filled(cells) for _, cells in head)
    # The corner above the labels of the rows is often empty.
    widths = [filled(cells[left + 1 :]) + 1 for _, cells in head]
    # In a sparse table most rows are shorter than the header.
    width = max(mode(widths), (sorted(widths)[len(widths) * 9 // 10] + 1) // 2)
    scores = []
    for (_, cells), own in zip(head, widths, strict=True):
        found = wanted.count_in(cells)
        # One name alone may be a title, and the name of a variable that of a row's indicator.
        if found and Wanted(wanted.labels).count_in(cells):
            counts = found > 1 or 2 * own > width
        else:
            counts = found > 1 and not numbers_in(cells)
        scores.append((found if counts else 0, min(width, own)))
    at = scores.index(max(scores))
    if not scores[at][0] and at + 2 < len(head) and scores[at + 1] == scores[at]:
        # Of two rows of headings, such as names and codes, the one that heads the periods.
        is_dated = re.search(r"\d", label(head[at + 2][1][left : left + 1]))
        if is_dated and _is_time(head[at + 1][1], left) and not _is_time(head[at][1], left):
            at += 1
    below = [cells[0] for _, cells in head if cells != head[at][1]]
    if not scores[at][0] and not _is_time(head[at][1], left) and is_no_header(head[at][1], below):
        # A heading may be empty, or a row may have slipped above the header.
        near = [each for each in range(len(head))[: at + 2] if 2 * widths[each] > width + 1]
        at = max((each for each in near if _is_of_headings(head[each][1], below)), default=at)
    if at and not (wanted.labels and wanted.are_all_in(head[at][1])):
        at -= _heads(head[at - 1][1], head[at][1])
    return at, max(scores)


def _is_of_headings(cells: list[Any], below: Sequence[object]) -> bool:
    """Words, or periods beside empty corners."""
    are_periods = holds_values(cells) and not filled(cells[:1]) and not is_no_header(cells, below)
    return are_periods or not numbers_in(cells)


def _is_time(cells: list[Any], left: int) -> bool:
    return bool(cells[left:]) and plain_name(cells[left]) in TIME_NAMES


def _heads(above: list[Any], cells: list[Any]) -> bool:
    """Whether it is the header after all: without R's row names, or with headings that span."""
    if any(re.fullmatch(r"-?\d{1,3}\.\d+", label(cell).strip()) for cell in cells):
        return filled(above) == filled(cells) - 1 > 1 and not numbers_in(above)
    names = [name for name in map(label, cells) if name.strip()]
    return filled(above) > 1 and len(above) > 3 and 3 * len(set(names)) <= 2 * len(names)


def title_above(head: Sequence[Row], at: int) -> str:
    return _as_title(head[at - 1][1]) if at else ""


def stacked_frames(
    title: str, header: list[Any], body: Iterator[Row], wanted: Wanted, place: Numbering
) -> dict[str, pd.DataFrame]:
    """The table below the header, and any below that under a title of their own, by title."""
    table = _Growing(header, wanted, place)
    tables, left = {title: table}, _first_filled(header)
    start, last = header[: left + 1], header
    for number, cells in body:
        if cells[: left + 1] != start:
            table.add(number, cells)
        elif filled(header) > 1 < filled(cells) and (title := _as_title(last)):
            table.drop_last()
            if title in tables and tables[title].header != cells:
                title = f"{title} ({place} {number})"
            table = tables.setdefault(title, _Growing(cells, wanted, place))
        elif cells != table.header:
            table.add(number, cells)
        last = cells
    return {title: each.frame() for title, each in tables.items()}


class _Growing:
    """A table whose rows arrive one by one.

    Their cells wait in one flat list: millions of small ones would keep Python's collector busy.
    """

    def __init__(self, header: list[Any], wanted: Wanted, place: Numbering) -> None:
        self.header, self.width, self.wanted, self.place = header, len(header), wanted, place
        self.numbers: list[int] = []
        self.cells: list[Any] = []
        self.batches: list[pd.DataFrame] = []

    def add(self, number: int, cells: list[Any]) -> None:
        if len(self.cells) >= _BATCH:
            limits.check_file_rows(number)
            self.batches.append(self._packed())
            self.numbers, self.cells = [], []
            if self.wanted.watch:
                self.wanted.watch(self.batches[-1])
        self.numbers.append(number)
        self.cells += (
            cells if len(cells) == self.width else (cells + [""] * self.width)[: self.width]
        )

    def drop_last(self) -> None:
        del self.numbers[-1:], self.cells[-self.width :]

    def frame(self) -> pd.DataFrame:
        return pd.concat([*self.batches, self._packed()])

    def _packed(self) -> pd.DataFrame:
        kind = "string[pyarrow]" if self.place is Numbering.LINE else object
        columns = {
            at: pd.Series(self.cells[at :: self.width], dtype=kind) for at in range(self.width)
        }
        frame = pd.DataFrame(columns).set_axis(pd.Index(self.numbers, int, name=self.place))
        return frame.set_axis(list(map(label, self.header)), axis=1)


def _first_filled(cells: Sequence[object]) -> int:
    return next((at for at, cell in enumerate(cells) if filled([cell])), 0)


def _as_title(cells: Sequence[object]) -> str:
    return label(cells[_first_filled(cells)]).strip() if filled(cells) == 1 else ""
