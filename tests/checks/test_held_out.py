from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from planted import planted_panel
from scipy import stats
from stages import fitted, given

from spillbreak.checks import held_out
from spillbreak.checks.held_out import held_out_fit
from spillbreak.errors import InputError
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.methods import settings_for
from spillbreak.estimator.pipeline import estimate

MODEL = Model(1, "spillover")


@pytest.mark.slow
def test_a_planted_network_passes(fit, method):
    found = held_out_fit(fit("network", method), MODEL).run()
    assert found.p_value <= 0.05
    assert found.table.relative_error.max() < 0.6


@pytest.mark.slow
@pytest.mark.parametrize("truth", ["noise", "own x"])
def test_z_and_own_x_cannot_win_it_for_the_network(fit, method, truth):
    found = held_out_fit(fit(truth, method), MODEL, folds=5).run()
    assert found.table.set_index("benchmark").p_value["unit means"] < 0.01
    assert found.p_value > 0.1


def test_the_unit_means_and_the_test_agree_with_plain_formulas(fit):
    real = fit("noise")
    found = held_out_fit(real, MODEL, folds=2).run()
    first, second = np.split(real.panel.y, 2)
    errors = np.r_[first - second.mean(axis=0), second - first.mean(axis=0)]
    expected = (errors**2 / real.panel.y.var(axis=0)).mean(axis=1)
    assert list(found.losses["unit means"]) == pytest.approx(expected)
    gain = found.losses["unit means and z"] - found.losses["network"]
    t = sm.OLS(gain.to_numpy(), np.ones(60)).fit(cov_type="HAC", cov_kwds={"maxlags": 3}).tvalues
    assert found.table.p_value[1] == pytest.approx(stats.t.sf(t[0], 59))


def test_no_fold_is_fitted_on_the_periods_that_it_predicts(fit, monkeypatch):
    real, seen = fit("network"), []

    def spy(estimator, model):
        panel = estimator.panel
        seen.append(panel.periods)
        assert np.array_equal(panel.y, real.panel.y[np.array(panel.periods) - 1961])
        return estimate(estimator, model)

    monkeypatch.setattr(held_out, "estimate", spy)
    spoilt = replace(real, dating=None, network=None, private_effects=None)
    held_out_fit(spoilt, MODEL, folds=3).run()
    periods = real.panel.periods
    assert seen == [periods[20:], periods[:20] + periods[40:], periods[:40]]


@pytest.mark.parametrize("option", ["demean_first", "time_effects"])
def test_predictions_follow_the_settings(option):
    panel, _ = planted_panel(8, 80, breaks=((45, "both"),), noise=0.1)
    if option == "time_effects":
        panel = replace(panel, y=panel.y + np.random.default_rng(0).normal(0, 5, (80, 1)))
    else:
        panel = replace(panel, x=panel.x + 10)
    real = fitted(panel, settings_for("published", **{option: True}), 1, "both")
    assert held_out_fit(real, Model(1, "both"), 8).run().table.relative_error.max() < 0.3


def test_folds_that_leave_too_little_say_what_to_do():
    panel, _ = planted_panel(4, 12, breaks=(), n_z=0)
    real = fitted(panel, settings_for("published"), 0)
    with pytest.raises(InputError, match="More folds"):
        held_out_fit(given(real, settings=settings_for("published", trim=0.45)), Model(2), 2).run()


@pytest.mark.parametrize(("density", "passes"), [(0.15, True), (0, False)])
def test_a_fit_with_intercepts_for_each_regime_predicts_with_them(density, passes):
    panel, _ = planted_panel(8, 80, ((40, "spillover"),), density, n_z=0, x_mean=3)
    panel.y[40:] += 2  # The network gets no credit for knowing this.
    settings = settings_for("published", selection="standardised")
    found = held_out_fit(fitted(panel, settings, **MODEL.options), MODEL).run()
    assert found.table.relative_error[0] < 0.5
    assert (found.p_value <= 0.1) == passes


@pytest.mark.slow
@pytest.mark.parametrize(("density", "passes"), [(0.15, True), (0, False)])
@pytest.mark.parametrize("trouble", ["shift", "factor", "outlier"])
def test_what_the_model_of_the_errors_finds_is_free_to_every_benchmark(
    trouble, density, passes, full_runs
):
    panel, _ = planted_panel(12, 80, ((40, "spillover"),), density, n_z=0, x_mean=3)
    rng = np.random.default_rng(1)
    if trouble == "shift":
        panel.y[40:] += rng.normal(0, 3, 12)
    elif trouble == "factor":
        panel.y[:] += np.outer(rng.normal(0, 4, 80), rng.uniform(0.5, 1.5, 12))
    else:
        panel.y[5] += rng.normal(0, 10, 12)
    found = held_out_fit(fitted(panel, settings_for("pooled"), 0), MODEL, folds=5).run()
    assert (found.p_value <= 0.1) == passes
    if not passes:
        assert found.table.relative_error.min() > 0.9
    elif trouble == "factor":
        assert found.table.relative_error.max() < 0.6
