"""Each unit's mean in each season, as regressors."""

from typing import Literal

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.errors import InputError
from spillbreak.panel.panel import Panel
from spillbreak.text import option

FEWEST_YEARS = 2
"""With fewer, the seasons' means would leave too little of each series."""


def season_count(panel: Panel, seasons: int | Literal["auto"]) -> int:
    """The number of seasons to fit, where 1 means none, as it is for "auto" in a short panel."""
    count = panel.per_year if seasons == "auto" else seasons
    if count == 1 or panel.n_periods >= FEWEST_YEARS * count:
        return count
    if seasons == "auto":
        return 1
    raise InputError(
        f"Means for {count} seasons need at least {FEWEST_YEARS * count} periods, and "
        f"there are {panel.n_periods}. Set {option('seasons')} to 1, or use more periods."
    )


def season_rows(count: int, clock: Ints) -> Floats:
    """The year's sines and cosines, with unit variance. Together they give each season a mean.

    Each row's coefficients have their own prior spread, so a smooth pattern or none costs little.
    """
    order = np.arange(2, count + 1)[:, None]
    year = np.cos(2 * np.pi * (order // 2 * np.arange(count) / count - order % 2 / 4)).round(12)
    return (year / np.sqrt((year**2).mean(axis=1, keepdims=True)))[:, clock % count]
