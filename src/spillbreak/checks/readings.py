"""A fit's model under every reasonable reading of the choices behind it."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import pandas as pd

from spillbreak.checks import tally
from spillbreak.checks.choices import Choices
from spillbreak.checks.refits import Refits
from spillbreak.checks.tally import Reading
from spillbreak.checks.variations import (
    LEAVE_OUT,
    Changes,
    DataChoices,
    alternatives,
    list_readings,
    vary,
)
from spillbreak.errors import InputError
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.model import MAX_BREAKS, Model
from spillbreak.estimator.core.settings import RefitSettings
from spillbreak.estimator.pipeline import diagnose, estimate, estimate_at, prepare


@dataclass(frozen=True, eq=False, repr=False)
class Readings:
    """The same model, fitted once for each reading. The first reading is the fit itself."""

    fitted: tuple[Reading, ...]
    failed: tuple[tuple[Changes, str], ...] = ()
    """The readings that could not be fitted, each with the reason."""
    skipped: int = 0
    """How many readings that leave out a unit a study skipped, since the fit has no link."""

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
        """The share of the readings with a vote that date every break as the fit does."""
        return float(self.table.query("votes")["same_dates"].mean())

    @property
    def surviving_links(self) -> int:
        """How many of the fit's links two thirds of the readings find."""
        return int(self.links["survives"].sum())

    def __repr__(self) -> str:
        lines = [f"Readings: {len(self.fitted)} fitted, {len(self.failed)} could not be"]
        if self.fitted[0].fit.dating.searches:
            lines.append(f"Same dates in {self.same_dates:.0%}")
        lines.append(f"Links that two thirds find: {self.surviving_links} of {len(self.links)}")
        if len(self.choices):
            lines.append(self.choices[["choice", "moves"]].to_string(index=False))
        return "\n".join(lines)


def run_readings(
    estimates: Estimates,
    choices: Choices | None = None,
    combinations: int = 60,
    *,
    data: DataChoices | None = None,
    regroup: bool = False,
    sparing: bool = False,
) -> Refits[Readings]:
    """Change each choice alone, then a seeded sample of them together, and fit the model again.

    Every reading keeps the fit's kinds of break and number of groups, and searches the dates
    again unless they are known. It also records which breaks the criterion would pick and, with
    `regroup`, which groups, together with a fit of two groups. If `sparing`, no reading
    leaves out a unit.
    """
    others = alternatives(estimates, choices or Choices(), data)
    listed = list_readings(others, combinations, estimates.settings.seed)
    planned = [changes for changes in listed if not (sparing and LEAVE_OUT in changes)]
    model, settings = compared_model(estimates), RefitSettings.like(estimates.settings)

    def reading(changes: Changes) -> Reading | tuple[Changes, str]:
        try:
            if changes:
                fit = estimate(prepare(*vary(estimates.panel, settings, changes, data)), model)
            else:
                diagnosis = diagnose(estimates.estimator, [model])[model]
                fit = replace(estimates, candidates=diagnosis.candidates)
            return with_groups(changes, fit) if regroup else Reading(changes, fit)
        except InputError as error:
            if not changes:
                raise
            return changes, str(error)

    steps = [partial(reading, changes) for changes in planned]
    return Refits(steps, partial(_sorted, len(listed) - len(planned)))


def _sorted(skipped: int, tried: list[Reading | tuple[Changes, str]]) -> Readings:
    fitted = tuple(each for each in tried if isinstance(each, Reading))
    return Readings(fitted, tuple(each for each in tried if isinstance(each, tuple)), skipped)


def compared_model(fit: Estimates) -> Model:
    """The fit's model, with the other numbers of breaks scored beside it."""
    return replace(fit.same_model, compare_breaks=MAX_BREAKS)


def with_groups(changes: Changes, fit: Estimates) -> Reading:
    """The reading with its choice of groups, and a fit of two groups."""
    two_groups = estimate(fit.estimator, replace(fit.same_model, groups=2, compare_groups=True))
    return Reading(changes, replace(fit, grouping=two_groups.grouping), two_groups)


def at_selection_level(fit: Estimates, level: float) -> Estimates:
    """Steps 3 to 7 again, with standardised selection at this level. No date depends on it."""
    changes = {"selection": "standardised", "selection_level": level}
    estimator = prepare(fit.panel, fit.settings.model_copy(update=changes))
    refit = estimate_at(estimator, fit.dating, fit.private_effects.membership)
    return replace(refit, candidates=fit.candidates)


def with_breaks_moved(fit: Estimates, periods: int) -> Estimates:
    """Steps 3 to 7 again, with every break so many periods later."""
    breaks = tuple(replace(each, position=each.position + periods) for each in fit.dating.breaks)
    dating = replace(fit.dating, breaks=breaks, searches=())
    refit = estimate_at(fit.estimator, dating, fit.private_effects.membership)
    return replace(refit, candidates=fit.candidates, grouping=fit.grouping)
