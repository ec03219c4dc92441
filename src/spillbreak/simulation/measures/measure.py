"""`Measure`, and what its declaration is made of."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from math import inf
from typing import Any, NamedTuple, TypedDict, TypeVar

import pandas as pd

from spillbreak.estimator.methods import MethodName
from spillbreak.simulation.averages import mean_and_error
from spillbreak.simulation.cases import AnySuite, Holds

T = TypeVar("T")
Scores = dict[str, float]
"""One replication's scores, by `column`."""


class Where(TypedDict, total=False):
    """A choice of designs or cases. Each key gives the value of a label, or a tuple of values."""

    suite: AnySuite | tuple[AnySuite, ...]
    method: MethodName
    case: str
    family: str | tuple[str, ...]
    holds: Holds | tuple[Holds, ...]
    variant: str
    network: str
    break_in: str | tuple[str, ...]


class Topic(NamedTuple):
    """A table of cases, which has a column for each measure that names it."""

    name: str
    where: Where


class Headline(NamedTuple):
    """A row of the summary, with a measure's average over some designs."""

    title: str
    where: Where = Where(suite="paper")


class Target(NamedTuple):
    """Bounds that a measure should keep: in each of some cells, or on `average` over them."""

    heading: str
    where: Where
    title: str = ""
    low: float = -inf
    high: float = inf
    average: bool = False
    scale: Callable[[pd.DataFrame], pd.DataFrame] | None = None
    """Changes the cells before they are judged, for instance into ratios to the paper's."""

    def aim(self, title: str, **fields: Any) -> "Target":
        """A target under the same heading. A key of `Where` replaces that of the heading."""
        where: Any = {key: fields.pop(key) for key in Where.__annotations__ if key in fields}
        return self._replace(title=title, where=self.where | where, **fields)


class Measure:
    """One thing that the study measures. Its cells, columns, targets and headline follow from it.

    The CSV files call it by `table` and by the name of its variable, and readers see `label`.
    `score` takes a fit to a number, a number for each regime, or None. A measure that is made of
    others gives those in its place. `average` takes the replications' scores to a value and its
    standard error, and without it no cell is reported. It is scored `where` given, or else in the
    cases of the first table in `shown`. A table of cases has the most `decimals` of its measures.
    """

    name: str

    def __init__(
        self,
        table: str,
        label: str,
        score: Callable[[Any], Any] | tuple["Measure", ...],
        shown: Sequence[Topic | Headline] = (),
        *targets: Target,
        where: Where | None = None,
        average: Callable[..., tuple[float, float] | None] | None = mean_and_error,
        decimals: int = 2,
    ) -> None:
        self.table, self.label, self.score, self.shown = table, label, score, shown
        self.targets, self.average, self.decimals = targets, average, decimals
        self.where = shown[0].where if where is None else where

    def column(self, regime: str = "") -> str:
        return column(self.table, regime, self.name)

    def in_twin(self, name: str) -> Callable[[Any], float | None]:
        """A `score` that takes this measure of the fit of one of a case's twins."""
        return lambda fit: self.scores(fit.twin(name)).get(self.column())

    def scores(self, fit: object) -> Scores:
        """Its own scores of one fit, which are none if the fit lacks what it needs."""
        found = None
        with suppress(_LackingError):
            found = self.score(fit) if callable(self.score) else None
        by_regime = found if isinstance(found, dict) else {"": found}
        return {self.column(r): float(each) for r, each in by_regime.items() if each is not None}


class _LackingError(Exception):
    """A fit lacks what a measure needs."""


def given(value: T | None) -> T:
    """`value`, unless it is None: then the measure that asks for it has no score in this fit."""
    if value is None:
        raise _LackingError
    return value


def column(table: str, regime: str, name: str) -> str:
    """The name under which a chunk stores a score."""
    return f"{table}/{regime}/{name}"


def listed(where: Mapping[str, Any]) -> dict[str, tuple[Any, ...]]:
    """A `Where` with a tuple of values for every key."""
    return {key: each if isinstance(each, tuple) else (each,) for key, each in where.items()}
