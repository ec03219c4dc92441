"""The errors and warnings that users are meant to see."""

import errno
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_FULL = (errno.ENOSPC, errno.EDQUOT)


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause and the cure."""


class SpillbreakWarning(UserWarning):
    """A result was produced, but there is a reason to treat it with care."""


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Start the message of any mistake with the file that it is in, if there is one."""
    try:
        yield
    except InputError as error:
        if place and not str(error).startswith(f"{place}: "):
            error.args = (f"{place}: {error}",)
        raise


def disk_fault(error: BaseException, place: object = None) -> str | None:
    """The message for a full or read-only disk, if that is the cause of `error`.

    >>> disk_fault(OSError(errno.EROFS, "", "out/.partial-0123abcd-a.csv"))
    'Cannot write to out/a.csv: the disk is read-only. Choose a folder that you can write to.'
    """
    if not isinstance(error, OSError) or error.errno not in (*_FULL, errno.EROFS):
        # matplotlib, for one, fails again while it closes the file.
        return disk_fault(error.__context__, place) if error.__context__ else None
    place = _final(place or error.filename or "")
    failed = f"Cannot write to {place}" if place else "Cannot write"
    if error.errno == errno.EROFS:
        return f"{failed}: the disk is read-only. Choose a folder that you can write to."
    return (
        f"{failed}: the disk is full, or your quota is used up. Free some space or choose a "
        "folder on another disk, then run the same command again."
    )


def path_fault(error: OSError) -> str:
    """The message for a path that may not be used.

    Windows gives the same error for a file that is only open elsewhere, as a table is in Excel.
    """
    may_be_open = sys.platform == "win32" and isinstance(error, PermissionError)
    cure = "Close any program that has it open, or choose" if may_be_open else "Choose"
    return f"Cannot use {_final(error.filename)}: {error.strerror}. {cure} another path."


def _final(path: object) -> str:
    """The path that a temporary file was to get."""
    return re.sub(r"\.partial-[0-9a-f]{8}-?", "", str(path))
