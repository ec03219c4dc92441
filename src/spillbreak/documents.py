"""Parsing JSON and YAML, within limits on how deep they nest and how much their aliases repeat.

The parsers recurse, and so does whatever validates, merges or prints their values. Within these
limits none of them can run out of stack or memory.
"""

import json
from pathlib import Path
from typing import Any

import yaml

from spillbreak.errors import InputError, naming

DEEPEST = 50
"""Levels of lists and mappings. Our own files have fewer than ten."""
MOST_REPEATED = 100_000
"""The characters that a YAML file's aliases may add to it."""

_TOO_DEEP = f"Its lists and mappings are nested more than {DEEPEST} deep."
_FLATTEN = "Remove the extra brackets or indents, and any alias (*name) inside its own anchor."


def parse_json(content: str | bytes) -> Any:
    """The value of a JSON text. Raises `ValueError` if it is not valid, or is too deep."""
    try:
        value = json.loads(content)
    except RecursionError:
        raise ValueError(_TOO_DEEP) from None
    level: list[Any] = [[value]]
    for _ in range(DEEPEST + 1):
        contents = (each.values() if isinstance(each, dict) else each for each in level)
        level = [inner for each in contents for inner in each if isinstance(inner, (dict, list))]
    if level:
        raise ValueError(_TOO_DEEP)
    return value


def read_yaml(path: str | Path) -> Any:
    """The value of a YAML file. Any fault in it is an `InputError` that names the file."""
    try:
        with naming(path):
            return parse_yaml(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {error}") from None


def parse_yaml(content: str | bytes, loader: type[yaml.SafeLoader] = yaml.SafeLoader) -> Any:
    """The value of a YAML text. Raises `InputError` beyond the limits, or else `YAMLError`."""
    reader = loader(content)
    try:
        root = reader.get_single_node()
    except RecursionError:
        raise InputError(f"{_TOO_DEEP} {_FLATTEN}") from None
    if root is None:
        return None
    _require_bounded(root, len(content) + MOST_REPEATED)
    try:
        return reader.construct_document(root)
    except (ValueError, LookupError, AttributeError, TypeError) as error:
        # PyYAML lets Python's own errors through, as for the date 2020-13-01.
        raise yaml.MarkedYAMLError(problem=f"a value cannot be read ({error})") from None


def _require_bounded(root: yaml.Node, characters: int) -> None:
    """Refuse a document that is too deep or too long once each of its aliases is written out."""
    waiting = [(root, 0)]
    while waiting:
        node, depth = waiting.pop()
        characters -= len(node.value)  # Of a list or a mapping, that is a comma for each entry.
        if characters < 0:
            raise InputError(
                f"Its aliases (*name) repeat more than {MOST_REPEATED:,} characters. "
                "Use fewer of them, and none inside its own anchor."
            )
        if isinstance(node, yaml.ScalarNode):
            continue
        if depth == DEEPEST:
            raise InputError(f"{_TOO_DEEP} {_FLATTEN}")
        entries = node.value if isinstance(node, yaml.MappingNode) else [node.value]
        waiting += [(inner, depth + 1) for entry in entries for inner in entry]
