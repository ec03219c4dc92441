"""The library's one entry point."""

import warnings
from collections.abc import Hashable, Iterable
from os import PathLike
from typing import Any, Literal

import numpy as np
import pandas as pd

from spillbreak.errors import InputError, SpillbreakWarning
from spillbreak.estimator.core.model import Model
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
from spillbreak.reading.break_dates import resolve_break_dates
from spillbreak.reading.frame import Columns, PreparedPanel, options_for, prepare_panel
from spillbreak.reading.link_prior import with_link_prior
from spillbreak.reading.variation import check_variation_across_units
from spillbreak.result.result import Result
from spillbreak.text import suggestion

_PANEL_OPTIONS = ("log", "difference", "fill_gaps", "time_format", "uneven_periods", "decimal")
_NAMED_OPTIONS = (
    *("breaks", "break_in", "break_dates", "groups", "lags", "own_lags", "unbalanced"),
    *("sources", "receivers", "link_prior", "progress"),
)

Labels = Hashable | Iterable[Hashable]


def fit(
    frame: pd.DataFrame,
    unit: Hashable,
    time: Hashable,
    y: Hashable,
    x: Columns,
    z: Columns | None = None,
    *,
    method: MethodName = "pooled",
    breaks: int | Literal["auto"] = "auto",
    break_in: Kind | Literal["auto"] = "auto",
    break_dates: Labels | None = None,
    groups: int | Literal["auto"] = 1,
    factors: int | Literal["auto"] | None = None,
    lags: int | Iterable[int] = 0,
    own_lags: int = 0,
    unbalanced: bool = False,
    sources: Labels | None = None,
    receivers: Labels | None = None,
    link_prior: pd.DataFrame | str | PathLike[str] | None = None,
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
        A long table: one row for each unit and period, in any order.
    unit, time, y
        The columns (or levels of the index) of the unit, the period and the outcome.
    x
        The column or columns that may spill over to other units.
    z
        Any columns that affect only the unit's own outcome.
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
        The number of groups of units with a private effect of their own, or "auto".
    factors
        The number of latent factors, or "auto": common shocks that reach each unit with a loading
        of its own. By default "pooled" finds their number. "published" takes only 0.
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
    seed
        Fixes every random draw, those of the result's tests included.
    progress
        Whether long work shows a progress bar.
    **options
        How to prepare the data: `log` and `difference` (columns, or "all"), `fill_gaps`,
        `time_format`, `uneven_periods` and `decimal`. Anything else overrides a setting of the
        method, such as `penalty`, `trim`, `nonnegative` or `time_effects`.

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
    known = [*_PANEL_OPTIONS, *_NAMED_OPTIONS, *Settings.model_fields]
    for name in options.keys() - set(known):
        advice = suggestion(name, known) or f" The options are {', '.join(known)}."
        raise InputError(f"There is no option {name!r}.{advice}")
    preparing = {name: options.pop(name) for name in _PANEL_OPTIONS if name in options}
    if factors is not None:
        options["factors"] = int(factors) if isinstance(factors, np.integer) else factors
    settings = settings_for(method, seed=seed, **options)
    preparing |= {"lags": lags, "own_lags": own_lags, "unbalanced": unbalanced}
    reading = options_for(unit, time, y, x, z, sources=sources, receivers=receivers, **preparing)
    prepared = prepare_panel(frame, reading)
    if link_prior is not None:
        prepared = with_link_prior(prepared, link_prior, reading)
    dates = resolve_break_dates(
        break_dates, prepared.panel.periods, prepared.given.periods, reading.time_format
    )
    result = fit_prepared(prepared, settings, Model(breaks, break_in, groups, dates), progress)
    for caution in result.cautions:
        warnings.warn(caution, SpillbreakWarning, stacklevel=2)
    return result


def fit_prepared(
    prepared: PreparedPanel,
    settings: Settings,
    model: Model,
    progress: bool = True,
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
    )
