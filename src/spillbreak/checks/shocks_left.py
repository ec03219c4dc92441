"""Cautions about common shocks that a fit may have left in its residuals."""

from collections.abc import Iterator

import numpy as np

from spillbreak.estimator.core.design import room_for_factors
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.residuals import fit_weights, residuals
from spillbreak.panel.moments import deviations, varies

SHARED_CORRELATION = 0.1
SHARED_CD = 4.0
"""Residuals share a shock when their mean correlation and Pesaran's CD both exceed these."""


def common_shock(estimates: Estimates) -> Iterator[str]:
    """The caution about residuals that move together, if some option could still take that up."""
    panel, modelled = estimates.panel, estimates.network.errors
    cure = "Try the option `time_effects`."
    if modelled and modelled.n_factors < room_for_factors(panel):
        cure = f"Try the option `factors`, set to {modelled.n_factors + 1}."
    elif estimates.settings.time_effects:
        return
    # The residuals as the fit weighs them. Otherwise one crash that it has set aside would make
    # them correlate.
    errors = residuals(estimates) * np.sqrt(fit_weights(estimates))
    errors = errors[:, varies(errors) & varies(panel.y)]
    observed, errors = np.isfinite(errors).astype(float), deviations(errors)
    # Each pair counts for as many periods as it has in common.
    squares = (errors**2).T @ observed
    shared = np.triu(observed.T @ observed, k=1) * (squares * squares.T > 0)
    if not shared.any():
        return
    correlations = errors.T @ errors / np.sqrt(np.where(shared, squares * squares.T, 1))
    correlation = np.average(correlations, weights=shared)
    if correlation > max(SHARED_CORRELATION, SHARED_CD / np.sqrt(shared.sum())):
        yield (
            f"The units' residuals move together (mean correlation {correlation:.2f}). A shock "
            f"common to all can pass for a break, or for a source with many links. {cure}"
        )


def factor_limit(estimates: Estimates) -> Iterator[str]:
    """The caution about a count of latent factors that stopped at its limit.

    A limit of one is passed over: any small panel with a common shock reaches it.
    """
    modelled = estimates.network.errors
    if modelled and modelled.n_factors == modelled.most_factors and modelled.n_factors > 1:
        yield (
            f"The count of latent factors stopped at {modelled.n_factors}, its limit for a panel "
            "of this size. There may be more, and one that is left out can pass for links. "
            f"Set the option `factors` to {modelled.n_factors + 1}, and see which links remain."
        )
