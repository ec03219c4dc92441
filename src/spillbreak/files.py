"""Writing files and folders so that they appear whole or not at all."""

import hashlib
import json
import pickle
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from spillbreak.documents import parse_json
from spillbreak.errors import InputError

PARTIAL = ".partial-"
"""Starts the name of whatever is still being written."""


@contextmanager
def atomic_file(path: str | Path) -> Iterator[Path]:
    """A temporary path with the same suffix, which becomes `path` if the block succeeds."""
    path = Path(path)
    partial = _beside(path)
    try:
        yield partial
        partial.replace(path)
    except OSError as error:
        if error.errno and not error.filename:  # A full disk does not say whose it is.
            error.filename = str(path)
        raise
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def atomic_folder(path: str | Path) -> Iterator[Path]:
    """An empty folder, whose contents move to `path` if the block succeeds.

    A new folder appears in one step. In one that exists, files of the same name are replaced
    and all others are left alone: the caller decides beforehand whether that is allowed.
    """
    path = Path(path).resolve()
    # Inside an existing folder, since its parent may be read-only or another file system.
    partial = _beside(path / "folder" if path.is_dir() else path)
    partial.mkdir()
    try:
        yield partial
        _merge(partial, path)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def write_bytes(path: str | Path, content: bytes) -> None:
    with atomic_file(path) as partial:
        partial.write_bytes(content)


def write_text(path: str | Path, text: str) -> None:
    """Write UTF-8, with the same line ends on every system."""
    write_bytes(path, text.encode())


def write_json(path: str | Path, value: Any) -> None:
    write_text(path, as_json(value))


def write_csv(path: str | Path, frame: Any) -> None:
    """Write a data frame, without its index."""
    write_text(path, frame.to_csv(index=False, lineterminator="\n"))


def write_if_changed(path: str | Path, text: str) -> bool:
    """Write the file only if its text differs, and return whether it did."""
    changed = not Path(path).is_file() or Path(path).read_bytes() != text.encode()
    if changed:
        write_text(path, text)
    return changed


def as_json(value: Any) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False) + "\n"


def read_json(path: str | Path) -> Any:
    """Read a file that an earlier step or run wrote, and can write again."""
    try:
        return parse_json(Path(path).read_bytes())
    except ValueError as error:
        raise InputError(
            f"{Path(path).absolute()} is damaged ({str(error).rstrip('.')}). "
            "Delete it, and run the same command again."
        ) from None


def write_value(path: str | Path, value: Any) -> None:
    """Pickle a value for a later step of the same workflow. Not a format for keeping."""
    write_bytes(path, pickle.dumps(value))


def read_value(path: str | Path) -> Any:
    return pickle.loads(Path(path).read_bytes())


def sha256_of(path: str | Path) -> str:
    with Path(path).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _beside(path: Path) -> Path:
    """A temporary path in the folder of `path`, which is made if need be."""
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.with_name(f"{PARTIAL}{secrets.token_hex(4)}-{path.name[-100:]}")


def _merge(new: Path, target: Path) -> None:
    """Move `new` to `target`. If both are folders, move the contents one by one."""
    if new.is_dir() and target.is_dir():
        for child in new.iterdir():
            _merge(child, target / child.name)
    else:
        new.replace(target)
