"""What the replication would have found, were its network and break exactly true."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import pandas as pd

from spillbreak.checks.outcomes import run_checks
from spillbreak.checks.planting import Planted
from spillbreak.checks.power import TEST_DRAWS
from spillbreak.checks.readings import compared_model, with_groups
from spillbreak.checks.refits import Refits
from spillbreak.checks.registry import Subject
from spillbreak.checks.tally import Reading
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.pipeline import estimate, prepare

_ROTATIONS = 19
"""The most draws of a placebo: enough for a p-value of 0.05 or 0.10."""
_PERIODS = 3
"""The most that are left out in turn. Trying only the likeliest can overstate the power."""


@dataclass(frozen=True, eq=False)
class PlantedRuns:
    readings: tuple[Reading, ...]
    """The main reading, on each of the panels that the check `power` draws."""
    p_values: pd.DataFrame
    """One row a panel, and one column a test."""


def planted_runs(fit: Estimates, sizes: Mapping[str, int]) -> Refits[PlantedRuns]:
    """Fit and test each planted panel as the real one was, but with fewer draws for each test.

    `sizes` are those of the real fit's checks.
    """
    truth = Planted.network(fit, fit)
    tests = {
        "break_test": TEST_DRAWS,
        "placebo": min(sizes["placebo"], _ROTATIONS),
        "held_out": sizes["held_out"],
        "common_shocks": min(sizes["common_shocks"], _PERIODS),
    }

    def run(draw: int) -> tuple[Reading, dict[str, float]]:
        refit = estimate(prepare(truth.panel(draw), fit.settings), compared_model(fit))
        return with_groups({}, refit), run_checks(Subject(refit, refit.same_model), tests).p_values

    return Refits([partial(run, draw) for draw in range(sizes["power"])], _collected)


def _collected(runs: list[tuple[Reading, dict[str, float]]]) -> PlantedRuns:
    readings, p_values = zip(*runs, strict=True)
    return PlantedRuns(readings, pd.DataFrame(p_values))
