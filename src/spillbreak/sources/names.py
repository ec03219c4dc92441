"""Recognising a source's file by its name."""

import re
from pathlib import Path

from spillbreak.sources.manifest import FILE_NAME, Source

RECORD = ".origin.json"
_COPY = re.compile(r" ?\((\d+)\)(?=(\.\w+)*$)")
"""What a browser adds to a name that is taken, as in `pwt110 (1).dta`."""


def find(source: Source, folder: Path, within: str = "") -> list[Path]:
    """Files under the source's own name, then under each other name, the latest name first."""
    paths = sorted(folder.glob(f"{within}*"), key=_in_order, reverse=True)
    patterns = (source.file, *source.other_names)
    found = (path for pattern in patterns for path in paths if _fits(path.name, pattern))
    return [path for path in dict.fromkeys(found) if is_data(path)]


def is_data(path: Path) -> bool:
    return not path.name.startswith(".") and not path.name.endswith(RECORD) and path.is_file()


def _fits(name: str, pattern: str) -> bool:
    # An archive makes the name a source's `file`, so it must be fit for that.
    if not re.fullmatch(FILE_NAME, name):
        return False
    expression = ".*".join(map(re.escape, pattern.split("*")))
    return any(re.fullmatch(expression, each) for each in (name, _COPY.sub("", name)))


def _in_order(path: Path) -> tuple[Path, int]:
    copy = _COPY.search(path.name)
    return path.parent / _COPY.sub("", path.name), int(copy[1]) if copy else 0
