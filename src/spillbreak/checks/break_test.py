"""A test of the hypothesis that nothing breaks, by the fit's own method."""

from dataclasses import replace

from spillbreak.estimator.core.diagnosis import no_room
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.threads import single_threaded
from spillbreak.estimator.core.values import BreakTest, Evidence
from spillbreak.progress import Progress

__all__ = ["BreakTest", "break_test", "own_test"]


@single_threaded
def break_test(
    estimates: Estimates, draws: int = 999, progress: Progress | None = None
) -> BreakTest:
    """The test of no break: at the fit's known dates if it has any, and otherwise at any date."""
    estimator = estimates.estimator
    known = estimates.same_model.positions(estimates.panel)
    if not (known or estimator.design.candidate_positions(())):
        raise no_room(estimator.design, 0)
    return estimator.break_test(known, draws, estimates.n_groups > 1, progress)


def own_test(estimates: Estimates) -> Evidence | None:
    """The test of no break that the method made as it fitted, if it made one.

    That is the test of its first break, or Bonferroni's of all the known ones.
    """
    own = estimates.dating
    datings = (own,) * (own.known or len(own.breaks) == 1) + (*estimates.candidates, own)
    if not (tests := next((each.evidence for each in datings if each.evidence), ())):
        return None
    best = min(tests, key=lambda each: each.p_value)
    return replace(best, p_values={k: min(len(tests) * p, 1.0) for k, p in best.p_values.items()})
