"""The Lasso for many outcomes on one design matrix."""

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.solver.active_set import solve_outcomes
from spillbreak.solver.compiled import helper, kernel, lean_helper
from spillbreak.solver.descent import copy_lanes, refresh_gradient, sweep
from spillbreak.solver.duality import bounds
from spillbreak.solver.regression import Regression, Solution
from spillbreak.solver.state import LassoState, start_state
from spillbreak.solver.unpenalised import Proposal, propose_own, retreat, settle

TOLERANCE = 1e-7
"""The breach of the optimality conditions, relative to the penalty, that counts as solved."""
MAX_SWEEPS = 20_000
"""The most rounds for one problem. A pass of the active-set method counts as one."""
SWEEPS, PASSES = 32, 32
"""Rounds of coordinate descent, then of the active-set method, and so on in turn. Each gets on
where the other stalls."""
PASSES_WITH_SHOCKS = 2
"""A pass holds the shocks, so more of them would gain no more than sweeps do."""
DAMPING = 1e-3
"""The first damping of the Newton step in a shared z. See `propose_own`."""
RETREATS = 12
"""How often in a row such a step is cut back because it raised the objective."""


@helper
def minimise(
    state: LassoState, ceiling: float, enough: float, max_sweeps: int
) -> tuple[float, float, bool]:
    """Descend until solved, or until the minimum is known to lie above `ceiling` and the breach
    is at most `enough`. Returns the objective, its lower bound, and whether either happened.
    """
    upper, lower, lowest = np.inf, -np.inf, np.inf
    proposal = Proposal(state.own.copy(), state.own.copy(), state.own.copy(), state.own.copy())
    damping, retreats, is_pass = DAMPING, 0, False
    cycle = SWEEPS + (PASSES_WITH_SHOCKS if len(state.exposure) else PASSES)
    for count in range(max_sweeps):
        after_pass = is_pass
        is_pass = retreats > 0 or (count + SWEEPS * state.wide) % cycle >= SWEEPS
        if is_pass:
            if after_pass:
                copy_lanes(proposal.own, state.own)
            damping = propose_own(state, solve_outcomes(state), damping, proposal, after_pass)
            refresh_gradient(state)
        else:
            sweep(state)
        settle(state)
        upper, lower, breach = bounds(state)
        if breach <= TOLERANCE or (lower > ceiling and breach <= enough):
            return upper, lower, True
        if is_pass and after_pass and upper > lowest * (1 + 1e-10) and retreats < RETREATS:
            retreat(state, proposal)
            retreats += 1
        elif is_pass:
            copy_lanes(state.own, proposal.best)
            lowest, retreats = upper, 0
    return upper, lower, False


@lean_helper
def restart(state: LassoState) -> None:
    """Bring the gradient and the unpenalised terms in line with new coefficients."""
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
    state = start_state(regression, penalty.reshape(columns, -1), nonnegative, start)
    objective, _, converged = _solve(state, max_sweeps)
    return Solution(state.coef[:columns, :outcomes], state.own[:, :outcomes], objective, converged)
