from dataclasses import replace

import numpy as np
from drawn import estimates_with

from spillbreak.bundle import ROOT
from spillbreak.estimator.core.values import Errors
from spillbreak.replication.claims import read_claims
from spillbreak.replication.remains import remains
from spillbreak.report.remains import remains_blocks, remains_findings
from spillbreak.report.sections import Analysis
from spillbreak.report.words import Names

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


def test_a_study_with_no_method_that_allows_for_shocks_has_no_such_section():
    claims = read_claims(
        *(ROOT / "config/published" / n for n in ("claims.yaml", "determinants.csv"))
    )
    analyses = {"published": Analysis({"main": paper()}, {})}
    assert remains_blocks(analyses, claims, Names.of(paper())) == []
    assert remains_findings(analyses) == []
    # Its settings give this one no factor.
    analyses["pooled"] = Analysis({"main": with_probabilities(np.zeros((1, 3, 3)))}, {})
    assert remains_blocks(analyses, claims, Names.of(paper())) == []
