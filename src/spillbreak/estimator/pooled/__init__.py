"""The default method, which learns the network's prior from all units. Start with `algorithm`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from spillbreak.estimator.core.method import Estimator, Method

if TYPE_CHECKING:
    from spillbreak.estimator.core.settings import Settings
    from spillbreak.panel.panel import Panel


def _prepare(panel: Panel, settings: Settings) -> Estimator:
    from spillbreak.estimator.pooled.algorithm import Pooled

    return Pooled.of(panel, settings)


METHOD = Method(
    name="pooled",
    description="This is spillbreak's default, and not the paper's method. It allows for "
    "common shocks, changing volatility, outliers and shifts in level, learns from all units "
    "together how dense the network is, and reports a break only if its test supports it. Its "
    "properties rest on simulations, not on theorems.",
    prepare=_prepare,
    preset={"weights": "norm", "folds": 10, "factors": "auto"},
    ignores=frozenset(
        {
            "split",
            "folds",
            "loadings",
            "selection",
            "selection_level",
            "weights",
            "demean_first",
            "count",
        }
    ),
    link_probabilities=True,
    sequential=True,
)
