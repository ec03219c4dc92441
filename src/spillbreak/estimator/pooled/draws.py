"""Drawing from a discrete distribution."""

from numpy.random import Generator

from spillbreak.arrays import Floats, Ints


def pick(log_weights: Floats, rng: Generator) -> Ints:
    """An index on the last axis, by the Gumbel-max trick."""
    return (log_weights + rng.gumbel(size=log_weights.shape)).argmax(axis=-1)
