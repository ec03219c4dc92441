"""The subset sampler against a listing of every subset."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from spillbreak.solver.subsets import Slab, sample_states, solve_given_states


@pytest.mark.parametrize("interaction", [[], [1.5, -1.0, 0.7]])
def test_chances_equal_the_exact_posterior(interaction):
    """Among five columns, each of the first three interacts with the one two further on."""
    rng = np.random.default_rng(0)
    x = rng.normal(size=(8, 5)) + 0.7 * rng.normal(size=(8, 1))
    y = x @ [1, 0, -0.8, 0, 0.3] + rng.normal(size=8)
    density, positive, mean, spread, variance = np.linspace(0.2, 0.5, 5), 0.7, 0.8, 0.4, 1.3
    subsets = np.array(list(product([-1, 0, 1], repeat=5)))
    weights = [
        np.where(s == 0, 1 - density, density * np.where(s > 0, positive, 1 - positive)).prod()
        * np.exp(sum(each * abs(s[j] * s[j + 2]) for j, each in enumerate(interaction)))
        * multivariate_normal.pdf(
            y, mean * x @ s, variance * np.eye(8) + spread**2 * (x * s**2) @ x.T
        )
        for s in subsets
    ]
    exact = np.average(subsets != 0, axis=0, weights=weights)

    values = (np.log(density / (1 - density)), positive, mean, variance / spread**2)
    slab = Slab(*(np.ones((1, 5)) * value for value in values), np.array([interaction]))
    arguments = x.T @ x, (y @ x)[None], np.array([variance]), slab, np.zeros((1, 5))
    chance = np.mean([sample_states(*arguments, rng.random((100, 1, 5))) for _ in range(300)], 0)
    assert np.ptp(exact) > 0.3
    np.testing.assert_allclose(chance[0], exact, atol=0.01)


def test_coefficients_and_noise_given_the_subset():
    rng = np.random.default_rng(1)
    x, target = rng.normal(size=(9, 4)), rng.normal(size=4)
    states, inside = np.tile([1.0, 0, -1, 1], (4, 1)), [0, 2, 3]
    cross, normals = np.tile(target, (4, 1, 1)), np.eye(4)
    solve_given_states(x.T @ x, np.full((4, 4), 2.0), states, cross, normals)
    covariance = np.linalg.inv(x[:, inside].T @ x[:, inside] + 2 * np.eye(3))
    np.testing.assert_allclose(cross[0, 0], np.insert(covariance @ target[inside], 1, 0))
    np.testing.assert_allclose((normals.T @ normals)[np.ix_(inside, inside)], covariance)
