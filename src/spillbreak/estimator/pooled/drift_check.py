"""Ask the permutation test whether the network breaks, unless the criterion is sure.

The criterion pays for a whole second network, so it misses a change in a few links. In a short
panel with few links it errs the other way, by a narrow margin.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.drift import drifts, p_value_and_statistic, similarities
from spillbreak.estimator.core.values import Dating
from spillbreak.estimator.pooled import tuning


def with_drift_test(
    design: Design, candidates: Sequence[Dating], unit_effects: bool
) -> list[Dating]:
    """The candidates, with those that the test overrules put behind by its squared statistic."""
    stable = [each for each in candidates if not _network_breaks(each)]
    broken = [each.criterion for each in candidates if _network_breaks(each)]
    best_stable = min(stable, key=lambda each: each.criterion)
    lead = best_stable.criterion - min(broken, default=np.inf)
    if not broken or lead > tuning.NARROW / design.n_periods:
        return list(candidates)
    p_value, statistic = _test_links(design, best_stable, unit_effects)
    drifting = p_value <= (tuning.TO_KEEP if lead > 0 else tuning.TO_ADD)
    if drifting == (lead > 0):
        return list(candidates)
    setback = abs(lead) + max(statistic**2, 1.0) / design.y.size
    return [
        replace(each, criterion=each.criterion + setback * (_network_breaks(each) != drifting))
        for each in candidates
    ]


def _test_links(design: Design, stable: Dating, unit_effects: bool) -> tuple[float, float]:
    reordered = drifts(design, similarities(design, stable.breaks, unit_effects)[:2])
    drift = list(islice(reordered, 1 + tuning.FIRST_DRAWS))
    if p_value_and_statistic(np.array(drift))[0] <= tuning.HOPELESS:
        drift += islice(reordered, tuning.DRAWS - tuning.FIRST_DRAWS)
    return p_value_and_statistic(np.array(drift))


def _network_breaks(dating: Dating) -> bool:
    return any(kind != "private" for kind in dating.kinds)
