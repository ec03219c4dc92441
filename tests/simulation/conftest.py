"""A study with made-up estimates, so that tables and targets are tested without any fitting."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from made_up_fits import case_fit, design_fit, scores_of

from spillbreak.bundle import ROOT
from spillbreak.estimator.core.values import Break, Network, PrivateEffects, Uncertainty, regimes
from spillbreak.simulation.cases import CASES
from spillbreak.simulation.designs import SUITES
from spillbreak.simulation.draw import draw
from spillbreak.simulation.measures import MEASURES, breaks, designs, features, links, score
from spillbreak.simulation.outcome import Outcome, read_published
from spillbreak.simulation.planting import plant, plant_break, sparse_network
from spillbreak.simulation.series import RealSeries

_GAINS = (
    *(links.prior_gain, features.true_coverage, features.useless_coverage, features.weak_coverage),
    *(features.channel_coverage, features.even, features.alike_sources),
)
_LOSSES = (
    *(links.gaps_cost, links.useless_cost, breaks.at_date),
    *(features.false_channel, features.sound_warned),
)
_OF_ONE_FIT = [m for m in MEASURES if m.table in ("links", "breaks", "changes", "private_effect")]
MADE_UP_FEATURES = {
    right: {each.column(): float(right == (each in _GAINS)) for each in _GAINS + _LOSSES}
    for right in (False, True)
}


def made_up_scores(suite, method, design, replication):
    """Scores of the truth plus noise, of which `pooled` has a tenth as much."""
    rng = np.random.default_rng([replication, SUITES[suite].index(design)])
    scores = {designs.rejected.column(): float(bool(design.breaks))}
    if suite == "inference":
        return scores
    _, truth = draw(design, 1, replication)
    noise = 0.03 if method == "pooled" else 0.3
    found = truth.links + noise * rng.standard_normal(truth.links.shape)
    found[np.abs(found) < noise] = 0
    probability = np.clip(np.abs(found), 0, 1)[..., None] if method == "pooled" else None
    network = Network(found[..., None], probability)
    estimate = (truth.private_effects + noise * rng.normal())[..., None]
    same, spans = np.ones_like(estimate), tuple(regimes(truth.breaks, design.n_periods))
    effects = PrivateEffects(estimate, noise * same, np.inf * same, spans, truth.membership)
    fit = design_fit(truth, network, truth.breaks, effects, design.n_periods)
    scores |= score(fit, {"suite": suite})
    if truth.breaks:
        scores |= {breaks.coverage.column(): 1.0, breaks.length.column(): 1.0}
    if design.variant in ("baseline", "two_groups", "three_groups"):
        scores[designs.right_count.column()] = 1.0
    return scores


@cache
def made_up_case_scores(method, suite, holds, pegged, replication):
    """On a stand-in for the case's panel. `pooled` is always right, and `published` never."""
    rng, right = np.random.default_rng(replication), method == "pooled"
    noise, x, z = rng.standard_normal((3, 30, 24))
    true = None if holds == "nothing" else sparse_network(rng, 24, 1.0)
    panel = plant(noise, x, true, z if holds in ("private", "own_lags", "gaps") else None)
    if holds in ("break", "changes") or pegged:
        panel = plant_break(rng, noise, x, 1.0, date=10)
    if pegged:
        nothing = {"links": 0 * panel.links, "counted": np.zeros_like(panel.counted)}
        panel = replace(panel, **nothing, anchors=((0, 1),), planted=False)
    effect = panel.links[..., None]
    bounds, changed = Uncertainty(effect, effect, effect), np.abs(np.diff(effect, axis=0))
    network = Network(effect, effect, uncertainty=bounds, changed=changed)
    found = (Break(10 if right else 21, "spillover"),) if panel.date or not right else ()
    found = () if suite == "breaks" and not right else found
    one = np.ones((1, 1, 1))
    effects = PrivateEffects(0.5 * right * one, 0.1 * one, 9 * one, (slice(0, 30),), np.zeros(24))
    fit = case_fit(panel, network if right else Network(1 - effect), found, effects)
    return (
        scores_of(fit, *(each for each in _OF_ONE_FIT if not pegged or each.table == "breaks"))
        | links.tally(fit)
        | breaks.tally(fit)
        | (MADE_UP_FEATURES[right] if suite not in ("real_noise", "stress") else {})
        | {features.spatial_lag.column(): float(right == (holds == "spatial_lag"))}
        | (scores_of(fit, breaks.unchanged, breaks.dated_and_unchanged) if pegged else {})
        | ({breaks.coverage.column(): float(right)} if holds == "break" else {})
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
        for suite, in_suite in SUITES.items()
        for method in ("published", "pooled")
        for design in in_suite
    }
    cases = {
        (method, case): pd.DataFrame(
            made_up_case_scores(method, case.suite, case.holds, "malaysia" in case.name, each)
            for each in range(3)
        )
        for method in ("published", "pooled")
        for case in CASES.values()
    }
    return Outcome(1, scores, read_published(ROOT / "config/published/monte_carlo.csv"), cases)
