"""The library files that a script depends on, read from its imports.

Snakemake reruns a rule when its script changes, but not when a module that it imports does.
Rules therefore take a list of these files' checksums as an input.
"""

import ast
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from spillbreak.bundle import PACKAGE

_LAZY_NAMES = {"spillbreak.*", "spillbreak.fit", "spillbreak.read", "spillbreak.Result"}
"""The imports that reach `spillbreak.api`, which the top package loads only when it is used."""
_BLOCKS = ("body", "orelse", "finalbody", "handlers", "cases")
"""The fields of a statement that hold further statements."""


def library_files(script: Path) -> list[Path]:
    """Every module that `script` can import, with the templates and data in their packages.

    Imports inside functions count, and those under `if TYPE_CHECKING` do not.
    """
    modules, found = _modules(), set[str]()
    waiting = set(_imports(script))
    if waiting & _LAZY_NAMES:
        waiting.add("spillbreak.api")
    while waiting:
        name = waiting.pop()
        if name in modules and name not in found:
            found.add(name)
            waiting.update(_imports(modules[name]), [name.rpartition(".")[0]])
    files = {modules[name] for name in found}
    packages = {path.parent for path in files} - {PACKAGE}
    return sorted(files.union(*map(_data_files, packages)))


@cache
def _modules() -> dict[str, Path]:
    """The file of each module and package of the library, by its dotted name."""
    found = {}
    for path in PACKAGE.rglob("*.py"):
        name = ".".join(["spillbreak", *path.relative_to(PACKAGE).with_suffix("").parts])
        found[name.removesuffix(".__init__")] = path
    return found


@cache
def _imports(path: Path) -> frozenset[str]:
    return frozenset(_imported_names(ast.parse(path.read_bytes(), str(path)).body))


def _imported_names(statements: Iterable[ast.AST]) -> Iterator[str]:
    """Each dotted name that these statements import, whether or not it is a module.

    `import a` also gives "a.*", since it puts all of a's names within reach.
    """
    for node in statements:
        match node:
            case ast.Import(names=names):
                yield from (name for each in names for name in (each.name, f"{each.name}.*"))
            case ast.ImportFrom(module=module, names=names):
                yield from (str(module), *(f"{module}.{each.name}" for each in names))
            case ast.If(test=ast.Name("TYPE_CHECKING"), orelse=otherwise):
                yield from _imported_names(otherwise)
            case _:
                for block in _BLOCKS:
                    yield from _imported_names(getattr(node, block, ()))


@cache
def _data_files(package: Path) -> list[Path]:
    """The files under a package that are not Python's, such as templates."""
    return [
        path
        for path in package.rglob("[!.]*")
        if path.suffix != ".py" and path.parent.name != "__pycache__" and path.is_file()
    ]
