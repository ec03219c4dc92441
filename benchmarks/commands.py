"""How long a user waits for each command on two cores, beside an earlier commit in the same run.

    SPILLBREAK_MIRROR=FOLDER python benchmarks/commands.py [--against COMMIT] [--work paper]...

The two take turns, and each time is the median of its rounds. Memory is the peak of all a command's
processes together, with shared pages counted once. Watching it takes processor time, so it has a
round of its own. This needs Linux and a git checkout.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
from whole_fit import ROOT, checked_out, planted_frame

FIT = "fit panel.csv --unit unit --time period --y y --x x --z z --out fitted"
SMALL_STUDY = """\
extends: investment
data: {countries: [CAN, DEU, FRA, GBR, JPN, USA]}
methods: [pooled]
robustness:
  readings:
    {penalty: [2], weights: [], nonnegative: [], trim: [], time_effects: [], split: [], lag: [],
     leave_out: 1}
  combinations: 2
  placebo_draws: 3
  held_out_folds: 2
  break_test_draws: 99
"""
WORK = {
    "fit": (FIT, "`fit` on 5 units, the first time after an install", "The same, afterwards"),
    "small": ("replicate small.yaml", "A study of 6 units, few draws", "Its rerun"),
    "paper": ("replicate paper", "`paper`", "Its rerun"),
}


def memory_of(process):
    total = 0
    with suppress(psutil.Error):
        for each in [process, *process.children(recursive=True)]:
            with suppress(psutil.Error):
                total += each.memory_full_info().pss
    return total


def seconds_of(process):
    start = time.perf_counter()
    process.wait()
    return time.perf_counter() - start


def megabytes_of(process):
    peak = 0
    while process.poll() is None:
        peak = max(peak, memory_of(psutil.Process(process.pid)))
        time.sleep(0.1)
    return peak / 2**20


def run(measure, arguments, folder, source, compiled):
    with (
        tempfile.TemporaryFile("w+") as output,
        subprocess.Popen(
            [sys.executable, "-m", "spillbreak", *arguments.split()],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": str(compiled)},
            stdout=output,
            stderr=output,
        ) as process,
    ):
        figure = measure(process)
        if process.returncode:
            output.seek(0)
            raise SystemExit(f"`spillbreak {arguments}` failed:\n{output.read()}")
    return figure


def twice(measure, work, scratch, source, compiled):
    """In an empty folder, and then again in the same one."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    planted_frame(5, 40).to_csv(folder / "panel.csv", index=False)
    (folder / "small.yaml").write_text(SMALL_STUDY)
    if work == "fit":
        shutil.rmtree(compiled, ignore_errors=True)
    figures = [run(measure, WORK[work][0], folder, source, compiled) for _ in range(2)]
    if work == "paper" and measure is seconds_of:
        started = (folder / "small.yaml").stat().st_mtime
        for marker in sorted(folder.glob("data/derived/paper/*/main_results")):
            seconds = marker.stat().st_mtime - started
            print(f"| Until the main results of `{marker.parent.name}` | | {seconds:.1f} | | | |")
    return figures


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--against", default="cc60610", metavar="COMMIT")
    parser.add_argument("--work", action="append", choices=WORK)
    parser.add_argument("--rounds", type=int, default=1)
    options = parser.parse_args()
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        earlier = checked_out(options.against, scratch)
        versions = [(earlier, scratch / "then"), (ROOT / "src", scratch / "now")]
        print(f"| work | {options.against}, s | now, s | times as fast | MB then | MB now |")
        print("|---" * 6 + "|", flush=True)
        for version in versions:  # This compiles both.
            twice(seconds_of, "small", scratch, *version)
        for work in options.work or WORK:
            memory = [twice(megabytes_of, work, scratch, *each) for each in versions]
            rounds = [
                [twice(seconds_of, work, scratch, *each) for each in versions]
                for _ in range(options.rounds)
            ]
            for title, (then, now), (then_mb, now_mb) in zip(
                WORK[work][1:], np.median(rounds, axis=0).T, np.transpose(memory), strict=True
            ):
                cells = f"{then:.1f} | {now:.1f} | {then / now:.1f} | {then_mb:.0f} | {now_mb:.0f}"
                print(f"| {title} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
