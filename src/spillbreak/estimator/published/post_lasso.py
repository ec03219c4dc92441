"""Links by least squares on the sources that the Lasso selects: the paper's step 7."""

from dataclasses import replace

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.values import Breaks, regimes
from spillbreak.estimator.published.penalty import penalty_at
from spillbreak.estimator.published.standardised import standardised_penalty
from spillbreak.solver.lasso import fit_lasso
from spillbreak.solver.least_squares import fit_least_squares
from spillbreak.solver.regression import Regression, Solution


def post_lasso(design: Design, breaks: Breaks, private_part: Floats) -> Solution:
    """Regress y, less `private_part` in y's own units, on the selected sources."""
    settings, y = design.settings, design.y - private_part / design.unit_scale
    regression = design.regression(breaks).without_z(y)
    if not settings.standardised:
        return select_and_refit(regression, penalty_at(design, breaks), settings.nonnegative)
    fits = []
    for span in regimes(breaks, design.n_periods, of="spillover"):
        alone = replace(regression, x=design.x[span]).without_z(y[span])
        penalty = standardised_penalty(alone, settings.selection_level)
        fits.append(select_and_refit(alone, penalty, settings.nonnegative))
    return Solution(
        np.concatenate([fit.coef for fit in fits]),
        fits[0].own,
        sum(fit.objective for fit in fits),
        all(fit.converged for fit in fits),
    )


def select_and_refit(regression: Regression, penalty: Floats, nonnegative: bool) -> Solution:
    lasso = fit_lasso(regression, penalty, nonnegative)
    fit = fit_least_squares(regression, lasso.coef != 0)
    while nonnegative and (fit.coef < 0).any():
        fit = fit_least_squares(regression, fit.coef > 0)
    return replace(fit, converged=lasso.converged)
