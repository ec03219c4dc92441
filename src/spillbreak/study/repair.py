"""Repairing a study whose files were lost, edited or copied, so that Snakemake remakes them.

No edit of a user's is lost, and no job reads one. `study.lock` calls this around every run.
"""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from itertools import count
from pathlib import Path, PurePosixPath

from spillbreak.files import PARTIAL, sha256_of
from spillbreak.progress import say
from spillbreak.study.ledger import Audit, Ledger, Record, Records, is_result
from spillbreak.text import counted, listing


@contextmanager
def repairing(ledger: Ledger, audit: Audit, dry_run: bool = False) -> Iterator[None]:
    """Move what the audit found wrong out of Snakemake's sight for the length of the block.

    Snakemake then finds only what the jobs wrote, and makes the rest again. A dry run moves no
    file.
    """
    for job in audit.outdated:
        _backdate(ledger, audit.records[job])
    lost = list(filter(is_result, audit.lost))
    if dry_run:
        if lost:
            say(f"A real run would restore {listing(lost, most=4)}.")
        yield
        return
    written, records_after = audit.records.checksums(), cache(ledger.records)
    with ExitStack() as afterwards:
        for name in [*audit.edited, *audit.added]:
            afterwards.enter_context(_set_aside(ledger, name, written.get(name), records_after))
        for folder in audit.records.folders():
            if any(name.startswith(f"{folder}/") for name in [*lost, *audit.edited]):
                afterwards.enter_context(_hidden(ledger, folder, records_after))
        yield
    if made := [name for name in lost if (ledger.directory / name).is_file()]:
        say(f"Restored {counted(len(made), 'missing result')}: {listing(made, most=4)}.")


def warn_of_edit(name: str) -> None:
    say(
        f"Warning: {name} was edited after the study wrote it. It cannot go into a deposit. "
        "Move or delete it, and the next run restores it."
    )


def remove_results(ledger: Ledger, places: Iterable[str]) -> None:
    """Delete what the jobs wrote at or under these paths, and leave any file of a user's."""
    prefixes = tuple(f"results/{ledger.study}/{place}/" for place in places)
    for name in [name for record in ledger.records().values() for name in record.paths]:
        if f"{name}/".startswith(prefixes):
            (ledger.directory / name).unlink(missing_ok=True)
            _remove_empty((ledger.directory / name).parent)


def remove_partial_files(ledger: Ledger) -> None:
    """Delete the temporary files and folders that a killed run was writing."""
    for folder in ("data/raw", f"data/derived/{ledger.study}", f"results/{ledger.study}"):
        for path in list((ledger.directory / folder).rglob(f"{PARTIAL}*")):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)


def _backdate(ledger: Ledger, record: Record) -> None:
    """Date a job's outputs a minute before its oldest input, so that Snakemake runs it again.

    Snakemake goes by the files' times, which a copy of the folder may have shuffled.
    """
    inputs = filter(Path.exists, (ledger.directory / name for name in record.inputs))
    before = min((path.stat().st_mtime for path in inputs), default=60) - 60
    for name in record.paths:
        with suppress(FileNotFoundError):
            os.utime(ledger.directory / name, (before, before))


@contextmanager
def _set_aside(
    ledger: Ledger, name: str, written: str | None, records_after: Callable[[], Records]
) -> Iterator[None]:
    """Keep a file that a user edited or added in results/STUDY/edited/ during the block.

    `written` is the checksum of what its job wrote, or None for an added file. An edited result
    comes back if the job's output is still the same, and an added file if its folder's job is still
    on record. Any other stays aside, with a warning.
    """
    path = ledger.directory / name
    place = path.replace(_free_place(ledger, name))
    try:
        yield
    finally:
        if written:
            fits = is_result(name) and records_after().checksums().get(name) == written
        else:  # A folder with no record is one that Snakemake will delete.
            fits = any(name.startswith(f"{folder}/") for folder in records_after().folders())
        if fits and (not path.exists() or sha256_of(path) == written):
            path.parent.mkdir(parents=True, exist_ok=True)
            place.replace(path)
            _remove_empty(place.parent)
            if written:
                warn_of_edit(name)
        else:
            why = "was edited, and is now out of date" if written else "is in a step's way"
            there = place.relative_to(ledger.directory).as_posix()
            say(f"Warning: {name} {why}. Your version is in {there}.")


@contextmanager
def _hidden(ledger: Ledger, folder: str, records_after: Callable[[], Records]) -> Iterator[None]:
    """Rename a job's folder during the block, so that Snakemake misses it and runs the job again.

    The folder comes back if the job does not start.
    """
    path = ledger.directory / folder
    place = path.with_name(f"{PARTIAL}{path.name}")
    shutil.rmtree(place, ignore_errors=True)
    with suppress(FileNotFoundError):
        path.rename(place)
    try:
        yield
    finally:
        if place.exists() and folder in records_after().folders() and not path.exists():
            place.rename(path)
        shutil.rmtree(place, ignore_errors=True)


def _free_place(ledger: Ledger, name: str) -> Path:
    """A path for this file in results/STUDY/edited/, numbered if an earlier edit has its name."""
    results = PurePosixPath("results", ledger.study)
    inside = PurePosixPath(name).relative_to(results if is_result(name) else "")
    first = ledger.directory / results / "edited" / inside
    first.parent.mkdir(parents=True, exist_ok=True)
    places = (first.with_stem(first.stem + f"-{n}" * (n > 1)) for n in count(1))
    return next(place for place in places if not place.exists())


def _remove_empty(folder: Path) -> None:
    """Delete a folder if it is empty, and then each parent that this leaves empty."""
    with suppress(OSError):
        for each in (folder, *folder.parents):
            each.rmdir()
