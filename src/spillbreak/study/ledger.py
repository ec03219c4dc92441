"""The checksum of every file that a study's jobs wrote, with one record for each job."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path, PurePosixPath

from spillbreak.files import read_json, sha256_of, write_json

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Record:
    """Paths are relative to the working folder."""

    environment: str
    """A digest of the Python and the packages that ran the job."""
    files: dict[str, str]
    folders: list[str]
    """The outputs that are folders. Snakemake sees nothing in them, and deletes them whole."""


@dataclass(frozen=True)
class Audit:
    lost: list[str]
    edited: list[str]
    added: list[str]
    """A user's own files in a job's folder."""


@dataclass(frozen=True)
class Ledger:
    directory: Path
    study: str

    @property
    def folder(self) -> Path:
        """Not among the derived data, which a user may delete and still keep the results."""
        return self.directory / "results" / ".checksums" / self.study

    def records(self) -> dict[str, Record]:
        """A damaged record is no record: its job's files are then of unknown origin."""
        found = {}
        for path in sorted(self.folder.glob("[!.]*.json")):
            with suppress(ValueError, TypeError, KeyError):
                found[path.stem] = Record(**read_json(path)["job"])
        return found

    def checksums(self) -> dict[str, str]:
        return {name: sha for each in self.records().values() for name, sha in each.files.items()}

    @contextmanager
    def recording(self, job: str, outputs: Iterable[str]) -> Iterator[None]:
        """A job that fails or is killed has no record, so what it left is not taken for an edit."""
        from spillbreak.study.environment import environment_digest

        self.forget(job)
        yield
        names = [Path(name).as_posix() for name in outputs]
        files = {name: sha256_of(self.directory / name) for name in self._files(names)}
        folders = [name for name in names if (self.directory / name).is_dir()]
        record = asdict(Record(environment_digest(), files, folders))
        write_json(self.folder / f"{job}.json", {"format_version": FORMAT_VERSION, "job": record})

    def forget(self, job: str) -> None:
        (self.folder / f"{job}.json").unlink(missing_ok=True)

    def forget_dropped(self) -> None:
        """After a whole run, a file that is still missing is one that the study no longer makes."""
        for job, record in self.records().items():
            if not all((self.directory / name).is_file() for name in record.files):
                self.forget(job)

    def audit(self) -> Audit:
        written = self.checksums()
        present = [name for name in written if (self.directory / name).is_file()]
        folders = [name for each in self.records().values() for name in each.folders]
        return Audit(
            lost=sorted(written.keys() - present),
            edited=[name for name in present if sha256_of(self.directory / name) != written[name]],
            added=[name for name in self._files(folders) if name not in written],
        )

    def _files(self, outputs: Iterable[str]) -> Iterator[str]:
        for name in outputs:
            for path in [self.directory / name, *sorted((self.directory / name).rglob("[!.]*"))]:
                if path.is_file():
                    yield path.relative_to(self.directory).as_posix()


def is_result(name: str) -> bool:
    return PurePosixPath(name).parts[0] == "results"
