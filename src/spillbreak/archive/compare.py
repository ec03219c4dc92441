"""Whether two versions of a table are the same, within a tolerance on their numbers."""

import csv
import io
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spillbreak.documents import parse_json
from spillbreak.text import counted, shortened

TABLES = (".csv", ".tex", ".json")
"""The suffixes of the results that `verify` compares."""
RELATIVE = 1e-6
ABSOLUTE = 1e-9
"""Two numbers are the same if they differ by at most `ABSOLUTE` plus `RELATIVE` of their size.

That is far below any digit that is reported, and above the rounding in which machines differ.
"""

_NUMBER = re.compile(r"(-?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)", re.ASCII)

Cells = dict[str, str]
"""A table's cells, by a description of their place."""


@dataclass(frozen=True)
class _Difference:
    place: str
    archived: str
    rerun: str
    size: float | None
    """The largest gap between their numbers, or None if they differ in more than numbers."""


def compare_tables(archived: Path, rerun: Path) -> str | None:
    """How the tables differ, or None if they are the same."""
    if archived.read_bytes() == rerun.read_bytes():
        return None
    old, new = _cells(archived), _cells(rerun)
    places = list(old | new)
    found = list(filter(None, (_differ(at, old.get(at), new.get(at)) for at in places)))
    if not found:
        return None
    worst = max(found, key=lambda each: each.size or 0.0)
    extent = f"{len(found):,} of {counted(len(places), 'cell')}"
    if len(old) != len(new):
        extent += f" (the archive has {len(old):,}, the rerun {len(new):,})"
    amount = f", by up to {worst.size:.3g}" if worst.size else ""
    return f"{extent}{amount}: {worst.place} is {worst.archived} in the archive, {worst.rerun} now"


def _differ(place: str, archived: str | None, rerun: str | None) -> _Difference | None:
    """How two versions of a cell differ, or None if they are the same. An absent cell is None."""
    if archived == rerun:
        return None
    shown = ["absent" if cell is None else repr(shortened(cell, 60)) for cell in (archived, rerun)]
    old, new = _NUMBER.split(archived or ""), _NUMBER.split(rerun or "")
    if archived is None or rerun is None or old[::2] != new[::2]:
        return _Difference(place, shown[0], shown[1], None)
    gaps = [
        abs(float(a) - float(b))
        for a, b in zip(old[1::2], new[1::2], strict=True)
        if not _close(a, b)
    ]
    return _Difference(place, shown[0], shown[1], max(gaps)) if gaps else None


def _close(archived: str, rerun: str) -> bool:
    """Whether two numbers are within the tolerance.

    Whole numbers are counts, years or ids, and so must be equal as they are written.
    """
    if archived.lstrip("-").isdigit() and rerun.lstrip("-").isdigit():
        return archived == rerun or {archived, rerun} == {"0", "-0"}
    old, new = float(archived), float(rerun)
    return archived == rerun or abs(old - new) <= ABSOLUTE + RELATIVE * min(abs(old), abs(new))


def _cells(path: Path) -> Cells:
    """The values of a JSON file, the cells of a CSV file, or the lines of any other."""
    text = path.read_text(encoding="utf-8", errors="replace")
    try:
        if path.suffix == ".json":
            return dict(_leaves(parse_json(text), ""))
        if path.suffix == ".csv":
            header, *rows = csv.reader(io.StringIO(text))
            return {
                f"row {number}, column {at + 1} ({''.join(header[at : at + 1])!r})": cell
                for number, row in enumerate([header, *rows], start=1)
                for at, cell in enumerate(row)
            }
    except (ValueError, csv.Error):
        pass
    return {f"line {number}": line for number, line in enumerate(text.splitlines(), start=1)}


def _leaves(value: Any, place: str) -> Iterator[tuple[str, str]]:
    """Each value inside nested lists and mappings, with the keys that lead to it."""
    if value and isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(inner, f"{place}[{key!r}]")
    else:
        yield place, json.dumps(value, ensure_ascii=False)
