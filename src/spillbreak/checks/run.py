"""Every check of one fit."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from spillbreak.checks.attempt import Unavailable, attempt
from spillbreak.checks.break_test import BreakTest, break_test
from spillbreak.checks.common_shocks import CommonShocks, common_shocks
from spillbreak.checks.held_out import HeldOutFit, held_out_fit
from spillbreak.checks.placebo import Placebo, placebo
from spillbreak.checks.power import Power, power
from spillbreak.checks.readings import Readings, run_readings
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.model import Model
from spillbreak.progress import Progress

_STEPS = 100  # of the progress bar, for each check
_NOT_RUN = Unavailable("It was not asked for.")


@dataclass(frozen=True, eq=False)
class Checks:
    readings: Readings | Unavailable
    placebo: Placebo | Unavailable
    held_out: HeldOutFit | Unavailable
    break_test: BreakTest | Unavailable
    common_shocks: CommonShocks | Unavailable
    power: Power | Unavailable = _NOT_RUN
    test_powers: Mapping[str, float] = field(default_factory=dict)
    """How often the fit would pass each of its tests were it true. A replication measures them."""

    def fails(self, test: str, level: float) -> bool:
        """By its name in `p_values_of`. A test that could not be run has not failed."""
        found = p_values_of(self.placebo, self.break_test, self.held_out, self.common_shocks)
        return found.get(test, 0) > level


def p_values_of(
    placebo: Placebo | Unavailable,
    test: BreakTest | Unavailable,
    held_out: HeldOutFit | Unavailable,
    shocks: CommonShocks | Unavailable,
) -> dict[str, float]:
    """Of each test that could be run. That of common shocks has none: it gets 0 if it is passed."""
    found = {} if isinstance(test, Unavailable) else {"break_test": test.p_value}
    if not isinstance(placebo, Unavailable):
        found["placebo_links"] = placebo.p_value
        if (fall := placebo.row("fall_in_density")) is not None:
            found["placebo_fall"] = fall["p_value"]
    if not isinstance(held_out, Unavailable):
        found["held_out"] = held_out.p_value
    if not isinstance(shocks, Unavailable):
        found["common_shocks"] = float(not shocks.passed)
    return found


def run_checks(estimates: Estimates, model: Model, progress: Progress | None = None) -> Checks:
    """Each check at its default size. `model` is what the fit was asked for."""

    def part(number: int) -> Progress | None:
        if progress is None:
            return None
        return lambda done, total: progress(_STEPS * number + _STEPS * done // total, 6 * _STEPS)

    return Checks(
        attempt(run_readings, estimates, progress=part(0)),
        attempt(placebo, estimates, progress=part(1)),
        attempt(held_out_fit, estimates, model, progress=part(2)),
        attempt(break_test, estimates, progress=part(3)),
        attempt(common_shocks, estimates, progress=part(4)),
        attempt(power, estimates, model, progress=part(5)),
    )
