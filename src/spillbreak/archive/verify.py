"""Verifying an archive: its checksums, and then its tables against a fresh run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Literal

from spillbreak.archive.compare import TABLES, compare_tables
from spillbreak.archive.manifest import DataFile, Manifest
from spillbreak.archive.rerun import Say, is_dispensable, rerun, supply
from spillbreak.archive.zipped import Archive
from spillbreak.errors import InputError
from spillbreak.text import listing

ARCHIVED = "archived"
"""The folder that the deposited results are unpacked to, so that the rerun starts with none."""

Status = Literal["same", "different", "not checkable"]


@dataclass(frozen=True)
class TableVerdict:
    table: str
    status: Status
    detail: str = ""


def verify_tables(
    archive: Archive,
    directory: Path | None,
    say: Say,
    *,
    mirror: Path | None = None,
    cores: int | None = None,
    offline: bool = False,
) -> list[TableVerdict]:
    """Rerun an intact archive, in `directory` or in a temporary folder, and judge each table."""
    manifest = archive.manifest
    with _working_folder(directory) as folder:
        archive.unpack(folder, place={"results": ARCHIVED})
        missing = supply([each for each in manifest.data if not each.included], folder, mirror, say)
        if all(map(is_dispensable, missing)):
            rerun(folder, missing, cores, offline, say)
        return judge(manifest, folder, missing)


def judge(manifest: Manifest, folder: Path, missing: Sequence[DataFile]) -> list[TableVerdict]:
    """A verdict on each table that was deposited, or that the rerun made."""
    old, new = folder / ARCHIVED / manifest.study, folder / "results" / manifest.study
    tables = {
        path.relative_to(root).as_posix()
        for root in (old, new)
        for path in root.rglob("[!.]*")
        if path.suffix in TABLES
    }

    def verdict(table: str) -> tuple[Status, str]:
        name = f"results/{manifest.study}/{table}"
        if table == "sources.json" or table.startswith("changes/"):
            return "not checkable", "it records the history of the downloads"
        if name in manifest.withheld:
            return "not checkable", "the archive leaves it out, since it repeats restricted data"
        if not (old / table).exists():
            difference: str | None = "the rerun makes it, but the archive lacks it"
        elif not (new / table).exists():
            difference = "the rerun does not make it"
        else:
            difference = compare_tables(old / table, new / table)
        if difference is None:
            return "same", ""
        needs = manifest.results[name].needs if name in manifest.results else ()
        if lacked := [PurePosixPath(each.file).name for each in missing if each.role in needs]:
            return "not checkable", f"it needs {listing(lacked)}, which the archive leaves out"
        return "different", difference

    in_order = sorted(tables, key=lambda table: (PurePosixPath(table).parent.parts, table))
    return [TableVerdict(table, *verdict(table)) for table in in_order]


def check_working_folder(directory: Path | None) -> None:
    """Raise `InputError` unless the folder for the rerun is empty, new or not given."""
    if directory and directory.exists() and (not directory.is_dir() or any(directory.iterdir())):
        raise InputError(
            f"{directory} is not an empty folder. Give --dir a new one, or leave it out."
        )


@contextmanager
def _working_folder(directory: Path | None) -> Iterator[Path]:
    if directory is None:
        with TemporaryDirectory(prefix="spillbreak-", ignore_cleanup_errors=True) as scratch:
            yield Path(scratch).resolve()
    else:
        check_working_folder(directory)
        directory.mkdir(parents=True, exist_ok=True)
        yield directory.resolve()
