"""A self-contained HTML page, made of sections of text, figures and tables.

>>> page = Page("R&D", [Section("Findings", ["No <b>break</b>."])])
>>> "No &lt;b&gt;break&lt;/b&gt;." in page.html()
True
"""

import base64
import gc
import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

from spillbreak.files import atomic_file, write_text
from spillbreak.release import this_release
from spillbreak.report.page.scripts import scripts
from spillbreak.report.page.table import Table

if TYPE_CHECKING:
    import matplotlib.figure

_SCREEN_PIXELS = 0.56
"""A figure's width on the page for each pixel of its file, so that its type matches the page's."""
_WARNING_ROOM = 720
"""How many characters of warnings are shown unfolded, so the findings stay on the first screen."""


@dataclass(frozen=True, eq=False)
class Figure:
    """A figure that is drawn only when it is needed."""

    name: str
    """The stem of its files, and its anchor in a page."""
    title: str
    draw: Callable[[], "matplotlib.figure.Figure"]
    note: str = ""

    def save(self, folder: Path) -> None:
        """Write `folder`/NAME.png and `folder`/NAME.pdf."""
        from spillbreak.plots.style import save_figure

        with (
            atomic_file(folder / f"{self.name}.png") as png,
            atomic_file(folder / f"{self.name}.pdf") as pdf,
        ):
            save_figure(self.draw(), png, pdf)
        gc.collect(1)  # A figure refers to itself, so it and its pixels would stay in memory.

    def png(self, folder: Path | None) -> bytes:
        """The picture saved in `folder`, or a fresh one if there is no folder."""
        if folder is not None:
            return (folder / f"{self.name}.png").read_bytes()
        stream = io.BytesIO()
        self.draw().savefig(stream, format="png", dpi=200, metadata={"Software": None})
        return stream.getvalue()


@dataclass(frozen=True, eq=False)
class Explorer:
    """A network that the reader can explore. It is left out in print, and without JavaScript."""

    name: str
    """Its anchor in a page."""
    data: Callable[[], dict[str, Any]]
    """Gives the JSON that its script draws."""


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Notice:
    """A paragraph that the reader must not miss."""

    text: str


@dataclass(frozen=True)
class Finding:
    """A paragraph that starts with a label in bold."""

    label: str
    text: str


@dataclass(frozen=True, eq=False)
class Beside:
    """An exhibit with text at its side. The page leaves out any other showing of that exhibit."""

    exhibit: Figure | Table
    blocks: Sequence["Block"]
    number: str = ""
    """Its number in the caption, such as the paper's "Figure 2". It may have none."""


@dataclass(frozen=True, eq=False)
class Details:
    """Blocks that stay folded until the reader opens them."""

    summary: str
    blocks: Sequence["Block"]


@dataclass(frozen=True, eq=False)
class Section:
    """A heading and its blocks. It is left out if it has none, and sections may nest."""

    title: str
    blocks: Sequence["Block"]
    folded: bool = False


Block = str | Bullets | Notice | Finding | Beside | Details | Section | Figure | Table | Explorer
"""A string is a paragraph. All text is plain: nothing in it is read as HTML."""


@dataclass(frozen=True, eq=False)
class Page:
    """A whole report: a header with the first screen, a list of contents, and the sections."""

    title: str
    sections: Sequence[Section]
    subtitle: str = ""
    opening: Sequence[Block] = ()
    """What comes before the list of contents."""
    lead: str = ""
    """One sentence under the title."""
    prefix: str = ""
    """What goes before each exhibit's number, such as "S" where some have the paper's numbers."""
    warnings: Sequence[Notice] = ()
    """The warnings above the lead, gravest first. Those that find no room are folded."""

    def html(self, folder: Path | None = None) -> str:
        """The page, with the pictures saved in `folder`/figures, or with fresh ones."""

        def picture(figure: Figure) -> dict[str, object]:
            png = figure.png(folder and folder / "figures")
            width = int.from_bytes(png[16:20], "big")
            return {"png": png, "width": round(width * _SCREEN_PIXELS)}

        environment = jinja2.Environment(
            loader=jinja2.PackageLoader("spillbreak.report.page"),
            autoescape=True,
            trim_blocks=True,
            lstrip_blocks=True,
            undefined=jinja2.StrictUndefined,
        )
        environment.filters["kind"] = lambda block: type(block).__name__
        environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
        environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
        environment.globals.update(picture=picture, numbers=self._numbers(), explorers=_explorers)
        return environment.get_template("page.html").render(
            page=self,
            warnings=self._warnings(),
            scripts=scripts(bool(_explorers([*self.opening, *self.sections]))),
            release=this_release(),
        )

    def _warnings(self) -> tuple[list[str], list[str]]:
        """The distinct warnings, as those in view (at least one) and those that are folded."""
        texts = list(dict.fromkeys(each.text for each in self.warnings))
        shown = max(1, sum(length <= _WARNING_ROOM for length in accumulate(map(len, texts))))
        return texts[:shown], texts[shown:]

    def index(self) -> list[dict[str, str]]:
        """The `number` and `title` of each numbered exhibit, and the `file` that it would have."""
        blocks = _flattened([*self.opening, *self.sections])
        beside = {each.exhibit: each.number for each in blocks if isinstance(each, Beside)}
        return [
            {
                "number": number,
                "title": each.title,
                "file": f"figures/{each.name}.pdf"
                if isinstance(each, Figure)
                else f"tables/{each.name}.csv",
            }
            for each, number in (beside | self._numbers()).items()
            if number
        ]

    def _numbers(self) -> dict[Figure | Table, str]:
        """The number, such as "Table 3", of each exhibit that is not shown beside a text."""
        blocks = list(_flattened([*self.opening, *self.sections]))
        beside = [each.exhibit for each in blocks if isinstance(each, Beside)]
        numbers: dict[Figure | Table, str] = {}
        for kind in (Figure, Table):
            taken = {each.name for each in beside if isinstance(each, kind)}
            rest = [each for each in blocks if isinstance(each, kind) and each.name not in taken]
            numbers |= dict.fromkeys(rest, "")
            counted = (each for each in rest if isinstance(each, Figure) or each.numbered)
            for count, exhibit in enumerate(counted, start=1):
                numbers[exhibit] = f"{kind.__name__} {self.prefix}{count}"
        return numbers

    def write(self, folder: Path) -> Path:
        """Write figures/, tables/ and report.html in `folder`. Returns the report's path."""
        save_exhibits([*self.opening, *self.sections], folder)
        write_text(folder / "report.html", self.html(folder))
        return folder / "report.html"


def save_exhibits(blocks: Sequence[Block], folder: Path) -> None:
    """Write the blocks' figures in `folder`/figures and their tables in `folder`/tables."""
    for each in _exhibits(blocks):
        each.save(folder / ("figures" if isinstance(each, Figure) else "tables"))


def _exhibits(blocks: Sequence[Block]) -> list[Figure | Table]:
    """The figures and tables that have files, each once even if it is shown twice."""
    found = (
        each
        for each in _flattened(blocks)
        if isinstance(each, Figure) or (isinstance(each, Table) and each.saved)
    )
    return list({(type(each), each.name): each for each in found}.values())


def _explorers(blocks: Sequence[Block]) -> list[Explorer]:
    return [each for each in _flattened(blocks) if isinstance(each, Explorer)]


def _flattened(blocks: Sequence[Block]) -> Iterator[Block]:
    """Every block, with those inside others, in the page's order."""
    for block in blocks:
        yield block
        if isinstance(block, Beside):
            yield block.exhibit
        if isinstance(block, Section | Details | Beside):
            yield from _flattened(block.blocks)
