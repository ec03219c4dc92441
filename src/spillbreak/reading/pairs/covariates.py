"""Reading a user's table of covariates of pairs of units."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from spillbreak.arrays import Floats
from spillbreak.errors import InputError, naming
from spillbreak.panel.panel import Panel
from spillbreak.reading.cells.grid import is_blank, name_rows
from spillbreak.reading.cells.numbers import holds_numbers, read_numbers
from spillbreak.reading.columns import as_ids, as_periods, clean, name_key, select_columns
from spillbreak.reading.options import FileOptions
from spillbreak.reading.pairs.gal import is_gal, read_gal
from spillbreak.reading.pairs.square import PAIR, as_pair_rows
from spillbreak.reading.read import read_table
from spillbreak.reading.table import FileTable, Wanted
from spillbreak.reading.variables.frame import as_pandas
from spillbreak.text import counted, label, listing, option, shortened

GivenPairs: TypeAlias = pd.DataFrame | str | PathLike[str]
"""A table with a row for each pair, a labelled square matrix, the file of either, or a GAL file."""
PERIOD_NAMES = ("period", "year", "quarter", "month", "date", "time")
ALLOWED = "allowed"
_ANSWERS = {"true": 1, "yes": 1, "1": 1, "1.0": 1, "false": 0, "no": 0, "0": 0, "0.0": 0}
_SYMMETRIC = re.compile(
    r"dist(?!ri)|(^|_|\b)(km|miles)(_|\b)|border|contig|adjacen|neighbou?r|touch|lang|proxim"
    r"|similar|(^|_|\b)(same|common|shared)"
)


def read_pairs(
    path: str | Path, panel: Panel, options: FileOptions | None = None, name: str = ""
) -> tuple[pd.DataFrame, list[str]]:
    """`source`, `receiver`, perhaps `period`, and the other columns as numbers, and cautions.

    Units and periods get the panel's own labels, and the rows of any others are left out. The
    cautions call the table by its `name`.
    """
    options, name = options or FileOptions(), name or "The table of pairs"
    with opened(path, "pairs", panel, options) as table:
        pairs, cautions = match_pairs(table, panel, name, options.decimal)
    return pairs, cautions + _lacking(pairs, panel, name)


@contextmanager
def opened(given: GivenPairs, name: str, panel: Panel, options: FileOptions) -> Iterator[FileTable]:
    """The option `name` as a table with a row for each pair. A mistake within names its place.

    Of `options`, which are the panel's, only the encoding and the decimal mark apply.
    """
    if isinstance(given, str | PathLike):
        shared = FileOptions(encoding=options.encoding, decimal=options.decimal)
        with naming(path := Path(given)):
            if is_gal(path):
                yield read_gal(path, panel, options.encoding)
            else:
                yield as_pair_rows(read_table(path, Wanted(PAIR), shared), panel)
    elif (frame := as_pandas(given)) is not None:
        with naming(name):
            yield as_pair_rows(FileTable(frame), panel)
    else:
        raise InputError(
            f"A {type(given).__name__} cannot be used for {option(name)}. Give a DataFrame or a "
            "file with the columns source and receiver, or a matrix that is labelled with the "
            "units, as in pandas.DataFrame(values, index=receivers, columns=sources)."
        )


def match_pairs(
    table: FileTable, panel: Panel, called: str, decimal: str | None = None, *, mirror: bool = True
) -> tuple[pd.DataFrame, list[str]]:
    """What `read_pairs` makes of a table. With `mirror`, one direction may stand for both."""
    table = _without_words(table, called)
    names = [clean(label(name)) for name in table.frame.columns if clean(label(name))]
    timed = [name for name in names if name_key(name) in PERIOD_NAMES][:1]
    covariates = [name for name in names if name_key(name) not in PAIR and name not in timed]
    frame = select_columns(table.frame, [*PAIR, *timed, *covariates])
    if not covariates:
        raise InputError("It has no covariate. Add a column of numbers, such as trade.")

    units = {label(unit): unit for unit in panel.units}
    keys = pd.DataFrame({role: as_ids(frame[role]).map(units).array for role in PAIR})
    if keys.dropna().empty:
        raise InputError(
            "No row joins two of the panel's units. Write source and receiver as the panel "
            f"does: {listing(map(repr, units), most=3)}."
        )
    if timed:
        keys["period"] = _match_periods(frame[timed[0]], panel).array
    known = keys.notna().all(axis=1).to_numpy()
    keys, frame = keys[known], frame[known]
    if (repeated := keys.duplicated().to_numpy()).any():
        raise InputError(
            f"There are duplicate rows for a pair: {name_rows(frame, repeated)}. Keep one, or "
            "add a column 'period' if they are for different periods."
        )
    numbers = read_numbers(
        frame[covariates],
        lambda row: f"in {name_rows(frame, np.array([row]))}",
        decimal,
        usually_point=table.usually_point,
    )
    keys, values = keys.reset_index(drop=True), pd.DataFrame(numbers)
    pairs, mirrored = _both_ways(keys, values) if mirror else (keys.join(values), [])
    note = (
        f"{called} gives some pairs in one direction only. Since {listing(mirrored)} "
        f"{'are' if mirrored[1:] else 'is'} taken to be symmetric, the other gets the same value."
    )
    return pairs, [*table.cautions, *[note] * bool(mirrored)]


def pair_arrays(pairs: pd.DataFrame, panel: Panel, how: str) -> tuple[tuple[str, ...], Floats]:
    """The columns of a matched table, and their values as receivers × sources × columns.

    A pair's rows are reduced to their "mean" or "sum", and one with no row is NaN.
    """
    places = {label(unit): at for at, unit in enumerate(panel.units)}
    keys = [pairs[role].map(label).map(places) for role in ("receiver", "source")]
    values = pairs.drop(columns=[*PAIR, "period"], errors="ignore").groupby(keys).agg(how)
    cells = np.full((panel.n_units, panel.n_units, values.shape[1]), np.nan)
    cells[values.index.get_level_values(0), values.index.get_level_values(1)] = values
    return tuple(values.columns), cells


def named_units(table: FileTable) -> set[str]:
    ends = select_columns(table.frame, PAIR)
    return {name for role in PAIR for name in as_ids(ends[role])}


def unknown_units(
    table: FileTable, panel: Panel, called: str, left_out: Collection[str]
) -> list[str]:
    """Cautions about rows that join no two units. Those `left_out` of the sample need none."""
    named, cautions = named_units(table), []
    if strangers := sorted(named - {"", *left_out, *map(label, panel.units)}):
        cautions.append(
            f"{called} names {counted(len(strangers), 'unit')} that the panel does not have, whose "
            f"rows are not used: {listing(strangers)}."
        )
    return cautions + [f"{called} has rows that lack a unit, and are not used."] * ("" in named)


def _without_words(table: FileTable, called: str) -> FileTable:
    """Yes and no become numbers, and a column of other words, such as remarks, is left out."""
    frame, kept, wordy = table.frame.copy(), [], []
    for at, (name, column) in enumerate(table.frame.items()):
        is_allowed = name_key(name) == ALLOWED
        if is_allowed or not (name_key(name) in (*PAIR, *PERIOD_NAMES) or is_numeric_dtype(column)):
            words = column.astype(object).map(name_key).astype(str)
            answers = words.map(_ANSWERS).astype(float).to_numpy()
            if not (unclear := np.isnan(answers) & ~is_blank(column)).any():
                frame.isetitem(at, answers)
            elif is_allowed:
                raise InputError(
                    f"Column {ALLOWED!r} holds {shortened(column[unclear].iloc[0], 40)!r} "
                    f"({name_rows(frame, unclear)}). Write true or false, yes or no, or 1 or 0."
                )
            elif np.isnan(answers).all() and not any(
                map(_has_number, column.astype(object).unique())
            ):
                wordy.append(repr(label(name)))
                continue
        kept.append(at)
    cautions = [f"{called} does not use {listing(wordy)}, with no number."] * bool(wordy)
    return replace(table, frame=frame.iloc[:, kept], cautions=(*table.cautions, *cautions))


def _has_number(cell: object) -> bool:
    return bool(holds_numbers(pd.Series([cell], dtype=object)))


def _both_ways(keys: pd.DataFrame, values: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """With rows for the directions that the table lacks, and the covariates that they hold.

    A covariate is symmetric if its name says so and no pair contradicts it. Agreement alone does
    not show it: a flow that is missing one way may be zero.
    """
    turned = keys.rename(columns=dict(zip(PAIR, PAIR[::-1], strict=True)))[list(keys)]
    other = pd.MultiIndex.from_frame(keys).get_indexer(pd.MultiIndex.from_frame(turned))
    has_both, mirrored = other >= 0, list[str]()
    for name, column in values.items() if not has_both.all() else ():
        there, back = column.to_numpy()[has_both], column.to_numpy()[other[has_both]]
        if _SYMMETRIC.search(name_key(name)) and np.allclose(there, back, 1e-4, 0, equal_nan=True):
            mirrored.append(str(name))
    pairs = pd.concat([keys, values], axis=1)
    if mirrored:
        added = pd.concat([turned, values[mirrored]], axis=1)[~has_both]
        pairs = pd.concat([pairs, added], ignore_index=True)
    return pairs, mirrored


def _lacking(pairs: pd.DataFrame, panel: Panel, called: str) -> list[str]:
    """The pairs that the regressions must do without."""
    ends = pairs[list(PAIR)].map(label)
    paired = {*ends["source"], *ends["receiver"]}
    if unpaired := [unit for unit in panel.units if label(unit) not in paired]:
        return [
            f"{called} has no row for {listing(unpaired)}, so the regressions leave their pairs "
            "out. Check how it spells them."
        ]
    places = {label(unit): at for at, unit in enumerate(panel.units)}
    receivers, sources = (ends[role].map(places).to_numpy() for role in PAIR[::-1])
    cautions, wanted = [], panel.pairs_between
    for name in pairs.columns.drop([*PAIR, "period"], errors="ignore"):
        has, rows = np.zeros_like(wanted), pairs[name].notna().to_numpy()
        has[receivers[rows], sources[rows]] = True
        if lacked := int((wanted & ~has).sum()):
            is_one_way = 2 * (wanted & ~has & has.T).sum() > lacked
            cautions.append(
                f"{called} has {name} for {wanted.sum() - lacked:,} of "
                f"{counted(int(wanted.sum()), 'pair')}, so regressions on it leave the others out."
                + " Most are there in one direction only: give each direction its own row."
                * bool(is_one_way)
            )
    return cautions


def _match_periods(column: pd.Series, panel: Panel) -> pd.Series:
    periods = {name_key(period): period for period in panel.periods}
    matched = [periods.get(name_key(period)) for period in as_periods(column)]
    if all(period is None for period in matched):
        raise InputError(
            f"No period in column {column.name!r} is one of the panel's. Write them as the panel "
            f"does ({listing(panel.periods, most=3)}), or drop the column."
        )
    return pd.Series(matched, index=column.index, dtype=object)
