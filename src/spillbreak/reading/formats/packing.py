"""Compressed and zipped files, unpacked no further than the limit on all files' size."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from copy import copy
from pathlib import PurePosixPath
from typing import Any

from spillbreak.reading import limits
from spillbreak.reading.limits import Tally

_COMPRESSED: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_OF_A_WORKBOOK = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_ENTRY, _PARTS = b"PK\x01\x02", 20
"""What starts each entry of a zip file's list, and about how many a zipped workbook adds."""
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
"""What unpacking raises on a file that is cut short or garbled."""
_PIECE = 2**14
"""Small, since zipfile unpacks in one go all of LZMA that it reads."""


def bounded(stream: Any, tally: Tally) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(_PIECE):
        content.write(piece)
        tally.check_room(content.tell())
    return content.getvalue()


def unpacked(raw: bytes, tally: Tally | None = None) -> bytes:
    """Without gzip, bzip2 or xz, if it has one of them."""
    with _unpacking(raw) as stream:
        return raw if isinstance(stream, io.BytesIO) else bounded(stream, tally or Tally())


def check_room(files: Iterable[bytes], tally: Tally) -> None:
    """Refuse files that unpack to too much, without keeping any of it. Damage is told later."""
    size = 0
    for raw in files:
        with suppress(*_DAMAGE), _unpacking(raw) as stream:
            if raw.startswith(b"PK") and is_workbook(raw):
                parts = zipfile.ZipFile(stream).infolist()
                tally.check_room(size := size + sum(each.file_size for each in parts))
                continue
            while piece := stream.read(_PIECE):
                tally.check_room(size := size + len(piece))


def _unpacking(raw: bytes) -> Any:
    unpack = next((each for mark, each in _COMPRESSED.items() if re.match(mark, raw)), None)
    return unpack(io.BytesIO(raw)) if unpack else io.BytesIO(raw)


def is_workbook(zipped: bytes) -> bool:
    with _archive(zipped) as archive:
        return not _OF_A_WORKBOOK.isdisjoint(archive.namelist())


def members(zipped: bytes, tally: Tally) -> Iterator[tuple[str, bytes]]:
    """The path and content of each file, but for the hidden ones that macOS adds.

    One that holds more than it declares is cut there by zipfile, and fails its checksum.
    """
    with _archive(zipped) as archive:
        files = [
            each
            for each in archive.infolist()
            if not each.is_dir() and not PurePosixPath(each.filename).name.startswith(".")
        ]
        limits.check_zipped_files(len(files))
        tally.check_room(sum(each.file_size for each in files))
        for member in sorted(files, key=lambda each: each.filename):
            yield member.filename, _content(archive, member, tally)


def _archive(zipped: bytes) -> zipfile.ZipFile:
    limits.check_zipped_files(zipped.count(_ENTRY) // _PARTS)  # Listing millions takes minutes.
    return zipfile.ZipFile(io.BytesIO(zipped))


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo, tally: Tally) -> bytes:
    if member.compress_type != zipfile.ZIP_BZIP2:
        with archive.open(member) as stream:
            return bounded(stream, tally)
    # zipfile would unpack gigabytes from one piece of bzip2, which has checksums of its own.
    stored = copy(member)
    stored.compress_type, stored.file_size = zipfile.ZIP_STORED, member.compress_size
    del stored.CRC
    with archive.open(stored) as packed, bz2.open(packed) as stream:
        return bounded(stream, tally)
