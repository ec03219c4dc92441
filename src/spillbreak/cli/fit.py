"""`spillbreak fit`."""

import sys
from pathlib import Path
from typing import Annotated, Any

from spillbreak.cli import file_options as shared
from spillbreak.cli.file_options import Several, Text, option
from spillbreak.errors import InputError

Command = shared.Command


def command(
    files: shared.Files,
    y: Annotated[str, option("NAME", "The outcome.", "--y")],
    x: Annotated[list[str], option("NAME...", "What may spill over to other units.", "--x")],
    out: Annotated[Path, option("DIR", "The folder for the results.", "--out")],
    z: shared.Z = None,
    unit: shared.Unit = None,
    time: shared.Time = None,
    units: shared.Units = None,
    exclude: shared.Exclude = None,
    start: shared.Start = None,
    end: shared.End = None,
    where: shared.Where = None,
    missing: shared.Missing = None,
    log: Annotated[Several, option("[NAME...]", "Take logs of these, or of all.", "--log")] = None,
    difference: Annotated[Several, option("[NAME...]", "Then difference these, or all.")] = None,
    fill_gaps: Annotated[bool, option(None, "Interpolate between values.", "--fill-gaps")] = False,
    unbalanced: Annotated[
        bool, option(None, "Accept missing cells and rows.", "--unbalanced")
    ] = False,
    lags: Annotated[
        Several, option("N...", "The lags at which x enters. The default is 0.")
    ] = None,
    own_lags: Annotated[str, option("N", "How many of a unit's own past outcomes enter.")] = "0",
    sources: Annotated[
        Several, option("UNIT...", "The units that may send links. By default all.")
    ] = None,
    receivers: Annotated[
        Several, option("UNIT...", "The units that may receive links. By default all.")
    ] = None,
    link_prior: Annotated[
        Path | None, option("FILE", "Pair covariates that may make a link likelier.")
    ] = None,
    channels: Annotated[
        Path | None, option("FILE", "Weights of known routes of spillovers, such as trade.")
    ] = None,
    method: Annotated[str, option("NAME", "pooled (the default) or published.")] = "pooled",
    breaks: Annotated[str, option("N", "auto (the default), or their number.")] = "auto",
    break_in: Annotated[
        str, option("KIND", "auto (the default), spillover, private or both.")
    ] = "auto",
    break_dates: Annotated[
        Several, option("PERIOD...", "Known dates: each old regime's last period.")
    ] = None,
    groups: Annotated[
        str, option("N|COL", "Groups of private effects: 1 (the default), N, auto or a column.")
    ] = "1",
    factors: Annotated[
        Text, option("N", "Latent common shocks, for pooled: auto (the default) or N.")
    ] = None,
    seasons: Annotated[
        Text, option("N", "Periods in a year, for pooled: auto (the default), N, or 1 for none.")
    ] = None,
    seed: Annotated[int, option("N", "Fixes every random draw. The default is 0.")] = 0,
    chains: Annotated[
        int | None, option("N", "The sampler's chains, for pooled. The default is 4.")
    ] = None,
    sampler_steps: Annotated[
        int | None, option("N", "The fewest steps that each of those chains averages.")
    ] = None,
    penalty: Annotated[float | None, option("FACTOR", "Multiplies the method's penalty.")] = None,
    trim: Annotated[
        float | None, option("SHARE", "The shortest regime. The default is 0.15.")
    ] = None,
    nonnegative: Annotated[
        bool, option(None, "Allow only positive links.", "--nonnegative")
    ] = False,
    time_effects: Annotated[
        bool, option(None, "Allow a shock alike for all units.", "--time-effects")
    ] = False,
    setting: Annotated[Several, option("NAME=VALUE", "Any other setting.", "--set")] = None,
    robustness: Annotated[bool, option(None, "Add the robustness checks.", "--robustness")] = False,
    pairs: Annotated[Path | None, option("FILE", "Pair covariates, for Tobit and OLS.")] = None,
    sheet: shared.Sheet = None,
    encoding: shared.Encoding = None,
    delimiter: shared.Delimiter = None,
    decimal: shared.Decimal = None,
    time_format: shared.TimeFormat = None,
    uneven_periods: shared.UnevenPeriods = False,
    overwrite: Annotated[
        bool, option(None, "Replace files that fit did not write.", "--overwrite")
    ] = False,
) -> None:
    """Fit your own panel, and write its tables, figures and report.

    The files may have any layout that `inspect` knows. The series must be stationary: for levels,
    add --log --difference.
    """
    given = dict(locals(), lags=" ".join(lags or ["0"]).replace(",", " ").split())
    from spillbreak.cli.fit_file import fit_file
    from spillbreak.estimator.core.model import Model
    from spillbreak.estimator.methods import settings_for
    from spillbreak.reading.options import PanelOptions, checked

    reading = {name: given[name] for name in PanelOptions.model_fields}
    options = checked(PanelOptions, **{n: v for n, v in reading.items() if v not in (None, [])})
    overrides: dict[str, Any] = {"seed": seed, "penalty": penalty, "trim": trim, "factors": factors}
    overrides |= {"nonnegative": nonnegative or None, "time_effects": time_effects or None}
    overrides |= {"chains": chains, "sampler_steps": sampler_steps, "seasons": seasons}
    overrides = {name: value for name, value in overrides.items() if value is not None}
    overrides |= dict(map(_name_and_value, setting or ()))
    for name in overrides.keys() & reading:
        raise InputError(f"{name} is no setting of the method. Use --{name.replace('_', '-')}.")
    for name in overrides.keys() & {"factors", "seasons"}:
        overrides[name] = _count(overrides[name])
    model = Model(_count(breaks), break_in, _count(groups), tuple(break_dates or ()))
    result = fit_file(
        files,
        options,
        settings_for(overrides.pop("method", method), **overrides),
        model,
        out,
        pairs=pairs,
        link_prior=link_prior,
        channels=channels,
        robustness=robustness,
        overwrite=overwrite,
    )
    print(result.summary(), end="\n\n", flush=True)
    if not (sys.stdout.isatty() and sys.stderr.isatty()):  # The summary has just shown them there.
        for caution in result.cautions:
            print(f"Warning: {caution}", file=sys.stderr)
    print(f"Report: {(out / 'report.html').resolve()}")


def _count(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _name_and_value(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set {text} has no value. Write it as in --set demean_first=true.")
    return name.strip().replace("-", "_"), value.strip()
