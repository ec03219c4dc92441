"""What summaries and reports say of links' uncertainty, changes, the prior, roles and gaps."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from drawn import estimates_with
from made_up import made_up_estimates
from written_down import five_units, with_links, with_panel, with_prior, with_roles

from spillbreak import Result
from spillbreak.checks.outcomes import Checks
from spillbreak.checks.readings import Readings
from spillbreak.checks.tally import Reading
from spillbreak.estimator.core.link_regimes import leading_covariate
from spillbreak.estimator.core.values import Dating, Evidence
from spillbreak.plots.style import new_figure
from spillbreak.report.checks import evidence
from spillbreak.report.fit import link_words, residuals, story, tables
from spillbreak.report.fit.explorer import network_explorer
from spillbreak.report.fit.page import write_fit_report
from spillbreak.report.fit.slots import slots
from spillbreak.report.words import Names

pytestmark = pytest.mark.filterwarnings("error")


def tables_of(fit):
    found = (slot for slot in slots({"main": fit}) if slot.exhibit.kind == "tables")
    return {slot.name: slot.filled_by(tables).item for slot in found}


def known(fit):
    return replace(fit, dating=replace(fit.dating, searches=(), known=True))


def test_links_are_tabulated_with_their_uncertainty_and_their_changes():
    fit = five_units()
    tables, summary = tables_of(fit), Result(fit).summary()
    assert r"Effect & Std. error & 95\% from & to & Probability & q-value" in (
        latex := tables["strongest_links"].latex()
    )
    assert r"A & C & $-$1.00 & 0.125 & $-$1.25 & $-$0.750 & 1.00 & \textless{}0.001" in latex
    assert tables["changed_links"].body() == [
        ("After 2001", [["A", "B", "2.00", "1.00", "0.90"], ["A", "C", "−1.00", "0.00", "0.90"]])
    ]
    assert "After 2001, 2 links probably changed: A to B and A to C." in summary
    assert "Of 5 links between units, 3 have a q-value of at most 0.10." in summary
    assert "Among all those reported, the expected number of false ones is 0.6." in summary
    assert "[1.75, 2.25]" in summary
    assert "the largest net sender is A, and the largest net receiver is B." in summary
    (_, before), _ = tables["connectedness"].body()
    assert before[0][:4] == ["A", "2", "1", "1"]


@pytest.mark.parametrize(("p_value", "doubted"), [(0.001, False), (0.2, True)])
def test_changes_at_an_unsupported_break_are_named_with_that_doubt(p_value, doubted):
    fit, test = five_units(), Evidence({"spillover": p_value, "private": 0.001}, 3.0, 0.005)
    (sentence,) = link_words.change_sentences(
        replace(fit, dating=replace(fit.dating, evidence=(test,)))
    )
    assert ("supports no break" in sentence) == doubted


def test_the_published_method_says_what_it_lacks():
    fit = estimates_with(np.ones((2, 3, 3)), [(5, "spillover")])
    assert Result(fit).summary().count("gives no standard error, interval or q-value") == 1
    assert "changed_links" not in tables_of(fit)


def test_weights_are_read_only_if_there_are_links_to_learn_them_from():
    weights = {"border": 2.0, "km": -1.5, "trade": 0.5}
    fit = made_up_estimates()
    many = with_prior(with_links(fit, fit.network.effect), **weights)
    assert link_words.prior_sentences(many) == [
        "A link is more likely where border is higher (weight 2.00, 95% interval 1.00 to 3.00).",
        "A link is less likely where km is higher (weight −1.50, 95% interval −2.50 to −0.500).",
        "There is no clear evidence that a link depends on trade.",
    ]
    few = with_prior(five_units(), **weights)
    (sentence,) = link_words.prior_sentences(few)
    assert "only 3 pairs" in sentence and "nothing should be read into them" in sentence
    assert ["prior" in tables_of(each)["link_prior"].note for each in (many, few)] == [False, True]


def test_a_given_date_is_never_called_firm_or_uncertain():
    fit = known(estimates_with(np.ones((2, 3, 3)), [(5, "spillover")]))
    checks = Checks({"readings": Readings((Reading({}, fit),))})
    assert evidence.break_evidence(checks, Names.of(fit), fit) == [
        "The date 2005 was given: it has no interval, and the test is of that date."
    ]
    assert evidence.date_sentences(checks.get(Readings)) == []


def test_one_idle_date_among_several_is_not_called_no_break():
    fit = known(estimates_with(np.ones((3, 3, 3)), [(3, "spillover"), (6, "spillover")]))
    fit = replace(fit, candidates=(Dating((), criterion=0), replace(fit.dating, criterion=1)))
    assert story.pick_sentences(fit) == [
        "The model is imposed: the criterion would pick fewer breaks than were given."
    ]


def test_the_first_lag_with_a_link_between_units_is_shown_first():
    effect = np.zeros((2, 3, 3, 2))
    effect[:, 0, 0, 0] = effect[1, 1, 0, 1] = 1
    fit = with_links(made_up_estimates("ABC", x_names=("rd", "rd(-1)")), effect)
    assert leading_covariate(fit) == network_explorer(fit).data()["first_covariate"] == 1


def test_residuals_are_summed_up_over_the_cells_that_exist():
    fit = made_up_estimates("AB", breaks=(), periods=range(5))
    y = np.array([[1, -1, np.nan, 1, -1], [np.nan] * 5]).T
    fit = with_links(with_panel(fit, y=y), fit.network.effect)  # Its residuals are half of y.
    assert residuals.by_unit(fit).to_numpy().tolist() == [
        ["A", 4, 0.75, pytest.approx(3**-0.5), -0.5]
    ]


def awkward_fit():
    """Two sources with two lags, four receivers, holes, an own lag, a prior and a known date."""
    fit = made_up_estimates([1.5, *"BCDEF"], x_names=("rd(-1)", "rd(-2)"), z_names=("tfp(-1)",))
    fit = with_panel(with_roles(fit, slice(2), slice(2, 6)), own_lags=1)
    fit.panel.y[:3, 2] = fit.panel.x[7, 0] = np.nan
    effect = np.zeros((2, 6, 6, 2))
    effect[:, 2:, 0, 0], effect[1, 5, 1, 1] = 1, -1
    return known(with_prior(with_links(fit, effect), km=-3.0))


def test_a_heatmap_has_only_receivers_in_rows_and_sources_in_columns():
    ax = Result(awkward_fit()).plot_heatmap(1, "rd(-2)", ax=new_figure().add_subplot())
    names = [[each.get_text() for each in axis.get_ticklabels()] for axis in (ax.yaxis, ax.xaxis)]
    assert names == [list("CDEF"), ["1.5", "B"]]
    assert ax.images[0].get_array().filled(0).tolist() == [[0, 0]] * 3 + [[0, -1]]


@pytest.mark.slow
def test_a_report_and_a_summary_describe_roles_lags_gaps_a_prior_and_a_known_date(tmp_path):
    fit = awkward_fit()
    body = write_fit_report(fit, tmp_path).read_text(encoding="utf-8").partition("<body>")[2]
    for phrase in [
        "rd(-1) is rd 1 period earlier",
        "private effects, as tfp(-1)",
        "The date 2001 was given",
        "After 2001, 1 link probably changed: B to F.",
        "A link is less likely where km is higher",
        "largest net sender is 1.5",
        "the R² of tfp is 0.7",
    ]:
        assert phrase in body and phrase in Result(fit).summary(), phrase
    assert "6 units (2 sources, 4 receivers, with missing cells)" in body
    assert not list(tmp_path.glob("figures/objective*"))
    regimes = pd.read_csv(tmp_path / "tables/regimes.csv")
    assert regimes[["density", "units_that_send"]].to_numpy().tolist() == [[0.5, 0.5], [0.625, 1]]
    assert pd.read_csv(tmp_path / "tables/link_prior.csv")["high"].tolist() == [-2]
