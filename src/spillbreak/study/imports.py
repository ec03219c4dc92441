"""The library files that a script depends on, read from its imports.

Snakemake reruns a rule when its script changes, but not when a module that it imports does.
Rules therefore take a list of these files' checksums as an input.
"""

import ast
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from spillbreak.bundle import PACKAGE


def library_files(script: Path) -> list[Path]:
    """Every module that `script` can import, with the templates and data in their packages.

    Imports inside functions count.
    """
    found: set[Path] = set()
    waiting = list(_imports(script))
    if {"spillbreak.*", "spillbreak.fit", "spillbreak.read", "spillbreak.Result"}.intersection(
        waiting
    ):
        waiting.append("spillbreak.api")  # The top package loads it by name, when first asked.
    while waiting:
        name = waiting.pop()
        path = _file_of(name)
        if path is None or path in found:
            continue
        found.add(path)
        waiting += [name.rpartition(".")[0], *_imports(path)]
    for package in {path.parent for path in found} - {PACKAGE}:
        found.update(_data_files(package))
    return sorted(found)


def _file_of(name: str) -> Path | None:
    top, *rest = name.split(".")
    if top != "spillbreak":
        return None
    base = PACKAGE.joinpath(*rest)
    for path in (base / "__init__.py", base.with_suffix(".py")):
        # Listing the folder keeps `Panel` from matching panel.py where case is ignored.
        if path.is_file() and (not rest or rest[-1] in {p.stem for p in base.parent.iterdir()}):
            return path
    return None


@cache
def _imports(path: Path) -> tuple[str, ...]:
    return tuple(_names(ast.parse(path.read_bytes(), str(path))))


def _names(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (name for alias in node.names for name in (alias.name, f"{alias.name}.*"))
    elif isinstance(node, ast.ImportFrom):
        yield str(node.module)
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING"):
        for child in node.orelse:
            yield from _names(child)
    elif not isinstance(node, ast.expr):
        for inner in ast.iter_child_nodes(node):
            yield from _names(inner)


def _data_files(package: Path) -> Iterator[Path]:
    for path in package.rglob("[!.]*"):
        if path.is_file() and path.suffix != ".py" and path.parent.name != "__pycache__":
            yield path
