"""Are US states that touch likelier to be linked, in their house prices of 1975 to 2003?

    SPILLBREAK_MIRROR=FOLDER python benchmarks/house_prices.py [--seeds 3]

The weight is what a common border adds to the log odds of a link. Borders with the states
shuffled are a placebo.
"""

import argparse
import os
import warnings

import numpy as np
import pandas as pd

import spillbreak as sb
from spillbreak.simulation.series import RealSeries

MODELS = {
    "income growth": {"x": "income"},
    "income growth, with an own lag": {"x": "income", "own_lags": 1},
    "lagged price growth": {"x": "price", "lags": 1, "z": "income"},
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=3)
    seeds = range(parser.parse_args().seeds)
    if "SPILLBREAK_MIRROR" not in os.environ:
        parser.error("SPILLBREAK_MIRROR must name a folder with HousePricesUS.rda and usaw49.rda.")
    series = RealSeries.in_folder(os.environ["SPILLBREAK_MIRROR"])
    growth = {name: series.states(name) for name in ("price", "income")}
    year, state = np.indices(growth["price"].shape).reshape(2, -1)
    frame = pd.DataFrame({"state": state, "year": 1976 + year})
    frame = frame.assign(**{name: each.ravel() for name, each in growth.items()})
    borders = series.borders()
    others = ~np.eye(len(borders), dtype=bool)
    receiver, source = np.nonzero(others)

    print(f"{borders[others].mean():.1%} of the pairs touch.\n")
    print(
        "| x | prior | seed | links | of which touch | weight | 95% interval |\n" + "|---" * 7 + "|"
    )
    for name, model in MODELS.items():
        for seed in seeds:
            order = np.random.default_rng(seed).permutation(len(borders))
            priors = {"none": None, "borders": borders, "shuffled": borders[np.ix_(order, order)]}
            for title, touch in priors.items():
                pairs = {"receiver": receiver, "source": source}
                prior = (
                    None if touch is None else pd.DataFrame(pairs | {"border": 1.0 * touch[others]})
                )
                result = sb.fit(
                    frame,
                    unit="state",
                    time="year",
                    y="price",
                    **model,
                    breaks=0,
                    link_prior=prior,
                    seed=seed,
                )
                linked = (result.network(0).to_numpy() != 0) & others
                cells = f"{linked.sum()} | {borders[linked].sum()} | {weight(result)}"
                print(f"| {name} | {title} | {seed} | {cells} |", flush=True)


def weight(result):
    if result.link_prior.empty:
        return "– | –"
    (row,) = result.link_prior.itertuples()
    return f"{row.estimate:.2f} | {row.low:.2f} to {row.high:.2f}"


if __name__ == "__main__":
    warnings.simplefilter("ignore", sb.SpillbreakWarning)
    main()
