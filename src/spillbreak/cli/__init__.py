"""The `spillbreak` command. Each subcommand is the function `command` in the module of its name.

Those modules import the library inside `command`, which keeps `--help` quick.
"""

import sys
from importlib import import_module
from io import TextIOWrapper
from typing import Annotated

import typer

from spillbreak.errors import InputError, disk_fault, path_fault
from spillbreak.process import set_up_process
from spillbreak.study.failure import WorkflowError

COMMANDS = ("replicate", "simulate", "fit", "inspect", "archive", "verify")


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Find who affects whom in panel data, and when that network changed.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_options)
    for name in COMMANDS:
        module = import_module(f"{__name__}.{name}")
        app.command(name, cls=getattr(module, "Command", None))(module.command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Exit 0 on success, 2 on a fault that the user can mend and 1 on any other."""
    set_up_process()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):  # A name outside the console's code page must print.
            stream.reconfigure(errors="backslashreplace")
    try:
        build_app()(arguments, prog_name="spillbreak")
    except InputError as error:
        _fail(str(error), 2)
    except (PermissionError, NotADirectoryError, IsADirectoryError, FileExistsError) as error:
        _fail(path_fault(error), 2)
    except WorkflowError as error:
        _fail(str(error), 1)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        if (fault := disk_fault(error)) is None:
            raise
        _fail(fault, 2)


def _fail(message: str, code: int) -> None:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(code)


def _show_version(wanted: bool) -> None:
    if wanted:
        from spillbreak.release import version

        print(f"spillbreak {version()}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Options that come before the subcommand."""
