"""Running the bundled Snakemake workflow in a working folder that `study.lock` has locked."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from spillbreak.errors import InputError, disk_fault
from spillbreak.files import write_json
from spillbreak.progress import progress_bar, say
from spillbreak.study.failure import MESSAGES, WorkflowError, read_messages

SECONDS_TO_STOP = 20
"""How long Snakemake is given to cancel the jobs on a cluster after Ctrl-C."""
_PROBE_BYTES = 16 << 20
"""The size of the file that tests for a full disk. It exceeds a failed job's deleted outputs."""

Event = dict[str, Any]
"""A line that `study.events` wrote."""


def run_workflow(
    directory: Path,
    config: Mapping[str, Any],
    *,
    cores: int | None = None,
    arguments: Sequence[str] = (),
    everything: bool = False,
) -> list[str]:
    """Build the workflow's target in `directory`, and return the rule of each job that ran.

    `config` becomes Snakemake's; its key "target" names the rule to build, by default the study.
    `everything` runs the jobs that are up to date too. With `arguments` for Snakemake, its own
    output is shown and no rule is returned.
    """
    ran, options = (
        [],
        [*[f"--cores={cores}"] * bool(cores), *["--forceall"] * everything, *arguments],
    )
    in_terminal = sys.stderr.isatty()
    with progress_bar("Building", shown=in_terminal and not arguments) as progress:

        def follow(event: Event) -> None:
            if event["event"] == "finished":
                ran.append(event["rule"])
                progress(event["done"], event["total"])
                if not in_terminal:
                    print("[{done}/{total}] {rule}".format(**event), file=sys.stderr, flush=True)
                if event["message"]:
                    say(event["message"])

        _snakemake(directory, config, options, None if arguments else follow)
    return [rule for rule in ran if rule != "all"]


def plan_workflow(directory: Path, config: Mapping[str, Any]) -> list[Event]:
    """The `rule`, `input` and `output` of every job, whether or not it is up to date."""
    events: list[Event] = []
    _snakemake(directory, config, ["--cores", "1", "--dry-run", "--forceall"], events.append)
    return [each for each in events if each["event"] == "planned"]


def _snakemake(
    directory: Path,
    config: Mapping[str, Any],
    options: Sequence[str],
    follow: Callable[[Event], None] | None,
) -> None:
    """Run `study.engine` to its end, and raise the cause if it fails.

    With `follow`, each event is passed to it, and Snakemake's own output goes to a transcript.
    """
    directory = directory.resolve()
    state = directory / ".snakemake"
    messages, transcript = state / "spillbreak-messages", state / "spillbreak.log"
    messages.unlink(missing_ok=True)
    write_json(config_file := state / "spillbreak.json", dict(config))
    command = [sys.executable, "-P", "-m", "spillbreak.study.engine"]
    command += ["events" if follow else "text", str(directory), str(config_file), *options]
    with (
        transcript.open("wb") as copy,
        subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE if follow else None,
            stderr=copy if follow else None,
            env={**os.environ, MESSAGES: str(messages), "PYTHONUTF8": "1", **_cache(state)},
        ) as engine,
    ):
        try:
            for line in engine.stdout or ():
                assert follow
                follow(json.loads(line))
            engine.wait()
        except KeyboardInterrupt:
            _let_stop(engine)
            raise
    if engine.returncode:
        raise _failure(messages, transcript if follow else None, engine.returncode)


def _cache(state: Path) -> dict[str, str]:
    """The variable that moves Snakemake's cache into `state`, if its usual place is read-only.

    Snakemake must have a cache, and on many clusters the home folder cannot be written to.
    """
    usual = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    nearest = next(filter(os.path.exists, [usual, *usual.parents]))
    return {} if os.access(nearest, os.W_OK) else {"XDG_CACHE_HOME": str(state / "cache")}


def _let_stop(engine: subprocess.Popen[bytes]) -> None:
    """Tell the engine that the user pressed Ctrl-C, and wait for it to end.

    Jobs on this machine end at once. Snakemake needs a moment to cancel those on a cluster.
    """
    print("Stopping. The same command resumes from here.", file=sys.stderr)
    assert engine.stdin
    with suppress(subprocess.TimeoutExpired, OSError):
        os.write(engine.stdin.fileno(), b"stop")
        engine.wait(SECONDS_TO_STOP)


def _failure(messages: Path, transcript: Path | None, code: int) -> Exception:
    """The error of a failed run: a job's message, else a disk fault, else Snakemake's own words."""
    left = read_messages(messages)
    if mistakes := [text for text, users_mistake in left if users_mistake]:
        return InputError(mistakes[0])
    if left:
        return WorkflowError(left[0][0])
    said = transcript.read_text("utf-8", "replace") if transcript else ""
    if fault := _disk_fault(messages.parents[1], said):
        return InputError(fault)
    if transcript is None:
        kind = InputError if code == 2 else WorkflowError
        return kind("Snakemake stopped, for the reason given above.")
    ending = "\n".join(said.splitlines()[-15:])
    return WorkflowError(f"Snakemake stopped. Its output is in {transcript}, and ends:\n{ending}")


def _disk_fault(directory: Path, said: str) -> str | None:
    """The message for a full or read-only disk, if a trial write or Snakemake's output shows one.

    On a full disk neither a job nor Snakemake may have been able to leave a message.
    """
    try:
        with TemporaryFile(dir=directory) as probe:
            probe.write(bytes(_PROBE_BYTES))
    except OSError as error:
        return disk_fault(error, directory)
    if found := re.search(r"\[Errno (\d+)\] [^:\n]*(?:: '(.*)')?", said):
        return disk_fault(OSError(int(found[1]), "", found[2]))
    return None
