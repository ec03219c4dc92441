"""The cases' panels hold the truth that they claim."""

import numpy as np
import pandas as pd
import pytest
from made_up_fits import values_of

from spillbreak.errors import InputError
from spillbreak.estimator.methods import options_needed, settings_for
from spillbreak.simulation.cases import CASES
from spillbreak.simulation.fits import fit_case
from spillbreak.simulation.measures import breaks, links
from spillbreak.simulation.planting import plant_break, rotated
from spillbreak.simulation.replication import run_case
from spillbreak.simulation.series import RealSeries
from spillbreak.sources.manifest import bundled_sources
from spillbreak.sources.names import find
from spillbreak.sources.trials import TUNNEL_INPUTS, TUNNEL_SENSORS


def noise_of(draw):
    x, z = draw.panel.x[:, :, 0], draw.panel.z.sum(axis=2)
    date = draw.date or 0
    spillovers = np.vstack([x[:date] @ draw.links[0].T, x[date:] @ draw.links[-1].T])
    return draw.panel.y - spillovers - (draw.private_effect or 0) * z


def check_draws(case, series=None):
    def drawn(seed, replication):
        panel = case.draw(seed, replication, series).panel
        assert panel.x.shape[:2] == panel.y.shape and tuple(options_needed(panel)) == case.needs
        return panel.y.tobytes() + panel.x.tobytes()

    assert drawn(1, 0) == drawn(1, 0)
    assert len({drawn(seed, each) for seed in (1, 2) for each in range(5)}) == 10
    draw = case.draw(1, 0, series)
    if case.holds != "known" and not case.noise:
        assert draw.links.any() == (case.holds != "nothing")
        assert (draw.date is not None) == (case.holds == "break")
        assert draw.panel.z.shape[2] == (case.holds == "private")


@pytest.mark.parametrize(
    "case", [c for c in CASES.values() if not c.sources], ids=lambda case: case.name
)
def test_made_up_draws_repeat_and_differ(case):
    check_draws(case)


@pytest.mark.parametrize(
    "case", [c for c in CASES.values() if c.sources], ids=lambda case: case.name
)
def test_real_draws_repeat_and_differ_and_need_only_their_own_sources(case, mirror, series):
    def file(source):
        return (find(source, mirror) + find(source, mirror, within="*/"))[0]

    check_draws(case, RealSeries({name: file(bundled_sources()[name]) for name in case.sources}))


def test_the_made_up_noise_is_as_described():
    def noise(name):
        return np.hstack([noise_of(CASES[name].draw(1, each)) for each in range(20)])

    third, spike, shift, seasons = map(
        noise, ("noisy_third", "spike", "level_shift", "seasonality")
    )
    assert (third[:20].std(), third[20:].std()) == pytest.approx((3, 1), rel=0.05)
    assert (spike[45].std(), spike[:45].std()) == pytest.approx((10, 1), rel=0.1)
    assert (shift[30:].mean(axis=0) - shift[:30].mean(axis=0)).std() == pytest.approx(3, rel=0.1)
    assert np.mean(seasons[4:] * seasons[:-4]) == pytest.approx(4, rel=0.1)
    assert abs(np.mean(seasons[1:] * seasons[:-1])) < 0.3


def test_rotations_keep_away_from_zero_and_from_each_other():
    rng, periods = np.random.default_rng(0), np.arange(59)
    alone = {int(rotated(rng, periods)[0].argmin()) for _ in range(1000)}
    assert alone == set(range(8, 52))
    for _ in range(200):
        first, second = (each.argmin() for each in rotated(rng, periods, periods))
        assert {first, second, (first - second) % 59} <= alone


@pytest.mark.parametrize("name", ["rates_placebo", "rates_break", "rates_private"])
def test_less_its_truth_a_panel_is_the_real_noise(name, series):
    noise = noise_of(CASES[name].draw(1, 0, series))
    assert noise == pytest.approx(series.gvar("interest_rate"))


def test_the_tunnels_links_are_those_of_its_makers_graph(mirror, series):
    graph = pd.read_csv(mirror / "trials/adjacency_lt_standard.csv", index_col=0)
    draw = CASES["light_tunnel"].draw(1, 0, series)
    true = graph.loc[list(TUNNEL_INPUTS), list(TUNNEL_SENSORS)].T
    assert draw.links[0][draw.counted].tolist() == true.to_numpy().ravel().tolist()


def test_the_ringgit_follows_the_dollar_up_to_the_date_and_no_further(series):
    draw = CASES["malaysia"].draw(1, 0, series)
    gaps = np.abs(draw.panel.y[:, :, None] - draw.panel.x[:, None, :, 0])
    assert gaps[: draw.date, 0, 4].max() < 1e-3 < gaps[draw.date, 0, 4]
    assert all(np.nanargmin(gaps[:, receiver].mean(axis=0)) == of for receiver, of in draw.anchors)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"holds FXRatesCHF\.rda"):
        CASES["malaysia"].draw(1, 0, RealSeries.in_folder(tmp_path))


@pytest.mark.slow
def test_a_plain_break_gets_full_marks():
    rng = np.random.default_rng(0)
    draw = plant_break(rng, *rng.standard_normal((2, 80, 8)), size=2.0, date=35)
    fit = fit_case(draw, settings_for("pooled"), search=True)
    assert values_of(fit, breaks.dated, links.recall, breaks.coverage) == [1, 1, 1]


@pytest.mark.slow
def test_a_replication_does_not_depend_on_those_run_with_it():
    both, last = (run_case(CASES["hubs"], settings_for("published"), 1, r) for r in ([0, 1], [1]))
    pd.testing.assert_frame_equal(both.loc[[1]], last)
