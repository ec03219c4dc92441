"""Calibration: whether pairs that are given a probability p turn out true in a share p."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spillbreak.arrays import Flags, Floats
from spillbreak.simulation.averages import ratio_and_error
from spillbreak.simulation.measures.measure import Scores, column

BINS = 10
_TOTALS = ("pairs", "expected", "links")


@dataclass(frozen=True)
class Calibration:
    """The calibration of one kind of probability, by tenth of its scale."""

    table: str

    def tally(self, probability: Floats, true: Flags, weight: float = 1) -> Scores:
        """One fit's totals in each tenth: its pairs, their probabilities and the true ones."""
        bins = np.minimum((probability * BINS).astype(int), BINS - 1).ravel()
        return {
            column(self.table, str(index), name): weight * float(total)
            for name, each in zip(_TOTALS, (None, probability.ravel(), true.ravel()), strict=True)
            for index, total in enumerate(np.bincount(bins, each, BINS))
        }

    def tallied(self, scores: Iterable[pd.DataFrame]) -> list[pd.DataFrame]:
        """The replications that have a tally, in each frame of scores that has any."""
        first = column(self.table, "0", _TOTALS[0])
        return [each.dropna(subset=first) for each in scores if first in each]

    def curve(self, scores: Iterable[pd.DataFrame]) -> pd.DataFrame:
        """For each tenth, over all the fits: the pairs, their mean probability, the share true."""
        rows, fits = [], self.tallied(scores)
        for index in range(BINS if fits else 0):
            pairs, expected, links = (
                np.concatenate([each[column(self.table, str(index), name)] for each in fits])
                for name in _TOTALS
            )
            if total := pairs.sum():
                share, error = ratio_and_error(links, pairs)
                rows.append((index, int(np.ceil(total)), expected.sum() / total, share, error))
        return pd.DataFrame(rows, columns=["bin", "pairs", "probability", "linked", "std_error"])


OF_LINKS, OF_CHANGES = Calibration("calibration"), Calibration("change_calibration")
