"""Estimates written down by hand, to test their presentation without a fit."""

import numpy as np

from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.values import (
    KINDS,
    Break,
    Dating,
    Grouping,
    Network,
    PrivateEffects,
    Search,
    regimes,
)
from spillbreak.estimator.methods import settings_for
from spillbreak.estimator.pipeline import prepare
from spillbreak.panel.panel import Panel


def made_up_estimates(
    units=tuple("ABCDE"),
    breaks=((12, "spillover"),),
    x_names=("rd",),
    z_names=("school",),
    groups=1,
    links_a_unit=2,
    periods=tuple(range(1990, 2020)),
):
    rng = np.random.default_rng(0)
    n, t = len(units), len(periods)
    breaks = tuple(Break(*each) for each in breaks)
    x, z = rng.normal(size=(t, n, len(x_names))), rng.normal(size=(t, n, len(z_names)))
    panel = Panel(rng.normal(size=(t, n)), x, z, tuple(units), periods, "tfp", x_names, z_names)

    shape = (len(breaks) + 1, n, n, len(x_names))
    effect = rng.normal(0.5, 0.6, shape) * (rng.random(shape) < links_a_unit / n)
    for at, each in enumerate(breaks):
        if each.kind == "private":
            effect[at + 1] = effect[at]
    probability = np.where(effect != 0, 0.5, 0) + 0.5 * rng.random(shape) ** 4

    spans = tuple(regimes(breaks, t, of="private"))
    size = (len(spans), groups, len(z_names))
    estimate = 1.0 + np.arange(np.prod(size)).reshape(size)
    membership = np.arange(n) % groups
    private = PrivateEffects(estimate, np.full(size, 0.5), np.full(size, np.inf), spans, membership)

    positions = np.arange(4, t - 3)
    curves = [1 + np.abs(positions - each.position) / t for each in breaks]
    searches = tuple(
        Search(each.kind, positions, 1.2 * curve, curve)
        for each, curve in zip(breaks, curves, strict=True)
    )
    dating = Dating(breaks, searches, -2.0, np.count_nonzero(effect))
    others = [
        (),
        *(tuple(Break(at, kind) for at in ats) for kind in KINDS for ats in [[9], [9, 20]]),
    ]
    kinds = [each.kind for each in breaks]
    rivals = [
        Dating(each, (), -1 - rng.random(), 0) for each in others if [b.kind for b in each] != kinds
    ]
    grouping = Grouping(dating, private, (membership,) * 3, (-2.0, -2.2, -2.1))
    return Estimates(
        prepare(panel, settings_for("pooled")),
        dating,
        private,
        Network(effect, probability),
        (*rivals, dating),
        grouping if groups > 1 else None,
    )
