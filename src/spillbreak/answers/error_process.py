"""The errors that a forecast must allow for, and simulated paths of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator

from spillbreak.answers.baseline import FEWEST_ERRORS, Baseline
from spillbreak.answers.coefficients import System
from spillbreak.answers.correlations import correlations
from spillbreak.arrays import Floats, Ints
from spillbreak.panel.moments import deviations, spread


@dataclass(frozen=True, eq=False)
class ErrorProcess:
    """One regime's errors, as an AR(1) for each unit, with shocks correlated across units."""

    spreads: Floats
    roots: Floats
    counts: Floats
    """The number of independent errors that each unit's are worth, in estimating its level."""
    mixing: Floats
    """A square root of the correlations."""

    @classmethod
    def of(cls, system: System, baseline: Baseline) -> Self:
        """The estimate has fitted some of the noise, so the spreads are of what the draws leave."""
        span = system.span
        errors, x, z = baseline.errors[span], baseline.x[span], baseline.z[span]
        left, draws = errors + system.estimate.explained(x, z)[0], system.draws
        each = (draws.take(slice(at, at + 1)).explained(x, z)[0] for at in range(len(draws)))
        variances = np.mean([spread(left - explained) ** 2 for explained in each], axis=0)
        seen, centred = np.isfinite(errors).sum(axis=0), deviations(errors)
        variances = np.where(seen >= FEWEST_ERRORS, variances, baseline.spreads(span) ** 2)
        roots = (centred[1:] * centred[:-1]).sum(axis=0) / (centred**2).sum(axis=0).clip(min=1e-300)
        seen = seen.clip(min=FEWEST_ERRORS)
        counts = (seen * (1 - roots) / (1 + roots)).clip(FEWEST_ERRORS, seen)
        sizes, vectors = np.linalg.eigh(correlations(errors))
        mixing = vectors * np.sqrt(sizes.clip(min=0)) @ vectors.T
        return cls(np.sqrt(variances * (1 - 1 / seen) / (1 - 1 / counts)), roots, counts, mixing)


def errors_along(
    processes: Sequence[ErrorProcess], regimes: Ints, shape: tuple[int, int], rng: Generator
) -> Iterator[Floats]:
    """Draws × units for each period: its error, plus that of the estimate of the unit's level."""
    of_level, state = rng.standard_normal((2, *shape)) @ processes[regimes[0]].mixing
    for process in (processes[regime] for regime in regimes):
        shocks = rng.standard_normal(shape) @ process.mixing
        state = process.roots * state + np.sqrt(1 - process.roots**2) * shocks
        yield process.spreads * (state + of_level / np.sqrt(process.counts))
