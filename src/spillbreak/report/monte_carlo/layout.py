"""Set cells out as a table in which each has our value, its standard error and the paper's."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd

from spillbreak.number_text import number
from spillbreak.report.page.table import Table

Place = tuple[str, Mapping[str, object], tuple[str, str]]
"""Where a cell goes: its panel's heading, its row's labels and its column's two headings."""

_PANEL = ("", "Panel")
_ONE_LINE_PARTS = 12  # a table with more numbers in a row stacks the parts of each cell
_LINES = {"value": ("ours", "{}"), "std_error": ("s.e.", "({})"), "paper": ("paper", "[{}]")}


def lay_out(
    name: str,
    title: str,
    cells: pd.DataFrame,
    place: Callable[[Any], Place],
    note: str = "",
    spec: str = ".3f",
    rows: pd.DataFrame | None = None,
) -> Table:
    """A table of `cells`, each where `place` puts it.

    Panels, rows and columns come in the order in which `cells` first reach them.
    `rows` holds the same cells in another order, for panels and rows that need their own.
    """
    lines = [line for line in _LINES if line != "paper" or cells.paper.notna().any()]
    panels: dict[str, dict[tuple[Any, ...], dict[tuple[str, str], Any]]] = {}
    for cell in (cells if rows is None else rows).itertuples():
        panel, labels, column = place(cell)
        panels.setdefault(panel, {}).setdefault(tuple(labels.items()), {})[column] = cell
    columns = list(dict.fromkeys(place(cell)[2] for cell in cells.itertuples()))

    full, shown = [], []
    for panel, stubs in panels.items():
        for stub_items, row in stubs.items():
            stub = {("", key): value for key, value in stub_items}
            texts = []
            for line in lines:
                statistic, brackets = _LINES[line]
                values = {column: getattr(row.get(column), line, None) for column in columns}
                full.append({_PANEL: panel, **stub, ("", "Statistic"): statistic, **values})
                texts.append(
                    [
                        "" if pd.isna(v) else brackets.format(number(v, spec))
                        for v in values.values()
                    ]
                )
            if len(columns) * len(lines) <= _ONE_LINE_PARTS:
                texts = [[" ".join(parts).strip() for parts in zip(*texts, strict=True)]]
            for text in texts:
                shown.append({_PANEL: panel, **stub, **dict(zip(columns, text, strict=True))})
                stub = dict.fromkeys(stub, "")

    key = f"Replications: {_replications(cells)}. Monte Carlo standard errors in parentheses"
    key += ", the paper's values in brackets." if "paper" in lines else "."
    return Table(
        name,
        title,
        pd.DataFrame(full),
        f"{key} {note}".strip(),
        shown=pd.DataFrame(shown),
        group_by=_PANEL,
    )


def _replications(cells: pd.DataFrame) -> str:
    return "; ".join(
        " or ".join(f"{count:,}" for count in counts.unique()) + f" of {method}"
        for method, counts in cells.groupby("method", sort=False).reps
    )


def in_order(cells: pd.DataFrame, column: str, values: Iterable[object]) -> pd.DataFrame:
    """The cells whose `column` has one of `values`, in their order and otherwise as they were."""
    return pd.concat([cells[cells[column] == value] for value in values])
