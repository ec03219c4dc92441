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
from spillbreak.report.latex import latex_table
from spillbreak.text import csv_text, label

_NUMERIC = re.compile(r"[<(\[]?[−+-]?\d[\d\s.,%*<()\[\]e−+-]*|–|")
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
    """Columns of "yes" and "no" that a page colours."""
    numbered: bool = True
    """Not if a rerun from the same data would lack it, which would shift the others' numbers."""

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

    def latex(self) -> str:
        parts = self.header(), self.body(), self.numeric()
        return latex_table(self.name, self.title, *parts, self.note)

    def save(self, folder: Path) -> None:
        """Write `folder`/NAME.csv and `folder`/NAME.tex."""
        flat = [" ".join(c).strip() if isinstance(c, tuple) else c for c in self.frame.columns]
        write_text(folder / f"{self.name}.csv", csv_text(self.frame.set_axis(flat, axis=1)))
        write_text(folder / f"{self.name}.tex", self.latex())
