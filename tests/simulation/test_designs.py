"""The panels are what the designs say, checked on long draws."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from spillbreak.estimator.core.values import regimes
from spillbreak.simulation.designs import DGP, SUITES, twin
from spillbreak.simulation.draw import draw

PUBLISHED = Path(__file__).parents[2] / "config/published/monte_carlo.csv"


def noise_of(panel, truth):
    noise = panel.y.copy()
    for regime, span in enumerate(regimes(truth.breaks, panel.n_periods)):
        noise[span] -= np.einsum("ij,tj->ti", truth.links[regime], panel.x[span, :, 0])
        noise[span] -= panel.z[span, :, 0] * truth.private_effects[regime][truth.membership]
    return noise - noise.mean(axis=0)


def long_draw(**options):
    return draw(DGP(48, 1500, **options), seed=1, replication=0)


def autocorrelation(series):
    centred = series - series.mean(axis=0)
    return np.sum(centred[1:] * centred[:-1]) / np.sum(centred**2)


def cross_correlation(series):
    return np.corrcoef(series.T)[np.triu_indices(series.shape[1], 1)].mean()


def test_the_paper_suite_is_the_designs_of_the_published_tables():
    columns = ["network", "errors", "break_in", "dgp", "N", "T"]
    published = pd.read_csv(PUBLISHED, dtype={"dgp": str})[columns]
    ours = [
        (d.network, d.errors, d.break_in, d.dgp, d.n_units, d.n_periods) for d in SUITES["paper"]
    ]
    assert len(ours) == 48
    assert set(ours) == set(published.itertuples(index=False, name=None))


def test_every_design_has_a_twin_with_no_break():
    assert {twin(design) for design in SUITES["paper"]} == set(SUITES["no_break"])
    assert {twin(design) for design in SUITES["harder"]} < set(SUITES["harder"])
    assert not any(design.breaks for design in SUITES["no_break"])


def test_a_panel_depends_on_the_seed_the_design_and_the_replication_alone():
    x = draw(DGP(15, 50), 1, 0)[0].x
    assert np.array_equal(x, draw(DGP(15, 50), 1, 0)[0].x)
    for other in [(DGP(15, 50), 2, 0), (DGP(15, 50), 1, 1), (twin(DGP(15, 50)), 1, 0)]:
        assert not np.allclose(x, draw(*other)[0].x)


@pytest.mark.parametrize(("errors", "persistence"), [("iid", 0.0), ("ar1", 0.6)])
@pytest.mark.parametrize("break_in", ["none", "spillover", "private", "both"])
def test_the_papers_process(errors, persistence, break_in):
    panel, truth = long_draw(errors=errors, break_in=break_in)
    noise = noise_of(panel, truth)
    assert autocorrelation(noise) == pytest.approx(persistence, abs=0.02)
    assert noise.var() == pytest.approx(1 / (1 - persistence**2), rel=0.03)
    assert truth.links.mean() == pytest.approx(0.25, abs=0.03)
    assert np.array_equal(truth.links[0], truth.links[-1]) == (break_in in ("none", "private"))
    after = -1.5 if break_in in ("private", "both") else 1.5
    assert truth.private_effects[[0, -1], 0].tolist() == [1.5, after]


def test_the_continuous_network_gets_denser():
    links = long_draw(network="continuous")[1].links
    assert (links == 0).mean(axis=(1, 2)) == pytest.approx([0.7, 0.5], abs=0.03)
    weights = links[links != 0]
    assert (weights.mean(), weights.var()) == pytest.approx((1.0, 0.5), abs=0.05)


@pytest.mark.parametrize(
    ("variant", "expected"),
    [
        ("correlated_x", (0.5, 0.0, 0.0)),
        ("persistent_x", (0.0, 0.7, 0.0)),
        ("nonzero_mean_x", (0.0, 0.0, 1.0)),
        ("growth_like_x", (0.5, 0.7, 1.0)),
    ],
)
def test_each_variant_of_x_changes_only_what_it_names(variant, expected):
    x = long_draw(variant=variant)[0].x[:, :, 0]
    assert (cross_correlation(x), autocorrelation(x), x.mean()) == pytest.approx(expected, abs=0.08)
    assert x.var() == pytest.approx(1, abs=0.08)


def test_the_variants_of_the_noise():
    spread = noise_of(*long_draw(variant="unequal_noise")).std(axis=0)
    assert spread.max() / spread.min() == pytest.approx(9, rel=0.1)
    assert np.mean(noise_of(*long_draw(variant="heavy_tails")) ** 4) > 10
    common = noise_of(*long_draw(variant="common_shock"))
    assert cross_correlation(common) == pytest.approx(0.5, abs=0.04)


def test_the_variants_of_the_network():
    def links(variant):
        return long_draw(variant=variant)[1].links

    assert np.mean(links("mixed_signs") < 0) == pytest.approx(0.125, abs=0.02)
    assert np.sum(links("hubs")[0].mean(axis=0) > 0.5) == 6
    assert links("very_sparse").sum(axis=2).mean() == pytest.approx(1, abs=0.3)
    assert not links("empty").any()
    before, after = links("weak_break")
    change = np.abs(after - before)[before != after]
    assert change == pytest.approx(0.3)
    assert len(change) == round(before.sum() / 5)


def test_dependent_z_is_persistent_and_follows_x():
    panel, _ = long_draw(variant="dependent_z")
    assert np.corrcoef(panel.z.ravel(), panel.x.ravel())[0, 1] > 0.5
    assert autocorrelation(panel.z[:, :, 0]) > 0.3


def test_groups_and_two_breaks():
    panel, truth = long_draw(variant="three_groups")
    assert np.diff(truth.private_effects[0]).tolist() == [1.5, 1.5]
    assert np.bincount(truth.membership).tolist() == [16, 16, 16]
    assert noise_of(panel, truth).var() == pytest.approx(1, abs=0.03)
    panel, truth = long_draw(variant="two_breaks")
    assert [each.position for each in truth.breaks] == [500, 1000]
    assert noise_of(panel, truth).var() == pytest.approx(1, abs=0.03)
