"""A block-permutation test of the hypothesis that nothing breaks."""

from dataclasses import dataclass
from itertools import islice
from numbers import Integral

import numpy as np

from spillbreak.errors import InputError
from spillbreak.estimator.core.drift import (
    block_length,
    drifts,
    p_value_and_statistic,
    similarities,
)
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.search import no_room
from spillbreak.estimator.core.threads import single_threaded
from spillbreak.progress import Progress


@dataclass(frozen=True)
class BreakTest:
    """A small `p_value` is evidence of a break. `statistic` is in standard deviations."""

    p_value: float
    statistic: float
    draws: int
    block_length: int


@single_threaded
def break_test(
    estimates: Estimates, draws: int = 999, progress: Progress | None = None
) -> BreakTest:
    """Test whether the scores of the model with no break drift over time."""
    if not isinstance(draws, Integral) or draws < 19:
        raise InputError(f"draws={draws!r} cannot be used. Give a whole number of at least 19.")
    design = estimates.estimator.design
    if not design.candidate_positions(()):
        raise no_room(design, ())
    grouped = estimates.n_groups > 1
    rows = []
    for row in islice(drifts(design, similarities(design, (), grouped)), int(draws) + 1):
        if progress:
            progress(len(rows), draws)
        rows.append(row)
    p_value, statistic = p_value_and_statistic(np.array(rows))
    return BreakTest(p_value, statistic, int(draws), block_length(design.n_periods))
