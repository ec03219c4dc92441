"""The time and memory of `spillbreak.fit` on one thread, beside an earlier commit in the same run.

    python benchmarks/whole_fit.py [--size 200x200]... [--method published]... [--against COMMIT]
                                   [--limit SECONDS]

A size is units x periods, with default options, and `30x100:1` asks for one break.
Each panel has 5 links a unit, all redrawn at a break, and one z. Each fit has a process of its
own, and the two versions take turns. A fit's time leaves out imports and compiling; its memory is
the whole process's peak. The first fit is of 8 units, with an empty cache, and its time is that of
the clock, with imports and compiling. The earlier commit's fit is stopped after `--limit` CPU
seconds. This needs a git checkout.
"""

import argparse
import os
import re
import resource
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

ROOT = Path(__file__).resolve().parents[1]
SIZES = {
    "published": ["24x38", "30x100:1", "60x95", "120x190", "200x200", "300x30"],
    "pooled": ["24x38", "60x95", "120x190", "200x200"],
}
LINKS = 5
TURNS = 7
"""How often each version is timed on a quick fit."""


def planted_frame(n_units, n_periods):
    rng = np.random.default_rng(11)
    x, z, y = rng.standard_normal((3, n_periods, n_units))
    for regime in np.split(np.arange(n_periods), [n_periods // 3]):
        links = rng.permuted(np.tile(np.arange(n_units) < LINKS, (n_units, 1)), axis=1)
        y[regime] += x[regime] @ links.T + 1.5 * z[regime]
    period, unit = np.indices(y.shape)
    columns = {"unit": unit, "period": period + 1, "y": y, "x": x, "z": z}
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


def checked_out(commit, folder):
    """The folder from which an earlier commit's package is imported."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    return folder / "src"


def fit(method, frame, breaks="auto"):
    import spillbreak as sb  # Only once the process has been told which version.

    columns = "unit", "period", "y", "x", "z"
    return sb.fit(frame, *columns, method=method, breaks=breaks, progress=False)


def first_fit(limit, method):
    start = time.perf_counter()
    fit(method, planted_frame(8, 30))
    return time.perf_counter() - start, peak_megabytes(), "–"


def later_fit(limit, method, n_units, n_periods, breaks="auto"):
    """The quickest of as many fits as start within a second. A `limit` of 0 means none."""
    fit(method, planted_frame(8, 30))
    frame, times = planted_frame(n_units, n_periods), []
    signal.setitimer(signal.ITIMER_PROF, limit)  # Its signal ends the process, even in a kernel.
    with threadpool_limits(1):
        while sum(times) < 1:
            start = time.process_time()
            result = fit(method, frame, breaks)
            times.append(time.process_time() - start)
    signal.setitimer(signal.ITIMER_PROF, 0)
    return min(times), peak_megabytes(), f"{result.break_dates}, truly {n_periods // 3}"


def use_version(source, compiled):
    sys.path.insert(0, str(source))
    os.environ |= {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": str(compiled)}


def in_new_process(version, work, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn"), use_version, version) as pool:
        return pool.submit(work, *arguments).result()


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def compared(earlier, current, limit, work, *arguments):
    """A row's cells: our time and memory, each with its ratio to the earlier version's."""
    now, now_mb, dates = in_new_process(current, work, 0, *arguments)
    start = time.perf_counter()
    try:
        then, then_mb, _ = in_new_process(earlier, work, limit, *arguments)
        ratios = [now / then]
        while now < 0.5 and len(ratios) < TURNS:  # A machine's speed drifts between two processes.
            ours, theirs = (
                in_new_process(each, work, 0, *arguments) for each in (current, earlier)
            )
            ratios.append(ours[0] / theirs[0])
        of_time, of_memory = f"{np.median(ratios):.2f}", f"{now_mb / then_mb:.2f}"
    except BrokenExecutor:
        if time.perf_counter() - start < limit:
            raise
        of_time, of_memory = f"under {now / limit:.2f}", "–"
    return f"{now:.3g} | {of_time} | {now_mb:.0f} | {of_memory} | {dates}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--size", action="append", metavar="NxT[:BREAKS]")
    parser.add_argument("--method", action="append", choices=SIZES)
    parser.add_argument("--against", default="cc60610", metavar="COMMIT")
    parser.add_argument("--limit", type=float, default=180, metavar="SECONDS")
    options = parser.parse_args()
    ratio = f"× that of {options.against}"
    print(f"| method | fit | seconds | {ratio} | peak MB | {ratio} | dates found |")
    print("|---" * 7 + "|", flush=True)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        sources = {"then": checked_out(options.against, scratch), "now": ROOT / "src"}
        for method in options.method or SIZES:
            versions = [(source, scratch / when / method) for when, source in sources.items()]
            works = {"the first": (first_fit, method)}
            for size in options.size or SIZES[method]:
                works[size] = later_fit, method, *map(int, re.split("[x:]", size))
            for title, work in works.items():
                cells = compared(*versions, options.limit, *work)
                print(f"| {method} | {title} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
