"""Cautions on the last periods, on series that are mostly zero and on unit roots."""

from dataclasses import replace

import numpy as np
import pytest
from planted import planted_panel
from stages import fitted
from statsmodels.tsa.stattools import adfuller

from spillbreak.checks.cautions import cautions_by_topic
from spillbreak.checks.unit_root import WALK_MOMENTS, integrated_units, looks_integrated
from spillbreak.estimator.methods import settings_for
from spillbreak.simulation.planting import panel_of

POOLED = settings_for("pooled")


def warned(panel, **model):
    return cautions_by_topic(fitted(panel, POOLED, **{"breaks": 0} | model))


def test_a_break_too_recent_to_date_is_named_and_the_cure_works():
    panel, _ = planted_panel(10, 60, ((57, "spillover"),))
    text = warned(panel)["last periods"]
    assert f"{panel.periods[57]} to {panel.periods[59]}, do not fit" in text
    assert text.endswith(f"(--end) to {panel.periods[56]}.")
    assert "last periods" not in warned(panel.take_periods(np.arange(57)))


@pytest.mark.parametrize(("events", "expected"), [(4, True), (30, False)])
def test_a_link_between_series_that_are_mostly_zero_needs_enough_cells(events, expected):
    rng = np.random.default_rng(0)
    x, y = rng.permuted(np.tile(np.arange(100) < events, (2, 4, 1)), axis=2).swapaxes(1, 2) * 1.0
    y[:, 2] = 3 * x[:, 0]
    fit = fitted(panel_of(y, x), POOLED, breaks=0)
    assert fit.network.effect[0, 2, 0, 0] == pytest.approx(3, abs=0.5)
    assert ("the link from 0 to 2" in cautions_by_topic(fit).get("few cells", "")) == expected


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("changes", [10, 20, 50])
def test_the_moments_of_a_walk_are_those_of_statsmodels_test(changes):
    walks = np.random.default_rng(0).normal(size=(1500, changes + 1)).cumsum(axis=1)
    t = [adfuller(each, maxlag=0, autolag=None)[0] for each in walks]
    assert (np.mean(t), np.var(t)) == pytest.approx(WALK_MOMENTS[changes], abs=0.1)


@pytest.mark.parametrize("n_walks", [0, 1, 5])
def test_unit_roots_are_judged_unit_by_unit(n_walks):
    panel, _ = planted_panel(6, 150, ())
    walks = np.arange(6) < n_walks
    y = np.where(walks, np.random.default_rng(2).normal(size=(150, 6)).cumsum(axis=0), panel.y)
    assert integrated_units(y).tolist() == walks.tolist()
    assert looks_integrated(y) == (n_walks == 5)
    named = f"unit root or a trend in {panel.units[0]},"
    assert any(named in each for each in warned(replace(panel, y=y))) == (n_walks == 1)
