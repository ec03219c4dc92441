"""Drawing from a discrete distribution."""

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Floats, Ints


def pick(log_weights: Floats, rng: Generator) -> Ints:
    """An index on the last axis, by the Gumbel-max trick."""
    return (log_weights + rng.gumbel(size=log_weights.shape)).argmax(axis=-1)


def pick_or_first(evidence: Floats, rng: Generator) -> Ints:
    """Under a prior with half its mass on the first index, which is the plain model."""
    size = evidence.shape[-1]
    return pick(evidence + np.log(size - 1) * (np.arange(size) == 0), rng)
