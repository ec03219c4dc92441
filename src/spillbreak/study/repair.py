"""Running a study whose files were lost or edited, so that no edit is lost and none spreads."""

import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path, PurePosixPath

from spillbreak.study.ledger import Audit, Ledger, is_result
from spillbreak.text import counted, listing


@contextmanager
def repairing(ledger: Ledger, audit: Audit) -> Iterator[None]:
    """Inside the block, Snakemake finds only what the jobs wrote, and makes the rest again.

    An edited result comes back afterwards, unless the study's own version of it has changed.
    """
    directory, before = ledger.directory, ledger.checksums()
    aside = {}
    try:
        for name in [*audit.edited, *audit.added]:
            aside[name] = (directory / name).replace(_free_place(ledger, name))
        for record in ledger.records().values():
            for folder in record.folders:
                if any(name.startswith(f"{folder}/") for name in [*audit.lost, *audit.edited]):
                    shutil.rmtree(directory / folder, ignore_errors=True)
        yield
    finally:
        now = ledger.checksums()
        for name, place in aside.items():
            if is_result(name) and now.get(name) == before.get(name):
                (directory / name).parent.mkdir(parents=True, exist_ok=True)
                place.replace(directory / name)
                _remove_empty(place.parent)
            else:
                _say(
                    f"Warning: {name} was edited, and is now out of date. Your version is in "
                    f"{place.relative_to(directory).as_posix()}."
                )
        if made := [n for n in audit.lost if is_result(n) and (directory / n).is_file()]:
            _say(f"Restored {counted(len(made), 'missing result')}: {listing(made, most=4)}.")
        warn_of_edits([n for n in audit.edited if n in aside and not aside[n].exists()])


def warn_of_edits(names: Sequence[str]) -> None:
    for name in names:
        _say(
            f"Warning: {name} was edited after the study wrote it. It cannot go into a deposit. "
            "Move or delete it, and the next run restores it."
        )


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
