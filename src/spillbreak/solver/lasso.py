"""The Lasso for many outcomes on one design matrix."""

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.solver.active_set import newton_step
from spillbreak.solver.compiled import helper, kernel
from spillbreak.solver.descent import refresh_gradient, sweep
from spillbreak.solver.duality import bounds
from spillbreak.solver.regression import Regression, Solution
from spillbreak.solver.state import LassoState, start_state
from spillbreak.solver.unpenalised import settle

TOLERANCE = 1e-7
"""The breach of the optimality conditions, relative to the penalty, that counts as solved."""
MAX_SWEEPS = 20_000
NEWTON_EVERY = 16
"""A Newton step costs about this many sweeps."""


@helper
def minimise(
    state: LassoState, ceiling: float, enough: float, max_sweeps: int
) -> tuple[float, float, bool]:
    """Descend until solved, or until the minimum is known to lie above `ceiling` and the breach
    is at most `enough`. Returns the objective, its lower bound, and whether either happened.
    """
    upper, lower = np.inf, -np.inf
    for count in range(1, max_sweeps + 1):
        if count % NEWTON_EVERY == 0:
            newton_step(state)
        sweep(state)
        settle(state)
        upper, lower, breach = bounds(state)
        if breach <= TOLERANCE or (lower > ceiling and breach <= enough):
            return upper, lower, True
    return upper, lower, False


@helper
def restart(state: LassoState) -> None:
    refresh_gradient(state)
    settle(state)


@kernel
def _solve(state: LassoState, max_sweeps: int) -> tuple[float, float, bool]:
    restart(state)
    return minimise(state, np.inf, 0.0, max_sweeps)


def fit_lasso(
    regression: Regression,
    penalty: Floats,
    nonnegative: bool = False,
    start: Solution | None = None,
    max_sweeps: int = MAX_SWEEPS,
) -> Solution:
    """Minimise half the sum of squared residuals plus `(penalty * abs(coef)).sum()`.

    `penalty` is positive, with one entry a column or one a column and outcome.
    """
    columns, outcomes = regression.x.shape[1], regression.y.shape[1]
    penalty = np.broadcast_to(penalty.reshape(columns, -1), (columns, outcomes))
    state = start_state(regression, penalty, nonnegative, start)
    objective, _, converged = _solve(state, max_sweeps)
    return Solution(state.coef[:columns, :outcomes], state.own[:, :outcomes], objective, converged)
