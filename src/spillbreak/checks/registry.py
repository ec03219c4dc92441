"""Every check of a fit, declared once.

The study file's keys, the workflow's jobs, `Result` and `--robustness` all follow from `CHECKS`.
A check's own module is imported only when it runs, so that reading a study file stays quick.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from spillbreak.checks.choices import Choices
from spillbreak.checks.refits import Refits, Share, Unavailable, attempt

if TYPE_CHECKING:
    from spillbreak.checks.variations import DataChoices
    from spillbreak.estimator.core.estimates import Estimates
    from spillbreak.estimator.core.model import Model
    from spillbreak.progress import Progress

MOST_JOBS = 32
"""For one check. Some sizes are only upper limits, which a user may set very high."""


@dataclass(frozen=True, eq=False)
class Subject:
    """The fit that is checked, and all else that a check may ask for."""

    fit: Estimates
    model: Model
    """What the fit was asked for. A refit finds anew whatever that left open."""
    progress: Progress | None = None
    sparing: bool = False
    """Whether to skip placebos and left-out periods and units, and to shorten the chains of
    `power`. A study does so if the fit has no link."""
    truth: Estimates | None = None
    """The fit whose network `power` plants, if that is another one."""
    choices: Choices = field(default_factory=Choices)
    data: DataChoices | None = None
    regroup: bool = False
    """These three are the arguments of `run_readings`."""


@dataclass(frozen=True)
class Check:
    """A check, whose size is one number, such as that of its draws."""

    name: str
    task: str
    """The title of its progress bar."""
    refits: Callable[[Subject, int], Refits[Any]]
    key: str
    """Of its size, under `robustness` in a study file."""
    default: int
    least: int
    a_job: int | None = None
    """How much of its size one job of a study takes. With None, one job takes it all."""
    tests_links: bool = False
    """Whether it has nothing to say of a fit with no link."""
    p_values: Callable[[Any], dict[str, float]] = lambda outcome: {}
    """Those of its outcome, by the test's name."""

    def n_jobs(self, size: int) -> int:
        return min(max(-(-size // self.a_job), 1), MOST_JOBS) if self.a_job else 1

    def run(self, subject: Subject, size: int) -> Any:
        return self.refits(subject, size).run(subject.progress)

    def share(self, subject: Subject, size: int, job: int) -> Share[Any] | Unavailable:
        """The work of one of a study's jobs, counted from 0."""
        if subject.sparing and self.tests_links:
            return Unavailable("The fit has no link for it to test.", skipped=True)
        return attempt(
            lambda: self.refits(subject, size).share(job, self.n_jobs(size), subject.progress)
        )


def _readings(of: Subject, combinations: int) -> Refits[Any]:
    from spillbreak.checks.readings import run_readings

    return run_readings(
        of.fit, of.choices, combinations, data=of.data, regroup=of.regroup, sparing=of.sparing
    )


def _placebo(of: Subject, draws: int) -> Refits[Any]:
    from spillbreak.checks.placebo import placebo

    return placebo(of.fit, draws)


def _placebo_tests(outcome: Any) -> dict[str, float]:
    fall = outcome.row("fall_in_density")
    of_fall = {} if fall is None else {"placebo_fall": fall["p_value"]}
    return {"placebo_links": outcome.p_value, **of_fall}


def _held_out(of: Subject, folds: int) -> Refits[Any]:
    from spillbreak.checks.held_out import held_out_fit

    return held_out_fit(of.fit, of.model, folds)


def _common_shocks(of: Subject, periods: int) -> Refits[Any]:
    from spillbreak.checks.common_shocks import common_shocks

    return common_shocks(of.fit, periods)


def _break_test(of: Subject, draws: int) -> Refits[Any]:
    from spillbreak.checks.break_test import break_test

    return Refits([lambda: break_test(of.fit, draws, of.progress)], itemgetter(0))


def _power(of: Subject, draws: int) -> Refits[Any]:
    from spillbreak.checks.power import power

    return power(of.fit, of.model, draws, of.truth, sparing=of.sparing)


# fmt: off
CHECKS = {each.name: each for each in (
    Check("readings", "Other readings", _readings, "combinations", default=60, least=0, a_job=15),
    Check("placebo", "Placebo fits", _placebo, "placebo_draws", default=99, least=1, a_job=33,
          tests_links=True, p_values=_placebo_tests),
    Check("held_out", "Held-out fits", _held_out, "held_out_folds", default=10, least=2, a_job=10,
          p_values=lambda outcome: {"held_out": outcome.p_value}),
    # This check has no p-value, so it gets 0 if it is passed and 1 if not.
    Check("common_shocks", "Leaving out periods", _common_shocks, "common_shock_periods",
          default=100, least=1, a_job=50, tests_links=True,
          p_values=lambda outcome: {"common_shocks": float(not outcome.passed)}),
    Check("break_test", "Testing for a break", _break_test, "break_test_draws", default=999,
          least=19, p_values=lambda outcome: {"break_test": outcome.p_value}),
    Check("power", "Planted fits", _power, "power_draws", default=40, least=1, a_job=10),
)}
# fmt: on
