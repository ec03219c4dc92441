"""Running the bundled Snakemake workflow in a working folder."""

import os
import re
import subprocess
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Any, TextIO

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from spillbreak import bundle
from spillbreak.errors import InputError
from spillbreak.files import write_json
from spillbreak.study.failure import MESSAGES, WorkflowError, read_messages
from spillbreak.study.lock import only_run_in

SECONDS_TO_STOP = 20
_FINISHED = re.compile(r"Finished jobid: \d+ \(Rule: (\w+)\)")
_STEPS = re.compile(r"(\d+) of (\d+) steps")


def run_workflow(
    directory: Path,
    config: Mapping[str, Any],
    *,
    cores: int | None = None,
    arguments: Sequence[str] = (),
) -> list[str]:
    """Build the workflow's target in `directory`, and return the rule of each job that ran.

    `config` becomes Snakemake's; its key "target" names the rule to build, by default the study.
    With `arguments` for Snakemake, its own output is shown in place of the progress bar.
    """
    directory = directory.resolve()
    with only_run_in(directory):
        state = directory / ".snakemake"
        messages, transcript = state / "spillbreak-messages", state / "spillbreak.log"
        messages.unlink(missing_ok=True)
        write_json(state / "spillbreak.json", dict(config))
        command = [
            *(sys.executable, "-P", "-m", "spillbreak.study.engine"),
            *("--snakefile", str(bundle.ROOT / "Snakefile"), "--directory", str(directory)),
            *("--configfile", str(state / "spillbreak.json"), "--cores", str(cores or "all")),
            # Our lock ends with its holder. Snakemake's own would outlive a killed run.
            *("--nolock", "--rerun-incomplete", "--workflow-profile", "none"),
            # Rules write some inputs while Snakemake plans, which its inventory would miss.
            *("--max-inventory-time", "0", "--scheduler", "greedy", *arguments),
        ]
        with (
            transcript.open("w", encoding="utf-8", buffering=1) as copy,
            subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=None if arguments else copy,
                stderr=subprocess.PIPE,
                env={**os.environ, MESSAGES: str(messages), "PYTHONUTF8": "1"},
                encoding="utf-8",
                errors="replace",
            ) as engine,
        ):
            assert engine.stderr is not None
            try:
                ran = _follow(engine.stderr, sys.stderr if arguments else copy, bar=not arguments)
            except KeyboardInterrupt:
                _let_stop(engine, copy)
                raise
            engine.wait()
        if engine.returncode:
            raise _failure(messages, None if arguments else transcript, engine.returncode)
        return ran


def _let_stop(engine: subprocess.Popen[str], copy: TextIO) -> None:
    """Snakemake has had the Ctrl-C too, and needs a moment to cancel its jobs on a cluster."""
    print("Stopping. The same command resumes from here.", file=sys.stderr)
    Thread(target=copy.writelines, args=(engine.stderr,), daemon=True).start()
    with suppress(subprocess.TimeoutExpired):
        engine.wait(SECONDS_TO_STOP)


def _follow(lines: Iterable[str], copy: TextIO, *, bar: bool) -> list[str]:
    ran: list[str] = []
    console = Console(stderr=True)
    columns = ("{task.description:<20}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    live = bar and console.is_terminal
    with Progress(*columns, console=console, transient=True, disable=not live) as progress:
        task = progress.add_task("planning", total=None)
        for line in lines:
            copy.write(line)
            if finished := _FINISHED.match(line):
                ran.append(finished[1])
            elif (steps := _STEPS.match(line)) and ran:
                done, total = int(steps[1]), int(steps[2])
                progress.update(task, description=ran[-1], completed=done, total=total)
                if bar and not live:
                    print(f"[{done}/{total}] {ran[-1]}", file=sys.stderr, flush=True)
    return [rule for rule in ran if rule != "all"]


def _failure(messages: Path, transcript: Path | None, code: int) -> Exception:
    left = read_messages(messages)
    if mistakes := [text for text, users_mistake in left if users_mistake]:
        return InputError(mistakes[0])
    if left:
        return WorkflowError(left[0][0])
    if transcript is None:
        kind = InputError if code == 2 else WorkflowError
        return kind("Snakemake stopped, for the reason given above.")
    ending = "\n".join(transcript.read_text(encoding="utf-8").splitlines()[-15:])
    return WorkflowError(f"Snakemake stopped. Its output is in {transcript}, and ends:\n{ending}")
