"""Cautions about a model in which y depends on its own past."""

from collections.abc import Iterator

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.estimator.core.residuals import fit_weights, residuals
from spillbreak.estimator.core.values import regimes
from spillbreak.estimator.methods import METHODS, method_of
from spillbreak.panel.moments import deviations, spread, varies
from spillbreak.text import counted, listing, option

LONGEST_LAG = 12
"""The longest lag of y that a z is compared with: a year of months."""
SERIAL_CORRELATION = 0.1
SERIAL_SCORE = 3.0
"""Residuals are serially correlated when their autocorrelation and its z-score exceed these."""
SHORT_REGIME = 30
"""In a regime with fewer periods, least squares understates an own lag of 0.5 by over a sixth."""


def dynamic_cautions(estimates: Estimates) -> list[str]:
    return [*_lag_as_z(estimates), *_serial_correlation(estimates), *_short_regime(estimates)]


def _lag_as_z(estimates: Estimates) -> Iterator[str]:
    """A caution for each z that is a lag of y which the user made, in place of `own_lags`."""
    panel, method = estimates.panel, method_of(estimates.settings)
    able = listing(repr(name) for name, each in METHODS.items() if "own_lags" not in each.lacks)
    switch = f", with the method {able}" * ("own_lags" in method.lacks)
    for at, name in enumerate(panel.z_names[: len(panel.z_names) - panel.own_lags]):
        lags = range(1, min(LONGEST_LAG, panel.n_periods - 3) + 1)
        if lag := next((k for k in lags if _same(panel.z[k:, :, at], panel.y[:-k])), 0):
            yield (
                f"{name!r} is {panel.y_name!r} lagged by {counted(lag, 'period')}. Beside each "
                "unit's intercept its effect is biased (Nickell's bias), and its interval "
                f"misleads. Leave it out of z, and set {option('own_lags')} to {lag}{switch}."
            )


def _same(first: Floats, second: Floats) -> bool:
    """Whether two variables are the same but for their scale, each unit's level, and rounding."""
    both = np.isfinite(first + second)
    pair = np.where(both, [first, second], 0)
    first, second = (pair - pair.sum(axis=1, keepdims=True) / np.maximum(both.sum(0), 1)) * both
    lengths = np.linalg.norm(first) * np.linalg.norm(second)
    return bool(np.vdot(first, second) > (1 - 1e-5) * lengths)


def _serial_correlation(estimates: Estimates) -> Iterator[str]:
    panel = estimates.panel
    if not (estimates.network.errors and (panel.own_lags or any(panel.x_lags_of_y))):
        return
    autocorrelation, bias, count = _autocorrelation(estimates)
    margin = max(SERIAL_CORRELATION, SERIAL_SCORE / np.sqrt(max(count, 1)))
    # Anything from the bias up to 0 is expected, since fitted lags take away some or all of it.
    if not bias - margin <= autocorrelation <= margin:
        yield (
            f"The residuals are serially correlated (autocorrelation {autocorrelation:.2f}). That "
            f"is hard to tell from the effect of past {panel.y_name!r}, so effects may be biased. "
            "Add another lag to "
            f"{option('own_lags' if panel.own_lags else 'lags')}."
        )


def _autocorrelation(estimates: Estimates) -> tuple[float, float, int]:
    """The residuals' first-order autocorrelation, pooled over units, its bias and its sample size.

    The bias is that of an intercept fitted on n periods, −1 / (n − 1).
    """
    panel, errors = estimates.panel, residuals(estimates)
    root = np.sqrt(fit_weights(estimates))
    scale = np.where(varies(panel.y) & varies(errors), spread(root * errors), np.inf)
    past = panel.x[..., np.flatnonzero(panel.x_lags_of_y)]
    products, squares, bias, count = 0.0, 0.0, 0.0, 0
    for span in regimes(estimates.dating.breaks, panel.n_periods):
        seen = np.isfinite(errors[span])
        left = deviations(errors[span]) * root[span] / scale
        # Regress out the unit's own lags. One that is too weak to be reported is still in the
        # residuals, although the model has it.
        own = deviations(np.where(seen[..., None], past[span], np.nan)) * root[span][..., None]
        own = own.transpose(1, 0, 2)
        left -= (own @ (np.linalg.pinv(own) @ left.T[..., None]))[..., 0].T
        periods, adjacent = seen.sum(axis=0), (seen[1:] & seen[:-1]).sum(axis=0)
        of_unit = adjacent * (left**2).sum(axis=0) / np.maximum(periods, 1)
        products, squares = products + np.vdot(left[1:], left[:-1]), squares + of_unit.sum()
        bias, count = bias - (of_unit / np.maximum(periods - 1, 1)).sum(), count + adjacent.sum()
    return products / (squares or 1.0), bias / (squares or 1.0), count


def _short_regime(estimates: Estimates) -> Iterator[str]:
    """The caution about Nickell's bias in a Granger network, if the method leaves it in."""
    if estimates.network.errors or not any(estimates.panel.x_lags_of_y):
        return
    shortest = min(each.span.stop - each.span.start for each in spillover_regimes(estimates))
    if shortest < SHORT_REGIME:
        yield (
            f"On only {shortest} periods, least squares understates the effect of a unit's own "
            f"past {estimates.panel.y_name!r}: one of 0.5 by about {2.5 / shortest:.2f}. "
            "Treat the own effects with care, or use more periods."
        )
