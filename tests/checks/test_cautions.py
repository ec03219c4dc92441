"""The cautions that depend on the method's model, and on what the fit was asked for."""

import re
from dataclasses import replace

import numpy as np
import pytest
from planted import planted_panel
from stages import fitted

from spillbreak.checks.cautions import cautions, cautions_by_topic
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.methods import settings_for
from spillbreak.simulation.cases import CASES

pytestmark = pytest.mark.slow


def said(panel, method="pooled", breaks="auto", **settings):
    fit = fitted(panel, settings_for(method, **settings), breaks)
    return " ".join(cautions(fit, Model(breaks)))


def shocked(n_units):
    panel, _ = planted_panel(n_units, breaks=(), density=0.1)
    rng = np.random.default_rng(1)
    return replace(panel, y=panel.y + np.outer(rng.normal(size=60), rng.uniform(1, 3, n_units)))


def test_a_common_shock_is_flagged_only_if_the_model_leaves_it_in(full_runs):
    assert said(shocked(12), breaks=0) == ""
    assert "`factors`, set to 1" in said(shocked(12), breaks=0, factors=0)


@pytest.mark.parametrize("n_units", [3, 12])
def test_the_cure_for_a_common_shock_works(n_units):
    assert "move together" in said(shocked(n_units), breaks=0, factors=0)
    assert "move together" not in said(shocked(n_units), breaks=0, factors=1)


def test_a_distant_zero_matters_only_with_one_intercept_a_unit(
    full_runs,
):
    panel, _ = planted_panel(breaks=((30, "both"),))
    panel = replace(panel, x=panel.x + 10, z=panel.z + 10)
    assert "far from zero" in said(panel, "published", 1)
    assert said(panel, "pooled", 1) == ""


def test_an_imposed_break_is_flagged_unless_the_test_supports_it(full_runs):
    assert "does not support" in said(planted_panel(breaks=())[0], breaks=1)
    assert said(planted_panel()[0], breaks=1) == ""


def test_a_search_that_runs_out_of_room_says_so(method):
    panel, _ = planted_panel(breaks=((30, "spillover"),))
    assert "stopped at 1 break because there was no room" in said(panel, method, trim=0.3)
    assert "no room" not in said(panel, method, 1, trim=0.3)


def test_only_a_method_that_compares_two_breaks_is_limited_to_them(full_runs):
    panel, _ = planted_panel(8, 120, ((40, "spillover"), (80, "spillover")), n_z=0)
    assert "the most that this method compares" in said(panel, "published")
    assert said(panel, "published", 2) == said(panel, "pooled") == ""


def topics(panel, **settings):
    return cautions_by_topic(fitted(panel, settings_for(**settings), 0))


def with_twin(gap, size):
    """u04's x is u00's plus `gap` of its own, and u00 reaches u01 with a link of `size`."""
    panel, _ = planted_panel(6, breaks=(), density=0)
    x, y = panel.x.copy(), panel.y.copy()
    x[:, 4] = x[:, 0] + gap * x[:, 4]
    y[:, 1] += size * x[:, 0, 0]
    return replace(panel, x=x, y=y)


def test_alike_sources_are_named_and_keeping_one_is_a_cure():
    panel = with_twin(gap=0.03, size=1)
    assert "u00 from u04 (for u01)" in topics(panel)["alike sources"]
    panel.x[:, 4] = np.nan
    assert not topics(panel)


@pytest.mark.parametrize(
    ("gap", "size"),
    [(0.03, 0), (0.03, 20), (0.7, 1), (0, 1)],
    ids=["idle", "strong", "apart", "copy"],
)
def test_likeness_is_no_concern_unless_it_leaves_a_link_in_doubt(gap, size):
    assert "alike sources" not in topics(with_twin(gap, size))


def test_a_spatial_lag_names_neighbours_and_their_mean_outcome_is_a_cure():
    draw = CASES["spatial_lag_gaussian"].draw(1, 0)
    fit = fitted(draw.panel, settings_for(), 0)
    named = re.findall(r"(\d+) with (\d+)", cautions_by_topic(fit)["spatial lag"])
    assert named and {int(second) - int(first) for first, second in named} <= {1, 14}
    y = draw.panel.y[..., None]
    partners = (np.roll(y, 1, axis=1) + np.roll(y, -1, axis=1)) / 2
    cured = fitted(replace(draw.panel, z=partners, z_names=("z",)), settings_for(), 0)
    assert "spatial lag" not in cautions_by_topic(cured)
    total, direct = fit.network.effect[..., 0], draw.links != 0
    kept = total * cured.network.effect[..., 0] > 0
    assert kept[direct].all()
    assert direct[total != 0].mean() < 0.7 < 0.9 < direct[kept].mean()


def test_a_spatial_lag_is_seen_through_gaps_and_a_break():
    rng, panel = np.random.default_rng(0), CASES["spatial_lag_gaussian"].draw(1, 1).panel
    holed = replace(panel, y=np.where(rng.random(panel.y.shape) < 0.05, np.nan, panel.y))
    assert "spatial lag" in cautions_by_topic(fitted(holed, settings_for(), break_dates=("40",)))


def test_neighbours_that_share_only_their_errors_are_no_spatial_lag():
    draw = CASES["spatial_lag_gaussian"].draw(1, 0)
    spillovers = draw.panel.x[..., 0] @ draw.links[0].T
    noise = draw.twins["sound"].y - spillovers
    y = spillovers + noise + np.roll(noise, 1, axis=1)
    assert "spatial lag" not in topics(replace(draw.panel, y=y))


def test_the_limit_on_factors_is_flagged_unless_it_is_one_or_the_users():
    def with_shocks(n_units, count):
        panel, _ = planted_panel(n_units, 200, breaks=(), density=0.1)
        shocks = np.random.default_rng(1).normal(size=(200, count))
        return replace(panel, y=panel.y + 2 * shocks[:, np.arange(n_units) % count])

    assert "`factors` to 4" in topics(with_shocks(12, 4))["factor limit"]
    assert "factor limit" not in topics(with_shocks(12, 4), factors=4)
    assert "factor limit" not in topics(with_shocks(12, 2))
    assert "factor limit" not in topics(with_shocks(5, 1))


def test_chains_that_disagree_are_not_taken_for_a_failed_solver():
    fit = fitted(planted_panel(breaks=())[0], settings_for("published"), 0)

    def if_unfinished(*disputed):
        network = replace(fit.network, converged=False, disputed=disputed)
        return cautions_by_topic(replace(fit, network=network))

    assert "solver did not converge" in " ".join(if_unfinished())
    found = if_unfinished("one", "two", "three", "four", "five")
    assert "on one, two, three and 2 more" in found["chains disagree"]
    assert "solver" not in " ".join(found)
