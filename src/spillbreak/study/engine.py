"""Snakemake, in a process that ends with its jobs as soon as the command that started it does."""

import glob
import os
import re
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from threading import Event, Thread
from typing import Any

import psutil

from spillbreak.process import set_up_process
from spillbreak.study.failure import leave_message
from spillbreak.study.workers import start_ahead

_on_cluster = Event()


def _end_with_parent(pipe: int) -> None:
    """The parent writes when the user presses Ctrl-C, and its end closes when it exits."""
    while os.read(pipe, 64) and _on_cluster.is_set():
        pass
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # Snakemake would report the jobs as failed.
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    os._exit(1)


def _events_on_stdout() -> str:
    """Keep stdout for our logger plugin, and return its name. All text goes to stderr."""
    stream = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)

    from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

    from spillbreak.study import events

    events.LogHandler.stream = stream
    registry = LoggerPluginRegistry()
    registry.register_plugin(f"{registry.module_prefix}spillbreak", events)
    return "spillbreak"


def main() -> None:
    # Snakemake's own way out waits for running jobs, and can hang if one is just ending.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    set_up_process()
    from_parent = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    Thread(target=_end_with_parent, args=(from_parent,), daemon=True).start()

    output, *arguments = sys.argv[1:]
    if output == "events":
        arguments += ["--logger", _events_on_stdout()]
        if "--dry-run" not in arguments:
            start_ahead()

    _snakemake(arguments)


def _snakemake(arguments: list[str]) -> None:
    from snakemake import cli
    from snakemake.exceptions import print_exception

    cli.get_profile_dir = partial(_literal_profile, cli.get_profile_dir)
    try:
        parser, options = cli.parse_args(arguments)
        if options.executor not in (None, "local"):  # Only Snakemake can cancel those jobs.
            _require_plain_python()
            signal.signal(signal.SIGINT, signal.default_int_handler)
            _on_cluster.set()
        sys.exit(0 if cli.args_to_api(options, parser) else 1)
    except Exception as error:
        print_exception(error)
        sys.exit(1)


def _literal_profile(find: Callable[[str], Any], profile: str) -> Any:
    """Snakemake reads a profile's path as a pattern, and so ignores one with a bracket in it."""
    found = find(profile)
    return found and (found[0], Path(glob.escape(str(found[1]))))


def _require_plain_python() -> None:
    """Snakemake's executors write Python's path into their jobs' scripts without quotes."""
    if re.search(r"""[\s'"`$&;|<>()\\]""", sys.executable):
        leave_message(
            f"Snakemake cannot send jobs to a cluster from {sys.executable}, because of the "
            "spaces or signs in that path. Install spillbreak in a folder whose path has none.",
            users_mistake=True,
        )
        sys.exit(1)


if __name__ == "__main__":
    main()
