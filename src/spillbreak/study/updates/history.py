"""The snapshots that a study remembers: of this edition of its data, and of the one before."""

from pathlib import Path

from spillbreak.errors import InputError
from spillbreak.files import read_json, write_json
from spillbreak.study.updates.cells import StoredData
from spillbreak.study.updates.compare import data_differ
from spillbreak.study.updates.snapshot import Snapshot

FORMAT_VERSION = 1


def remember(path: Path, snapshot: Snapshot) -> Snapshot | None:
    """Record `snapshot`, and return the last one taken on the previous edition."""
    previous, current = _recall(path)
    if current and data_differ(current, snapshot):
        previous = current
    stored = [each and vars(each) | {"data": vars(each.data)} for each in (previous, snapshot)]
    write_json(path, {"format_version": FORMAT_VERSION, "snapshots": stored})
    return previous


def _recall(path: Path) -> list[Snapshot | None]:
    """The stored snapshots of the previous edition and of the current one, or None for each."""
    if not path.exists():
        return [None, None]
    stored = read_json(path)
    if stored["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} is from a newer spillbreak. Install that, or delete the file.")
    return [s and Snapshot(**s | {"data": StoredData(**s["data"])}) for s in stored["snapshots"]]
