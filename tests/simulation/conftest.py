"""A study with made-up estimates, so that tables and targets are tested without any fitting."""

import numpy as np
import pandas as pd
import pytest

from spillbreak.bundle import ROOT
from spillbreak.estimator.core.values import Network, PrivateEffects, regimes
from spillbreak.simulation import measures
from spillbreak.simulation.designs import SUITES
from spillbreak.simulation.draw import draw
from spillbreak.simulation.outcome import Outcome, read_published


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
    return Outcome(1, scores, read_published(ROOT / "config/published/monte_carlo.csv"))
