"""Being the only run in a working folder, whether or not its file system has locks.

The operating system's lock ends with its holder. Some Lustre and NFS mounts have none, and there a
run leaves a marker: an empty file that is named after its process and host. filelock has markers
too, but it clears a dead run's by swapping two names in one step, which such mounts cannot do.
"""

import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import quote

import psutil
from filelock import lock_descriptor

from spillbreak.errors import InputError

_MARKER = "spillbreak-run"
_CLOCK_STEP = 60
"""Seconds by which a process's start may seem to move, when the system's clock is corrected."""


@contextmanager
def sole_run(directory: Path) -> Iterator[None]:
    """Keep other runs out of the working folder during the block, or refuse if one is in it."""
    state, process = directory / ".snakemake", psutil.Process()
    state.mkdir(parents=True, exist_ok=True)
    own = state / f"{_MARKER}.{process.pid}.{process.create_time():.0f}.{_host()}"
    with (state / "spillbreak.lock").open("ab") as lock, ExitStack() as afterwards:
        try:
            alone = lock_descriptor(lock.fileno(), blocking=False)
        except OSError:  # File systems say that they have no locks by at least four error codes.
            if alone := not own.exists():
                own.touch()
                afterwards.callback(own.unlink, missing_ok=True)
        if not alone:
            raise InputError(
                f"Another run is working in {directory}. Wait for it, or choose another --dir."
            )
        # A run leaves its marker before it looks for others, so two can never both go on.
        for marker in sorted({*state.glob(f"{_MARKER}.*.*.*")} - {own}):
            _clear(marker, directory)
        yield


def _clear(marker: Path, directory: Path) -> None:
    """Delete the marker of a run that has ended. Refuse if it has not, or is on another host."""
    _, pid, started, host = marker.name.split(".", 3)
    if host != _host() or _is_running(int(pid), int(started)):
        raise InputError(
            f"Another run is working in {directory}, or was killed there: process {pid} on {host}. "
            f"Wait for it, or choose another --dir. If it has ended, delete {marker}"
        )
    marker.unlink(missing_ok=True)


def _is_running(pid: int, started: int) -> bool:
    """Whether that process lives, and is not a later one that was given its number."""
    try:
        process = psutil.Process(pid)
        alive = process.status() != psutil.STATUS_ZOMBIE
        return alive and process.create_time() < started + _CLOCK_STEP
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)


def _host() -> str:
    return quote(socket.gethostname(), safe="")
