"""What the chains disagree on, in the user's own names."""

from collections.abc import Iterator

import numpy as np

from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.sampler import SampledChains
from spillbreak.text import label


def disputed(drawn: SampledChains, terms: tuple[str, ...]) -> Iterator[str]:
    """A phrase for each disputed quantity. Links come first, from the largest Monte Carlo error."""
    data, spans = drawn.fit.data, drawn.fit.last.layout.spans
    panel, errors = data.panel, drawn.link_errors

    def scope(network: int, covariate: int) -> str:
        first, last = (
            label(panel.periods[at]) for at in (spans[network].start, spans[network].stop - 1)
        )
        of = f" through {panel.x_names[covariate]}" * (len(panel.x_names) > 1)
        return of + f" in {first} to {last}" * (len(spans) > 1)

    for at in np.argsort(-errors, axis=None)[: (errors > tuning.MOST_ERROR).sum()]:
        receiver, network, column = place = np.unravel_index(at, errors.shape)
        source, covariate = divmod(int(column), len(panel.x_names))
        ends = (
            label(panel.units[unit]) for unit in (data.sources[source], data.receivers[receiver])
        )
        seen = drawn.halves[:, *place]
        yield (
            f"the link from {' to '.join(ends)}{scope(int(network), covariate)} "
            f"(probability {seen.min():.2f} to {seen.max():.2f})"
        )
    for network, covariate, term in np.argwhere(drawn.rhats["terms"] > tuning.MOST_RHAT):
        yield f"the channel term {terms[term]!r}{scope(network, covariate)}"
    unsteady = (drawn.rhats["effects"] > tuning.MOST_RHAT).any(axis=0)
    for at in np.unique(np.flatnonzero(unsteady) % max(len(panel.z_names), 1)):
        yield f"the private effect of {panel.z_names[at]!r}"
    for at in np.flatnonzero(drawn.rhats["pair_weights"] > tuning.MOST_RHAT):
        assert panel.link_prior is not None
        yield f"the weight of {panel.link_prior.names[at]!r} in the link prior"
