"""Our reading of the estimator of Okui, Sun and Wang. Start with `algorithm`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from spillbreak.estimator.core.method import Estimator, Method

if TYPE_CHECKING:
    from spillbreak.estimator.core.settings import Settings
    from spillbreak.panel.panel import Panel


def _prepare(panel: Panel, settings: Settings) -> Estimator:
    from spillbreak.estimator.published.algorithm import Published

    return Published.of(panel, settings)


METHOD = Method(
    name="published",
    description="This is our reading of the estimator of Okui, Sun and Wang: a Lasso search for "
    "the date, double machine learning for the private effect, and a post-Lasso network. Its "
    "criterion departs from theirs, by counting only the selected links.",
    prepare=_prepare,
    preset={"weights": "inverse_rms", "folds": 2, "factors": 0},
    ignores=frozenset({"sampler_steps", "chains", "factors", "seasons"}),
    lacks=frozenset({"unbalanced", "sources", "receivers", "own_lags", "link_prior", "channels"}),
)
