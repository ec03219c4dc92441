"""A table's text cells as LaTeX."""

import re
import textwrap
from collections.abc import Sequence

import numpy as np

from spillbreak.text import latex

Header = Sequence[Sequence[tuple[str, int]]]
"""Rows of texts, each with the number of columns that it spans."""
Body = Sequence[tuple[str, Sequence[Sequence[str]]]]
"""Runs of rows, each under a subheading."""

_LONG_TABLE = 40  # rows that fit a page
_LINE = 100  # characters that fit a line of small type
_GAP = 2  # characters between two columns
_LONG_TEXT = 24  # characters that a column may hold without wrapping
# Matches a character that pdflatex's default encoding cannot set: other scripts, and ą, đ, þ or «.
_BEYOND_PDFLATEX = re.compile(r"[^\x00-\u017f–—‘’“”…•†‡‰€™ȘșȚț]|[«»ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ]")
# Signs that pdflatex does not know without extra packages.
_MATHEMATICS = str.maketrans(
    {"−": "$-$", "→": r"$\to$", "≤": r"$\le$", "≥": r"$\ge$", "δ": r"$\delta$", "γ": r"$\gamma$"}
)


def latex_table(
    name: str, title: str, header: Header, body: Body, numeric: Sequence[bool], note: str
) -> str:
    """A `table`, or a `longtable` if it would not fit a page. A comment names its packages."""
    cells = [row for _, run in body for row in run]
    widths = [max((len(row[at]) for row in cells), default=0) for at in range(len(numeric))]
    names = [text for text, _ in header[-1]]
    crowded = sum(map(max, widths, map(len, names))) + _GAP * len(widths) > _LINE
    # In a crowded table, headings break into lines and long texts wrap.
    headings = [
        textwrap.wrap(text, max(width, 1), break_long_words=False) if crowded else [text]
        for text, width in zip(names, widths, strict=True)
    ]
    widths = [max([w, *map(len, lines)]) for w, lines in zip(widths, headings, strict=True)]
    spec = _columns(widths, numeric, crowded)

    head = [r"\toprule", *map(_spanning_row, header[:-1])]
    head += [" & ".join(map(_stacked, headings, numeric)) + r" \\", r"\midrule"]
    rows = []
    for heading, run in body:
        if heading:
            wide = rf"\multicolumn{{{len(numeric)}}}{{l}}{{\emph{{{_text(heading)}}}}}"
            rows.append(rf"\addlinespace {wide} \\")
        rows += [" & ".join(map(_text, row)) + r" \\" for row in run]
    rows.append(r"\bottomrule")

    caption = _caption(name, title)
    size = r"\footnotesize\setlength{\tabcolsep}{4pt}"
    below = [rf"\par\smallskip\noindent {_text(note)}"] if note else []
    packages = "booktabs" + ",array" * ("p{" in spec)
    engine = _engine("".join([caption, *head, *rows, *below]))
    if len(rows) > _LONG_TABLE:
        lines = [rf"% Needs \usepackage{{{packages},longtable}}{engine}", r"\begingroup" + size]
        lines += [rf"\begin{{longtable}}{{{spec}}}", caption + r" \\", *head, r"\endfirsthead"]
        lines += [*head, r"\endhead", *rows, r"\end{longtable}", *below, r"\par\endgroup"]
    else:
        lines = [
            rf"% Needs \usepackage{{{packages}}}{engine}",
            r"\begin{table}[htbp]",
            caption,
            size,
        ]
        lines += [rf"{{\centering\begin{{tabular}}{{{spec}}}", *head, *rows]
        lines += [r"\end{tabular}\par}", *below, r"\end{table}"]
    return "\n".join(lines) + "\n"


def latex_without_rows(name: str, title: str, reason: str) -> str:
    """A `table` that says why it is empty. It has its label, so that references to it hold."""
    lines = [r"\begin{table}[htbp]", _caption(name, title), rf"\footnotesize {_text(reason)}"]
    needs = f"% Needs LaTeX{_engine(''.join(lines))}"
    return "\n".join([needs, *lines, r"\end{table}"]) + "\n"


def _caption(name: str, title: str) -> str:
    return rf"\caption{{{_text(title)}}}\label{{tab:{name}}}"


def _engine(text: str) -> str:
    """Advice on the TeX engine for the file's first line, if pdflatex could not set this text."""
    if not _BEYOND_PDFLATEX.search(text):
        return ""
    return r" and xelatex or lualatex, with \usepackage{fontspec} and a font that has its letters"


def _columns(widths: Sequence[int], numeric: Sequence[bool], crowded: bool) -> str:
    """The column specification. In a crowded table, long texts wrap in the room that is left."""
    sizes = np.array(widths)
    wraps = (sizes > _LONG_TEXT) & ~np.array(numeric, dtype=bool) & crowded
    room = max(_LINE - _GAP * len(sizes) - sizes[~wraps].sum(), 12 * wraps.sum()) / _LINE
    shares = room * np.sqrt(sizes) / max(np.sqrt(sizes[wraps]).sum(), 1)
    return "".join(
        rf">{{\raggedright\arraybackslash}}p{{{share:.2f}\linewidth}}" if wrap else "lr"[right]
        for share, wrap, right in zip(shares, wraps, numeric, strict=True)
    )


def _spanning_row(row: Sequence[tuple[str, int]]) -> str:
    """A header row whose texts span several columns, each with a rule under it."""
    cells, rules, start = [], "", 1
    for text, span in row:
        cells.append(rf"\multicolumn{{{span}}}{{c}}{{{_text(text)}}}" if span > 1 else _text(text))
        if span > 1 and text:
            rules += rf" \cmidrule(lr){{{start}-{start + span - 1}}}"
        start += span
    return " & ".join(cells) + r" \\" + rules


def _stacked(lines: Sequence[str], right: bool) -> str:
    """A heading, on several lines if it has several."""
    text = r"\\".join(map(_text, lines))
    return rf"\shortstack[{'lr'[right]}]{{{text}}}" if len(lines) > 1 else text


def _text(text: str) -> str:
    return latex(text).translate(_MATHEMATICS)
