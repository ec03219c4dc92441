"""The sampler's building blocks: simple draws, Metropolis's rule, and a normal hierarchy."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Floats, Ints
from spillbreak.solver import cholesky
from spillbreak.solver.compiled import helper, kernel, lean_helper

_TURNS = 4  # A hierarchy's steps are small, and cost little beside the others.


def pick(log_weights: Floats, rng: Generator) -> Ints:
    """Draw an index on the last axis with these log weights, by the Gumbel-max trick."""
    return (log_weights + rng.gumbel(size=log_weights.shape)).argmax(axis=-1)


def dirichlet(counts: Floats, rng: Generator) -> Floats:
    """Draw Dirichlet shares on the last axis. A share is zero only if its count is."""
    gammas = rng.standard_gamma(counts) + 1e-100 * counts
    return gammas / gammas.sum(axis=-1, keepdims=True)


def log_normal(value: Floats, variance: Floats | float) -> Floats:
    """The log density of a normal around zero, less its constant."""
    return -(value**2 / variance + np.log(variance)) / 2


@helper
def accepted(gain: float, rng: Generator) -> bool:
    """Metropolis's rule, given the log ratio."""
    return gain > np.log(rng.random())


@kernel
def draw_normal(precisions: Floats, pulls: Floats, normals: Floats) -> None:
    """Turn each row of standard `normals` into a draw from N(P⁻¹ b, P⁻¹), where P is its matrix in
    `precisions` and b its row of `pulls`. Those two arguments are overwritten too."""
    for row in range(len(pulls)):
        cholesky.factorise(precisions[row], pulls.shape[1])
        cholesky.solve(precisions[row], pulls.shape[1], pulls[row])
        cholesky.solve_upper(precisions[row], pulls.shape[1], normals[row])
        for at in range(pulls.shape[1]):
            normals[row, at] += pulls[row, at]


class Hierarchy(NamedTuple):
    """Rows of `values`, each normal around a mean of its own, with a spread of its own.

    A mean is normal around `centre` with the spread `width`. A spread's log is standard normal
    around the log of `usual`.
    """

    values: Floats
    means: Floats
    spreads: Floats
    centre: float
    width: float
    usual: float

    @classmethod
    def at(cls, values: Floats, centre: float, width: float, usual: float) -> "Hierarchy":
        return cls(
            values, values.mean(axis=1), np.full(len(values), float(usual)), centre, width, usual
        )

    def log_density(self) -> float:
        """The log prior of the values, the means and the spreads' logs."""
        within = log_normal(self.values.T - self.means, self.spreads**2).sum()
        return within + np.sum(log_hyperprior(self, self.means, self.spreads))


@lean_helper
def log_hyperprior(level: Hierarchy, mean: Any, spread: Any) -> Any:
    return -(((mean - level.centre) / level.width) ** 2 + np.log(spread / level.usual) ** 2) / 2


@helper
def update_hierarchy(
    level: Hierarchy,
    likelihood: Callable[[Any, int, float], float],
    data: Any,
    information: Floats,
    rng: Generator,
) -> None:
    """Draw a hierarchy's values, means and spreads in place.

    `likelihood(data, k, value)` is the log likelihood of entry k, counted along the rows.
    `information[k]` is its rough curvature, which sets the size of the steps.

    The mean and the spread move twice: with the values held, which suits clear data, and with the
    values moving along, which suits faint data (Yu and Meng's interweaving).
    """
    values, (rows, count) = level.values, level.values.shape
    for turn in range(rows * _TURNS):
        row = turn % rows
        mean, spread, first = level.means[row], level.spreads[row], row * count
        total, curvature, fit = 0.0, 0.0, 0.0
        for at in range(count):
            old = values[row, at]
            new = old + 2 * rng.standard_normal() / np.sqrt(information[first + at] + 1 / spread**2)
            now, then = likelihood(data, first + at, old), likelihood(data, first + at, new)
            if accepted(then - now + ((old - mean) ** 2 - (new - mean) ** 2) / 2 / spread**2, rng):
                values[row, at], now = new, then
            total, curvature = total + values[row, at], curvature + information[first + at]
            fit += now

        precision = count / spread**2 + 1 / level.width**2
        mean = (total / spread**2 + level.centre / level.width**2) / precision
        mean, squares = mean + rng.standard_normal() / np.sqrt(precision), 0.0
        for at in range(count):
            squares += (values[row, at] - mean) ** 2
        other = spread * np.exp(2 * rng.standard_normal() / np.sqrt(2 * count + 1))
        gain = squares * (1 / spread**2 - 1 / other**2) / 2 + count * np.log(spread / other)
        gain += log_hyperprior(level, mean, other) - log_hyperprior(level, mean, spread)
        if accepted(gain, rng):
            spread = other

        moved = mean + 1.5 * rng.standard_normal() / np.sqrt(curvature + 1 / level.width**2)
        stretch = np.exp(1.5 * rng.standard_normal() / np.sqrt(curvature * level.usual**2 + 1))
        gain = log_hyperprior(level, moved, stretch * spread) - log_hyperprior(level, mean, spread)
        for at in range(count):
            gain += likelihood(data, first + at, moved + stretch * (values[row, at] - mean))
        if accepted(gain - fit, rng):
            for at in range(count):
                values[row, at] = moved + stretch * (values[row, at] - mean)
            mean, spread = moved, stretch * spread
        level.means[row], level.spreads[row] = mean, spread
