"""Finding the table among the rows of a text file or a sheet."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import pandas as pd

from spillbreak.reading.columns import Numbering, name_key
from spillbreak.text import label

Row = tuple[int, list[Any]]
"""A row's number as an editor or spreadsheet shows it, and its cells."""

HEAD = 200
"""The header is looked for in this many rows that are not empty."""


@dataclass(frozen=True, eq=False)
class Table:
    """A file's columns, not yet converted. The index says where each row is in the file."""

    frame: pd.DataFrame
    usually_point: bool = True
    """Whether this kind of file can be trusted to write 1.234 for a little over one."""
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Wanted:
    """The columns to look for: `labels` that identify a row, and `numbers`."""

    labels: tuple[str, ...]
    numbers: tuple[str, ...] = ()
    """If there are none, every column is kept."""

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.labels, *self.numbers)

    def count_in(self, cells: Iterable[object]) -> int:
        keys = set(map(name_key, cells))
        return sum(name_key(name) in keys for name in self.names)

    def positions_in(self, header: Sequence[object]) -> list[int]:
        """The columns to keep. All of them if one is absent, for the sake of the message."""
        if not self.numbers or self.count_in(header) < len(self.names):
            return list(range(len(header)))
        keys = set(map(name_key, self.names))
        return [at for at, name in enumerate(header) if name_key(name) in keys]


def filled(cells: Iterable[object]) -> int:
    return sum(not isinstance(cell, str) or bool(cell.strip()) for cell in cells)


def find_header(head: Sequence[Row], wanted: Wanted) -> tuple[int, tuple[int, int]]:
    """Which row is the header, and how well it fits: the names found, then the table's width.

    It is the row with most of the wanted names or, failing that, the first as wide as the table.
    """
    if not head:
        return 0, (0, 0)
    width = Counter(filled(cells) for _, cells in head).most_common(1)[0][0]
    scores = [(wanted.count_in(cells), min(width, filled(cells))) for _, cells in head]
    at = scores.index(max(scores))
    return at, scores[at]


def frame_of(
    header: list[Any], body: Iterator[Row], wanted: Wanted, place: Numbering
) -> pd.DataFrame:
    """The rows below the header, without repeats of it."""
    keep = wanted.positions_in(header)
    if wanted.count_in(header) < len(wanted.names):
        body = islice(body, HEAD)
    names = [header[at] for at in keep]
    numbers, records = [], []
    for number, cells in body:
        record = [cells[at] if at < len(cells) else "" for at in keep]
        if record != names:
            numbers.append(number)
            records.append(record)
    index = pd.Index(numbers, dtype=int, name=place)
    return pd.DataFrame(records, index=index, columns=list(map(label, names)), dtype=object)


def without_footnotes(frame: pd.DataFrame, wanted: Wanted) -> pd.DataFrame:
    """Drop last rows such as "Source: OECD": no number in any variable, and no known unit."""
    keys = [name_key(name) for name in frame.columns]
    if wanted.count_in(keys) < len(wanted.names):
        return frame
    labels = [keys.index(name_key(name)) for name in wanted.labels]
    others = [at for at in range(len(keys)) if at not in labels]
    end = len(frame)
    while end > max(1, len(frame) - HEAD):
        last = frame.iloc[end - 1]
        has_number = any(label(cell).strip(" +-.,$€£(")[:1].isdigit() for cell in last.iloc[others])
        # A row of data shares its unit or its period with an earlier one, and has both.
        is_data = filled(last.iloc[labels]) == len(labels) and bool(
            (frame.iloc[: end - 1, labels[0]] == last.iloc[labels[0]]).any()
        )
        if is_data or (has_number and filled(last) > 1):
            break
        end -= 1
    return frame.iloc[:end]
