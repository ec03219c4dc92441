"""What each constant of `pooled` is worth: its measures as it stands, and at other values.

    SPILLBREAK_MIRROR=FOLDER python benchmarks/constants.py [--reps 50] [CONSTANT]...

Each constant is tried on the cases or designs that gave the reason for it, with the same panels
at every value. Without the mirror, the cases on real series are left out.
"""

import argparse
import os
import time
from functools import cache
from pathlib import Path
from unittest.mock import patch

import pandas as pd

from spillbreak.estimator.methods import settings_for
from spillbreak.estimator.pooled import tuning
from spillbreak.simulation.averages import mean_and_error
from spillbreak.simulation.cases import CASES
from spillbreak.simulation.designs import APPLICATION_SIZE, DGP
from spillbreak.simulation.replication import replicate, run_case
from spillbreak.simulation.series import RealSeries

SEED = 7
TWO, STABLE = ("two_breaks", "right_kind"), ("persistent_x, no break", "rejected")
DENSE, HUBS = ("baseline", "rmse"), ("hubs", "false_links")
GROWTH, RATES = ("growth_break", "dated"), ("rates_break", "dated")
SEASONS, PEG = ("seasonality", "false_links"), ("exact_break_gaussian", "dated")
CHANCE, AGREED = ("growth_break", "q_false_links"), ("growth_links", "converged")
SMALL, DATE = ("two_changes_quarterly", "one_break"), ("common_shock", "hausdorff_ratio")
WEAK = ("weak_correlated_gaussian", "weak_coverage")

# Each constant's other values, then the cases and measures that it is judged on.
TRIALS = {
    "LEVEL": ([0.01, 0.05], ("growth_like_x", "right_kind"), ("gaussian", "false_break")),
    "FURTHER_LEVEL": ([0.002, 0.05], TWO, ("baseline", "right_kind")),
    "PART_LEVEL": ([0.04], ("baseline", "right_kind")),
    "UNPEGGED": ([2.0, 1e9], ("malaysia", "dated"), ("rates_private", "false_break")),
    "MOST_DRAWS": ([300], TWO),
    "DOUBT": ([0.2], TWO),
    "FAR_OUT": ([100.0], ("crash", "false_break"), RATES),
    "NEARBY": ([2.0, 1000.0], ("noisy_third", "false_break"), SMALL),
    "USUAL_CELLS": ([1e-9, 1e9], ("spike", "false_break"), SMALL),
    "MOST_DATES": ([8, 200], RATES),
    "MOST_BLOCKS": ([10], TWO, STABLE),
    "STEPS_A_MOVE": ([1, 8], ("two_changes_quarterly", "coverage")),
    "HELD_OUT": ([0.0, 0.8], DATE),
    "MOST_RECENTRINGS": ([0], DATE, TWO),
    "CLEARLY_WORSE": ([0.0, 1000.0], DATE, ("growth_break", "length")),
    "SMALLEST_SIZE": ([1.0, 4.0], SEASONS, ("gaussian", "recall")),
    "N_SIZES": ([5], ("light_tunnel", "true_links")),
    "SIZE_COUNT": ([1.0, 30.0], DENSE),
    "ALIKE": ([(100.0, 1.0), (1.0, 100.0)], DENSE),
    "FAINTEST": ([0.1, 3.0], WEAK, ("gaussian", "recall")),
    "OWN_LAG_STRETCH": ([1.0], ("granger_gaussian", "recall")),  # See also real_panels.py var.
    "MEAN_SPREAD": ([0.1, 10.0], WEAK, ("correlated_x", "rmse")),
    "DENSITY_SPREAD": ([0.5, 3.0], DENSE, SEASONS),
    "SENDER_SPREAD": ([0.1], HUBS, ("hubs", "recall")),
    "STRETCH": ([(0.5, 0.5, 0.5)], ("unequal_noise", "rmse")),
    "PAIR_WEIGHT_SPREAD": (
        [0.3, 10.0],
        ("prior_gaussian", "prior_gain"),
        ("prior_gaussian", "useless_cost"),
    ),
    "FREEDOMS": ([(1000.0, 1000.0)], ("spike", "false_links"), DENSE),
    "NOISE_SPREAD": ([0.3], PEG),
    "PERSISTENCE_SPREAD": ([0.01, 1.0], ("growth_links", "recall")),
    "CLEAR_RESPONSE": (
        [0.0, 1e9],
        ("own_lag_gaussian", "squared_error"),
        ("clear_own_lag_yearly", "coverage"),
    ),
    "LAGGED_ERRORS": (
        [1, 3],
        ("own_lag_yearly", "coverage"),
        ("own_lag_gaussian", "squared_error"),
    ),
    "LAGGED_ERROR_SPREAD": ([0.05, 1.0], ("own_lag_yearly", "coverage")),
    "WORSE_THAN_MEAN": ([1e9], ("own_lag_yearly", "squared_error")),
    "MOST_PERSISTENT": ([0.0], ("growth_links", "false_links")),
    "QUIETEST": ([0.1], PEG),
    "ABOVE_EDGE": ([0.9, 100.0], ("tiny_economies", "false_links"), DENSE),
    "UNITS_A_FACTOR": ([24], SEASONS),
    "PERIODS_A_FACTOR": ([60], SEASONS),
    "PERIODS_A_FIRST_LINK": ([1e-3, 100.0], ("contiguity_houses", "false_links"), DENSE),
    "ROUND": ([3, 12], TWO),
    "COUNTS": ([1], ("shared_factor", "false_links")),
    "FIRST_SWEEPS": ([0, 10], DENSE),
    "IN_DOUBT": ([0.25], DENSE),
    "FEWEST_VISITS": ([1.0], DENSE),
    "MOST_RUNS": ([1], AGREED),
    "MOST_WORK": ([10_000], AGREED),
    "LONE_RUNS": ([],),  # Only the checks use it, and no case runs one.
    "MANY_DISPUTES": ([0.01, 1000.0], AGREED, CHANCE),
    "MOST_ERROR": ([0.03, 0.2], AGREED, CHANCE),
    "AIMED_ERROR": ([0.06], CHANCE),
    "MOST_RHAT": ([1.02], AGREED),
    "FEWEST_CLUSTERS": ([1000], ("rates_private", "coverage")),
    "MOST_MISSING_INFORMATION": ([1e-9], ("dependent_z", "coverage")),
}


