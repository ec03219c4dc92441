"""The table that sets a study's specifications side by side, and its section of the report."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from spillbreak.answers.effects import effects
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.tables import break_dates, regimes_table
from spillbreak.number_text import MISSING, number
from spillbreak.report.fit import frames
from spillbreak.report.page.page import Block, Bullets, Details
from spillbreak.report.page.table import Table
from spillbreak.text import counted, label, listing

_OF_FIT = ("column", "specification", "method", "differs", "break_dates")
_OF_ROW = ("regime", "first", "last", "term", "covariate", "group")
_COLUMNS = [*_OF_FIT, *_OF_ROW, "estimate", "std_error", "low", "high", "p_value"]
_ROWS = {
    "break": "Break after",
    "first": "From",
    "last": "To",
    "direct": "Direct",
    "indirect": "Indirect",
    "total": "Total",
    "total_change": "Change in total",
    "long_run": "Long run",
    "private": "Private",
    "links": "Links",
    "units": "Units",
    "periods": "Periods",
}
"""The rows that readers see, in their order. The CSV file has the changes in the other effects."""
_COUNTS = ("links", "units", "periods")
_WIDEST = 8
"""The columns that fit across a page. With more, each method has a panel of its own."""
_NOTE = (
    "Standard errors are in brackets, where the method gives them. Effects are the receivers' mean "
    "response to a rise of 1 in every source, summed over lags, and an unstable regime has no long "
    "run. Each column has its own regimes. An effect that does not break is repeated in each."
)


@dataclass(frozen=True, eq=False)
class SpecificationColumn:
    """One method's fit of one specification."""

    name: str | None
    """None for the study's own fit."""
    fit: Estimates
    differs: str = ""
    notes: Sequence[str] = ()
    cautions: Sequence[str] = ()


def side_by_side(
    columns: Iterable[SpecificationColumn], names: Mapping[str, str | None]
) -> tuple[Table, list[Block]]:
    """The table, and the section that shows it with each fit's warnings and notes.

    The study's own fits come first. `names` has any labels of its x and z.
    """
    parts, numbers, labels = [], dict[str | None, int](), dict[str, str]()
    said: dict[str, dict[str, list[str]]] = {"warning": {}, "note": {}}
    for each in columns:
        at, method = numbers.setdefault(each.name, len(numbers) + 1), each.fit.settings.method
        found = effects(each.fit)
        about = {"specification": each.name or "The study", "differs": each.differs}
        parts.append(_rows(each.fit, found.table).assign(column=at, method=method, **about))
        if each.name is None:
            variables = {"x": each.fit.panel.x_variables, "z": each.fit.panel.z_names}
            labels = {v[0]: names[k] or v[0] for k, v in variables.items() if len(v) == 1}
        for kind, texts in (("warning", [*each.cautions, *found.cautions]), ("note", each.notes)):
            for text in texts:
                said[kind].setdefault(text, []).append(f"({at}) {method}")
    frame = pd.concat(parts, ignore_index=True).reindex(columns=_COLUMNS)
    frame = frame.astype({"regime": "Int64"})
    note = " ".join([*_differences(frame), _NOTE])
    title = "The specifications side by side"
    table = Table("specifications", title, frame, note, _shown(frame, labels), group_by="part")
    blocks: list[Block] = [
        "Each specification is fitted afresh, with its own search for breaks unless they are "
        "given, and has no checks. Its results are saved in full under specifications/.",
        table,
    ]
    for kind, texts_of_kind in said.items():
        items = [f"{', '.join(fits)}: {text}" for text, fits in texts_of_kind.items()]
        if items:
            blocks.append(Details(f"{counted(len(items), kind)} on these fits", [Bullets(items)]))
    return table, blocks


def _rows(fit: Estimates, of_effects: pd.DataFrame) -> pd.DataFrame:
    """A row for each effect and count of one fit. Those of its whole sample have no regime."""
    panel, spans, private = fit.panel, regimes_table(fit), frames.private_effects(fit)
    private = private.rename(columns={"term": "covariate"}).assign(
        term="private", group=private["group"].map(label) if fit.n_groups > 1 else None
    )
    began = private["regime"]
    held = [private[began == began[began <= at].max()].assign(regime=at) for at in spans["regime"]]
    links = spans[["regime"]].assign(term="links", estimate=spans["links"])
    sizes = pd.DataFrame({"term": _COUNTS[1:], "estimate": [panel.n_units, panel.n_periods]})
    rows = pd.concat([each for each in (of_effects, *held, links, sizes) if len(each)])
    rows = rows.sort_values("regime", kind="stable", ignore_index=True)
    dates = ", ".join(map(label, break_dates(panel, fit.dating.breaks)))
    ends = {end: rows["regime"].map(spans[end].map(label)) for end in ("first", "last")}
    return rows.assign(break_dates=dates, **ends)


def _differences(frame: pd.DataFrame) -> Iterator[str]:
    """A sentence for each specification, or for each of its methods if they differ in that."""
    fits = frame[frame["column"] > 1].drop_duplicates(["column", "method"])
    for (at, differs), alike in fits.groupby(["column", "differs"], sort=False):
        some = len(alike) < list(fits["column"]).count(at)
        subject = f"({at})" + f" by {listing(alike['method'])}" * some
        yield f"{subject} has {differs}." if differs else f"{subject} is the same as (1)."


def _shown(frame: pd.DataFrame, labels: Mapping[str, str]) -> pd.DataFrame:
    """A column for each fit, with each standard error in a row beneath its estimate."""
    frame = frame.sort_values("method", key=lambda each: pd.factorize(each)[0], kind="stable")
    stacked = len(frame.drop_duplicates(["column", "method"])) > _WIDEST
    several_x = frame.loc[frame["term"] == "total", "covariate"].nunique() > 1
    sample = frame["regime"].max() + 1
    lines: dict[tuple[Any, ...], tuple[dict[Any, str], dict[Any, str]]] = {}
    places: dict[Any, Any] = {}
    for row in frame[frame["term"].isin(_ROWS)].itertuples():
        panel, column = row.method * stacked, f"({row.column}) {row.specification}"
        key = ("" if stacked else row.method, column)
        places.setdefault(key, row.column * stacked)
        regime = sample if pd.isna(row.regime) else row.regime
        named = [labels.get(row.covariate, row.covariate)] * (several_x or row.term == "private")
        about = [each for each in named if pd.notna(each)]
        about += [f"group {row.group}"] * pd.notna(row.group)
        value = int(row.estimate) if row.term in _COUNTS else row.estimate
        cells = [(regime, row.term, about, value, row.std_error)]
        if row.term == "links":
            cells += [(regime, end, [], getattr(row, end), None) for end in ("first", "last")]
            cells += [(-1, "break", [], row.break_dates or MISSING, None)]
        for at, term, words, estimate, error in cells:
            title = ", ".join([_ROWS[term], *words])
            above, below = lines.setdefault((panel, at, term, title), ({}, {}))
            above[key] = number(estimate)
            if pd.notna(error):
                below[key] = f"({number(error)})"
    panels, records = list(dict.fromkeys(line[0] for line in lines)), []
    for line in sorted(lines, key=lambda k: (panels.index(k[0]), k[1], list(_ROWS).index(k[2]))):
        (panel, at, _, title), (above, below) = line, lines[line]
        part = "" if at < 0 else "Sample" if at == sample else f"Regime {at}"
        start = {"part": part or f"The {panel} method" * stacked}
        records += [start | {"": title} | above, *[start | below] * bool(below)]
    return pd.DataFrame(
        records, columns=["part", "", *sorted(places, key=places.__getitem__)]
    ).fillna("")
