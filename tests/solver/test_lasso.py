"""The Lasso kernels against scikit-learn, and against the conditions that define a minimum."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.linear_model import Lasso

from spillbreak.estimator.core.design import split
from spillbreak.solver.lasso import fit_lasso
from spillbreak.solver.regression import Regression
from spillbreak.solver.scan import scan_lasso


def problem(seed, rows=30, columns=9, outcomes=5, n_own=0, shared=True, shocks=False, mix=0.0):
    rng = np.random.default_rng(seed)
    x = 1 + (1 - mix) * rng.normal(size=(rows, columns)) + mix * rng.normal(size=(rows, 1))
    z = rng.normal(size=(rows, n_own, outcomes)) + x[:, :1, None]
    y = x @ (rng.random((columns, outcomes)) < 0.3) + z.sum(axis=1)
    exposure = rng.uniform(0.5, 2, outcomes)
    exposure = exposure / np.linalg.norm(exposure) if shocks else None
    return Regression(y + rng.normal(size=y.shape), x, z, shared, exposure)


def stacked(regression):
    """The same problem as one regression, with the unpenalised terms partialled out."""
    rows, outcomes = regression.y.shape
    free = [np.kron(np.eye(outcomes), np.ones((rows, 1)))]
    for z in regression.z.transpose(1, 0, 2):
        column = z.T.reshape(-1, 1)
        free.append(column if regression.shared else column * free[0])
    if regression.exposure is not None:
        free.append(np.kron(regression.exposure[:, None], np.eye(rows)))
    free = np.hstack(free)
    clear = np.eye(len(free)) - free @ np.linalg.pinv(free)
    return clear @ np.kron(np.eye(outcomes), regression.x), clear @ regression.y.T.ravel()


def scikit_learn(regression, penalty, nonnegative=False):
    x, y = stacked(regression)
    weights = np.tile(penalty, regression.y.shape[1])
    model = Lasso(1 / len(y), fit_intercept=False, tol=1e-12, max_iter=10**5, positive=nonnegative)
    scaled = model.fit(x / weights, y).coef_
    objective = ((y - x @ (scaled / weights)) ** 2).sum() / 2 + np.abs(scaled).sum()
    return (scaled / weights).reshape(-1, len(penalty)).T, objective


@pytest.mark.parametrize("nonnegative", [False, True])
@pytest.mark.parametrize("shocks", [False, True])
@pytest.mark.parametrize(("n_own", "shared"), [(0, True), (1, True), (2, True), (2, False)])
def test_agrees_with_scikit_learn(n_own, shared, shocks, nonnegative):
    regression = problem(1, n_own=n_own, shared=shared, shocks=shocks)
    penalty = np.linspace(2, 6, 9)
    coef, objective = scikit_learn(regression, penalty, nonnegative)
    fit = fit_lasso(regression, penalty, nonnegative)
    assert fit.converged
    assert fit.objective == pytest.approx(objective, rel=1e-9)
    np.testing.assert_allclose(fit.coef, coef, atol=1e-5)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    rows=st.integers(6, 25),
    columns=st.integers(1, 30),
    outcomes=st.integers(2, 11),
    n_own=st.integers(0, 2),
    shared=st.booleans(),
    mix=st.sampled_from([0, 0.7, 0.99]),
    level=st.sampled_from([0.02, 0.5, 50]),
)
def test_optimality_conditions_hold(rows, columns, outcomes, n_own, shared, mix, level):
    regression = problem(2, rows, columns, outcomes, n_own, shared, mix=mix)
    assert_optimal(regression, level, fit_lasso(regression, np.full(columns, level)), False)


def assert_optimal(regression, level, fit, nonnegative):
    residuals = regression.residuals(fit.coef, fit.own)
    gradient, scores = regression.x.T @ residuals, (regression.z * residuals[:, None]).sum(axis=0)
    assert fit.converged
    assert (gradient if nonnegative else np.abs(gradient)).max() <= level * (1 + 1e-5)
    active = fit.coef != 0
    np.testing.assert_allclose(gradient[active], level * np.sign(fit.coef[active]), rtol=1e-3)
    np.testing.assert_allclose(scores.sum(axis=1) if regression.shared else scores, 0, atol=1e-6)
    assert not (nonnegative and (fit.coef < 0).any())


@pytest.mark.parametrize("nonnegative", [False, True])
@pytest.mark.parametrize(("n_own", "shared"), [(0, True), (1, True), (3, True), (2, False)])
@pytest.mark.parametrize(
    ("outcomes", "level", "rounds"), [(2, 0.002, 2000), (40, 0.002, 100), (40, 2, 32)]
)
def test_far_more_columns_than_rows_take_few_rounds(
    outcomes, level, rounds, n_own, shared, nonnegative
):
    """At the low penalty the selected columns fill the rows, and descent takes thousands."""
    regression = problem(4, 14, 120, outcomes, n_own, shared)
    fit = fit_lasso(regression, np.full(120, level), nonnegative, max_sweeps=rounds)
    assert_optimal(regression, level, fit, nonnegative)


def test_running_out_of_sweeps_is_reported():
    assert not fit_lasso(problem(3, mix=0.9), np.full(9, 0.1), max_sweeps=2).converged


def cut_at(regression, cut):
    spans = [slice(0, cut), slice(cut, len(regression.y))]
    x, z = split(regression.x, spans), split(regression.z, spans)
    return Regression(regression.y, x, z, regression.shared, regression.exposure)


@pytest.mark.parametrize("nonnegative", [False, True])
@pytest.mark.parametrize("shocks", [False, True])
@pytest.mark.parametrize(("n_own", "shared"), [(0, True), (1, True), (2, True), (1, False)])
@pytest.mark.parametrize(("seed", "columns"), [(0, 7), (1, 7), (2, 7), (3, 45)])
def test_scan_gives_the_answer_of_solving_every_cut(
    seed, columns, n_own, shared, shocks, nonnegative
):
    """No break is planted, so the cuts nearly tie and a wrong bound would show."""
    whole = problem(seed, 24, columns, 10, n_own, shared, shocks, mix=0.3)
    cuts = range(5, 20)
    penalties = np.random.default_rng(seed).uniform(1.9, 2.1, (len(cuts), 2 * columns))
    expected = np.array(
        [
            fit_lasso(cut_at(whole, cut), penalty, nonnegative).objective
            for cut, penalty in zip(cuts, penalties, strict=True)
        ]
    )
    sides = cut_at(whole, cuts[-1]), cut_at(whole, cuts[0]), cuts[0], penalties, nonnegative
    traced, pruned = scan_lasso(*sides, trace=True), scan_lasso(*sides)
    np.testing.assert_allclose(traced.objective, expected, rtol=1e-6)
    assert pruned.best == traced.best == expected.argmin()
    assert pruned.solution.objective == pytest.approx(expected.min(), rel=1e-9)
    assert scan_lasso(*sides, ceiling=0.999 * expected.min()).best == -1
    assert scan_lasso(*sides, ceiling=1.000001 * expected.min()).best == expected.argmin()
    if columns < 10:  # One pass of the active-set method can solve a wide problem.
        assert not scan_lasso(*sides, max_sweeps=1).solution.converged


@pytest.mark.parametrize("seed", range(20))
def test_an_outcome_on_a_small_scale_is_solved_as_well_as_the_others(seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(5, 24)) + 2 * rng.normal(size=(5, 1))
    x, y = x - x.mean(axis=0), rng.normal(size=(5, 8)) * np.r_[1e-6, np.ones(7)]
    penalty = 2 * np.outer(x.std(axis=0), y.std(axis=0)) * np.r_[1, np.full(7, 2.2)]
    coef = fit_lasso(Regression(y, x, np.empty((5, 0, 8))), penalty).coef
    pull = x.T @ (y - x @ coef) / penalty
    assert np.abs(pull).max() <= 1 + 1e-6
    assert pull[coef != 0] == pytest.approx(np.sign(coef[coef != 0]), abs=1e-5)
