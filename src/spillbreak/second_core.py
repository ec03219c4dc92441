"""Giving part of a command's work to a second core, with no second Python to start."""

import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn


@contextmanager
def meanwhile(write_files: Callable[[], object]) -> Iterator[None]:
    """Have `write_files` done by the end of the block, in a copy of this process where it can be.

    If the copy fails or warns, this process does the work again, and so meets the same fault.
    """
    child = _fork()
    if child == 0:
        _do_and_exit(write_files)
    try:
        yield
    except BaseException:
        if child:
            os.kill(child, signal.SIGKILL)
        raise
    finally:
        done = child and os.waitpid(child, 0)[1] == 0
    if not done:
        write_files()


def _fork() -> int | None:
    # Only on Linux may a copy go on using the libraries that are loaded.
    if sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2:
        return None
    try:
        # Python warns if there are other threads. Ours only draws the progress bar.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            return os.fork()
    except OSError:
        return None


def _do_and_exit(work: Callable[[], object]) -> NoReturn:
    status = 1
    try:
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
            work()
        status = int(bool(caught))
    finally:
        os._exit(status)
