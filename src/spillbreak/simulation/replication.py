"""Run replications: draw each panel, fit it, and score the fit."""

from collections.abc import Sequence

import pandas as pd

from spillbreak.estimator.core.model import MAX_BREAKS, Model
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.methods import PAPERS_METHOD
from spillbreak.estimator.pipeline import estimate, prepare
from spillbreak.progress import Progress
from spillbreak.simulation.cases import SEARCHED, Case
from spillbreak.simulation.designs import DGP, SUITES, Suite
from spillbreak.simulation.draw import draw
from spillbreak.simulation.fits import DesignFit, fit_case
from spillbreak.simulation.measures import Scores, score
from spillbreak.simulation.series import RealSeries

GROUP_VARIANTS = ("baseline", "two_groups", "three_groups")
DATED_EVERY = 4
"""On the paper's designs the date interval, which is slow, is scored once in this many."""


def replicate(
    design: DGP, settings: Settings, seed: int, replication: int, suite: Suite = "harder"
) -> Scores:
    """The scores of one panel of a design, fitted with its true kinds of break at estimated dates.

    On the paper's own designs, `published` does only the work behind the paper's tables: no
    inference, and no search for a second break where there is one.
    """
    panel, truth = draw(design, seed, replication)
    # Allow for a common shock where there is one, as a user would be advised to.
    time_effects = settings.time_effects or design.variant == "common_shock"
    settings = settings.model_copy(update={"seed": replication, "time_effects": time_effects})
    kinds, on_paper = tuple(each.kind for each in truth.breaks), design.variant == "paper"
    as_in_paper = on_paper and settings.method == PAPERS_METHOD
    model = Model(
        groups=design.n_groups,
        kinds=kinds,
        compare_breaks=1 if as_in_paper and kinds else MAX_BREAKS,
        compare_groups=design.variant in GROUP_VARIANTS,
    )
    if suite == "inference":  # Its measures do not use the links, so the chains can be short.
        settings = settings.model_copy(update={"sampler_steps": 10})
        model = Model(kinds=kinds, compare_breaks=1)
    fit = DesignFit(
        estimate(prepare(panel, settings), model),
        truth,
        # The paper's breaks are so large that a test of them teaches nothing.
        with_test=not as_in_paper and not (on_paper and kinds),
        with_intervals=not as_in_paper and (not on_paper or replication % DATED_EVERY == 0),
    )
    return score(fit, {"suite": suite})


def run_designs(
    suite: Suite, settings: Settings, seed: int, replications: Sequence[int], progress: Progress
) -> pd.DataFrame:
    """A row for each of the suite's designs and each replication, and a column for each score."""
    rows = {}
    for design in SUITES[suite]:
        for replication in replications:
            try:
                scores = replicate(design, settings, seed, replication, suite)
            except Exception as error:
                error.add_note(f"In replication {replication} of {design!r}, with seed {seed}.")
                raise
            rows[design.name, replication] = scores
            progress(len(rows), len(SUITES[suite]) * len(replications))
    return pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows))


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
            drawn = case.draw(seed, replication, series)
            fit = fit_case(drawn, settings, drawn.tested_date, search=case.holds in SEARCHED)
            rows.append(score(fit, case.labels))
        except Exception as error:
            error.add_note(f"In replication {replication} of {case.name}, with seed {seed}.")
            raise
        if progress:
            progress(len(rows), len(replications))
    return pd.DataFrame(rows, index=replications)
