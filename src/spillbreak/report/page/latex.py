"""A table's text cells as LaTeX that fits the page.

Widths are counted in digits of 8-point type. A table that is too wide first breaks its headings and
wraps its texts. If that is not enough, its columns go on in further blocks.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, zip_longest

import numpy as np

from spillbreak.report.page.latex_text import escaped, fonts_needed, lines, paragraph, width, words

Header = Sequence[Sequence[tuple[str, int]]]
"""One or two rows of texts, each with the number of columns that it spans."""
Body = Sequence[tuple[str, Sequence[Sequence[str]]]]
"""Runs of rows, each under a subheading."""

_LINE = 106  # digits across A4 paper with margins of an inch
_GAP = 2  # digits between two columns
_PAGE = 46  # lines that fit a page, under a caption
_MARGINS = r"% Laid out for margins of up to an inch, as with \usepackage[margin=1in]{geometry}"


@dataclass(frozen=True)
class _Column:
    at: int
    above: str
    heading: str
    numeric: bool
    cells: float
    """The width of its widest cell."""
    natural: float
    """Its width if nothing wraps."""
    least: float


def latex_table(
    name: str, title: str, header: Header, body: Body, numeric: Sequence[bool], note: str
) -> str:
    """A `table`, or a `longtable` if it would not fit a page. A comment names its packages."""
    columns = _columns(header, [row for _, run in body for row in run], numeric)
    specs, heads, bodies, heights = zip(
        *(_block(each, body) for each in _blocks(columns)), strict=True
    )
    # \footnotesize grows with the document's type, which only a narrow table has room for.
    narrow = _room([each.natural for each in columns]) > 0.15 * _LINE
    size = r"\footnotesize" if narrow else r"\fontsize{8}{9.5}\selectfont"
    size += r"\setlength{\tabcolsep}{4pt}"
    below = [rf"\par\smallskip\noindent {paragraph(note)}"] if note else []
    packages = "booktabs" + ",array" * any("p{" in spec for spec in specs)
    caption = _caption(name, title)
    if sum(heights) + len(lines(note, _LINE)) > _PAGE:
        packages += ",longtable"
        parts, continued = [r"\begingroup\sloppy" + size], rf"{paragraph(title)} (continued)"
        for at, (spec, head, rows) in enumerate(zip(specs, heads, bodies, strict=True)):
            # Each longtable takes a number, and the blocks are one table.
            parts += [r"\addtocounter{table}{-1}"] * bool(at) + [rf"\begin{{longtable}}{{{spec}}}"]
            again = rf"\caption[]{{{continued}}} \\"
            parts += [again if at else caption + r" \\", head, r"\endfirsthead"]
            parts += [again, head, r"\endhead", rows, r"\end{longtable}"]
        parts += [*below, r"\par\endgroup"]
    else:
        parts = [r"\begin{table}[htbp]", caption, size]
        for spec, head, rows in zip(specs, heads, bodies, strict=True):
            parts += [rf"\smallskip{{\centering\begin{{tabular}}{{{spec}}}", head, rows]
            parts.append(r"\end{tabular}\par}")
        parts += [*below, r"\end{table}"]
    return _file(rf"\usepackage{{{packages}}}", [_MARGINS, *parts])


def latex_without_rows(name: str, title: str, reason: str) -> str:
    """A `table` that says why it is empty. It has its label, so that references to it hold."""
    parts = [_caption(name, title), rf"\footnotesize {paragraph(reason)}"]
    return _file("LaTeX", [r"\begin{table}[htbp]", *parts, r"\end{table}"])


def _file(needs: str, parts: Sequence[str]) -> str:
    source = "\n".join(parts)
    return f"% Needs {needs}{fonts_needed(source)}\n{source}\n"


def _caption(name: str, title: str) -> str:
    return rf"\caption{{{paragraph(title)}}}\label{{tab:{name}}}"


def _columns(
    header: Header, rows: Sequence[Sequence[str]], numeric: Sequence[bool]
) -> list[_Column]:
    spans = [(text, span) for row in header[:-1] for text, span in row for _ in range(span)]
    columns = []
    for at, (heading, _) in enumerate(header[-1]):
        above, span = spans[at] if spans else ("", 1)
        cells = {row[at] for row in rows}
        widest = max(map(width, cells))
        natural = max(widest, width(heading), width(above) / span)
        # Numbers and short texts stay on one line.
        unbroken = min(widest, 24 if numeric[at] else 14)
        least = max(unbroken, *map(_narrowest, [heading, *cells]), _narrowest(above) / min(span, 2))
        columns.append(_Column(at, above, heading, numeric[at], widest, natural, least))
    return columns


def _narrowest(text: str) -> float:
    """The width for a text's longest word, and for about four lines unless it is very long."""
    return max([min(width(text) / 4, 30), *map(width, words(text))])


