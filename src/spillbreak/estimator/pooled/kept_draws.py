"""The few draws that outlive the chains, in the panel's units and order."""

from math import prod

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.core.values import KeptDraws
from spillbreak.estimator.pooled.sampler import SampledChains
from spillbreak.estimator.pooled.unshrunk import Unshrinking

_MOST_DRAWS, _MOST_NUMBERS = 400, 10**7
_FEWEST_DRAWS = 40  # The least and the greatest of 39 make a 95% interval.


def kept_draws(drawn: SampledChains, estimate: Floats, std_error: Floats) -> KeptDraws:
    """Evenly spaced draws from all chains, as many as fit in about 40 MB.

    The private effects are moved to the `estimate` and `std_error` that are reported, which are
    groups × effects and allow for more than the chains do.
    """
    data, layout, cuts = drawn.fit.data, drawn.fit.last.layout, drawn.fit.cuts
    networks, spans = cuts.span_of_regime("spillover"), cuts.span_of_regime("private")
    every = [each for chain in drawn.batches for batch in chain for each in batch.links]
    (n_units, n_x), n_z = data.panel.x.shape[1:], len(data.z_scale)
    shape = len(networks), n_units, n_units, n_x
    count = min(max(_MOST_NUMBERS // prod(shape), _FEWEST_DRAWS), _MOST_DRAWS, len(every))
    chosen = np.arange(count) * len(every) // count

    effects = drawn.joined("effects")[chosen]
    scores = (effects - effects.mean(axis=0)) / effects.std(axis=0).clip(min=1e-300)
    effects = estimate + std_error * scores
    by_unit = effects[:, layout.membership].reshape(count, len(data.receivers), spans[-1] + 1, n_z)
    private = np.zeros((count, len(spans), n_units, n_z))
    private[:, :, data.receivers] = by_unit.swapaxes(1, 2)[:, spans] / data.z_scale

    links, responses = np.empty((count, *shape), np.float32), drawn.joined("responses")
    usable, unshrinking = layout.estimable(layout.spans), Unshrinking.of(drawn.fit)
    rng = np.random.default_rng(data.design.settings.seed)
    for place, at in enumerate(chosen):
        found = every[at] * usable
        if place % 2:
            found = found + layout.shared_as_links(responses[at]) * usable
            found += unshrinking.step(found, effects[place], rng)
        links[place] = data.by_pair(found * data.link_scale[:, None])[networks]
    return KeptDraws(links, private)
