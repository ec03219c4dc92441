"""A GAL file of neighbours, as GeoDa, spdep and PySAL write it, as a table of pairs.

Its header is the number of units, or 0, that number, a map's name and its column of ids. Each unit
then has a line with its id and its number of neighbours, and a line with their ids.
"""

import io
import re
from itertools import product
from pathlib import Path

import pandas as pd

from spillbreak.errors import InputError
from spillbreak.panel.panel import Panel
from spillbreak.reading import limits
from spillbreak.reading.columns import clean, numbered
from spillbreak.reading.formats.decoding import check_code_page, decode
from spillbreak.reading.pairs.square import PAIR
from spillbreak.reading.table import FileTable
from spillbreak.text import counted, label, listing, shortened

NEIGHBOUR = "neighbour"
_START = re.compile(r"\s*(\d+|0[ \t]+\d+[ \t].*[A-Za-z].*)[ \t\r]*\n.*\S[ \t]+\d+[ \t\r]*\n")
_AS_A_TABLE = "or give a table with the columns source and receiver"


def is_gal(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return bool(_START.match(stream.read(1000).replace(b"\0", b"").decode("ascii", "ignore")))


def read_gal(path: Path, panel: Panel, encoding: str | None) -> FileTable:
    """A unit receives from its neighbours. `NEIGHBOUR` is 1 for those pairs, and 0 for others."""
    limits.check_bytes(path.stat().st_size)
    text, code_page = decode(path.read_bytes(), encoding)
    header, _, body = text.lstrip("\ufeff").strip().partition("\n")
    words = header.split()
    neighbours = _neighbours(body, int(words[len(words) > 1]))
    units = [unit for unit in map(label, panel.units) if unit in neighbours]
    if len(units) < limits.MIN_UNITS:
        ids, own = (listing(repr(label(u)) for u in each) for each in (neighbours, panel.units))
        raise InputError(
            f"It is a GAL file whose ids, {ids}, are not the panel's units, {own}. Save it again "
            f"with the units as its id variable, {_AS_A_TABLE}."
        )
    cautions = check_code_page(code_page, neighbours)
    counts = ({str(first + n) for n in range(len(neighbours))} for first in (0, 1))
    if len(words) == 1 and set(neighbours) in counts:
        cautions += (
            "The GAL file names no id variable, so its ids may only count the rows of a map. They "
            f"were taken for the panel's units. If they are not, save it with ids, {_AS_A_TABLE}.",
        )
    pairs = {(source, unit): 0 for source, unit in product(units, units) if source != unit}
    pairs |= {(source, unit): 1 for unit, sources in neighbours.items() for source in sources}
    rows = [(*pair, value) for pair, value in pairs.items()]
    return FileTable(numbered(pd.DataFrame(rows, columns=[*PAIR, NEIGHBOUR])), cautions=cautions)


def _neighbours(body: str, count: int) -> dict[str, list[str]]:
    """A unit with none has an empty line for them, or no line."""
    lines = ((n, line) for n, line in enumerate(io.StringIO(body), start=2) if line.strip())
    found: dict[str, list[str]] = {}
    for number, line in lines:
        unit, *rest = clean(line).split()
        size = int(rest[0]) if len(rest) == 1 and rest[0].isdecimal() else -1
        own = clean(next(lines, (0, ""))[1]).split() if size > 0 else []
        if len(own) != size or unit in found:
            raise InputError(
                f"It is a GAL file, but line {number}, {shortened(line.strip(), 40)!r}, is not a "
                "new id and the number of neighbours on the next line. Mend it, with no spaces "
                f"in an id, {_AS_A_TABLE}."
            )
        found[unit] = own
    if len(found) != count:
        raise InputError(
            f"It is a GAL file whose first line promises {counted(count, 'unit')}, but it has "
            f"{len(found):,}. Save it again, {_AS_A_TABLE}."
        )
    return found
