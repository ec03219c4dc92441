from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from drawn import estimates_with

from spillbreak.checks.power import Power
from spillbreak.estimator.core.values import Errors
from spillbreak.replication.remains import Remains, SecondOpinion, remains
from spillbreak.report.replication.remains import remains_finding

NAMED = [("a", "b"), ("a", "c"), ("b", "c"), ("a", "absent")]


def paper():
    """a sends to b and c until 2005, and b sends to c from then on."""
    effect = np.zeros((2, 3, 3))
    effect[0, [1, 2], 0] = effect[1, 2, 1] = 1
    return estimates_with(effect, [(5, "spillover")], units="abc")


def with_probabilities(chances, breaks=()):
    fit = estimates_with(chances > 0.5, breaks, units="abc")
    errors = Errors(1, fit.panel.y, fit.panel.y, np.ones(10), np.ones((10, 3)))
    return replace(fit, network=replace(fit.network, probability=chances[..., None], errors=errors))


def test_a_link_is_kept_as_it_runs_and_a_named_one_in_either_direction():
    chances = np.zeros((1, 3, 3))
    chances[0, 1, 0], chances[0, 0, 2], chances[0, 2, 1] = 0.9, 0.8, 0.5
    left = remains(paper(), with_probabilities(chances), NAMED)
    assert (left.links, left.kept, left.named_kept) == (3, 1, 2)
    expected = [["a", "b", 0.9, 0], ["a", "c", 0, 0.8], ["b", "c", 0.5, 0]]
    assert left.named.to_numpy().tolist() == expected


def test_a_link_counts_only_in_regimes_that_overlap_its_own():
    chances = np.zeros((2, 3, 3))
    chances[1, 1, 0] = chances[0, 2, 1] = 1
    for date, kept in [(5, 0), (4, 1), (6, 1)]:
        other = with_probabilities(chances, [(date, "spillover")])
        assert remains(paper(), other, NAMED).kept == kept


def opinion(kept, kept_without_shocks, power):
    def left(count):
        return Remains(10, count, pd.DataFrame())

    draws = pd.DataFrame({"world": ["if_true"], "draw": 0, "break": power, "links": power})
    return SecondOpinion(left(kept), left(kept_without_shocks), Power(draws, 10, True, 0.004, 0))


@pytest.mark.parametrize(
    ("found", "phrases"),
    [
        (opinion(0, 0, 0.1), ["It cannot tell", "10% of the links", "not shown to be the cause"]),
        (opinion(1, 8, 0.9), ["speaks against the break and the links", "are the likely cause"]),
        (opinion(9, 9, 0.9), ["keeps 9 of the 10", "speaks against the break:"]),
    ],
)
def test_a_miss_is_held_against_the_paper_only_with_power(found, phrases):
    text = remains_finding(found, with_probabilities(np.zeros((1, 3, 3)))).text
    assert [phrase for phrase in phrases if phrase not in text] == []
