"""The library's entry points."""

import warnings
from collections.abc import Container, Hashable, Iterable, Mapping
from dataclasses import replace
from os import PathLike
from typing import Any, Literal

import numpy as np
import pandas as pd

from spillbreak.declaration import fields_of, values_for
from spillbreak.errors import InputError, SpillbreakWarning
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.model_options import ModelOptions
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.core.values import Kind
from spillbreak.estimator.methods import (
    MethodName,
    check_able,
    method_of,
    options_needed,
    settings_for,
)
from spillbreak.progress import progress_bar
from spillbreak.reading.options import FileOptions, PanelOptions, ReadOptions, TableOptions
from spillbreak.reading.pairs.channels import with_channels
from spillbreak.reading.pairs.covariates import GivenPairs
from spillbreak.reading.pairs.link_prior import with_link_prior
from spillbreak.reading.periods.break_dates import resolve_break_dates
from spillbreak.reading.read import long_frame, read_long
from spillbreak.reading.variables.frame import Columns, PreparedPanel, options_for, prepare_panel
from spillbreak.reading.variables.groups import given_groups
from spillbreak.reading.variables.variation import check_variation_across_units
from spillbreak.report.labels import Labels
from spillbreak.result.result import Result
from spillbreak.text import suggestion

_ONLY_FOR_FILES = fields_of(FileOptions).keys() - {"decimal"}
"""The options that mean nothing to a data frame, whose numbers may still be text."""

OneOrMore = Hashable | Iterable[Hashable]


