"""The caution about outcomes that affect each other within a period, which is a spatial lag.

If y = ρWy + Γx + u, the fit finds (I − ρW)⁻¹Γ, in which some links are only indirect. The errors
of partners then move together, but so do those of any neighbours with a shock in common. What marks
a spatial lag is that the same partners also respond to each other's sources. So two tables of
pairs are compared, as in Mantel's test: how closely their errors move, and how much each responds
to the other's sources.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from spillbreak.arrays import Flags, Floats
from spillbreak.checks.regime_fits import RegimeFit, regime_fits
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.panel.moments import varies
from spillbreak.text import label, listing

MANTEL_SCORE = 3.0
"""Standard errors by which the two tables must agree. It takes seven receivers to get so far."""
CLEAR_RESPONSE = 2.0
"""The z statistic at which a response is capped, so that a few direct links cannot decide."""
RIDGE = 0.2
"""Added to the diagonal of the errors' correlations, which may have more units than periods."""
LEVEL = 0.05
"""The level, over all pairs, at which a pair's errors must be correlated for it to be named."""
NAMED_AT_MOST = 3


def spatial_lag(estimates: Estimates) -> Iterator[str]:
    panel, fits = estimates.panel, list(regime_fits(estimates))
    kept = varies(panel.y)
    if not fits or kept.sum() < 4:
        return
    # The errors include the common shocks, since latent factors take up much of a spatial lag.
    errors = np.vstack([fit.errors * np.sqrt(fit.weights) for fit in fits])[:, kept]
    correlation = _normalised(errors.T @ errors)
    precision = np.linalg.inv(correlation + RIDGE * np.eye(kept.sum())).astype(float)
    partial = _unit_free(-_normalised(precision))
    # The columns that are no lags of y. A lag that reaches a unit through its partner is a
    # Granger link like any other.
    exogenous = np.resize(np.equal(panel.x_lags_of_y or 0, 0), fits[0].x.shape[1])
    passed = _unit_free(np.sum([_passed_on(fit, kept, exogenous) for fit in fits], axis=0))
    # The positive partial correlations, squared so that the closest partners count most.
    closeness = _unit_free(np.maximum(partial, 0) ** 2)
    free = kept.sum() * (kept.sum() - 3) / 2
    error = np.linalg.norm(closeness) * np.linalg.norm(passed) / np.sqrt(free)
    if np.vdot(closeness, passed) <= MANTEL_SCORE * error:
        return
    seen = np.isfinite(panel.y[:, kept]).astype(float)
    beyond_chance = correlation * np.sqrt(seen.T @ seen) > -ndtri(LEVEL / free)
    evidence = np.triu(closeness * passed * (beyond_chance & (closeness > 0)), k=1)
    units = [label(panel.units[at]) for at in np.flatnonzero(kept)]
    pairs = [
        f"{units[first]} with {units[second]}"
        for first, second in sorted(np.argwhere(evidence > 0), key=lambda at: -evidence[*at])
    ]
    if pairs:
        yield (
            "Pairs of units move together as if outcomes affect outcomes: "
            f"{listing(pairs, NAMED_AT_MOST)}. Their errors are correlated, and they respond to "
            "each other's sources, so some links may be only indirect. Read the links as total "
            f"effects. To see which are direct, add to z the mean {panel.y_name!r} of each "
            "unit's partners. That corrects too much, so keep the links that both fits report "
            "with the same sign."
        )


def _passed_on(fit: RegimeFit, receivers: Flags, columns: Flags) -> Floats:
    """For each pair, how much each responds to the other's reported sources, with their signs."""
    weights, errors = fit.weights[:, receivers], fit.errors[:, receivers]
    squares = np.maximum(weights.T @ fit.x**2, 1e-100)
    variance = (weights * errors**2).sum(axis=0) / np.maximum((weights > 0).sum(axis=0), 1)
    slopes = fit.links[receivers] + (weights * errors).T @ fit.x / squares
    scores = slopes * np.sqrt(squares / np.maximum(variance, 1e-100)[:, None])
    # Each source's median score is taken out, since a common shock may happen to move with a
    # source, and all receivers with it.
    scores = (scores - np.median(scores, axis=0)).clip(-CLEAR_RESPONSE, CLEAR_RESPONSE)
    signs = (np.sign(fit.links) * (fit.probability > 0.5) * columns)[receivers]
    responses = signs @ scores.T / np.sqrt(np.abs(signs).sum(axis=1, keepdims=True).clip(min=1))
    return responses + responses.T


def _normalised(products: Floats) -> Floats:
    root = np.sqrt(np.diag(products).clip(min=1e-200))
    return products / np.outer(root, root)


def _unit_free(pairs: Floats) -> Floats:
    """A symmetric table of pairs, less its least-squares fit on an effect for each unit.

    >>> effects = np.array([1.0, 2.0, 4.0, 8.0])
    >>> np.allclose(_unit_free(effects[:, None] + effects), 0)
    True
    """
    others = ~np.eye(len(pairs), dtype=bool)
    sums = (pairs * others).sum(axis=1) / (len(pairs) - 2)
    return (pairs - sums[:, None] - sums + sums.sum() / (len(pairs) - 1)) * others
