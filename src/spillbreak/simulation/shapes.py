"""Panels whose network is not a few clear links, in any kind of noise."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from spillbreak.panel.panel import Channels
from spillbreak.simulation.noises import Sampler
from spillbreak.simulation.planting import PlantedPanel, plant, sparse_network

N_PERIODS, N_UNITS = 80, 15
CHANNEL_EFFECT = 0.5
SPATIAL_LAG = 0.6
ALIKE, THEIR_RECEIVER = [0, 1], 2
"""The two sources that are nearly alike, and a unit that only the first of them reaches."""


def weak_links(rng: Generator, sample: Sampler, shared: float = 0.0) -> PlantedPanel:
    """Half of the pairs have a link of 0.15. `shared` of x's variance is common to all units."""
    noise, x, *_ = sample(N_PERIODS, N_UNITS)
    x = np.sqrt(1 - shared) * x + np.sqrt(shared) * rng.standard_normal((N_PERIODS, 1))
    linked = (rng.random((N_UNITS, N_UNITS)) < 0.5) & ~np.eye(N_UNITS, dtype=bool)
    return plant(noise, x, np.where(linked, 0.15, 0.0))


def weak_correlated(rng: Generator, sample: Sampler) -> PlantedPanel:
    return weak_links(rng, sample, shared=0.5)


def channel(
    rng: Generator, sample: Sampler, n_periods: int = 38, n_units: int = 24
) -> PlantedPanel:
    """Each unit responds to its partners' weighted mean of x, and has sparse links besides.

    The weights are log-normal, as trade is. The twin has them with their units shuffled.
    """
    noise, x, *_ = sample(n_periods, n_units)
    weights = rng.lognormal(sigma=1.5, size=(n_units, n_units)) * ~np.eye(n_units, dtype=bool)
    through = CHANNEL_EFFECT * weights / weights.sum(axis=1, keepdims=True)
    draw = plant(noise, x, through + sparse_network(rng, n_units, 0.5))
    known = Channels(("trade",), weights[:, :, None])
    shuffled = replace(draw.panel, channels=known.take_units(rng.permutation(n_units)))
    return replace(draw, panel=replace(draw.panel, channels=known), twins={"shuffled": shuffled})


def spatial_lag(rng: Generator, sample: Sampler) -> PlantedPanel:
    """The units form a ring, and each y responds to the mean y of its two neighbours.

    The draw's links are the direct ones. The twin has the same links and noise, and no such lag.
    """
    noise, x, *_ = sample(N_PERIODS, N_UNITS)
    sound, same = plant(noise, x, sparse_network(rng, N_UNITS, 0.8)), np.eye(N_UNITS)
    ring = (np.roll(same, 1, axis=1) + np.roll(same, -1, axis=1)) / 2
    y = np.linalg.solve(same - SPATIAL_LAG * ring, sound.panel.y.T).T.astype(float)
    return replace(sound, panel=replace(sound.panel, y=y), twins={"sound": sound.panel})


def alike_sources(rng: Generator, sample: Sampler) -> PlantedPanel:
    """The second source's x is the first's plus a hundredth of its own, and reaches no unit."""
    noise, x, *_ = sample(N_PERIODS, N_UNITS)
    (true, false), links = ALIKE, sparse_network(rng, N_UNITS, 0.8)
    x[:, false] = x[:, true] + x[:, false] / 100
    links[:, false], links[THEIR_RECEIVER, true] = 0.0, 0.8
    return plant(noise, x, links)
