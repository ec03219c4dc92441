"""The panels whose network is not a few clear links hold the truth that they claim."""

import numpy as np
import pytest
import statsmodels.api as sm
from made_up_fits import case_fit, values_of

from spillbreak.estimator.core.values import ChannelEffects, Network, Uncertainty
from spillbreak.estimator.methods import settings_for
from spillbreak.simulation.cases import CASES
from spillbreak.simulation.measures import MEASURES, features, topics
from spillbreak.simulation.replication import run_case


def draws(name, count=10):
    return [CASES[f"{name}_gaussian"].draw(1, each) for each in range(count)]


@pytest.mark.parametrize(("name", "correlation"), [("weak_links", 0), ("weak_correlated", 0.5)])
def test_weak_links_have_the_stated_x(name, correlation):
    drawn = draws(name)
    x = np.vstack([each.panel.x[..., 0] for each in drawn])
    assert np.corrcoef(x.T)[drawn[0].counted].mean() == pytest.approx(correlation, abs=0.04)
    assert np.mean([d.links[0][d.counted] for d in drawn]) == pytest.approx(0.075, abs=0.005)


def test_least_squares_finds_the_channel_and_not_its_shuffled_twin():
    def slope(panels):
        """Beside the mean x of all the others, which any weights would stand in for."""
        x = np.array([each.x[..., 0] for each in panels])
        partners = x @ np.array([each.channel_shares[..., 0].T for each in panels])
        others = x.sum(axis=2, keepdims=True) - x
        regressors = np.column_stack([partners.ravel(), others.ravel()])
        return sm.OLS(np.ravel([each.y for each in panels]), regressors).fit().params[0]

    drawn = draws("channel", 20)
    assert slope([each.panel for each in drawn]) == pytest.approx(0.5, abs=0.08)
    assert slope([each.twins["shuffled"] for each in drawn]) == pytest.approx(0, abs=0.08)


def test_less_its_neighbours_outcomes_a_spatial_lag_is_its_sound_twin():
    (draw,) = draws("spatial_lag", 1)
    y = draw.panel.y
    neighbours = (np.roll(y, 1, axis=1) + np.roll(y, -1, axis=1)) / 2
    assert y - 0.6 * neighbours == pytest.approx(draw.twins["sound"].y)


def test_only_the_first_of_two_alike_sources_has_links():
    for draw in draws("alike_sources", 3):
        assert 0.999 < np.corrcoef(draw.panel.x[:, :2, 0].T)[0, 1] < 1
        assert draw.links[0, 2, 0] and not draw.links[0, :, 1].any()


def test_weak_links_are_scored_whether_or_not_they_are_reported():
    (draw,) = draws("weak_links", 1)
    true = draw.links[..., None]
    high = np.where(np.arange(15)[:, None, None] < 5, 0.2, 0.1) + 0 * true
    network = Network(0 * true, mean=true / 2, uncertainty=Uncertainty(true, 0 * true, high))
    scores = values_of(case_fit(draw, network), features.total_share, features.weak_coverage)
    assert scores == pytest.approx([0.5, true[0, :5].sum() / true.sum()])


def test_the_channel_is_scored_and_not_the_terms_beside_it():
    estimate = np.array([[[0.0, 0.45, 2.0]]])
    bounds = Uncertainty(estimate, estimate - 0.1, estimate + 0.1)
    effects = ChannelEffects(("own", "trade", "shared"), estimate, bounds, estimate)
    fit = case_fit(*draws("channel", 1), Network(np.zeros(1), channels=effects))
    scores = values_of(fit, features.channel_bias, features.channel_coverage)
    assert scores == pytest.approx([-0.05, 1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("weak_correlated", topics.WEAK_LINKS),
        ("channel", topics.CHANNELS),
        ("spatial_lag", topics.SPATIAL_LAG),
        ("alike_sources", topics.ALIKE_SOURCES),
    ],
)
def test_each_is_scored_on_its_tables_measures_and_the_warnings_alone(name, table):
    scores = run_case(CASES[f"{name}_gaussian"], settings_for(sampler_steps=10), 1, [0])
    shown = (each for each in MEASURES if table in each.shown or topics.WARNINGS in each.shown)
    assert set(scores.dropna(axis="columns")) == {each.column() for each in shown}
