"""The cautions that depend on the method's model, and on what the fit was asked for."""

from dataclasses import replace

import numpy as np
import pytest
from planted import planted_panel
from stages import fitted

from spillbreak.checks.cautions import cautions
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.methods import settings_for

pytestmark = pytest.mark.slow


def said(panel, method="pooled", breaks="auto", **settings):
    fit = fitted(panel, settings_for(method, **settings), breaks)
    return " ".join(cautions(fit, Model(breaks)))


def shocked(n_units):
    panel, _ = planted_panel(n_units, breaks=(), density=0.1)
    rng = np.random.default_rng(1)
    return replace(panel, y=panel.y + np.outer(rng.normal(size=60), rng.uniform(1, 3, n_units)))


def test_a_common_shock_is_flagged_only_if_the_model_leaves_it_in():
    assert said(shocked(12), breaks=0) == ""
    assert "`factors`, set to 1" in said(shocked(12), breaks=0, factors=0)


@pytest.mark.parametrize("n_units", [3, 12])
def test_the_cure_for_a_common_shock_works(n_units):
    assert "move together" in said(shocked(n_units), breaks=0, factors=0)
    assert "move together" not in said(shocked(n_units), breaks=0, factors=1)


def test_a_distant_zero_matters_only_with_one_intercept_a_unit():
    panel, _ = planted_panel(breaks=((30, "both"),))
    panel = replace(panel, x=panel.x + 10, z=panel.z + 10)
    assert "far from zero" in said(panel, "published", 1)
    assert said(panel, "pooled", 1) == ""


def test_an_imposed_break_is_flagged_unless_the_test_supports_it():
    assert "does not support" in said(planted_panel(breaks=())[0], breaks=1)
    assert said(planted_panel()[0], breaks=1) == ""


def test_a_search_that_runs_out_of_room_says_so(method):
    panel, _ = planted_panel(breaks=((30, "spillover"),))
    assert "stopped at 1 break because there was no room" in said(panel, method, trim=0.3)
    assert "no room" not in said(panel, method, 1, trim=0.3)


def test_only_a_method_that_compares_two_breaks_is_limited_to_them():
    panel, _ = planted_panel(8, 120, ((40, "spillover"), (80, "spillover")), n_z=0)
    assert "the most that this method compares" in said(panel, "published")
    assert said(panel, "published", 2) == said(panel, "pooled") == ""
