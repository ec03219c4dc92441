"""Run a case: draw each panel, fit it once with the model left to the method, and score the fit."""

from collections.abc import Sequence

import pandas as pd

from spillbreak.checks.date_interval import date_interval
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.pipeline import estimate, prepare
from spillbreak.progress import Progress
from spillbreak.simulation import case_measures
from spillbreak.simulation.cases import Case
from spillbreak.simulation.measures import LEVEL, Scores
from spillbreak.simulation.planting import Draw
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
    rows = []
    for replication in replications:
        try:
            rows.append(fit_and_score(case.draw(seed, replication, series), settings))
        except Exception as error:
            error.add_note(f"In replication {replication} of {case.name}, with seed {seed}.")
            raise
        if progress:
            progress(len(rows), len(replications))
    return pd.DataFrame(rows, index=replications)


def fit_and_score(draw: Draw, settings: Settings) -> Scores:
    estimates = estimate(prepare(draw.panel, settings), Model())
    breaks, network = estimates.dating.breaks, estimates.network
    scores = (
        case_measures.score_breaks(breaks, draw)
        | case_measures.score_links(network, draw)
        | case_measures.score_private_effect(estimates.private_effects, draw)
        | case_measures.score_anchors(network, breaks, draw)
    )
    # Only a planted date is exact to the period.
    if draw.date is not None and len(breaks) == 1 and not draw.anchors:
        interval = date_interval(estimates, LEVEL, 0)
        scores["date_interval//coverage"] = float(draw.date in interval)
        scores["date_interval//length"] = float(len(interval))
    return scores
