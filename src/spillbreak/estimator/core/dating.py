"""Date the breaks of a model, one after the other."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.core.criterion import Criterion
from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.method import Estimator
from spillbreak.estimator.core.penalty import least_squares_at
from spillbreak.estimator.core.search import LassoSearch
from spillbreak.estimator.core.threads import single_threaded
from spillbreak.estimator.core.values import Break, Dating, Kind, Search
from spillbreak.solver.regression import Solution

UNBROKEN = Dating(())


def date_breaks(estimator: Estimator, kinds: Sequence[Kind], unit_effects: bool = False) -> Dating:
    """Date breaks of these `kinds`, in that order of time if the data allow."""
    start, found = estimator.no_break(unit_effects), []
    for order in dict.fromkeys(permutations(kinds)):
        dating = start
        for kind in order:
            dating = estimator.add_break(dating, kind, unit_effects)
        found.append(dating)
    return min(found, key=lambda each: (each.kinds != tuple(kinds), each.criterion))


@single_threaded
def traced(estimator: Estimator, dating: Dating, unit_effects: bool = False) -> Dating:
    """The same model, with step 1's objective at every date, for plotting."""
    if not any(np.isnan(each.objective).any() for each in dating.searches):
        return dating
    searches = tuple(
        replace(each, objective=estimator.objective(each.given, each.kind, unit_effects))
        for each in dating.searches
    )
    return replace(dating, searches=searches)


def traced_dating(estimates: Estimates) -> Dating:
    return traced(estimates.estimator, estimates.dating, estimates.n_groups > 1)


def with_break(earlier: Dating, first: LassoSearch, refined: Floats) -> Dating:
    """`earlier` with one more break, where `refined` is lowest. It is still to be `scored`."""
    kind = first.best.kind
    new = Break(int(first.positions[np.nanargmin(refined)]), kind)
    search = Search(kind, first.positions, first.objective, refined, earlier.breaks)
    pairs = [*zip(earlier.breaks, earlier.searches, strict=True), (new, search)]
    breaks, searches = zip(*sorted(pairs, key=lambda pair: pair[0]), strict=True)
    return Dating(breaks, searches, converged=earlier.converged and first.solution.converged)


def scored(
    design: Design, dating: Dating, lasso: Solution, unit_effects: bool, criterion: Criterion
) -> Dating:
    """With the criterion of least squares on the sources that `lasso` selected."""
    fit = least_squares_at(design, dating.breaks, lasso, unit_effects)
    n_links, n_groups = int(np.count_nonzero(lasso.coef)), design.n_units if unit_effects else 1
    score = criterion(design, dating.breaks, 2 * fit.objective, n_links, n_groups)
    converged = dating.converged and lasso.converged
    return replace(dating, criterion=score, n_links=n_links, converged=converged)
