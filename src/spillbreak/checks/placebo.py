"""What the estimator finds when x cannot be the cause of y."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats, Ints
from spillbreak.checks.refits import Refits
from spillbreak.errors import InputError
from spillbreak.estimator.core.diagnosis import NoRoomError
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import fall_in_density, spillover_regimes
from spillbreak.estimator.core.settings import RefitSettings
from spillbreak.estimator.core.values import Break, Dating
from spillbreak.estimator.pipeline import estimate, estimate_at, prepare
from spillbreak.panel.moments import filled, mean
from spillbreak.panel.panel import Panel

FIXED, SEARCHED, WINDOWS = "fixed date", "date searched", "equal windows"
_KEYS = ["design", "statistic", "break"]
_NEAREST = 1 / 15
"""The shortest rotation, as a share of all periods. A persistent x would hardly change in less."""

Statistics = dict[tuple[str, str, int], tuple[float, float]]
"""Each statistic's value, and the score by which it is ranked."""


@dataclass(frozen=True, eq=False, repr=False)
class Placebo:
    """The real number of links and fall in density, beside those found with x rotated in time."""

    table: pd.DataFrame
    """One row a `design` and `statistic`: the `real` value, the placebos' `mean`, their 5th and
    95th percentiles (`low`, `high`), and the `p_value` of a value at least as large as the real
    one. `break` counts the breaks in the spillovers from 1, and is 0 for the number of links."""
    draws: pd.DataFrame
    """Each placebo's `value`, by the `shift` of x."""

    def row(self, statistic: str = "links", design: str = FIXED) -> pd.Series | None:
        """The table's first row for that statistic and design, if the model has it."""
        rows = self.table[(self.table["statistic"] == statistic) & (self.table["design"] == design)]
        return rows.iloc[0] if len(rows) else None

    @property
    def links(self) -> pd.Series:
        """The row for the number of links, in the design that gives the larger p-value.

        The fit's own date was chosen on the real x, which favours it when the date is fixed.
        """
        rows = self.table[self.table["statistic"] == "links"]
        return rows.loc[rows["p_value"].idxmax()]

    @property
    def p_value(self) -> float:
        """Of the number of links. It is small only if it is small in both designs."""
        return float(self.links["p_value"])

    @property
    def n_draws(self) -> int:
        return self.draws["shift"].nunique()

    def __repr__(self) -> str:
        table = self.table.to_string(index=False, float_format="{:.3f}".format)
        return f"Placebo: {self.n_draws} rotations of x in time\n{table}"


def placebo(estimates: Estimates, draws: int = 99) -> Refits[Placebo]:
    """Rotate every unit's x by the same number of periods, and fit the same model again.

    A rotation keeps each x's persistence and its correlation with the others. Each is fitted at
    the fit's own dates, with the dates searched again unless they are known, and on windows of
    equal length on the two sides of each break. There are at most `draws` rotations, evenly spread.
    """
    shifts = _shifts(estimates.panel, draws)
    search = bool(estimates.dating.breaks) and not estimates.dating.known
    real = _statistics(estimates, estimates if search else None)
    membership, panel = estimates.private_effects.membership, _without_own_lags(estimates)
    settings = RefitSettings.like(estimates.settings)

    def refit(shift: int) -> list[tuple[Any, ...]]:
        estimator = prepare(replace(panel, x=_rotated(panel.x, shift)), settings)
        fixed = estimate_at(estimator, estimates.dating, membership)
        searched = None
        # Breaks that fall anywhere may leave no room for the last of several.
        with suppress(NoRoomError):
            searched = estimate(estimator, estimates.same_model) if search else None
        found = _statistics(fixed, searched)
        return [(*key, shift, *found[key]) for key in real if key in found]

    return Refits([partial(refit, shift) for shift in shifts], partial(_ranked, real))


def _ranked(real: Statistics, placebos: list[list[tuple[Any, ...]]]) -> Placebo:
    """The real fit's statistics among those of the placebos, each of which has a row for each."""
    rows = [row for each in placebos for row in each]
    drawn = pd.DataFrame(rows, columns=[*_KEYS, "shift", "value", "score"])
    table = pd.DataFrame(
        [(*key, *_compare(*real[key], each)) for key, each in drawn.groupby(_KEYS, sort=False)],
        columns=[*_KEYS, "real", "mean", "low", "high", "p_value"],
    )
    return Placebo(table, drawn.drop(columns="score"))


