"""The pilot fit that measures the noise, once for all candidate models."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.core.design import Design, constant_columns
from spillbreak.estimator.core.values import Breaks
from spillbreak.estimator.published.criterion import criterion
from spillbreak.estimator.published.penalty import lasso_at, least_squares_at
from spillbreak.estimator.published.search import added, lasso_search
from spillbreak.solver.regression import Solution, centred

ROUNDS = 3
SECOND_BREAK_LEAVES = 0.7
"""A second break counts here only if it leaves less than this share of the squared errors."""
FLOOR = 1e-3
"""Share of y's spread below which the noise is not believed, so that exact data still work."""


@dataclass(frozen=True, eq=False)
class PilotFit:
    breaks: Breaks
    lasso: Solution
    refit: Solution
    """Least squares on the sources that the Lasso selected."""
    degrees_of_freedom: Floats
    """Of each unit's residuals."""


NoiseUpdate = Callable[[Design, PilotFit], Design]


def outcome_spread(design: Design) -> tuple[float, Floats]:
    """The standard deviation of all outcomes, and of each. A constant one takes the former."""
    varying = design.regression(()).unexposed(centred(design.y))
    typical = float(np.sqrt(np.mean(varying**2))) or 1.0
    constant = constant_columns(design.y) | ~varying.any(0)
    return typical, np.where(constant, typical, varying.std(axis=0))


def with_pilot_noise(start: Design, update: NoiseUpdate) -> Design:
    """Alternate between the post-Lasso fit and `update`, which takes the noise from it.

    In the model everything breaks once, or twice if that fits far better.
    """
    # At the method's own level, so that `penalty` multiplies one and the same number.
    design = _alternated(start.with_penalty(1.0), (), update, rounds=1)
    breaks: Breaks = ()
    while len(breaks) < 2 and design.candidate_positions(breaks):
        more = added(breaks, lasso_search(design, breaks, "both").best.position, "both")
        if breaks and not _far_better(design, more, breaks):
            break
        design, breaks = _alternated(design, more, update, ROUNDS), more
    return replace(design, settings=start.settings)


def post_lasso_score(design: Design, breaks: Breaks) -> tuple[float, float]:
    """The post-Lasso fit's squared errors, and its criterion."""
    lasso = lasso_at(design, breaks)
    squares = 2 * least_squares_at(design, breaks, lasso).objective
    return squares, criterion(design, breaks, squares, int(np.count_nonzero(lasso.coef)), 1)


def _far_better(design: Design, more: Breaks, fewer: Breaks) -> bool:
    (squares, score), (old_squares, old_score) = (
        post_lasso_score(design, each) for each in (more, fewer)
    )
    return score < old_score and squares < SECOND_BREAK_LEAVES * old_squares


def _alternated(design: Design, breaks: Breaks, update: NoiseUpdate, rounds: int) -> Design:
    lasso = None
    for _ in range(rounds):
        lasso = lasso_at(design, breaks, start=lasso)
        refit = least_squares_at(design, breaks, lasso)
        shared = len(refit.own) + design.settings.time_effects * (design.n_periods - 1)
        free = design.n_periods - 1 - np.count_nonzero(lasso.coef, axis=0) - shared / design.n_units
        design = update(design, PilotFit(breaks, lasso, refit, free))
    return design
