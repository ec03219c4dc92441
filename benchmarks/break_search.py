"""Time the break search beside other Lasso libraries, in CPU time on one thread.

    python benchmarks/break_search.py [--size 24x38]... [--peer scikit-learn]...

Peers that are not installed are left out. Each runs at the loosest tolerance, in half powers of
ten, at which it finds our date and our objective there to 1e-5.
"""

import argparse
import shutil
import statistics
import subprocess
import time
from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import peers
from threadpoolctl import threadpool_limits

from spillbreak.estimator.methods import settings_for
from spillbreak.estimator.pipeline import prepare
from spillbreak.estimator.published.penalty import penalties
from spillbreak.estimator.published.search import lasso_search
from spillbreak.simulation.designs import DGP
from spillbreak.simulation.draw import draw

SEED = 11
AGREEMENT = 1e-5
TOLERANCES = 10 ** -np.arange(1, 12, 0.5)


def installed_peers():
    found = {"scikit-learn": peers.timed(peers.scikit_learn)}
    if find_spec("skglm"):
        found["skglm-gram"] = peers.timed(peers.skglm_gram)
        found["skglm-stacked"] = peers.timed(peers.skglm_stacked)
    if find_spec("celer"):
        found["celer"] = peers.timed(peers.celer)
    probe = ["Rscript", "-e", "library(glmnet)"]
    if shutil.which("Rscript") and not subprocess.run(probe, capture_output=True).returncode:
        found["glmnet"] = peers.glmnet
    return found


def set_up(n_units, n_periods, with_z):
    """The paper's DGP 1.1 with the `published` penalty, as our solver and the peers take it."""
    panel, truth = draw(DGP(n_units, n_periods), SEED, 0)
    if not with_z:
        y = panel.y - truth.private_effects[0, 0] * panel.z[:, :, 0]
        panel = replace(panel, y=y, z=panel.z[:, :, :0], z_names=())
    design = prepare(panel, settings_for("published")).with_noise
    [(_, positions)] = design.candidate_positions(())
    edges = np.array([(0, position, n_periods) for position in positions])
    z = panel.z[:, :, 0] if with_z else None
    return design, peers.Problem(panel.y, panel.x[:, :, 0], z, positions, penalties(design, edges))


def time_ours(design, trace=False):
    """The median CPU time of as many searches as fit in a fifth of a second, and at least three."""
    times = []
    while sum(times) < 0.2 or len(times) < 3:
        start = time.process_time()
        lasso_search(design, (), "spillover", trace=trace)
        times.append(time.process_time() - start)
    return statistics.median(times)


def compare(peer, problem, design):
    """The peer's time over ours, and the tolerance that it needed."""
    ours = lasso_search(design, (), "spillover")

    def agrees(objective, positions):
        same_date = positions[objective.argmin()] == ours.best.position
        return same_date and abs(objective.min() / ours.solution.objective - 1) <= AGREEMENT

    # Tolerances that fail even on a few dates around the answer are not tried on all of them.
    near = np.abs(problem.positions - ours.best.position + 1) <= 2
    few = replace(problem, positions=problem.positions[near], penalties=problem.penalties[near])
    for tolerance in TOLERANCES:
        if agrees(peer(few, tolerance)[0], few.positions):
            objective, seconds = peer(problem, tolerance)
            if agrees(objective, problem.positions):
                break
    else:
        raise SystemExit("A peer disagrees with our date or objective at every tolerance.")
    # In turns, so that a busy spell of the machine slows both.
    turns = [(seconds, time_ours(design))]
    while sum(map(sum, turns)) < 1.5:
        turns.append((peer(problem, tolerance)[1], time_ours(design)))
    return statistics.median(theirs / mine for theirs, mine in turns), tolerance


def main():
    available = installed_peers()
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--size", action="append", metavar="NxT")
    parser.add_argument("--peer", action="append", choices=available)
    options = parser.parse_args()
    names = options.peer or list(available)
    print("Each peer's cell: its time over ours (its tolerance).\n")
    print("| N | T | z | ours, ms | ours solving every date, ms |", " | ".join(names), "|")
    print("|---" * (5 + len(names)) + "|")
    for size in options.size or ["24x38", "30x100", "100x200"]:
        for with_z in (True, False):
            design, problem = set_up(*map(int, size.split("x")), with_z)
            ours, traced = time_ours(design), time_ours(design, trace=True)
            cells = [*size.split("x"), "yes" if with_z else "no"]
            cells += [f"{1000 * seconds:.2f}" for seconds in (ours, traced)]
            for name in names:
                ratio, tolerance = compare(available[name], problem, design)
                cells.append(f"{ratio:.0f}× ({tolerance:.0e})")
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    # Loaded first, since the limit reaches only the libraries that are there when it is set.
    import sklearn.linear_model  # noqa: F401

    with threadpool_limits(1):
        main()
