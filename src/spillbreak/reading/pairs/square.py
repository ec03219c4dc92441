"""A labelled square matrix, as a table with one row for each pair of units."""

from dataclasses import replace

import numpy as np
import pandas as pd

from spillbreak.errors import InputError
from spillbreak.panel.panel import Panel
from spillbreak.reading.cells.grid import is_blank
from spillbreak.reading.columns import Numbering, as_ids, name_key
from spillbreak.reading.formats.decoding import check_code_page
from spillbreak.reading.table import FileTable
from spillbreak.text import label, listing

PAIR = ("source", "receiver")
WEIGHT = "weight"
"""What the cells of a matrix are called."""


def as_pair_rows(table: FileTable, panel: Panel) -> FileTable:
    """A matrix becomes `source`, `receiver` and `WEIGHT`. Any other table stays as it is.

    Rows are receivers and columns are sources, unless the axes are named the other way round. The
    rows' labels are the index, or else the first column.
    """
    frame, units = table.frame, set(map(label, panel.units))
    names = [name_key(name) for name in (*frame.columns, *frame.index.names)]
    if set(PAIR) <= set(names):
        return table
    if isinstance(frame.columns, pd.RangeIndex) and set(map(label, frame.columns)) != units:
        raise _unlabelled("columns", units)
    # A separator at the end of each line makes a column with no name and no cell.
    frame = frame.loc[:, [bool(name_key(n)) or not is_blank(c).all() for n, c in frame.items()]]
    headings = as_ids(pd.Series(frame.columns.to_flat_index()))
    if len(set(names) & set(map(name_key, units))) < min(2, panel.is_source.sum()):
        if set(PAIR).isdisjoint(names) and frame.shape[1] - len(frame) in (0, 1):
            raise _unlabelled("columns", units)
        return table
    if table.fault:
        raise table.fault
    is_numbered = isinstance(frame.index.name, Numbering)
    rows = as_ids(pd.Series(frame.index.to_flat_index(), name=frame.index.name))
    by_position = is_numbered or (frame.index.name is None and frame.index.dtype.kind == "i")
    if by_position and headings[0] not in units and as_ids(frame.iloc[:, 0]).isin(units).any():
        rows, frame, headings = as_ids(frame.iloc[:, 0]), frame.iloc[:, 1:], headings[1:]
    elif is_numbered or not rows.isin(units).any() or _only_counts(frame.index, headings):
        raise _unlabelled("rows", units)
    if twice := [*rows[rows.duplicated() & rows.isin(units)]] or [
        *headings[headings.duplicated() & headings.isin(units)]
    ]:
        raise InputError(f"The matrix names {listing(twice)} twice. Keep one row and one column.")
    turned = name_key(rows.name) == "source" or name_key(frame.columns.name) == "receiver"
    across, down = PAIR[::-1] if turned else PAIR
    cells = {
        across: np.tile(headings, len(frame)),
        down: np.repeat(rows.to_numpy(), len(headings)),
        WEIGHT: frame.to_numpy().ravel(),
    }
    index = frame.index if is_numbered else pd.Index(rows).rename(None)
    cautions = (*table.cautions, *check_code_page(table.code_page, [*rows, *headings]))
    return replace(table, frame=pd.DataFrame(cells, index.repeat(len(headings))), cautions=cautions)


def _only_counts(index: pd.Index, headings: pd.Series) -> bool:
    """Whether it is pandas' 0, 1, 2, which could pass for the labels of numbered units."""
    is_default = isinstance(index, pd.RangeIndex) and index.name is None and index.start == 0
    return is_default and list(map(label, index)) != list(headings)


def _unlabelled(axis: str, units: set[str]) -> InputError:
    return InputError(
        f"It has no column 'source' or 'receiver', and if it is a matrix, its {axis} are not "
        f"labelled with the panel's units, such as {listing(map(repr, sorted(units)), most=3)}. "
        "Name the sources in the header, and the receivers in the first column or the index."
    )
