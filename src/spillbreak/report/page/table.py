"""The one kind of table, and every form that it takes: CSV, LaTeX, plain text and HTML.

`header` and `body` turn a frame into text cells, and every form but CSV is laid out from those.
A report's page does so in templates/page.html.
"""

import re
import textwrap
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, zip_longest
from pathlib import Path
from typing import Any

import pandas as pd

from spillbreak.files import write_text
from spillbreak.number_text import number
from spillbreak.report.page.latex import latex_table, latex_without_rows
from spillbreak.text import aligned, csv_text, label, notebook_html

_NUMERIC = re.compile(r"[<(\[]?[−+-]?\d[\d\s.,%*†<()\[\]e−+-]*|–|")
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
    """The heading that readers see for a column of a CSV file, such as "Std. error"."""
    return _HEADINGS.get(column, column.replace("_", " ").capitalize())


@dataclass(frozen=True, eq=False)
class Table:
    """A table with a caption and a note.

    The CSV file holds `frame` in full, and every other form shows `shown`, if that is given.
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
    """Columns of "yes" and "no" that a page colours. The first stays in view as a table scrolls."""
    numbered: bool = True
    """Whether a page numbers it. A table that a rerun from the same data would lack has no number,
    since it would shift the numbers of the others."""
    saved: bool = True
    """Whether its files are written, so that a page may name them. A page holds them either way."""
    empty: str = "There is nothing to list."
    """What the page and LaTeX say if it has no rows. The CSV file then has only its headings."""

    @property
    def _display(self) -> pd.DataFrame:
        return self.frame if self.shown is None else self.shown

    @property
    def columns(self) -> list[object]:
        """The names of the columns that are shown. That of the subheadings is not one of them."""
        return [name for name in self._display.columns if name != self.group_by]

    def header(self) -> list[list[tuple[str, int]]]:
        """Each header row, as texts with the number of columns that they span."""
        names = [name if isinstance(name, tuple) else ("", name) for name in self.columns]
        above = [(text, len(list(run))) for text, run in groupby(label(n[0]) for n in names)]
        below = [(label(name[-1]), 1) for name in names]
        return [above, below] if any(text for text, _ in above) else [below]

    def body(self) -> list[tuple[str, list[list[str]]]]:
        """Runs of rows, each under its subheading."""
        return self._body

    @cached_property
    def _body(self) -> list[tuple[str, list[list[str]]]]:
        columns = self.columns
        records = [
            dict(zip(self._display.columns, row, strict=True))
            for row in self._display.itertuples(index=False, name=None)
        ]
        return [
            (label(title), [[number(r[c], self.formats.get(c, "")) for c in columns] for r in run])
            for title, run in groupby(records, key=lambda row: row.get(self.group_by, ""))
        ]

    def rows(self) -> list[list[str]]:
        """Every row's cells, without the subheadings."""
        return [row for _, run in self.body() for row in run]

    def numeric(self) -> list[bool]:
        """Whether each column holds numbers, which are set flush right."""
        rows = self.rows()
        return [all(_NUMERIC.fullmatch(row[at]) for row in rows) for at in range(len(self.columns))]

    def least_widths(self) -> list[int]:
        """The characters that each column needs in print, where text wraps and numbers do not."""
        rows, widths = self.rows(), []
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

    def text(self, right: Collection[object] = (), widths: Sequence[int] = (), gap: int = 2) -> str:
        """The headings, a rule and the rows, for a terminal.

        The columns named in `right` are set flush right. With `widths`, longer cells wrap, and
        without them each column is as wide as its longest cell.

        >>> table = Table("t", "T", pd.DataFrame({"Unit": ["New South Wales"], "Links": [3]}))
        >>> print(table.text(right=["Links"], widths=[9, 5]))
        Unit       Links
        ---------  -----
        New South      3
        Wales
        """
        rows = [[text for text, _ in self.header()[-1]], *self.rows()]
        sizes = widths or [max(map(len, cells)) for cells in zip(*rows, strict=True)]
        rows.insert(1, ["-" * size for size in sizes])
        if widths:
            wrapped = (zip_longest(*map(textwrap.wrap, row, widths), fillvalue="") for row in rows)
            rows = [list(line) for lines in wrapped for line in lines]
        flush_right = [name in right for name in self.columns]
        return "\n".join(aligned(row, sizes, flush_right, gap) for row in rows)

    def markdown(self) -> list[str]:
        """The paragraphs of a Markdown page: for each group of rows, its heading and its table."""
        names = [
            ", ".join(filter(None, c)) if isinstance(c, tuple) else str(c) for c in self.columns
        ]
        parts = []
        for heading, rows in self.body():
            lines = (f"| {' | '.join(row)} |" for row in (names, ["---"] * len(names), *rows))
            parts += [heading and f"### {heading}", "\n".join(lines)]
        return parts

    def html(self, right: Collection[object] = ()) -> str:
        """The same as `text` with the caption, for a notebook, which has no style sheet of ours."""
        sides = ["right" if name in right else "left" for name in self.columns]

        def line(tag: str, cells: Sequence[str]) -> str:
            inner = "".join(
                f'<{tag} style="text-align:{side}">{notebook_html(cell)}</{tag}>'
                for side, cell in zip(sides, cells, strict=True)
            )
            return f"<tr>{inner}</tr>"

        return (
            '<table><caption style="caption-side:top;text-align:left">'
            f"{notebook_html(self.title)}</caption>"
            f"<thead>{line('th', [text for text, _ in self.header()[-1]])}</thead>"
            f"<tbody>{''.join(line('td', row) for row in self.rows())}</tbody></table>"
        )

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
