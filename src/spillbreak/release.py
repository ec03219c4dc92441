"""Which spillbreak this is: its version, and the commit that it was made from."""

import re
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata

from spillbreak import bundle

MODIFIED = "-modified"
_CODE = ("src", "scripts", "workflow", "config", "profiles", "Snakefile")


def version() -> str:
    return metadata.version("spillbreak")


@cache
def commit() -> str | None:
    """The hash of the commit, if it is known, followed by `MODIFIED` if the code differs from it.

    A wheel, a deposit and an export of the repository have it in the file COMMIT.
    """
    with suppress(OSError):
        recorded = (bundle.ROOT / "COMMIT").read_bytes().decode(errors="replace").strip()
        if re.fullmatch(f"[0-9a-f]{{40,64}}({MODIFIED})?", recorded):
            return recorded
    with suppress(OSError, subprocess.CalledProcessError):
        if (bundle.ROOT / ".git").exists():  # Or git would answer for a repository around it.
            edits = _git("status", "--porcelain", "--", *_CODE)
            return _git("rev-parse", "HEAD") + MODIFIED * bool(edits)
    return None


def commit_file() -> bytes:
    """The content of COMMIT, as `commit` reads it."""
    return f"{commit() or 'unknown'}\n".encode()


def in_words(version: str, commit: str | None) -> str:
    """A version and commit as reports and archives name them.

    >>> in_words("1.0", "ab" * 20 + MODIFIED), in_words("1.0", None)
    ('spillbreak 1.0 (commit abababababab, with local changes)', 'spillbreak 1.0')
    """
    changes = ", with local changes" if commit and commit.endswith(MODIFIED) else ""
    return f"spillbreak {version}" + (f" (commit {commit[:12]}{changes})" if commit else "")


def this_release() -> str:
    return in_words(version(), commit())


def _git(*arguments: str) -> str:
    command = ["git", "--no-optional-locks", *arguments]
    said = subprocess.check_output(command, cwd=bundle.ROOT, stderr=subprocess.DEVNULL)
    return said.decode(errors="replace").strip()
