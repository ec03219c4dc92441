"""The program that `study.launch` starts: Snakemake, in a process that ends with its parent.

The first argument is "events", for JSON lines on stdout, or "text". Then come the working folder,
the workflow's config file, and Snakemake's arguments.
"""

import os
import re
import signal
import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread
from typing import NoReturn

import psutil

from spillbreak.process import set_up_process
from spillbreak.study.arguments import parse
from spillbreak.study.failure import leave_message
from spillbreak.study.workers import start_ahead

_on_cluster = Event()
"""Is set if the jobs go to a cluster."""


def _end_with_parent(pipe: int) -> None:
    """Wait until the parent stops, then kill the workers and this process.

    The parent writes to `pipe` when the user presses Ctrl-C, and the pipe closes when it exits.
    On a cluster only the closing counts, so that Snakemake has time to cancel its jobs.
    """
    while os.read(pipe, 64) and _on_cluster.is_set():
        pass
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # Silence Snakemake on the killed jobs.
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
    # Ctrl-C is left to `_end_with_parent`. Snakemake's own way out waits for running jobs, and
    # can hang if one is just ending.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    set_up_process()
    from_parent = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    Thread(target=_end_with_parent, args=(from_parent,), daemon=True).start()

    output, directory, config_file, *arguments = sys.argv[1:]
    if output == "events":
        arguments += ["--logger", _events_on_stdout()]
        if "--dry-run" not in arguments:
            start_ahead()

    from snakemake import cli
    from snakemake.exceptions import print_exception

    try:
        parser, options = parse(
            ["--configfile", config_file, f"--directory={directory}", *arguments]
        )
        _require_locked_study(options, Path(directory), Path(config_file))
        _require_plain_profiles([*(options.profile or ()), options.workflow_profile])
        if options.executor not in (None, "local", "dryrun", "touch"):
            _require_plain_python()
            # Only Snakemake can cancel the jobs on a cluster, so there it must see Ctrl-C.
            signal.signal(signal.SIGINT, signal.default_int_handler)
            _on_cluster.set()
        elif output == "events":
            # No limit on the jobs started a second, which no flag can ask for. With one, Snakemake
            # schedules again every second for each job that has run, and ends a second late.
            options.max_jobs_per_timespan = None
        sys.exit(0 if cli.args_to_api(options, parser) else 1)
    except Exception as error:
        print_exception(error)
        sys.exit(1)


def _require_locked_study(options: Namespace, directory: Path, config_file: Path) -> None:
    """Refuse options that lead to another folder or study, whose edits have not been set aside."""
    from snakemake.cli import parse_config

    if (
        options.directory.resolve() != directory
        or options.configfile != [config_file]
        or parse_config(options.config).keys() & {"study", "target"}
    ):
        _refuse(
            "Snakemake's --directory, --configfile and `--config study=NAME` would build something "
            "other than this command has locked. Leave them out, and give --dir and the study "
            "before `--`."
        )


def _require_plain_profiles(profiles: list[str]) -> None:
    """Refuse a profile with brackets in its path, which Snakemake would ignore in silence."""
    for profile in profiles:
        if re.search(r"\[.+\]", profile):
            _refuse(
                f"Snakemake cannot read the profile {profile}, because it takes the brackets in "
                "that path for a pattern. Give a relative path that has none, or copy the profile "
                "to another folder."
            )


def _require_plain_python() -> None:
    """Refuse a Python whose path needs quotes, which Snakemake's scripts for a cluster omit."""
    if re.search(r"""[\s'"`$&;|<>()\\]""", sys.executable):
        _refuse(
            f"Snakemake cannot send jobs to a cluster from {sys.executable}, because of the "
            "spaces or signs in that path. Install spillbreak in a folder whose path has none."
        )


def _refuse(message: str) -> NoReturn:
    leave_message(message, users_mistake=True)
    sys.exit(1)


if __name__ == "__main__":
    main()
