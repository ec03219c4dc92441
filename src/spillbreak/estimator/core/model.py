"""Which model to fit, and what to compare it with."""

from dataclasses import dataclass
from itertools import pairwise
from numbers import Integral

import numpy as np

from spillbreak.errors import InputError
from spillbreak.estimator.core.model_options import ModelOptions
from spillbreak.estimator.core.values import KINDS, Kind
from spillbreak.panel.membership import Membership
from spillbreak.panel.panel import Panel
from spillbreak.text import counted, label, listing, option

MAX_BREAKS = 2
"""The most breaks that a method compares unasked, unless it is sequential."""
MAX_GROUPS = 6
SHORTEST_KNOWN_REGIME = 3
"""The periods that known dates must leave a regime: for the intercept, a link and the noise."""


@dataclass(frozen=True)
class Model(ModelOptions):
    """A user's options, as the pipeline takes them, and what the model is compared with.

    `groups` is how many to search for, or the groups themselves. `break_dates` are in time order,
    each as the `label` of one of the panel's periods.
    """

    kinds: tuple[Kind, ...] | None = None
    """Each break's kind in time order, in place of `breaks` and `break_in`."""
    compare_breaks: int = 0
    """Score every model with up to this many breaks, even if it cannot be chosen."""
    compare_groups: bool = False
    """Score every number of groups, even if it cannot be chosen."""

    def positions(self, panel: Panel) -> tuple[int, ...]:
        """The number of periods up to each known date."""
        periods = [label(period) for period in panel.periods]
        for date in self.break_dates:
            if date not in periods:
                raise InputError(
                    f"The break date {date!r} is not a period of the panel, which runs from "
                    f"{periods[0]} to {periods[-1]}. Give the last period of the old regime."
                )
        return tuple(sorted(periods.index(date) + 1 for date in self.break_dates))

    @property
    def unit_effects(self) -> bool:
        """Whether breaks are searched with an effect of z for each unit, as under any groups.

        Effects that differ by unit would pass for breaks in a model that pools them.
        """
        return self.groups != 1

    @property
    def most_breaks(self) -> int:
        """The most breaks among the candidates that it is chosen from."""
        if self.kinds is not None or self.break_dates:
            return 0
        return MAX_BREAKS if self.breaks == "auto" else int(self.breaks)

    @property
    def most_groups(self) -> int:
        if isinstance(self.groups, str | Membership):
            return MAX_GROUPS
        compared = self.compare_groups or self.kinds is None
        return max(int(self.groups), MAX_GROUPS if compared else 1)

    def check(self, panel: Panel) -> None:
        breaks, break_in, groups = self.breaks, self.break_in, self.groups
        if not _auto_or_count(breaks, 0, panel.n_periods):
            raise InputError(
                f"breaks={breaks!r} cannot be used. Give 'auto', or a number such as 0, 1 or 2."
            )
        if str(break_in) not in ("auto", *KINDS):
            raise InputError(
                f"break_in={break_in!r} cannot be used. "
                "Give 'auto', 'spillover', 'private' or 'both'."
            )
        most = int(panel.is_receiver.sum())
        if not (isinstance(groups, Membership) or _auto_or_count(groups, 1, most)):
            raise InputError(
                f"groups={groups!r} cannot be used. Give 'auto' or a number from 1 to {most}, "
                "or name each unit's group."
            )
        if self.break_dates:
            self._check_dates(panel)
        if panel.z.shape[2]:
            return
        if break_in in ("private", "both"):
            raise InputError(
                f"break_in={break_in!r} needs a private effect. Give a z, or use 'spillover'."
            )
        if self.unit_effects or self.compare_groups:
            raise InputError("Groups differ in the effect of z, so they need a z. Use groups=1.")

    def _check_dates(self, panel: Panel) -> None:
        if self.breaks not in ("auto", len(self.break_dates)):
            raise InputError(
                f"breaks={self.breaks!r} does not go with {counted(len(self.break_dates), 'date')} "
                f"in {option('break_dates')}. Leave `breaks` out."
            )
        for start, stop in pairwise([0, *self.positions(panel), panel.n_periods]):
            if stop - start < SHORTEST_KNOWN_REGIME:
                raise InputError(
                    f"Breaking after {listing(self.break_dates)} leaves a regime of "
                    f"{counted(stop - start, 'period')}, where it needs {SHORTEST_KNOWN_REGIME}. "
                    "Move or drop a date. Each is the last period of its old regime."
                )
            absent = panel.is_source & np.isnan(panel.x[start:stop]).all(axis=(0, 2))
            if absent.any():
                raise InputError(
                    f"There is no data from {label(panel.periods[start])} to "
                    f"{label(panel.periods[stop - 1])} for the source "
                    f"{listing(panel.units[at] for at in np.flatnonzero(absent))}, so links in "
                    f"that regime cannot be estimated. Leave it out of {option('sources')}, or "
                    "move the break date."
                )


def _auto_or_count(value: object, low: int, high: int) -> bool:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    return value in range(low, high + 1) if whole else str(value) == "auto"
