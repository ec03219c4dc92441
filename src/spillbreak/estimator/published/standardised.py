"""The Lasso of `selection="standardised"`, whose penalty needs no estimate of the noise.

With the outcome and every source at a standard deviation of 1 over the n rows, it minimises
SSR / 2n + level / √n · Σ|γ|.
"""

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.core.design import constant_columns
from spillbreak.estimator.published.penalty import EXCLUDED
from spillbreak.solver.regression import Regression, centred


def standardised_penalty(regression: Regression, level: float) -> Floats:
    """That Lasso's penalty in the data's own units, as columns × outcomes. Constants stay out."""
    x, y = regression.x, regression.y
    sources = x.std(axis=0) * ~constant_columns(x)
    outcomes = regression.unexposed(centred(y)).std(axis=0) * ~constant_columns(y)
    penalty = level * np.sqrt(len(y)) * np.outer(sources, outcomes)
    return np.where(penalty > 0, penalty, EXCLUDED)
