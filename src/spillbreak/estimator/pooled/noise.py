"""The errors: for each unit an AR(1), whose shocks have the variance σ² κ w v.

σ belongs to the unit, κ to one of its `spells`, w to the period and v to the cell. The last three
are inverse gamma around 1, each with degrees of freedom that are learnt, so that one which the
data do not need stays near 1.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln

from spillbreak.arrays import Flags, Floats
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.draws import Hierarchy, pick, update_hierarchy
from spillbreak.estimator.pooled.layout import Layout
from spillbreak.estimator.pooled.spells import Spells
from spillbreak.solver.compiled import kernel, lean_helper


class Mixture(NamedTuple):
    """Variances that are inverse gamma (ν/2, ν/2), which makes normal shocks Student's t."""

    variances: Floats
    freedom: float = tuning.FREEDOMS[0]

    @classmethod
    def drawn(cls, squares: Floats, count: Floats | int, rng: Generator) -> "Mixture":
        """Draw ν with the variances integrated out, and then the variances. Each entry of `squares`
        is the sum of `count` squared shocks that share one variance."""
        half, evidence = _constants(tuning.FREEDOMS, np.asarray(count, float).tobytes())
        terms = np.log(squares.ravel() + np.array(tuning.FREEDOMS)[:, None])
        evidence = evidence * squares.size - np.einsum("ka,ka->k", half, terms)
        evidence[0] += np.log(len(half) - 1)
        freedom = tuning.FREEDOMS[pick(evidence, rng)]
        return cls((freedom + squares) / rng.chisquare(freedom + count, squares.shape), freedom)

    def log_density(self) -> float:
        half, plain = self.freedom / 2, self.freedom == tuning.FREEDOMS[0]
        terms = half * np.log(half) - gammaln(half) - (half + 1) * np.log(self.variances)
        return (terms - half / self.variances).sum() + plain * np.log(len(tuning.FREEDOMS) - 1)


@lru_cache(maxsize=16)
def _constants(freedoms: tuple[float, ...], counts: bytes) -> tuple[Floats, Floats]:
    """The exponent of each sum's density under each ν, and the mean log of its constant."""
    half = np.array(freedoms)[:, None] / 2
    exponents = half + np.frombuffer(counts) / 2
    return exponents, (gammaln(exponents) - gammaln(half) + half * np.log(2 * half)).mean(axis=1)


@dataclass(eq=False)
class Noise:
    """The current draw: σ is `sigma`, κ is `by_spell`, w is `periods` and v is `cells`."""

    sigma: Floats
    spells: Spells
    by_spell: Mixture
    periods: Mixture
    cells: Mixture
    """A variance for each cell that has a y, in one flat array."""
    persistence: Hierarchy
    """The autocorrelations, on the scale of the inverse hyperbolic tangent."""
    autocorrelation: Floats
    inflation: Floats
    """What missing regressors multiply each cell's variance by. Only the warm-up changes it."""

    @classmethod
    def start(cls, layout: Layout, y: Floats) -> Self:
        seen, n_units = layout.data.gaps.has_y, len(y)
        # A crash must start with little weight, or links would be drawn to explain it.
        periods = np.maximum((seen * y**2).sum(axis=0) / seen.sum(axis=0).clip(min=1), 1.0)
        return cls(
            np.ones(n_units),
            Spells.whole(*y.shape),
            Mixture(np.ones(n_units)),
            Mixture(periods),
            Mixture(np.ones(seen.sum())),
            Hierarchy.at(np.zeros((1, n_units)), 0.0, 1.0, tuning.PERSISTENCE_SPREAD),
            np.zeros(n_units),
            np.ones(y.shape),
        )

    def variance(self) -> Floats:
        """Each cell's variance if it is no outlier: σ² κ w."""
        path = self.by_spell.variances[self.spells.of_cell]
        return self.sigma[:, None] ** 2 * path * self.periods.variances

    def precision(self, layout: Layout) -> "Precision":
        seen = layout.data.gaps.has_y
        weights = seen / (self.variance() * self.inflation)
        weights[seen] /= self.cells.variances
        return Precision(weights, self.autocorrelation, seen)

    def log_density(self, layout: Layout, errors: Floats) -> float:
        """The log likelihood of the errors, plus the log prior of every parameter here but σ."""
        data, noise = layout.data, self.precision(layout)
        fit = np.log(noise.weights[data.gaps.has_y]).sum() - np.vdot(errors, noise.times(errors))
        fit += np.log1p(-(self.autocorrelation**2)) @ (data.gaps.has_y & ~data.follows).sum(axis=1)
        fit -= np.vdot(data.floor, noise.weights * self.inflation)
        parts = self.spells, self.by_spell, self.periods, self.cells, self.persistence
        return fit / 2 + sum(each.log_density() for each in parts)

    def sigma_terms(self, layout: Layout, noise: "Precision", net: Floats, faint: Floats) -> Floats:
        """The `fit` of `Sizes.update`, if the errors are `net` less a `faint` that grows with σ."""
        pulled = noise.times(net)
        squares = pulled * net + layout.data.floor * noise.weights * self.inflation
        return np.array([layout.data.gaps.has_y, pulled * faint, squares]).sum(axis=2).T.copy()

    def update_autocorrelation(
        self, layout: Layout, errors: Floats, weights: Floats, rng: Generator
    ) -> None:
        most, sums = tuning.MOST_PERSISTENT, np.zeros((4, len(errors)))
        _update_persistence(self.persistence, errors, weights, layout.data.follows, most, sums, rng)
        self.autocorrelation = most * np.tanh(self.persistence.values[0])

    def update_mixtures(
        self, layout: Layout, errors: Floats, variance: Floats, rng: Generator
    ) -> None:
        """Draw v, w, the spells and κ in turn. `variance` is the present σ² κ w."""
        seen = layout.data.gaps.has_y
        squares = whitened(errors, self.autocorrelation, seen) ** 2 / self.inflation
        squares = (squares + layout.data.floor * seen) / variance
        # Cells first: an outlier that its period has taken up is seldom given back.
        self.cells = Mixture.drawn(squares[seen], 1, rng)
        squares[seen] /= self.cells.variances
        squares *= self.periods.variances
        self.periods = Mixture.drawn(squares.sum(axis=0), seen.sum(axis=0), rng)
        squares *= self.by_spell.variances[self.spells.of_cell] / self.periods.variances
        self.spells = self.spells.drawn(squares, seen, self.by_spell.freedom, rng)
        self.by_spell = Mixture.drawn(
            self.spells.sums(squares), self.spells.sums(seen.astype(float)), rng
        )