@cache
def scores(name, changes, reps):
    """Each replication's scores, and the CPU seconds of one, with these constants changed."""
    settings, start = settings_for("pooled"), time.process_time()
    with patch.dict(vars(tuning), changes):
        if name in CASES:
            series = RealSeries.in_folder(mirror()) if CASES[name].sources else None
            table = run_case(CASES[name], settings, SEED, range(reps), series)
        else:
            variant, _, stable = name.partition(", ")
            kind = "none" if stable else "spillover"
            design = DGP(*APPLICATION_SIZE, break_in=kind, variant=variant)
            table = pd.DataFrame(replicate(design, settings, SEED, each) for each in range(reps))
    return table, (time.process_time() - start) / reps


def mirror():
    return Path(os.environ["SPILLBREAK_MIRROR"]) if os.environ.get("SPILLBREAK_MIRROR") else None


def cell(name, measure, changes, reps):
    table, seconds = scores(name, changes, reps)
    values = table.filter(regex=f"/{measure}$").mean(axis="columns").dropna().to_numpy()
    if not len(values):
        return "–", seconds
    return "{:.3f} ({:.3f})".format(*mean_and_error(values)), seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("constants", nargs="*", metavar="CONSTANT")
    parser.add_argument("--reps", type=int, default=50)
    options = parser.parse_args()
    every = [name for name in vars(tuning) if name.isupper()]
    if unknown := sorted({*every, *options.constants} - TRIALS.keys()):
        parser.error(f"There is no trial of {', '.join(unknown)}.")
    scores("baseline", (), 1)  # compiles
    print("| constant | changed to | case | measure | as it is | changed | time |")
    print("|---" * 7 + "|")
    for constant in options.constants or every:
        others, *trials = TRIALS[constant]
        for name, measure in trials:
            if name in CASES and CASES[name].sources and not mirror():
                continue
            standing, seconds = cell(name, measure, (), options.reps)
            for value in others:
                changed, taken = cell(name, measure, ((constant, value),), options.reps)
                row = constant, value, name, measure, standing, changed, f"×{taken / seconds:.1f}"
                print("|", " | ".join(map(str, row)), "|", flush=True)


if __name__ == "__main__":
    main()
