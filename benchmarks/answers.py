"""How often the 95% intervals of effects, responses and variance shares cover a planted truth.

    SPILLBREAK_MIRROR=FOLDER python benchmarks/answers.py [--reps 40] [--size 16x60] [--cost]

A sparse network has about two links a receiver, and in a weak one half of the pairs have a link of
about one standard error. Real noise needs the mirror, and is left out without it. `--cost` gives
each answer's time over the fit's, and the peak memory, in place of the coverage.
"""

import argparse
import os
import resource
import time
import warnings
from itertools import product

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import spillbreak as sb
from spillbreak.simulation import noises
from spillbreak.simulation.features import BURN_IN, autoregression
from spillbreak.simulation.planting import sparse_network
from spillbreak.simulation.series import RealSeries

SEED, HORIZON, OWN = 2027, 4, 0.4
MODELS = {
    "no break": {"x": "x", "breaks": 0},
    "a break": {"x": "x", "breaks": 1, "break_in": "spillover"},
    "own lag": {"x": "x", "own_lags": 1, "breaks": 0},
    "Granger": {"x": "y", "lags": 1, "breaks": 0},
}


def network(rng, kind, n_units, n_periods, granger):
    links = sparse_network(rng, n_units, 0.5)
    if kind == "weak":
        links = (rng.random(links.shape) < 0.5) * ~np.eye(n_units, dtype=bool) / np.sqrt(n_periods)
    if granger:  # With the own lag, the largest root is at most 0.85.
        links *= min(1, 0.45 / max(np.abs(np.linalg.eigvals(links)).max(), 0.01))
    return links + OWN * np.eye(n_units)


def planted(rng, noise, x, model, kind):
    """The frame, and each regime's effects of past y and of x."""
    n_periods, n_units = x.shape
    links = [network(rng, kind, n_units, n_periods, model == "Granger") for _ in range(2)]
    date = int(rng.integers(0.35 * n_periods, 0.65 * n_periods))
    links, past = links[: 1 + (model == "a break")], np.zeros((n_units, n_units))
    y = noise + np.vstack([x[:date] @ links[0].T, x[date:] @ links[-1].T])
    if model in ("own lag", "Granger"):
        past, y = (links[0], noise) if model == "Granger" else (OWN * np.eye(n_units), y)
        y = autoregression(np.vstack([rng.choice(y, BURN_IN), y]), past[None])[BURN_IN:]
    period, unit = np.indices(y.shape).reshape(2, -1)
    return pd.DataFrame({"unit": unit, "period": period, "y": y.flat, "x": x.flat}), past, links


def covered(table, truth):
    return ((table["low"] <= np.ravel(truth)) & (np.ravel(truth) <= table["high"])).to_numpy()


def scores(result, model, past, links, covariance):
    n_units, found = len(past), {}
    effects = result.effects.set_index(["term", "regime"]).sort_index()
    truths = {"direct": [np.trace(each) / n_units for each in links]}
    truths["total"] = [each.sum() / n_units for each in links]
    truths["indirect"] = np.subtract(truths["total"], truths["direct"])
    if len(links) > 1:
        truths["total_change"] = np.diff(truths["total"])
    if past.any():
        truths["long_run"] = np.linalg.solve(np.eye(n_units) - past, links[0]).sum() / n_units
    found |= {term: covered(effects.loc[term], truth).mean() for term, truth in truths.items()}
    found["width of total"] = (effects["high"] - effects["low"])["total"].mean()
    if past.any():
        powers = np.array([np.linalg.matrix_power(past, step) for step in range(10)])
        paths = powers[: HORIZON + 1] @ (np.eye(n_units) if model == "Granger" else links[0])
        table = result.responses(HORIZON)
        inside, moves = covered(table, paths.T), (table["high"] > table["low"]).to_numpy()
        found["responses"] = inside[moves].mean()
        found["of real links"] = inside[moves & (links[0].T != 0).repeat(HORIZON + 1)].mean()
    if model == "Granger" and covariance is not None:
        shares = ((powers @ covariance) ** 2).sum(axis=0) / np.diag(covariance)
        index = 100 * (1 - (np.diag(shares) / shares.sum(axis=1)).mean())
        found["index"] = covered(table := result.spillover_index(), index).mean()
        found["bias of index"] = table["index"].item() - index
    return found


def coverage(n_units, n_periods, reps, only):
    mirror = os.environ.get("SPILLBREAK_MIRROR")
    series = RealSeries.in_folder(mirror) if mirror else None
    for real, kind, model in product(range(1 + bool(mirror)), ("sparse", "weak"), only or MODELS):
        # Where y follows its own past, persistent noise would be a part of its dynamics.
        static = model in ("no break", "a break")
        kinds = (
            [noises.YEARLY, noises.QUARTERLY]
            if static
            else [noises.YEARLY_SHUFFLED, noises.QUARTERLY_SHUFFLED]
        )
        rows = []
        for rep in range(reps):
            rng = np.random.default_rng([SEED, real, rep])
            source = kinds[rep % 2] if real else noises.GAUSSIAN
            noise, x, *_ = source.sampler(rng, series)(n_periods, n_units)
            covariance = None
            if not real:  # Half of these panels have a common shock.
                loadings = rng.uniform(0, 1, n_units) * (rep % 2)
                noise = noise + rng.standard_normal((n_periods, 1)) * loadings
                covariance = np.eye(n_units) + np.outer(loadings, loadings)
            frame, past, links = planted(rng, noise, x, model, kind)
            result = sb.fit(frame, "unit", "period", "y", **MODELS[model], progress=False)
            rows.append(scores(result, model, past, links, covariance))
        cells = ", ".join(
            f"{name} {value:.2f}" for name, value in pd.DataFrame(rows).mean().items()
        )
        print(f"{'Real' if real else 'Gaussian'} noise, {kind}, {model}: {cells}", flush=True)


def cost(n_units, n_periods):
    rng = np.random.default_rng(SEED)
    frame, *_ = planted(rng, *rng.standard_normal((2, n_periods, n_units)), "Granger", "sparse")
    options = MODELS["Granger"] | {"breaks": 1, "progress": False}
    start = time.process_time()
    result = sb.fit(frame, "unit", "period", "y", **options)
    of_fit = time.process_time() - start
    steps = {
        "fit": lambda: None,
        "effects": lambda: result.effects,
        "responses": result.responses,
        "variance_shares": result.variance_shares,
        "predict": lambda: result.predict(frame),
    }
    for name, step in steps.items():
        start = time.process_time()
        step()
        ratio = (time.process_time() - start) / of_fit + (name == "fit")
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{name}: {ratio:.2f} of the fit's time, peak so far {peak:,.0f} MB", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--reps", type=int, default=40)
    parser.add_argument("--size", default="16x56", metavar="NxT", help="up to 24x56 in real noise")
    parser.add_argument("--model", action="append", choices=list(MODELS))
    parser.add_argument("--cost", action="store_true")
    options = parser.parse_args()
    size = [int(each) for each in options.size.split("x")]
    cost(*size) if options.cost else coverage(*size, options.reps, options.model)


if __name__ == "__main__":
    warnings.simplefilter("ignore", sb.SpillbreakWarning)
    with threadpool_limits(1):
        main()
