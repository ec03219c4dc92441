"""The formulas behind gaps, own lags and the link prior, each against a plain twin."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter
from stages import layout_of

from spillbreak.estimator.pooled.density import Density
from spillbreak.estimator.pooled.nickell import bias_of_mean, cross_bias, leakage, score_bias
from spillbreak.estimator.pooled.noise import Precision, whitened
from spillbreak.panel.panel import PriorKnowledge
from spillbreak.simulation.planting import panel_of


def test_each_run_between_gaps_is_a_stationary_process_of_its_own():
    seen, root = np.array([[0, 1, 1, 1, 0, 1, 0, 1, 1]], dtype=bool), np.array([0.6])
    at, run = np.flatnonzero(seen), np.cumsum(~seen)[seen[0]]
    covariance = 0.6 ** np.abs(at[:, None] - at) * (run[:, None] == run) / (1 - 0.6**2)
    expected = np.zeros((9, 9))
    expected[np.ix_(at, at)] = np.linalg.inv(covariance)
    basis = np.eye(9)[:, None]
    white = whitened(basis, root, seen)[:, 0]
    np.testing.assert_allclose(white @ white.T, expected, atol=1e-12)
    found = Precision(seen * 1.0, root, seen).times(basis)[:, 0]
    np.testing.assert_allclose(found, expected, atol=1e-12)


def test_the_bias_of_a_lags_score_is_its_mean_over_simulated_errors():
    rng, coefficients, n_periods = np.random.default_rng(0), np.array([0.5, -0.2]), 10
    columns = np.column_stack([rng.normal(size=(n_periods, 2)).cumsum(axis=0), np.ones(n_periods)])
    weights, ridge = rng.uniform(0.5, 2, n_periods), np.array([2.0, 9.0, 1e-9])
    errors = rng.normal(size=(n_periods, 200_000)) / np.sqrt(weights)[:, None]
    y = np.zeros((n_periods + 2, errors.shape[1]))
    for t in range(n_periods):
        y[t + 2] = coefficients @ y[[t + 1, t]] + errors[t]
    x = columns[:, [0, 2]]
    left = errors - x @ np.linalg.solve(
        x.T * weights @ x + np.diag(ridge[::2]), x.T * weights @ errors
    )
    simulated = [(weights @ (lag * left)).mean() for lag in (y[1:-1], y[:-2])]

    fitted = np.array([[True, False, True]])
    leaks = leakage(columns, fitted, ridge[None], weights[None], [slice(0, 4), slice(4, 10)])
    bias, _ = score_bias(leaks.sum(axis=1), coefficients)
    assert min(np.abs(simulated)) > 0.5
    np.testing.assert_allclose(-bias[0], simulated, atol=0.03)


def test_the_cross_term_is_the_mean_of_the_residuals_times_earlier_y():
    shocks = np.random.default_rng(0).normal(size=(10, 200_000))
    y = lfilter([1], np.convolve([1, -0.5], [1, -0.3]), shocks, axis=0)
    left = shocks - shocks.mean(axis=0)
    simulated = [(left[lag:] * y[:-lag]).sum(axis=0).mean() for lag in (2, 3)]
    leaks = 1 - np.arange(10)[None] / 10  # of an intercept alone
    found = cross_bias(leaks, np.array([0.5]), np.array([0.3, 0.0]))
    np.testing.assert_allclose(-found[0, :, 0], simulated, atol=0.03)


@pytest.mark.parametrize("n_periods", [5, 20])
def test_with_only_an_intercept_it_is_nickells(n_periods):
    """The closed form for an AR(1), from Nickell (1981)."""
    nickell = (1 - (1 - 0.7**n_periods) / (n_periods * 0.3)) / 0.3
    assert bias_of_mean(np.array([0.7]), np.array([n_periods])).item() == pytest.approx(nickell)


def test_the_weights_of_pair_covariates_are_a_logits_in_their_own_units():
    rng, n_units = np.random.default_rng(0), 60
    covariates = rng.normal(size=(n_units, n_units, 2)) * [100, 1] + 5
    known = PriorKnowledge(("a", "b"), covariates, np.ones((n_units, n_units), dtype=bool))
    panel = replace(panel_of(*rng.normal(size=(2, 9, n_units))), link_prior=known)
    layout = layout_of(panel)
    data, density, drawn = layout.data, Density.start(layout, 0.1), []
    values = data.by_column(covariates)
    linked = rng.logistic(size=data.own.shape) < values @ [0.01, -0.5]
    for _ in range(3000):
        density.update(layout, linked[:, None].astype(int), rng)
        drawn.append(density.pair_weights / data.pair_scale)
    logit = sm.Logit(linked[~data.own], sm.add_constant(values[~data.own])).fit(disp=False)
    np.testing.assert_allclose(np.mean(drawn[200:], axis=0), logit.params[1:], rtol=0.02)
    np.testing.assert_allclose(np.std(drawn[200:], axis=0), logit.bse[1:], rtol=0.05)
