"""The errors' standard deviation, which is the unit of the Lasso's penalty.

The paper states neither its penalty nor how to measure the noise. We take the residuals of a pilot
post-Lasso fit, whose own penalty depends on the noise, so fit and noise are updated in turn. All
units and all candidate models share the result.
"""

from dataclasses import replace

import numpy as np

from spillbreak.estimator.core.design import Design, constant_columns
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.core.values import Breaks
from spillbreak.estimator.published.criterion import criterion
from spillbreak.estimator.published.penalty import lasso_at, least_squares_at
from spillbreak.estimator.published.search import added, lasso_search
from spillbreak.panel.panel import Panel
from spillbreak.solver.regression import Solution, centred

LEVEL = 0.75
"""The penalty, in standard deviations of the noise. It was fixed on the paper's simulations."""
ROUNDS = 3
"""How often the noise is updated after the pilot gains a break."""
SECOND_BREAK_LEAVES = 0.7
"""The pilot keeps a second break only if that leaves less than this share of the squared errors."""
FLOOR = 1e-3
"""The least noise, as a share of y's spread. It keeps the penalty positive on exact data."""


def design_without_noise(panel: Panel, settings: Settings) -> Design:
    """The panel's design, with NaN for the noise."""
    return replace(Design.of(panel, settings, LEVEL), noise=np.nan)


def design_with_noise(start: Design) -> Design:
    """`start` with the noise of a pilot in which everything breaks once, or twice if far better."""
    typical, mean_variance = _outcome_spread(start)

    def updated(design: Design, breaks: Breaks, lasso: Solution) -> Design:
        variance = max(_residual_variance(design, breaks, lasso), FLOOR**2 * mean_variance)
        return replace(design, noise=float(np.sqrt(variance)))

    # The pilot ignores the user's `penalty`, so that this option multiplies a fixed number.
    design = replace(start.with_penalty(1.0), noise=typical / 2)
    breaks: Breaks = ()
    lasso = lasso_at(design, breaks)
    design = updated(design, breaks, lasso)
    while len(breaks) < 2 and design.candidate_positions(breaks):
        search = lasso_search(design, breaks, "both")
        more = added(breaks, search.best.position, "both")
        if breaks:
            squares, score = _score(design, more, search.solution)
            old_squares, old_score = _score(design, breaks, lasso_at(design, breaks, start=lasso))
            if not (score < old_score and squares < SECOND_BREAK_LEAVES * old_squares):
                break
        breaks, lasso = more, search.solution
        design = updated(design, breaks, lasso)
        for _ in range(ROUNDS - 1):
            lasso = lasso_at(design, breaks, start=lasso)
            design = updated(design, breaks, lasso)
    return replace(design, settings=start.settings)


def _outcome_spread(design: Design) -> tuple[float, float]:
    """The standard deviation of all outcomes, and the mean of their variances.

    In that mean, a constant outcome counts with the variance of all.
    """
    varying = design.regression(()).unexposed(centred(design.y))
    typical = float(np.sqrt(np.mean(varying**2))) or 1.0
    constant = constant_columns(design.y) | ~varying.any(0)
    return typical, float(np.mean(np.where(constant, typical, varying.std(axis=0)) ** 2))


def _residual_variance(design: Design, breaks: Breaks, lasso: Solution) -> float:
    """The squared errors of least squares on the selected sources, per degree of freedom."""
    refit = least_squares_at(design, breaks, lasso)
    shared = len(refit.own) + design.settings.time_effects * (design.n_periods - 1)
    free = design.y.size - design.n_units - int(np.count_nonzero(lasso.coef)) - shared
    return 2 * refit.objective / max(free, 1)


def _score(design: Design, breaks: Breaks, lasso: Solution) -> tuple[float, float]:
    """The squared errors of least squares on the selected sources, and their criterion."""
    squares = 2 * least_squares_at(design, breaks, lasso).objective
    return squares, criterion(design, breaks, squares, int(np.count_nonzero(lasso.coef)))
