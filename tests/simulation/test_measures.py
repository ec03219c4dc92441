"""The measures, against values worked out on paper."""

import numpy as np
import pandas as pd
import pytest
from made_up_fits import design_fit, values_of

from spillbreak.estimator.core.values import Break, Network, PrivateEffects
from spillbreak.simulation.draw import Truth
from spillbreak.simulation.measures import MEASURES, average, designs
from spillbreak.simulation.measures.breaks import length
from spillbreak.simulation.measures.effects import bias, coverage, squared_error

LINKS = np.array([[9.0, 1, 0], [1, 0, 0], [0, 0, 0]])


def truth_with(breaks=(), effects=((1.5,),)):
    links = np.array([LINKS] * (len(breaks) + 1))
    return Truth(breaks, links, np.array(effects), np.zeros(3, dtype=int))


def effects_of(estimate, std_error, degrees, spans):
    estimate = np.array(estimate)[:, :, None]
    same = np.ones_like(estimate)
    return PrivateEffects(estimate, std_error * same, degrees * same, spans, np.zeros(3, dtype=int))


def test_network_measures_leave_out_the_diagonal():
    found = np.array([[0, 0.5, 0], [0, 7, 0], [0.5, 0, 0]])
    fit = design_fit(truth_with(), Network(found[None, :, :, None]))
    assert values_of(fit, *designs.OF_NETWORK) == pytest.approx([0.5, 0.75, 0.5])


def test_an_empty_network_has_no_share_of_links_found():
    truth = Truth((), np.zeros((1, 3, 3)), np.ones((1, 1)), np.zeros(3, dtype=int))
    fit = design_fit(truth, Network(np.zeros((1, 3, 3, 1))))
    assert values_of(fit, *designs.OF_NETWORK) == [None, 1, 0]


def test_the_date_distance_is_the_furthest_from_either_side():
    found, true = (tuple(Break(at, "both") for at in dates) for dates in ([10, 14], [12, 25]))
    for one, other in ((found, true), (true, found)):
        fit = design_fit(truth_with(one), breaks=other, n_periods=50)
        assert values_of(fit, designs.hausdorff_ratio) == [11 / 50]


def test_a_network_that_does_not_break_is_counted_once_in_the_calibration():
    probability = np.array([[0, 1.0, 0.05], [0.95, 0, 0.05], [0.92, 0, 0]])
    both = np.array([probability] * 2)[..., None]
    scores = designs.tally(design_fit(truth_with((Break(4, "private"),)), Network(both, both)))
    top = [scores[f"calibration/9/{name}"] for name in ("pairs", "expected", "links")]
    assert top == pytest.approx([3, 2.87, 2])
    assert scores["calibration/0/pairs"] == 3


@pytest.mark.parametrize(("degrees", "covered"), [(np.inf, 0.0), (5.0, 1.0)])
def test_coverage_uses_the_estimates_own_distribution(degrees, covered):
    breaks = (Break(4, "spillover"),)
    effects = effects_of([[1.72]], 0.1, degrees, (slice(0, 10),))
    fit = design_fit(truth_with(breaks, [[1.5], [1.5]]), breaks=breaks, effects=effects)
    assert coverage.score(fit)["before"] == covered
    assert bias.score(fit)["after"] == pytest.approx(0.22)


def test_effects_are_matched_by_regime_and_by_order_of_group():
    breaks = (Break(4, "both"),)
    effects = effects_of([[3.1, 1.1], [-1.0, -3.4]], 0.1, np.inf, (slice(0, 5), slice(5, 10)))
    truth = truth_with(breaks, [[1, 3], [-3, -1]])
    fit = design_fit(truth, breaks=(Break(5, "both"),), effects=effects)
    assert bias.score(fit)["before"] == pytest.approx(0.1)
    assert squared_error.score(fit)["after"] == pytest.approx(0.08)
    assert coverage.score(fit)["after"] == 0.5


def test_the_right_kind_needs_the_right_number_of_breaks():
    truth = truth_with((Break(4, "both"),))
    choices = [(Break(7, "both"),), (Break(4, "private"),), (), (Break(4, "both"),) * 2]
    scores = [designs.right_kind.score(design_fit(truth, breaks=each)) for each in choices]
    assert scores == [1, 0, 0, 0]


def test_standard_errors_match_the_spread_over_many_studies():
    rng = np.random.default_rng(0)
    cells = pd.concat(
        average(pd.DataFrame({bias.column(): e, squared_error.column(): e**2, length.column(): e}))
        for e in rng.standard_normal((300, 200))
    ).groupby("measure")
    assert cells.std_error.mean().to_numpy() == pytest.approx(cells.value.std(), rel=0.15)
    assert set(cells.groups) == {"bias", "rmse", "length", "median_length"}


def test_no_two_measures_share_a_name_in_the_files():
    assert len({each.column() for each in MEASURES}) == len(MEASURES)
