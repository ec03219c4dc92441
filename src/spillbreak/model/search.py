"""The search for one more break: the paper's steps 1 and 2."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.errors import InputError
from spillbreak.model.design import Design, shortest_regime
from spillbreak.model.penalty import EXCLUDED, penalties, spillover_edges
from spillbreak.model.values import Break, Breaks, Kind
from spillbreak.solver.regression import Regression, Solution
from spillbreak.solver.scan import Scan, scan_lasso

LIGHT_SHARE, LASTING_SHARE = 0.7, 0.5
"""Of the penalty with no break: split evenly among a light search's networks; on lasting links."""


class NoRoomError(InputError):
    """Trimming leaves no date for a break."""


@dataclass(frozen=True, eq=False)
class LassoSearch:
    """Step 1's result: the objective at every position, and the fit at the best one."""

    positions: Ints
    objective: Floats
    best: Break
    solution: Solution


def no_room(design: Design, taken: Breaks) -> NoRoomError:
    return NoRoomError(
        f"There is no room for {'another' if taken else 'a'} break: each regime needs "
        f"{shortest_regime(design.n_periods, design.settings.trim)} of the "
        f"{design.n_periods} periods. Ask for fewer breaks, or lower `trim`."
    )


def added(taken: Breaks, position: int, kind: Kind) -> Breaks:
    return tuple(sorted((*taken, Break(int(position), kind))))


def either_side(
    design: Design, taken: Breaks, kind: Kind, positions: Ints, unit_effects: bool = False
) -> tuple[Regression, Regression]:
    """The regressions with a new break at the last of `positions`, and at the first.

    A period between the two takes its row from the former while it precedes the break.
    """
    return (
        design.regression(added(taken, positions[-1], kind), unit_effects),
        design.regression(added(taken, positions[0], kind), unit_effects),
    )


def lasso_search(
    design: Design, taken: Breaks, kind: Kind, unit_effects: bool = False, trace: bool = False
) -> LassoSearch:
    """Step 1: minimise the penalised objective over the coefficients and one more date."""
    ranges = [positions for _, positions in design.candidate_positions(taken)]
    if not ranges:
        raise no_room(design, taken)
    curves, ceiling, converged = [], np.inf, True
    for positions in ranges:
        edges = np.tile(
            spillover_edges(design, added(taken, positions[0], kind)), (len(positions), 1)
        )
        edges[:, edges[0] == positions[0]] = positions[:, None]
        sides = either_side(design, taken, kind, positions, unit_effects)
        scan = _scan(design, sides, positions[0], edges, ceiling, trace)
        curves.append(scan.objective)
        converged &= scan.solution.converged
        if scan.best >= 0:
            best, solution = Break(int(positions[scan.best]), kind), scan.solution
            ceiling = solution.objective
    objective = 2 * np.concatenate(curves) / design.y.size
    return LassoSearch(
        np.concatenate(ranges), objective, best, replace(solution, converged=converged)
    )


def _scan(
    design: Design,
    sides: tuple[Regression, Regression],
    first: int,
    edges: Ints,
    ceiling: float,
    trace: bool,
) -> Scan:
    """The Lasso at each date, in the design's style. Only two networks are built on one."""
    penalty = penalties(design, edges)
    scan = partial(
        scan_lasso, nonnegative=design.settings.nonnegative, ceiling=ceiling, trace=trace
    )
    n_networks = edges.shape[1] - 1
    if design.search == "full" or (design.search == "lasting" and n_networks != 2):
        return scan(*sides, first, penalty)
    unbroken = penalties(design, edges[:, [0, -1]])
    if design.search == "light":
        # Penalties that follow each regime's length have their lowest sum at the edges.
        even = np.tile(LIGHT_SHARE / n_networks * unbroken, n_networks)
        return scan(*sides, first, np.where(penalty < EXCLUDED, even, EXCLUDED))
    early, late = (replace(side, x=np.hstack([design.x, side.x])) for side in sides)
    found = scan(early, late, first, np.hstack([LASTING_SHARE * unbroken, penalty]))
    lasting, before, after = np.split(found.solution.coef, 3)
    coef = np.concatenate([lasting + before, lasting + after])
    return replace(found, solution=replace(found.solution, coef=coef))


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
