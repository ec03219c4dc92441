"""Run a case: draw each panel, fit it, and score the fit."""

from collections.abc import Sequence

import pandas as pd

from spillbreak.estimator.core.settings import Settings
from spillbreak.progress import Progress
from spillbreak.simulation.case_fits import FITS, fit_and_score
from spillbreak.simulation.cases import Case
from spillbreak.simulation.series import RealSeries


def run_case(
    case: Case,
    settings: Settings,
    seed: int,
    replications: Sequence[int],
    series: RealSeries | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """A row for each replication and a column for each score, with NaN where none applies."""
    rows, score = [], FITS.get(case.holds, fit_and_score)
    for replication in replications:
        try:
            rows.append(score(case.draw(seed, replication, series), settings))
        except Exception as error:
            error.add_note(f"In replication {replication} of {case.name}, with seed {seed}.")
            raise
        if progress:
            progress(len(rows), len(replications))
    return pd.DataFrame(rows, index=replications)
