"""`pooled` asks the permutation test whether the network breaks, unless the criterion is sure.

The criterion pays for a whole second network, so it misses a change in a few links. In a short
panel with few links it errs the other way, by a narrow margin.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from spillbreak.model.design import Design
from spillbreak.model.drift import drifts, p_value_and_statistic, similarities
from spillbreak.model.values import Dating

NARROW = 3.0
"""A lead in the criterion below this, over the number of periods, is narrow."""
TO_ADD, TO_KEEP = 0.005, 0.05
"""The p-values that add a break which the criterion passed over, and keep one that led narrowly."""
DRAWS, FIRST_DRAWS, HOPELESS = 999, 49, 0.25
"""Most panels need only the first draws, after which their p-value is above `HOPELESS`."""


def with_second_opinion(
    design: Design, candidates: Sequence[Dating], unit_effects: bool
) -> list[Dating]:
    """The candidates, with those that the test overrules put behind by its squared statistic."""
    stable = [each for each in candidates if not _network_breaks(each)]
    broken = [each.criterion for each in candidates if _network_breaks(each)]
    best_stable = min(stable, key=lambda each: each.criterion)
    lead = best_stable.criterion - min(broken, default=np.inf)
    if not broken or lead > NARROW / design.n_periods:
        return list(candidates)
    p_value, statistic = _test_links(design, best_stable, unit_effects)
    drifting = p_value <= (TO_KEEP if lead > 0 else TO_ADD)
    if drifting == (lead > 0):
        return list(candidates)
    setback = abs(lead) + max(statistic**2, 1.0) / design.y.size
    return [
        replace(each, criterion=each.criterion + setback * (_network_breaks(each) != drifting))
        for each in candidates
    ]


def _test_links(design: Design, stable: Dating, unit_effects: bool) -> tuple[float, float]:
    reordered = drifts(design, similarities(design, stable.breaks, unit_effects)[:2])
    drift = list(islice(reordered, 1 + FIRST_DRAWS))
    if p_value_and_statistic(np.array(drift))[0] <= HOPELESS:
        drift += islice(reordered, DRAWS - FIRST_DRAWS)
    return p_value_and_statistic(np.array(drift))


def _network_breaks(dating: Dating) -> bool:
    return any(kind != "private" for kind in dating.kinds)
