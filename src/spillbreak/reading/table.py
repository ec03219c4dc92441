"""A table as a file has it, and what is looked for in it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from spillbreak.errors import InputError
from spillbreak.reading.columns import keys_of, name_key


@dataclass(frozen=True, eq=False)
class FileTable:
    """A file's columns, not yet converted. The index says where each row is in the file."""

    frame: pd.DataFrame
    usually_point: bool = True
    """Whether this kind of file can be trusted to write 1.234 for a little over one."""
    cautions: tuple[str, ...] = ()
    title: str = ""
    """Of the sheet, the zipped file, the R object, or the line above the header."""
    group: str = ""
    """The title of what holds it together with other tables, such as a sheet or a list."""
    name: str = ""
    """The title, if the file holds several tables, and otherwise the file's own name."""
    file: str = ""
    """The path. A data frame has none."""
    code_page: str | None = None
    """The one that had to be assumed."""
    fault: InputError | None = None
    """Damage that matters only if this is the table to be used."""
    column_of_groups: str | None = None
    """The one that was named for the units' groups. It has no say in how the table is laid out."""

    @property
    def full_title(self) -> str:
        return f"{self.group}: {self.title}" if self.group else self.title

    def within(self, holder: str, is_alone: bool) -> "FileTable":
        return replace(self, title=holder) if is_alone else replace(self, group=holder)


@dataclass(frozen=True)
class Wanted:
    """The columns to look for: `labels` that identify a row, and `numbers`."""

    labels: tuple[str, ...] = ()
    numbers: tuple[str, ...] = ()
    mentioned: tuple[str, ...] = ()
    """Columns that other options name. The header need not have them."""
    watch: Callable[[pd.DataFrame], None] | None = None
    """Sees each batch of a long file's rows, and may refuse the file before its end."""

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.labels, *self.numbers)

    def count_in(self, cells: Iterable[object]) -> int:
        keys = {key for cell in cells for key in keys_of(cell)}
        return sum(name_key(name) in keys for name in self.names)

    def is_number(self, name: object) -> bool:
        return name_key(name) in map(name_key, self.numbers)

    def are_all_in(self, header: Sequence[object]) -> bool:
        return self.count_in(header) == len(self.names)
