"""Running a study whose files were lost, edited or copied. No edit is lost, and none spreads."""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path, PurePosixPath

from spillbreak.files import PARTIAL, sha256_of
from spillbreak.study.ledger import Audit, Ledger, is_result
from spillbreak.text import counted, listing


@contextmanager
def repairing(ledger: Ledger, audit: Audit, dry_run: bool = False) -> Iterator[None]:
    """Inside the block, Snakemake finds only what the jobs wrote, and makes the rest again."""
    _backdate(ledger, audit.outdated)
    lost = list(filter(is_result, audit.lost))
    if dry_run:
        if lost:
            _say(f"A real run would restore {listing(lost, most=4)}.")
        yield
        return
    written = ledger.checksums()
    with ExitStack() as afterwards:
        for name in [*audit.edited, *audit.added]:
            afterwards.enter_context(_set_aside(ledger, name, written.get(name)))
        for folder in ledger.folders():
            if any(name.startswith(f"{folder}/") for name in [*lost, *audit.edited]):
                afterwards.enter_context(_hidden(ledger, folder))
        yield
    if made := [name for name in lost if (ledger.directory / name).is_file()]:
        _say(f"Restored {counted(len(made), 'missing result')}: {listing(made, most=4)}.")


def warn_of_edit(name: str) -> None:
    _say(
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


def _backdate(ledger: Ledger, jobs: Iterable[str]) -> None:
    """Snakemake goes by the files' times, which a copy of the folder may have shuffled."""
    records = ledger.records()
    for record in map(records.__getitem__, jobs):
        inputs = filter(Path.exists, (ledger.directory / name for name in record.inputs))
        before = min((path.stat().st_mtime for path in inputs), default=60) - 60
        for name in record.paths:
            with suppress(FileNotFoundError):
                os.utime(ledger.directory / name, (before, before))


@contextmanager
def _set_aside(ledger: Ledger, name: str, written: str | None) -> Iterator[None]:
    """A user's file comes back afterwards, unless the study's checksum of it has changed."""
    path = ledger.directory / name
    place = path.replace(_free_place(ledger, name))
    try:
        yield
    finally:
        if written:
            fits = is_result(name) and ledger.checksums().get(name) == written
        else:  # A folder with no record is one that Snakemake will delete.
            fits = any(name.startswith(f"{folder}/") for folder in ledger.folders())
        if fits and (not path.exists() or sha256_of(path) == written):
            path.parent.mkdir(parents=True, exist_ok=True)
            place.replace(path)
            _remove_empty(place.parent)
            if written:
                warn_of_edit(name)
        else:
            why = "was edited, and is now out of date" if written else "is in a step's way"
            there = place.relative_to(ledger.directory).as_posix()
            _say(f"Warning: {name} {why}. Your version is in {there}.")


@contextmanager
def _hidden(ledger: Ledger, folder: str) -> Iterator[None]:
    """So that its rule runs again. It comes back if the rule does not start."""
    path = ledger.directory / folder
    place = path.with_name(f"{PARTIAL}{path.name}")
    shutil.rmtree(place, ignore_errors=True)
    with suppress(FileNotFoundError):
        path.rename(place)
    try:
        yield
    finally:
        if place.exists() and folder in ledger.folders() and not path.exists():
            place.rename(path)
        shutil.rmtree(place, ignore_errors=True)


def _free_place(ledger: Ledger, name: str) -> Path:
    """In results/STUDY/edited/, where no earlier edit is."""
    results = PurePosixPath("results", ledger.study)
    inside = PurePosixPath(name).relative_to(results if is_result(name) else "")
    first = ledger.directory / results / "edited" / inside
    first.parent.mkdir(parents=True, exist_ok=True)
    places = (first.with_stem(first.stem + f"-{n}" * (n > 1)) for n in count(1))
    return next(place for place in places if not place.exists())


def _remove_empty(folder: Path) -> None:
    with suppress(OSError):
        for each in (folder, *folder.parents):
            each.rmdir()


def _say(line: str) -> None:
    print(line, file=sys.stderr)
