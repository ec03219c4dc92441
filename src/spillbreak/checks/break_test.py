"""A test of the hypothesis that nothing breaks, by the fit's own method."""

from numbers import Integral

from spillbreak.errors import InputError
from spillbreak.estimator.core.diagnosis import no_room
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.threads import single_threaded
from spillbreak.estimator.core.values import BreakTest
from spillbreak.progress import Progress

__all__ = ["BreakTest", "break_test"]


@single_threaded
def break_test(
    estimates: Estimates, draws: int = 999, progress: Progress | None = None
) -> BreakTest:
    if not isinstance(draws, Integral) or draws < 19:
        raise InputError(f"draws={draws!r} cannot be used. Give a whole number of at least 19.")
    estimator = estimates.estimator
    known = estimates.same_model.positions(estimates.panel)
    if not (known or estimator.design.candidate_positions(())):
        raise no_room(estimator.design, 0)
    return estimator.break_test(known, int(draws), estimates.n_groups > 1, progress)
