from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from planted import planted_panel
from stages import fitted

from spillbreak.estimator.methods import settings_for


def _panel(truth, seed, n_units, n_periods):
    """y depends on z in every case. "network" goes from many links to one strong link a unit."""
    panel, _ = planted_panel(n_units, n_periods, breaks=(), density=0, seed=seed)
    rng = np.random.default_rng(seed)
    x, y = panel.x[..., 0], panel.y.copy()
    if truth == "network":
        before = sum(
            np.roll(np.eye(n_units), shift, axis=1) for shift in range(1, n_units // 2 + 1)
        )
        before *= rng.choice([-1, 1], before.shape)
        after = np.sqrt(n_units / 2) * np.roll(np.eye(n_units), 3, axis=1)
        y += np.r_[x[: n_periods // 2] @ before.T, x[n_periods // 2 :] @ after.T]
    elif truth == "own x":
        y += x * rng.uniform(0.5, 1.5, n_units)
    return replace(panel, y=y)


@cache
def _fit(truth, method="published", seed=0, n_units=8, n_periods=60, **settings):
    return fitted(
        _panel(truth, seed, n_units, n_periods), settings_for(method, **settings), 1, "spillover"
    )


@pytest.fixture
def fit():
    """One break in the spillovers, fitted to a planted "network", to "own x" or to "noise"."""
    return _fit


@pytest.fixture(params=["published", "pooled"])
def method(request):
    return request.param
