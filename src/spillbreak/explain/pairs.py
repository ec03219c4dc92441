"""Covariates of pairs of units, checked and averaged over a regime's periods."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from spillbreak.errors import InputError
from spillbreak.explain.terms import CONSTANT
from spillbreak.text import label

PAIR = ["source", "receiver"]
_PERIOD_COLUMNS = ("period", "year")

Means = tuple[pd.DataFrame, dict[str, list[str]]]


@dataclass(frozen=True, eq=False)
class PairCovariates:
    """Each covariate's values by (source, receiver), and by period too if it changes over time."""

    pairs: pd.MultiIndex
    """Every ordered pair of different units."""
    values: dict[str, pd.Series]
    _means: dict[tuple[str, ...], Means] = field(default_factory=dict, repr=False)

    @property
    def fixed(self) -> list[str]:
        return [name for name, values in self.values.items() if values.index.nlevels == 2]

    def over(self, periods: Sequence[Hashable]) -> Means:
        """Each pair's mean over those periods, and the periods in which each covariate has data."""
        labels = tuple(map(label, periods))
        if labels not in self._means:  # Most readings of a fit share their regimes.
            self._means[labels] = self._average(labels)
        return self._means[labels]

    def _average(self, labels: tuple[str, ...]) -> Means:
        means, used = {}, {}
        for name, values in self.values.items():
            if name not in self.fixed:
                values = values[values.index.isin(labels, level="period")]
                present = set(values.index.unique("period"))
                used[name] = [each for each in labels if each in present]
                values = values.groupby(level=PAIR).mean()
            means[name] = values.reindex(self.pairs)
        return pd.DataFrame(means, index=self.pairs), used


def pair_covariates(
    tables: pd.DataFrame | Sequence[pd.DataFrame], units: Sequence[Hashable]
) -> PairCovariates:
    """Check tables of `source`, `receiver`, perhaps `period` or `year`, and numeric covariates.

    Units and periods are matched as text. Other units' rows, and a unit with itself, are ignored.
    """
    names = [label(unit) for unit in units]
    pairs = pd.MultiIndex.from_product([names, names], names=PAIR)
    pairs = pairs[pairs.codes[0] != pairs.codes[1]]
    values: dict[str, pd.Series] = {}
    given = matched = 0
    for table in [tables] if isinstance(tables, pd.DataFrame) else tables:
        indexed = _indexed(table, names)
        given, matched = given + len(table), matched + len(indexed)
        for name in indexed.columns:
            if name in values or name == CONSTANT:
                raise InputError(f"The name {name!r} is taken. Rename that pair covariate.")
            values[name] = _numbers(indexed[name])
    if not values:
        raise InputError("The table of pairs has no covariate. Add a numeric column to it.")
    if given and not matched:
        raise InputError(
            "No row of the table of pairs joins two of the panel's units. Write `source` and "
            f"`receiver` as the panel writes its units, such as {names[0]!r} and {names[-1]!r}."
        )
    return PairCovariates(pairs, values)


def read_pair_files(paths: Iterable[str], units: Sequence[Hashable]) -> PairCovariates:
    """The clean CSV files that the workflow derives from a study's sources."""
    as_text = dict.fromkeys([*PAIR, *_PERIOD_COLUMNS], str)
    tables = [pd.read_csv(p, dtype=as_text, keep_default_na=False, na_values=[""]) for p in paths]
    return pair_covariates(tables, units)


def _indexed(table: pd.DataFrame, units: list[str]) -> pd.DataFrame:
    table = table.rename(columns=str)
    if missing := [column for column in PAIR if column not in table]:
        raise InputError(
            f"The table of pairs has no column {missing[0]!r}. It needs `source` and `receiver`; "
            f"its columns are {', '.join(table.columns)}."
        )
    period = [column for column in _PERIOD_COLUMNS if column in table][:1]
    keys = table[PAIR + period].map(label).set_axis(PAIR + ["period"] * len(period), axis=1)
    wanted = keys[PAIR].isin(units).all(axis=1) & (keys["source"] != keys["receiver"])
    indexed = table.drop(columns=PAIR + period).set_axis(pd.MultiIndex.from_frame(keys))
    indexed = indexed[wanted.to_numpy()]
    if (repeated := indexed.index.duplicated()).any():
        raise InputError(
            f"The table of pairs has more than one row for {_place(indexed.index[repeated][0])}. "
            "Keep one, or add a `period` column if they are for different periods."
        )
    return indexed


def _numbers(column: pd.Series) -> pd.Series:
    given = column.dropna()
    numbers = pd.to_numeric(given, errors="coerce").astype(float)
    if len(bad := given[~np.isfinite(numbers)]):
        raise InputError(
            f"The pair covariate {column.name!r} is {str(bad.iloc[0])!r} for "
            f"{_place(bad.index[0])}. Put a finite number there, or leave the cell empty."
        )
    return numbers


def _place(key: tuple[str, ...]) -> str:
    return f"source {key[0]!r} and receiver {key[1]!r}" + "".join(f" in {p}" for p in key[2:])
