"""The differences between two snapshots, as tables and as sentences."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isclose

import pandas as pd

from spillbreak.study.updates.snapshot import CELL, Data, Snapshot
from spillbreak.text import counted, listing


@dataclass(frozen=True)
class Changes:
    sentences: list[str]
    tables: dict[str, pd.DataFrame]


def data_differ(old: Snapshot, new: Snapshot) -> bool:
    """Whether other files brought other numbers. A change of settings alone is no new edition."""
    return old.files != new.files and bool(
        any(len(table) for table in _cell_changes(old.data, new.data))
        or old.data.series_breaks != new.data.series_breaks
        or list(_pair_sentences(old, new))
    )


def compare(old: Snapshot | None, new: Snapshot) -> Changes:
    """With no earlier snapshot, there are only the flagged series breaks to report."""
    base = old or new
    revised, new_years = _cell_changes(base.data, new.data)
    findings = _moved_findings(base, new)
    flagged = pd.DataFrame(new.data.series_breaks, columns=["country", "year"])
    flagged["newly_flagged"] = [
        row not in base.data.series_breaks for row in new.data.series_breaks
    ]
    sentences = []
    if old:
        sentences += [*_data_sentences(old.data, new.data, revised, new_years)]
        sentences += [*_pair_sentences(old, new), *_finding_sentences(old, new, findings)]
    if len(flagged):
        newly = f", {flagged['newly_flagged'].sum()} of them newly" if old else ""
        sentences.append(
            f"The publisher flags {counted(len(flagged), 'series break')} in these years{newly}. "
            "A jump at one is not real growth. It is removed only if the study sets splice_breaks."
        )
    names = ("findings", "revised_cells", "new_years", "series_breaks")
    return Changes(
        sentences, dict(zip(names, (findings, revised, new_years, flagged), strict=True))
    )


def _cell_changes(old: Data, new: Data) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Revised cells, the largest first, and the periods by which series were extended."""
    before = pd.DataFrame(old.cells, columns=[*CELL, "before"])
    cells = before.merge(pd.DataFrame(new.cells, columns=[*CELL, "after"]), on=CELL, how="outer")
    position = cells["period"].map({period: index for index, period in enumerate(new.periods)})
    by_series = [cells["series"], cells["unit"]]
    old_end = position.where(cells["before"].notna()).groupby(by_series).transform("max")
    extended = position > old_end

    cells["change"] = cells["after"] - cells["before"]
    revised = cells[~extended & ~(cells["change"].abs() <= new.tolerance)]
    spread = cells["after"].groupby(cells["series"]).transform("std")
    size = (cells["change"].abs() / spread)[revised.index]
    revised = revised.loc[size.sort_values(ascending=False, kind="stable").index]

    added = cells[extended].assign(position=position)
    new_years = added.groupby(["series", "position", "period"]).size().reset_index(name="units")
    new_years["in_panel"] = new_years["period"].isin(new.panel_periods)
    return revised.reset_index(drop=True), new_years.drop(columns="position")


def _moved_findings(old: Snapshot, new: Snapshot) -> pd.DataFrame:
    before, after = ({(m, name): value for m, name, value in s.findings} for s in (old, new))
    rows = [
        (*key, before.get(key, ""), after.get(key, ""))
        for key in after | before
        if before.get(key) != after.get(key)
    ]
    return pd.DataFrame(rows, columns=["method", "finding", "before", "after"])


def _data_sentences(
    old: Data, new: Data, revised: pd.DataFrame, new_years: pd.DataFrame
) -> Iterator[str]:
    for series, rows in revised.groupby("series"):
        counts = {
            "revised": rows["change"].count(),
            "added": rows["before"].isna().sum(),
            "withdrawn": rows["after"].isna().sum(),
        }
        parts = listing(f"{counted(n, 'cell')} {verb}" for verb, n in counts.items() if n)
        largest = rows.iloc[0]
        yield f"{series}: {parts}." + (
            f" The largest revision is {largest['unit']} in {largest['period']}, "
            f"from {largest['before']:.4g} to {largest['after']:.4g}."
            if counts["revised"]
            else ""
        )
    for series, rows in new_years.groupby("series"):
        yield f"{series}: new values for {listing(rows['period'])}."
    spans = [f"{data.panel_periods[0]} to {data.panel_periods[-1]}" for data in (old, new)]
    if spans[0] != spans[1]:
        yield f"The panel ran from {spans[0]}, and now runs from {spans[1]}."


def _pair_sentences(old: Snapshot, new: Snapshot) -> Iterator[str]:
    """Counts only, since not every source of pair data may be redistributed."""
    for name in new.pairs | old.pairs:
        before, after = old.pairs.get(name, {}), new.pairs.get(name, {})
        counts = {
            "revised": sum(not isclose(after[key], before[key]) for key in after.keys() & before),
            "added": len(after.keys() - before),
            "withdrawn": len(before.keys() - after),
        }
        if parts := listing(f"{counted(n, 'value')} {verb}" for verb, n in counts.items() if n):
            yield f"The pair covariate {name}: {parts}."


def _finding_sentences(old: Snapshot, new: Snapshot, moved: pd.DataFrame) -> Iterator[str]:
    yield (
        f"Of {len(new.findings)} findings, {len(moved)} moved."
        if len(moved)
        else "No finding moved."
    )
    for method, links in new.links.items():
        before, after = set(old.links.get(method, links)), set(links)
        if before != after:
            yield (
                f"With the {method} method, {len(before & after)} of the {len(before)} linked "
                f"pairs remain, and {len(after - before)} are new."
            )
    if old.analysis != new.analysis:
        yield "The settings or the code changed too, so not every difference is due to the data."
