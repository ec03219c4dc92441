"""Date the breaks of a model, one after the other."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import permutations, product
from typing import TYPE_CHECKING

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.diagnosis import NoRoomError
from spillbreak.estimator.core.values import KINDS, Break, Dating, Kind, Search
from spillbreak.estimator.published.criterion import criterion
from spillbreak.estimator.published.penalty import lasso_at, least_squares_at
from spillbreak.estimator.published.search import LassoSearch
from spillbreak.progress import Progress
from spillbreak.solver.regression import Solution

if TYPE_CHECKING:
    from spillbreak.estimator.published.algorithm import Published

UNBROKEN = Dating(())


def candidates_by_count(
    estimator: "Published", unit_effects: bool, most: int, progress: Progress | None = None
) -> Iterator[list[Dating]]:
    """For 0, 1, 2, ... breaks, the best model of each sequence of kinds."""
    kinds = _possible_kinds(estimator)
    done, total = 0, sum(len(kinds) ** count for count in range(1, most + 1))
    parents = [estimator.no_break(unit_effects)]
    while parents:
        yield parents
        found: dict[tuple[Kind, ...], Dating] = {}
        for parent, kind in product(parents, kinds):
            with suppress(NoRoomError):
                dating = estimator.add_break(parent, kind, unit_effects)
                rival = found.setdefault(dating.kinds, dating)
                found[dating.kinds] = min(rival, dating, key=lambda each: each.criterion)
            done += 1
            if progress:
                progress(done, max(done, total))
        order = sorted(found, key=lambda each: [KINDS.index(kind) for kind in each])
        parents = [found[each] for each in order]


def candidates_at(
    estimator: "Published",
    positions: Sequence[int],
    kinds: Sequence[Kind] | None,
    unit_effects: bool,
) -> list[Dating]:
    """No break, and breaks at these positions: of the given kinds, or of every sequence."""
    design, found = estimator.design, [estimator.no_break(unit_effects)]
    for each in [kinds] if kinds else product(_possible_kinds(estimator), repeat=len(positions)):
        dating = Dating(tuple(map(Break, positions, each)), known=True)
        lasso = lasso_at(design, dating.breaks, unit_effects)
        found.append(scored(design, dating, lasso, unit_effects))
    return found


def _possible_kinds(estimator: "Published") -> Sequence[Kind]:
    return KINDS if estimator.panel.z.shape[2] else ("spillover",)


def date_breaks(estimator: "Published", kinds: Sequence[Kind], unit_effects: bool) -> Dating:
    """Date breaks of these `kinds`, in that order of time if the data allow."""
    start, found = estimator.no_break(unit_effects), []
    for order in dict.fromkeys(permutations(kinds)):
        dating = start
        for kind in order:
            dating = estimator.add_break(dating, kind, unit_effects)
        found.append(dating)
    return min(found, key=lambda each: (each.kinds != tuple(kinds), each.criterion))


def with_break(earlier: Dating, first: LassoSearch, refined: Floats) -> Dating:
    """`earlier` with one more break, where `refined` is lowest. It is still to be `scored`."""
    kind = first.best.kind
    new = Break(int(first.positions[np.nanargmin(refined)]), kind)
    search = Search(kind, first.positions, first.objective, refined, earlier.breaks)
    pairs = [*zip(earlier.breaks, earlier.searches, strict=True), (new, search)]
    breaks, searches = zip(*sorted(pairs, key=lambda pair: pair[0]), strict=True)
    return Dating(breaks, searches, converged=earlier.converged and first.solution.converged)


def scored(design: Design, dating: Dating, lasso: Solution, unit_effects: bool) -> Dating:
    """With the criterion of least squares on the sources that `lasso` selected."""
    fit = least_squares_at(design, dating.breaks, lasso, unit_effects)
    n_links, n_groups = int(np.count_nonzero(lasso.coef)), design.n_units if unit_effects else 1
    score = criterion(design, dating.breaks, 2 * fit.objective, n_links, n_groups)
    converged = dating.converged and lasso.converged
    return replace(dating, criterion=score, n_links=n_links, converged=converged)
