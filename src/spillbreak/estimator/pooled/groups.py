"""Groups that respect each unit's precision."""

import numpy as np

from spillbreak.estimator.core.segmentation import by_unit, misfits, reassign, segment
from spillbreak.estimator.core.values import Dating, Grouping, PrivateEffects
from spillbreak.estimator.pooled.data import Data


def weighted_groups(data: Data, dating: Dating, own: PrivateEffects, most: int) -> Grouping:
    """Segment the units' `own` effects, and score each number of groups.

    The score is the criterion with an effect for each unit, plus the Wald statistic of the
    grouping, less the parameters it saves, plus the log of the number of memberships searched.
    """
    estimates, size = by_unit(own.estimate), data.gaps.has_y.sum()
    n_units = len(estimates)
    precision = np.nan_to_num(own.std_error**-2.0).transpose(1, 0, 2).reshape(estimates.shape)
    memberships = segment(estimates, most, precision)
    memberships = [reassign(estimates, precision, each) for each in memberships]
    criteria = []
    for count, membership in enumerate(memberships, start=1):
        wald = misfits(estimates, precision, membership)[np.arange(n_units), membership]
        saved = (n_units - count) * estimates.shape[1] * np.log(size)
        searched = 2 * n_units * np.log(count)
        criteria.append(float(dating.criterion + (wald.sum() - saved + searched) / size))
    # `own.membership` is each unit's place among the receivers.
    return Grouping(
        dating, own, tuple(each[own.membership] for each in memberships), tuple(criteria)
    )
