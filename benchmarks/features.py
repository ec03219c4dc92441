"""The time and memory of a fit with each feature, over those of a plain fit of the same panel.

    python benchmarks/features.py [--size 24x38]... [--repeats 3]

The panel is that of whole_fit.py. Each fit has a process of its own, and the quickest of its
repeats counts. Time leaves out imports and compiling; memory is the whole process's peak.
"""

import argparse
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits
from whole_fit import peak_megabytes, planted_frame

import spillbreak as sb

SIZES = ["24x38", "60x95"]
FEATURES = [
    *("plain", "break_dates", "lags=1", "lags=[0, 1]", "own_lags", "unbalanced"),
    *("sources and receivers", "link_prior"),
]


def arguments(feature, n_units, n_periods):
    frame, rng = planted_frame(n_units, n_periods), np.random.default_rng(0)
    if feature == "unbalanced":
        for name in "yxz":
            frame[name] = frame[name].mask(rng.random(len(frame)) < 0.1)
    if feature == "lags=1":  # The links then lie at that lag, so the fit has as much to find.
        frame["x"] = np.roll(frame.x, -n_units)
    receiver, source = np.nonzero(~np.eye(n_units, dtype=bool))
    pairs = {"receiver": receiver, "source": source, "distance": rng.random(len(source))}
    options = {
        "break_dates": {"break_dates": [n_periods // 3]},
        "lags=1": {"lags": 1},
        "lags=[0, 1]": {"lags": [0, 1]},
        "own_lags": {"own_lags": 1},
        "unbalanced": {"unbalanced": True},
        "sources and receivers": {"sources": range(2, n_units), "receivers": range(n_units - 2)},
        "link_prior": {"link_prior": pd.DataFrame(pairs)},
    }
    roles = {"frame": frame, "unit": "unit", "time": "period", "y": "y", "x": "x", "z": "z"}
    return roles | options.get(feature, {})


def measure(feature, n_units, n_periods, repeats):
    def seconds(given):
        start = time.process_time()
        result = sb.fit(**given)
        return time.process_time() - start, len(result.break_dates)

    warnings.simplefilter("ignore", sb.SpillbreakWarning)
    with threadpool_limits(1):
        seconds(arguments(feature, 8, 30))
        quickest = min(seconds(arguments(feature, n_units, n_periods)) for _ in range(repeats))
    return *quickest, peak_megabytes()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--size", action="append", metavar="NxT")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    print("| N×T | feature | breaks found | time | memory |\n" + "|---" * 5 + "|")
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for size in options.size or SIZES:
            for feature in FEATURES:
                job = pool.submit(measure, feature, *map(int, size.split("x")), options.repeats)
                seconds, breaks, peak = job.result()
                if feature == "plain":
                    plain_seconds, plain_peak = seconds, peak
                    cells = f"{seconds:.1f} s | {peak:.0f} MB"
                else:
                    cells = f"× {seconds / plain_seconds:.2f} | × {peak / plain_peak:.2f}"
                print(f"| {size} | {feature} | {breaks} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
