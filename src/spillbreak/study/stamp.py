"""Knowing that a study is up to date without starting Snakemake, which takes seconds.

A finished run leaves a stamp of what its results were made from, and of their checksums. It holds
no time and no path, so it still holds when the folder is moved or copied.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from spillbreak import bundle
from spillbreak.files import sha256_of, write_text
from spillbreak.release import this_release
from spillbreak.study.ledger import Ledger
from spillbreak.study.model import Study
from spillbreak.study.own_files import own_files, portable
from spillbreak.study.rules import package_versions

_WORKFLOW = ("workflow", "scripts", "config")


@dataclass(frozen=True)
class Stamp:
    ledger: Ledger
    recipe: str
    """The study, its own files and the code as they were before the run, by their content."""

    @classmethod
    def of(cls, study: Study, directory: Path) -> Self:
        folders = [bundle.PACKAGE, *(bundle.ROOT / name for name in _WORKFLOW)]
        checksums = [
            sha256_of(path) for path in (bundle.ROOT / "Snakefile", *own_files(study).values())
        ]
        recipe = [portable(study, directory), checksums, [list(_checksums(f)) for f in folders]]
        return cls(
            Ledger(directory, study.name), ascii([*recipe, this_release(), package_versions()])
        )

    def holds(self) -> bool:
        """Whether the jobs are up to date. The ledger's audit says whether their files are."""
        return self._path.is_file() and self._path.read_bytes() == self._digest().encode()

    def renew(self) -> None:
        write_text(self._path, self._digest())

    @property
    def _path(self) -> Path:
        return self.ledger.folder / "up-to-date"

    def _digest(self) -> str:
        """The publishers' files count through their receipts, which a first run writes."""
        receipts = self.ledger.directory / "data/derived" / self.ledger.study / "receipts"
        parts = self.recipe, list(_checksums(receipts)), self.ledger.records()
        return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _checksums(folder: Path) -> Iterator[tuple[str, str]]:
    for path in sorted(folder.rglob("[!.]*")):
        if path.parent.name != "__pycache__" and path.is_file():
            yield path.relative_to(folder).as_posix(), sha256_of(path)
