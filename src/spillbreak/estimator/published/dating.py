"""Date the breaks of a model one after the other, and score the models that result."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import permutations, product

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.diagnosis import NoRoomError
from spillbreak.estimator.core.values import KINDS, Break, Dating, Kind, Search
from spillbreak.estimator.published.criterion import criterion
from spillbreak.estimator.published.penalty import lasso_at, least_squares_at
from spillbreak.estimator.published.search import LassoSearch, lasso_search, refine
from spillbreak.progress import Progress
from spillbreak.solver.regression import Solution

UNBROKEN = Dating(())


def add_break(design: Design, earlier: Dating, kind: Kind, unit_effects: bool) -> Dating:
    """`earlier` with one more break, dated by the paper's steps 1 and 2, and scored."""
    # Step 1: the adaptive Lasso, over the coefficients and the date.
    first = lasso_search(design, earlier.breaks, kind, unit_effects)
    # Step 2: the date again, by least squares with those coefficients held.
    dating = _with_break(earlier, first, refine(design, earlier.breaks, first, unit_effects))
    lasso = first.solution
    if first.best not in dating.breaks:
        lasso = lasso_at(design, dating.breaks, unit_effects, start=lasso)
    return _scored(design, dating, lasso, unit_effects)


def candidates_by_count(
    design: Design, unit_effects: bool, most: int, progress: Progress | None = None
) -> Iterator[list[Dating]]:
    """For 0, 1, 2, ... breaks, the best model of each sequence of kinds."""
    kinds = _possible_kinds(design)
    done, total = 0, sum(len(kinds) ** count for count in range(1, most + 1))
    parents = [_fitted(design, UNBROKEN, unit_effects)]
    while parents:
        yield parents
        found: dict[tuple[Kind, ...], Dating] = {}
        for parent, kind in product(parents, kinds):
            with suppress(NoRoomError):
                dating = add_break(design, parent, kind, unit_effects)
                rival = found.setdefault(dating.kinds, dating)
                found[dating.kinds] = min(rival, dating, key=lambda each: each.criterion)
            done += 1
            if progress:
                progress(done, max(done, total))
        order = sorted(found, key=lambda each: [KINDS.index(kind) for kind in each])
        parents = [found[each] for each in order]


def candidates_at(
    design: Design, positions: Sequence[int], kinds: Sequence[Kind] | None, unit_effects: bool
) -> list[Dating]:
    """No break, and breaks at these positions: of the given kinds, or of every sequence."""
    sequences = [kinds] if kinds else product(_possible_kinds(design), repeat=len(positions))
    known = [Dating(tuple(map(Break, positions, each)), known=True) for each in sequences]
    return [_fitted(design, dating, unit_effects) for dating in (UNBROKEN, *known)]


def date_breaks(design: Design, kinds: Sequence[Kind], unit_effects: bool) -> Dating:
    """Date breaks of these `kinds`, in that order of time if the data allow."""
    if not kinds:
        return _fitted(design, UNBROKEN, unit_effects)
    found = []
    for order in dict.fromkeys(permutations(kinds)):
        dating = UNBROKEN
        for kind in order:
            dating = add_break(design, dating, kind, unit_effects)
        found.append(dating)
    return min(found, key=lambda each: (each.kinds != tuple(kinds), each.criterion))


def _possible_kinds(design: Design) -> Sequence[Kind]:
    return KINDS if design.z.shape[1] else ("spillover",)


def _with_break(earlier: Dating, first: LassoSearch, refined: Floats) -> Dating:
    """`earlier` with one more break, where `refined` is lowest. It is still to be scored."""
    kind = first.best.kind
    new = Break(int(first.positions[np.nanargmin(refined)]), kind)
    search = Search(kind, first.positions, first.objective, refined, earlier.breaks)
    pairs = [*zip(earlier.breaks, earlier.searches, strict=True), (new, search)]
    breaks, searches = zip(*sorted(pairs, key=lambda pair: pair[0]), strict=True)
    return Dating(breaks, searches, converged=earlier.converged and first.solution.converged)


def _fitted(design: Design, dating: Dating, unit_effects: bool) -> Dating:
    """`dating`, scored by the Lasso at its dates."""
    return _scored(design, dating, lasso_at(design, dating.breaks, unit_effects), unit_effects)


def _scored(design: Design, dating: Dating, lasso: Solution, unit_effects: bool) -> Dating:
    """`dating` with the criterion of least squares on the sources that `lasso` selected."""
    fit = least_squares_at(design, dating.breaks, lasso, unit_effects)
    n_links, n_groups = int(np.count_nonzero(lasso.coef)), design.n_units if unit_effects else 1
    score = criterion(design, dating.breaks, 2 * fit.objective, n_links, n_groups)
    converged = dating.converged and lasso.converged
    return replace(dating, criterion=score, n_links=n_links, converged=converged)
