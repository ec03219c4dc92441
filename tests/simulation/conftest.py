"""A study with made-up estimates, so that tables and targets are tested without any fitting."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from spillbreak.bundle import ROOT
from spillbreak.estimator.core.values import Break, Network, PrivateEffects, Uncertainty, regimes
from spillbreak.simulation import case_measures, measures
from spillbreak.simulation.cases import CASES
from spillbreak.simulation.designs import SUITES
from spillbreak.simulation.draw import draw
from spillbreak.simulation.outcome import Outcome, read_published
from spillbreak.simulation.planting import plant, plant_break, sparse_network
from spillbreak.simulation.series import RealSeries

_GAINS = (
    *("twin//prior_gain", "weight//true_coverage", "weight//useless_coverage"),
    *("weak//weak_coverage", "channel//channel_coverage", "alike//even", "warned//alike_sources"),
)
_LOSSES = (
    *("twin//gaps_cost", "twin//useless_cost", "break_test//at_date"),
    *("twin//false_channel", "twin//sound_warned"),
)
MADE_UP_FEATURES = {
    right: dict.fromkeys(_GAINS, float(right)) | dict.fromkeys(_LOSSES, float(not right))
    for right in (False, True)
}


def made_up_scores(suite, method, design, replication):
    """Scores of the truth plus noise, of which `pooled` has a tenth as much."""
    rng = np.random.default_rng([replication, SUITES[suite].index(design)])
    if suite == "inference":
        return {"break_test//rejected": float(bool(design.breaks))}
    _, truth = draw(design, 1, replication)
    noise = 0.03 if method == "pooled" else 0.3
    links = truth.links + noise * rng.standard_normal(truth.links.shape)
    links[np.abs(links) < noise] = 0
    probability = np.clip(np.abs(links), 0, 1)[..., None] if method == "pooled" else None
    network = Network(links[..., None], probability)
    estimate = (truth.private_effects + noise * rng.normal())[..., None]
    same, spans = np.ones_like(estimate), tuple(regimes(truth.breaks, design.n_periods))
    effects = PrivateEffects(estimate, noise * same, np.inf * same, spans, truth.membership)
    scores = (
        {"fit//converged": 1.0, "break_test//rejected": float(bool(design.breaks))}
        | measures.score_choice(truth.breaks, truth)
        | measures.score_network(network, truth)
        | measures.score_probabilities(network, truth)
        | measures.score_private_effects(effects, truth.breaks, truth)
    )
    if truth.breaks:
        scores |= measures.score_kind(truth.breaks)
        scores |= measures.score_dates(truth.breaks, truth, design.n_periods)
        scores |= measures.score_date_intervals([[b.position] for b in truth.breaks], truth)
    if design.variant in ("baseline", "two_groups", "three_groups"):
        scores["groups//right_count"] = 1.0
    return scores


def made_up_case_scores(method, case, replication):
    """On a stand-in for the case's panel. `pooled` is always right, and `published` never."""
    rng, right = np.random.default_rng(replication), method == "pooled"
    noise, x, z = rng.standard_normal((3, 30, 24))
    links = None if case.holds == "nothing" else sparse_network(rng, 24, 1.0)
    panel = plant(noise, x, links, z if case.holds in ("private", "own_lags", "gaps") else None)
    if case.holds in ("break", "changes") or "malaysia" in case.name:
        panel = plant_break(rng, noise, x, 1.0, date=10)
    if "malaysia" in case.name:
        panel = replace(panel, links=0 * panel.links, anchors=((0, 1),), planted=False)
    effect = panel.links[..., None]
    bounds, changed = Uncertainty(effect, effect, effect), np.abs(np.diff(effect, axis=0))
    network = Network(effect, effect, uncertainty=bounds, changed=changed)
    network = network if right else Network(1 - effect)
    breaks = (Break(10 if right else 21, "spillover"),) if panel.date or not right else ()
    breaks = () if case.suite == "breaks" and not right else breaks
    one = np.ones((1, 1, 1))
    effects = PrivateEffects(0.5 * right * one, 0.1 * one, 9 * one, (slice(0, 30),), np.zeros(24))
    return (
        case_measures.score_breaks(breaks, panel)
        | case_measures.score_links(network, panel)
        | case_measures.score_intervals(network, panel)
        | case_measures.score_q_values(1 - network.effect[..., 0], panel)
        | case_measures.score_changes(network, panel)
        | (MADE_UP_FEATURES[right] if case.noise else {})
        | {"warned//spatial_lag": float(right == (case.holds == "spatial_lag"))}
        | case_measures.score_private_effect(effects, panel)
        | case_measures.score_anchors(network, breaks, panel)
        | ({"date_interval//coverage": float(right)} if case.holds == "break" else {})
    )


@pytest.fixture(scope="session")
def series(mirror):
    if not (mirror / "trials").is_dir():
        pytest.skip("needs the simulations' sources, in the mirror's folder trials")
    return RealSeries.in_folder(mirror)


@pytest.fixture(scope="session")
def outcome():
    scores = {
        (suite, method, design): pd.DataFrame(
            made_up_scores(suite, method, design, replication) for replication in range(3)
        )
        for suite, designs in SUITES.items()
        for method in ("published", "pooled")
        for design in designs
    }
    cases = {
        (method, case): pd.DataFrame(made_up_case_scores(method, case, each) for each in range(3))
        for method in ("published", "pooled")
        for case in CASES.values()
    }
    return Outcome(1, scores, read_published(ROOT / "config/published/monte_carlo.csv"), cases)
