"""Bounds on the Lasso's minimum, which say when to stop."""

from spillbreak.arrays import Floats
from spillbreak.solver import cholesky
from spillbreak.solver.compiled import lean_helper
from spillbreak.solver.lanes import WIDTH, larger, load, spread, store
from spillbreak.solver.state import LassoState


@lean_helper
def bounds(state: LassoState) -> tuple[float, float, float]:
    """The objective, a lower bound on its minimum, and the worst breach of optimality.

    The unpenalised terms must be at their optimum. The lower bound is the dual value of the
    residuals, each outcome's shrunk until they are feasible. The breach is relative to the penalty,
    and is judged for each outcome, so that one on a small scale is solved as well as the others.
    """
    coef, gradient, penalty, xy = state.coef, state.gradient, state.penalty, state.xy
    sums, zero = state.sums, spread(0.0)
    sign = spread(0.0 if state.nonnegative else -1.0)
    for i in range(0, coef.shape[1], WIDTH):
        fit = pull = cost = zero
        reach = spread(1.0)
        for a in range(len(state.own)):
            fit = fit + load(state.own, a, i) * load(state.zy, a, i)
        for j in range(len(coef)):
            value, slope, price = load(coef, j, i), load(gradient, j, i), load(penalty, j, i)
            fit = fit + value * load(xy, j, i)
            pull = pull + value * slope
            cost = cost + larger(value, zero - value) * price
            reach = larger(reach, larger(slope, sign * slope) / price)
        store(sums, 4, i, larger(cost - pull, pull - cost) / larger(cost, spread(1e-300)))
        for a in range(len(state.own)):
            pull = pull + load(state.own, a, i) * load(state.own_gradient, a, i)
        store(sums, 0, i, fit)
        store(sums, 1, i, pull)
        store(sums, 2, i, cost)
        store(sums, 3, i, spread(1.0) / reach)
    shrink = sums[3]
    least = min(shrink)
    if len(state.exposure) > 0:
        shrink[:] = least
    elif state.shared and len(state.own) > 0:
        _balance(state.own_gradient, shrink, least, state.scratch)
    upper = lower = slack = total_cost = 0.0
    for i in range(coef.shape[1]):
        product = state.yy[i] - sums[0, i]
        squares = product - sums[1, i]
        upper += squares / 2 + sums[2, i]
        lower += shrink[i] * product - shrink[i] ** 2 * squares / 2
        slack += sums[2, i] - sums[1, i]
        total_cost += sums[2, i]
    breach = max(1 / least - 1, max(sums[4]))
    return upper, lower, max(breach, abs(slack) / total_cost if total_cost > 0 else 0.0)


@lean_helper
def _balance(scores: Floats, shrink: Floats, least: float, scratch: Floats) -> None:
    """Shrink a little more, so that the outcomes' scores for a shared z still sum to zero."""
    n_own, outcomes = scores.shape
    scratch[:, :n_own] = 0.0
    matrix, excess = scratch, scratch[n_own]
    for a in range(n_own):
        for i in range(outcomes):
            excess[a] += scores[a, i] * (shrink[i] - 1)
            for b in range(a + 1):
                matrix[a, b] += scores[a, i] * scores[b, i]
    cholesky.factorise(matrix, n_own)
    cholesky.solve(matrix, n_own, excess)
    overshoot = 0.0
    for i in range(outcomes):
        change = 0.0
        for a in range(n_own):
            change -= scores[a, i] * excess[a]
        shrink[i] += change
        overshoot = max(overshoot, change)
    # The scores sum to zero, so the same step for all outcomes keeps the balance.
    common = min(shrink) < overshoot
    for i in range(outcomes):
        shrink[i] = least if common else shrink[i] - overshoot
