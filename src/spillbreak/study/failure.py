"""How a failure inside the workflow reaches the command that started it."""

import json
import os
from contextlib import suppress
from pathlib import Path

MESSAGES = "SPILLBREAK_MESSAGES"
"""The variable that names the file in which jobs leave their messages for the user."""


class WorkflowError(RuntimeError):
    """A step failed through no mistake of the user's. The message says where its log is."""


def leave_message(text: str, *, users_mistake: bool) -> None:
    """Add a message to the file that `MESSAGES` names. Under plain `snakemake` there is none."""
    if path := os.environ.get(MESSAGES):
        # The write fails on a full disk, which the command then detects for itself.
        with suppress(OSError), Path(path).open("a", encoding="utf-8") as stream:
            stream.write(json.dumps([text, users_mistake]) + "\n")


def read_messages(path: Path) -> list[tuple[str, bool]]:
    """Each distinct message that the jobs left, and whether it is about a user's mistake."""
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    messages = []
    for line in dict.fromkeys(lines):
        with suppress(ValueError):  # A full disk may have cut the line short.
            messages.append(tuple(json.loads(line)))
    return messages
