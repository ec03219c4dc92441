"""The ledger: the checksum of every file that a study's jobs read and wrote, in a record a job.

Snakemake goes by the times of files, so it cannot tell an edited output from a new one. An audit
compares the files with the ledger, and so can.
"""

import errno
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from threading import Lock

from pydantic import TypeAdapter

from spillbreak.files import read_json, sha256_of, write_json

FORMAT_VERSION = 1
_FOLDER_TIME = ".snakemake_timestamp"
"""The file by which Snakemake dates an output that is a folder."""
_STARTING = Lock()
"""Local jobs are threads. This keeps one from deleting a record that another is reading."""


@dataclass(frozen=True)
class Record:
    """What one finished job read and wrote. Paths are relative to the working folder."""

    environment: str
    """A digest of the Python and the packages that ran the job."""
    inputs: dict[str, str]
    """The checksum of each file that it read."""
    files: dict[str, str]
    """The checksum of each file that it wrote, in its folders too."""
    folders: list[str]
    """The outputs that are folders. Snakemake sees nothing in them, and deletes them whole."""

    @property
    def paths(self) -> list[str]:
        """The job's files, and those that Snakemake put in its folders."""
        return [*self.files, *(f"{folder}/{_FOLDER_TIME}" for folder in self.folders)]


_RECORD = TypeAdapter(Record)


class Records(dict[str, Record]):
    """The ledger as it was read at one moment: the record of each job, by the job's name."""

    def checksums(self) -> dict[str, str]:
        return {name: sha for each in self.values() for name, sha in each.files.items()}

    def folders(self) -> list[str]:
        return [name for each in self.values() for name in each.folders]


@dataclass(frozen=True)
class Audit:
    """How the files in a working folder differ from the ledger."""

    lost: list[str]
    """The files that a job wrote and that are gone."""
    edited: list[str]
    """The files whose content is not what their job wrote."""
    added: list[str]
    """A user's own files in a job's folder."""
    outdated: list[str]
    """The jobs whose inputs have changed since they ran."""
    records: Records = field(default_factory=Records, compare=False, repr=False)
    """What the files were compared with."""


@dataclass(frozen=True)
class Ledger:
    """The records of one study in one working folder. Each is a JSON file named after its job."""

    directory: Path
    study: str

    @property
    def folder(self) -> Path:
        """Where the records are: beside the results, since users may delete the derived data."""
        return self.directory / "results" / ".checksums" / self.study

    def records(self) -> Records:
        """Read the ledger. A damaged record is left out, so its files are of unknown origin."""
        found = Records()
        for path in sorted(self.folder.glob("[!.]*.json")):
            with _unless_gone(), suppress(ValueError, TypeError, KeyError):
                found[path.stem] = _RECORD.validate_python(read_json(path)["job"])
        return found

    @contextmanager
    def recording(self, job: str, inputs: Iterable[str], outputs: Iterable[str]) -> Iterator[None]:
        """Write the record of the job that the block runs, once it has succeeded.

        A job that fails or is killed has no record, so what it left is not taken for an edit.
        """
        from spillbreak.study.environment import environment_digest

        names = [Path(name).as_posix() for name in outputs]
        with _STARTING:
            self.forget(job)
            self._forget_writers(job, names)
        read = self._hashed(inputs)
        yield
        folders = [name for name in names if (self.directory / name).is_dir()]
        written = self._hashed([*names, *self._within(folders, "[!.]*")])
        record = asdict(Record(environment_digest(), read, written, folders))
        write_json(self.folder / f"{job}.json", {"format_version": FORMAT_VERSION, "job": record})

    def forget(self, job: str) -> None:
        with _unless_gone():
            (self.folder / f"{job}.json").unlink()

    def forget_dropped(self) -> None:
        """Delete the record of each job that lacks a file.

        Call it after a whole run, when such a job can only be one that the study no longer has.
        """
        for job, record in self.records().items():
            if not all((self.directory / name).is_file() for name in record.files):
                self.forget(job)

    def audit(self) -> Audit:
        """Compare the files with the ledger, reading each record and each file once."""
        records = self.records()
        written = records.checksums()
        present = self._hashed(written)
        inputs = {name for each in records.values() for name in each.inputs}
        current = written | self._hashed(inputs - written.keys())
        return Audit(
            lost=sorted(written.keys() - present),
            edited=[name for name in present if present[name] != written[name]],
            added=[name for name in self._within(records.folders(), "*") if name not in written],
            outdated=[
                job
                for job, record in records.items()
                if any(current.get(name, sha) != sha for name, sha in record.inputs.items())
            ],
            records=records,
        )

    def _forget_writers(self, job: str, names: list[str]) -> None:
        """Forget any other job on record for these files, such as one of an earlier release."""
        if any(self._first_writers.get(name, job) != job for name in names):
            for other, record in self.records().items():
                if not record.files.keys().isdisjoint(names):
                    self.forget(other)

    @cached_property
    def _first_writers(self) -> dict[str, str]:
        """The job that wrote each file, as the ledger had it before this process ran any."""
        return {name: job for job, each in self.records().items() for name in each.files}

    def _hashed(self, names: Iterable[str]) -> dict[str, str]:
        """The checksum of each of these that is a file."""
        paths = {Path(name).as_posix(): self.directory / name for name in names}
        return {name: sha256_of(path) for name, path in paths.items() if path.is_file()}

    def _within(self, folders: Iterable[str], pattern: str) -> Iterator[str]:
        """The files under these folders whose names match the pattern."""
        for folder in folders:
            for path in sorted((self.directory / folder).rglob(pattern)):
                if path.is_file() and path.name != _FOLDER_TIME:
                    yield path.relative_to(self.directory).as_posix()


@contextmanager
def _unless_gone() -> Iterator[None]:
    """Skip the block if its record is gone, as when its job has just started on another node.

    NFS reports a file that another host deleted as stale, not as missing.
    """
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOENT, errno.ESTALE):
            raise


def is_result(name: str) -> bool:
    """Whether a path of the ledger is under results/, and so is not derived data."""
    return PurePosixPath(name).parts[0] == "results"
