"""Everything that a simulation study measured, gathered from its chunks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from spillbreak.estimator.methods import MethodName
from spillbreak.simulation.cases import CASES, Case
from spillbreak.simulation.chunk_file import unpack
from spillbreak.simulation.designs import DGP, SUITES, Suite
from spillbreak.simulation.measures import CELL, average
from spillbreak.simulation.measures.measure import Measure, listed
from spillbreak.simulation.plan import Plan, cases_of

DESIGN = ["network", "errors", "break_in", "dgp", "N", "T"]


@dataclass(frozen=True, eq=False)
class Outcome:
    """Each replication's scores, and the paper's figures to set beside them."""

    seed: int
    scores: dict[tuple[Suite, MethodName, DGP], pd.DataFrame]
    """The designs' scores. Each frame has a row a replication, in order, and a column a score."""
    published: pd.DataFrame
    cases: dict[tuple[MethodName, Case], pd.DataFrame] = field(default_factory=dict)
    """The same for the cases."""
    sources: dict[str, str | None] = field(default_factory=dict)
    """The checksum of each source that the cases need, or None if it could not be had."""

    @cached_property
    def cells(self) -> pd.DataFrame:
        """A row for each method, design and measure. `paper` is the value printed in the paper."""
        runs = [
            (scores, {"suite": suite, "method": method} | describe(design))
            for (suite, method, design), scores in self.scores.items()
        ]
        cells = _averaged(runs, {"suite": "", "method": ""} | describe(SUITES["paper"][0]))
        printed = self.published.rename(columns={"value": "paper"}).assign(suite="paper")
        return cells.merge(printed, how="left", on=["suite", *DESIGN, *CELL])

    @cached_property
    def case_cells(self) -> pd.DataFrame:
        """A row for each method, case and measure. `reps` of its `draws` had the measure."""
        runs = [
            (scores, case.labels | {"method": method, "draws": len(scores)})
            for (method, case), scores in self.cases.items()
        ]
        return _averaged(runs, CASES["hubs"].labels | {"method": "", "draws": 0})

    def select(self, *measures: Measure, **where: object) -> pd.DataFrame:
        """The designs' cells of these measures, or of all, that have the labels of a `Where`."""
        return select(self.cells, *measures, **where)

    @property
    def methods(self) -> list[MethodName]:
        return list(dict.fromkeys(method for _, method, _ in self.scores))


def select(cells: pd.DataFrame, *measures: Measure, **where: object) -> pd.DataFrame:
    """The cells of these measures, or of all, that have the labels of a `Where`."""
    for name, values in listed(where | ({"declaration": measures} if measures else {})).items():
        cells = cells[cells[name].isin(values)]
    return cells


def _averaged(runs: list[tuple[pd.DataFrame, dict]], blank: dict) -> pd.DataFrame:
    """The cells of each run's scores, with its labels. With no run, `blank` names the columns."""
    runs = runs or [(pd.DataFrame(), blank)]
    return pd.concat([average(each).assign(**labels) for each, labels in runs], ignore_index=True)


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
    """Read a plan's chunks. Replications are put in order, so no cell depends on the chunking."""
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
