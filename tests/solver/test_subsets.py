"""The subset sampler against a listing of every subset, and its algebra against dense matrices."""

from itertools import product

import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import multivariate_normal

from spillbreak.estimator.pooled.noise import Precision
from spillbreak.solver import regressors
from spillbreak.solver.regressors import Weighted
from spillbreak.solver.scales import NO_SCALES
from spillbreak.solver.slab import KEPT, NONE, SizeGrid, Slab
from spillbreak.solver.subsets import Moves, sample_subsets

T = 12


class Problem:
    """Copies of one receiver, with one control. No two pairs or regimes have the same prior."""

    def __init__(self, n_regimes, n_sources, copies, likeness=0.0, link=0.6):
        """The second source has that correlation with the first, which has that link."""
        self.rng = rng = np.random.default_rng(0)
        self.shape, self.copies = (n_regimes, n_sources), copies
        self.x = x = rng.normal(size=(n_sources + 1, T))
        x[1] = likeness * x[0] + np.sqrt(1 - likeness**2) * x[1]
        self.y = link * x[0] + x[-1] + rng.normal(size=T)
        weights, whiten = rng.uniform(0.3, 2, T), np.eye(T) - 0.4 * np.eye(T, k=-1)
        whiten[0, 0] = np.sqrt(1 - 0.4**2)
        self.precision = whiten.T * weights @ whiten
        noise = Precision(self.copied(weights), np.full(copies, 0.4))
        self.design = Weighted(x, np.arange(0, T + 1, T // n_regimes), noise.main, noise.beside)
        self.inside = np.eye(n_regimes).repeat(T // n_regimes, axis=1)

        cells = np.arange(n_regimes * n_sources).reshape(self.shape)
        steps = np.log(rng.dirichlet([5, 5, 5], (cells.size, 2)))
        steps[:, 0, 2] = -np.inf
        shares, units = rng.dirichlet([5, 5], cells.size), rng.uniform(0.8, 1.2, n_sources)
        grid = SizeGrid(shares, np.array([-0.8, 0.8]), np.array([0.4, 0.4]))
        places = self.copied(cells), self.copied(cells[::-1])
        self.slab = Slab(steps, *places, grid, self.copied(units), np.full(1, 0.5), np.full(1, 2.0))

    def copied(self, values):
        return np.repeat([values], self.copies, axis=0)

    def prior(self, states):
        """The log chance of one receiver's states, and for each coefficient that they have: the
        regimes and sources that it covers, its series, its mean and its variance."""
        slab, total, places, priors = self.slab, 0.0, [], []
        for j, r in np.ndindex(self.shape[::-1]):
            state, linked = states[r, j], int(r > 0 and states[r - 1, j] != NONE)
            total += slab.steps[slab.cells[0, r, j], linked, {NONE: 0, KEPT: 2}.get(state, 1)]
            if state > 0:
                total += np.log(slab.grid.shares[slab.classes[0, r, j], state - 1])
                mean, width = (each[state - 1] * slab.units[0, j] for each in slab.grid[1:])
                places.append(np.zeros(self.shape))
                priors.append((mean, width**2))
            if state != NONE:
                places[-1][r, j] = 1
        series = [(each.T @ self.inside * self.x[:-1]).sum(axis=0) for each in places]
        return total, places, np.array([*series, self.x[-1]]), *np.transpose([*priors, (0.5, 2.0)])

    def evidence(self, series, means, variances):
        covariance = np.linalg.inv(self.precision) + series.T * variances @ series
        return multivariate_normal.logpdf(self.y, means @ series, covariance)

    def listed(self):
        """Every subset, and its posterior probability."""
        histories = [
            each
            for each in product([NONE, KEPT, 1, 2], repeat=self.shape[0])
            if (NONE, KEPT) not in zip((NONE, *each), each, strict=False)
        ]
        subsets = np.array(list(product(histories, repeat=self.shape[1]))).swapaxes(1, 2)
        logs = [total + self.evidence(*rest) for total, _, *rest in map(self.prior, subsets)]
        return subsets, softmax(logs)

    def sampled(self, states, passes, swapping=0.0, others=()):
        """Each source tries a swap with that chance, and with any other source alike."""
        n_regimes, n_sources = self.shape
        swaps = (1 - np.eye(n_sources)).cumsum(axis=1) * swapping / max(n_sources - 1, 1)
        visits, likeness = (
            np.full(states[:, 0].shape, 1.0 * (passes > 0)),
            self.x[:-1] @ self.x[:-1].T,
        )
        given = self.design, self.slab, Moves(np.ones(len(states), int), visits, likeness, swaps)
        for _ in range(max(passes, 1)):
            targets, tallies = self.copied([self.y, *others]), np.zeros((5, *states.shape))
            solved = np.zeros((self.copies, len(others) + 2, n_regimes * n_sources + 1))
            sample_subsets(*given, NO_SCALES, states, targets, solved, tallies, self.rng)
        return targets, solved, tallies


def links_and_changes(states):
    before = np.roll(states, 1, axis=1)
    changes = (states != KEPT) & ((states != NONE) | (before != NONE))
    changes[:, 0] = False
    return np.array([states != NONE, changes])


@pytest.mark.parametrize(("likeness", "swapping"), [(0.5, 0), (0.9, 0.8), (-0.9, 0.8)])
@pytest.mark.parametrize("shape", [(1, 4), (2, 3), (3, 2)])
def test_chances_and_states_equal_the_exact_posterior(shape, likeness, swapping):
    problem = Problem(*shape, copies=2000, likeness=likeness)
    subsets, weights = problem.listed()
    states, chances, seen = np.full((problem.copies, *shape), NONE), [], []
    problem.sampled(states, 10, swapping)
    for _ in range(60):
        chances.append(problem.sampled(states, 1, swapping)[2][:2].mean(axis=1))
        seen.append((states[..., None] == [NONE, KEPT, 1, 2]).mean(axis=0))
    exact = np.average(links_and_changes(subsets), 1, weights)
    assert np.ptp(exact[0]) > 0.3
    np.testing.assert_allclose(np.mean(chances, axis=0), exact, atol=0.01)
    exact = np.average(subsets[..., None] == [NONE, KEPT, 1, 2], 0, weights)
    np.testing.assert_allclose(np.mean(seen, axis=0), exact, atol=0.01)


@pytest.mark.parametrize("likeness", [1.0, -1.0])
@pytest.mark.parametrize("n_regimes", [1, 2, 3])
def test_a_clear_link_reaches_its_twin_only_by_a_swap(n_regimes, likeness):
    problem = Problem(n_regimes, 2, copies=20_000, likeness=likeness, link=8)
    problem.slab.units[:] = 10
    problem.slab.grid.widths[:] = 0.1
    problem.slab.steps[:, :, 1] -= 10
    subsets, weights = problem.listed()
    exact = np.average(subsets != NONE, 0, weights)
    states = problem.copied([[2, NONE]] + [[KEPT, NONE]] * (n_regimes - 1))
    problem.sampled(states, 2)
    assert (states[..., 1] != NONE).mean() < 0.01 < 0.1 < exact[:, 1].min()
    problem.sampled(states, 8, swapping=0.5)
    np.testing.assert_allclose((states != NONE).mean(axis=0), exact, atol=0.01)


def test_coefficients_residuals_noise_and_information_given_the_subset():
    problem, other = Problem(3, 2, copies=50), np.cos(np.arange(T))
    states = np.array([[2, NONE], [KEPT, 1], [1, NONE]])
    _, places, series, means, variances = problem.prior(states)
    columns = np.zeros((len(series), states.size + 1))
    columns[:-1, :-1], columns[-1, -1] = np.reshape(places, (len(places), -1)), 1
    left, solved, tallies = problem.sampled(problem.copied(states), 0, others=[other])

    weighted = series @ problem.precision
    covariance = np.linalg.inv(weighted @ series.T + np.diag(1 / variances))
    slopes = np.array([weighted @ problem.y + means / variances, weighted @ other]) @ covariance
    np.testing.assert_allclose(solved[-1, :2], slopes @ columns)
    np.testing.assert_allclose(left[-1], [problem.y, other] - slopes @ series)

    for r, j in np.ndindex(states.shape):
        rest = columns[:, r * states.shape[1] + j] == 0
        noise = np.linalg.inv(problem.precision) + series[rest].T * variances[rest] @ series[rest]
        x = problem.x[j] * problem.inside[r]
        assert tallies[4, -1, r, j] == pytest.approx(x @ np.linalg.solve(noise, x))

    # Beside one uniform for each pair, the only random numbers are the normals of the noise.
    problem.rng, twin = np.random.default_rng(1), np.random.default_rng(1)
    noise = problem.sampled(problem.copied(states), 0)[1][:, -1]
    normals = [(twin.random(2), twin.normal(size=len(series)))[1] for _ in range(50)]
    root = np.linalg.lstsq(normals, noise)[0]
    np.testing.assert_allclose(root.T @ root, columns.T @ covariance @ columns, atol=1e-12)


def test_the_posterior_stays_the_dense_one_as_regressors_come_and_go():
    problem, active = Problem(3, 3, copies=1), regressors.make(15, T)
    design, rng, x, precision = problem.design, problem.rng, problem.x, problem.precision
    regressors.start(active, design, 0, problem.copied([problem.y]))
    for turn in range(15):
        a, b = np.sort(rng.choice(4, 2, replace=False))
        regressors.add(active, design, 0, rng.integers(4), a, b, rng.normal(), rng.uniform(0.2, 2))
        if turn % 3 == 2:
            regressors.remove(active, rng.integers(active.size[0]))
        size = active.size[0]
        series = np.array([x[j] * problem.inside[a:b].sum(0) for j, a, b in active.runs[:size]])
        means, variances = active.priors[:size].T
        covariance = np.linalg.inv(series @ precision @ series.T + np.diag(1 / variances))
        mean = covariance @ (series @ precision @ problem.y + means / variances)
        np.testing.assert_allclose(active.covariance[:size, :size], covariance, atol=1e-10)
        np.testing.assert_allclose(active.mean[:size], mean)
        without = problem.evidence(series[1:], means[1:], variances[1:])
        gain = problem.evidence(series, means, variances) - without
        assert regressors.evidence(active, 0) == pytest.approx(gain)

        inverse = np.linalg.inv(np.linalg.inv(precision) + series.T * variances @ series)
        probed, errors = x[1] * problem.inside[:2], problem.y - means @ series
        found = [regressors.probe(active, design, 0, 1, r, r + 1, r) for r in (0, 1)]
        information, pulls = probed @ inverse @ probed.T, probed @ inverse @ errors
        np.testing.assert_allclose(found, np.column_stack([information.diagonal(), pulls]))
        assert regressors.between(active, design, 0, 1, 1) == pytest.approx(information[0, 1])


def test_normal_coefficients_are_each_drawn_given_all_others():
    problem = Problem(3, 2, copies=1)
    rng, precision = problem.rng, problem.precision
    scale, spreads = rng.uniform(0.5, 2, (1, 3, 2)), rng.uniform(0.5, 2, (1, 1, 2))
    values, normals = rng.normal(size=(2, 1, 3, 2))
    scale[0, 1, 0] = 0
    series = scale[0, ..., None] * problem.inside[:, None] * problem.x[:-1]
    information = np.einsum("rjt,ts,rjs->rj", series, precision, series)

    def pulled(values):
        return precision @ (problem.y - np.einsum("rj,rjt->t", values, series))

    expected, found = values[0].copy(), pulled(values[0])[None]
    for r, j in np.argwhere(scale[0]):
        expected[r, j], variance = 0, 1 / (information[r, j] + spreads[0, 0, j] ** -2)
        mean = variance * series[r, j] @ pulled(expected)
        expected[r, j] = mean + np.sqrt(variance) * normals[0, r, j]
    given = problem.design, scale, information[None], spreads
    regressors.sample_normals(*given, found, values, normals)
    np.testing.assert_allclose(values[0], expected)
    np.testing.assert_allclose(found[0], pulled(expected))
