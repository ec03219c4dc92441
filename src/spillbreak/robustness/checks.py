"""Every check of one fit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from spillbreak.inference.break_test import BreakTest, break_test
from spillbreak.inference.common_shocks import CommonShocks, common_shocks
from spillbreak.inference.held_out import HeldOutFit, held_out_fit
from spillbreak.inference.placebo import Placebo, placebo
from spillbreak.model.estimates import Estimates
from spillbreak.robustness.attempt import Unavailable, attempt
from spillbreak.robustness.readings import Readings, run_readings

_STEPS = 100  # of the progress bar, for each check


@dataclass(frozen=True, eq=False)
class Checks:
    readings: Readings | Unavailable
    placebo: Placebo | Unavailable
    held_out: HeldOutFit | Unavailable
    break_test: BreakTest | Unavailable
    common_shocks: CommonShocks | Unavailable


def run_checks(
    estimates: Estimates,
    breaks: Any = "auto",
    break_in: Any = "auto",
    groups: Any = 1,
    progress: Callable[[int, int], None] | None = None,
) -> Checks:
    """Each check at its default size. The options are those that the fit was given."""

    def part(number: int) -> Callable[[int, int], None] | None:
        if progress is None:
            return None
        return lambda done, total: progress(_STEPS * number + _STEPS * done // total, 5 * _STEPS)

    options = {"breaks": breaks, "break_in": break_in, "groups": groups}
    return Checks(
        attempt(run_readings, estimates, progress=part(0)),
        attempt(placebo, estimates, progress=part(1)),
        attempt(held_out_fit, estimates, **options, progress=part(2)),
        attempt(break_test, estimates, progress=part(3)),
        attempt(common_shocks, estimates, progress=part(4)),
    )
