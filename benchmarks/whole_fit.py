"""How the time and memory of `spillbreak.fit` grow with the panel, on one thread.

    python benchmarks/whole_fit.py [--size 200x200]... [--method published]...

Each panel has 5 links a unit, all redrawn at a break, and one z. Each fit has a process of its
own. Its time leaves out imports and compiling; its memory is the whole process's peak.
"""

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import spillbreak as sb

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


def measure(n_units, n_periods, method):
    def fit(frame):
        return sb.fit(frame, unit="unit", time="period", y="y", x="x", z="z", method=method)

    fit(planted_frame(8, 30))
    frame = planted_frame(n_units, n_periods)
    with threadpool_limits(1):
        start = time.process_time()
        result = fit(frame)
        seconds = time.process_time() - start
    return seconds, peak_megabytes(), result.break_dates


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--size", action="append", metavar="NxT")
    parser.add_argument("--method", action="append", choices=["published", "pooled"])
    options = parser.parse_args()
    print(
        "| method | N | T | CPU seconds | peak MB | true date | dates found |\n" + "|---" * 7 + "|"
    )
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for method in options.method or ["published", "pooled"]:
            for size in options.size or SIZES:
                n_units, n_periods = map(int, size.split("x"))
                seconds, peak, dates = pool.submit(measure, n_units, n_periods, method).result()
                cells = f"{n_units} | {n_periods} | {seconds:.2f} | {peak:.0f}"
                print(f"| {method} | {cells} | {n_periods // 3} | {dates} |", flush=True)


if __name__ == "__main__":
    main()
