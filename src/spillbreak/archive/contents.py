"""Choosing the code, data and results that go into an archive."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

import yaml

from spillbreak import bundle
from spillbreak.archive.manifest import DataFile, Origin
from spillbreak.documents import read_yaml
from spillbreak.errors import InputError
from spillbreak.files import as_json, read_json, sha256_of
from spillbreak.release import commit_file
from spillbreak.report.exhibits import SAVED
from spillbreak.study.model import Study
from spillbreak.study.own_files import (
    ADDED,
    every_file,
    key_of,
    safe_name,
    with_places,
)

Content = Path | bytes
"""A file for the archive: where it is on disk, or its bytes."""

_AT_THE_TOP = [
    *("run", "Snakefile", "pyproject.toml", "LICENSE"),
    *("hatch_build.py", "requirements-test.txt"),
]
# The code to deposit. These are patterns, not folders, so that no stray file of a user's goes in.
_WORKFLOW = ["workflow/rules/*.smk", "workflow/profiles/*/*.yaml", "scripts/*.py", "config/*.yaml"]
_WORKFLOW += ["config/published/*.*", "config/studies/*.yaml", "profiles/default/config.yaml"]
_LIBRARY = ["**/*.py", "py.typed", "**/templates/*.*"]


def code_files() -> dict[str, Content]:
    """The project's files by their names in a checkout, even if it runs from a wheel."""
    files: dict[str, Content] = {name: bundle.ROOT / name for name in _AT_THE_TOP}
    files["COMMIT"] = commit_file()
    files |= dict(_matches(bundle.ROOT, _WORKFLOW))
    for name, path in _matches(bundle.PACKAGE, _LIBRARY):
        if not name.startswith("_bundle/"):
            files[f"src/spillbreak/{name}"] = path
    return files


def raw_files(study: Study, results: Path, *, private: bool) -> dict[DataFile, Path]:
    """The manifest's entry for each raw file of the study, and where that file is now."""
    found, own = {}, every_file(study)
    for source in read_json(results / "sources.json")["sources"]:
        path = own.get(source["role"]) or results.parents[1] / source["file"]
        if sha256_of(path) != source["sha256"]:
            raise InputError(f"{path} changed while the archive was being made. Run this again.")
        name = path.name
        if key_of(source["role"]):
            # Make a user's file name safe. In a panel of several files the name may be a unit's,
            # and the table of specifications shows it, so there it changes as little as it can.
            if not (study.specifications or (study.panel and study.panel.files[1:])):
                name = re.sub(r"[^\w.()+-]", "_", name)
            name = f"{source['role']}/{safe_name(name)}"
        placed = {"file": f"data/raw/{name}", "included": private or source["redistribute"]}
        found[DataFile.model_validate(source | placed)] = path
    return found


def frozen_study(results: Path, data: Sequence[DataFile], **placed: Any) -> bytes:
    """The study as it was run, with every source pinned to the bytes that it used.

    `placed` has any specifications, with their files' places in the archive.
    """
    study = read_yaml(results / "study.yaml") | placed
    by_role = {each.role: each for each in data}
    if study["panel"]:
        study["panel"] = with_places(study["panel"], {each.role: each.file for each in data})
    else:
        sources = study["data"]["sources"]
        for role in sources:
            sources[role] = _pinned(sources[role], by_role[role]) if role in by_role else None
    return yaml.safe_dump(study, sort_keys=False, allow_unicode=True).encode()


def result_files(
    results: Path, origins: Mapping[str, Origin], data: Sequence[DataFile], study: bytes
) -> dict[str, Content]:
    """The results by name. sources.json and study.yaml point to the raw files in the archive."""
    directory, prefix = results.parents[1], f"results/{results.name}"
    files: dict[str, Content] = {name: directory / name for name in origins}
    record = read_json(results / "sources.json")
    for source, archived in zip(record["sources"], data, strict=True):
        source["file"] = archived.file
    files[f"{prefix}/sources.json"] = as_json(record).encode()
    files[f"{prefix}/study.yaml"] = study
    return files


def repeating_data(
    results: Path, origins: Mapping[str, Origin], data: Sequence[DataFile]
) -> list[str]:
    """The results that would give away the cells of a raw file that is left out."""
    in_panel = origins[f"results/{results.name}/panel.csv"].needs
    left_out = {each.role for each in data if not each.included}
    of_panels = {role for role in left_out if role in in_panel or key_of(role) == ADDED}
    repeating = tuple(f"/{each.file}" for each in SAVED if each.repeats_data)
    saved = [n for n in origins if n.endswith(repeating) and of_panels & set(origins[n].needs)]
    if left_out.isdisjoint(in_panel):
        return saved
    revealing = {"panel.csv", "series.csv", "filled_cells.csv"}
    revisions = results / "changes" / "revised_cells.csv"
    if len(revisions.read_bytes().splitlines()) > 1:
        revealing |= {"changes/revised_cells.csv", "changes/summary.json", "summary.txt"}
        revealing.add("report.html")
    if f"results/{results.name}/series.csv" in origins:
        revealing |= {"figures/series.png", "figures/series.pdf", "report.html"}
    return [name for name in origins if name in saved or name.split("/", 2)[2] in revealing]


def _pinned(source: dict[str, Any], used: DataFile) -> dict[str, Any]:
    """A source of the study file, changed to accept only the file that the study used."""
    fixed = {"file": PurePosixPath(used.file).name, "other_names": [], "sha256": used.sha256}
    return source | fixed | {"optional": source["optional"] and not used.included}


def _matches(folder: Path, patterns: Sequence[str]) -> Iterator[tuple[str, Path]]:
    """The name and path of each file under `folder` that matches a pattern and is not hidden."""
    for pattern in patterns:
        for path in folder.glob(pattern):
            name = path.relative_to(folder)
            if path.is_file() and not any(part.startswith(".") for part in name.parts):
                yield name.as_posix(), path
