"""Writing a zip whose bytes depend only on its files, and opening one that is not trusted."""

import hashlib
import io
import lzma
import re
import shutil
import stat
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from spillbreak.archive.contents import Content
from spillbreak.archive.manifest import MANIFEST, Checksum, Manifest, parse_manifest
from spillbreak.documents import DEEPEST
from spillbreak.errors import InputError
from spillbreak.files import atomic_file
from spillbreak.text import shortened

_EARLIEST = (1980, 1, 1, 0, 0, 0)
_UNIX = 3
_PACKED_ALREADY = (".whl", ".zip", ".png", ".bz2", ".gz", ".xlsx")
_LARGEST_MANIFEST = 50 * 2**20
_UNSAFE_PART = re.compile(r"|.*[. ]|.*[\\:\x00-\x1f].*", re.DOTALL)
"""Matches a part of a path that is empty, ends in a dot or space, or has an unsafe sign."""
_LITTER = re.compile(r"__MACOSX/.*|(.*/)?(\.DS_Store|Thumbs\.db)")
"""Matches the files that macOS and Windows add to a folder."""
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)
"""The errors that reading a damaged zip can raise."""


def checksum_of(content: Content) -> Checksum:
    with _opened(content) as stream:
        return _checksum(stream)


def write_zip(path: Path, files: Mapping[str, Content]) -> None:
    """Write the files in order of name, with one date and fixed permissions."""
    with atomic_file(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        for name, content in sorted(files.items()):
            entry = zipfile.ZipInfo(name, _EARLIEST)
            entry.create_system = _UNIX
            entry.external_attr = (stat.S_IFREG | _mode(name)) << 16
            entry.file_size = len(content) if isinstance(content, bytes) else content.stat().st_size
            if not name.endswith(_PACKED_ALREADY):
                entry.compress_type = zipfile.ZIP_DEFLATED
            with _opened(content) as source, archive.open(entry, "w") as target:
                shutil.copyfileobj(source, target)


class Archive:
    """An open archive, none of whose names can lead outside the folder that it is unpacked to."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._zip = archive
        self._entries = _safe_entries(archive)
        if MANIFEST not in self._entries or self._entries[MANIFEST].file_size > _LARGEST_MANIFEST:
            raise InputError(
                f"{archive.filename} has no {MANIFEST} of spillbreak's. "
                "Give a file that `spillbreak archive` wrote."
            )
        try:
            content = archive.read(self._entries.pop(MANIFEST))
        except _DAMAGE:
            content = b""
        self.manifest: Manifest = parse_manifest(content)
        _refuse_unsafe([each.file for each in self.manifest.data])
        _refuse_unsafe([*self.manifest.results])
        _refuse_unsafe([f"results/{self.manifest.study}"])

    def faults(self) -> Iterator[tuple[str, str]]:
        """Each file that is not as the manifest says, and what is wrong with it."""
        listed = self.manifest.files
        for name in sorted(listed.keys() | self._entries.keys()):
            if name not in self._entries:
                yield name, "is missing"
            elif name not in listed:
                yield name, "is not in the manifest"
            elif not self._intact(self._entries[name], listed[name]):
                yield name, "was altered: its checksum differs"

    def unpack(self, folder: Path, place: Mapping[str, str]) -> None:
        """Write every file. `place` gives other names to some of the top folders."""
        needed = sum(entry.file_size for entry in self._entries.values())
        if needed > shutil.disk_usage(folder).free:
            raise InputError(
                f"The archive unpacks to {needed / 2**20:,.0f} MB, more than is free in {folder}. "
                "Choose another --dir."
            )
        for name, entry in self._entries.items():
            top, *rest = name.split("/")
            path = folder.joinpath(place.get(top, top), *rest)
            path.parent.mkdir(parents=True, exist_ok=True)
            with self._zip.open(entry) as source, path.open("xb") as target:
                shutil.copyfileobj(source, target)
            path.chmod(_mode(name))

    def _intact(self, entry: zipfile.ZipInfo, expected: Checksum) -> bool:
        if entry.file_size != expected.bytes:
            return False
        try:
            with self._zip.open(entry) as stream:
                return _checksum(stream) == expected
        except _DAMAGE:
            return False


@contextmanager
def open_archive(path: Path) -> Iterator[Archive]:
    if not path.is_file():
        raise InputError(f"There is no file {path}. Give the path of the zip itself.")
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, UnicodeError, NotImplementedError):
        raise InputError(f"{path} is not a zip, or is cut short. Get a fresh copy.") from None
    with archive:
        yield Archive(archive)


def _safe_entries(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """The zip's files by name. Raises `InputError` for a link, a device or an unsafe name.

    Unpacking and zipping again may add a top folder and litter, so both are ignored.
    """
    entries = [
        e for e in archive.infolist() if not e.is_dir() and not _LITTER.fullmatch(e.filename)
    ]
    names = [entry.filename.removeprefix("./") for entry in entries]
    _refuse_unsafe(names)
    for entry in entries:
        if stat.S_IFMT(entry.external_attr >> 16) not in (0, stat.S_IFREG):
            raise _unsafe(entry.filename, "is a link or a device")
    if len({name.partition("/")[0] for name in names}) == 1 and all("/" in n for n in names):
        names = [name.partition("/")[2] for name in names]
    return dict(zip(names, entries, strict=True))


def _refuse_unsafe(names: list[str]) -> None:
    """Raise `InputError` if a name could lead outside the folder, or clashes with another."""
    if deep := next((name for name in names if name.count("/") > DEEPEST), None):
        raise _unsafe(shortened(deep, 60), f"lies more than {DEEPEST} folders deep")
    seen: set[str] = set()
    folders = {name[:at].lower() for name in names for at, sign in enumerate(name) if sign == "/"}
    for name in names:
        if any(_UNSAFE_PART.fullmatch(part) for part in name.split("/")):
            raise _unsafe(name, "could lead outside its folder")
        if name.lower() in seen or name.lower() in folders:
            raise _unsafe(name, "appears twice")
        seen.add(name.lower())


def _unsafe(name: str, problem: str) -> InputError:
    return InputError(f"The archive is not safe to unpack: {name!r} {problem}. Get a fresh copy.")


def _opened(content: Content) -> IO[bytes]:
    return io.BytesIO(content) if isinstance(content, bytes) else content.open("rb")


def _checksum(stream: IO[bytes]) -> Checksum:
    digest, size = hashlib.sha256(), 0
    while block := stream.read(2**20):
        digest.update(block)
        size += len(block)
    return Checksum(sha256=digest.hexdigest(), bytes=size)


def _mode(name: str) -> int:
    return 0o755 if name == "run" else 0o644
