"""What the estimator finds when x cannot be the cause of y."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from math import ceil

import numpy as np
import pandas as pd

from spillbreak.arrays import Ints
from spillbreak.errors import InputError
from spillbreak.estimator.core.diagnosis import NoRoomError
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import fall_in_density, spillover_regimes
from spillbreak.estimator.core.values import Break, Dating
from spillbreak.estimator.pipeline import estimate, estimate_at, prepare
from spillbreak.progress import Progress

FIXED, SEARCHED, WINDOWS = "fixed date", "date searched", "equal windows"
_KEYS = ["design", "statistic", "break"]
_NEAREST = 1 / 15
"""Shorter rotations, as a share of all periods, leave a persistent x too close to the real one."""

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


def placebo(estimates: Estimates, draws: int = 99, progress: Progress | None = None) -> Placebo:
    """Rotate every unit's x by the same number of periods, and fit the same model again.

    A rotation keeps each x's persistence and its correlation with the others. Each is fitted at
    the fit's own dates, with the dates searched again, and on windows of equal length on the
    two sides of each break. There are at most `draws` rotations, evenly spread.
    """
    shifts = _shifts(estimates.panel.n_periods, draws)
    real = _statistics(estimates, estimates)
    membership = estimates.private_effects.membership
    rows = []
    for done, shift in enumerate(shifts, start=1):
        panel = replace(estimates.panel, x=np.roll(estimates.panel.x, shift, axis=0))
        estimator = prepare(panel, estimates.settings)
        fixed = estimate_at(estimator, estimates.dating, membership)
        searched = None
        # Breaks that fall anywhere may leave no room for the last of several.
        with suppress(NoRoomError):
            searched = estimate(estimator, estimates.same_model) if fixed.dating.breaks else None
        found = _statistics(fixed, searched)
        rows += [(*key, shift, *found[key]) for key in real if key in found]
        if progress:
            progress(done, len(shifts))
    drawn = pd.DataFrame(rows, columns=[*_KEYS, "shift", "value", "score"])
    table = pd.DataFrame(
        [(*key, *_compare(*real[key], each)) for key, each in drawn.groupby(_KEYS, sort=False)],
        columns=[*_KEYS, "real", "mean", "low", "high", "p_value"],
    )
    return Placebo(table, drawn.drop(columns="score"))


def _shifts(n_periods: int, most: int) -> Ints:
    nearest = ceil(_NEAREST * n_periods)
    shifts = np.arange(nearest, n_periods - nearest + 1)
    if len(shifts) <= most:
        return shifts
    return shifts[((np.arange(most) + 0.5) * len(shifts) / most).astype(int)]


def _compare(value: float, score: float, placebos: pd.DataFrame) -> tuple[float, ...]:
    values = placebos["value"]
    p_value = (1 + (placebos["score"] >= score).sum()) / (1 + len(placebos))
    return value, values.mean(), values.quantile(0.05), values.quantile(0.95), p_value


def _statistics(fixed: Estimates, searched: Estimates | None) -> Statistics:
    found: Statistics = {}
    spare = fixed.panel.n_units

    def record(design: str, which: int, before: int, after: int) -> None:
        found[design, "links_before", which] = before, before
        found[design, "links_after", which] = after, after
        # Ranked as if each regime had one more link a unit. Otherwise a placebo that loses its
        # only link would outdo any real fall, and one with no link could not be ranked at all.
        score = fall_in_density(before + spare, after + spare)
        found[design, "fall_in_density", which] = fall_in_density(before, after), score

    fits = (
        {FIXED: fixed, SEARCHED: searched} if searched and fixed.dating.breaks else {FIXED: fixed}
    )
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
    without_z = replace(panel, y=net, z=panel.z[:, :, :0], z_names=())
    start = new.start - length
    window = without_z.take_periods(np.arange(start, new.start + length))
    breaks = [Break(length, "spillover")]
    if fit.network.errors:  # Its intercepts also shift where only the private effect breaks.
        private = (each.position - start for each in fit.dating.breaks if each.kind == "private")
        breaks += [Break(at, "private") for at in private if 0 < at < 2 * length]
    refit = estimate_at(prepare(window, fit.settings), Dating(tuple(sorted(breaks))))
    return [each.n_links for each in spillover_regimes(refit)]
