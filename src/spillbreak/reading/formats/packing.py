"""Compressed and zipped files, unpacked no further than the limit on a file's size."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from typing import Any

from spillbreak.reading import limits

_COMPRESSED: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_OF_A_WORKBOOK = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_XML_RATIO = 4
"""A workbook's XML may be this many times the limit on a file."""


def bounded(stream: Any) -> bytes:
    parts, size = [], 0
    while part := stream.read(2**24):
        parts.append(part)
        limits.check_bytes(size := size + len(part))
    return b"".join(parts)


def unpacked(raw: bytes) -> bytes:
    """Without gzip, bzip2 or xz, if it has one of them."""
    for mark, unpack in _COMPRESSED.items():
        if re.match(mark, raw):
            with unpack(io.BytesIO(raw)) as stream:
                return bounded(stream)
    return raw


def is_workbook(zipped: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(zipped)) as archive:
        found = not _OF_A_WORKBOOK.isdisjoint(archive.namelist())
        size = sum(member.file_size for member in archive.infolist())
    limits.check_bytes(size // _XML_RATIO if found else size)
    return found


def members(zipped: bytes) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file, but for the hidden ones that macOS adds."""
    with zipfile.ZipFile(io.BytesIO(zipped)) as archive:
        for member in sorted(archive.infolist(), key=lambda each: each.filename):
            name = PurePosixPath(member.filename).name
            if not member.is_dir() and not name.startswith("."):
                yield name, archive.read(member)
