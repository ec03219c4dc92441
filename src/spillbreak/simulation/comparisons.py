"""Our cells against the paper's, one method against the other, and probabilities against links."""

import numpy as np
import pandas as pd

from spillbreak.simulation.averages import mean_and_error, ratio_and_error
from spillbreak.simulation.designs import Suite
from spillbreak.simulation.measures import PROBABILITY_BINS
from spillbreak.simulation.outcome import HARDER, Outcome, describe

# The scores on which the methods are compared, with the sign that makes more of each worse.
_LOSSES = {
    "break_type/right_kind": -1,
    "break_date/hausdorff_ratio": 1,
    "network/rmse": 1,
    "private_effect/squared_error": 1,
    "groups/right_count": -1,
}


def mean_of_cells(cells: pd.DataFrame) -> tuple[float, float]:
    """The mean of some cells and its standard error.

    Designs are independent. Cells of one design are taken to move together, which is exact where
    a value is the same in both regimes and errs on the large side otherwise.
    """
    by_design = cells.groupby("design").std_error.sum(skipna=False).to_numpy()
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
        for name in sorted(pooled.columns.intersection(published.columns)):
            table, regime, measure = name.split("/")
            if sign := _LOSSES.get(f"{table}/{measure}"):
                loss = sign * (pooled[name] - published[name]).dropna().to_numpy()
                value, error = mean_and_error(loss)
                cell = {"table": table, "regime": regime, "measure": measure, "reps": len(loss)}
                rows.append(describe(design) | cell | {"value": value, "std_error": error})
    return pd.DataFrame(rows)


def planted_in_real_noise(outcome: Outcome) -> list[pd.DataFrame]:
    """The scores of each case of real noise with planted links, if they have probabilities."""
    return [
        scores
        for (_, case), scores in outcome.cases.items()
        if case.suite == "real_noise" and case.holds != "known" and "calibration/0/pairs" in scores
    ]


def gap_calibration(outcome: Outcome) -> pd.DataFrame:
    return _of_cases(outcome, ("gaps",), "calibration")


def change_calibration(outcome: Outcome) -> pd.DataFrame:
    """Over every case with a planted break."""
    return _of_cases(outcome, ("break", "changes", "known_date"), "change_calibration")


def _of_cases(outcome: Outcome, holds: tuple[str, ...], table: str) -> pd.DataFrame:
    fits = [
        scores.dropna(subset=f"{table}/0/pairs")
        for (_, case), scores in outcome.cases.items()
        if case.holds in holds and f"{table}/0/pairs" in scores
    ]
    return calibration_of(fits, table)


def calibration(outcome: Outcome, suites: tuple[Suite, ...]) -> pd.DataFrame:
    return calibration_of(
        [
            scores
            for (suite, _, _), scores in outcome.scores.items()
            if suite in suites and "calibration/0/pairs" in scores
        ]
    )


def calibration_of(fits: list[pd.DataFrame], table: str = "calibration") -> pd.DataFrame:
    """For each bin of link probability: the pairs, their mean probability, the share linked."""
    rows = []
    for index in range(PROBABILITY_BINS if fits else 0):
        pairs, expected, links = (
            np.concatenate([scores[f"{table}/{index}/{name}"] for scores in fits])
            for name in ("pairs", "expected", "links")
        )
        if total := pairs.sum():
            share, error = ratio_and_error(links, pairs)
            rows.append((index, int(np.ceil(total)), expected.sum() / total, share, error))
    return pd.DataFrame(rows, columns=["bin", "pairs", "probability", "linked", "std_error"])
