"""The size of link that a fit says it could have found, against links planted at that size."""

from dataclasses import replace

import numpy as np
import pytest
from planted import planted_panel
from stages import fitted_at

from spillbreak import Result
from spillbreak.estimator.core.settings import RefitSettings
from spillbreak.estimator.core.values import Break, Dating
from spillbreak.estimator.core.visibility import visible_sizes
from spillbreak.estimator.methods import settings_for
from spillbreak.simulation.planting import panel_of, rotated, sparse_network
from spillbreak.simulation.series import RealSeries

STANDARDISED = settings_for("published", selection="standardised")
SETTINGS = {
    "pooled": RefitSettings.like(settings_for("pooled")),
    "published": settings_for("published"),
    "standardised": STANDARDISED,
}
# A share of 90 links has a standard error of 4 points, so the quick methods plant more.
PANELS = {"pooled": 30, "published": 200, "standardised": 200}


def share_found(series, settings, panels, links_a_panel):
    found = []
    for seed in range(panels):
        rng = np.random.default_rng(seed)
        noise, x = series(rng)
        links = sparse_network(rng, x.shape[1], 0.5)
        y = x @ links.T + noise
        size = visible_sizes(fitted_at(panel_of(y, x), settings, ())).item()
        unlinked = np.argwhere(links + np.eye(len(links)) == 0)
        for receiver, source in rng.permutation(unlinked)[:links_a_panel]:
            more = y + size * np.outer(x[:, source], np.arange(len(links)) == receiver)
            effect = fitted_at(panel_of(more, x), settings, ()).network.effect
            found.append(effect[0, receiver, source, 0] > 0)
    return np.mean(found)


@pytest.mark.slow
@pytest.mark.parametrize("name", SETTINGS)
def test_a_link_of_that_size_is_found_four_times_in_five(name):
    def gaussian(rng):
        return rng.normal(size=(2, 40, 8))

    assert 0.7 <= share_found(gaussian, SETTINGS[name], PANELS[name], 3) <= 0.9


@pytest.mark.parametrize("name", SETTINGS)
def test_so_it_is_in_real_noise(mirror, name):
    real = RealSeries.in_folder(mirror)
    gdp, investment = real.oecd("gdp")[:, :12], real.oecd("investment")[:, :12]

    def growth(rng):
        return *rotated(rng, gdp), investment

    assert 0.7 <= share_found(growth, SETTINGS[name], PANELS[name], 3) <= 0.9


@pytest.mark.parametrize("name", SETTINGS)
def test_the_size_is_in_the_users_units_and_larger_in_a_shorter_regime(name):
    panel, breaks = planted_panel(6, 80, ((60, "spillover"),), n_x=2)[0], (Break(60, "spillover"),)
    rescaled = replace(panel, y=100 * panel.y, z=100 * panel.z, x=panel.x * [1, 10])
    plain, other = (visible_sizes(fitted_at(p, SETTINGS[name], breaks)) for p in (panel, rescaled))
    np.testing.assert_allclose(other, plain * [100, 10], rtol=0.02)
    assert (plain[1] > 1.3 * plain[0]).all()


def test_a_regime_too_short_for_any_link_says_so():
    panel, _ = planted_panel(5, 30, breaks=(), n_z=0)
    fit = fitted_at(panel, STANDARDISED, (Break(27, "spillover"),))
    assert np.isinf(visible_sizes(fit)).tolist() == [[False], [True]]
    assert "not have found a link of any size from 1988 to 1990" in Result(fit).summary()


@pytest.mark.parametrize("name", SETTINGS)
def test_no_link_and_no_break_do_not_stand_alone_in_a_summary(name):
    fit = fitted_at(planted_panel(5, 40, breaks=(), density=0)[0], SETTINGS[name], ())
    size = visible_sizes(fit).item()
    assert "No break, since none was looked for" in Result(fit).summary()
    rivals = (replace(fit.dating, criterion=0), Dating((Break(20, "spillover"),), criterion=1))
    summary = Result(replace(fit, candidates=rivals)).summary()
    assert f"could have found a link of about {size:#.3g}" in summary
    assert f"could well have missed a change of {2 * size:#.3g} in a link at mid-sample" in summary


def test_a_result_pickled_before_panels_knew_their_logs_still_has_a_summary():
    fit = fitted_at(planted_panel(5, 40, breaks=())[0], STANDARDISED, ())
    before = str(Result(fit).summary())
    del vars(fit.panel)["steps"]
    assert str(Result(fit).summary()) == before
