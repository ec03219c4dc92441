"""How well a fit accounts for each receiver's outcome.

No single cell is shown, so that a deposit can hold the report without the data.
"""

import numpy as np
import pandas as pd

from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.residuals import residuals
from spillbreak.estimator.core.tables import labels_index
from spillbreak.number_text import number
from spillbreak.panel.moments import deviations, spread, varies


def by_unit(fit: Estimates) -> pd.DataFrame:
    """Each receiver's R², and the spread and first autocorrelation of its residuals."""
    left, y = residuals(fit), fit.panel.y
    centred = deviations(left)
    with np.errstate(divide="ignore", invalid="ignore"):
        r_squared = 1 - np.nansum(left**2, axis=0) / (deviations(y) ** 2).sum(axis=0)
        autocorrelation = (centred[1:] * centred[:-1]).sum(axis=0) / (centred**2).sum(axis=0)
    table = pd.DataFrame(
        {
            "unit": labels_index(fit.panel.units),
            "periods": np.isfinite(left).sum(axis=0),
            "r_squared": np.where(varies(y), r_squared, np.nan),
            "std_deviation": spread(left),
            "autocorrelation": np.where(varies(y), autocorrelation, np.nan),
        }
    )
    return table[fit.panel.is_receiver]


def residual_sentence(fit: Estimates, y: str) -> str:
    median = by_unit(fit)[["r_squared", "autocorrelation"]].median()
    return (
        f"At the median over receivers, the R² of {y} is {number(median['r_squared'], '.2f')} and "
        f"the residuals' autocorrelation is {number(median['autocorrelation'], '.2f')}."
    )