def fit(
    frame: Any,
    unit: Hashable = None,
    time: Columns = None,
    y: Hashable = None,
    x: Columns = None,
    z: Columns | None = None,
    *,
    method: MethodName = "pooled",
    breaks: int | Literal["auto"] = "auto",
    break_in: Kind | Literal["auto"] = "auto",
    break_dates: OneOrMore | None = None,
    groups: int | str | Mapping[Any, Any] | pd.Series = 1,
    factors: int | Literal["auto"] | None = None,
    seasons: int | Literal["auto"] = "auto",
    lags: int | Iterable[int] = 0,
    own_lags: int = 0,
    unbalanced: bool = False,
    sources: OneOrMore | None = None,
    receivers: OneOrMore | None = None,
    link_prior: GivenPairs | None = None,
    channels: GivenPairs | None = None,
    units: OneOrMore | None = None,
    exclude: OneOrMore | None = None,
    start: Hashable = None,
    end: Hashable = None,
    where: Mapping[Hashable, OneOrMore] | None = None,
    missing: OneOrMore | None = None,
    labels: Mapping[str, str] | None = None,
    seed: int = 0,
    progress: bool = True,
    **options: Any,
) -> Result:
    """Estimate who affects whom, and when that changed.

    Within each regime r the model is

        y_it = α_i + Σ_j γ_ij(r) x_jt + δ(r) z_it + u_it,

    where the sparse network γ holds the effect of each source j on each receiver i, and δ is the
    private effect. The series must be stationary: use growth rates, not levels.

    Parameters
    ----------
    frame
        A data frame of pandas, polars or Arrow: one row for each unit and period in any order,
        or any other layout that `read` knows.
    unit, time
        The columns (or levels of the index) of the unit and the period. They may be left out where
        the layout settles them. `time` may be a list, such as ["year", "quarter"].
    y
        The outcome.
    x
        The variable or variables that may spill over to other units.
    z
        Any variables that affect only the unit's own outcome.
    method
        "pooled", or "published" for our reading of the estimator of Okui, Sun and Wang.
    breaks
        Their number, or "auto". "pooled" then adds breaks for as long as its test supports them,
        and "published" takes up to two, by its information criterion.
    break_in
        What changes at a break: "spillover", "private", "both", or "auto".
    break_dates
        Known dates, in place of a search: the last period of each old regime, as the frame labels
        it. The break test is then of those dates.
    groups
        The number of groups of units with a private effect of their own, or "auto". Groups that are
        known are a mapping or Series from unit to group, or the name of a column that holds them.
    factors
        The number of latent factors, or "auto": common shocks that reach each unit with a loading
        of its own. By default "pooled" finds their number. "published" takes only 0.
    seasons
        The periods in a year, each of which gets a mean for each unit, or 1 for none. By default
        "pooled" has them where the periods are quarters or months. "published" has none.
    lags
        The lag or lags at which x enters: 2 is lag 2 alone, and [0, 1, 2] is all three. Lag 1 of
        `rd` is the covariate `rd(-1)`. With no lag 0, x may be y itself, for a Granger network.
    own_lags
        How many of a unit's own past outcomes enter as private effects.
    unbalanced
        Whether to accept missing cells and rows. Nothing is interpolated without `fill_gaps`.
    sources, receivers
        The units in each role; all by default. A source needs only x, and a receiver only y and z.
        If no unit has both roles, x may be y itself, even at lag 0.
    link_prior
        A table, or its file, with the columns `source` and `receiver`, any pair covariates that
        may make a link likelier, and optionally `allowed`, which is false for a pair ruled out.
    channels
        A table, or its file, with `source`, `receiver` and a column of weights for each known
        route of spillovers, such as trade. A pair with no row has the weight 0. The result's
        `channels` has the response to the partners' weighted mean of x. Both this and `link_prior`
        may be a labelled square matrix, with receivers in rows and sources in columns.
    units, exclude
        The units of the sample, and any to leave out. `exclude` also takes the words "aggregates",
        "incomplete" and, for daily data, "holidays".
    start, end
        The sample's first and last period, before any difference or lag.
    where
        The values that a row must have to be kept, such as {"sex": "T"}.
    missing
        Codes that mean a missing value, such as -999.
    labels
        How the summary, the plots and a report name y, x and z, such as {"y": "TFP growth"}.
    seed
        Fixes every random draw, those of the result's tests included.
    progress
        Whether long work shows a progress bar.
    **options
        How to prepare the data: `log` and `difference` (columns, or "all"), `fill_gaps`,
        `time_format`, `uneven_periods` and `decimal`. Anything else overrides a setting of the
        method, such as `penalty`, `trim`, `chains`, `nonnegative` or `time_effects`.

    Raises
    ------
    InputError
        If the data or an option cannot be used. The message says why, and what to do.

    Examples
    --------
    Five firms, of which A's R&D helps B until 1999 and helps C from then on:

    >>> import numpy as np, pandas as pd, spillbreak as sb
    >>> rng = np.random.default_rng(0)
    >>> rd, staff, noise = rng.normal(size=(3, 40, 5))
    >>> sales = 0.5 * staff + 0.1 * noise
    >>> sales[:20, 1] += rd[:20, 0]
    >>> sales[20:, 2] += rd[20:, 0]
    >>> years, firms = range(1980, 2020), list("ABCDE")
    >>> rows = pd.MultiIndex.from_product([years, firms], names=["year", "firm"])
    >>> frame = pd.DataFrame({"sales": sales.flat, "rd": rd.flat, "staff": staff.flat}, rows)
    >>> result = sb.fit(frame, unit="firm", time="year", y="sales", x="rd", z="staff")
    >>> result.break_dates, result.break_in
    ([1999], ['spillover'])
    >>> result.links.query("effect > 0.5")[["regime", "source", "receiver"]]
        regime source receiver
    5        0      A        B
    35       1      A        C
    >>> print(result.private_effects["estimate"].round(1).item())
    0.5
    """
    given = dict(locals())
    given |= given.pop("options")
    declared = [*fields_of(PanelOptions), *fields_of(ModelOptions), *fields_of(Settings)]
    _check_names(
        options, [*declared, "link_prior", "channels", "labels", "progress"], _ONLY_FOR_FILES
    )
    settings, named = _settings_among(given), Labels.of(labels)
    reading = options_for(**values_for(PanelOptions, given))
    prepared = prepare_panel(frame, reading, given_groups(groups))
    model = Model(**values_for(ModelOptions, given))
    prepared, model = with_what_is_known(prepared, reading, model, link_prior, channels)
    result = fit_prepared(prepared, settings, model, progress, named)
    for caution in result.cautions:
        warnings.warn(caution, SpillbreakWarning, stacklevel=2)
    return result


