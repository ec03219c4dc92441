"""The cases' measures, against values worked out on paper."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from made_up_fits import case_fit, scores_of, values_of

from spillbreak.estimator.core.values import Break, Network, PrivateEffects, Uncertainty
from spillbreak.simulation.measures import average, breaks, effects, links
from spillbreak.simulation.measures.calibration import OF_LINKS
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
COUNTS = links.false_links, links.true_links, links.recall
SURE = links.sure_false_links, links.sure_true_links


def at(*positions):
    return tuple(Break(position, "spillover") for position in positions)


def test_links_are_the_mean_of_the_first_and_last_regimes_off_the_diagonal():
    fit = case_fit(DRAW, Network(0 * PROBABILITY, PROBABILITY))
    assert values_of(fit, *COUNTS, *SURE) == [1, 1.5, 0.75, 0.5, 1]
    tally = links.tally(fit)
    top = [tally[f"calibration/9/{name}"] for name in ("pairs", "expected", "links")]
    assert top == pytest.approx([1.5, 1.47, 1])
    assert OF_LINKS.curve([pd.DataFrame([tally])]).linked.iloc[-1] == pytest.approx(1 / 1.5)


def test_without_probabilities_every_nonzero_effect_is_a_link():
    fit = case_fit(DRAW, Network(-PROBABILITY))
    assert values_of(fit, *COUNTS, *SURE, links.q_true_links) == [1.5, 2, 1, None, None, None]


def test_each_regime_is_set_against_its_own_truth():
    true = np.array([DRAW.links[0], DRAW.links[0].T[::-1]])
    fit = case_fit(replace(BROKEN, links=true), Network(true[..., None]))
    assert values_of(fit, links.recall, links.false_links) == [1, 0]


def test_precision_weighs_each_link_alike():
    scores = pd.DataFrame([[0.0, 9], [1, 0]], columns=[each.column() for each in SURE])
    cell = average(scores).set_index("measure").loc["sure_precision"]
    assert (cell.value, cell.std_error) == pytest.approx((0.9, np.sqrt(2) * 0.9 / 10))


@pytest.mark.parametrize(
    ("found", "one", "dated"), [((), 0, 0), ((22,), 1, 1), ((17,), 1, 0), ((20, 30, 35), 0, 0)]
)
def test_a_date_is_right_only_if_it_is_the_only_one(found, one, dated):
    measures = breaks.one_break, breaks.dated, breaks.false_break
    assert values_of(case_fit(BROKEN, breaks=at(*found)), *measures) == [one, dated, None]
    assert values_of(case_fit(DRAW, breaks=at(*found)), *measures) == [None, None, bool(found)]


def test_a_split_private_effect_counts_by_its_periods():
    estimate, one = np.array([0.9, 0.4])[:, None, None], np.ones((2, 1, 1))
    spans = (slice(0, 10), slice(10, 40))
    split = PrivateEffects(estimate, 0.1 * one, np.inf * one, spans, np.zeros(3, dtype=int))
    fit = case_fit(replace(DRAW, private_effect=0.5), effects=split)
    scores = values_of(fit, effects.bias, effects.squared_error, effects.coverage)
    assert scores == pytest.approx([0.025, 0.0475, 0.75])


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
    measures = breaks.unchanged, breaks.dated_and_unchanged
    assert values_of(case_fit(draw, Network(effect), at(21)), *measures) == [unchanged] * 2
    assert values_of(case_fit(draw, Network(effect[:1])), *measures) == [None, 0]


def test_a_false_link_is_covered_only_by_an_interval_that_holds_zero():
    effect = np.array([[5, 1.1, 0.3], [0.5, 0, 0.1], [0, 0, 0]])[None, :, :, None]
    network = Network(effect, uncertainty=Uncertainty(effect, effect - 0.2, effect + 0.2))
    assert values_of(case_fit(DRAW, network), links.covered, links.uncovered) == [2, 2]
    assert not links.covered.scores(case_fit(replace(DRAW, planted=False), network))


def test_the_false_share_is_pooled_over_panels():
    # The first fit's q-values are at most 0.1 for one true link and one false one.
    some = np.array([[1, 0.99, 0.9], [0.6, 1, 0], [0, 0, 1]])[None, :, :, None]
    fits = (case_fit(DRAW, Network(each, each)) for each in (some, np.ones_like(some)))
    scores = [scores_of(fit, links.q_true_links, links.q_false_links) for fit in fits]
    assert average(pd.DataFrame(scores)).set_index("measure").value["false_share"] == 5 / 8


def test_changes_are_named_exactly_only_with_no_other_and_one_break():
    true = np.array([DRAW.links[0], [[0, 2, 0], [1, 0, -1], [0, 0, 0]]])

    def scored(*changed):
        network = Network(true[..., None], changed=np.reshape(changed, (-1, 3, 3, 1)))
        fit = case_fit(replace(BROKEN, links=true), network, at(*[20, 30][: len(changed)]))
        return values_of(fit, breaks.named_exactly, breaks.changes_found, breaks.false_changes)

    right = [[0, 0.6, 0.5], [0, 1, 1], [0, 0, 0]]
    assert scored(right) == [1, 1, 0]
    assert scored([[0, 0.4, 0], [0.9, 0, 1], [0, 0, 0]]) == [0, 0.5, 1]
    assert scored(right, right) == scored() == [0, 0, None]
