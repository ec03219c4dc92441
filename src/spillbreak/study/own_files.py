"""A user's own files, as a study records them: with no path of this machine."""

import os
from pathlib import Path
from typing import Any

from spillbreak.files import sha256_of
from spillbreak.study.model import Study

KEY_OF_ROLE = {"panel": "file", "pairs": "pairs", "link_prior": "link_prior"}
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
    """The study's content, which stays the same wherever its folders move."""
    content = study.model_dump(mode="json")
    for role, path in own_files(study).items():
        content["panel"][KEY_OF_ROLE[role]] = _place(path, directory)
    return content


def path_from(folder: Path, path: Path) -> str:
    """A path that shares only the root with `folder` is absolute in all but name, so is cut."""
    near = any(path.is_relative_to(each) for each in folder.resolve().parents[:-1])
    return (
        Path(os.path.relpath(path, folder.resolve())).as_posix() if near else f"../../{path.name}"
    )


def _place(path: Path, directory: Path) -> str:
    """Its path in the working folder. Of a file elsewhere, only the name is recorded."""
    directory = directory.resolve()
    return path.relative_to(directory).as_posix() if path.is_relative_to(directory) else path.name
