"""The options of the commands that read a user's files, and how their lists are typed."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from spillbreak.errors import InputError

_LISTS = {
    **dict.fromkeys(("--x", "--z", "--log", "--difference", "--time"), "the name of a column"),
    **dict.fromkeys(("--sources", "--receivers", "--units", "--exclude"), "the name of a unit"),
    "--break-dates": "a period",
    "--lags": "a number",
    "--missing": "a code",
    "--where": "a column and its value, as in sex=T,",
}
"""The options that take several values, and what each value is."""
_ALL_IF_BARE = ("--log", "--difference")


class Command(TyperCommand):
    """Lets an option take several values, as in `--x rd ads`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        return super().parse_args(ctx, _repeat_options(args))


def _repeat_options(arguments: list[str]) -> list[str]:
    """Spell a list as one option for each value. The panel's path may follow a list.

    >>> _repeat_options(["--x", "a", "b", "--log", "--out", "here"])
    ['--x=a', '--x=b', '--log=all', '--out', 'here']
    """
    spelt: list[str] = []
    rest = list(arguments)
    while rest:
        flag = rest.pop(0)
        values: list[str] = []
        while flag in _LISTS and rest and not rest[0].startswith("--"):
            if (values or flag in _ALL_IF_BARE) and _is_file(rest[0], any_name=flag == "--time"):
                break
            values.append(rest.pop(0))
        if flag in _ALL_IF_BARE:
            values = values or ["all"]
        elif flag in _LISTS and not values:
            raise InputError(f"{flag} needs {_LISTS[flag]} after it.")
        spelt += [f"{flag}={value}" for value in values] or [flag]
    return spelt


def _is_file(word: str, any_name: bool) -> bool:
    is_there = os.path.exists(word) and not os.path.isdir(word)  # noqa: PTH110, PTH112 (a long name is no error)
    return is_there and (any_name or bool(Path(word).suffix))


def option(metavar: str | None, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


Text = str | None
Several = list[str] | None

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...", help="CSV, Excel, Stata, SPSS, SAS, R, Parquet or zip, as downloaded."
    ),
]
Unit = Annotated[Text, option("COL", "The column of units, if it is not found.", "--unit")]
Time = Annotated[Several, option("COL...", "The column of periods, or year and part.", "--time")]
Z = Annotated[Several, option("NAME...", "What affects only a unit's own outcome.", "--z")]
Units = Annotated[Several, option("UNIT...", "The units of the sample. By default all.")]
Exclude = Annotated[
    Several, option("UNIT...", "Units to leave out, or the words aggregates and incomplete.")
]
Start = Annotated[Text, option("PERIOD", "The sample's first period.")]
End = Annotated[Text, option("PERIOD", "The sample's last period.")]
Where = Annotated[Several, option("COL=VALUE...", "Keep only the rows with these values.")]
Missing = Annotated[Several, option("CODE...", "Codes that mean a missing value, such as -999.")]
Sheet = Annotated[Text, option("NAME", "The sheet or table, if the file has several.")]
Encoding = Annotated[Text, option("NAME", "The code page, such as cp1250.")]
Delimiter = Annotated[Text, option("SIGN", "What separates cells, such as ';' or tab.")]
Decimal = Annotated[Text, option("SIGN", "The decimal mark: '.' or ','.")]
TimeFormat = Annotated[Text, option("LAYOUT", "The periods' layout, such as %d/%m/%Y.")]
UnevenPeriods = Annotated[bool, option(None, "Accept uneven spacing.", "--uneven-periods")]
