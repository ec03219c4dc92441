"""A confidence interval for a break's date, by inverting a test of each date.

If a date is right, the periods of each regime are alike. If it is wrong, those next to it look
like the other regime. The test's size does not depend on the size of the break, so the interval
widens by itself when the break is weak.
"""

from functools import cache

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.core.design import Design, shortest_regime
from spillbreak.estimator.core.values import Break, Breaks
from spillbreak.estimator.published.penalty import lasso_at
from spillbreak.estimator.published.search import added
from spillbreak.solver.least_squares import leverages
from spillbreak.solver.regression import centred, quasi_differences

REFERENCE_DRAWS = 4000
"""The simulated series behind each p-value."""
GIVE_UP_AFTER = 2
"""The search in one direction ends after this many dates in a row fail at a tenth of the level."""


def inverted_test(design: Design, breaks: Breaks, which: int, level: float, grouped: bool) -> Ints:
    """The positions from the first to the last that the test accepts for break `which`."""
    design = design.whitened_for_x()
    found, others = breaks[which], breaks[:which] + breaks[which + 1 :]
    span, allowed = next(
        each for each in design.candidate_positions(others) if found.position in each[1]
    )

    @cache
    def p_value(position: int) -> float:
        preference = _preference(design, others, Break(position, found.kind), span, grouped)
        return _p_value(design, preference[span], position - span.start)

    kept = [found.position]
    decisive = (1 - level) / 10
    # If the estimate itself fails so badly, the right date may be far off, so all are tested.
    patience = GIVE_UP_AFTER if p_value(found.position) > decisive else len(allowed)
    for outwards in (allowed[allowed < found.position][::-1], allowed[allowed > found.position]):
        rejections = 0
        for position in outwards.tolist():
            if p_value(position) > 1 - level:
                kept.append(position)
            rejections = rejections + 1 if p_value(position) <= decisive else 0
            if rejections == patience:
                break
    return np.arange(min(kept), max(kept) + 1)


def _p_value(design: Design, preference: Floats, cut: int) -> float:
    """The p-value of a break at `cut`: the smaller of its two regimes', with Šidák's correction.

    Each regime is tested for a higher `preference` in its periods next to the break.
    """
    margin = shortest_regime(design.n_periods, design.settings.trim)
    # The autocorrelation left in `preference`. Its costs are squares, and one whitening cannot
    # suit both x and the errors.
    persistence = round(design.autocorrelation**2 / 2, 1)
    p_values = [
        np.mean(_reference(len(values), margin, persistence) >= _largest_t(values, margin))
        for values in (preference[:cut][::-1], preference[cut:])
        if len(values) > margin
    ]
    return float(1 - (1 - min(p_values, default=1.0)) ** max(len(p_values), 1))


def _preference(design: Design, others: Breaks, here: Break, span: slice, grouped: bool) -> Floats:
    """For each period, the log of its cost in its own regime over its cost in the other."""
    breaks = added(others, here.position, here.kind)
    lasso = lasso_at(design, breaks, grouped)
    regression = design.regression(breaks, grouped)
    early, late = (
        design.regression(added(others, edge, here.kind), grouped).errors(lasso.coef, lasso.own)
        for edge in (span.stop, span.start)
    )
    before = (np.arange(design.n_periods) < here.position)[:, None]
    own, other = np.where(before, early, late), np.where(before, late, early)
    both = np.stack([own, other], axis=1) - own.mean(axis=0)
    both = regression.unexposed(quasi_differences(both, design.autocorrelation))
    costs = (both / np.maximum(both.std(axis=0).sum(axis=0), 1e-100)) ** 2
    # A period's cost in its own regime is too low, since it helped to fit that regime. Dividing
    # by one less its leverage corrects this.
    x = quasi_differences(regression.x, design.autocorrelation)
    costs[:, 0] /= 1 - leverages(x, lasso.coef != 0)
    return -np.diff(np.log(costs.sum(axis=2) + 1e-100))[:, 0]


def _largest_t(values: Floats, margin: int) -> Floats:
    """The largest two-sample t of the first k rows against the rest, which keep `margin`."""
    values, n = centred(values), len(values)
    first = np.arange(1, n - margin + 1)
    between = (values.cumsum(axis=0)[: n - margin].T * np.sqrt(n / (first * (n - first)))).max(-1)
    return between / np.sqrt(np.maximum((values**2).sum(axis=0) - between**2, 1e-100))


@cache
def _reference(n: int, margin: int, persistence: float) -> Floats:
    """The statistic's distribution when the periods are alike."""
    values = np.random.default_rng(n).standard_normal((n, REFERENCE_DRAWS))
    for row in range(1, n):
        values[row] = persistence * values[row - 1] + np.sqrt(1 - persistence**2) * values[row]
    return _largest_t(values, margin)
