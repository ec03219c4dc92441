"""Everything that a simulation study measured, gathered from its chunks."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from spillbreak.estimator.methods import MethodName
from spillbreak.simulation.averages import CELL, average
from spillbreak.simulation.designs import SUITES, Design, Suite
from spillbreak.simulation.plan import Plan

DESIGN = ["network", "errors", "break_in", "dgp", "N", "T"]
HARDER: tuple[Suite, ...] = ("harder", "harder_large")


@dataclass(frozen=True, eq=False)
class Outcome:
    """Each replication's scores, and the paper's figures to set beside them."""

    seed: int
    scores: dict[tuple[Suite, MethodName, Design], pd.DataFrame]
    """Each frame has a row a replication, in order, and a column a score."""
    published: pd.DataFrame

    @cached_property
    def cells(self) -> pd.DataFrame:
        """A row for each method, design and measure. `paper` is the value printed in the paper."""
        cells = pd.concat(
            average(scores).assign(suite=suite, method=method, **describe(design))
            for (suite, method, design), scores in self.scores.items()
        )
        printed = self.published.rename(columns={"value": "paper"}).assign(suite="paper")
        return cells.merge(printed, how="left", on=["suite", *DESIGN, *CELL])

    def select(self, **wanted: str | tuple[str, ...]) -> pd.DataFrame:
        """The cells whose columns have the given value, or one of the given values."""
        cells = self.cells
        for column, values in wanted.items():
            cells = cells[cells[column].isin([values] if isinstance(values, str) else values)]
        return cells

    @property
    def methods(self) -> list[MethodName]:
        return list(dict.fromkeys(method for _, method, _ in self.scores))


def describe(design: Design) -> dict[str, str | int]:
    """A design's columns, named as in the file of published values."""
    return {
        "design": design.name,
        "variant": design.variant,
        "network": design.network,
        "errors": design.errors,
        "break_in": design.break_in,
        "dgp": design.dgp,
        "N": design.n_units,
        "T": design.n_periods,
    }


def read_published(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype={"dgp": str}, keep_default_na=False)


def gather(plan: Plan, files: Iterable[Path], published: Path) -> Outcome:
    """Put replications in order before any sum, so that no cell depends on the chunks."""
    files = list(files)
    scores = {}
    for suite, method, count in plan.parts():
        mine = [file for file in files if file.parent.parts[-2:] == (suite, method)]
        rows = pd.concat(map(_read_chunk, mine))
        rows = rows[~rows.index.duplicated()].sort_index()
        for design in SUITES[suite]:
            wanted = rows.loc[design.name].loc[list(range(count))]
            scores[suite, method, design] = wanted.dropna(axis="columns", how="all")
    return Outcome(plan.seed, scores, read_published(published))


def _read_chunk(path: Path) -> pd.DataFrame:
    with np.load(path) as chunk:
        index = pd.MultiIndex.from_arrays([chunk["design"], chunk["replication"]])
        return pd.DataFrame(chunk["scores"], index, chunk["names"])
