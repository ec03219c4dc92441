"""Choose the three penalty constants that the paper does not state, from its simulation tables.

    python benchmarks/calibrate_published.py

The double Lasso's constant comes first, on the private-effect table: it depends on the other only
through the date. The search's constant follows, on the network cells of DGP X.1 and X.3. Each is
the value with the least mean absolute gap. The noise is estimated from each panel, as in any fit.

The level of the standardised selection is fitted to the network cells of DGP X.2, where one network
spans the sample. There y stays as simulated, with shocks of variance 1, and no noise is estimated.
The last table standardises y too, as a fit to real data does, and shows that this does not match.
"""

import argparse
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from spillbreak.bundle import ROOT
from spillbreak.estimator.core.values import Network
from spillbreak.estimator.methods import settings_for
from spillbreak.estimator.pipeline import estimate_at, prepare
from spillbreak.estimator.published import double_lasso, noise
from spillbreak.estimator.published.post_lasso import select_and_refit
from spillbreak.estimator.published.standardised import standardised_penalty
from spillbreak.simulation.designs import SUITES
from spillbreak.simulation.draw import draw
from spillbreak.simulation.fits import DesignFit
from spillbreak.simulation.measures import CELL, average
from spillbreak.simulation.measures.designs import OF_NETWORK
from spillbreak.simulation.measures.effects import bias, squared_error
from spillbreak.simulation.outcome import DESIGN, describe, read_published

SEED = 7  # not the seed of the reported study
# Above some level the double Lasso selects nothing and the gap is flat. Of the levels that tie, the
# lowest is taken, since only a Lasso that selects can remove the effect of x from z.
TIE = 0.001
SELECTION_LEVELS = [0.5, 1, 1.4, 1.6, 1.7, 1.75, 1.8, 1.85, 1.9, 1.95, 2, 2.1, 2.3]
SETTINGS = settings_for("published")
PUBLISHED = read_published(ROOT / "config/published/monte_carlo.csv")


def dated(design, replication):
    panel, truth = draw(design, SEED, replication)
    estimator = prepare(panel, SETTINGS)
    return estimator, truth, estimator.date([design.break_in], unit_effects=False)


def scored(measures, estimates, truth):
    fit = DesignFit(estimates, truth)
    return {name: value for each in measures for name, value in each.scores(fit).items()}


def private_effect_scores(design, replication, levels):
    estimator, truth, dating = dated(design, replication)
    for level in levels:
        double_lasso.PLUG_IN_LEVEL = level
        yield scored((bias, squared_error), estimate_at(estimator, dating), truth)


def network_scores(design, replication, levels):
    for level in levels:
        noise.LEVEL = level
        estimator, truth, dating = dated(design, replication)
        yield scored(OF_NETWORK, estimate_at(estimator, dating), truth)


def selection_scores(design, replication, levels, standardise_y=False):
    estimator, truth, dating = dated(design, replication)
    panel = estimator.panel
    for level in levels:
        settings = settings_for("published", selection="standardised", selection_level=level)
        estimates = estimate_at(prepare(panel, settings), dating)
        y = panel.y - estimates.private_effects.contribution(panel.z)
        regression = estimator.design.regression(()).without_z(y)
        penalties = standardised_penalty(regression, level) / (1 if standardise_y else y.std(0))
        links = select_and_refit(regression, penalties, nonnegative=False).coef.T
        network = Network(np.stack([links, links])[..., None])
        yield scored(OF_NETWORK, replace(estimates, network=network), truth)


def gaps(scores_of, levels, reps, designs=SUITES["paper"]):
    """Ours less the paper's, for each level and cell. Every level sees the same panels."""
    cells = []
    for design in designs:
        by_replication = [list(scores_of(design, each, levels)) for each in range(reps)]
        for level, scores in zip(levels, zip(*by_replication, strict=True), strict=True):
            cells.append(average(pd.DataFrame(scores)).assign(level=level, **describe(design)))
    cells = pd.concat(cells).merge(PUBLISHED, on=[*DESIGN, *CELL], suffixes=("", "_paper"))
    return cells.assign(gap=cells.value - cells.value_paper)


def best_level(title, cells, tie=0.0):
    table = cells.pivot_table("gap", "level", "measure").add_prefix("mean gap, ")
    table.insert(0, "mean absolute gap", cells.gap.abs().groupby(cells.level).mean())
    gap = table["mean absolute gap"]
    best = float(gap.index[gap <= gap.min() + tie].min())
    print(f"\n{title}: best at {best}\n{table.round(4).to_string()}", flush=True)
    return best


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--effect-reps", type=int, default=60)
    parser.add_argument("--network-reps", type=int, default=10)
    parser.add_argument("--plug-in", type=float, nargs="+", default=[0.6, 0.7, 0.8, 0.9, 1.1, 1.5])
    parser.add_argument("--level", type=float, nargs="+", default=[0.65, 0.7, 0.75, 0.8, 0.85, 1.4])
    parser.add_argument("--selection-reps", type=int, default=100)
    parser.add_argument("--selection", type=float, nargs="+", default=SELECTION_LEVELS)
    options = parser.parse_args()
    one_network = [design for design in SUITES["paper"] if design.break_in == "private"]
    for title, scores_of in [
        ("selection_level, on DGP X.2", selection_scores),
        ("For comparison, with y standardised", partial(selection_scores, standardise_y=True)),
    ]:
        best_level(title, gaps(scores_of, options.selection, options.selection_reps, one_network))
    cells = gaps(private_effect_scores, options.plug_in, options.effect_reps)
    double_lasso.PLUG_IN_LEVEL = best_level("double_lasso.PLUG_IN_LEVEL", cells, TIE)
    cells = gaps(network_scores, options.level, options.network_reps)
    best_level("noise.LEVEL, on DGP X.1 and X.3", cells[cells.break_in != "private"])
    best_level("For comparison, DGP X.2", cells[cells.break_in == "private"])


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
