"""Users' text stays text: in LaTeX, CSV, notebooks, plot labels and messages.

A report's HTML needs nothing from here, since jinja2's autoescape covers it. No name of a unit
or column is ever made into a file's name.
"""

import datetime as dt
import html
import re
import textwrap
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # A run with nothing to do should not wait for pandas.
    import pandas as pd

LONGEST_NAME = 48
"""The characters of a name that a figure makes room for."""

_SHORTEST_LINE = 14
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_LIGATURE = re.compile(r"([-',])(?=\1)")  # TeX joins two of these into a dash or a quotation mark.
_LATEX = str.maketrans(
    {
        **{sign: "\\" + sign for sign in "&%$#_{}"},
        # After a row's closing \\, a bare [ or * would be read as its argument.
        **{sign: "{" + sign + "}" for sign in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",  # Of the default fonts, only the typewriter's has it upright.
    }
)


def label(value: object) -> str:
    """A unit, period or name as one line of text. A date has no time of day unless it needs one.

    >>> label(dt.datetime(2009, 3, 31)), label(2009.0), label("two\\nlines")
    ('2009-03-31', '2009', 'two lines')
    """
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        value = value.date()
    elif isinstance(value, float) and value.is_integer():
        value = int(value)
    return _CONTROL.sub(" ", str(value))


def latex(value: object) -> str:
    r"""Text that LaTeX prints as it stands.

    >>> print(latex("R&D_share ($)"))
    R\&D\_share (\$)
    """
    return _LIGATURE.sub(r"\1{}", label(value).translate(_LATEX))


def notebook_html(text: str) -> str:
    """Text that a notebook shows as it stands, and reads neither as HTML nor as mathematics.

    >>> notebook_html("R&D in $")
    'R&amp;D in <span>$</span>'
    """
    return html.escape(text).replace("$", "<span>$</span>")


def aligned(
    cells: Sequence[str], widths: Sequence[int], right: Sequence[bool] = (), gap: int = 2
) -> str:
    """One line of a table in plain text. Cells are flush left, but for those that are `right`.

    >>> aligned(["USA", "7"], [5, 3], [False, True])
    'USA      7'
    """
    pads = [str.rjust if each else str.ljust for each in right] or [str.ljust] * len(cells)
    padded = (pad(cell, width) for pad, cell, width in zip(pads, cells, widths, strict=True))
    return (" " * gap).join(padded).rstrip()


def plot_label(value: object, width: int | None = None, lines: int = 1) -> str:
    r"""Text that matplotlib will not read as mathematics, cut in the middle to `width`.

    A long text is spread evenly over up to `lines` lines.

    >>> print(plot_label("$1 to $2"), plot_label("Northern Territory", width=11))
    \$1 to \$2 North…itory
    >>> plot_label("Australian Capital Territory", lines=2)
    'Australian\nCapital Territory'
    """
    text = label(value)
    if width is not None and len(text) > width:
        text = text[: width // 2] + "…" + text[-((width - 1) // 2) :]
    if lines > 1:
        widths = range(_SHORTEST_LINE, len(text))
        wrapped = (textwrap.wrap(text, each, break_long_words=False) for each in widths)
        text = "\n".join(next((each for each in wrapped if len(each) <= lines), [text]))
    return text.replace("$", r"\$")


def csv_cell(value: object) -> object:
    """A cell that a spreadsheet will not run: an apostrophe goes before a would-be formula.

    >>> csv_cell("=1+1"), csv_cell("-0.5"), csv_cell("USA")
    ("'=1+1", '-0.5', 'USA')
    """
    if isinstance(value, dt.datetime) and value == value:  # NaT is missing, and stays so.
        return label(value)
    if not isinstance(value, str) or _NUMBER.fullmatch(value):
        return value
    is_formula = value.lstrip()[:1] in ("=", "+", "-", "@") and len(value) > 1
    return "'" + value if is_formula or value.startswith(("\t", "\r")) else value


def csv_text(frame: "pd.DataFrame", float_format: str | None = "%.10g") -> str:
    """A frame as CSV, without its index, with safe cells and the same line ends everywhere.

    Ten digits hide the last-bit noise in which two machines' linear algebra differs.
    """
    from pandas.api.types import is_numeric_dtype

    safe = frame.set_axis(range(frame.shape[1]), axis="columns")
    for column in safe:
        cells = safe[column]
        if not is_numeric_dtype(cells):
            safe[column] = cells.astype(object).map(csv_cell).astype(object)
    header = [str(csv_cell(label(name))) for name in frame.columns]
    return safe.to_csv(index=False, header=header, lineterminator="\n", float_format=float_format)


def shortened(value: object, width: int = 160) -> str:
    """A label for a message. A long one ends after a whole word if it can, with a mark of the cut.

    >>> shortened("gross domestic product", 16), shortened("abcdefghij", 5), shortened("short")
    ('gross domestic…', 'abcd…', 'short')
    """
    if len(text := label(value)) <= width:
        return text
    return (text[:width].rpartition(" ")[0].rstrip() or text[: width - 1]) + "…"


def listing(values: Iterable[object], most: int = 6) -> str:
    """The first few values, for a message.

    >>> listing(["AUS", "AUT"]), listing(range(10), most=3)
    ('AUS and AUT', '0, 1, 2 and 7 more')
    """
    everything = list(values)
    shown = [shortened(value) for value in everything[:most]]
    if len(everything) > most:
        shown.append(f"{len(everything) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(count: int, noun: str) -> str:
    """A count with its noun.

    >>> counted(1, "link"), counted(1200, "link")
    ('1 link', '1,200 links')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def suggestion(name: object, known: Iterable[object]) -> str:
    """Advice on a name that is not known, with a space before it, or nothing.

    >>> suggestion("yaer", ["firm", "Year"])
    " Did you mean 'Year'?"
    """
    spellings = {label(each).casefold(): label(each) for each in known}
    if is_several(name, spellings):
        return " Give them as a list, or on the command line with spaces between them."
    nearest = get_close_matches(label(name).casefold(), spellings, n=1, cutoff=0.5)
    return f" Did you mean {spellings[nearest[0]]!r}?" if nearest else ""


def is_several(name: object, known: Iterable[object]) -> bool:
    """Whether it is known names that commas join.

    >>> is_several("1975, 1989", range(2000)), is_several("Korea, Rep.", ["Korea"])
    (True, False)
    """
    parts = [each.strip().casefold() for each in label(name).split(",")]
    return len(parts) > 1 and set(parts) <= {label(each).casefold() for each in known}


def option(name: str) -> str:
    """An option as Python and study files spell it, and as the command line does.

    >>> option("time_format")
    'the option time_format (--time-format)'
    """
    return f"the option {name} (--{name.replace('_', '-')})"
