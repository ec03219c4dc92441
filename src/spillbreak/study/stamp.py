"""The stamp by which `replicate` knows, without starting Snakemake, that a study is up to date.

A finished run leaves a digest of what its results were made from, and of their checksums. It has no
time and no path in it, so it still holds when the folder is moved or copied.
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
from spillbreak.study.own_files import every_file, portable
from spillbreak.study.rules import package_versions

_WORKFLOW = ("workflow", "scripts", "config")


@dataclass(frozen=True)
class Stamp:
    """The stamp of a study as it is now, to compare with the stored one or to replace it."""

    ledger: Ledger
    recipe: str
    """The study, its own files and the code as they were before the run, by their content."""

    @classmethod
    def of(cls, study: Study, directory: Path) -> Self:
        folders = [bundle.PACKAGE, *(bundle.ROOT / name for name in _WORKFLOW)]
        checksums = [
            sha256_of(path) for path in (bundle.ROOT / "Snakefile", *every_file(study).values())
        ]
        recipe = [portable(study, directory), checksums, [list(_checksums(f)) for f in folders]]
        return cls(
            Ledger(directory, study.name), ascii([*recipe, this_release(), package_versions()])
        )

    def holds(self) -> bool:
        """Whether the stored stamp is this one. Only an audit says if the files are intact."""
        return self._path.is_file() and self._path.read_bytes() == self._digest().encode()

    def renew(self) -> None:
        write_text(self._path, self._digest())

    @property
    def _path(self) -> Path:
        return self.ledger.folder / "up-to-date"

    def _digest(self) -> str:
        """A checksum of the recipe, the ledger and the receipts of the publishers' files.

        The last two are read at each call, since a run changes them.
        """
        receipts = self.ledger.directory / "data/derived" / self.ledger.study / "receipts"
        parts = self.recipe, list(_checksums(receipts)), self.ledger.records()
        return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _checksums(folder: Path) -> Iterator[tuple[str, str]]:
    for path in sorted(folder.rglob("[!.]*")):
        if path.parent.name != "__pycache__" and path.is_file():
            yield path.relative_to(folder).as_posix(), sha256_of(path)
