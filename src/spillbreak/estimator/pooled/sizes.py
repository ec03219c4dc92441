"""The prior on the sizes of distinct links, and each receiver's noise σ, which is their unit.

A new link has one of a grid of sizes, in standard errors. It takes it from the shares of its own
network or from those of all networks, and both are learnt. Each receiver stretches the grid by a
factor of its own, which is at least 1: links on a shrunken grid could not be told from none, and
would get whatever probability the prior had. Nothing here depends on the units of any series.
"""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.random import Generator
from scipy.special import xlogy

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.draws import (
    Hierarchy,
    accepted,
    dirichlet,
    log_hyperprior,
    log_normal,
    update_hierarchy,
)
from spillbreak.estimator.pooled.layout import Layout
from spillbreak.solver.compiled import kernel, lean_helper
from spillbreak.solver.scales import noise_step
from spillbreak.solver.slab import EXACT, SizeGrid, pick_size, size_weights


@cache
def _grid(smallest: float, count: int) -> tuple[Floats, Floats]:
    """The sizes and their widths. The steps grow, since the prior hardly moves a large link."""
    steps = np.arange(count)
    sizes = smallest * np.exp(0.25 * steps + 0.03 * steps**2)
    widths = sizes * np.minimum(0.14 + 0.03 * steps, 0.3)
    return np.r_[-sizes[::-1], sizes], np.r_[widths[::-1], widths]


@dataclass(eq=False)
class Sizes:
    """The current draw of this prior's parameters."""

    counts: Floats
    """The Dirichlet prior of each row of `shares`."""
    shares: Floats
    """The chances of the sizes: a row for each class, then one for each kind in all networks."""
    alike: Floats
    """For each class, the chances that a link takes its size from its class's row or its kind's."""
    stretches: Hierarchy
    """The logs of the factors by which the receivers stretch the grid."""

    @classmethod
    def start(cls, layout: Layout) -> Self:
        data, (sizes, _) = layout.data, _grid(tuning.SMALLEST_SIZE, tuning.N_SIZES)
        shares = np.abs(sizes) ** -0.5 * ((sizes > 0) | (not data.design.settings.nonnegative))
        shares /= shares.sum()
        return cls(
            tuning.SIZE_COUNT * shares,
            np.tile(shares, (layout.n_classes + data.n_kinds, 1)),
            np.full((layout.n_classes, 2), 0.5),
            Hierarchy.at(np.zeros((1, len(data.own))), *tuning.STRETCH),
        )

    def _parts(self) -> Floats:
        """The weighted shares, as classes × (their own, those of all networks) × sizes."""
        count = len(self.alike)
        rows = np.arange(count)
        both = self.shares[[rows, count + rows % (len(self.shares) - count)]]
        return both.swapaxes(0, 1) * self.alike[..., None]

    @property
    def grid(self) -> SizeGrid:
        return SizeGrid(self._parts().sum(axis=1), *_grid(tuning.SMALLEST_SIZE, tuning.N_SIZES))

    def units(self, layout: Layout, sigma: Floats) -> Floats:
        """The link that a size of 1 on the grid stands for, as receivers × sources."""
        return (sigma * np.exp(self.stretches.values[0]))[:, None] * layout.data.units

    def log_density(self, layout: Layout, states: Ints, values: Floats, sigma: Floats) -> float:
        """The log prior of the links' sizes and values, of log σ, and of the parameters here."""
        at, (shares, sizes, widths) = np.nonzero(states > 0), self.grid
        size, unit = states[at] - 1, self.units(layout, sigma)[at[0], at[2]]
        return (
            np.log(shares[layout.classes[at], size]).sum()
            + log_normal(values[at] - unit * sizes[size], (unit * widths[size]) ** 2).sum()
            + xlogy((self.counts - 1) * (self.counts > 0), self.shares).sum()
            + xlogy(np.array(tuning.ALIKE) - 1, self.alike).sum()
            + log_normal(np.log(sigma), tuning.NOISE_SPREAD**2).sum()
            + (self.stretches.log_density() if self.stretches.values.min() >= 0 else -np.inf)
        )

    def update(
        self,
        layout: Layout,
        states: Ints,
        values: Floats,
        sigma: Floats,
        fit: Floats,
        rng: Generator,
    ) -> None:
        """Draw σ, the stretches, the links' sizes and the shares.

        `sigma` and `states` change in place. Dividing a receiver's σ by s gives its errors the log
        likelihood a log s + b s − c s² / 2, where a, b and c are its row of `fit`.
        """
        at, parts, grid = np.nonzero(states > 0), self._parts(), self.grid
        classes = layout.classes[at]
        starts = np.searchsorted(at[0], np.arange(len(sigma) + 1))
        links = starts, classes, values[at] / layout.data.units[at[2]], grid, sigma, parts[0].copy()
        size, information = np.empty_like(classes), 10.0 * (starts[1:] - starts[:-1])
        _update_units(links, self.stretches, fit, tuning.NOISE_SPREAD, information, size, rng)
        states[at] = size + 1
        alike = rng.random(len(size)) * grid.shares[classes, size] < parts[classes, 1, size]
        rows = np.where(alike, len(parts) + classes % layout.data.n_kinds, classes)
        counts = np.bincount(rows * len(self.counts) + size, minlength=self.shares.size)
        self.shares = dirichlet(counts.reshape(self.shares.shape) + self.counts, rng)
        taken = np.bincount(2 * classes + alike, minlength=self.alike.size).astype(float)
        self.alike = dirichlet(taken.reshape(-1, 2) + tuning.ALIKE, rng)


