"""Running an unpacked archive's own code on its own data."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import yaml

from spillbreak.archive.manifest import STUDY_FILE, DataFile
from spillbreak.archive.requirements import BUILD_TOOLS, departures, installed_version, pins
from spillbreak.documents import read_yaml
from spillbreak.files import sha256_of, write_text
from spillbreak.study.failure import WorkflowError
from spillbreak.study.own_files import ADDED, key_of, moved
from spillbreak.text import listing

Say = Callable[[str], None]
"""Shows a line to the user."""

_PAIR_ROLES = ("geography", "trade", "fdi", "pairs", "link_prior", "channels")
"""The roles of the regressions, priors and channels."""


def is_dispensable(data: DataFile) -> bool:
    """Whether the rest of a study can run without this file."""
    return data.role in _PAIR_ROLES or key_of(data.role) == ADDED


def supply(
    left_out: Sequence[DataFile], folder: Path, mirror: Path | None, say: Say
) -> list[DataFile]:
    """Copy the omitted files that the mirror has into `folder`, and return those it lacks.

    A file is known by its checksum, whatever its name.
    """
    held = sorted({*mirror.glob("*"), *mirror.glob("*/*")}) if mirror and left_out else []
    missing = []
    for data in left_out:
        alike = (path for path in held if path.is_file() and path.stat().st_size == data.bytes)
        if found := next((path for path in alike if sha256_of(path) == data.sha256), None):
            say(f"Using {found}, which has the checksum of the omitted {data.file}.")
            (folder / data.file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(found, folder / data.file)
        else:
            missing.append(data)
    return missing


def rerun(
    folder: Path, missing: Sequence[DataFile], cores: int | None, offline: bool, say: Say
) -> None:
    """Build the study in `folder` with no download of data, and without the `missing` files.

    A specification that names one of them is left out.
    """
    study, lacked = read_yaml(folder / STUDY_FILE), {Path(each.file) for each in missing}
    for data in missing:
        if data.role in _PAIR_ROLES:
            (study["panel"] or study["data"]["sources"])[data.role] = None
    for name, each in list(study.get("specifications", {}).items()):
        named: set[Path] = set()
        moved(each.get("panel", {}), named.add)
        if named & lacked:
            del study["specifications"][name]
    write_text(folder / "rerun.yaml", yaml.safe_dump(study, sort_keys=False, allow_unicode=True))

    environment = {k: v for k, v in os.environ.items() if not k.startswith("SPILLBREAK_")}
    environment["PYTHONPATH"] = str(folder / "src")  # ahead of any installed spillbreak
    python = _python_for(folder, environment, offline, say)
    command = [python, "-P", "-m", "spillbreak", "replicate", "rerun.yaml", "--offline"]
    command += ["--cores", str(cores)] * bool(cores)
    if subprocess.call(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL):
        raise WorkflowError(
            "The archive's code stopped, for the reason given above, so no table was compared."
        )


def _python_for(folder: Path, environment: dict[str, str], offline: bool, say: Say) -> str:
    """The Python for the rerun: this one, or a new one with the archive's pinned packages.

    It is new if the archive has wheels, or if the packages here differ and the pins can be fetched.
    """
    requirements = (folder / "requirements.txt").read_text(encoding="utf-8", errors="replace")
    lacking = [p for p in pins(requirements) if p not in BUILD_TOOLS and not installed_version(p)]
    others = [*departures(requirements), *(f"no {package}" for package in lacking)]
    has_wheels = (folder / "wheels").is_dir()
    if has_wheels or (others and not offline):
        install = [sys.executable, "run", "--version"]
        if not subprocess.call(install, cwd=folder, env=environment, stdout=subprocess.DEVNULL):
            say("Using the archive's pinned requirements, newly installed.")
            return str(
                folder / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
            )
        say("The archive's pinned requirements could not be installed.")
    if others:
        say(
            f"Using the packages installed here, which may explain a difference: {listing(others)}."
        )
    else:
        say("Using the packages installed here, which are the versions that the archive pins.")
    return sys.executable
