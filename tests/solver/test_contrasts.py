"""The changes in slope against statsmodels' regressions."""

import numpy as np
import pytest
import statsmodels.api as sm

from spillbreak.solver.contrasts import Contrasts, scan_draws

CUTS, PRICE = np.array([4, 9, 15]), 1.5


def scanned(e, ones, x, slopes, n_sources):
    given = Contrasts.of(e, ones, x, slopes, CUTS)
    sources, others = np.empty((3, 1, 3)), np.empty((1, 3, len(slopes) - n_sources))
    scan_draws(given, e[None], np.ones(len(slopes)), CUTS, n_sources, PRICE, sources, others)
    return sources[:, 0], others[0]


def t_of_first(y, *columns):
    fit = sm.OLS(y, np.column_stack(columns)).fit()
    return fit.params[0] / np.sqrt(fit.normalized_cov_params[0, 0])


@pytest.mark.parametrize("seed", range(3))
def test_summaries_equal_those_of_a_regression_at_each_date(seed):
    rng = np.random.default_rng(seed)
    x, e, ones = 2 + rng.normal(size=(20, 4)), 2 * rng.normal(size=20), rng.uniform(1, 3, 20)
    x[:8, 2] = ones[:8]  # no slope can be told from the intercept before period 8
    t = np.zeros((3, 4))
    for at, j in np.ndindex(t.shape):
        before = np.arange(20) < CUTS[at]
        if j != 2 or CUTS[at] > 8:
            t[at, j] = t_of_first(e, x[:, j] * before, x[:, j], ones * before, ones)
    (_, total, _), others = scanned(e, ones, x, np.zeros(4), 3)
    np.testing.assert_allclose(total, (t[:, :3] ** 2).sum(axis=1))
    np.testing.assert_allclose(others[:, 0], t[:, 3])


@pytest.mark.parametrize(("early", "late"), [(0, 0), (1, 0), (0, 1), (1, -1), (1, 1), (3, 1)])
def test_the_gain_is_that_of_the_best_subset_of_links(early, late):
    rng, before = np.random.default_rng(0), np.arange(20) < 9
    x, y = rng.normal(size=(2, 20))
    for side in (before, ~before):
        x[side] -= x[side].mean()
    y += x * np.where(before, early, late)

    def worth(*columns):
        return sum((each @ y) ** 2 / (each @ each) - PRICE for each in columns)

    changing = max(worth(x * before), worth(x * ~before), worth(x * before, x * ~before))
    (gain, _, _), _ = scanned(y - 0.4 * x, np.ones(20), x[:, None], np.array([0.4]), 1)
    assert gain[1] == pytest.approx(max(changing - max(worth(x), 0), 0))


def test_a_side_with_no_data_shows_no_change():
    e, x = np.random.default_rng(0).normal(size=(2, 20))
    ones = 1.3 * (np.arange(20) < 12)
    sources, _ = scanned(e * ones, ones, (x * ones)[:, None], np.zeros(1), 1)
    assert sources[1:, :2].all() and not sources[:, 2].any()
