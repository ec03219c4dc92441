"""Each function that works on eight outcomes at once, against a plain NumPy twin."""

import numba
import numpy as np
import pytest

from spillbreak.solver import lanes
from spillbreak.solver.descent import STRIDE, refresh_gradient, sweep
from spillbreak.solver.duality import bounds
from spillbreak.solver.lasso import fit_lasso
from spillbreak.solver.regression import Regression, Solution, centred
from spillbreak.solver.scan import Path, _move
from spillbreak.solver.state import overlaps, padded, start_state
from spillbreak.solver.unpenalised import settle

pytestmark = pytest.mark.slow  # Each test compiles.

ROWS, COLUMNS, OUTCOMES = 20, 11, 10
"""Neither fills its last block, so the padding is tested too."""
PENALTY = np.random.default_rng(9).uniform(1, 4, (COLUMNS, OUTCOMES))
each_model = pytest.mark.parametrize(
    ("n_own", "shared", "nonnegative"), [(0, True, False), (2, True, True), (2, False, False)]
)


@numba.njit
def refreshed(state):
    refresh_gradient(state)


@numba.njit
def swept(state):
    sweep(state)


@numba.njit
def settled(state):
    settle(state)


@numba.njit
def bounded(state):
    return bounds(state)


@numba.njit
def moved(state, path):
    _move(state, path, 0, 1)


def problem(n_own, shared, nonnegative):
    """A regression whose first and last columns share no row, and a state far from its optimum."""
    rng = np.random.default_rng(0)
    x = 1 + rng.normal(size=(ROWS, COLUMNS))
    x[8:, :5], x[:8, 5:] = 0, 0
    y, z = 3 * rng.normal(size=(ROWS, OUTCOMES)), rng.normal(size=(ROWS, n_own, OUTCOMES))
    coef = rng.random((COLUMNS, OUTCOMES)) * (rng.random((COLUMNS, OUTCOMES)) < 0.4)
    own = rng.normal(size=(n_own, 1 if shared else OUTCOMES)) * np.ones(OUTCOMES)
    regression = Regression(y, x, z, shared)
    state = start_state(regression, PENALTY, nonnegative, Solution(coef, own, 0))
    refreshed(state)
    return regression, state


def coefficients(state):
    return state.coef[:COLUMNS, :OUTCOMES].copy(), state.own[:, :OUTCOMES].copy()


def assert_gradient_is_current(regression, state):
    expected = regression.x.T @ regression.residuals(*coefficients(state))
    np.testing.assert_allclose(state.gradient[:COLUMNS, :OUTCOMES], expected, atol=1e-10)


def test_arithmetic_is_that_of_numpy_in_every_lane():
    @numba.njit
    def compute(given, found):
        a, b = lanes.load(given, 0, 1), lanes.load(given, 1, 1)
        results = a + b, a - b, a * b, a / b, lanes.larger(a, b), lanes.smaller(a, b)
        for row, each in enumerate((*results, lanes.spread(2.5))):
            lanes.store(found, row, 1, each)
        return lanes.any_nonzero(a - b)

    given, found = np.random.default_rng(0).normal(size=(2, 10)), np.zeros((7, 10))
    a, b = given[:, 1:9]
    assert compute(given, found)
    expected = [a + b, a - b, a * b, a / b, np.maximum(a, b), np.minimum(a, b), np.full(8, 2.5)]
    np.testing.assert_array_equal(found, np.pad(expected, [(0, 0), (1, 1)]))
    nonzero = [compute(np.stack([1 + each, np.ones(10)]), found) for each in np.eye(10)]
    assert nonzero == [False, *8 * [True], False]


@each_model
def test_a_sweep_is_overrelaxed_coordinate_descent(n_own, shared, nonnegative):
    regression, state = problem(n_own, shared, nonnegative)
    assert_gradient_is_current(regression, state)
    coef, own = coefficients(state)
    for j, column in enumerate(centred(regression.x).T):
        curvature = column @ column / STRIDE
        pull = column @ regression.residuals(coef, own) + curvature * coef[j]
        coef[j] = np.sign(pull) * np.maximum(np.abs(pull) - PENALTY[j], 0) / curvature
        coef[j] = coef[j].clip(min=0) if nonnegative else coef[j]
    swept(state)
    np.testing.assert_allclose(coefficients(state)[0], coef, atol=1e-12)
    assert_gradient_is_current(regression, state)


@pytest.mark.parametrize("shared", [True, False])
def test_settling_is_least_squares_on_z(shared):
    regression, state = problem(2, shared, False)
    coef, own = coefficients(state)
    left, z = regression.residuals(coef, 0 * own), centred(regression.z).transpose(0, 2, 1)
    for i in range(OUTCOMES):
        rows = slice(None) if shared else i
        own[:, i] = np.linalg.lstsq(z[:, rows].reshape(-1, 2), left[:, rows].ravel())[0]
    settled(state)
    np.testing.assert_allclose(coefficients(state)[1], own, atol=1e-12)
    assert_gradient_is_current(regression, state)


@each_model
def test_the_bounds_are_the_objective_and_a_dual_value(n_own, shared, nonnegative):
    regression, state = problem(n_own, shared, nonnegative)
    settled(state)
    upper, lower, _ = bounded(state)
    coef, own = coefficients(state)
    residuals = regression.residuals(coef, own)
    assert upper == pytest.approx((residuals**2).sum() / 2 + (PENALTY * np.abs(coef)).sum())
    assert lower < fit_lasso(regression, PENALTY, nonnegative).objective < upper
    if not (n_own and shared):  # A shared z shrinks the residuals further.
        gradient = regression.x.T @ residuals
        dual = residuals / np.maximum(np.abs(gradient) / PENALTY, 1).max(axis=0)
        assert lower == pytest.approx((dual * regression.y).sum() - (dual**2).sum() / 2)


@each_model
def test_replacing_a_row_gives_the_moments_of_the_new_regression(n_own, shared, nonnegative):
    old, state = problem(n_own, shared, nonnegative)
    x, z = old.x.copy(), old.z.copy()
    x[8], z[8] = x[7], z[7]
    penalties = np.random.default_rng(1).uniform(1, 2, (2, len(state.xx)))
    sides = [padded(np.stack([x, old.x]), (2, *state.x.shape))]
    sides.append(padded(np.stack([z, old.z]), (2, *state.z.shape)))
    moved(state._replace(overlap=overlaps(np.concatenate(sides[0]))), Path(*sides, penalties, 8))
    new = Regression(old.y, x, z, shared)
    fresh = start_state(new, PENALTY, nonnegative)
    for name in ("x", "z", "x_mean", "z_mean", "xx", "xy", "xz", "zz", "zy"):
        np.testing.assert_allclose(getattr(state, name), getattr(fresh, name), atol=1e-12)
    assert (state.penalty == penalties[1][:, None]).all()
    assert_gradient_is_current(new, state)
