"""Where a study's data came from, and what changed in them."""

from pathlib import Path
from typing import Any

import pandas as pd

from spillbreak.files import read_json
from spillbreak.report.page.page import Block, Bullets, Details
from spillbreak.report.page.table import Table

_CHANGES = {
    "findings": "The findings, before and after the update",
    "revised_cells": "The largest revisions",
    "new_years": "New years",
    "series_breaks": "Series breaks that the publisher flags",
}
_MOST_ROWS = 20
_FORMATS = dict.fromkeys(["Before", "After"], ".7g")


def source_blocks(record: dict[str, Any]) -> list[Block]:
    """The tables of a study's inputs and their checksums. `record` is its sources.json."""
    sources = record["sources"]
    terms = pd.DataFrame(
        {
            "Input": each["title"],
            "Credit": each.get("credit") or "",
            "Terms": each.get("licence") or "",
            "Note": each.get("note") or "",
        }
        for each in sources
    )
    files = pd.DataFrame(
        {
            "File": Path(each.get("file") or each.get("package") or "").name,
            "Obtained from": each.get("obtained_from") or "",
            "Address": next(iter(each.get("addresses") or []), ""),
            "SHA-256": each.get("sha256") or "",
        }
        for each in sources
    )
    absent = [f"Not used: {each['title']}. {each['consequence']}" for each in record["absent"]]
    terms, note = terms.loc[:, (terms != "").any()], "The full record is in sources.json."
    checksums = Table("files", "The input files", files, note, saved=False)
    return [
        Table("sources", "Where each input came from", terms, note, saved=False),
        Bullets(absent),
        Details("Files, addresses and checksums", [checksums]),
    ]


def change_blocks(summary: Path) -> list[Block]:
    """What changed since the last edition of the data, or nothing.

    `summary` is the path of changes/summary.json, and the tables lie beside it.
    """
    if not (sentences := read_json(summary)["sentences"]):
        return []
    blocks: list[Block] = [Bullets(sentences)]
    for name, title in _CHANGES.items():
        frame = _read(summary.with_name(f"{name}.csv"))
        if len(frame):
            cut = len(frame) > _MOST_ROWS and name != "findings"
            rows = f"first {_MOST_ROWS} of {len(frame):,} rows" if cut else "rows"
            note = f"The {rows} in changes/{name}.csv."
            shown = frame.head(_MOST_ROWS) if cut else frame
            shown = shown.rename(columns=lambda column: column.replace("_", " ").capitalize())
            table = Table(name, title, shown, note, formats=_FORMATS, numbered=False, saved=False)
            blocks.append(table)
    return blocks


def _read(path: Path) -> pd.DataFrame:
    """Read a table of changes. Labels stay text, and lose the apostrophe that `csv_cell` added."""
    as_text = ["unit", "period", *["before", "after"] * (path.stem == "findings")]
    types = dict.fromkeys(as_text, str)
    frame = pd.read_csv(path, dtype=types, keep_default_na=False, na_values=[""])
    return frame.replace(r"^'(?=[=+@-])", "", regex=True)