@kernel
def _update_persistence(
    level: Hierarchy,
    errors: Floats,
    weights: Floats,
    follows: Flags,
    most: float,
    sums: Floats,
    rng: Generator,
) -> None:
    """Draw the autocorrelations. `sums` starts at zero, and gets their sufficient statistics."""
    for i in range(errors.shape[0]):
        for t in range(errors.shape[1]):
            if follows[i, t]:
                sums[0, i] += weights[i, t] * errors[i, t - 1] * errors[i, t]
                sums[1, i] += weights[i, t] * errors[i, t - 1] ** 2
                sums[3, i] += 0.5
            elif weights[i, t]:
                sums[1, i] -= weights[i, t] * errors[i, t] ** 2
                sums[2, i] += 1
    update_hierarchy(level, _persistence_likelihood, (sums, most), sums[3], rng)


@lean_helper
def _persistence_likelihood(given: tuple[Floats, float], i: int, value: float) -> float:
    sums, root = given[0], given[1] * np.tanh(value)
    return root * (sums[0, i] - root * sums[1, i] / 2) + sums[2, i] * np.log1p(-root * root) / 2


class Precision:
    """For each row of `weights`, the tridiagonal precision matrix of an AR(1) over its columns.

    `main` holds the diagonals, and `beside` the entries between each period and the next. The
    process starts afresh after a cell that is not `seen`.
    """

    def __init__(self, weights: Floats, autocorrelation: Floats, seen: Flags | None = None) -> None:
        root, follows = autocorrelation[:, None], _follows(seen, weights.shape[-1])
        self.weights, self.autocorrelation = weights, autocorrelation
        self.beside = np.zeros_like(weights)
        self.beside[:, :-1] = -root * (weights * follows)[:, 1:]
        self.main = weights * (1 - root**2 * ~follows) - root * self.beside

    def times(self, values: Floats) -> Floats:
        """Each matrix times its row of `values`, whose last two axes are those of the weights."""
        # The rows are laid end to end, which is faster, and `beside` is zero where they meet.
        flat, beside = values.reshape(*values.shape[:-2], self.main.size), self.beside.ravel()[:-1]
        product = self.main.ravel() * flat
        product[..., :-1] += beside * flat[..., 1:]
        product[..., 1:] += beside * flat[..., :-1]
        return product.reshape(values.shape)

    def squares(self, x: Floats) -> Floats:
        """Each matrix's quadratic form in each column of `x`."""
        return self.main @ x**2 + 2 * self.beside[:, :-1] @ (x[:-1] * x[1:])


def whitened(values: Floats, autocorrelation: Floats, seen: Flags | None = None) -> Floats:
    """Prais and Winsten's transformation over the last axis, with a coefficient for each row.

    It gives zero where a cell is not `seen`, and starts afresh after it.
    """
    root, follows = autocorrelation[..., None], _follows(seen, values.shape[-1])
    result = values * np.where(follows, 1.0, np.sqrt(1 - root**2) * (seen is None or seen))
    result[..., 1:] -= root * follows[..., 1:] * values[..., :-1]
    return result


def whitened_variance(variance: Floats, autocorrelation: Floats) -> Floats:
    """What independent terms with this variance add to that of the whitened errors."""
    result = variance.copy()
    result[:, 1:] += autocorrelation[:, None] ** 2 * variance[:, :-1]
    return result


def _follows(seen: Flags | None, n_periods: int) -> Flags:
    """Whether a cell and the one before it are both there."""
    seen = np.ones(n_periods, dtype=bool) if seen is None else seen
    follows = np.zeros_like(seen)
    follows[..., 1:] = seen[..., 1:] & seen[..., :-1]
    return follows
