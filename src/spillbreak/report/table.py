"""A table that can be shown in a page, and saved as CSV and LaTeX."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spillbreak.files import write_text
from spillbreak.report.latex import latex_table
from spillbreak.text import csv_text, label

MISSING = "–"
_NUMERIC = re.compile(r"[<(\[]?[−+-]?\d[\d\s.,%*<()\[\]e−+-]*|–|")


def number(value: object, spec: str = "") -> str:
    """A cell as text. Without a format `spec`, a float keeps three significant digits.

    >>> number(-0.0351), number(1234.5), number(0.514, ".0%"), number(np.nan), number(True)
    ('−0.0351', '1,234', '51%', '–', 'yes')
    >>> number(0.0002, "p"), number(-0.0001, ".2f")
    ('<0.001', '0.00')
    """
    if value is None or value is pd.NA or (isinstance(value, float) and np.isnan(value)):
        return MISSING
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return label(value)
    size = abs(float(value))
    if spec == "p":
        return "<0.001" if size < 0.001 else f"{size:.3f}"
    if not spec:
        spec = "d" if isinstance(value, Integral) else ",.0f" if 99.95 <= size < 1e7 else "#.3g"
    text = format(value, spec)
    return text.replace("-", "−") if re.search("[1-9]|inf", text) else text.lstrip("-")


def p_is(value: float) -> str:
    """A p-value for a sentence.

    >>> p_is(0.4123), p_is(0.0451), p_is(1e-9)
    ('p = 0.41', 'p = 0.045', 'p < 0.001')
    """
    return "p < 0.001" if value < 0.001 else f"p = {value:.{3 if value < 0.1 else 2}f}"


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
                label(heading),
                [[number(row[c], self.formats.get(c, "")) for c in self.columns] for row in run],
            )
            for heading, run in groupby(records, key=lambda row: row.get(self.group_by, ""))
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
