"""Estimates written down directly, for testing what is done with a fit without fitting."""

import numpy as np

from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.values import Break, Dating, Network, PrivateEffects, regimes
from spillbreak.estimator.methods import settings_for
from spillbreak.estimator.pipeline import prepare
from spillbreak.panel.panel import Panel


def estimates_with(effect, breaks=(), units=None, n_periods=10, delta=0.5, std_error=0.1):
    """`effect` is regimes × receivers × sources, or with covariates last. Periods start in 2001."""
    effect = np.asarray(effect, dtype=float)
    effect = effect.reshape(*effect.shape[:3], -1)
    n_units, n_x = effect.shape[2:]
    rng = np.random.default_rng(0)
    panel = Panel(
        y=rng.normal(size=(n_periods, n_units)),
        x=rng.normal(size=(n_periods, n_units, n_x)),
        z=rng.normal(size=(n_periods, n_units, 1)),
        units=tuple(units or (f"u{i}" for i in range(n_units))),
        periods=tuple(range(2001, 2001 + n_periods)),
        x_names=tuple(f"x{k}" for k in range(n_x)),
    )
    breaks = tuple(Break(*each) for each in breaks)
    spans = tuple(regimes(breaks, n_periods, of="private"))
    ones = np.ones((len(spans), 1, 1))
    private = PrivateEffects(
        delta * ones, std_error * ones, np.inf * ones, spans, np.zeros(n_units, dtype=int)
    )
    dating = Dating(breaks, (), 0.0, int(np.count_nonzero(effect)))
    return Estimates(prepare(panel, settings_for("published")), dating, private, Network(effect))
