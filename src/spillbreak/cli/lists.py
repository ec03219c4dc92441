"""How a flag takes several values, as in `--x rd ads`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from typer.core import TyperCommand

from spillbreak.errors import InputError

_IN_WORDS = {
    "NAME...": "the name of a column",
    "COL...": "the name of a column",
    "UNIT...": "the name of a unit",
    "PERIOD...": "a period",
    "N...": "a number",
    "CODE...": "a code",
    "COL=VALUE...": "a column and its value, as in sex=T,",
    "ROLE=TEXT...": "y, x or z and its name, as in 'y=TFP growth',",
}


class ListCommand(TyperCommand):
    """A command in which a flag takes several values if its help has dots after the value."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        shown = {flag: each.metavar or "" for each in self.params for flag in each.opts}
        lists = {flag: value for flag, value in shown.items() if flag[0] == "-" and "..." in value}
        return super().parse_args(ctx, _repeat_options(args, lists))


def _repeat_options(arguments: list[str], lists: Mapping[str, str]) -> list[str]:
    """Spell a list as one option for each value. The panel's path may follow a list.

    >>> lists = {"--x": "NAME...", "--log": "[NAME...]"}
    >>> _repeat_options(["--x", "a", "b", "--log", "--out", "here"], lists)
    ['--x=a', '--x=b', '--log=all', '--out', 'here']
    """
    spelt: list[str] = []
    rest = list(arguments)
    while rest:
        flag = rest.pop(0)
        values: list[str] = []
        all_if_bare = lists.get(flag, "").startswith("[")
        while flag in lists and rest and not rest[0].startswith("--"):
            if (values or all_if_bare) and _is_file(rest[0], any_name=flag == "--time"):
                break
            values.append(rest.pop(0))
        if all_if_bare:
            values = values or ["all"]
        elif flag in lists and not values:
            raise InputError(f"{flag} needs {_IN_WORDS.get(lists[flag], 'a value')} after it.")
        spelt += [f"{flag}={value}" for value in values] or [flag]
    return spelt


def _is_file(word: str, any_name: bool) -> bool:
    is_there = os.path.exists(word) and not os.path.isdir(word)  # noqa: PTH110, PTH112 (a long name is no error)
    return is_there and (any_name or bool(Path(word).suffix))
