"""Knowing that a study is up to date without starting Snakemake, which takes seconds.

A finished run leaves a stamp of all that Snakemake would look at. While the stamp holds, Snakemake
would say again that there is nothing to do. If anything differs, it is asked.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from spillbreak import bundle
from spillbreak.files import sha256_of, write_text
from spillbreak.study.model import Study
from spillbreak.study.rules import CODE, package_versions

_WORKFLOW = ("workflow", "scripts", "config")


@dataclass(frozen=True)
class Stamp:
    directory: Path
    name: str
    recipe: str
    """The study, its own files and the code as they were before the run, by their content."""

    @classmethod
    def of(cls, study: Study, directory: Path) -> Self:
        code = _files(bundle.PACKAGE, *(bundle.ROOT / name for name in _WORKFLOW))
        own = filter(None, (study.panel.file, study.panel.pairs)) if study.panel else ()
        checksums = [
            (str(path), sha256_of(path)) for path in (bundle.ROOT / "Snakefile", *code, *own)
        ]
        return cls(
            directory, study.name, repr((study.model_dump_json(), checksums, package_versions()))
        )

    def holds(self) -> bool:
        return self._path.is_file() and self._path.read_bytes() == self._digest().encode()

    def renew(self) -> None:
        write_text(self._path, self._digest())

    @property
    def _path(self) -> Path:
        return self.directory / ".snakemake" / "up-to-date" / self.name

    def _digest(self) -> str:
        """The raw files count through their receipts, which are among the derived ones."""
        folders = (f"results/{self.name}", f"data/derived/{self.name}", CODE)
        times = [
            (
                str(path.relative_to(self.directory)),
                (found := path.stat()).st_size,
                found.st_mtime_ns,
            )
            for path in _files(*(self.directory / folder for folder in folders))
        ]
        return hashlib.sha256(ascii((self.recipe, times)).encode()).hexdigest()


def _files(*folders: Path) -> Iterator[Path]:
    for folder in folders:
        for path in sorted(folder.rglob("*")):
            if path.parent.name != "__pycache__" and path.is_file():
                yield path
