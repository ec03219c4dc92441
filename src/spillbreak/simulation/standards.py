"""The accuracy that `pooled` must keep on the harder designs, whatever else it allows for."""

import numpy as np
import pandas as pd

from spillbreak.estimator.core.values import KINDS
from spillbreak.simulation.measures.designs import right_kind, rmse
from spillbreak.simulation.outcome import Outcome

STANDARDS = {
    "baseline": (0.99, 0.26),
    "mixed_signs": (1.00, 0.33),
    "hubs": (0.99, 0.15),
    "very_sparse": (0.99, 0.11),
    "empty": (0.98, 0.00),
    "correlated_x": (1.00, 0.32),
    "persistent_x": (0.91, 0.34),
    "nonzero_mean_x": (1.00, 0.26),
    "growth_like_x": (0.98, 0.38),
    "dependent_z": (0.99, 0.26),
    "unequal_noise": (0.98, 0.31),
    "heavy_tails": (0.99, 0.26),
    "common_shock": (1.00, 0.28),
    "two_breaks": (0.89, 0.36),
    "weak_break": (0.00, 0.11),
    "two_groups": (1.00, 0.27),
    "three_groups": (1.00, 0.27),
}
"""The share with the right breaks and the network's RMSE, averaged over the regimes, at N=24, T=38.

`pooled` reached these with no factors or outliers in its model, in 100 replications with seed 2026.
"""
_ROUNDING = 0.005


def shortfalls(outcome: Outcome) -> pd.DataFrame:
    """By how much each design with a break is worse than its standards, beyond their rounding."""
    cells = outcome.select(right_kind, rmse, suite="harder", method="pooled", break_in=KINDS)
    by_design = cells.groupby(["design", "measure"], sort=False)[["value", "std_error"]]
    cells = cells.assign(regime="", **by_design.transform("mean"))
    cells = cells.drop_duplicates(["design", "measure"])
    right, error = np.reshape([STANDARDS[each] for each in cells.variant], (-1, 2)).T
    worse = np.where(cells.declaration == rmse, cells.value - error, right - cells.value)
    # The standards have a Monte Carlo error too, which is taken to be as large as ours.
    return cells.assign(value=worse - _ROUNDING, std_error=np.sqrt(2) * cells.std_error)
