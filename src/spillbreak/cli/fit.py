"""`spillbreak fit`."""

import sys
from pathlib import Path
from typing import Annotated, Any

from spillbreak.cli.flags import option, with_flags
from spillbreak.cli.lists import ListCommand
from spillbreak.cli.options import Files
from spillbreak.declaration import values_for
from spillbreak.errors import InputError
from spillbreak.estimator.core.model_options import ModelOptions
from spillbreak.estimator.core.settings import Settings
from spillbreak.reading.options import PairFiles, PanelOptions, checked
from spillbreak.report.labels import Labels, ReportOptions

Command = ListCommand


@with_flags(PanelOptions, PairFiles, ModelOptions, Settings, ReportOptions)
def command(
    files: Files,
    out: Annotated[Path, option("DIR", "The folder for the results.", "--out")],
    setting: Annotated[
        list[str] | None, option("NAME=VALUE", "Any other setting.", "--set")
    ] = None,
    robustness: Annotated[bool, option(None, "Add the robustness checks.", "--robustness")] = False,
    overwrite: Annotated[
        bool, option(None, "Replace files that fit did not write.", "--overwrite")
    ] = False,
    **flags: Any,
) -> None:
    """Fit your own panel, and write its tables, figures and report.

    The files may have any layout that `inspect` knows. The series must be stationary: for levels,
    add --log --difference.
    """
    from spillbreak.cli.fit_file import fit_file
    from spillbreak.estimator.core.model import Model
    from spillbreak.estimator.methods import settings_for

    given = {name: value for name, value in flags.items() if value not in (None, [])}
    options = checked(PanelOptions, **values_for(PanelOptions, given))
    overrides = values_for(Settings, given) | dict(map(_name_and_value, setting or ()))
    for name in values_for(PanelOptions, overrides):
        raise InputError(f"{name} is no setting of the method. Use --{name.replace('_', '-')}.")
    result = fit_file(
        files,
        options,
        settings_for(**_with_counts(overrides)),
        Model(**_with_counts(values_for(ModelOptions, given))),
        out,
        **values_for(PairFiles, given),
        labels=Labels.of(given.get("labels")),
        robustness=robustness,
        overwrite=overwrite,
    )
    print(result.summary(), end="\n\n", flush=True)
    if not (sys.stdout.isatty() and sys.stderr.isatty()):  # The summary has just shown them there.
        for caution in result.cautions:
            print(f"Warning: {caution}", file=sys.stderr)
    print(f"Report: {(out / 'report.html').resolve()}")


def _with_counts(values: dict[str, Any]) -> dict[str, Any]:
    """Digits become a number, for the options that take a number or a word such as auto."""
    return {n: int(v) if isinstance(v, str) and v.isdecimal() else v for n, v in values.items()}


def _name_and_value(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set {text} has no value. Write it as in --set demean_first=true.")
    return name.strip().replace("-", "_"), value.strip()
