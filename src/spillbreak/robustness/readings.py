"""A fit's model under every reasonable reading of the choices behind it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from spillbreak.errors import InputError
from spillbreak.model.estimates import Estimates
from spillbreak.model.groups import find_groups
from spillbreak.model.refit import fit_dated, refit
from spillbreak.robustness import tally
from spillbreak.robustness.plan import Choices
from spillbreak.robustness.tally import Reading
from spillbreak.robustness.variations import Changes, DataChoices, alternatives, list_readings, vary


@dataclass(frozen=True, eq=False, repr=False)
class Readings:
    """The same model, fitted once for each reading. The first reading is the fit itself."""

    fitted: tuple[Reading, ...]
    failed: tuple[tuple[Changes, str], ...] = ()
    """The readings that could not be fitted, each with the reason."""

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row a reading: what it changes, and what it finds."""
        return tally.outcomes(self.fitted)

    @cached_property
    def choices(self) -> pd.DataFrame:
        """One row a choice: the findings that it moves when nothing else is changed."""
        return tally.influence(self.fitted, self.table)

    @cached_property
    def links(self) -> pd.DataFrame:
        """One row a link of the fit: the `share` of readings that find it with the same sign."""
        return tally.link_survival(self.fitted)

    @property
    def same_dates(self) -> float:
        """The share of readings that date every break as the fit does."""
        return float(self.table["same_dates"].mean())

    @property
    def surviving_links(self) -> int:
        """How many of the fit's links two thirds of the readings find."""
        return int(self.links["survives"].sum())

    def __repr__(self) -> str:
        lines = [f"Readings: {len(self.fitted)} fitted, {len(self.failed)} could not be"]
        if self.fitted[0].fit.dating.breaks:
            lines.append(f"Same dates in {self.same_dates:.0%}")
        lines.append(f"Links that two thirds find: {self.surviving_links} of {len(self.links)}")
        if len(self.choices):
            lines.append(self.choices[["choice", "moves"]].to_string(index=False))
        return "\n".join(lines)


def run_readings(
    estimates: Estimates,
    choices: Choices | None = None,
    combinations: int = 60,
    progress: Callable[[int, int], None] | None = None,
    *,
    data: DataChoices | None = None,
    regroup: bool = False,
) -> Readings:
    """Change each choice alone, then a seeded sample of them together, and fit the model again.

    Every reading keeps the fit's kinds of break and number of groups, and searches the dates
    again. It also records which breaks the criterion would pick and, with `regroup`, which
    groups, together with a fit of two groups.
    """
    others = alternatives(estimates, choices or Choices(), data)
    planned = list_readings(others, combinations, estimates.settings.seed)
    fitted, failed = [], []
    for done, changes in enumerate(planned, start=1):
        try:
            fit = refit(estimates, *vary(estimates, changes, data), rediagnose=True)
            fit = fit if changes else replace(estimates, candidates=fit.candidates)
            fitted.append(with_groups(changes, fit) if regroup else Reading(changes, fit))
        except InputError as error:
            if not changes:
                raise
            failed.append((changes, str(error)))
        if progress:
            progress(done, len(planned))
    return Readings(tuple(fitted), tuple(failed))


def with_groups(changes: Changes, fit: Estimates) -> Reading:
    """The reading with its choice of groups, and a fit of two groups."""
    grouping = fit.grouping or find_groups(fit.panel, fit.settings, fit.dating.kinds)
    two_groups = fit_dated(fit.panel, fit.settings, grouping.dating, grouping.memberships[1])
    return Reading(changes, replace(fit, grouping=grouping), two_groups)
