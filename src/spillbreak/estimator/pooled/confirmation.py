"""Accept a break in the private effect only if it pays in the Lasso too.

Least squares on many selected links exaggerates what such a break gains, and two models' links
differ by luck. The penalised objective has neither fault.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.penalty import lasso_at
from spillbreak.estimator.core.values import Break, Breaks, Dating
from spillbreak.estimator.pooled.criterion import charge
from spillbreak.solver.regression import centred


def confirmed(design: Design, candidates: Sequence[Dating], unit_effects: bool) -> list[Dating]:
    """The candidates, each put behind its simpler rival by as much as such a break falls short."""
    n_groups = design.n_units if unit_effects else 1
    # A z with a mean would otherwise gain by standing in for a shift that shrunken links leave.
    design = replace(design, z=centred(design.z))

    @cache
    def cost(breaks: Breaks) -> float:
        fit = 2 * lasso_at(design, breaks, unit_effects).objective / design.y.size
        return fit + charge(design, breaks, 0, n_groups)

    scores = {each.kinds: each.criterion for each in candidates}
    for dating in sorted(candidates, key=lambda each: sum(k != "spillover" for k in each.kinds)):
        for index, each in enumerate(dating.breaks):
            rest = (Break(each.position, "spillover"),) if each.kind == "both" else ()
            simpler = (*dating.breaks[:index], *rest, *dating.breaks[index + 1 :])
            rival = scores.get(tuple(one.kind for one in simpler))
            if each.kind != "spillover" and rival is not None and scores[dating.kinds] < rival:
                shortfall = cost(dating.breaks) - cost(simpler)
                if shortfall > 0:
                    scores[dating.kinds] = rival + shortfall
    return [replace(each, criterion=scores[each.kinds]) for each in candidates]
