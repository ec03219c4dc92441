"""Runs the rules' scripts in Python processes that stay alive from one job to the next.

Snakemake's `script:` starts a new Python for each job, and its imports take longer than the work
of most rules. A worker imports each library once. There are as many as jobs have run at one time.
"""

import atexit
import gc
import os
import pickle
import runpy
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from spillbreak import bundle
from spillbreak.process import set_up_process
from spillbreak.study.failure import leave_message
from spillbreak.study.job import job

_FIELDS = ("input", "output", "params", "wildcards", "log", "rule")
"""The parts of a rule's `locals()` that its script gets as attributes of `snakemake`."""

_idle: list[subprocess.Popen[bytes]] = []
"""The workers that are waiting for a job."""


def run_in_worker(script: str, fields: Mapping[str, Any], config: Mapping[str, Any]) -> bool:
    """Run scripts/`script`.py in an idle worker or a new one, and return whether it succeeded.

    The script's `snakemake` has the job's `fields` and the workflow's `config`.
    """
    snakemake = SimpleNamespace(config=dict(config), **{name: fields[name] for name in _FIELDS})
    try:
        worker = _idle.pop()
    except IndexError:
        worker = _started()
    assert worker.stdin and worker.stdout
    with suppress(OSError):
        pickle.dump((bundle.ROOT / "scripts" / f"{script}.py", Path.cwd(), snakemake), worker.stdin)
        worker.stdin.flush()
    if answer := worker.stdout.read(1):
        _idle.append(worker)
    else:
        leave_message(
            f"The step {snakemake.rule} was stopped (exit status {worker.wait()}). If memory ran "
            "out, run it again with fewer --cores.",
            users_mistake=False,
        )
    return answer == b"1"


def start_ahead() -> None:
    """Have one worker load the libraries while Snakemake loads and plans."""
    _idle.append(_started("spillbreak.estimator.pipeline", "pandas"))


def _started(*modules: str) -> subprocess.Popen[bytes]:
    """A new worker, which imports `modules` before it takes a job."""
    command = [sys.executable, "-P", "-m", __spec__.name, *modules]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


@atexit.register
def _dismiss() -> None:
    """Close each idle worker's pipe, and wait for it to end."""
    while _idle:
        _idle.pop().communicate()


def _serve() -> None:
    """The worker's loop: read a pickled job from stdin, run it, and answer 1 or 0 on stdout.

    It ends when the pipe closes, which it does however Snakemake ends.
    """
    set_up_process()
    answers = os.dup(1)
    os.dup2(2, 1)  # Send prints to stderr, so that none is taken for an answer.
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        for module in sys.argv[1:]:
            import_module(module)
        while True:
            succeeded = _succeeds(*pickle.load(sys.stdin.buffer))
            os.write(answers, b"1" if succeeded else b"0")
            # Free the job's memory. What is left is the libraries, which later collections skip.
            gc.collect()
            gc.freeze()
    os._exit(0)  # Skip Python's shutdown, which would spend most of a second unloading.


def _succeeds(script: Path, directory: Path, snakemake: SimpleNamespace) -> bool:
    """Run one script in the job's folder, and return whether it succeeded."""
    try:
        os.chdir(directory)
        runpy.run_path(str(script), {"snakemake": snakemake})
    except SystemExit as stop:
        return not stop.code
    except Exception as error:  # Raised outside the script's `job`, as by an import.
        with suppress(SystemExit, OSError), job(snakemake):
            raise error
        return False
    return True


if __name__ == "__main__":
    _serve()
