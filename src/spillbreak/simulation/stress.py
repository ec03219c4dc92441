"""Made-up panels with no break, each with one feature of real data that can mislead a fit."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Floats
from spillbreak.simulation.planting import PlantedPanel, plant, sparse_network

N_PERIODS, N_UNITS = 60, 24


def shared_factor(rng: Generator) -> PlantedPanel:
    factor = rng.standard_normal((N_PERIODS, 1))
    noise, x = _normal(rng) + factor * rng.normal(1, 1, (2, 1, N_UNITS))
    return plant(noise, x)


def crash(rng: Generator) -> PlantedPanel:
    shock = np.zeros((N_PERIODS, 1))
    shock[-4], shock[-3] = -8, 6
    noise, x = _normal(rng) + shock * rng.normal(1, 0.4, (2, 1, N_UNITS))
    return plant(noise, x)


def seasonality(rng: Generator) -> PlantedPanel:
    patterns = rng.normal(0, 2, (2, 4, N_UNITS))
    noise, x = _normal(rng) + patterns[:, np.arange(N_PERIODS) % 4]
    return plant(noise, x)


def seasonal_lags(rng: Generator) -> PlantedPanel:
    """Six units over twenty years, whose periods are known to be quarters."""
    y = rng.standard_normal((81, 6)) + rng.standard_normal((4, 6))[np.arange(81) % 4]
    draw = plant(y[1:], y[:-1])
    return replace(draw, panel=replace(draw.panel, x_lags_of_y=(1,), per_year=4))


def noisy_third(rng: Generator) -> PlantedPanel:
    noise, x = _normal(rng)
    noise[: N_PERIODS // 3] *= 3
    return plant(noise, x, sparse_network(rng, N_UNITS, 1.0))


def spike(rng: Generator) -> PlantedPanel:
    noise, x = _normal(rng)
    noise[3 * N_PERIODS // 4] *= 10
    return plant(noise, x, sparse_network(rng, N_UNITS, 1.0))


def level_shift(rng: Generator) -> PlantedPanel:
    noise, x = _normal(rng)
    noise[N_PERIODS // 2 :] += rng.normal(0, 3, N_UNITS)
    return plant(noise, x + 2, sparse_network(rng, N_UNITS, 1.0))


def hubs(rng: Generator) -> PlantedPanel:
    noise, x = _normal(rng)
    density = np.where(np.arange(N_UNITS) < 3, 0.8, 0.05)  # by source
    return plant(noise, x, np.where(rng.random((N_UNITS, N_UNITS)) < density, 1.0, 0.0))


def gaussian(rng: Generator) -> PlantedPanel:
    noise, x = _normal(rng)
    return plant(noise, x, sparse_network(rng, N_UNITS, 0.4))


def _normal(rng: Generator) -> Floats:
    """The noise and x."""
    return rng.standard_normal((2, N_PERIODS, N_UNITS))
