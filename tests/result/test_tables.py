"""The result's tables against hand calculations, direction included."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from made_up import made_up_estimates
from planted import long_frame, planted_panel
from stages import fitted_at

from spillbreak import InputError, Result, SpillbreakWarning
from spillbreak.estimator.core import tables
from spillbreak.estimator.core.values import (
    Break,
    Dating,
    Errors,
    Network,
    PriorWeights,
    Uncertainty,
)
from spillbreak.estimator.methods import settings_for
from spillbreak.panel.panel import PriorKnowledge

A, B, C, D = range(4)
NEW_FILES = ["changes.csv", "channels.csv", "connectedness.csv", "link_prior.csv", "residuals.csv"]


@pytest.fixture
def result():
    """A is only a source and D only a receiver, which has no y in 1990. 2001 is a known date."""
    fit = made_up_estimates(tuple("ABCD"), x_names=("rd", "ads"))
    y, x = fit.panel.y * [1, 2, 3, 4], fit.panel.x * [[5], [6], [7], [8]]
    y[:, A] = y[0, D] = x[:, D] = x[3, A] = np.nan
    known = PriorKnowledge(("border",), np.zeros((4, 4, 1)), np.ones((4, 4), dtype=bool))
    panel = replace(fit.panel, y=y, x=x, link_prior=known)

    effect, probability = np.zeros((2, 2, 4, 4, 2))
    # Regime, receiver, source, covariate.
    links = {(0, B, B, 0): (3, 1.0), (0, D, A, 0): (2, 0.9), (0, D, A, 1): (-1, 0.9)}
    for at, values in (links | {(1, C, B, 0): (-4, 0.6)}).items():
        effect[at], probability[at] = values
    weights = np.where(np.isnan(y), 0.0, 1.0)
    weights[5, C] = 0.1
    errors = Errors(1, np.nan_to_num(y / 2, nan=99), y / 4, np.linspace(1, 2, 30), weights)
    network = Network(
        effect,
        probability,
        errors=errors,
        uncertainty=Uncertainty(np.abs(effect) / 10, effect - 1, effect + 1),
        changed=0.5 * probability.max(axis=0, keepdims=True),
        prior_weights=PriorWeights(np.array([2.0]), Uncertainty(*np.array([[0.5], [1], [3]]))),
    )
    estimator, dating = replace(fit.estimator, panel=panel), Dating(fit.dating.breaks, known=True)
    return Result(replace(fit, estimator=estimator, dating=dating, network=network))


def test_only_pairs_of_a_source_and_a_receiver_are_listed(result):
    links = result.links
    assert list(links)[4:] == ["effect", "probability", "std_error", "low", "high", "q_value"]
    assert len(links) == 2 * 3 * 3 * 2
    assert (set(links["source"]), set(links["receiver"])) == (set("ABC"), set("BCD"))
    row = links.query("regime == 1 and effect != 0").iloc[0].tolist()
    assert row[:-1] == [1, "C", "B", "rd", -4, 0.6, 0.4, -5, -3]
    network = result.network(0, "ads")
    assert (list(network.index), list(network)) == (list("BCD"), list("ABC"))
    assert network.loc["D", "A"] == -1
    assert result.groups["unit"].tolist() == list("BCD")
    # Nine pairs, of which two join a unit to itself.
    assert tables.regimes_table(result.estimates)["density"].tolist() == [1 / 7, 1 / 7]
    assert repr(result) == "<Result: 3 sources, 3 receivers, 30 periods, known break after 2001>"


def test_a_sure_own_effect_does_not_flatter_the_q_values_of_links(result):
    found = result.links.query("effect != 0")["q_value"]
    assert found.tolist() == pytest.approx([0, 0.1, 0.1, (0.1 + 0.1 + 0.4) / 3])


def test_q_values_match_their_definition():
    rng = np.random.default_rng(0)
    probability, between = rng.random(200).round(1), rng.random(200) < 0.7
    false = 1 - probability
    plain = [
        max(false[probability >= each].mean(), false[(probability >= each) & between].mean())
        for each in probability
    ]
    assert tables.q_values(probability, between) == pytest.approx(plain)


def test_changes_set_each_link_before_a_break_beside_the_same_link_after_it(result):
    changes = result.changes
    assert len(changes) == 3 * 3 * 2
    assert changes.query("before != after").to_numpy().tolist() == [
        [2001, "B", "B", "rd", 3, 0, 0.5],
        [2001, "C", "B", "rd", 0, -4, 0.3],
        [2001, "D", "A", "rd", 2, 0, 0.45],
        [2001, "D", "A", "ads", -1, 0, 0.45],
    ]
    unbroken = Result(made_up_estimates(breaks=())).changes
    assert unbroken.empty and list(unbroken) == list(changes)


def test_a_method_without_probabilities_of_change_says_so():
    panel, truth = planted_panel(4, 40, ((12, "spillover"), (26, "spillover")))
    result = Result(fitted_at(panel, settings_for("published"), truth.breaks))
    with pytest.warns(SpillbreakWarning, match="'published' gives no probability.*'pooled'"):
        changes = result.changes
    assert list(changes)[-2:] == ["before", "after"]
    later = changes.query("break_date == 1986")
    for column, regime in (("before", 1), ("after", 2)):
        wide = later.pivot_table(column, "receiver", "source")
        pd.testing.assert_frame_equal(wide, result.network(regime))


def test_connectedness_runs_from_source_to_receiver_and_leaves_out_own_effects(result):
    sd = long_frame(result.estimates.panel).groupby("unit").std()
    first = (2 * sd.loc["A", "rd"] + sd.loc["A", "ads"]) / sd.loc["D", "tfp"]
    second = 4 * sd.loc["B", "rd"] / sd.loc["C", "tfp"]
    expected = np.zeros((2, 4, 6))
    for regime, source, receiver, size in ((0, A, D, first), (1, B, C, second)):
        expected[regime, source] = 1, 0, 1, size, 0, size
        expected[regime, receiver] = 0, 1, -1, 0, size, -size
    table = result.connectedness.set_index(["regime", "unit"])
    assert list(table) == ["links_sent", "links_received", "links_net", "sent", "received", "net"]
    assert table.index.tolist() == [(regime, unit) for regime in (0, 1) for unit in "ABCD"]
    assert table.to_numpy() == pytest.approx(expected.reshape(8, 6))


def test_the_graph_points_from_source_to_receiver(result):
    graph = result.to_networkx()
    own = {"A": {}, "B": {"own_effect": 3}, "C": {"own_effect": 0}, "D": {}}
    assert dict(graph.nodes(data=True)) == own
    assert list(graph.edges) == [("A", "D")]
    edge = graph.edges["A", "D"]
    numbers = {"effect": 2, "probability": 0.9, "std_error": 0.2, "low": 1, "high": 3}
    assert edge == pytest.approx(numbers | {"q_value": 0.1, "weight": 2})
    assert {type(value) for value in [*edge.values(), graph.nodes["B"]["own_effect"]]} == {float}
    assert list(result.to_networkx(0, "ads").edges(data="weight")) == [("A", "D", -1)]
    assert list(result.to_networkx(1).edges(data="weight")) == [("B", "C", -4)]


@pytest.mark.parametrize("units", [(7, 8, 9), (("a", 1), ("a", 2), ("b", 1))])
def test_the_graphs_nodes_are_the_users_labels(units):
    graph = Result(made_up_estimates(units, links_a_unit=3)).to_networkx()
    assert (tuple(graph), graph.number_of_edges()) == (units, 6)


def test_a_missing_cell_has_no_residual_and_is_no_outlier(result):
    table, y = result.residuals.set_index(["unit", "period"]), result.estimates.panel.y
    assert len(table) == 3 * 30
    assert table.loc["D", 1990].tolist() == pytest.approx([np.nan, np.nan, 0], nan_ok=True)
    expected = [0.75 * y[5, C], 0.25 * y[5, C], 0.1 * (1 + 5 / 29)]
    assert table.loc["C", 1995].tolist() == pytest.approx(expected)
    assert tables.down_weighted(result.estimates)[1].to_numpy().tolist() == [["C", 1995, 0.1]]
    assert tables.common_share(result.estimates) == pytest.approx(0.25)


@pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
@pytest.mark.parametrize("time_effects", [False, True])
@pytest.mark.parametrize("options", [{}, {"demean_first": True}, {"selection": "standardised"}])
def test_the_published_residuals_are_those_of_least_squares_on_its_links(options, time_effects):
    panel, _ = planted_panel(4, 30, ((14, "spillover"),), density=0.3, x_mean=2)
    settings = settings_for("published", time_effects=time_effects, **options)
    result = Result(fitted_at(panel, settings, (Break(14, "spillover"),)))
    frame = long_frame(panel)
    frame["regime"], frame["year"] = frame["time"] > 1974, frame["time"].astype(str)
    frame["net"] = frame["y"] - result.private_effects["estimate"].item() * frame["z"]
    x = frame.pivot_table("x", "time", "unit")
    x -= settings.demean_first * x.mean()
    terms = ["unit:regime" if settings.standardised else "unit"]
    terms += ["year"] * time_effects
    for link in result.links.query("effect != 0").itertuples():
        applies = (frame["unit"] == link.receiver) & (frame["regime"] == link.regime)
        frame[f"link{link.Index}"] = applies * frame["time"].map(x[link.source])
        terms.append(f"link{link.Index}")
    frame["plain"] = smf.ols("net ~ " + " + ".join(terms), frame).fit().resid
    both = result.residuals.merge(frame, left_on=["unit", "period"], right_on=["unit", "time"])
    assert len(both) == 120 and (both["weight"] == 1).all()
    np.testing.assert_allclose(both["residual"], both["plain"], atol=1e-8)
    np.testing.assert_allclose(both["fitted"] + both["residual"], both["y"])


def test_the_priors_weights_have_their_names(result):
    row = {"term": "border", "estimate": 2, "std_error": 0.5, "low": 1, "high": 3}
    assert result.link_prior.to_dict("records") == [row]
    without = Result(made_up_estimates()).link_prior
    assert without.empty and list(without) == list(row)


def test_a_known_date_has_no_objective(result):
    with pytest.raises(InputError, match="dates were given"):
        result.plot_objective()


def test_the_saved_files_hold_the_tables(result, tmp_path):
    result.save(tmp_path)
    for name in NEW_FILES:
        expected = getattr(result, name.removesuffix(".csv"))
        saved = pd.read_csv(tmp_path / name)
        pd.testing.assert_frame_equal(saved, expected, check_dtype=False, rtol=1e-9)
    summary = json.loads((tmp_path / "summary.json").read_bytes())
    assert [summary[key] for key in ("dates_known", "n_sources", "n_receivers")] == [True, 3, 3]
    assert sorted(summary["files"]) == sorted(path.name for path in tmp_path.iterdir())


def test_a_users_file_beside_a_result_with_fewer_files_is_not_replaced(result, tmp_path):
    (tmp_path / "summary.json").write_text('{"format_version": 1, "break_dates": []}')
    (tmp_path / "links.csv").write_text("the earlier result's")
    (tmp_path / "residuals.csv").write_text("mine")
    with pytest.raises(InputError, match=r"already holds residuals\.csv, but"):
        result.save(tmp_path)
    assert (tmp_path / "residuals.csv").read_text() == "mine"
    (tmp_path / "residuals.csv").unlink()
    result.save(tmp_path)
    assert len(pd.read_csv(tmp_path / "links.csv")) == len(result.links)
