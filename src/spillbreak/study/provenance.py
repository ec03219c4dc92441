"""The record of where each of a study's inputs came from: results/STUDY/sources.json."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spillbreak.sources.manifest import Source, Terms
from spillbreak.sources.store import Store

FORMAT_VERSION = 1

WITHOUT = {
    "schooling": "Years of schooling are recovered from the index of human capital.",
    "rd_alternative": "The readings do not try another edition of R&D.",
    "gap_filler": "Gaps are filled without it.",
    "geography": "The regressions have no distance, border or language.",
    "trade": "The regressions have no trade.",
    "fdi": "The regressions have no FDI.",
}
"""For each optional source's role, what it means for the results if the source is absent."""


def provenance(
    sources: Mapping[str, Source], receipts: Mapping[str, dict[str, Any]], countries: list[str]
) -> dict[str, Any]:
    """The content of sources.json for a study of countries: the sources used, and those absent.

    Paths are relative to the working folder, which must be the current one.
    """
    used, absent = [], []
    for role, source in sources.items():
        if receipts[role]["file"] is None:
            absent.append({"role": role, "title": source.title, "consequence": WITHOUT[role]})
            continue
        edition = Store(Path()).editions(source)[-1]
        known = {
            "title": source.title,
            "edition": source.edition,
            "bytes": Path(receipts[role]["file"]).stat().st_size,
            "pinned": source.sha256 is not None,
            "addresses": source.addresses_for(countries),
            "package": source.package,
            "obtained_from": edition.obtained_from,
            "obtained_on": edition.obtained_on,
        }
        used.append(_entry(role, receipts[role], source.model_dump()) | known)
    return {"format_version": FORMAT_VERSION, "sources": used, "absent": absent}


def own_provenance(
    terms: Mapping[str, Mapping[str, Any]], receipts: Mapping[str, dict[str, Any]]
) -> dict[str, Any]:
    """The content of sources.json for a user's own files, given each role's terms."""
    used = [_entry(role, receipt, terms[role]) for role, receipt in receipts.items()]
    return {"format_version": FORMAT_VERSION, "sources": used, "absent": []}


def _entry(role: str, receipt: dict[str, Any], terms: Mapping[str, Any]) -> dict[str, Any]:
    """A file's entry as if a user had supplied it. `provenance` adds what a publisher's has."""
    return {
        "role": role,
        "title": Path(receipt["file"]).name,
        **receipt,
        "pinned": False,
        "package": None,
        "obtained_from": "the user",
        "obtained_on": None,
        **{name: terms[name] for name in Terms.model_fields},
    }
