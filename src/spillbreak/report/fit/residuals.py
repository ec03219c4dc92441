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
from spillbreak.report.page.table import Table, heading
from spillbreak.report.words import Names
from spillbreak.text import label

_MOST_ROWS = 10


def by_unit(fit: Estimates) -> pd.DataFrame:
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


def residuals_table(fit: Estimates, names: Names, tag: str) -> Table:
    frame = by_unit(fit)
    worst = frame.sort_values("r_squared", kind="stable").head(_MOST_ROWS)
    shown = worst.assign(unit=worst["unit"].map(label)).rename(columns=heading)
    shocks = ", common shocks" * (fit.network.errors is not None or fit.settings.time_effects)
    note = (
        f"R² is the share of the variance of {names.y} that links, private effects{shocks} and "
        f"intercepts account for within the sample. The autocorrelation is at one {names.period}."
    )
    if len(worst) < len(frame):
        note += f" These are the {_MOST_ROWS} worst fits, and the CSV file has all."
    formats = dict.fromkeys(["R²", "Autocorrelation"], ".2f")
    return Table(f"residuals{tag}", "The residuals of each receiver", frame, note, shown, formats)
