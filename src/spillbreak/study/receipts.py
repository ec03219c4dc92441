"""Receipts: small files that name the raw file behind each role, and its checksum.

Rules depend on receipts, not on raw files. So Snakemake never deletes a download, and a file
that is replaced is noticed by its content, whatever its time says.
"""

import os
from pathlib import Path
from typing import Any

from spillbreak.files import as_json, read_json, write_if_changed
from spillbreak.sources.download import Downloader
from spillbreak.sources.manifest import Source
from spillbreak.sources.obtain import Obtainer
from spillbreak.sources.sample import CountrySample
from spillbreak.sources.store import RAW, Edition, Store


def receipt_for(edition: Edition | None) -> dict[str, str | None]:
    """The content of a receipt. That of an absent source names no file."""
    if edition is None:
        return {"file": None, "sha256": None}
    return {"file": (RAW / edition.name).as_posix(), "sha256": edition.sha256}


def update_receipt(path: Path, source: Source, obtainer: Obtainer) -> bool:
    """Bring an existing receipt in line with data/raw, and return whether it changed.

    If its file is gone the receipt is deleted, so that the rule `download` runs again.
    """
    if not path.exists():
        return False
    edition = obtainer.held(source)
    if edition is None and not (source.optional and read_json(path)["file"] is None):
        path.unlink()
        return True
    return write_if_changed(path, as_json(receipt_for(edition)))


def obtainer_for(sample: CountrySample, config: dict[str, Any]) -> Obtainer:
    """The `Obtainer` for use inside the workflow, whose config overrides the environment."""
    mirror = config.get("mirror", os.environ.get("SPILLBREAK_MIRROR"))
    offline = config.get("offline", os.environ.get("SPILLBREAK_OFFLINE", ""))
    stays_local = str(offline).lower() not in ("", "0", "false", "no", "off")
    return Obtainer(
        Store(Path()), sample, Path(mirror) if mirror else None, Downloader(stays_local)
    )
