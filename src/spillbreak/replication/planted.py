"""What the replication would have found, were its network and break exactly true."""

from dataclasses import dataclass

import pandas as pd

from spillbreak.checks.attempt import attempt
from spillbreak.checks.break_test import break_test
from spillbreak.checks.common_shocks import common_shocks
from spillbreak.checks.held_out import held_out_fit
from spillbreak.checks.placebo import placebo
from spillbreak.checks.plan import Robustness
from spillbreak.checks.planting import Planted
from spillbreak.checks.power import TEST_DRAWS
from spillbreak.checks.readings import compared_model, with_groups
from spillbreak.checks.run import p_values_of
from spillbreak.checks.tally import Reading
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.pipeline import estimate, prepare
from spillbreak.progress import Progress

_ROTATIONS = 19
"""Of a placebo: enough for a p-value of 0.05 or 0.10."""
_PERIODS = 3
"""That are left out in turn. Trying only the likeliest can overstate the power, never lower it."""


@dataclass(frozen=True, eq=False)
class PlantedRuns:
    readings: tuple[Reading, ...]
    """The main reading, on each of the panels that the check `power` draws."""
    p_values: pd.DataFrame
    """One row a panel, and one column a test."""


def planted_runs(fit: Estimates, plan: Robustness, progress: Progress | None = None) -> PlantedRuns:
    """Fit and test each planted panel as the real one was, but with fewer draws for each test."""
    truth, readings, p_values = Planted.network(fit, fit), [], []
    for draw in range(plan.power_draws):
        refit = estimate(prepare(truth.panel(draw), fit.settings), compared_model(fit))
        readings.append(with_groups({}, refit))
        p_values.append(
            p_values_of(
                attempt(placebo, refit, min(plan.placebo_draws, _ROTATIONS)),
                attempt(break_test, refit, TEST_DRAWS),
                attempt(held_out_fit, refit, refit.same_model, plan.held_out_folds),
                attempt(common_shocks, refit, min(plan.common_shock_periods, _PERIODS)),
            )
        )
        if progress:
            progress(draw + 1, plan.power_draws)
    return PlantedRuns(tuple(readings), pd.DataFrame(p_values))
