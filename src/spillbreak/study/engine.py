"""Snakemake, in a process that ends with its jobs as soon as the command that started it does."""

import os
import sys
from contextlib import suppress
from threading import Thread

import psutil

from spillbreak.process import set_up_process
from spillbreak.study.workers import start_ahead


def _end_with_parent(pipe: int) -> None:
    os.read(pipe, 1)  # The parent never writes: this returns when its end closes.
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
    set_up_process()
    from_parent = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    Thread(target=_end_with_parent, args=(from_parent,), daemon=True).start()

    output, *arguments = sys.argv[1:]
    if output == "events":
        arguments += ["--logger", _events_on_stdout()]
        if "--dry-run" not in arguments:
            start_ahead()

    from snakemake.cli import main as snakemake

    snakemake(arguments)


if __name__ == "__main__":
    main()
