"""The size at which one more link would enter step 7's Lasso, by its optimality conditions.

A source enters when its product with the residuals exceeds its penalty. That product is what the
shrinkage of the selected sources leaves, plus noise, plus the link's size times the source's sum
of squares net of those sources.
"""

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.core.settings import Settings
from spillbreak.solver.lasso import fit_lasso
from spillbreak.solver.regression import Regression, centred


def lasso_thresholds(regression: Regression, penalty: Floats, settings: Settings) -> Floats:
    """The size that a new link needs, and then its standard error, each as columns × outcomes.

    The link has the sign that most of the selected ones have.
    """
    x, n_rows = centred(regression.x), len(regression.x)
    penalty = penalty.reshape(x.shape[1], -1)
    # The standardised penalty is a `share` of y's spread, so a new link has `raised` it too.
    share = settings.standardised * settings.selection_level / np.sqrt(n_rows)
    raised = 1 / np.sqrt(1 - share**2) if share < 1 else 1.0
    lasso = fit_lasso(regression, raised * penalty, settings.nonnegative)
    errors, sign = regression.residuals(lasso.coef, lasso.own), np.sign(lasso.coef).sum() >= 0
    slope, left, noise = np.empty((3, *lasso.coef.shape))
    for at, (chosen, error) in enumerate(zip(lasso.coef.T != 0, errors.T, strict=True)):
        inverse = np.linalg.pinv(x[:, chosen])
        shrinkage, net = x[:, chosen] @ (inverse @ error), x - x[:, chosen] @ (inverse @ x)
        net[:, chosen] = inverse.T / (inverse**2).sum(axis=1)  # each net of the others
        slope[:, at], left[:, at] = (net**2).sum(axis=0), shrinkage @ x * ~chosen
        free = max(n_rows - chosen.sum() - 1, 1)
        noise[:, at] = np.sqrt(error**2 @ net**2 * n_rows / free)
    if regression.exposure is not None:  # The time effects take their share of the link.
        slope *= 1 - regression.exposure**2
    left *= 1 if sign else -1
    growth = share * (x**2).sum(axis=0)[:, None]
    half, most = (_entering(slope, penalty, growth, z * noise - left) for z in (0, 1))
    with np.errstate(invalid="ignore"):
        return np.array([half, most - half])


def _entering(slope: Floats, penalty: Floats, growth: Floats, margin: Floats) -> Floats:
    """The s at which s · slope − margin = √(penalty² + s² · growth²), or infinity."""
    room = np.where(slope > growth, slope**2 - growth**2, np.nan)
    size = (slope * margin + np.sqrt((growth * margin) ** 2 + room * penalty**2)) / room
    return np.where(np.isnan(size), np.inf, size)
