"""`published` against slow twins written from the paper's formulas, and against ruptures."""

import numpy as np
import pytest
from planted import planted_panel
from scipy.stats import norm
from sklearn.linear_model import Lasso, LinearRegression
from stages import dated, fitted_at

from spillbreak.estimator.core.segmentation import segment
from spillbreak.estimator.core.values import Break
from spillbreak.estimator.methods import settings_for
from spillbreak.estimator.pipeline import prepare, traced
from spillbreak.estimator.published import double_lasso, noise

PUBLISHED = settings_for("published")


def weighted_lasso(x, y, weights):
    model = Lasso(1 / len(y), tol=1e-12, max_iter=10**5).fit(x / weights, y)
    return model.coef_ / weights


def regressors(x, date):
    before = (np.arange(len(x)) < date)[:, None]
    return np.hstack([x * before, x * ~before])


def printed_penalty(panel, date):
    x = panel.x[:, :, 0]
    typical = np.exp(np.log((x**2).mean(axis=0)).mean())
    level = noise.LEVEL * prepare(panel, PUBLISHED).with_noise.noise * np.sqrt(len(x)) * typical
    return level / np.sqrt(np.concatenate([(x[:date] ** 2).mean(0), (x[date:] ** 2).mean(0)]))


def test_both_steps_of_the_dating_and_the_criterion():
    panel, _ = planted_panel(4, 20, ((8, "spillover"),), 0.4, n_z=0, x_mean=0.5, noise=1.0)
    x, y, dates = panel.x[:, :, 0], panel.y, range(3, 18)
    fits, objective = {}, []
    for date in dates:
        weights, columns = printed_penalty(panel, date), regressors(x, date)
        coef = np.array([weighted_lasso(columns, each, weights) for each in y.T]).T
        errors = y - columns @ coef
        fits[date] = errors.mean(axis=0), coef
        objective.append(errors.var(axis=0).mean() + 2 * (weights @ np.abs(coef)).sum() / y.size)
    intercept, coef = fits[dates[np.argmin(objective)]]
    refined = [((y - intercept - regressors(x, date) @ coef) ** 2).mean() for date in dates]
    date = dates[np.argmin(refined)]
    squares, support = 0, fits[date][1] != 0
    for outcome, chosen in zip(y.T, support.T, strict=True):
        columns = np.column_stack([np.ones(20), regressors(x, date)[:, chosen]])
        squares += ((outcome - columns @ np.linalg.lstsq(columns, outcome)[0]) ** 2).sum()

    dating = traced(prepare(panel, PUBLISHED), dated(panel, PUBLISHED, ["spillover"]))
    np.testing.assert_allclose(dating.searches[0].objective, objective, rtol=1e-6)
    np.testing.assert_allclose(dating.searches[0].refined, refined, rtol=1e-5)
    assert dating.breaks == (Break(date, "spillover"),)
    assert dating.criterion == pytest.approx(
        np.log(squares / 80) + (support.sum() + 4) * np.log(80) / 80
    )


def plug_in_selection(x, target):
    n, p = x.shape
    level = double_lasso.PLUG_IN_LEVEL * norm.ppf(1 - 0.1 / np.log(n) / (2 * p))
    errors = target - target.mean()
    for _ in range(double_lasso.LOADING_ROUNDS):
        loadings = np.sqrt((((x - x.mean(axis=0)) * errors[:, None]) ** 2).sum(axis=0))
        chosen = weighted_lasso(x, target, level * loadings) != 0
        errors = target - least_squares(x[:, chosen], target, x[:, chosen])
    return chosen


def least_squares(x, y, new):
    return LinearRegression().fit(x, y).predict(new) if x.size else np.full(len(new), y.mean())


@pytest.mark.parametrize("split", ["contiguous", "alternating"])
def test_double_machine_learning_and_post_lasso(split):
    panel, truth = planted_panel(5, 100, ((40, "spillover"),), 0.3, seed=2)
    panel.z[:] += panel.x[:, ::-1]
    x, y, z = regressors(panel.x[:, :, 0], 40), panel.y, panel.z[:, :, 0]
    t = np.arange(100)
    first = t % 2 == 0 if split == "alternating" else (t < 20) | ((t >= 40) & (t < 70))
    u, e, halves = np.empty_like(y), np.empty_like(y), []
    for main in (first, ~first):
        for i in range(5):
            chosen = plug_in_selection(x[~main], y[~main, i])
            chosen |= plug_in_selection(x[~main], z[~main, i])
            for target, left in ((y, u), (z, e)):
                fitted = least_squares(x[~main][:, chosen], target[~main, i], x[main][:, chosen])
                left[main, i] = target[main, i] - fitted
        halves.append((e[main] * u[main]).sum() / (e[main] ** 2).sum())
    delta = np.mean(halves)
    variance = np.mean((u - delta * e) ** 2 * e**2) / np.mean(e**2) ** 2 / y.size

    fit = fitted_at(panel, settings_for("published", split=split), truth.breaks)
    effects, network = fit.private_effects, fit.network
    assert effects.estimate.item() == pytest.approx(delta)
    assert effects.std_error.item() == pytest.approx(np.sqrt(variance))
    for i, outcome in enumerate((y - delta * z).T):
        chosen = weighted_lasso(x, outcome, printed_penalty(panel, 40)) != 0
        found = network.effect[:, i, :, 0].ravel()
        assert not found[~chosen].any()
        np.testing.assert_allclose(
            found[chosen], LinearRegression().fit(x[:, chosen], outcome).coef_
        )


def test_hac_loadings_follow_newey_and_west():
    rng = np.random.default_rng(0)
    x, errors = rng.normal(size=(30, 1)), rng.normal(size=(30, 1))
    kernel = np.maximum(1 - np.abs(np.subtract.outer(range(30), range(30))) / 4, 0)
    expected = np.sqrt((x * errors).T @ kernel @ (x * errors))
    np.testing.assert_allclose(double_lasso.loadings(x, errors, "hac"), expected)


@pytest.mark.parametrize("seed", range(10))
def test_segmentation_agrees_with_ruptures(seed):
    ruptures = pytest.importorskip("ruptures", reason="ruptures needs a Python before 3.14")
    estimates = np.random.default_rng(seed).normal(size=(40, 1))
    order = np.argsort(estimates[:, 0])
    binary = ruptures.Binseg(model="l2", jump=1, min_size=1).fit(estimates[order])
    for count, membership in enumerate(segment(estimates, 6)[1:], start=2):
        sizes = np.diff([0, *binary.predict(n_bkps=count - 1)])
        np.testing.assert_array_equal(membership[order], np.repeat(range(count), sizes))
