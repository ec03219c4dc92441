"""The verdict on the direction, on panels where the named links run either way, or not at all."""

from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from stages import fitted

from spillbreak.estimator.methods import settings_for
from spillbreak.explain.links import explain_links
from spillbreak.panel.panel import Panel
from spillbreak.replication.card import score
from spillbreak.replication.direction import examine_direction
from spillbreak.replication.measures import ReadingResults
from spillbreak.report.replication import direction as words
from spillbreak.report.replication import verdict as replication
from spillbreak.report.replication.direction_figure import direction_figure
from spillbreak.report.words import Names

pytestmark = pytest.mark.slow

CODES = "AUS AUT BEL CAN CHE DEU DNK ESP FIN FRA GBR JPN KOR NLD SWE USA"
UNITS = tuple(CODES.split())
NAMED = [
    *[("FRA", "JPN"), ("NLD", "JPN"), ("DNK", "KOR"), ("ESP", "KOR")],
    *[("CHE", "SWE"), ("FIN", "SWE"), ("CAN", "SWE")],
]
NAMES = Names("TFP", "R&D", "schooling")
SETTINGS = settings_for("published", selection="standardised")


@cache
def planted_fit(way, units=UNITS, last_before=2009):
    """The named links are planted before the break, and each unit has an own effect after it."""
    rng = np.random.default_rng(0)
    x, z, y = rng.normal(size=(3, 90, len(units)))
    y *= 0.5
    for link in NAMED:
        ends = {
            "printed": [link],
            "exchanged": [link[::-1]],
            "both": [link, link[::-1]],
            "none": [],
        }
        for source, receiver in ends[way] if set(link) <= set(units) else ():
            y[:60, units.index(receiver)] += x[:60, units.index(source)]
    y[60:] += 2 * x[60:]
    periods = tuple(range(last_before - 59, last_before + 31))
    return fitted(Panel(y, x[..., None], z[..., None], units, periods), SETTINGS, 1, "spillover")


def evidence_of(fit, explain=None):
    return ReadingResults(fit, None, explain)


@pytest.mark.parametrize(
    ("way", "verdict", "found", "says", "headline"),
    [
        ("printed", "printed", (7, 0), "support the direction as printed", "as its text says"),
        ("exchanged", "exchanged", (0, 7), "not seen the authors' figures", "run the other way"),
        ("both", "unclear", (7, 7), "does not settle", "cannot confirm the links"),
        ("none", "unclear", (0, 0), "does not settle", "cannot confirm the links"),
    ],
)
def test_the_verdict_and_its_words_follow_the_data(claims, way, verdict, found, says, headline):
    evidence = evidence_of(planted_fit(way))
    direction = examine_direction(claims, evidence, [evidence.fit])
    assert direction.verdict == verdict
    assert (direction.found("printed"), direction.found("exchanged")) == found
    assert tuple(direction.by_reading.iloc[0]) == found
    blocks = words.direction_blocks(direction, NAMES)[1].blocks
    text = " ".join([*words.short_sentences(direction), *(b for b in blocks if isinstance(b, str))])
    assert says in text
    for caveat in ("heatmap", "Only the authors", "do not depend on it"):
        assert (caveat in text) == (verdict == "exchanged")
    sentence = replication.verdict(score(claims, evidence, evidence, [], {}), direction)
    assert sentence.startswith("We recover the paper's break in 2009") and headline in sentence
    titles = [ax.get_title() for ax in direction_figure(direction, NAMES).axes]
    assert f"As printed: we find {found[0]} of 7" in titles


def test_another_date_is_not_called_the_papers(claims):
    evidence = evidence_of(planted_fit("printed", last_before=2001))
    card = score(claims, evidence, evidence, [], {})
    sentence = replication.verdict(card, examine_direction(claims, evidence))
    assert sentence.startswith("We date the break in 2001, where the paper has 2009, ")


def test_correlations_and_their_ranks_agree_with_pandas(claims):
    fit = planted_fit("exchanged")
    y, x = (pd.DataFrame(each[:60], columns=UNITS) for each in (fit.panel.y, fit.panel.x[..., 0]))
    pairs = pd.Series({(s, r): x[s].corr(y[r]) for s, r in permutations(UNITS, 2)})
    links = examine_direction(claims, evidence_of(fit)).links
    assert list(zip(links.source, links.receiver, strict=True)) == NAMED
    for way, ends in {"printed": NAMED, "exchanged": [link[::-1] for link in NAMED]}.items():
        np.testing.assert_allclose(links[f"correlation_{way}"], pairs[ends])
        assert list(links[f"rank_{way}"]) == list(pairs.rank(ascending=False)[ends])


def test_the_relabelling_agrees_with_every_permutation_of_a_small_panel(claims):
    units = ("AUS", "DNK", "FRA", "JPN", "KOR", "NLD")
    fit = planted_fit("exchanged", units)
    direction = examine_direction(claims, evidence_of(fit), [planted_fit("none", units[:3])])
    linked, leads = fit.network.effect[0, ..., 0] > 0, []
    for names in permutations(units):
        ends = [(names.index(source), names.index(receiver)) for source, receiver in NAMED[:3]]
        leads.append(sum(int(linked[s, r]) - int(linked[r, s]) for s, r in ends))
    assert (len(direction.links), len(direction.by_reading), leads[0]) == (3, 0, 3)
    assert (
        "7 links that the text names, this sample allows 3" in words.short_sentences(direction)[0]
    )
    exact = np.mean(np.abs(leads) >= 3)
    assert direction.tests.p_value["lead"] == pytest.approx(exact, abs=0.002)


def test_without_the_named_countries_there_is_nothing_to_examine(claims):
    assert examine_direction(claims, evidence_of(planted_fit("none", UNITS[:5]))) is None


@pytest.mark.parametrize(("scale", "swap_fits"), [(0.3, False), (4, True)])
def test_the_heatmap_is_blamed_only_if_a_swap_fits_the_papers_scale_worse(claims, scale, swap_fits):
    fit = planted_fit("exchanged")
    fit = fitted(replace(fit.panel, y=scale * fit.panel.y), SETTINGS, 1, "spillover")
    pairs = pd.DataFrame(permutations(UNITS, 2), columns=["source", "receiver"])
    pairs["distance"] = np.random.default_rng(0).normal(size=len(pairs))
    direction = examine_direction(claims, evidence_of(fit, lambda each: explain_links(each, pairs)))
    assert direction.rival.printed["swapped"] == 7
    assert direction.rival_fits_better is swap_fits
    assert ("is the likely cause" in " ".join(words.short_sentences(direction))) is not swap_fits
