"""A user's own files, as a study records them: with no path of this machine."""

from pathlib import Path
from typing import Any

from spillbreak.files import sha256_of
from spillbreak.study.model import Study

KEY_OF_ROLE = {"panel": "file", "pairs": "pairs"}
"""Where the study file's `panel` names each role's file."""


def own_files(study: Study) -> dict[str, Path]:
    paths = {role: getattr(study.panel, key, None) for role, key in KEY_OF_ROLE.items()}
    return {role: path for role, path in paths.items() if path}


def own_receipt(path: Path, directory: Path) -> dict[str, Any]:
    return {
        "file": _place(path, directory),
        "sha256": sha256_of(path),
        "bytes": path.stat().st_size,
    }


def portable(study: Study, directory: Path) -> dict[str, Any]:
    """The content of results/STUDY/study.yaml, whose paths start from that file's folder."""
    content = study.model_dump(mode="json")
    for role, path in own_files(study).items():
        content["panel"][KEY_OF_ROLE[role]] = f"../../{_place(path, directory)}"
    return content


def _place(path: Path, directory: Path) -> str:
    """Its path in the working folder. Of a file elsewhere, only the name is recorded."""
    directory = directory.resolve()
    return path.relative_to(directory).as_posix() if path.is_relative_to(directory) else path.name
