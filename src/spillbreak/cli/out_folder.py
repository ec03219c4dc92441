"""A results folder that can be written again without harm to anything else in it."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from spillbreak.errors import InputError
from spillbreak.files import atomic_folder, read_json, sha256_of, write_json
from spillbreak.text import listing

RECORD = ".spillbreak-files.json"
FORMAT_VERSION = 1


@dataclass(frozen=True)
class OutFolder:
    """It records the checksums of what was written, and so knows those files from a user's."""

    path: Path
    inputs: tuple[Path, ...] = ()
    """Never replaced."""
    overwrite: bool = False

    def check(self, names: Iterable[str]) -> None:
        """Refuse to go on if writing these files would fail, or would replace a user's."""
        ours, foreign = self._ours(), []
        for name in names:
            target = self.path / name
            nearest = next(each for each in target.absolute().parents if each.exists())
            if not nearest.is_dir() or target.is_dir():
                obstacle = target if target.is_dir() else nearest
                raise InputError(f"{obstacle} is in the way. Give --out another folder.")
            if not os.access(nearest, os.W_OK):
                raise InputError(f"{nearest} cannot be written to. Give --out another folder.")
            if target.exists() and name not in ours:
                if any(each.exists() and target.samefile(each) for each in self.inputs):
                    raise InputError(f"A result would replace {target}. Give --out another folder.")
                foreign.append(name)
        if foreign and not self.overwrite:
            raise InputError(
                f"{self.path} already holds {listing(foreign)}, which this command did not write "
                "or which changed since. Give --out another folder, or add --overwrite."
            )

    @contextmanager
    def writing(self) -> Iterator[Path]:
        """An empty folder, whose files take the place of the last run's if the block succeeds."""
        with atomic_folder(self.path) as partial:
            yield partial
            written = _checksums(partial, partial.rglob("*"))
            self.check(written)
            stale = self._ours() - written.keys()
            write_json(partial / RECORD, {"format_version": FORMAT_VERSION, "files": written})
        for name in stale:
            (self.path / name).unlink(missing_ok=True)

    def _ours(self) -> set[str]:
        """The files that are still as the last run wrote them."""
        try:
            record = read_json(self.path / RECORD)
            newer, recorded = record["format_version"] > FORMAT_VERSION, dict(record["files"])
        except (OSError, ValueError, KeyError, TypeError):
            return set()
        if newer:
            raise InputError(
                f"A newer spillbreak wrote {self.path}. Install it, or give --out another folder."
            )
        folder = self.path.resolve()
        paths = ((folder / name).resolve() for name in recorded)
        now = _checksums(folder, (path for path in paths if path.is_relative_to(folder)))
        return {name for name, digest in now.items() if recorded.get(name) == digest}


def _checksums(folder: Path, paths: Iterable[Path]) -> dict[str, str]:
    return {p.relative_to(folder).as_posix(): sha256_of(p) for p in sorted(paths) if p.is_file()}
