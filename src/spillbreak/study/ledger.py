"""The checksum of every file that a study's jobs read and wrote, with one record for each job."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path, PurePosixPath

from spillbreak.files import read_json, sha256_of, write_json

FORMAT_VERSION = 1
_FOLDER_TIME = ".snakemake_timestamp"
"""The file by which Snakemake dates an output that is a folder."""


@dataclass(frozen=True)
class Record:
    """Paths are relative to the working folder."""

    environment: str
    """A digest of the Python and the packages that ran the job."""
    inputs: dict[str, str]
    files: dict[str, str]
    folders: list[str]
    """The outputs that are folders. Snakemake sees nothing in them, and deletes them whole."""

    @property
    def paths(self) -> list[str]:
        """The job's files, and those that Snakemake put in its folders."""
        return [*self.files, *(f"{folder}/{_FOLDER_TIME}" for folder in self.folders)]


@dataclass(frozen=True)
class Audit:
    lost: list[str]
    edited: list[str]
    added: list[str]
    """A user's own files in a job's folder."""
    outdated: list[str]
    """The jobs whose inputs have changed since they ran."""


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

    def folders(self) -> list[str]:
        return [name for each in self.records().values() for name in each.folders]

    @contextmanager
    def recording(self, job: str, inputs: Iterable[str], outputs: Iterable[str]) -> Iterator[None]:
        """A job that fails or is killed has no record, so what it left is not taken for an edit."""
        from spillbreak.study.environment import environment_digest

        self.forget(job)
        read = self._hashed(inputs)
        yield
        names = [Path(name).as_posix() for name in outputs]
        folders = [name for name in names if (self.directory / name).is_dir()]
        written = self._hashed([*names, *self._within(folders, "[!.]*")])
        record = asdict(Record(environment_digest(), read, written, folders))
        write_json(self.folder / f"{job}.json", {"format_version": FORMAT_VERSION, "job": record})

    def forget(self, job: str) -> None:
        (self.folder / f"{job}.json").unlink(missing_ok=True)

    def forget_dropped(self) -> None:
        """After a whole run, a file that is still missing is one that the study no longer makes."""
        for job, record in self.records().items():
            if not all((self.directory / name).is_file() for name in record.files):
                self.forget(job)

    def audit(self) -> Audit:
        records, written = self.records(), self.checksums()
        present = self._hashed(written)
        inputs = {name for each in records.values() for name in each.inputs}
        current = written | self._hashed(inputs - written.keys())
        return Audit(
            lost=sorted(written.keys() - present),
            edited=[name for name in present if present[name] != written[name]],
            added=[name for name in self._within(self.folders(), "*") if name not in written],
            outdated=[
                job
                for job, record in records.items()
                if any(current.get(name, sha) != sha for name, sha in record.inputs.items())
            ],
        )

    def _hashed(self, names: Iterable[str]) -> dict[str, str]:
        paths = {Path(name).as_posix(): self.directory / name for name in names}
        return {name: sha256_of(path) for name, path in paths.items() if path.is_file()}

    def _within(self, folders: Iterable[str], pattern: str) -> Iterator[str]:
        for folder in folders:
            for path in sorted((self.directory / folder).rglob(pattern)):
                if path.is_file() and path.name != _FOLDER_TIME:
                    yield path.relative_to(self.directory).as_posix()


def is_result(name: str) -> bool:
    return PurePosixPath(name).parts[0] == "results"
