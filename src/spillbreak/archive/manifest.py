"""manifest.json: what an archive holds, what it leaves out, and how each result was made."""

from pydantic import BaseModel, ConfigDict, ValidationError

from spillbreak.documents import parse_json
from spillbreak.errors import InputError
from spillbreak.release import in_words

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
STUDY_FILE = "study.yaml"


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True)


class Checksum(_Record):
    sha256: str
    bytes: int


class DataFile(Checksum):
    """A raw file that the study reads, whether or not the archive holds it."""

    role: str
    title: str
    file: str
    included: bool
    """Whether the archive holds it."""
    redistribute: bool
    addresses: tuple[str, ...] = ()
    package: str | None = None
    edition: str = ""
    """The date that the publisher gives the file. It may have been obtained long after."""
    obtained_from: str | None = None
    obtained_on: str | None = None
    credit: str = ""
    licence: str = ""
    note: str = ""


class Origin(_Record):
    """What makes a result."""

    rule: str
    program: str
    needs: tuple[str, ...]
    """The roles of the raw files that it depends on."""


class Manifest(_Record):
    """The content of manifest.json."""

    format_version: int = FORMAT_VERSION
    spillbreak_version: str
    spillbreak_commit: str | None = None
    study: str
    title: str
    private: bool
    """Whether it holds data that may not be redistributed."""
    data: tuple[DataFile, ...]
    results: dict[str, Origin]
    withheld: tuple[str, ...]
    """Results that are left out because they repeat such data."""
    files: dict[str, Checksum]
    """The checksum of every file in the archive but the manifest itself."""

    @property
    def release(self) -> str:
        return in_words(self.spillbreak_version, self.spillbreak_commit)


def parse_manifest(content: bytes) -> Manifest:
    """Read manifest.json. Raises `InputError` if it is damaged or from a newer spillbreak."""
    try:
        found = parse_json(content)
        if found["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"The archive has format version {found['format_version']}, and this spillbreak "
                f"reads up to {FORMAT_VERSION}. Install a newer one, or unpack the archive and "
                "follow its README."
            )
        return Manifest.model_validate(found)
    except InputError:
        raise
    except (ValidationError, ValueError, KeyError, TypeError):
        raise InputError(
            f"The archive's {MANIFEST} is damaged, or is not spillbreak's. Get a fresh copy."
        ) from None
