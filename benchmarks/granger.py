"""Recover a planted sparse VAR by `spillbreak.fit`, by a Lasso VAR and by PCMCI, on one thread.

    SPILLBREAK_MIRROR=FOLDER python benchmarks/granger.py [--reps 20] [--size 15x100]...

A candidate is a pair of different units at one lag. Every method is told the number of lags.
PCMCI needs `pip install tigramite`, and real noise needs the mirror. Either is left out without.
"""

import argparse
import os
import time
import warnings
from importlib.util import find_spec
from itertools import product

import numpy as np
import pandas as pd
from sklearn.linear_model import LassoCV, LassoLarsIC
from sklearn.metrics import average_precision_score, f1_score
from threadpoolctl import threadpool_limits

import spillbreak as sb
from spillbreak.simulation import noises
from spillbreak.simulation.features import BURN_IN, autoregression, stable_network
from spillbreak.simulation.series import RealSeries

SIZES = ["10x60", "15x100", "28x140"]
SEED, LEVEL = 2027, 0.05

# Each method gives, for each of its variants, the links found and a score that ranks the
# candidates. Both are lags × receivers × sources.


def spillbreak(y, n_lags):
    period, unit = np.indices(y.shape).reshape(2, -1)
    frame = pd.DataFrame({"unit": unit, "period": period + 1, "y": y.ravel()})
    lags = range(1, n_lags + 1)
    result = sb.fit(frame, unit="unit", time="period", y="y", x="y", lags=lags, breaks=0)
    links = result.links.set_index(["covariate", "receiver", "source"]).sort_index()
    probability = links.probability.to_numpy().reshape(n_lags, y.shape[1], -1)
    return {"spillbreak": (probability > 0.5, probability)}


def lasso(y, n_lags, name, model):
    y = (y - y.mean(axis=0)) / y.std(axis=0)
    past = np.hstack([y[n_lags - lag : -lag] for lag in range(1, n_lags + 1)])
    effects = np.array([model.fit(past, each).coef_ for each in y[n_lags:].T])
    sizes = np.abs(np.split(effects, n_lags, axis=1))
    return {name: (sizes > 0, sizes)}


def lasso_cv(y, n_lags):
    return lasso(y, n_lags, "Lasso, cross-validated", LassoCV(cv=5))


def lasso_bic(y, n_lags):
    return lasso(y, n_lags, "Lasso, BIC", LassoLarsIC("bic"))


def pcmci(y, n_lags):
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.parcorr import ParCorr
    from tigramite.pcmci import PCMCI

    search = PCMCI(DataFrame(y), ParCorr())
    plain = search.run_pcmci(tau_min=1, tau_max=n_lags, pc_alpha=0.2)["p_matrix"]
    corrected = search.get_corrected_pvalues(plain, "fdr_bh", tau_min=1, tau_max=n_lags)
    plain, corrected = plain.T[1:], corrected.T[1:]  # It has sources × receivers × lags.
    return {
        "PCMCI, 5%": (plain <= LEVEL, -plain),
        "PCMCI, 1%": (plain <= 0.01, -plain),
        "PCMCI, FDR 5%": (corrected <= LEVEL, -plain),
        "PCMCI, FDR 20%": (corrected <= 0.2, -plain),
    }


def scores(methods, y, links):
    others = ~np.eye(y.shape[1], dtype=bool)
    true = links[:, others].ravel() != 0
    for method in methods:
        start = time.process_time()
        variants = method(y, len(links))
        seconds = time.process_time() - start
        for name, (found, ranking) in variants.items():
            found, ranking = found[:, others].ravel(), ranking[:, others].ravel()
            yield {
                "method": name,
                "F1": f1_score(true, found),
                "recall": found[true].mean(),
                "false links": np.sum(found & ~true),
                "average precision": average_precision_score(true, ranking),
                "time": seconds,
            }


def planted(noise, series, n_units, n_periods, n_lags, replication):
    rng = np.random.default_rng([SEED, n_units, n_periods, n_lags, replication])
    links = stable_network(rng, n_units, n_lags)
    shocks = noise.sampler(rng, series)(BURN_IN + n_periods, n_units).noise
    return autoregression(shocks, links)[BURN_IN:], links


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--reps", type=int, default=20)
    parser.add_argument("--size", action="append", metavar="NxT", help="up to 28x142 in real noise")
    options = parser.parse_args()
    methods = [spillbreak, lasso_cv, lasso_bic, *([pcmci] if find_spec("tigramite") else [])]
    mirror = os.environ.get("SPILLBREAK_MIRROR")
    series = RealSeries.in_folder(mirror) if mirror else None
    kinds = [noises.GAUSSIAN, *([noises.QUARTERLY_SHUFFLED] if mirror else [])]
    list(scores(methods, *planted(noises.GAUSSIAN, None, 5, 40, 1, 0)))  # imports and compiling

    measures = "F1 (s.e.) | recall | false links | average precision | time over ours"
    print(f"| noise | N×T | lags | method | {measures} |\n" + "|---" * 9 + "|")
    for noise, size, n_lags in product(kinds, options.size or SIZES, (1, 2)):
        shape = [int(each) for each in size.split("x")]
        draws = (planted(noise, series, *shape, n_lags, each) for each in range(options.reps))
        rows = pd.DataFrame(row for draw in draws for row in scores(methods, *draw))
        by_method = rows.groupby("method", sort=False)
        means, errors = by_method.mean(), by_method.F1.sem()
        means["time"] /= means.time["spillbreak"]
        for name, (f1, *rest) in means.iterrows():
            cells = " | ".join([f"{f1:.2f} ({errors[name]:.2f})", *map("{:.2f}".format, rest)])
            print(f"| {noise.title} | {size} | {n_lags} | {name} | {cells} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", sb.SpillbreakWarning)
    with threadpool_limits(1):
        main()
