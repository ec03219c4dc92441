"""A user's own files in a study: their roles, and their records, which hold no absolute path."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic_core import to_jsonable_python

from spillbreak.errors import InputError, naming
from spillbreak.files import sha256_of
from spillbreak.reading.options import PanelOptions
from spillbreak.sources.manifest import Terms
from spillbreak.study.model import Study
from spillbreak.study.specifications import key_for, specifications_of

if TYPE_CHECKING:
    from spillbreak.reading.variables.frame import PreparedPanel
    from spillbreak.reading.variables.groups import Given

FILE_KEYS = ("file", "pairs", "link_prior", "channels")
"""Where the study file's `panel` names its files."""
ADDED = "specifications"
"""The files that only specifications name play the roles specifications_1 and so on."""


def key_of(role: str) -> str | None:
    """The key of the study file under which a role's file is named, or None for a publisher's.

    The files listed under `file` play the roles panel, panel_2 and so on.
    """
    numbered = {"panel": "file", ADDED: ADDED}
    return role if role in FILE_KEYS else numbered.get(role.partition("_")[0])


def own_files(study: Study) -> dict[str, Path]:
    """The path of each of the user's files, by its role. A study of countries has none."""
    if not (panel := study.panel):
        return {}
    paths = {f"panel_{at + 1}" if at else "panel": path for at, path in enumerate(panel.files)}
    others = {key: getattr(panel, key) for key in FILE_KEYS[1:]}
    return paths | {role: path for role, path in others.items() if path}


def every_file(study: Study) -> dict[str, Path]:
    """The same, and then each file that the specifications add."""
    own = own_files(study)
    added = (path for path in terms_of_files(study) if path not in own.values())
    return own | {f"{ADDED}_{at}": path for at, path in enumerate(added, start=1)}


def terms_of_files(study: Study) -> dict[Path, dict[str, Any]]:
    """The terms of each of the user's files. A specification's hold for the files that it adds."""
    own, found = set(own_files(study).values()), dict[Path, dict[str, Any]]()
    for name, each in [("", study), *specifications_of(study).items()]:
        if each.panel is None:
            continue
        terms = each.panel.model_dump(mode="json", include=set(Terms.model_fields))
        paths = list(own_files(each).values())
        for path in [path for path in paths if path not in own] or paths:
            stated = found.setdefault(path, terms)
            if other := [key for key in terms if terms[key] != stated[key]]:
                raise InputError(
                    f"`{key_for(name)}.panel.{other[0]}` is not the same as where {path.name} is "
                    "first named, and a file has one set of terms. Give both places the same."
                )
    return found


def moved(panel: dict[str, Any], place: Callable[[Path], Any]) -> dict[str, Any]:
    """A study file's `panel`, with `place` applied to the path of each file that it names."""

    def each(name: Any) -> Any:
        if isinstance(name, list):
            return list(map(each, name))
        return place(Path(name)) if isinstance(name, str | Path) else name

    return panel | {key: each(panel[key]) for key in FILE_KEYS if key in panel}


def placed_specifications(study: Study, place: Callable[[Path], str]) -> dict[str, Any]:
    """The key `specifications` as JSON values, with its files at `place`, if there are any."""
    placed = {
        name: each | {"panel": moved(each["panel"], place)} if "panel" in each else each
        for name, each in study.specifications.items()
    }
    return {"specifications": to_jsonable_python(placed)} if placed else {}


def with_places(panel: dict[str, Any], places: Mapping[str, str]) -> dict[str, Any]:
    """A study file's `panel`, with the path of each role's file replaced by that in `places`.

    `places` must be in the order of `own_files`.
    """
    files = [place for role, place in places.items() if key_of(role) == "file"]
    others = {role: place for role, place in places.items() if role in FILE_KEYS}
    return panel | others | {"file": files if len(files) > 1 else files[0]}


def require_own_files(study: Study) -> None:
    """Raise `InputError` if a file that the study or a specification names does not exist."""
    for start, each in _panels(study).items():
        for role, path in own_files(each).items():
            if not path.is_file():
                key = ".".join(filter(None, [start, "panel", key_of(role)]))
                raise InputError(f"There is no file {path}. Correct `{key}` in the study file.")


def check_own_files(study: Study) -> None:
    """Read the user's files as the jobs will, so that a mistake is reported before any job."""
    read = []
    for key, each in _panels(study).items():
        given, groups = each.panel, each.model.given_groups
        if given is None or (asked := (given.model_dump(exclude={"pairs"}), groups)) in read:
            continue
        from spillbreak.reading.pairs.covariates import read_pairs  # This loads pandas.

        of_pairs = ([path] if path else [] for path in (given.link_prior, given.channels))
        with naming(key):
            prepared = read_own_panel(given, groups, given.files, *of_pairs)
        if given.pairs:
            read_pairs(given.pairs, prepared.panel)
        read.append(asked)


def read_own_panel(
    options: PanelOptions,
    groups: "Given | None",
    file: Sequence[Path],
    link_prior: Sequence[Path] = (),
    channels: Sequence[Path] = (),
) -> "PreparedPanel":
    """The panel of a user's files, with a link prior and channels if they have one each."""
    from spillbreak.reading.pairs.channels import with_channels  # These load pandas.
    from spillbreak.reading.pairs.link_prior import with_link_prior
    from spillbreak.reading.read import read_panel

    prepared = read_panel(file, options, groups)
    for path in link_prior:
        prepared = with_link_prior(prepared, path, options)
    for path in channels:
        prepared = with_channels(prepared, path, options)
    return prepared


def safe_name(name: str) -> str:
    """A file's name without the signs that some system forbids."""
    return re.sub(r'[<>:"\\|?*\x00-\x1f]', "_", name).strip(". ")


def own_receipt(path: Path, directory: Path) -> dict[str, Any]:
    """The name, checksum and size of a user's file, which rules take as an input in its place."""
    return {
        "file": _place(path, directory),
        "sha256": sha256_of(path),
        "bytes": path.stat().st_size,
    }


def portable(study: Study, directory: Path) -> dict[str, Any]:
    """The study as JSON values, with its files' paths made independent of where its folder is."""
    content = study.model_dump(mode="json", exclude={"specifications"})
    if places := {role: _place(path, directory) for role, path in own_files(study).items()}:
        content["panel"] = with_places(content["panel"], places)
    return content | placed_specifications(study, lambda path: _place(path, directory))


def path_from(folder: Path, path: Path) -> str:
    """The relative path from `folder` to a file, or "../../NAME" if they share only the root.

    A relative path through the root would give away this machine's folders.
    """
    near = any(path.is_relative_to(each) for each in folder.resolve().parents[:-1])
    return (
        Path(os.path.relpath(path, folder.resolve())).as_posix() if near else f"../../{path.name}"
    )


def _panels(study: Study) -> dict[str, Study]:
    """The study and its specifications, by the key that starts a message about their `panel`."""
    return {"": study} | {key_for(name): each for name, each in specifications_of(study).items()}


def _place(path: Path, directory: Path) -> str:
    """A file's path within the working folder, or only its name if it is elsewhere."""
    directory = directory.resolve()
    return path.relative_to(directory).as_posix() if path.is_relative_to(directory) else path.name
