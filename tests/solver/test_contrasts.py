"""The changes in slope against statsmodels' regression with an interaction."""

import numpy as np
import statsmodels.api as sm

from spillbreak.solver.contrasts import add_squares, contrast_terms


def test_summaries_equal_those_of_a_regression_at_each_date():
    rng = np.random.default_rng(0)
    x, errors, ones = 2 + rng.normal(size=(3, 20)), rng.normal(size=(20, 2)), rng.uniform(1, 3, 20)
    x[2, :8] = ones[:8]  # no slope can be told from the intercept before period 8
    positions, weights = np.array([4, 9, 15]), np.array([1.0, 0.0, 0.5])

    def square(source, position, error):
        before = np.arange(20) < position
        if source == 2 and position <= 8:
            return 0.0
        columns = np.column_stack([x[source] * before, x[source], ones * before, ones])
        fit = sm.OLS(error, columns).fit()
        return fit.params[0] ** 2 / fit.normalized_cov_params[0, 0]

    plain = np.array([[[square(j, b, e) for e in errors.T] for b in positions] for j in range(3)])
    constant = (np.arange(20) < np.r_[positions, 20][:, None]) * ones @ errors
    terms, found = contrast_terms(x, ones, positions), np.zeros((3, 3, 2))
    add_squares(x, errors, positions, terms, x @ errors, constant, weights, found)
    expected = plain.sum(axis=0), np.tensordot(weights, plain, 1), plain.max(axis=0)
    np.testing.assert_allclose(found, expected)
