"""The pinned requirements: how they compare with what is installed, and their wheels."""

import os
import platform
import re
import subprocess
import sys
import venv
from collections.abc import Iterator
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from packaging.requirements import InvalidRequirement, Requirement

from spillbreak import bundle
from spillbreak.errors import InputError
from spillbreak.files import write_text
from spillbreak.study.environment import installed_pins

BUILD_TOOLS = {"editables", "hatchling", "pathspec", "pluggy", "trove-classifiers", "tomlkit"}
"""The packages that are pinned only to build the project. It runs without them."""
_ZIP_EPOCH = "315532800"
"""The start of 1980 in Unix time, which is the earliest date that a zip can hold."""


def deposit_pins() -> str:
    """A requirements file with the versions installed here, which made the results.

    The project's own pins add what builds it, and what only other platforms need.
    """
    here = installed_pins()
    others = [
        line
        for needed, line in _lines((bundle.ROOT / "requirements.txt").read_text(encoding="utf-8"))
        if needed.name not in here and (needed.name in BUILD_TOOLS or not _applies(needed))
    ]
    made = f"# Made with Python {platform.python_version()}"  # ./run reads this line.
    return "\n".join([made, *sorted([*here.values(), *others]), ""])


def deposit_environment() -> str:
    """environment.yml, with the Python that made the results."""
    text = (bundle.ROOT / "environment.yml").read_text(encoding="utf-8")
    return re.sub(r"(?<=- python=)\S+", "{}.{}".format(*sys.version_info), text)


def pins(requirements: str) -> dict[str, str]:
    """The version of each package that this platform needs, from the text of a file of pins."""
    applying = (needed for needed, _ in _lines(requirements) if _applies(needed))
    return {each.name: next(iter(each.specifier)).version for each in applying if each.specifier}


def _lines(requirements: str) -> Iterator[tuple[Requirement, str]]:
    """Each line of a requirements file that names a package, parsed and as it is written."""
    for line in requirements.splitlines():
        with suppress(InvalidRequirement):
            yield Requirement(line.partition("#")[0].strip()), line


def _applies(needed: Requirement) -> bool:
    return needed.marker is None or needed.marker.evaluate()


def installed_version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def departures(requirements: str) -> list[str]:
    """The packages installed here in another version than the pinned one."""
    return [
        f"{package} {here} (pinned: {pinned})"
        for package, pinned in pins(requirements).items()
        if (here := installed_version(package)) not in (None, pinned)
    ]


def collect_wheels(requirements: str, scratch: Path, *, offline: bool) -> list[Path]:
    """Fetch a wheel of each pin for this platform. pip builds those that come only as source."""
    builder = venv.EnvBuilder(with_pip=True, symlinks=os.name != "nt")
    try:
        builder.create(scratch / "pip")
    except (subprocess.CalledProcessError, SystemExit):
        raise InputError(
            "--wheels needs pip, and this Python has none. On Debian or Ubuntu, install the "
            "package python3-venv."
        ) from None
    write_text(scratch / "pins.txt", requirements)
    command = [
        *(builder.ensure_directories(scratch / "pip").env_exe, "-m", "pip", "wheel", "--no-deps"),
        *("--requirement", scratch / "pins.txt", "--wheel-dir", scratch / "wheels"),
        *("--disable-pip-version-check", "--progress-bar", "off"),
        *["--no-index"] * offline,
    ]
    # Also use an unpacked deposit's own wheels, and the one that ./run repacks to need no compiler.
    for held in filter(Path.is_dir, [bundle.ROOT / "wheels", Path(sys.prefix, "wheels")]):
        command += ["--find-links", held]
    # Fix the date in the wheels that pip builds, so that their bytes are always the same.
    environment = os.environ | {"SOURCE_DATE_EPOCH": _ZIP_EPOCH, "PYTHONIOENCODING": "utf-8"}
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    ) as pip:
        last = ""
        for last in pip.stdout or ():
            if last.startswith("Saved "):
                print(f"Got {Path(last.removeprefix('Saved ').strip()).name}", file=sys.stderr)
    if pip.returncode:
        cure = "Go online, or set PIP_FIND_LINKS to a folder of them" if offline else "Try again"
        raise InputError(f"The wheels could not be had. {last.strip()}. {cure}, or drop --wheels.")
    return sorted((scratch / "wheels").glob("*.whl"))
