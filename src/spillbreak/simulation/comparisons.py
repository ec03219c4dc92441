"""Our cells against the paper's, one method against the other, and probabilities against links."""

from itertools import product

import numpy as np
import pandas as pd

from spillbreak.simulation.averages import mean_and_error
from spillbreak.simulation.designs import HARDER, Suite
from spillbreak.simulation.fits import REGIMES
from spillbreak.simulation.measures import designs, effects
from spillbreak.simulation.measures.calibration import OF_CHANGES, OF_LINKS
from spillbreak.simulation.outcome import Outcome, describe

_LOSSES = {
    designs.hausdorff_ratio: 1,
    designs.right_kind: -1,
    designs.right_count: -1,
    designs.rmse: 1,
    effects.squared_error: 1,
}
"""The measures on which the methods are compared, with the sign that makes more of each worse."""


def mean_of_cells(cells: pd.DataFrame) -> tuple[float, float]:
    """The mean of some cells and its standard error.

    Designs are independent. Cells of one design are taken to move together, which is exact where
    a value is the same in both regimes and errs on the large side otherwise.
    """
    by_design = cells.groupby("design").std_error.agg(pd.Series.sum, skipna=False).to_numpy()
    return float(cells.value.mean()), float(np.sqrt(np.sum(by_design**2)) / len(cells))


def gaps_to_paper(outcome: Outcome) -> pd.DataFrame:
    """The `published` method's cells that the paper also prints, with `gap` = ours − theirs."""
    cells = outcome.select(method="published").dropna(subset="paper")
    return cells.assign(gap=cells.value - cells.paper)


def paired_losses(outcome: Outcome) -> pd.DataFrame:
    """By how much `pooled` is worse than `published` on the harder designs, panel by panel."""
    rows = []
    for (suite, method, design), pooled in outcome.scores.items():
        published = outcome.scores.get((suite, "published", design))
        if suite not in HARDER or method != "pooled" or published is None:
            continue
        for (measure, sign), regime in product(_LOSSES.items(), REGIMES):
            if (name := measure.column(regime)) in pooled and name in published:
                loss = sign * (pooled[name] - published[name]).dropna().to_numpy()
                value, error = mean_and_error(loss)
                cell = {"declaration": measure, "regime": regime, "reps": len(loss)}
                rows.append(describe(design) | cell | {"value": value, "std_error": error})
    return pd.DataFrame(rows)


def planted_in_real_noise(outcome: Outcome) -> list[pd.DataFrame]:
    """The scores of each case of real noise with planted links, if they have probabilities."""
    return OF_LINKS.tallied(
        scores
        for (_, case), scores in outcome.cases.items()
        if case.suite == "real_noise" and case.holds != "known"
    )


def gap_calibration(outcome: Outcome) -> pd.DataFrame:
    """The calibration of the links' probabilities in the cases with missing cells."""
    return OF_LINKS.curve(each for (_, case), each in outcome.cases.items() if case.holds == "gaps")


def change_calibration(outcome: Outcome) -> pd.DataFrame:
    """The calibration of the probabilities of a change, over every case with a planted break."""
    return OF_CHANGES.curve(outcome.cases.values())


def calibration(outcome: Outcome, suites: tuple[Suite, ...]) -> pd.DataFrame:
    """The calibration of the links' probabilities in the designs of some suites."""
    return OF_LINKS.curve(each for (suite, _, _), each in outcome.scores.items() if suite in suites)
