"""A command's flags, made from the fields that declare the options."""

from collections.abc import Callable, Iterator
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

import typer
from pydantic import BeforeValidator

from spillbreak.declaration import Flag, fields_of

Function = TypeVar("Function", bound=Callable[..., None])


def option(metavar: str | None, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def with_flags(*models: type) -> Callable[[Function], Function]:
    """Give a command a flag for each field of these models that has a `Flag`.

    The command gets them as its `**flags`, with None for each that was not typed.
    """

    def decorate(command: Function) -> Function:
        own = [
            each.replace(kind=Parameter.KEYWORD_ONLY)
            for each in signature(command).parameters.values()
            if each.kind is not Parameter.VAR_KEYWORD
        ]
        flags = [each for model in models for each in _flags_of(model)]
        required_first = sorted([*flags, *own], key=lambda each: each.default is not each.empty)
        command.__signature__ = Signature(required_first)  # type: ignore[attr-defined]
        return command

    return decorate


def _flags_of(model: type) -> Iterator[Parameter]:
    for name, field in fields_of(model).items():
        for flag in (each for each in get_args(field.annotation) if isinstance(each, Flag)):
            kind, text = _type_of(field, flag), flag.help
            if kind in (int, float) and field.default is not field.empty:
                text += f" The default is {field.default:g}."
            typed = option(flag.value, text, f"--{name.replace('_', '-')}")
            yield Parameter(
                name,
                Parameter.KEYWORD_ONLY,
                default=Parameter.empty if flag.required else None,
                annotation=Annotated[kind | None, typed],
            )


def _type_of(field: Parameter, flag: Flag) -> Any:
    """What typer makes of the flag's value. All else stays text, for the field to read."""
    kind, *extras = get_args(field.annotation)
    if "..." in (flag.value or ""):
        return list[str]
    reads_itself = any(isinstance(each, BeforeValidator) for each in extras)
    return kind if kind in (bool, int, float, Path | None) and not reads_itself else str
