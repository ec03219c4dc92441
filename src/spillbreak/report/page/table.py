"""A table that can be shown in a page, and saved as CSV and LaTeX."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from spillbreak.files import write_text
from spillbreak.number_text import number
from spillbreak.report.page.latex import latex_table, latex_without_rows
from spillbreak.text import csv_text, label

_NUMERIC = re.compile(r"[<(\[]?[−+-]?\d[\d\s.,%*<()\[\]e−+-]*|–|")
_LONG_WORD = 20
"""Characters beyond which a word, such as an address or a checksum, may be broken in print."""
_HEADINGS = {
    "p_value": "p-value",
    "q_value": "q-value",
    "std_error": "Std. error",
    "std_deviation": "Std. deviation",
    "r_squared": "R²",
    "low": "95% from",
    "high": "to",
}


def heading(column: str) -> str:
    """What readers see for a column of a CSV file."""
    return _HEADINGS.get(column, column.replace("_", " ").capitalize())


@dataclass(frozen=True, eq=False)
class Table:
    """The CSV holds `frame` in full. The page and LaTeX show `shown`, if that is given.

    Two-level column names make a spanning header. The index is never shown.
    """

    name: str
    """The stem of its files, and its anchor in a page."""
    title: str
    frame: pd.DataFrame
    note: str = ""
    shown: pd.DataFrame | None = None
    formats: Mapping[Any, str] = field(default_factory=dict)
    """A format spec by column, or "p" for p-values."""
    group_by: object = None
    """A column whose values become subheadings."""
    verdicts: tuple[object, ...] = ()
    """Columns of "yes" and "no" that a page colours. It keeps the first in view."""
    numbered: bool = True
    """Not if a rerun from the same data would lack it, which would shift the others' numbers."""
    saved: bool = True
    """Whether its files are written, so that a page may name them. A page holds them either way."""
    empty: str = "There is nothing to list."
    """Why it has no rows. The page and LaTeX then show this, and the CSV only its headings."""

    @property
    def _display(self) -> pd.DataFrame:
        return self.frame if self.shown is None else self.shown

    @property
    def columns(self) -> list[object]:
        return [name for name in self._display.columns if name != self.group_by]

    def header(self) -> list[list[tuple[str, int]]]:
        """Each header row, as texts with the number of columns that they span."""
        names = [name if isinstance(name, tuple) else ("", name) for name in self.columns]
        above = [(text, len(list(run))) for text, run in groupby(label(n[0]) for n in names)]
        below = [(label(name[-1]), 1) for name in names]
        return [above, below] if any(text for text, _ in above) else [below]

    def body(self) -> list[tuple[str, list[list[str]]]]:
        """Runs of rows, each under its subheading."""
        records = [
            dict(zip(self._display.columns, row, strict=True))
            for row in self._display.itertuples(index=False, name=None)
        ]
        return [
            (
                label(title),
                [[number(row[c], self.formats.get(c, "")) for c in self.columns] for row in run],
            )
            for title, run in groupby(records, key=lambda row: row.get(self.group_by, ""))
        ]

    def numeric(self) -> list[bool]:
        """Whether each column holds numbers, which are set flush right."""
        rows = [row for _, run in self.body() for row in run]
        return [all(_NUMERIC.fullmatch(row[at]) for row in rows) for at in range(len(self.columns))]

    def least_widths(self) -> list[int]:
        """The characters that each column needs in print, where text wraps and numbers do not."""
        rows = [row for _, run in self.body() for row in run]
        widths = []
        for at, ((name, _), numeric) in enumerate(
            zip(self.header()[-1], self.numeric(), strict=True)
        ):
            cells = [row[at] for row in rows]
            longest = max(map(len, cells), default=0)
            word = max(map(len, " ".join([name, *cells]).split()), default=0)
            # A long text gets room for a few words a line. One more is for bold type and capitals.
            wrapped = min(max(word, longest // 4) + 1, _LONG_WORD)
            widths.append(max(wrapped, longest * (numeric or self.columns[at] in self.verdicts)))
        return widths

    def latex(self) -> str:
        if not self.body():
            return latex_without_rows(self.name, self.title, f"{self.empty} {self.note}".strip())
        parts = self.header(), self.body(), self.numeric()
        return latex_table(self.name, self.title, *parts, self.note)

    def csv(self) -> str:
        flat = [" ".join(c).strip() if isinstance(c, tuple) else c for c in self.frame.columns]
        return csv_text(self.frame.set_axis(flat, axis=1))

    def save(self, folder: Path) -> None:
        """Write `folder`/NAME.csv and `folder`/NAME.tex."""
        write_text(folder / f"{self.name}.csv", self.csv())
        write_text(folder / f"{self.name}.tex", self.latex())
