"""The time and memory of `spillbreak.fit` on one thread, beside an earlier commit in the same run.

    python benchmarks/whole_fit.py [--size 200x200]... [--method published]... [--against COMMIT]

Each panel has 5 links a unit, all redrawn at a break, and one z. Each fit has a process of its
own, and the two versions take turns. A fit's time leaves out imports and compiling; its memory is
the whole process's peak. The first fit is of 8 units, with an empty cache, and its time is that of
the clock, with imports and compiling. This needs a git checkout.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

ROOT = Path(__file__).resolve().parents[1]
SIZES = ["24x38", "60x95", "120x190", "200x200"]
LINKS = 5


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


def fit(method, n_units=8, n_periods=30):
    import spillbreak as sb  # Only once the process has been told which version.

    frame = planted_frame(n_units, n_periods)
    return sb.fit(frame, "unit", "period", "y", "x", "z", method=method, progress=False)


def first_fit(method):
    start = time.perf_counter()
    fit(method)
    return time.perf_counter() - start, peak_megabytes(), "–"


def later_fit(method, n_units, n_periods):
    fit(method)
    with threadpool_limits(1):
        start = time.process_time()
        result = fit(method, n_units, n_periods)
        seconds = time.process_time() - start
    return seconds, peak_megabytes(), f"{result.break_dates}, truly {n_periods // 3}"


def use_version(source, compiled):
    sys.path.insert(0, str(source))
    os.environ |= {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": str(compiled)}


def in_new_process(version, work, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn"), use_version, version) as pool:
        return pool.submit(work, *arguments).result()


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--size", action="append", metavar="NxT")
    parser.add_argument("--method", action="append", choices=["published", "pooled"])
    parser.add_argument("--against", default="cc60610", metavar="COMMIT")
    options = parser.parse_args()
    ratio = f"× that of {options.against}"
    print(f"| method | fit | seconds | {ratio} | peak MB | {ratio} | dates found |")
    print("|---" * 7 + "|", flush=True)
    works = {"the first": (first_fit,)}
    works |= {size: (later_fit, *map(int, size.split("x"))) for size in options.size or SIZES}
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        sources = {"then": checked_out(options.against, scratch), "now": ROOT / "src"}
        for method in options.method or ["published", "pooled"]:
            for title, (work, *size) in works.items():
                (then, then_mb, _), (now, now_mb, dates) = (
                    in_new_process((source, scratch / when / method), work, method, *size)
                    for when, source in sources.items()
                )
                cells = f"{now:.2f} | {now / then:.2f} | {now_mb:.0f} | {now_mb / then_mb:.2f}"
                print(f"| {method} | {title} | {cells} | {dates} |", flush=True)


if __name__ == "__main__":
    main()
