"""Panels whose break is hard to find or to date, in any kind of noise."""

import numpy as np
from numpy.random import Generator

from spillbreak.simulation.noises import Sampler
from spillbreak.simulation.planting import PlantedPanel, plant_change, sparse_network

SIZE = 0.8


def calmer(
    rng: Generator, sample: Sampler, spreads: tuple[float, float] = (1, 1 / 4)
) -> PlantedPanel:
    """Two links appear among four units. Twenty periods before or after, all noise changes."""
    noise, x, *_ = sample(160, 4)
    date, later = int(rng.integers(70, 91)), int(rng.choice([-20, 20]))
    noise = noise * np.where(np.arange(len(noise)) < date + later, *spreads)[:, None]
    after = np.eye(4)
    after[[0, 2], [1, 3]] = SIZE
    return plant_change(noise, x, np.eye(4), after, date)


def louder(rng: Generator, sample: Sampler) -> PlantedPanel:
    return calmer(rng, sample, (1 / 4, 1))


def three_receivers(rng: Generator, sample: Sampler) -> PlantedPanel:
    """A break at which three of fifteen receivers get new sources, and the rest keep theirs."""
    noise, x, *_ = sample(80, 15)
    before, other = sparse_network(rng, 15, SIZE), sparse_network(rng, 15, SIZE)
    return plant_change(noise, x, before, np.vstack([other[:3], before[3:]]), 40)


def exact_break(rng: Generator, sample: Sampler) -> PlantedPanel:
    """With no noise in a short panel, one link goes and another appears."""
    x, (before, after) = sample(30, 4).x, np.zeros((2, 4, 4))
    before[1, 0], after[2, 0] = 1.0, 1.5
    return plant_change(np.zeros(x.shape), x, before, after, int(rng.integers(10, 21)))
