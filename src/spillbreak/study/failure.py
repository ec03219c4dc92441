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
    if path := os.environ.get(MESSAGES):
        # On a full disk the command finds the cause for itself.
        with suppress(OSError), Path(path).open("a", encoding="utf-8") as stream:
            stream.write(json.dumps([text, users_mistake]) + "\n")


def read_messages(path: Path) -> list[tuple[str, bool]]:
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    messages = []
    for line in dict.fromkeys(lines):
        with suppress(ValueError):  # cut short by a full disk
            messages.append(tuple(json.loads(line)))
    return messages
