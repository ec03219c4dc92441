"""The files that a saved result is made of."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spillbreak.errors import InputError
from spillbreak.estimator.core import tables
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.values import Evidence
from spillbreak.estimator.core.visibility import visible_sizes
from spillbreak.files import as_json, atomic_folder, read_json, write_text
from spillbreak.panel.panel import Panel
from spillbreak.report.exhibits import RESULT_FILES, SAVED
from spillbreak.report.fit import frames
from spillbreak.text import csv_text, label, listing

FORMAT_VERSION = 1
_FIRST_FILES = ("summary.json", "links.csv", "private_effects.csv", "criterion.csv", "groups.csv")
"""The files of a result so old that its summary does not list them."""


def save_result(
    estimates: Estimates,
    notes: Sequence[str],
    cautions: Sequence[str],
    folder: Path,
    overwrite: bool,
) -> None:
    """Write a result's files in `folder`, all of them or none.

    Unless told to `overwrite`, it replaces only the files of an earlier result.
    """
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder to save the result in.")
    earlier = _earlier_files(folder)
    taken = [name for name in RESULT_FILES if (folder / name).exists() and name not in earlier]
    if taken and not overwrite:
        raise InputError(
            f"{folder} already holds {listing(taken)}, but not as part of a result that this "
            "spillbreak could have saved. Name another folder, or give overwrite=True."
        )
    with atomic_folder(folder) as partial:
        for name, text in result_files(estimates, notes, cautions).items():
            write_text(partial / name, text)


def _earlier_files(folder: Path) -> list[str]:
    """The names of the files of the result in this folder, if it holds one."""
    try:
        summary = read_json(folder / "summary.json")
        is_result = "break_dates" in summary and summary["format_version"] <= FORMAT_VERSION
        return list(summary.get("files", _FIRST_FILES)) if is_result else []
    except (OSError, ValueError, KeyError, TypeError):
        return []


def result_files(
    estimates: Estimates, notes: Sequence[str], cautions: Sequence[str] = ()
) -> dict[str, str]:
    """The text of each file of a saved result, by the file's name."""
    files = {each.file: csv_text(getattr(frames, each.name)(estimates)) for each in SAVED}
    summary = {**_summary(estimates), "notes": list(notes), "cautions": list(cautions)}
    return files | {"summary.json": as_json(summary)}


def _summary(estimates: Estimates) -> dict[str, Any]:
    """The content of summary.json, apart from the notes and cautions."""
    panel, breaks = estimates.panel, estimates.dating.breaks
    further = tables.further_evidence(estimates)
    return {
        "format_version": FORMAT_VERSION,
        "files": list(RESULT_FILES),
        "method": estimates.settings.method,
        "break_dates": [_plain(date) for date in tables.break_dates(panel, breaks)],
        "dates_known": estimates.dating.known,
        "break_in": [each.kind for each in breaks],
        "groups": estimates.n_groups,
        "y": panel.y_name,
        "x": list(panel.x_names),
        "z": list(panel.z_names),
        "n_units": panel.n_units,
        "n_sources": int(panel.is_source.sum()),
        "n_receivers": int(panel.is_receiver.sum()),
        "n_periods": panel.n_periods,
        "regimes": _records(tables.regimes_table(estimates)),
        "visible_links": _visible_links(estimates),
        "converged": estimates.converged,
        "settings": estimates.settings.model_dump(),
        "break_evidence": [_evidence(each, panel) for each in estimates.dating.evidence],
        "further_break": _evidence(further, panel) if further else None,
        **_errors(estimates),
    }


def _visible_links(estimates: Estimates) -> list[dict[str, Any]]:
    """For each regime and x, the size of a link that could have been found, or None."""
    names = estimates.panel.x_names
    return [
        {
            "regime": regime,
            "covariate": names[at],
            "size": float(f"{size:.3g}") if np.isfinite(size) else None,
        }
        for (regime, at), size in np.ndenumerate(visible_sizes(estimates))
    ]


def _evidence(test: Evidence, panel: Panel) -> dict[str, Any]:
    return {
        "p_value": _plain(test.p_value),
        "p_values": {part: _plain(p_value) for part, p_value in test.p_values.items()},
        "level": test.level,
        "supported": bool(test.supported),
        "borderline": bool(test.borderline),
        "receivers": [_plain(panel.units[at]) for at in test.receivers],
    }


def _errors(estimates: Estimates) -> dict[str, Any]:
    """The summary's entries on latent factors and outliers, or None for a method with none."""
    if (errors := estimates.network.errors) is None:
        return {"factors": None, "down_weighted": None}
    share = _plain(tables.common_share(estimates))
    periods, cells = tables.down_weighted(estimates)
    return {
        "factors": {"count": errors.n_factors, "variance_share": share},
        "down_weighted": {
            "threshold": tables.LOW_WEIGHT,
            "n_periods": len(periods),
            "periods": _records(periods.head(tables.LOWEST_SHOWN)),
            "n_cells": len(cells),
            "cells": _records(cells.head(tables.LOWEST_SHOWN)),
        },
    }


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [{key: _plain(value) for key, value in row.items()} for row in table.to_dict("records")]


def _plain(value: object) -> int | float | str:
    """A value for JSON: a number with ten significant digits, or else the label's text."""
    if isinstance(value, int | np.integer):
        return int(value)
    if isinstance(value, float | np.floating):
        return float(f"{value:.10g}")
    return label(value)
