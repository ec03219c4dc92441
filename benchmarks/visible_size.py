"""How often a link of the size that a fit says it could have found is really found.

    SPILLBREAK_MIRROR=FOLDER python benchmarks/visible_size.py [--draws 200] [--method NAME]

Each draw fits a panel with a known network, adds one link of the stated size between two units
that have none, and fits again. The fit claims 80%.
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial

import numpy as np

from spillbreak.estimator.core.values import Break, Dating, regimes
from spillbreak.estimator.core.visibility import visible_sizes
from spillbreak.estimator.methods import settings_for
from spillbreak.estimator.pipeline import estimate_at, prepare
from spillbreak.simulation.planting import panel_of, rotated, sparse_network
from spillbreak.simulation.series import RealSeries

METHODS = {
    "pooled": settings_for("pooled"),
    "published": settings_for("published"),
    "standardised": settings_for("published", selection="standardised", demean_first=True),
}
NOISES = {
    "Gaussian, 24 × 38": lambda rng, real: rng.normal(size=(2, 38, 24)),
    "Gaussian, 12 × 20": lambda rng, real: rng.normal(size=(2, 20, 12)),
    "GDP growth": lambda rng, real: (*rotated(rng, real.oecd("gdp")), real.oecd("investment")),
    "Interest rates": lambda rng, real: (
        real.gvar("interest_rate"),
        *rotated(rng, real.gvar("log_gdp")),
    ),
    "House prices": lambda rng, real: (
        real.states("price")[:, :30],
        rotated(rng, real.states("income"))[0][:, :30],
    ),
}
# The noise, the size of the other links, and whether the link is in a regime of the last 30%.
CASES = [
    ("Gaussian, 24 × 38", 0, False),
    ("Gaussian, 24 × 38", 0.6, False),
    ("Gaussian, 12 × 20", 0, False),
    ("GDP growth", 0, False),
    ("GDP growth", 0.5, False),
    ("GDP growth", 0.5, True),
    ("Interest rates", 0.3, False),
    ("House prices", 0, False),
]
series = cache(RealSeries.in_folder)


def found(mirror, method, case, draw):
    name, others, broken = case
    rng = np.random.default_rng([1, draw])
    noise, x = NOISES[name](rng, series(mirror))
    n_periods, n_units = x.shape
    dating = Dating((Break(int(0.7 * n_periods), "spillover"),) * broken)
    y = noise.copy()
    for span in regimes(dating.breaks, n_periods):
        links = sparse_network(rng, n_units, others)
        y[span] += x[span] @ links.T

    def fit():
        return estimate_at(prepare(panel_of(y.copy(), x), METHODS[method]), dating)

    size = visible_sizes(fit())[-1, 0]
    if np.isinf(size):
        return np.nan, np.nan
    receiver, source = rng.choice(np.argwhere(links + np.eye(n_units) == 0))
    y[span, receiver] += size * x[span, source]
    return size, fit().network.effect[-1, receiver, source, 0] > 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=200)
    parser.add_argument("--method", choices=METHODS, action="append")
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        for method in options.method or METHODS:
            for case in CASES:
                job = partial(found, os.environ.get("SPILLBREAK_MIRROR", "data/raw"), method, case)
                size, share = np.nanmean(list(pool.map(job, range(options.draws))), axis=0)
                print(method, *case, f"size {size:.2f}, found in {share:.0%}", sep="\t", flush=True)


if __name__ == "__main__":
    main()
