"""`spillbreak fit`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from spillbreak.errors import InputError

_LISTS = {
    **dict.fromkeys(("--x", "--z", "--log", "--difference"), "the name of a column"),
    **dict.fromkeys(("--sources", "--receivers"), "the name of a unit"),
    "--break-dates": "a period",
    "--lags": "a number",
}
"""The options that take several values, and what each value is."""
_ALL_IF_BARE = ("--log", "--difference")


class Command(TyperCommand):
    """Lets an option take several values, as in `--x rd ads`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        return super().parse_args(ctx, _repeat_options(args))


def _repeat_options(arguments: list[str]) -> list[str]:
    """Spell a list as one option for each value. The panel's path may follow a list.

    >>> _repeat_options(["--x", "a", "b", "--log", "--out", "here"])
    ['--x=a', '--x=b', '--log=all', '--out', 'here']
    """
    spelt: list[str] = []
    rest = list(arguments)
    while rest:
        option = rest.pop(0)
        values: list[str] = []
        while option in _LISTS and rest and not rest[0].startswith("--"):
            may_end = values or option in _ALL_IF_BARE
            if may_end and Path(rest[0]).suffix and Path(rest[0]).is_file():
                break
            values.append(rest.pop(0))
        if option in _ALL_IF_BARE:
            values = values or ["all"]
        elif option in _LISTS and not values:
            raise InputError(f"{option} needs {_LISTS[option]} after it.")
        spelt += [f"{option}={value}" for value in values] or [option]
    return spelt


def _option(metavar: str | None, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


Text = str | None
Several = list[str] | None


def command(
    panel: Annotated[
        Path, typer.Argument(metavar="PANEL", help="CSV, TSV, Excel, Stata or Parquet.")
    ],
    unit: Annotated[str, _option("COL", "The column of units.", "--unit")],
    time: Annotated[str, _option("COL", "The column of periods.", "--time")],
    y: Annotated[str, _option("COL", "The outcome.", "--y")],
    x: Annotated[list[str], _option("COL...", "What may spill over to other units.", "--x")],
    out: Annotated[Path, _option("DIR", "The folder for the results.", "--out")],
    z: Annotated[
        Several, _option("COL...", "What affects only a unit's own outcome.", "--z")
    ] = None,
    log: Annotated[Several, _option("[COL...]", "Take logs of these, or of all.", "--log")] = None,
    difference: Annotated[Several, _option("[COL...]", "Then difference these, or all.")] = None,
    fill_gaps: Annotated[bool, _option(None, "Interpolate between values.", "--fill-gaps")] = False,
    unbalanced: Annotated[
        bool, _option(None, "Accept missing cells and rows.", "--unbalanced")
    ] = False,
    lags: Annotated[
        Several, _option("N...", "The lags at which x enters. The default is 0.")
    ] = None,
    own_lags: Annotated[str, _option("N", "How many of a unit's own past outcomes enter.")] = "0",
    sources: Annotated[
        Several, _option("UNIT...", "The units that may send links. By default all.")
    ] = None,
    receivers: Annotated[
        Several, _option("UNIT...", "The units that may receive links. By default all.")
    ] = None,
    link_prior: Annotated[
        Path | None, _option("FILE", "Pair covariates that may make a link likelier.")
    ] = None,
    method: Annotated[str, _option("NAME", "pooled (the default) or published.")] = "pooled",
    breaks: Annotated[str, _option("N", "auto (the default), or their number.")] = "auto",
    break_in: Annotated[
        str, _option("KIND", "auto (the default), spillover, private or both.")
    ] = "auto",
    break_dates: Annotated[
        Several, _option("PERIOD...", "Known dates: each old regime's last period.")
    ] = None,
    groups: Annotated[
        str, _option("N", "Groups of private effects: 1 (the default), N or auto.")
    ] = "1",
    factors: Annotated[
        Text, _option("N", "Latent common shocks, for pooled: auto (the default) or N.")
    ] = None,
    seed: Annotated[int, _option("N", "Fixes every random draw. The default is 0.")] = 0,
    penalty: Annotated[float | None, _option("FACTOR", "Multiplies the method's penalty.")] = None,
    trim: Annotated[
        float | None, _option("SHARE", "The shortest regime. The default is 0.15.")
    ] = None,
    nonnegative: Annotated[
        bool, _option(None, "Allow only positive links.", "--nonnegative")
    ] = False,
    time_effects: Annotated[
        bool, _option(None, "Allow a shock alike for all units.", "--time-effects")
    ] = False,
    setting: Annotated[Several, _option("NAME=VALUE", "Any other setting.", "--set")] = None,
    robustness: Annotated[
        bool, _option(None, "Add the robustness checks.", "--robustness")
    ] = False,
    pairs: Annotated[Path | None, _option("FILE", "Pair covariates, for Tobit and OLS.")] = None,
    sheet: Annotated[Text, _option("NAME", "The sheet, if several have the columns.")] = None,
    encoding: Annotated[Text, _option("NAME", "The code page, such as cp1250.")] = None,
    delimiter: Annotated[Text, _option("SIGN", "What separates cells, such as ';' or tab.")] = None,
    decimal: Annotated[Text, _option("SIGN", "The decimal mark: '.' or ','.")] = None,
    time_format: Annotated[
        Text, _option("LAYOUT", "The periods' layout, such as %d/%m/%Y.")
    ] = None,
    uneven_periods: Annotated[
        bool, _option(None, "Accept uneven spacing.", "--uneven-periods")
    ] = False,
    overwrite: Annotated[
        bool, _option(None, "Replace files that fit did not write.", "--overwrite")
    ] = False,
) -> None:
    """Fit your own panel, and write its tables, figures and report.

    PANEL has one row for each unit and period. The series must be stationary: for levels, add
    --log --difference.
    """
    from spillbreak.cli.fit_file import fit_file
    from spillbreak.estimator.core.model import Model
    from spillbreak.estimator.methods import settings_for
    from spillbreak.reading.options import checked_options

    options = checked_options(
        unit=unit,
        time=time,
        y=y,
        x=x,
        z=z,
        log=log,
        difference=difference,
        fill_gaps=fill_gaps,
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        time_format=time_format,
        uneven_periods=uneven_periods,
        lags=" ".join(lags or ["0"]).replace(",", " ").split(),
        own_lags=own_lags,
        unbalanced=unbalanced,
        sources=sources or None,
        receivers=receivers or None,
    )
    overrides: dict[str, Any] = {"seed": seed, "penalty": penalty, "trim": trim, "factors": factors}
    overrides |= {"nonnegative": nonnegative or None, "time_effects": time_effects or None}
    overrides = {name: value for name, value in overrides.items() if value is not None}
    overrides |= dict(map(_name_and_value, setting or ()))
    if "factors" in overrides:
        overrides["factors"] = _count(overrides["factors"])
    model = Model(_count(breaks), break_in, _count(groups), tuple(break_dates or ()))
    result = fit_file(
        panel,
        options,
        settings_for(overrides.pop("method", method), **overrides),
        model,
        out,
        pairs=pairs,
        link_prior=link_prior,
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
