"""Direct, indirect, total and long-run effects (LeSage and Pace, 2009), and their changes."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from spillbreak.answers.coefficients import Coefficients, System, systems
from spillbreak.answers.intervals import TAIL, Answer, instability, interval, unknown_links
from spillbreak.arrays import Flags, Floats
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.threads import single_threaded

TERMS = ("direct", "indirect", "total", "long_run")
CHANGE = "_change"
"""The end of the name of a term's change since the regime before."""
COLUMNS = ["regime", "covariate", "term", "estimate", "std_error", "low", "high", "p_value"]
_LEFT_OUT = "The effects leave them out, and a change is of the links that both its regimes have."


@single_threaded
def effects(fit: Estimates) -> Answer:
    """Each of the `TERMS` for each regime and variable, and after a break its change too.

    With no unit in both roles there is no direct effect, and with no lags of y no long run.
    """
    panel, rows, cautions = fit.panel, [], []
    has = [panel.pairs.trace() > 0, True, True, any(panel.lags_of_y)]
    every = list(systems(fit))
    for regime, system in enumerate(every):
        cautions += instability(system, regime, "long-run effect")
        cautions += unknown_links(system, regime, _LEFT_OUT)
        for name in panel.x_variables:
            unknown = system.unknown_pairs(name)
            found = {"": _with_draws(system, name, unknown)}
            if regime:
                before = every[regime - 1]
                unknown |= before.unknown_pairs(name)
                now, then = (_with_draws(each, name, unknown) for each in (system, before))
                found[CHANGE] = now - then
            for (end, values), at in product(found.items(), np.flatnonzero(has)):
                summary = _summary(values[0, at], values[1:, at], system.draws.unshrunk)
                rows.append((regime, name, TERMS[at] + end, *summary))
    return Answer(pd.DataFrame(rows, columns=COLUMNS), cautions)


def _with_draws(system: System, variable: str, unknown: Flags) -> Floats:
    return np.vstack([_effects(of, variable, unknown) for of in (system.estimate, system.draws)])


def _effects(of: Coefficients, variable: str, unknown: Flags) -> Floats:
    """Draws × `TERMS`: the receivers' mean response to a lasting rise of 1 in every source.

    With B and A summed over their lags, the total is B 1, of which B's diagonal is direct, and the
    long run is (I − A)⁻¹ B 1. An unstable draw has NaN for that. The `unknown` pairs are left out,
    and so is a receiver that has no others.
    """
    panel, whole = of.panel, sum(of.of(variable).values(), np.zeros(()))
    if not (counted := (panel.pairs & ~unknown).any(axis=1)).any():
        return np.full((len(of), len(TERMS)), np.nan)
    whole *= panel.is_source & ~unknown
    direct, total = np.diagonal(whole, axis1=1, axis2=2), whole.sum(axis=2)
    long_run = np.full(total.shape, np.nan)
    for draw in np.flatnonzero(of.stable) if of.past else ():
        feedback = np.eye(panel.n_units) - sum(each[draw] for each in of.past.values())
        long_run[draw] = np.linalg.solve(feedback, total[draw])
    return np.array([direct, total - direct, total, long_run])[..., counted].mean(axis=2).T


def _summary(value: Floats, draws: Floats, unshrunk: Flags) -> tuple[Floats | float, ...]:
    """The value, its standard error, interval and p-value.

    The error is that of a normal with so wide an interval. The p-value is that of a normal with the
    interval's reach towards zero, so that the two agree where the draws are skewed.
    """
    stable = np.isfinite(draws)
    low, high = map(float, interval(value, draws[stable], unshrunk[stable]))
    if np.isnan(low):
        return value, *[np.nan] * 4
    reach = max(value - low if value > 0 else high - value, 1e-300)
    error = (high - low) / (2 * ndtri(1 - TAIL))
    return value, error, low, high, 2 * ndtr(ndtri(TAIL) * abs(value) / reach)
