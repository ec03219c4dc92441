"""Reading back what the jobs of a study's checks found."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from spillbreak.checks.outcomes import Checks
from spillbreak.checks.refits import joined
from spillbreak.files import read_value


def read_refits(paths: Iterable[str]) -> Any:
    """The outcome of some refits, or else `Unavailable`, from the files of their jobs in order."""
    return joined(map(read_value, paths))


def read_checks(paths: Iterable[str]) -> dict[str, Checks]:
    """Each method's checks, from the workflow's files METHOD/CHECK.JOB.pkl."""
    files: dict[str, dict[str, list[str]]] = {}
    for path in paths:
        method, check = Path(path).parent.name, Path(path).name.partition(".")[0]
        files.setdefault(method, {}).setdefault(check, []).append(path)
    return {
        method: Checks({check: read_refits(jobs) for check, jobs in of_method.items()})
        for method, of_method in files.items()
    }
