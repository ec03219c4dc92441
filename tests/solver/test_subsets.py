"""The subset sampler against a listing of every subset."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from spillbreak.estimator.pooled.noise import Precision
from spillbreak.solver.subsets import DIFFUSE, Slab, Tallies, Weighted, sample_subsets


def weighted(x, weights, roots):
    """The design, and each outcome's precision matrix written out from its AR(1)."""
    precision, matrices = Precision(weights, roots), []
    for row, root in zip(weights, roots, strict=True):
        whiten = np.eye(len(row)) - root * np.eye(len(row), k=-1)
        whiten[0, 0] = np.sqrt(1 - root**2)
        matrices.append(whiten.T @ np.diag(row) @ whiten)
    return Weighted(x, precision.main, precision.beside, precision.squares(x)), matrices


@pytest.mark.parametrize("interaction", [[], [1.5, -1.0]])
def test_chances_equal_the_exact_posterior(interaction):
    """Four columns are optional, and the first two interact with those two further on."""
    rng = np.random.default_rng(0)
    x = rng.normal(size=(8, 5)) + 0.7 * rng.normal(size=(8, 1))
    y = x @ [1, 0, -0.8, 0, 0.3] + rng.normal(size=8)
    design, (precision,) = weighted(x, rng.uniform(0.3, 2, (1, 8)), np.array([0.4]))
    density, positive, mean, spread, diffuse, wide = np.linspace(0.2, 0.5, 4), 0.7, 0.8, 0.4, 0.2, 2
    of_state = {-1: (1 - diffuse) * (1 - positive), 1: (1 - diffuse) * positive, DIFFUSE: diffuse}
    subsets = np.array(list(product([-1, 0, 1, DIFFUSE], repeat=4)))

    def posterior(states):
        """The subset's weight, and given it the coefficients' means and mean squares."""
        prior = np.prod(
            [d * of_state[s] if s else 1 - d for s, d in zip(states, density, strict=True)]
        )
        linked = states != 0
        prior *= np.exp(sum(each * linked[j] * linked[j + 2] for j, each in enumerate(interaction)))
        means = np.r_[np.where(states == DIFFUSE, 0, mean * states), 0]
        spreads = np.r_[np.where(states == DIFFUSE, wide, spread * linked), 3]
        covariance = np.linalg.inv(precision) + (x * spreads**2) @ x.T
        gain = (x * spreads**2).T @ np.linalg.inv(covariance)
        centre, variance = means + gain @ (y - x @ means), spreads**2 * (1 - np.diag(gain @ x))
        weight = prior * multivariate_normal.pdf(y, x @ means, covariance)
        return weight, centre[:4], (centre**2 + variance)[:4]

    weights, *moments = zip(*map(posterior, subsets), strict=True)
    inside = subsets != 0
    exact, means, squares = (np.average(each, 0, weights) for each in (inside, *moments))
    values = np.log(density / (1 - density)), positive, mean, 0, diffuse, wide**-2.0
    slab = Slab(*(np.ones((1, 4)) * value for value in values), np.array([interaction]))
    slab = slab._replace(ridge=np.array([[spread] * 4 + [3]]) ** -2.0)
    states, cross = np.zeros((1, 4)), (y @ precision @ x)[None, None]
    sums = np.zeros((1, 4, len(Tallies._fields)))
    chances = [
        sample_subsets(design, slab, states, uniforms, cross.copy(), np.ones((1, 5)), sums)
        for uniforms in rng.random((300, 100, 1, 4))
    ]
    assert np.ptp(exact) > 0.3
    np.testing.assert_allclose(np.mean(chances, axis=0)[0], exact, atol=0.01)
    seen = Tallies(*sums[0].T / 300)
    np.testing.assert_allclose(seen[:3], [exact, means, squares], atol=0.01)
    if interaction:
        switched = np.average(inside[:, :2] != inside[:, 2:], 0, weights)
        np.testing.assert_allclose(seen.switched[2:], switched, atol=0.01)


def test_coefficients_and_noise_given_the_subset():
    rng = np.random.default_rng(1)
    x, target = rng.normal(size=(9, 4)), rng.normal(size=4)
    design, (precision, *_) = weighted(x, np.tile(rng.uniform(1, 2, 9), (4, 1)), np.full(4, -0.3))
    states, inside = np.tile([1.0, 0, DIFFUSE], (4, 1)), [0, 2, 3]
    slab = Slab(*(np.full((4, 3), value) for value in (0.0, 0.5, 0.7, 0.0, 0.1, 0.5)))
    slab = slab._replace(ridge=np.full((4, 4), 2.0))
    cross, normals = np.tile(target, (4, 2, 1)), np.eye(4)
    sample_subsets(design, slab, states, np.ones((0, 4, 3)), cross, normals, np.zeros((4, 3, 0)))

    covariance = np.linalg.inv(x[:, inside].T @ precision @ x[:, inside] + np.diag([2, 0.5, 2]))
    for found, prior in zip(cross[0], ([2 * 0.7, 0, 0], 0), strict=True):
        np.testing.assert_allclose(found, np.insert(covariance @ (target[inside] + prior), 1, 0))
    np.testing.assert_allclose((normals.T @ normals)[np.ix_(inside, inside)], covariance)
