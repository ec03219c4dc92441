"""The kinds of noise in which a feature's truth is planted."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Flags, Floats
from spillbreak.simulation.planting import rotated

if TYPE_CHECKING:
    from spillbreak.simulation.series import RealSeries


class Unrelated(NamedTuple):
    """Three series with no link between them, each periods × units."""

    noise: Floats
    x: Floats
    z: Floats
    borders: Flags | None = None
    """Which units touch, if that is known."""


Sampler = Callable[[int, int], Unrelated]
"""Draws the series, given the numbers of periods and of units."""


@dataclass(frozen=True)
class NoiseSource:
    name: str
    title: str
    sources: tuple[str, ...] = ()
    real: Callable[[Generator, "RealSeries"], Unrelated] | None = None
    shuffled: bool = False
    """Whether the noise's periods are put in random order, which removes only its persistence."""

    def sampler(self, rng: Generator, series: "RealSeries | None") -> Sampler:
        def sample(n_periods: int, n_units: int) -> Unrelated:
            if self.real is None:
                return Unrelated(*rng.standard_normal((3, n_periods, n_units)))
            assert series is not None
            noise, x, z, borders = self.real(rng, series)
            noise = rng.permutation(noise) if self.shuffled else noise
            start = rng.integers(len(noise) - n_periods + 1)
            units = rng.choice(noise.shape[1], n_units, replace=False)
            at = np.s_[start : start + n_periods, units]
            borders = None if borders is None else borders[np.ix_(units, units)]
            return Unrelated(noise[at], x[at], z[at], borders)

        return sample


def _yearly(rng: Generator, series: "RealSeries") -> Unrelated:
    noise, z = rotated(rng, series.oecd("gdp"), series.oecd("consumption"))
    return Unrelated(noise, series.oecd("investment"), z)


def _quarterly(rng: Generator, series: "RealSeries") -> Unrelated:
    noise, z = rotated(rng, series.gvar("log_gdp"), series.gvar("interest_rate"))
    return Unrelated(noise, series.gvar("inflation"), z)


def _houses(rng: Generator, series: "RealSeries") -> Unrelated:
    (x,) = rotated(rng, series.states("income"))
    return Unrelated(series.states("price"), x, rng.standard_normal(x.shape), series.borders())


GAUSSIAN = NoiseSource("gaussian", "Gaussian noise")
YEARLY = NoiseSource("yearly", "yearly growth", ("pwt100",), _yearly)
YEARLY_SHUFFLED = NoiseSource("shuffled", "shuffled yearly growth", ("pwt100",), _yearly, True)
QUARTERLY = NoiseSource("quarterly", "quarterly growth", ("gvar",), _quarterly)
QUARTERLY_SHUFFLED = NoiseSource(
    "shuffled", "shuffled quarterly growth", ("gvar",), _quarterly, True
)
HOUSES = NoiseSource("houses", "house prices", ("house_prices", "state_borders"), _houses)