@kernel
def _update_units(
    links: tuple,
    stretches: Hierarchy,
    fit: Floats,
    spread: float,
    information: Floats,
    size: Ints,
    rng: Generator,
) -> None:
    """Draw each σ, all σ together and the stretches with the sizes summed out, and then the sizes.

    The second move holds the links' units, which would otherwise keep the noise from changing.
    """
    starts, classes, values, grid, sigma, weights = links
    logs, count, product, squares, summed = stretches.values, 0.0, 0.0, 0.0, 0.0
    for i in range(len(sigma)):
        step, gain = noise_step(fit[i, 0], fit[i, 1], fit[i, 2], rng)
        gain += _size_likelihood(links, i, logs[0, i] - step) - _size_likelihood(
            links, i, logs[0, i]
        )
        gain += step * (np.log(sigma[i]) - step / 2) / spread**2
        shrink = np.exp(step) if accepted(gain, rng) else 1.0
        sigma[i] /= shrink
        count, summed = count + fit[i, 0], summed + np.log(sigma[i])
        product, squares = product + fit[i, 1] * shrink, squares + fit[i, 2] * shrink**2
    step, gain = noise_step(count, product, squares, rng)
    gain += step * (summed - len(sigma) * step / 2) / spread**2
    gain += log_hyperprior(stretches, stretches.means[0] + step, stretches.spreads[0])
    for i in range(len(sigma)):
        gain = gain if logs[0, i] + step >= 0 else -np.inf
    if accepted(gain - log_hyperprior(stretches, stretches.means[0], stretches.spreads[0]), rng):
        stretches.means[0] += step
        for i in range(len(sigma)):
            sigma[i], logs[0, i] = sigma[i] * np.exp(-step), logs[0, i] + step
    update_hierarchy(stretches, _stretch_likelihood, links, information, rng)
    for i in range(len(sigma)):
        for k in range(starts[i], starts[i + 1]):
            value = values[k] / sigma[i] * np.exp(-logs[0, i])
            size_weights(grid, classes[k], EXACT, EXACT * value, weights, 0)
            size[k] = pick_size(weights, 0, rng.random())


@lean_helper
def _stretch_likelihood(links: tuple, i: int, log_stretch: float) -> float:
    return _size_likelihood(links, i, log_stretch) if log_stretch >= 0 else -np.inf


@lean_helper
def _size_likelihood(links: tuple, i: int, log_stretch: float) -> float:
    """The log density of receiver i's distinct links at this stretch, their sizes summed out."""
    starts, classes, values, grid, sigma, weights = links
    # `size_weights` has a floor, so without one here a vanishing unit would seem to fit best.
    unit, total = max(sigma[i] * np.exp(log_stretch), 1e-30), 0.0
    for k in range(starts[i], starts[i + 1]):
        density = size_weights(grid, classes[k], EXACT, EXACT * values[k] / unit, weights, 0)
        total += np.log(density / unit)
    return total
