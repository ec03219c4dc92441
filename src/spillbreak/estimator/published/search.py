"""The search for one more break: the paper's steps 1 and 2."""

from dataclasses import dataclass, replace

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.diagnosis import no_room
from spillbreak.estimator.core.values import Break, Breaks, Kind
from spillbreak.estimator.published.penalty import penalties, spillover_edges
from spillbreak.solver.regression import Regression, Solution
from spillbreak.solver.scan import scan_lasso

Sides = tuple[Regression, Regression]


@dataclass(frozen=True, eq=False)
class LassoSearch:
    """Step 1's result: the objective at every position, and the fit at the best one."""

    positions: Ints
    objective: Floats
    best: Break
    solution: Solution


def added(taken: Breaks, position: int, kind: Kind) -> Breaks:
    """`taken` and one more break, in time order."""
    return tuple(sorted((*taken, Break(int(position), kind))))


def either_side(
    design: Design, taken: Breaks, kind: Kind, positions: Ints, unit_effects: bool = False
) -> Sides:
    """The regressions with a new break at the last of `positions`, and at the first.

    A period between the two takes its row from the former while it precedes the break.
    """
    return (
        design.regression(added(taken, positions[-1], kind), unit_effects),
        design.regression(added(taken, positions[0], kind), unit_effects),
    )


def lasso_search(
    design: Design,
    taken: Breaks,
    kind: Kind,
    unit_effects: bool = False,
    trace: bool = False,
) -> LassoSearch:
    """Step 1: minimise the penalised objective over the coefficients and one more date.

    With `trace` it solves every date. Otherwise it skips those that a bound shows to be worse
    than the best, and leaves their objective NaN. The date found is the same.
    """
    ranges = [positions for _, positions in design.candidate_positions(taken)]
    if not ranges:
        raise no_room(design, len(taken))

    curves, ceiling, converged = [], np.inf, True
    for positions in ranges:
        edges = np.tile(
            spillover_edges(design, added(taken, positions[0], kind)), (len(positions), 1)
        )
        edges[:, edges[0] == positions[0]] = positions[:, None]
        sides = either_side(design, taken, kind, positions, unit_effects)
        penalty, nonnegative = penalties(design, edges), design.settings.nonnegative
        found = scan_lasso(*sides, positions[0], penalty, nonnegative, ceiling, trace)
        curves.append(found.objective)
        converged &= found.solution.converged
        if found.best >= 0:
            best, solution = Break(int(positions[found.best]), kind), found.solution
            ceiling = solution.objective
    objective = 2 * np.concatenate(curves) / design.y.size
    return LassoSearch(
        np.concatenate(ranges), objective, best, replace(solution, converged=converged)
    )


def refine(design: Design, taken: Breaks, search: LassoSearch, unit_effects: bool) -> Floats:
    """Step 2: the mean squared error at each position, holding step 1's coefficients.

    Those coefficients describe one way to order the breaks, so positions on the far side of an
    earlier break get NaN.
    """
    best, coef, own = search.best, search.solution.coef, search.solution.own
    positions = next(p for _, p in design.candidate_positions(taken) if best.position in p)
    early, late = either_side(design, taken, best.kind, positions, unit_effects)
    errors = np.stack([early.errors(coef, own), late.errors(coef, own)])
    at_best = np.concatenate([errors[0, : best.position], errors[1, best.position :]])
    loss = (early.unexposed(errors - at_best.mean(axis=0)) ** 2).sum(axis=2)
    total = loss[1].sum() + np.cumsum(loss[0] - loss[1])[positions - 1]
    curve = np.full(len(search.positions), np.nan)
    curve[np.isin(search.positions, positions)] = total / design.y.size
    return curve
