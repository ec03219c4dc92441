"""The private effect by double machine learning: the paper's steps 3 to 6."""

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.model.design import Design
from spillbreak.model.double_lasso import cross_fitted_residuals, deal_folds
from spillbreak.model.penalty import lasso_at
from spillbreak.model.values import Breaks, PrivateEffects, regimes
from spillbreak.solver.least_squares import solve_scaled
from spillbreak.solver.regression import centred


def cross_fit(design: Design, breaks: Breaks, memberships: list[Ints]) -> list[PrivateEffects]:
    """The effects under each membership. Each span of a constant effect is fitted alone."""
    y = design.y
    if design.exposure is not None:
        grouped = any(membership.any() for membership in memberships)
        lasso = lasso_at(design, breaks, unit_effects=grouped)
        errors = centred(design.regression(breaks, grouped).errors(lasso.coef, lasso.own))
        y = y - np.outer(errors @ design.exposure, design.exposure)
    targets = np.concatenate([y[None], design.z.transpose(1, 0, 2)])
    spans = regimes(breaks, design.n_periods, of="private")
    fits = []
    for span in spans:
        inside = [
            slice(each.start - span.start, each.stop - span.start)
            for each in regimes(breaks, design.n_periods)
            if span.start <= each.start < span.stop
        ]
        folds = deal_folds(inside, design.settings)
        left = cross_fitted_residuals(
            targets[:, span], design.x[span], inside, folds, design.settings
        )
        # What is left of a z that does not vary is rounding error.
        noise = np.abs(left[1:]).max(axis=1) <= 1e-9 * np.abs(targets[1:, span]).max(axis=1)
        left[1:] *= ~noise[:, None]
        fits.append((left[0], left[1:], design.regression(()).unexposed(left[1:]), folds))
    results = []
    for membership in memberships:
        estimate, std_error = np.stack([_solve_score(*fit, membership) for fit in fits], axis=1)
        free = np.full(estimate.shape, np.inf)
        results.append(PrivateEffects(estimate, std_error, free, tuple(spans), membership))
    return results


def _solve_score(y: Floats, z: Floats, instrument: Floats, folds: Ints, membership: Ints) -> Floats:
    """Each group's mean of the folds' estimates, and Theorem 2's standard error."""
    members = np.eye(membership.max() + 1)[membership]

    def total(first: Floats, second: Floats) -> Floats:
        return np.einsum("iab,ig->gab", np.einsum("ati,bti->iab", first, second), members)

    by_fold = [
        solve_scaled(
            total(instrument[:, rows], z[:, rows]),
            total(instrument[:, rows], y[None, rows])[..., 0],
        )
        for rows in (folds == fold for fold in np.unique(folds))
    ]
    estimate = np.mean(by_fold, axis=0)
    scores = instrument * (y - np.einsum("ati,ia->ti", z, estimate[membership]))
    slope = total(instrument, z)
    bread = solve_scaled(slope[:, None], np.eye(len(z)))
    variance = np.einsum("gba,gbc,gca->ga", bread, total(scores, scores), bread)
    identified = np.einsum("gaa->ga", total(z, z)) > 0
    return np.where(identified, [estimate, np.sqrt(np.maximum(variance, 0.0))], np.nan)
