"""Everything that a simulation study measured, gathered from its chunks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from spillbreak.estimator.methods import MethodName
from spillbreak.simulation.averages import CELL, average
from spillbreak.simulation.cases import Case
from spillbreak.simulation.chunk_file import unpack
from spillbreak.simulation.designs import DGP, SUITES, Suite
from spillbreak.simulation.plan import Plan, cases_of

DESIGN = ["network", "errors", "break_in", "dgp", "N", "T"]
HARDER: tuple[Suite, ...] = ("harder", "harder_large")


@dataclass(frozen=True, eq=False)
class Outcome:
    """Each replication's scores, and the paper's figures to set beside them."""

    seed: int
    scores: dict[tuple[Suite, MethodName, DGP], pd.DataFrame]
    """Each frame has a row a replication, in order, and a column a score."""
    published: pd.DataFrame
    cases: dict[tuple[MethodName, Case], pd.DataFrame] = field(default_factory=dict)
    """The same for the cases."""
    sources: dict[str, str | None] = field(default_factory=dict)
    """The checksum of each source that the cases need, or None if it could not be had."""

    @cached_property
    def cells(self) -> pd.DataFrame:
        """A row for each method, design and measure. `paper` is the value printed in the paper."""
        cells = _stacked(
            [
                average(scores).assign(suite=suite, method=method, **describe(design))
                for (suite, method, design), scores in self.scores.items()
            ],
            {"suite": "", "method": ""} | describe(SUITES["paper"][0]),
        )
        printed = self.published.rename(columns={"value": "paper"}).assign(suite="paper")
        return cells.merge(printed, how="left", on=["suite", *DESIGN, *CELL])

    @cached_property
    def case_cells(self) -> pd.DataFrame:
        """A row for each method, case and measure. `reps` of its `draws` had the measure."""
        return _stacked(
            [
                average(scores).assign(
                    suite=case.suite,
                    case=case.name,
                    holds=case.holds,
                    method=method,
                    draws=len(scores),
                )
                for (method, case), scores in self.cases.items()
            ],
            {"suite": "", "case": "", "holds": "", "method": "", "draws": 0},
        )

    def select(self, **wanted: str | tuple[str, ...]) -> pd.DataFrame:
        """The cells whose columns have the given value, or one of the given values."""
        cells = self.cells
        for column, values in wanted.items():
            cells = cells[cells[column].isin([values] if isinstance(values, str) else values)]
        return cells

    @property
    def methods(self) -> list[MethodName]:
        return list(dict.fromkeys(method for _, method, _ in self.scores))


def _stacked(cells: list[pd.DataFrame], labels: Mapping[str, object]) -> pd.DataFrame:
    """With no cells, a frame that still has the columns and types of those with such `labels`."""
    if cells:
        return pd.concat(cells, ignore_index=True)
    return average(pd.DataFrame({"//": [0.0]})).assign(**labels).iloc[:0]


def describe(design: DGP) -> dict[str, str | int]:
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


def gather(
    plan: Plan,
    files: Iterable[Path],
    published: Path,
    sources: Mapping[str, str | None] | None = None,
) -> Outcome:
    """Put replications in order before any sum, so that no cell depends on the chunks."""
    files, sources = list(files), dict(sources or {})
    missing = [name for name, sha256 in sources.items() if sha256 is None]

    def rows_in(*folders: str) -> pd.DataFrame:
        mine = [file for file in files if file.parent.parts[-len(folders) :] == folders]
        rows = pd.concat(map(unpack, mine))
        return rows[~rows.index.duplicated()].sort_index()

    def first(count: int, name: str, rows: pd.DataFrame) -> pd.DataFrame:
        return rows.loc[name].loc[list(range(count))].dropna(axis="columns", how="all")

    scores, cases = {}, {}
    for suite, method, count in plan.parts():
        for case in cases_of(suite, missing, method):
            cases[method, case] = first(count, case.name, rows_in(suite, method, case.name))
        if suite in SUITES:
            rows = rows_in(suite, method)
            for design in SUITES[suite]:
                scores[suite, method, design] = first(count, design.name, rows)
    return Outcome(plan.seed, scores, read_published(published), cases, sources)
