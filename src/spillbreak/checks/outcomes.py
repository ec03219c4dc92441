"""What all the checks of one fit found."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from spillbreak.checks.refits import Outcome, Unavailable, attempt
from spillbreak.checks.registry import CHECKS, Subject

_STEPS = 100  # of the progress bar, for each check


@dataclass(frozen=True, eq=False)
class Checks:
    outcomes: Mapping[str, Any]
    """By the check's name. One that gave no outcome is `Unavailable`."""
    test_powers: Mapping[str, float] = field(default_factory=dict)
    """How often the fit would pass each of its tests were it true. A replication measures them."""

    def get(self, kind: type[Outcome]) -> Outcome | None:
        """The outcome of this class, if its check gave one."""
        return next((each for each in self.outcomes.values() if isinstance(each, kind)), None)

    @property
    def p_values(self) -> dict[str, float]:
        """Of each test that was run, by the test's name."""
        return {
            test: p_value
            for name, outcome in self.outcomes.items()
            if not isinstance(outcome, Unavailable)
            for test, p_value in CHECKS[name].p_values(outcome).items()
        }

    def fails(self, test: str, level: float) -> bool:
        """A test that was not run has not failed."""
        return self.p_values.get(test, 0) > level


def run_checks(subject: Subject, sizes: Mapping[str, int] | None = None) -> Checks:
    """Run the checks that `sizes` names, or else all at their default sizes."""
    wanted = sizes or {name: each.default for name, each in CHECKS.items()}
    outcomes: dict[str, Any] = {}

    def progress(done: int, total: int) -> None:
        if subject.progress:
            subject.progress(_STEPS * len(outcomes) + _STEPS * done // total, _STEPS * len(wanted))

    for name, size in wanted.items():
        outcomes[name] = attempt(CHECKS[name].run, replace(subject, progress=progress), size)
    return Checks(outcomes)
