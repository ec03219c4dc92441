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


def selections(
    design: Design, breaks: Breaks, private_part: Floats
) -> list[tuple[Regression, Floats]]:
    """The regressions of y, less `private_part` in y's own units, with their penalties.

    Together they have the columns of `Design.regression`.
    """
    settings, y = design.settings, design.y - private_part / design.unit_scale
    regression = design.regression(breaks).without_z(y)
    if not settings.standardised:
        return [(regression, penalty_at(design, breaks))]
    spans = regimes(breaks, design.n_periods, of="spillover")
    alone = (replace(regression, x=design.x[span]).without_z(y[span]) for span in spans)
    return [(each, standardised_penalty(each, settings.selection_level)) for each in alone]


def post_lasso(design: Design, breaks: Breaks, private_part: Floats) -> Solution:
    """Least squares on the sources that each of the `selections` keeps."""
    problems = selections(design, breaks, private_part)
    fits = [select_and_refit(*each, design.settings.nonnegative) for each in problems]
    return Solution(
        np.concatenate([fit.coef for fit in fits]),
        fits[0].own,
        sum(fit.objective for fit in fits),
        all(fit.converged for fit in fits),
    )


def select_and_refit(regression: Regression, penalty: Floats, nonnegative: bool) -> Solution:
    """The Lasso, then least squares on its sources. `nonnegative` drops any that turn negative."""
    lasso = fit_lasso(regression, penalty, nonnegative)
    fit = fit_least_squares(regression, lasso.coef != 0)
    while nonnegative and (fit.coef < 0).any():
        fit = fit_least_squares(regression, fit.coef > 0)
    return replace(fit, converged=lasso.converged)
