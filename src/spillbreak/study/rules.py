"""Inputs that make a rule run again when its code or its settings change.

Each helper returns one of Snakemake's input functions, which runs only for the jobs that a target
needs. It writes a small file if that file's content has changed, and returns its path. Unlike
`params`, files still work after `.snakemake/` is deleted.
"""

from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from spillbreak import bundle
from spillbreak.files import as_json, sha256_of, write_if_changed
from spillbreak.study.imports import library_files

CODE = "data/derived/code"
"""Holds, for each script, the list of the code that it depends on."""
_NUMERICAL_PACKAGES = ("matplotlib", "numba", "numpy", "pandas", "plotly", "scipy", "statsmodels")


def code(script: str) -> Callable[[Any], str]:
    """The input that changes when scripts/`script`.py does, or any library file behind it.

    It lists their checksums, so neither a file's time nor its folder matters.
    """

    @cache
    def listing() -> dict[str, Any]:
        path = bundle.ROOT / "scripts" / f"{script}.py"
        return {
            "script": sha256_of(path),
            "library": dict(map(_name_and_checksum, library_files(path))),
            "packages": package_versions(),
        }

    return recorded(f"{CODE}/{script}.json", lambda wildcards: listing())


def published(name: str) -> Callable[[Any], str]:
    """The input that is a copy of config/published/`name`.

    The original's path would change when the checkout moves, and so rerun the rule.
    """

    def inputs(wildcards: Any) -> str:
        text = (bundle.ROOT / "config" / "published" / name).read_bytes().decode()
        write_if_changed(Path(CODE, name), text)
        return f"{CODE}/{name}"

    return inputs


def recorded(path: str, value: Any) -> Callable[[Any], str]:
    """The input that is a JSON file of `value`, and is rewritten only when that changes.

    `path` may hold the rule's wildcards, and `value` may be a function of them.
    """

    def inputs(wildcards: Any) -> str:
        target = path.format_map(dict(wildcards.items()))
        content = value(wildcards) if callable(value) else value
        write_if_changed(Path(target), as_json(to_jsonable_python(content)))
        return target

    return inputs


@cache
def _name_and_checksum(path: Path) -> tuple[str, str]:
    return path.relative_to(bundle.PACKAGE).as_posix(), sha256_of(path)


@cache
def package_versions() -> dict[str, str]:
    """The installed version of each package whose upgrade can change a result."""
    return {name: version(name) for name in _NUMERICAL_PACKAGES}
