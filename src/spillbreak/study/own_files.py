"""A user's own files in a study: their roles, and their records, which hold no absolute path."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spillbreak.files import sha256_of
from spillbreak.study.model import Study

FILE_KEYS = ("file", "pairs", "link_prior", "channels")
"""Where the study file's `panel` names its files."""


def key_of(role: str) -> str | None:
    """The key under the study file's `panel` that names a role's file, or None for a publisher's.

    The files listed under `file` play the roles panel, panel_2 and so on.
    """
    return "file" if role.partition("_")[0] == "panel" else role if role in FILE_KEYS else None


def own_files(study: Study) -> dict[str, Path]:
    """The path of each of the user's files, by its role. A study of countries has none."""
    if not (panel := study.panel):
        return {}
    paths = {f"panel_{at + 1}" if at else "panel": path for at, path in enumerate(panel.files)}
    others = {key: getattr(panel, key) for key in FILE_KEYS[1:]}
    return paths | {role: path for role, path in others.items() if path}


def with_places(panel: dict[str, Any], places: Mapping[str, str]) -> dict[str, Any]:
    """A study file's `panel`, with the path of each role's file replaced by that in `places`.

    `places` must be in the order of `own_files`.
    """
    files = [place for role, place in places.items() if key_of(role) == "file"]
    others = {role: place for role, place in places.items() if role in FILE_KEYS}
    return panel | others | {"file": files if len(files) > 1 else files[0]}


def check_own_files(study: Study) -> None:
    """Read the user's files as the jobs will, so that a mistake is reported before any job."""
    if not (given := study.panel):
        return
    from spillbreak.reading.pairs.channels import with_channels  # These load pandas.
    from spillbreak.reading.pairs.covariates import read_pairs
    from spillbreak.reading.pairs.link_prior import with_link_prior
    from spillbreak.reading.read import read_panel

    prepared = read_panel(given.files, given, study.model.given_groups)
    if given.pairs:
        read_pairs(given.pairs, prepared.panel)
    if given.link_prior:
        prepared = with_link_prior(prepared, given.link_prior, given)
    if given.channels:
        with_channels(prepared, given.channels, given)


def own_receipt(path: Path, directory: Path) -> dict[str, Any]:
    """The name, checksum and size of a user's file, which rules take as an input in its place."""
    return {
        "file": _place(path, directory),
        "sha256": sha256_of(path),
        "bytes": path.stat().st_size,
    }


def portable(study: Study, directory: Path) -> dict[str, Any]:
    """The study as JSON values, with its files' paths made independent of where its folder is."""
    content = study.model_dump(mode="json")
    if places := {role: _place(path, directory) for role, path in own_files(study).items()}:
        content["panel"] = with_places(content["panel"], places)
    return content


def path_from(folder: Path, path: Path) -> str:
    """The relative path from `folder` to a file, or "../../NAME" if they share only the root.

    A relative path through the root would give away this machine's folders.
    """
    near = any(path.is_relative_to(each) for each in folder.resolve().parents[:-1])
    return (
        Path(os.path.relpath(path, folder.resolve())).as_posix() if near else f"../../{path.name}"
    )


def _place(path: Path, directory: Path) -> str:
    """A file's path within the working folder, or only its name if it is elsewhere."""
    directory = directory.resolve()
    return path.relative_to(directory).as_posix() if path.is_relative_to(directory) else path.name
