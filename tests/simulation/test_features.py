"""The features' panels hold the truth that they claim."""

import numpy as np
import pytest
import statsmodels.api as sm

from spillbreak.estimator.methods import settings_for
from spillbreak.simulation import noises
from spillbreak.simulation.cases import CASES
from spillbreak.simulation.features import autoregression, stable_network
from spillbreak.simulation.measures import MEASURES, breaks, links, topics
from spillbreak.simulation.replication import run_case


def draws(name, count, series=None):
    return [CASES[name].draw(1, each, series) for each in range(count)]


def test_exactly_two_links_change_and_in_every_way():
    kinds = set()
    for draw in draws("two_changes_gaussian", 20):
        changed = draw.links[0] != draw.links[1]
        assert (changed[draw.counted].sum(), draw.counted.sum()) == (2, 210)
        kinds |= {(abs(old), new * old or abs(new)) for old, new in draw.links[:, changed].T}
    assert kinds == {(0, 1), (1, 0), (1, 2), (1, -1)}


def test_the_lags_are_those_of_y():
    own, granger = (draws(name, 1)[0].panel for name in ("own_lag_gaussian", "granger_gaussian"))
    assert own.n_periods == 20
    assert own.z[1:, :, 0] == pytest.approx(own.y[:-1])
    assert granger.x[1:, :, 0] == pytest.approx(granger.y[:-1])


def test_statsmodels_recovers_a_planted_var():
    rng = np.random.default_rng(0)
    links = stable_network(rng, 5, n_lags=2)
    y = autoregression(rng.standard_normal((10_000, 5)), links)
    assert links[1].any()
    assert sm.tsa.VAR(y).fit(2).coefs == pytest.approx(links, abs=0.05)


def test_a_tenth_of_each_series_is_missing_and_the_rest_is_the_twins():
    (draw,) = draws("gaps_gaussian", 1)
    for name in "yxz":
        holed, whole = getattr(draw.panel, name), getattr(draw.twins["complete"], name)
        missing = np.isnan(holed)
        assert missing.mean() == pytest.approx(0.1, abs=0.001)
        assert missing[:5].all(axis=0).sum() == missing[-5:].all(axis=0).sum() == 3
        assert np.array_equal(holed[~missing], whole[~missing])


def test_a_logit_of_the_true_links_finds_each_covariates_weight():
    drawn = draws("prior_gaussian", 40)
    linked = np.concatenate([each.links[0][each.counted] != 0 for each in drawn])

    def weight(panels):
        covariate = np.vstack([each.link_prior.covariates[drawn[0].counted] for each in panels])
        return sm.Logit(linked, sm.add_constant(covariate)).fit(disp=False).params[1]

    assert weight(each.panel for each in drawn) == pytest.approx(drawn[0].prior_weight, abs=0.8)
    assert weight(each.twins["useless"] for each in drawn) == pytest.approx(0, abs=0.3)


def test_the_borders_go_with_the_states_series(series):
    rng, prices = np.random.default_rng(0), series.states("price")
    noise, _, _, borders = noises.HOUSES.sampler(rng, series)(*prices.shape)
    assert borders.sum(axis=0).max() == 8  # Missouri and Tennessee
    correlation = np.corrcoef(noise.T)
    assert correlation[borders].mean() > correlation.mean() + 0.15


def test_shuffling_keeps_common_shocks_and_ends_persistence(series):
    def moments(kind):
        noise = kind.sampler(np.random.default_rng(0), series)(59, 24).noise
        return noise.mean(axis=1).var(), np.mean(noise[1:] * noise[:-1])

    (common, persistence), shuffled = moments(noises.YEARLY), moments(noises.YEARLY_SHUFFLED)
    assert shuffled[0] == pytest.approx(common)
    assert abs(shuffled[1]) < 0.15 < 0.25 < persistence


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "tables"),
    [
        ("known_date", [topics.KNOWN_DATES, topics.CHANGES]),
        ("own_lag", [topics.OWN_LAGS]),
        ("gaps", [topics.GAPS]),
        ("prior", [topics.PRIOR, topics.PRIOR_WEIGHTS]),
    ],
)
def test_a_feature_is_scored_on_every_measure_of_its_tables(name, tables):
    scores = run_case(CASES[f"{name}_gaussian"], settings_for(sampler_steps=10), 1, [0])
    wanted = {each for each in MEASURES if any(table in each.shown for table in tables)}
    # The fit that is told the date is this case's only one.
    wanted = (wanted | {links.covered, links.q_true_links}) - {breaks.named_at_date}
    assert scores[[each.column() for each in wanted]].notna().all(axis=None)
