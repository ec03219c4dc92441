"""The context in which every rule's script runs: its log, its progress and its errors."""

import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any

from spillbreak.errors import InputError, disk_fault
from spillbreak.progress import Progress
from spillbreak.study.failure import leave_message


@contextmanager
def job(snakemake: Any) -> Iterator[Progress]:
    """Send the block's output and errors to the rule's log, and give it a `progress` callback.

    An error ends the script, and leaves one message for the command to show.
    """
    log, started = Path(snakemake.log[0]), time.monotonic()
    with (
        log.open("w", encoding="utf-8", buffering=1) as stream,
        redirect_stdout(stream),
        redirect_stderr(stream),
    ):
        print(f"Rule {snakemake.rule}")
        try:
            yield lambda done, total: print(f"{done} of {total}")
        except InputError as error:
            _fail(str(error), users_mistake=True)
        except Exception as error:
            if fault := disk_fault(error):
                _fail(fault, users_mistake=True)
            traceback.print_exc()
            _fail(f"The step {snakemake.rule} failed: {error!r}. Its log is {log.resolve()}")
        print("Wrote", *snakemake.output, sep="\n  ")
        print(f"Took {time.monotonic() - started:.1f} seconds")


def _fail(message: str, *, users_mistake: bool = False) -> None:
    """End the script, with `message` for the command, for Snakemake's output and for the log."""
    leave_message(message, users_mistake=users_mistake)
    with suppress(OSError):
        print(message, file=sys.__stderr__)
        print(message)
    sys.exit(1)
