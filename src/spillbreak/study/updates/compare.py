"""The differences between two snapshots, as tables and as sentences."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isclose

import pandas as pd

from spillbreak.study.updates.cells import CellChanges, StoredData, cell_changes
from spillbreak.study.updates.snapshot import Snapshot, never_zero
from spillbreak.text import counted, listing


@dataclass(frozen=True)
class Changes:
    """The report's section on what changed: its sentences, and its tables by name."""

    sentences: list[str]
    tables: dict[str, pd.DataFrame]


def data_differ(old: Snapshot, new: Snapshot) -> bool:
    """Whether other files brought other numbers, which is what makes a new edition of the data."""
    if old.files == new.files:
        return False
    cells = cell_changes(old.data, new.data)
    return bool(
        len(cells.revised)
        or len(cells.new_years)
        or old.data.series_breaks != new.data.series_breaks
        or list(_pair_sentences(old, new))
    )


def compare(old: Snapshot | None, new: Snapshot) -> Changes:
    """What changed from `old` to `new`. With no `old`, it has only the flagged series breaks."""
    base = old or new
    cells, findings = cell_changes(base.data, new.data), _moved_findings(base, new)
    flagged = pd.DataFrame(new.data.series_breaks, columns=["country", "year"])
    # If the earlier edition has no flag at all, its export left them out, and none counts as new.
    earlier = base.data.series_breaks or new.data.series_breaks
    flagged["newly_flagged"] = [row not in earlier for row in new.data.series_breaks]
    sentences = []
    if old:
        sentences += [*_file_sentences(old, new), *_data_sentences(old.data, new.data, cells)]
        sentences += [*_pair_sentences(old, new), *_finding_sentences(old, new, findings)]
    if len(flagged):
        newly = f", {flagged['newly_flagged'].sum()} of them newly" if old else ""
        if not base.data.series_breaks:
            newly = ". The earlier edition carried no flags to compare them with"
        sentences.append(
            f"The publisher flags {counted(len(flagged), 'series break')} in these years{newly}. "
            "A jump at one is not real growth. It is removed only if the study sets splice_breaks."
        )
    tables = {
        "findings": findings,
        "revised_cells": cells.revised,
        "new_years": cells.new_years,
        "series_breaks": flagged,
    }
    return Changes(sentences, tables)


def _file_sentences(old: Snapshot, new: Snapshot) -> Iterator[str]:
    for role in new.files | old.files:
        before, after = (_edition(each, role) for each in (old, new))
        if old.files.get(role) == new.files.get(role):
            continue
        if before and after:
            yield f"The file {after} replaces {before}."
        else:
            yield f"The file {after} is new." if after else f"The file {before} is no longer used."


def _edition(snapshot: Snapshot, role: str) -> str | None:
    sha256 = snapshot.files.get(role)
    return sha256 and snapshot.editions.get(role, f"one with the SHA-256 {sha256[:8]}")


def _moved_findings(old: Snapshot, new: Snapshot) -> pd.DataFrame:
    before, after = (
        {(method, name): never_zero(value) for method, name, value in each.findings}
        for each in (old, new)
    )
    rows = [
        (*key, before.get(key, ""), after.get(key, ""))
        for key in after | before
        if before.get(key) != after.get(key)
    ]
    return pd.DataFrame(rows, columns=["method", "finding", "before", "after"])


def _data_sentences(old: StoredData, new: StoredData, cells: CellChanges) -> Iterator[str]:
    for series, count in cells.rebased.items():
        yield (
            f"{series} has a new base in {count} of the countries. Their earlier values are "
            "scaled to it here."
        )
    for series, rows in cells.revised.groupby("series"):
        counts = {
            "revised": rows["change"].count(),
            "added": rows["before"].isna().sum(),
            "withdrawn": rows["after"].isna().sum(),
        }
        parts = listing(f"{counted(n, 'cell')} {verb}" for verb, n in counts.items() if n)
        largest = rows.iloc[0]
        yield f"{series}: {parts}." + (
            f" The largest revision is {largest['unit']} in {largest['period']}, "
            f"from {largest['before']:.7g} to {largest['after']:.7g}."
            if counts["revised"]
            else ""
        )
    for series, rows in cells.new_years.groupby("series"):
        yield f"{series}: new values for {listing(rows['period'])}."
    spans = [f"{data.panel_periods[0]} to {data.panel_periods[-1]}" for data in (old, new)]
    if spans[0] != spans[1]:
        yield f"The panel ran from {spans[0]}, and now runs from {spans[1]}."


def _pair_sentences(old: Snapshot, new: Snapshot) -> Iterator[str]:
    """How many values of each pair covariate changed.

    No value is quoted, since not every source of pair data may be redistributed.
    """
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
                f"pairs remain, with {counted(len(after - before), 'new pair')}."
            )
    if old.analysis != new.analysis:
        yield "The settings or the code changed too, so not every difference is due to the data."