def read(
    paths: str | PathLike[str] | Iterable[str | PathLike[str]],
    unit: Hashable = None,
    time: Columns = None,
    y: Hashable = None,
    x: Columns = None,
    z: Columns = None,
    **options: Any,
) -> pd.DataFrame:
    """Read files as they were downloaded, into the long frame that `spillbreak fit` uses.

    The frame has the columns of the unit and the period, and one of numbers for each variable.
    Gaps are NaN, and nothing is filled, logged or differenced. Suspect values and aggregates give
    a `SpillbreakWarning`.

    Parameters
    ----------
    paths
        A file, or several to be joined on unit and period.
    unit, time
        As for `fit`. Where the layout has no such column, they name the new one.
    y, x, z
        The variables to read, however they are laid out. By default all.
    **options
        `units`, `exclude`, `start`, `end`, `where` and `missing`, as for `fit`. What settles an
        ambiguous file: `sheet`, `encoding`, `delimiter`, `decimal`, `time_format` and
        `uneven_periods`.
    """
    _check_names(options, fields_of(ReadOptions))
    files = [paths] if isinstance(paths, str | PathLike) else paths
    if isinstance(files, pd.DataFrame) or not isinstance(files, Iterable):
        raise InputError(
            f"Give the path of a file, or a list of paths, not a {type(paths).__name__}."
        )
    found = read_long(
        list(map(str, files)), options_for(unit, time, y, x, z, TableOptions, **options)
    )
    for caution in found.cautions:
        warnings.warn(caution, SpillbreakWarning, stacklevel=2)
    return long_frame(found)


def _check_names(given: Iterable[str], names: Iterable[str], but: Container[str] = ()) -> None:
    known = [name for name in names if name not in but]
    for name in given:
        if name not in known:
            advice = suggestion(name, known) or f" The options are {', '.join(known)}."
            raise InputError(f"There is no option {name!r}.{advice}")


def _settings_among(given: Mapping[str, Any]) -> Settings:
    """The method's settings. None leaves `factors` or `seasons` to the method."""
    values: dict[str, Any] = {
        name: int(value) if isinstance(value, np.integer) else value
        for name, value in values_for(Settings, given).items()
        if value is not None or name not in ("factors", "seasons")
    }
    return settings_for(**values)


def with_what_is_known(
    prepared: PreparedPanel,
    options: PanelOptions,
    model: Model,
    link_prior: GivenPairs | None,
    channels: GivenPairs | None,
) -> tuple[PreparedPanel, Model]:
    """Add any link prior and channels to a panel, and find the model's dates and groups in it."""
    if link_prior is not None:
        prepared = with_link_prior(prepared, link_prior, options)
    if channels is not None:
        prepared = with_channels(prepared, channels, options)
    periods = prepared.panel.periods, prepared.given.periods
    dates = resolve_break_dates(model.break_dates, *periods, options.time_format)
    return prepared, replace(model, break_dates=dates, groups=prepared.panel.groups or model.groups)


def fit_prepared(
    prepared: PreparedPanel,
    settings: Settings,
    model: Model,
    progress: bool = True,
    labels: Labels | None = None,
) -> Result:
    """Fit a panel that is already checked. Cautions are left on the result, not raised."""
    from spillbreak.checks.cautions import cautions
    from spillbreak.checks.room import check_room
    from spillbreak.estimator.pipeline import estimate, prepare

    check_able(method_of(settings), options_needed(prepared.panel))
    if settings.time_effects:
        check_variation_across_units(prepared.panel)
    if not model.break_dates:
        check_room(prepared.panel, settings, model.breaks)
    model.check(prepared.panel)
    with progress_bar("Fitting", progress, "the first fit after an install compiles") as report:
        estimates = estimate(prepare(prepared.panel, settings), model, report)
    return Result(
        estimates,
        options=model.options,
        notes=prepared.notes,
        cautions=(*prepared.cautions, *cautions(estimates, model)),
        progress=progress,
        prepared=prepared,
        labels=labels,
    )
