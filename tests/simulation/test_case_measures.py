"""The cases' measures, against values worked out on paper."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from spillbreak.estimator.core.values import Break, Network, PrivateEffects, Uncertainty
from spillbreak.simulation import case_measures
from spillbreak.simulation.averages import average
from spillbreak.simulation.planting import plant

ZEROS = np.zeros((40, 3))
DRAW = plant(ZEROS, ZEROS, np.array([[9.0, 1, 0], [1, 0, 0], [0, 0, 0]]))
BROKEN = replace(DRAW, date=20, tolerance=2)
PROBABILITY = np.array(
    [
        [[1, 0.99, 0.96], [0.6, 1, 0.5], [0.7, 0, 1]],
        np.ones((3, 3)),  # A middle regime is not scored.
        [[1, 0.99, 0], [0.2, 1, 0], [0, 0, 1]],
    ]
)[..., None]


def at(*positions):
    return tuple(Break(position, "spillover") for position in positions)


def test_links_are_the_mean_of_the_first_and_last_regimes_off_the_diagonal():
    scores = case_measures.score_links(Network(0 * PROBABILITY, PROBABILITY), DRAW)
    assert {name[7:]: value for name, value in scores.items() if name.startswith("links//")} == {
        "false_links": 1,
        "true_links": 1.5,
        "recall": 0.75,
        "sure_false_links": 0.5,
        "sure_true_links": 1,
    }
    top = [scores[f"calibration/9/{name}"] for name in ("pairs", "expected", "links")]
    assert top == pytest.approx([1.5, 1.47, 1])


def test_without_probabilities_every_nonzero_effect_is_a_link():
    scores = case_measures.score_links(Network(-PROBABILITY), DRAW)
    assert scores == {"links//false_links": 1.5, "links//true_links": 2, "links//recall": 1}


def test_each_regime_is_set_against_its_own_truth():
    links = np.array([DRAW.links[0], DRAW.links[0].T[::-1]])
    scores = case_measures.score_links(Network(links[..., None]), replace(BROKEN, links=links))
    assert (scores["links//recall"], scores["links//false_links"]) == (1, 0)


def test_precision_weighs_each_link_alike():
    scores = pd.DataFrame({"links//sure_true_links": [9.0, 0], "links//sure_false_links": [0.0, 1]})
    cell = average(scores).set_index("measure").loc["sure_precision"]
    assert (cell.value, cell.std_error) == pytest.approx((0.9, np.sqrt(2) * 0.9 / 10))


@pytest.mark.parametrize(
    ("found", "one", "dated"), [((), 0, 0), ((22,), 1, 1), ((17,), 1, 0), ((20, 30, 35), 0, 0)]
)
def test_a_date_is_right_only_if_it_is_the_only_one(found, one, dated):
    scores = case_measures.score_breaks(at(*found), BROKEN)
    assert scores == {"breaks//one_break": one, "breaks//dated": dated}
    assert case_measures.score_breaks(at(*found), DRAW) == {"breaks//false_break": bool(found)}


def test_a_split_private_effect_counts_by_its_periods():
    estimate, one = np.array([0.9, 0.4])[:, None, None], np.ones((2, 1, 1))
    spans = (slice(0, 10), slice(10, 40))
    effects = PrivateEffects(estimate, 0.1 * one, np.inf * one, spans, np.zeros(3, dtype=int))
    scores = case_measures.score_private_effect(effects, replace(DRAW, private_effect=0.5))
    assert list(scores.values()) == pytest.approx([0.025, 0.0475, 0.75])


@pytest.mark.parametrize(
    ("after", "unchanged"),
    [
        ([0.96, 0.04, 0.2], 1),
        ([0.94, 0, 0.1], 0),
        ([1, -0.06, 0.1], 0),
        ([1, 0, 0], 0),
    ],
)
def test_a_peg_is_unchanged_if_its_anchor_and_its_set_of_links_are(after, unchanged):
    effect = np.random.default_rng(0).normal(size=(2, 3, 3, 1))
    effect[:, 2, :, 0] = [1, 0, 0.1], after
    draw = replace(BROKEN, anchors=((2, 0),))
    assert case_measures.score_anchors(Network(effect), at(21), draw) == {
        "anchors//unchanged": unchanged,
        "anchors//dated_and_unchanged": unchanged,
    }
    no_break = case_measures.score_anchors(Network(effect[:1]), (), draw)
    assert no_break == {"anchors//dated_and_unchanged": 0}


def test_a_false_link_is_covered_only_by_an_interval_that_holds_zero():
    effect = np.array([[5, 1.1, 0.3], [0.5, 0, 0.1], [0, 0, 0]])[None, :, :, None]
    network = Network(effect, uncertainty=Uncertainty(effect, effect - 0.2, effect + 0.2))
    scores = case_measures.score_intervals(network, DRAW)
    assert scores == {"links//covered": 2, "links//uncovered": 2}
    assert not case_measures.score_intervals(network, replace(DRAW, planted=False))


def test_the_false_share_is_pooled_over_panels():
    q_values = np.array([[[0, 0.1, 0.05], [0.11, 0, 1], [1, 1, 0]]])
    scores = [case_measures.score_q_values(each, DRAW) for each in (q_values, 0 * q_values)]
    assert average(pd.DataFrame(scores)).set_index("measure").value["false_share"] == 5 / 8


def test_changes_are_named_exactly_only_with_no_other_and_one_break():
    links = np.array([DRAW.links[0], [[0, 2, 0], [1, 0, -1], [0, 0, 0]]])

    def scored(*changed):
        network = Network(links[..., None], changed=np.array(changed)[..., None])
        scores = case_measures.score_changes(network, replace(BROKEN, links=links))
        return [value for name, value in scores.items() if name.startswith("changes")]

    right = [[0, 0.6, 0.5], [0, 1, 1], [0, 0, 0]]
    assert scored(right) == [1, 1, 0]
    assert scored([[0, 0.4, 0], [0.9, 0, 1], [0, 0, 0]]) == [0, 0.5, 1]
    assert scored(right, right) == [0, 0]
