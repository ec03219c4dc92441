"""The folder data/raw: the file held for each source, where it came from, and earlier editions."""

import math
import shutil
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path

from spillbreak.files import atomic_file, read_json, sha256_of, write_json
from spillbreak.sources.manifest import Source, bundled_sources
from spillbreak.sources.names import RECORD, find, is_data

RAW = Path("data/raw")
BY_HAND = "put in by hand"
_LONGEST_NAME = 200
"""The Data Explorer's names list every country, and can leave no room for what we add to them."""


@dataclass(frozen=True)
class Edition:
    name: str
    sha256: str
    obtained_from: str
    obtained_on: str


class Store:
    def __init__(self, directory: Path) -> None:
        self.folder = directory / RAW

    def editions(self, source: Source) -> list[Edition]:
        """Those accepted so far, the newest last."""
        return _read_record(self._record(source))[0]

    def held(self, source: Source) -> Path | None:
        """The source's file. Of several, one that is not yet on record comes first."""
        present = find(source, self.folder)
        if source.sha256:
            own = self.folder / source.file
            alike = (path for path in present if sha256_of(path) == source.sha256)
            return own if own in present else next(alike, None)
        if len(present) > 1:
            editions, passed_over = _read_record(self._record(source))
            known = dict.fromkeys(passed_over, -1) | {e.sha256: i for i, e in enumerate(editions)}
            last = editions[-1].name if editions else None
            return max(present, key=lambda p: (known.get(sha256_of(p), math.inf), p.name == last))
        return present[0] if present else None

    def accept(self, source: Source, file: Path, name: str, obtained_from: str) -> Edition:
        """Move a checked file into place. A copy is kept, since the next may be written over it."""
        edition = Edition(name, sha256_of(file), obtained_from, date.today().isoformat())
        target = self.folder / name
        self._keep(file, name)
        if file != target:
            if target.is_file():
                self._keep(target, name)
            file.replace(target)
        record = {
            "format_version": 1,
            "editions": [asdict(each) for each in (*self.editions(source), edition)],
            # These would otherwise pass for newer files next time.
            "passed_over": [sha256_of(p) for p in find(source, self.folder) if p != target],
        }
        write_json(self._record(source), record)
        return edition

    def unclaimed(self, source: Source) -> list[str]:
        """The files that are named neither for this source nor for a bundled one, nor on record."""
        sources, records = (source, *bundled_sources().values()), self.folder.glob(f"*{RECORD}")
        claimed = {path.name for each in sources for path in find(each, self.folder)}
        claimed |= {edition.name for path in records for edition in _read_record(path)[0]}
        return sorted({path.name for path in self.folder.glob("*") if is_data(path)} - claimed)

    def copy_of(self, name: str, sha256: str) -> Path:
        return self.folder / "editions" / f"{sha256[:12]}-{name[-_LONGEST_NAME:]}"

    def _keep(self, file: Path, name: str) -> None:
        if not (copy := self.copy_of(name, sha256_of(file))).exists():
            with atomic_file(copy) as partial:
                shutil.copyfile(file, partial)

    def _record(self, source: Source) -> Path:
        return self.folder / f"{source.file[:_LONGEST_NAME]}{RECORD}"


def _read_record(path: Path) -> tuple[list[Edition], list[str]]:
    """The editions, and the checksums of the other files that were there when the last came."""
    try:
        record = read_json(path)
        return [Edition(**entry) for entry in record["editions"]], record.get("passed_over", [])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return [], []