def _without_own_lags(fit: Estimates) -> Panel:
    """Where x is y's past, y less the fitted effect of the unit's own past.

    A rotation takes that regressor away. Left in y, its part would be persistent noise that the
    real fit did not have to face.
    """
    panel = fit.panel
    if not any(panel.x_lags_of_y):
        return panel
    x = filled(panel.x) - fit.settings.demean_first * mean(panel.x)
    y, past = np.array(panel.y, dtype=float), x * np.array(panel.x_lags_of_y, dtype=bool)
    for each in spillover_regimes(fit):
        y[each.span] -= np.einsum("tik,iik->ti", past[each.span], each.whole)
    return replace(panel, y=y, x_lags_of_y=())


def _rotated(x: Floats, shift: int) -> Floats:
    """x, moved `shift` periods on, with its end wrapped round to its start.

    The gaps stay where they are, so that every placebo has the real fit's cells.
    Values that land in a gap fill the cells that a gap lands on. They do so in reverse order, or a
    short series would return to its own place.

    >>> _rotated(np.array([np.nan, np.nan, 1, 2, 3, 4]), 2)
    array([nan, nan,  4.,  3.,  1.,  2.])
    """
    rolled = np.roll(x, shift, axis=0)
    # Transposed, a mask goes through one series after another.
    series, gaps = rolled.T, np.isnan(x).T
    backwards = series[..., ::-1][(gaps & ~np.isnan(series))[..., ::-1]]
    series[np.isnan(series) & ~gaps], series[gaps] = backwards, np.nan
    return rolled


def _shifts(panel: Panel, most: int) -> Ints:
    """The rotations to try, in periods."""
    # Rotated back by its lag, y's past would be y itself.
    nearest = ceil(_NEAREST * panel.n_periods) + max(panel.x_lags_of_y, default=0)
    shifts = np.arange(nearest, panel.n_periods - nearest + 1)
    if not len(shifts):
        raise InputError(
            f"The {panel.n_periods} periods are too few to rotate x clear of its lags. "
            "Use fewer lags, or more periods."
        )
    if len(shifts) <= most:
        return shifts
    return shifts[((np.arange(most) + 0.5) * len(shifts) / most).astype(int)]


def _compare(value: float, score: float, placebos: pd.DataFrame) -> tuple[float, ...]:
    values = placebos["value"]
    p_value = (1 + (placebos["score"] >= score).sum()) / (1 + len(placebos))
    return value, values.mean(), values.quantile(0.05), values.quantile(0.95), p_value


def _statistics(fixed: Estimates, searched: Estimates | None) -> Statistics:
    found: Statistics = {}
    spare = int(fixed.panel.is_receiver.sum())

    def record(design: str, which: int, before: int, after: int) -> None:
        found[design, "links_before", which] = before, before
        found[design, "links_after", which] = after, after
        # Ranked as if each regime had one more link a unit. Otherwise a placebo that loses its
        # only link would outdo any real fall, and one with no link could not be ranked at all.
        score = fall_in_density(before + spare, after + spare)
        found[design, "fall_in_density", which] = fall_in_density(before, after), score

    fits = {FIXED: fixed, SEARCHED: searched} if searched else {FIXED: fixed}
    for design, fit in fits.items():
        counts = [regime.n_links for regime in spillover_regimes(fit)]
        found[design, "links", 0] = sum(counts), sum(counts)
        for which, pair in enumerate(pairwise(counts), start=1):
            record(design, which, *pair)
    for which, (old, new) in enumerate(pairwise(spillover_regimes(fixed)), start=1):
        # If the windows are too short to fit, the other designs still stand.
        with suppress(InputError):
            record(WINDOWS, which, *_links_in_windows(fixed, old.span, new.span))
    return found


def _links_in_windows(fit: Estimates, old: slice, new: slice) -> list[int]:
    """The links in as many periods before the break as after it."""
    panel = fit.panel
    length = min(old.stop - old.start, new.stop - new.start)
    # The private effect is the whole sample's, so that a short window need not estimate it.
    net = panel.y - fit.private_effects.contribution(panel.z)
    without_z = replace(panel, y=net, z=panel.z[:, :, :0], z_names=(), own_lags=0)
    start = new.start - length
    window = without_z.take_periods(np.arange(start, new.start + length))
    breaks = [Break(length, "spillover")]
    if fit.intercepts_shift:  # Also where only the private effect breaks.
        private = (each.position - start for each in fit.dating.breaks if each.kind == "private")
        breaks += [Break(at, "private") for at in private if 0 < at < 2 * length]
    refit = estimate_at(prepare(window, fit.settings), Dating(tuple(sorted(breaks))))
    return [each.n_links for each in spillover_regimes(refit)]
