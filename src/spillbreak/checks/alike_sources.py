"""The caution about sources that are too alike to say which of them a link comes from.

A link whose z statistic is z has z √(1 − ρ²) once a second source, with a correlation of ρ, is in
the regression. The two cannot be told apart if the first is significant among all the links that
were tried, and the second is not significant even on its own. So a strong link separates sources
that a weak one does not. Where the fit has ruled the second source out, as a prior or the common
shocks may let it, the second statistic must be under 1.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from spillbreak.checks.regime_fits import RegimeFit, regime_fits
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.panel.panel import Panel
from spillbreak.text import label, listing, option

LEVEL = 0.05
NAMED_AT_MOST = 3


def alike_sources(estimates: Estimates) -> Iterator[str]:
    panel = estimates.panel
    shared: dict[tuple[int, int], dict[str, None]] = {}
    for fit in regime_fits(estimates):
        for receiver in np.flatnonzero(fit.estimable.any(axis=1)).tolist():
            for pair in _confused(fit, receiver):
                shared.setdefault(pair, {})[label(panel.units[receiver])] = None
    pairs = [
        f"{_name(panel, first)} from {_name(panel, second)} (for {listing(to, NAMED_AT_MOST)})"
        for (first, second), to in sorted(shared.items(), key=lambda each: -len(each[1]))
    ]
    if pairs:
        yield (
            f"Some sources are too alike to tell apart: {listing(pairs, NAMED_AT_MOST)}. Such a "
            "pair shares the probability of a link, which may then be reported for the wrong one, "
            f"or for neither. Keep one of the two, with {option('sources')}, and read its links "
            "as those of both."
        )


def _confused(fit: RegimeFit, receiver: int) -> Iterator[tuple[int, int]]:
    """The pairs of columns that are likelier than not to hold a link, which either would fit."""
    weights, chance = fit.weights[:, receiver], fit.probability[receiver] * fit.estimable[receiver]
    if not (likely := np.flatnonzero(chance > 0.25).tolist()):
        return
    x = (fit.x - weights @ fit.x / weights.sum()) * np.sqrt(weights)[:, None]
    lengths = np.maximum(np.linalg.norm(x, axis=0), 1e-100)
    sizes = fit.links[receiver] * lengths
    noise = np.sqrt(weights @ fit.residuals[:, receiver] ** 2 / np.count_nonzero(weights))
    alone, among_all = -noise * ndtri(LEVEL / 2 / np.array([1, fit.estimable.sum()]))
    too_small = np.where(chance > LEVEL, alone, noise)
    for first in likely:
        likeness = x[:, first] @ x / (lengths[first] * lengths)
        size = np.abs(sizes[first] + likeness * sizes)
        confused = (size > among_all) & (size**2 * (1 - likeness**2) < too_small**2)
        confused &= fit.estimable[receiver] & (chance[first] + chance > 0.5)
        for second in np.flatnonzero(confused).tolist():
            if second != first:
                yield min(first, second), max(first, second)


def _name(panel: Panel, column: int) -> str:
    unit, covariate = divmod(column, len(panel.x_names))
    which = f"the {panel.x_names[covariate]} of " * (len(panel.x_names) > 1)
    return which + label(panel.units[unit])
