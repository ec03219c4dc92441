"""Each unit's variance over time: constant within a spell, and free to jump between two.

The spells are the unit's own and know no break, so a change in volatility says nothing of a date.
This is Barry and Hartigan's (1992) product partition model.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.solver.compiled import kernel, lean_helper


@dataclass(frozen=True, eq=False)
class Spells:
    starts: Flags
    """Units × periods: whether a spell starts, as one does in the first period."""
    hazard: float
    """The chance that one starts in any later period. Its prior expects one such start a unit."""

    @classmethod
    def whole(cls, n_units: int, n_periods: int) -> "Spells":
        return cls(np.tile(np.arange(n_periods) == 0, (n_units, 1)), 1 / n_periods)

    @cached_property
    def of_cell(self) -> Ints:
        """Units × periods: each cell's spell, in one numbering through all units."""
        return self.starts.cumsum().reshape(self.starts.shape) - 1

    def sums(self, values: Floats) -> Floats:
        return np.add.reduceat(values.ravel(), np.flatnonzero(self.starts))

    def log_density(self) -> float:
        jumps, stays = _counts(self.starts)
        return (jumps - 1) * np.log(self.hazard) + (stays - 1) * np.log1p(-self.hazard)

    def drawn(self, squares: Floats, seen: Flags, freedom: float, rng: Generator) -> "Spells":
        """Draw new spells with their variances, inverse gamma (ν/2, ν/2), integrated out."""
        starts, n_periods = self.starts.copy(), len(seen.T)
        sums = np.zeros((2, len(seen), n_periods + 1))
        np.cumsum([squares, seen], axis=2, out=sums[..., 1:])
        constants = gammaln((freedom + np.arange(n_periods + 1)) / 2) - gammaln(freedom / 2)
        constants += freedom / 2 * np.log(freedom) + np.log(self.hazard / (1 - self.hazard))
        _redraw_starts(starts, sums, constants, freedom, rng)
        return Spells(starts, rng.beta(*_counts(starts)))


def _counts(starts: Flags) -> tuple[int, int]:
    """The hazard's Beta posterior: the prior's counts, plus the periods that jump and that stay."""
    jumps = int(starts[:, 1:].sum())
    return 1 + jumps, len(starts.T) + starts[:, 1:].size - jumps


@kernel
def _redraw_starts(
    starts: Flags, sums: Floats, constants: Floats, freedom: float, rng: Generator
) -> None:
    """Redraw each unit's starts in windows placed at random, and then in ever shorter ones."""
    n_units, n_periods = starts.shape
    weights, given = np.empty(n_periods), (sums, constants, freedom)
    for i in range(n_units):
        length = int(n_periods * np.exp(1.4 * rng.random())) + 12
        while length > 12:
            low, high = 1, 2 + int(rng.random() * length)
            while low < n_periods:
                _redraw_window(starts, given, i, low, min(high, n_periods), weights, rng.random())
                low, high = high, high + length
            length //= 6


@lean_helper
def _redraw_window(
    starts: Flags, given: tuple, i: int, low: int, high: int, weights: Floats, uniform: float
) -> None:
    """If the periods `low` to `high` have at most one start, draw whether they do, and where."""
    left, right, count = low - 1, high, 0
    for t in range(low, high):
        count += starts[i, t]
    if count > 1:
        return
    while not starts[i, left]:
        left -= 1
    while right < len(weights) and not starts[i, right]:
        right += 1
    top = whole = _evidence(given, i, left, right)
    for t in range(low, high):
        weights[t] = _evidence(given, i, left, t) + _evidence(given, i, t, right)
        top = max(top, weights[t])
    total = np.exp(whole - top)
    for t in range(low, high):
        weights[t] = np.exp(weights[t] - top)
        total += weights[t]
    total *= uniform
    for t in range(low, high):
        starts[i, t] = 0 <= total < weights[t]
        total -= weights[t]


@lean_helper
def _evidence(given: tuple[Floats, Floats, float], i: int, start: int, stop: int) -> float:
    """The log density of one spell's shocks, and its prior odds."""
    sums, constants, freedom = given
    squares, count = sums[0, i, stop] - sums[0, i, start], sums[1, i, stop] - sums[1, i, start]
    return constants[int(count)] - (freedom + count) / 2 * np.log(freedom + squares)
