"""Two more ways to search for a date, and the choice among the three."""

from dataclasses import replace

import numpy as np

from spillbreak.arrays import Ints
from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.noise import post_lasso_score
from spillbreak.estimator.core.penalty import EXCLUDED, lasso_at, penalties
from spillbreak.estimator.core.search import Scanner, Sides, Solve, lasso_search, plain_scan
from spillbreak.estimator.core.values import Break
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.criterion import criterion
from spillbreak.solver.scan import Scan


def even_scan(design: Design, sides: Sides, edges: Ints, solve: Solve) -> Scan:
    """A low penalty that is the same at every date.

    Penalties that follow each regime's length have their lowest sum at the edges.
    """
    n_networks, unbroken = edges.shape[1] - 1, penalties(design, edges[:, [0, -1]])
    even = np.tile(tuning.EVEN_SHARE / n_networks * unbroken, n_networks)
    return solve(sides, np.where(penalties(design, edges) < EXCLUDED, even, EXCLUDED))


def lasting_scan(design: Design, sides: Sides, edges: Ints, solve: Solve) -> Scan:
    """One network that lasts through all periods, and sparse changes to it in two regimes."""
    if edges.shape[1] - 1 != 2:
        return plain_scan(design, sides, edges, solve)
    early, late = (replace(side, x=np.hstack([design.x, side.x])) for side in sides)
    on_lasting = tuning.LASTING_SHARE * penalties(design, edges[:, [0, -1]])
    found = solve((early, late), np.hstack([on_lasting, penalties(design, edges)]))
    lasting, before, after = np.split(found.solution.coef, 3)
    coef = np.concatenate([lasting + before, lasting + after])
    return replace(found, solution=replace(found.solution, coef=coef))


def scan_for(design: Design) -> Scanner:
    """The search that suits the panel.

    If a second network does not pay, most links last, and a search that knows so is far sharper.
    Otherwise the even penalty dates by chance links where the network is sparse, and the plain one
    drags dates to the edges where it is dense. A stricter Lasso gives the density, and scores
    both dates.
    """
    if not design.candidate_positions(()):
        return even_scan
    design, strict = design.with_penalty(1.0), design.with_penalty(tuning.STRICT_PENALTY)
    plain, even = (lasso_search(design, (), "both", scan=s).best for s in (plain_scan, even_scan))

    def score(found: Break) -> float:
        return post_lasso_score(strict, (found,), criterion)[1]

    scores = {each: score(each) for each in {plain, even}}
    margin = tuning.EVEN_MARGIN * np.log(design.y.size) / design.y.size
    best = even if scores[even] + margin < scores[plain] else plain
    if score(replace(best, kind="private")) < scores[best]:
        return lasting_scan
    dense = np.mean(lasso_at(strict, (even,)).coef != 0) > tuning.DENSE
    return even_scan if dense or best != plain else plain_scan
