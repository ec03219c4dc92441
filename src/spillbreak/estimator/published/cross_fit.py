"""The moment condition of double machine learning, for the paper's steps 4 to 6."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.values import Breaks
from spillbreak.estimator.published.double_lasso import cross_fitted_residuals
from spillbreak.estimator.published.penalty import lasso_at
from spillbreak.solver.least_squares import solve_scaled
from spillbreak.solver.regression import centred


def outcome_and_z(design: Design, breaks: Breaks, grouped: bool) -> Floats:
    """y less any time effects, then each z, as series × periods × units."""
    y = design.y
    if design.exposure is not None:
        lasso = lasso_at(design, breaks, unit_effects=grouped)
        errors = centred(design.regression(breaks, grouped).errors(lasso.coef, lasso.own))
        y = y - np.outer(errors @ design.exposure, design.exposure)
    return np.concatenate([y[None], design.z.transpose(1, 0, 2)])


@dataclass(frozen=True, eq=False)
class Residuals:
    """What x leaves of y and z in the periods of `span`, each from a fit to the other folds."""

    span: slice
    folds: Ints
    y: Floats
    z: Floats
    instrument: Floats
    """`z` less any time effects."""

    @classmethod
    def of(
        cls, design: Design, series: Floats, span: slice, inside: list[slice], folds: Ints
    ) -> Self:
        series = series[:, span]
        left = cross_fitted_residuals(series, design.x[span], inside, folds, design.settings)
        # A z that does not vary leaves only rounding error, which is set to zero.
        noise = np.abs(left[1:]).max(axis=1) <= 1e-9 * np.abs(series[1:]).max(axis=1)
        left[1:] *= ~noise[:, None]
        return cls(span, folds, left[0], left[1:], design.regression(()).unexposed(left[1:]))

    def fold_estimates(self, membership: Ints) -> Floats:
        """The private effect within each fold (step 5), as folds × groups × covariates."""
        return np.array(
            [
                solve_scaled(
                    _moments(self.instrument[:, rows], self.z[:, rows], membership),
                    _moments(self.instrument[:, rows], self.y[None, rows], membership)[..., 0],
                )
                for rows in (self.folds == fold for fold in np.unique(self.folds))
            ]
        )

    def with_std_error(self, estimate: Floats, membership: Ints) -> Floats:
        """The estimate and Theorem 2's standard error. Both are NaN where z does not vary."""
        z = self.z
        scores = self.instrument * (self.y - np.einsum("ati,ia->ti", z, estimate[membership]))
        bread = solve_scaled(_moments(self.instrument, z, membership)[:, None], np.eye(len(z)))
        variance = np.einsum("gba,gbc,gca->ga", bread, _moments(scores, scores, membership), bread)
        identified = np.einsum("gaa->ga", _moments(z, z, membership)) > 0
        return np.where(identified, [estimate, np.sqrt(np.maximum(variance, 0.0))], np.nan)


def _moments(first: Floats, second: Floats, membership: Ints) -> Floats:
    """The sums of products over each group's units and periods."""
    members = np.eye(membership.max() + 1)[membership]
    return np.einsum("iab,ig->gab", np.einsum("ati,bti->iab", first, second), members)
