"""Each unit's mean in each season, as regressors."""

from typing import Literal

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.errors import InputError
from spillbreak.panel.panel import Panel
from spillbreak.text import option

FEWEST_YEARS = 3
"""With fewer, the seasons' means would leave too little of each series."""


def season_rows(panel: Panel, seasons: int | Literal["auto"]) -> Floats:
    """The year's sines and cosines, with unit variance. Together they give each season a mean.

    Each has a spread of its own across units, so a smooth pattern or none costs few parameters.
    """
    count = panel.per_year if seasons == "auto" else seasons
    if count > 1 and panel.n_periods < FEWEST_YEARS * count:
        if seasons != "auto":
            raise InputError(
                f"Means for {count} seasons need at least {FEWEST_YEARS * count} periods, and "
                f"there are {panel.n_periods}. Set {option('seasons')} to 1, or use more periods."
            )
        count = 1
    order = np.arange(2, count + 1)[:, None]
    rows = np.cos(2 * np.pi * (order // 2 * panel.clock / count - order % 2 / 4))
    return rows / np.sqrt((rows**2).mean(axis=1, keepdims=True))