def _room(widths: Sequence[float]) -> float:
    """What columns of these widths leave of a line."""
    return _LINE - sum(widths) - _GAP * len(widths)


def _blocks(columns: Sequence[_Column]) -> list[list[_Column]]:
    """The fewest even blocks of columns that fit a line. Each starts with the first column."""
    blocks = [list(columns)]
    for count in range(2, len(columns)):
        if all(_room([each.least for each in block]) >= 0 for block in blocks):
            break
        parts = np.array_split(range(1, len(columns)), count)
        blocks = [[columns[at] for at in (0, *part)] for part in parts]
    return blocks


def _widths(block: Sequence[_Column]) -> list[float]:
    """Each column's width. In a crowded block, the texts that wrap share the room that is left."""
    if _room(natural := [each.natural for each in block]) >= 0:
        return natural
    wanted = [max(each.cells - each.least, 0) for each in block]
    share = min(max(_room([each.least for each in block]), 0) / max(sum(wanted), 1), 1)
    return [each.least + share * more for each, more in zip(block, wanted, strict=True)]


def _block(block: Sequence[_Column], body: Body) -> tuple[str, str, str, int]:
    """A block's column specification, its header, its rows, and its height in lines."""
    sized = list(zip(block, _widths(block), strict=True))
    wraps = {each.at: room for each, room in sized if round(each.cells - room, 6) > 0}
    spec = "".join(
        rf">{{\raggedright\arraybackslash}}p{{{room / _LINE:.3f}\linewidth}}"
        if each.at in wraps
        else "lr"[each.numeric]
        for each, room in sized
    )
    headings = [_stacked(each.heading, room, "lr"[each.numeric]) for each, room in sized]
    head = [r"\toprule", *_spanning_row(sized), " & ".join(headings) + r" \\", r"\midrule"]
    rows, height = [], len(head) + max(len(lines(each.heading, room)) for each, room in sized)
    for heading, run in body:
        if heading:
            text = _stacked(heading, _LINE - _GAP, "l")
            rows.append(rf"\addlinespace \multicolumn{{{len(block)}}}{{l}}{{\emph{{{text}}}}} \\*")
            height += 1 + len(lines(heading, _LINE - _GAP))
        for row, following in zip_longest(run, run[1:]):
            cells = [
                lines(row[each.at], room) if each.at in wraps else [row[each.at]]
                for each, room in sized
            ]
            tallest = max(map(len, cells))
            # A page cannot end inside a row, so a very tall one becomes several.
            for start in range(0, tallest, _PAGE // 2):
                texts = (
                    (paragraph if each.at in wraps else escaped)(
                        "".join(cell[start:][: _PAGE // 2])
                    )
                    for each, cell in zip(block, cells, strict=True)
                )
                rows.append(" & ".join(texts) + r" \\")
            # A row with no name, such as one of standard errors, stays on the page of that above.
            rows[-1] += "*" * bool(row[0] and following and not following[0])
            height += tallest
    return spec, "\n".join(head), "\n".join([*rows, r"\bottomrule"]), height


def _spanning_row(sized: Sequence[tuple[_Column, float]]) -> list[str]:
    """The header's row of texts that span columns, each with a rule under it, if it has one."""
    cells, rules, start = [], "", 1
    for above, run in groupby(sized, lambda pair: pair[0].above):
        rooms = [room + _GAP for _, room in run]
        text, span = _stacked(above, sum(rooms) - _GAP, "c"), len(rooms)
        cells.append(rf"\multicolumn{{{span}}}{{c}}{{{text}}}" if span > 1 else text)
        if span > 1 and above:
            rules += rf" \cmidrule(lr){{{start}-{start + span - 1}}}"
        start += span
    return [" & ".join(cells) + r" \\" + rules] * any(each.above for each, _ in sized)


def _stacked(text: str, room: float, side: str) -> str:
    """A heading, on several lines if it needs them."""
    first, *others = (escaped(line.rstrip()) for line in lines(text, room))
    return rf"\shortstack[{side}]{{" + r"\\".join([first, *others]) + "}" if others else first
