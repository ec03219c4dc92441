"""The scorecard on results written to be as the paper describes them, and on their opposite."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from drawn import estimates_with
from stages import given

from spillbreak.errors import InputError
from spillbreak.estimator.core.values import Break, Dating, Grouping, Network
from spillbreak.explain.links import LinkRegressions
from spillbreak.replication.card import score
from spillbreak.replication.measures import ReadingResults
from spillbreak.report.replication.scorecard_tables import short_scorecard, tally_sentence
from spillbreak.report.replication.verdict import verdict

LARGER = "AUT DEU NLD DNK IRL JPN ISL ITA ESP"
SMALLER = "GRC PRT FRA BEL CHE GBR SWE FIN NOR CAN USA NZL AUS KOR ISR"
UNITS = sorted(f"{LARGER} {SMALLER}".split())
PASSED = {"break_test": 0.1, "placebo_links": 0.1, "placebo_fall": 0.1}

BEFORE = {
    "FRA": "JPN AUS AUT BEL GBR",
    "NLD": "JPN AUS AUT BEL GBR",
    "ITA": "AUS AUT BEL GBR GRC",
    "CAN": "SWE AUS AUT IRL",
    "ESP": "KOR AUS ISL ISR",
    "DEU": "AUS AUT PRT",
    **{"DNK": "KOR", "CHE": "SWE", "FIN": "SWE"},
    **dict.fromkeys(["USA", "NOR", "NZL", "IRL", "ISL", "ISR", "PRT"], "AUS"),
}
AFTER = {
    "CAN": "SWE AUS AUT IRL BEL",
    "NZL": "AUS AUT BEL SWE",
    **{"ESP": "KOR", "DNK": "JPN", "CHE": "GBR", "FIN": "GRC", "USA": "ISL"},
    **{"NOR": "ISR", "IRL": "PRT", "ISL": "USA", "ISR": "AUS"},
}


def matrix(links, own=()):
    frame = pd.DataFrame(0.0, UNITS, UNITS)
    for source, receivers in links.items():
        for receiver in receivers.split():
            frame.loc[receiver, source] = 2 if receiver in ("JPN", "KOR", "SWE") else 0.1
    for rank, unit in enumerate(own):
        frame.loc[unit, unit] = 1 / (1 + rank)
    return frame.to_numpy()


@pytest.fixture(scope="module")
def as_published(claims):
    effect = [matrix(BEFORE, ["JPN", "FIN", "KOR", "CAN", "ESP"]), matrix(AFTER)]
    fit = estimates_with(effect, [(9, "spillover")], UNITS, n_periods=19, delta=0.134)
    growth = np.where(np.arange(19) < 8, 0.04, -0.02)[:, None, None] * np.ones_like(fit.panel.x)
    rivals = (Dating((), (), 2.0, 0), Dating((Break(9, "both"),), (), 1.0, 0))
    fit = replace(
        given(fit, replace(fit.panel, x=growth)),
        candidates=(*rivals, fit.dating),
        grouping=Grouping(fit.dating, fit.private_effects, (), (1.0, 2.0, 3.0)),
    )
    more = fit.network.effect.copy()
    more[:, -1, 0] = 1
    effects = replace(
        fit.private_effects,
        estimate=np.array([[[2.37], [0.024]]]),
        std_error=np.full((1, 2, 1), 2.0),
        membership=np.array([unit not in LARGER for unit in UNITS], dtype=int),
    )
    coefficients = pd.DataFrame(
        {**each.given, "coefficient": each.paper["estimate"], "p_value": each.paper["p_value"]}
        for each in claims.claims
        if each.rule == "coefficient"
    ).assign(specification="all")
    regressions = LinkRegressions(coefficients, pd.DataFrame({"fit": [0.02]}), ())
    return ReadingResults(
        fit, replace(fit, private_effects=effects, network=Network(more)), lambda _: regressions
    )


def with_network(evidence, effect):
    return ReadingResults(replace(evidence.fit, network=Network(effect)), None, None)


def test_results_like_the_papers_reproduce_every_claim(claims, as_published):
    card = score(claims, as_published, as_published, [as_published], PASSED)
    assert list(card.table.query("reproduced != 'yes' or robust != 'yes'").id) == []
    assert len(card.coefficients) == 24
    assert card.table.id.is_unique
    assert "Of its 36 claims we reproduce 36 as printed" in tally_sentence(card)
    assert max(map(len, short_scorecard(card).splitlines())) < 80


def test_swapping_sources_and_receivers_loses_the_named_countries(claims, as_published):
    swapped = with_network(as_published, as_published.fit.network.effect.swapaxes(1, 2))
    table = score(claims, swapped, as_published, [], PASSED).table.set_index("id")
    named = ["sources_before", "receivers_before", "links_to_japan", "links_lost", "sources_after"]
    assert set(table.reproduced[named]) == {"no"}
    assert set(table.alternative_reproduced[named]) == {"yes"}
    assert table.reproduced["own_strong"] == "yes"
    original = score(claims, as_published, as_published, [], PASSED).table.set_index("id")
    network = table.topic.isin(["The break", "The network's density", "Who affects whom"])
    assert set(table.reproduced_exchanged[network]) == {"yes"}
    assert list(table.ours_exchanged[network]) == list(original.ours[network])
    assert list(original.ours_exchanged[network]) == list(table.ours[network])


def test_the_count_is_given_with_its_range_over_nearby_levels(claims, as_published):
    card = score(claims, as_published, as_published, [], {}, [as_published, as_published.exchanged])
    fewer = (card.findings.reproduced_exchanged == "yes").sum()
    assert card.by_level[["printed", "exchanged"]].to_numpy().tolist() == [[36, fewer], [fewer, 36]]
    assert f"(at nearby penalties, {fewer} to 36 and {fewer} to 36)" in tally_sentence(card)


def test_what_an_empty_network_cannot_show_is_not_applicable(claims, as_published):
    empty = with_network(as_published, 0 * as_published.fit.network.effect)
    card = score(claims, empty, empty, [empty], {})
    for claim in ("fall_in_density", "tobit_before_distance", "single_partner"):
        assert list(card.row(claim)[["reproduced", "robust"]]) == ["not applicable"] * 2
    assert card.row("sources_before").ours == "none (0 of 5)"
    assert "We cannot compute" in tally_sentence(card)


def test_the_headline_claims_much_of_the_network_only_if_its_lists_agree(claims, as_published):
    own_effects_only = with_network(
        as_published, as_published.fit.network.effect * np.eye(24)[..., None]
    )
    for evidence, way, words in [
        (as_published, "printed", "2009, and much of its network, with"),
        (as_published.exchanged, "exchanged", "2009, and much of its network, but"),
        (own_effects_only, "exchanged", "2009, though little of its network"),
    ]:
        card = score(claims, evidence, evidence, [], {})
        assert words in verdict(card, SimpleNamespace(verdict=way))


@pytest.mark.parametrize(
    ("agreeing", "p_values", "robust"),
    [
        (4, {"placebo_fall": 0.10}, "yes"),
        (3, {"placebo_fall": 0.01}, "no"),
        (6, {"placebo_fall": 0.11, "placebo_links": 0.01}, "no"),
        (6, {}, "no"),
    ],
)
def test_robust_needs_two_thirds_and_the_claims_own_test(
    claims, as_published, agreeing, p_values, robust
):
    empty = with_network(as_published, 0 * as_published.fit.network.effect)
    readings = [as_published] * agreeing + [empty] * (6 - agreeing)
    card = score(claims, as_published, as_published, readings, p_values)
    assert card.row("fall_in_density").robust == robust
    assert card.row("private_effect").robust == "yes"
    assert card.most_in_a_reading == len(card.findings)


@pytest.mark.parametrize(
    ("p_value", "passing", "robust", "headline"),
    [
        (0.5, 4, "cannot tell", "neither confirm nor refute"),
        (0.5, 5, "no", "a test that would mostly find such a break finds none"),
        (0.05, 0, "yes", "running as its text says."),
    ],
)
def test_a_failed_test_counts_against_a_claim_only_if_it_has_power(
    claims, as_published, p_value, passing, robust, headline
):
    planted = pd.DataFrame({"break_test": [0.1] * passing + [0.11] * (10 - passing)})
    evidence = as_published, as_published, [as_published]
    card = score(claims, *evidence, {"break_test": p_value}, planted_p_values=planted)
    assert list(card.row("break_date")[["power", "robust"]]) == [passing / 10, robust]
    assert headline in verdict(card, SimpleNamespace(verdict="printed"))


@pytest.mark.parametrize(("coming_back", "robust"), [(1, "cannot tell"), (2, "no")])
def test_readings_count_against_a_claim_only_if_it_would_mostly_come_back(
    claims, as_published, coming_back, robust
):
    empty = with_network(as_published, 0 * as_published.fit.network.effect)
    planted = [as_published] * coming_back + [empty] * (3 - coming_back)
    card = score(claims, as_published, as_published, [empty], PASSED, planted=planted)
    assert list(card.row("sparser")[["if_true", "robust"]]) == [coming_back / 3, robust]
    # Panels drawn from a fit that misses the claim say nothing of how often it would come back.
    missed = score(claims, empty, empty, [empty], PASSED, planted=[empty]).row("sparser")
    assert np.isnan(missed.if_true) and missed.robust == "no"


def test_a_claim_that_turns_on_the_exact_date_is_not_robust(claims, as_published):
    denser = with_network(as_published, as_published.fit.network.effect[::-1])
    evidence = as_published, as_published, [as_published], PASSED
    card = score(claims, *evidence, moved=[denser, as_published])
    assert list(card.row("sparser")[["robust", "earlier"]]) == ["no", "denser (18 to 36 links)"]
    assert card.row("sparse").robust == "yes"


def test_a_dip_is_no_great_fall_and_a_recovery_is_no_decline(claims, as_published):
    fit = as_published.fit
    growth = np.select([np.arange(19) == 8, np.arange(19) > 8], [-0.001, 0.04], 0.04)
    panel = replace(fit.panel, x=growth[:, None, None] * np.ones_like(fit.panel.x))
    evidence = replace(as_published, fit=given(fit, panel))
    card = score(claims, evidence, evidence, [], {})
    assert card.row("spending_fell").ours == "few (0 of 17)"
    assert card.row("sources_spent_less").ours.startswith("higher (DEU +13%, FRA +13%")


def test_an_example_need_not_be_among_the_strongest(claims, as_published):
    effect = as_published.fit.network.effect.copy()
    effect[0, UNITS.index("JPN"), [UNITS.index(each) for each in ("AUS", "USA")]] = 9
    evidence = with_network(as_published, effect)
    assert score(claims, evidence, evidence, [], {}).row("links_to_japan").reproduced == "yes"


def test_the_thresholds_come_from_the_config(claims, as_published):
    rules = claims.rules.model_copy(update={"fall_margin": 0.001})
    card = score(claims.model_copy(update={"rules": rules}), as_published, as_published, [], {})
    assert card.row("fall_in_density").reproduced == "no"


def test_another_model_than_the_papers_is_refused(claims):
    unbroken = ReadingResults(estimates_with(np.zeros((1, 3, 3))), None, None)
    with pytest.raises(InputError, match="one break in the spillovers"):
        score(claims, unbroken, unbroken, [], {})
