"""Sentences on how large a link, or a change in one, a fit could have missed.

They follow every "no link" and "no break", which would otherwise read as proof of absence.
"""

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.estimator.core.visibility import FOUND, visible_sizes
from spillbreak.number_text import MISSING, number
from spillbreak.text import listing


def network_sizes(fit: Estimates) -> Floats:
    """Distinct networks × covariates: the size of a link that the fit would probably find."""
    return visible_sizes(fit)[[each.number for each in spillover_regimes(fit)]]


def link_sentences(fit: Estimates) -> list[str]:
    """How large a link could have been found, in each regime and for each x."""
    panel, regimes, sizes = fit.panel, spillover_regimes(fit), network_sizes(fit)
    found, blind = [], []
    for (network, at), size in np.ndenumerate(sizes):
        where = f" from {regimes[network].label}" * (len(regimes) > 1)
        where += f" for {panel.x_names[at]}" * (len(panel.x_names) > 1)
        found += [number(size) + where] * bool(np.isfinite(size))
        blind += [where] * bool(np.isinf(size))
    x = "each of " * (len(panel.x_names) > 1) + panel.fitted_name(*panel.x_names)
    sentences = [
        f"The fit could have found a link of about {listing(found, most=len(found))}, "
        f"{FOUND:.0%} of the time, and may have missed smaller ones. That is the effect of one "
        f"unit of {x} on {panel.fitted_name(panel.y_name)}."
    ] * bool(found)
    missed = f"For many pairs, the fit could not have found a link of any size{','.join(blind)}."
    return sentences + [missed] * bool(blind)


def size_in_words(size: float) -> str:
    """One of `network_sizes` for a table. It is infinite if no size would be found."""
    return number(size) if np.isfinite(size) else MISSING if np.isnan(size) else "no size"


def break_clause(fit: Estimates) -> str:
    """The clause that follows "no break": how large a change in a link could have been missed.

    A change is the difference of two estimates, so it must be larger than a link to be found.
    """
    if not any(each.breaks for each in (fit.dating, *fit.candidates)):
        return "since none was looked for"
    sizes = network_sizes(fit)
    change = 2 * sizes[0] if len(sizes) == 1 else np.hypot(*sizes[:2])
    if not np.isfinite(change).any():
        return "though it could well have missed one"
    at = int(np.isfinite(change).argmax())
    of = f" of {fit.panel.x_names[at]}" * (len(change) > 1)
    when = " at mid-sample, and a far larger one near either end" * (len(sizes) == 1)
    return f"though it could well have missed a change of {number(change[at])} in a link{of}{when}"
