"""From a user's file to a folder of results. Every input is checked before the fit starts."""

import warnings
from collections.abc import Sequence
from pathlib import Path

from spillbreak.api import fit_prepared, with_what_is_known
from spillbreak.checks.outcomes import run_checks
from spillbreak.checks.registry import Subject
from spillbreak.cli.out_folder import OutFolder
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.settings import Settings
from spillbreak.explain.links import explain_links
from spillbreak.explain.pairs import PairCovariates, pair_covariates
from spillbreak.files import write_text
from spillbreak.panel.panel import Panel
from spillbreak.progress import progress_bar
from spillbreak.reading.options import PanelOptions
from spillbreak.reading.pairs.covariates import read_pairs
from spillbreak.reading.read import read_panel
from spillbreak.reading.variables.groups import given_groups
from spillbreak.report.exhibits import RESULT_FILES
from spillbreak.report.labels import Labels
from spillbreak.result.result import Result
from spillbreak.text import csv_text


def fit_file(
    files: Sequence[Path],
    options: PanelOptions,
    settings: Settings,
    model: Model,
    out: Path,
    *,
    pairs: Path | None = None,
    link_prior: Path | None = None,
    channels: Path | None = None,
    labels: Labels | None = None,
    robustness: bool = False,
    overwrite: bool = False,
) -> Result:
    """Fit, and write the result, figures, tables and report to `out`, whole or not at all.

    The model's break dates and groups are as the user typed them.
    """
    folder = OutFolder(out, tuple(filter(None, [*files, pairs, link_prior, channels])), overwrite)
    folder.check([*RESULT_FILES, "report.html"])
    prepared = read_panel(files, options, given_groups(model.groups))
    prepared, model = with_what_is_known(prepared, options, model, link_prior, channels)
    covariates, of_pairs = _read_covariates(pairs, prepared.panel, options) if pairs else (None, [])
    result = fit_prepared(prepared, settings, model, labels=labels)

    # This loads matplotlib, which a mistake in the input should not wait for.
    from spillbreak.report.fit.page import write_fit_report

    regressions = explain_links(result.estimates, covariates) if covariates else None
    checks = None
    if robustness:
        with progress_bar("Checking") as progress:
            checks = run_checks(Subject(result.estimates, model, progress))
    with (
        progress_bar("Writing the report"),
        folder.writing() as partial,
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("always", UserWarning)
        result.save(partial)
        # The saved files hold no regression, so they are the same with any pairs.
        result.cautions += tuple(of_pairs)
        if len(prepared.filled):
            write_text(partial / "filled_cells.csv", csv_text(prepared.filled))
        write_fit_report(
            result.estimates,
            partial,
            regressions,
            checks,
            options=result.options,
            notes=result.notes,
            cautions=result.cautions,
            names=result.names,
        )
    result.cautions += tuple(dict.fromkeys(_plainly(str(each.message)) for each in caught))
    return result


def _read_covariates(
    path: Path, panel: Panel, options: PanelOptions
) -> tuple[PairCovariates, list[str]]:
    table, cautions = read_pairs(path, panel, options, path.name)
    return pair_covariates(table, panel.units), cautions


def _plainly(warning: str) -> str:
    if warning.startswith("Glyph "):
        return "Some names show as boxes in the figures. Install a font for them, such as Noto."
    return warning
