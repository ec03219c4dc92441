"""The checks where cells are missing, units have one role, or pairs are ruled out."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from planted import planted_panel
from stages import fitted, fitted_at, given

from spillbreak import InputError
from spillbreak.checks import common_shocks as shocks
from spillbreak.checks import placebo as placebos
from spillbreak.checks.cautions import cautions
from spillbreak.checks.choices import Choices
from spillbreak.checks.held_out import held_out_fit
from spillbreak.checks.unit_root import looks_integrated
from spillbreak.checks.variations import DataChoices, alternatives, vary
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.values import Break
from spillbreak.estimator.methods import settings_for
from spillbreak.panel.moments import principal_components
from spillbreak.panel.panel import Panel, PriorKnowledge


def holed(values, seed=0, share=0.1):
    return np.where(np.random.default_rng(seed).random(values.shape) < share, np.nan, values)


@cache
def incomplete(density, shock=0.0, **settings):
    """u00 is only a source and u01 only a receiver. u02 starts late, and 1971 has no y."""
    panel, truth = planted_panel(8, breaks=(), density=density)
    y = panel.y - panel.x[:, 1] * truth.links[0, :, 1, 0]
    y += shock * np.outer(np.random.default_rng(9).normal(size=60), np.linspace(1, 2, 8))
    y, x, z = holed(y, 1), holed(panel.x, 2, 0.05), holed(panel.z, 3, 0.05)
    y[:, 0] = z[:, 0] = x[:, 1] = y[:25, 2] = x[:25, 2] = y[10] = np.nan
    return fitted(replace(panel, y=y, x=x, z=z), settings_for("pooled", **settings), 0)


@pytest.mark.slow
@pytest.mark.parametrize("shock", [0, 2])
def test_the_held_out_fit_tells_a_network_from_none(shock):
    found = held_out_fit(incomplete(0.25, shock), Model(0), folds=3).run()
    assert found.p_value < 0.01 and (found.table["relative_error"] < 0.7).all()
    assert found.losses.index[found.losses.isna().any(axis=1)].tolist() == [1971]
    assert held_out_fit(incomplete(0, shock), Model(0), folds=3).run().p_value > 0.1


@pytest.mark.slow
def test_planted_links_pass_the_placebo_and_the_check_for_common_shocks():
    fit = incomplete(0.25)
    row = placebos.placebo(fit, 3).run().links
    assert row["real"] >= 8 and row["high"] <= 1
    found = shocks.common_shocks(fit, periods=2).run()
    assert found.periods["strength"].tolist() == pytest.approx([1, 1], abs=0.1)
    assert found.passed


def test_receivers_without_an_x_have_no_benchmark_of_their_own_x():
    panel = planted_panel(4, breaks=(), density=0.5)[0]
    is_source = np.arange(4) < 2
    y, x = np.where(is_source, np.nan, panel.y), np.where(is_source[:, None], panel.x, np.nan)
    apart = replace(panel, y=y, x=x, z=panel.z[..., :0], z_names=())
    found = held_out_fit(fitted(apart, settings_for("pooled"), 0), Model(0), folds=2).run()
    assert found.table["benchmark"].tolist() == ["unit means"] and not found.has_own_x


def test_a_rotation_moves_every_series_and_no_gap():
    x = holed(np.random.default_rng(0).normal(size=(30, 4, 2)))
    x[:20, 0], x[:, 1] = np.nan, np.nan
    for shift in range(2, 29):
        rotated, rolled = placebos._rotated(x, shift), np.roll(x, shift, axis=0)
        assert (np.isnan(rotated) == np.isnan(x)).all()
        np.testing.assert_array_equal(np.sort(rotated, axis=0), np.sort(x, axis=0))
        assert (rotated == rolled)[np.isfinite(x + rolled)].all()
        assert (rotated == x).sum(axis=0).max() <= 2


def test_principal_components_pass_over_gaps():
    rng = np.random.default_rng(0)
    scores, loadings = rng.normal(size=40), rng.uniform(1, 2, 6)
    values = holed(np.outer(scores, loadings))
    values[:15, 0] = np.nan
    found = principal_components(values, 1)[1][0]
    assert np.abs(found) == pytest.approx(loadings / np.linalg.norm(loadings), abs=1e-3)


def test_a_shock_that_the_model_leaves_in_is_flagged_and_can_be_netted_out():
    fit = incomplete(0, 2, factors=0)
    assert "move together" in " ".join(cautions(fit))
    assert cautions(incomplete(0.25)) == []
    net = shocks.net_of_factor(fit).panel
    assert (np.isnan(net.y) == np.isnan(fit.panel.y)).all()
    assert np.nanvar(net.y[:, 7]) < 0.3 * np.nanvar(fit.panel.y[:, 7])


def test_a_unit_root_is_seen_through_gaps():
    steps = np.random.default_rng(0).normal(size=(50, 12))
    steps[:, 0] = np.nan
    assert looks_integrated(holed(steps.cumsum(axis=0)))
    assert not looks_integrated(holed(steps))


def test_a_unit_without_data_in_a_regime_is_named(full_runs):
    panel, settings = incomplete(0.25).panel, settings_for("pooled")
    found = cautions(fitted_at(panel, settings, (Break(22, "spillover"),)))
    assert [each.split(", for lack")[0] for each in found] == [
        "From 1961 to 1982, no link is estimated from u02, nor to u02"
    ]


@pytest.mark.parametrize(
    ("x_cells", "y_cells", "value", "named"),
    [
        (np.s_[30:, 0, 0], np.s_[:0], np.nan, "from the rd of A"),
        (np.s_[31:, 0], np.s_[:0], np.nan, "from A"),
        (np.s_[30:, 0], np.s_[:0], 1.0, "from A"),
        (np.s_[:0], np.s_[31:, 1], np.nan, "to B"),
        (np.s_[45:, 0], np.s_[30:45, 1], np.nan, "for A to B"),
    ],
)
def test_a_link_that_a_regime_cannot_show_is_unknown_and_no_change(x_cells, y_cells, value, named):
    """A's rd reaches B throughout."""
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(60, 4, 2)), 0.3 * rng.normal(size=(60, 4))
    y[:, 1] += np.where(np.isnan(value) | (np.arange(60) < 30), x[:, 0, 0], value)
    x[x_cells], y[y_cells] = value, np.nan
    panel = Panel(y, x, x[..., :0], tuple("ABCD"), tuple(range(60)), "y", ("rd", "ads"), ())
    fit = fitted_at(panel, settings_for("pooled"), (Break(30, "spillover"),))
    assert f"From 30 to 59, no link is estimated {named}, for lack" in " ".join(cautions(fit))
    assert fit.network.probability[:, 1, 0, 0].round().tolist() == [1, 0]
    assert fit.network.changed[0, 1, 0, 0] == 0


def test_a_reading_keeps_the_prior_with_its_pairs():
    fit, distance = incomplete(0.25), np.arange(64.0).reshape(8, 8, 1)
    known = PriorKnowledge(("distance",), distance, distance[..., 0] != 23)
    built = fit.panel.take_units(np.arange(1, 8))
    fit = given(fit, replace(fit.panel, link_prior=known))
    data = DataChoices({"edition": [2]}, lambda changes: built)
    panel, _ = vary(fit.panel, fit.settings, {"leave_out": "u03", "edition": 2}, data)
    at = panel.units.index("u02"), panel.units.index("u07")
    assert panel.link_prior.covariates[at] == 23
    assert np.argwhere(~panel.link_prior.allowed).tolist() == [list(at)]


def test_the_only_receiver_is_never_left_out_and_shares_no_shock():
    panel, _ = planted_panel(4, 30, breaks=(), n_z=0)
    fit = fitted(replace(panel, y=panel.y * [1, np.nan, np.nan, np.nan]), settings_for(), 0)
    others = alternatives(fit, Choices())
    assert others["leave_out"] == ["u01", "u02", "u03"] and "time_effects" not in others
    with pytest.raises(InputError, match="several receivers"):
        shocks.common_shocks(fit)
