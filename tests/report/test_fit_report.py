import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from browser import opened
from drawn import estimates_with
from planted import planted_panel
from stages import fitted, given

from spillbreak.checks.break_test import BreakTest
from spillbreak.checks.choices import Choices
from spillbreak.checks.outcomes import Checks, run_checks
from spillbreak.checks.power import Power
from spillbreak.checks.readings import Readings
from spillbreak.checks.refits import Unavailable
from spillbreak.checks.registry import CHECKS, Subject
from spillbreak.checks.tally import Reading
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.values import Errors, Evidence
from spillbreak.estimator.methods import settings_for
from spillbreak.explain.links import explain_links
from spillbreak.report.checks import evidence
from spillbreak.report.fit import story
from spillbreak.report.fit.page import write_fit_report
from spillbreak.report.words import Names

FEW = Choices(penalty=(2,), weights=(), trim=(), time_effects=(), split=(), lag=(), leave_out=1)
HOSTILE = ("<script>alert(1)</script>", "=1+1", "$x^$", "A&B_%", "\\input{a}", "NA")


def checks_of(fit, draws, **model):
    sizes = {"readings": 2, "placebo": draws, "held_out": 5, "break_test": 19}
    return run_checks(
        Subject(fit, Model(**model), choices=FEW), sizes | {"common_shocks": 3, "power": 1}
    )


def regressions_of(fit):
    pairs = pd.MultiIndex.from_product([fit.panel.units] * 2, names=["source", "receiver"])
    return explain_links(fit, pairs.to_frame().assign(**{"<i>km": np.sin(np.arange(len(pairs)))}))


def assert_reads_cleanly(text):
    assert not re.search(r"\b(nan|inf|None)\b(?!\.)|np\.", text)


@pytest.mark.slow
def test_two_breaks_several_covariates_groups_and_hostile_names(tmp_path):
    breaks = ((20, "both"), (40, "spillover"))
    panel, _ = planted_panel(6, 60, breaks, effects=(1, 4), n_x=2, n_z=2, noise=0.2)
    panel = replace(panel, units=HOSTILE, y_name="<b>y", x_names=("$a", "../b"))
    fit = fitted(panel, settings_for("pooled"), 2, groups=2)
    checks = checks_of(fit, 2, breaks=2, groups=2)
    texts = {"notes": ["Logs were taken."], "cautions": ["Take care."]}
    with opened(write_fit_report(fit, tmp_path, regressions_of(fit), checks, **texts)) as page:
        text = page.locator("body").text_content()
        assert page.locator("body script, i").count() == 0
        assert page.locator("img").count() == len(list(tmp_path.glob("figures/**/*.png"))) == 12
    assert_reads_cleanly(text)
    for expected in [
        "after 1980",
        "after 2000",
        "Logs were taken.",
        "Take care.",
        "too few for a test",
        *HOSTILE,
    ]:
        assert expected in text
    for table in tmp_path.glob("tables/**/*.tex"):
        assert "\\input" not in table.read_text()
        assert ",=1+1" not in table.with_suffix(".csv").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("breaks", [0, 1])
def test_an_empty_network_with_no_z(tmp_path, breaks):
    panel, _ = planted_panel(5, 24, breaks=(), density=0, n_z=0)
    fit = fitted(panel, settings_for("published", penalty=20), breaks)
    checks = checks_of(fit, 2, breaks=breaks)
    html = write_fit_report(fit, tmp_path, regressions_of(fit), checks).read_text()
    assert "It finds no link between any two units." in html
    assert "could have found a link of about" in html
    assert "there by chance" not in write_fit_report(fit, tmp_path / "plain").read_text()
    assert "the network is empty, so there is nothing to explain" in html
    assert ("finds no break" in html) == (breaks == 0)
    assert_reads_cleanly(re.sub(r'(?s)src="[^"]*"|<script.*?</script>', "", html))


@pytest.mark.slow
def test_checks_that_could_not_be_run_give_their_reason(tmp_path):
    fit = fitted(planted_panel(4, 20, breaks=(), n_z=0)[0], settings_for("published"), 0)
    checks = Checks(dict.fromkeys(CHECKS, Unavailable("Too few periods.")))
    html = write_fit_report(fit, tmp_path, checks=checks).read_text()
    assert html.count("This check could not be run. Too few periods.") == 5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("density", "phrases"),
    [
        (
            0.4,
            [
                "date is firm",
                "finds evidence of a break",
                "larger than placebos give",
                "y better than unit",
            ],
        ),
        (0, ["no clear evidence of a break", "cannot be told from", "y no better than unit means"]),
    ],
)
def test_the_story_follows_the_evidence(density, phrases):
    panel, _ = planted_panel(10, 60, ((30, "spillover"),), density, n_z=0)
    fit = fitted(panel, settings_for("published"), 1)
    checks, names = checks_of(fit, 19, breaks=1), Names.of(fit)
    text = " ".join(evidence.break_evidence(checks, names) + evidence.link_evidence(checks, names))
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert evidence.lacks_evidence(checks, names) == (density == 0)


@pytest.mark.parametrize(
    ("agreeing", "test", "verdict"),
    [
        (4, BreakTest(0.20, 1, 99, 1), "uncertain"),
        (6, BreakTest(0.20, 1, 99, 1), "uncertain"),
        (6, Unavailable(""), "uncertain"),
        (3, BreakTest(0.01, 1, 99, 1), "uncertain"),
        (5, BreakTest(0.01, 1, 99, 1), "firm"),
    ],
)
def test_a_date_is_firm_only_if_the_readings_and_the_break_test_agree(agreeing, test, verdict):
    dates = [5] * agreeing + [7] * (6 - agreeing)
    fits = [estimates_with(np.ones((2, 3, 3)), [(date, "spillover")]) for date in dates]
    readings = Readings(tuple(Reading({}, fit) for fit in fits))
    checks = Checks({"readings": readings, "break_test": test})
    text = evidence.break_evidence(checks, Names.of(fits[0]))[0]
    assert text.startswith(f"The date is {verdict}: it holds in {agreeing} of 6 readings")


@pytest.mark.slow
def test_four_breaks_with_their_tests_and_checks(tmp_path):
    breaks = ((30, "spillover"), (60, "both"), (90, "spillover"), (120, "spillover"))
    fit = fitted(planted_panel(6, 150, breaks, 0.3)[0], settings_for("pooled"))
    none = FEW.model_copy(update={"penalty": (), "leave_out": 0})
    checks = run_checks(Subject(fit, Model(), choices=none), {"readings": 0, "placebo": 1})
    with opened(write_fit_report(fit, tmp_path, regressions_of(fit), checks)) as page:
        text = page.locator("body").text_content()
        verdicts = page.locator("#table-break_tests td:last-child").all_inner_texts()
    assert_reads_cleanly(text)
    assert verdicts == ["yes"] * 4
    for expected in ["after 1990, 2020, 2050 and 2080", "1990; 2020; 2050; 2080", "latent factor"]:
        assert expected in text
    assert not re.search("information criterion|Lasso|permut", text)


@pytest.mark.parametrize(("p_value", "verdict"), [(0.002, "firm"), (0.03, "uncertain")])
def test_a_fit_that_tests_its_breaks_is_judged_at_its_own_level(p_value, verdict):
    fit = estimates_with(np.ones((2, 3, 3)), [(5, "spillover")])
    tested = replace(fit.dating, evidence=(Evidence({"spillover": p_value}, 3.0, 0.005),))
    fit = replace(fit, dating=tested)
    checks = Checks(
        {"readings": Readings((Reading({}, fit),)), "break_test": BreakTest(0.03, 1, 99, 1)}
    )
    text = " ".join(evidence.break_evidence(checks, Names.of(fit), fit))
    assert f"The date is {verdict}" in text
    assert ("does not support the break after 2005" in text) == (verdict == "uncertain")


@pytest.mark.parametrize(("share", "words"), [(0.2, "cannot tell"), (0.9, "speaks against")])
def test_a_test_that_finds_no_break_is_given_with_its_power(share, words):
    fit = estimates_with(np.ones((2, 3, 3)), [(5, "spillover")])
    draws = pd.DataFrame({"world": ["if_true"], "draw": 0, "break": share})
    checks = Checks({"break_test": BreakTest(0.5, 1, 99, 1)})
    assert "could well have missed" in evidence.break_test_sentences(checks, Names.of(fit), fit)[0]
    checks = Checks(checks.outcomes | {"power": Power(draws, 6, True, 0.05, 0)})
    _, sentence = evidence.break_test_sentences(checks, Names.of(fit), fit)
    assert words in sentence and f"{share:.0%}" in sentence


@pytest.mark.slow
def test_checks_with_little_power_are_not_held_against_a_network():
    fit = fitted(planted_panel(10, 60, breaks=(), density=0)[0], settings_for("published"), 0)
    checks, names = checks_of(fit, 19, breaks=0), Names.of(fit)
    texts = [
        " ".join(evidence.link_evidence(replace(checks, test_powers=powers), names))
        for powers in (dict.fromkeys(["placebo_links", "held_out"], each) for each in (0.9, 0.1))
    ]
    for phrase in ("cannot be told from chance", "better than unit means"):
        assert [phrase in text for text in texts] == [True, False]
    assert "too little power" in texts[1] and "cannot tell" in texts[1]
    assert "in 90% of panels, so this failure counts against it" in texts[0]
    assert evidence.short_verdict(checks, names, fit, of_this_fit=False) == []
    weak, lenient = replace(checks, test_powers={"held_out": 0.1}), replace(names, level=1)
    said = [evidence.power_sentences(weak, each, "held_out")[0] for each in (names, lenient)]
    assert ["cannot tell" in each for each in said] == [True, False]


def test_a_hub_is_warned_of_unless_the_fit_could_tell_it_from_a_factor():
    fit = estimates_with(np.eye(10)[[0] * 10][None])
    errors = Errors(0, 0 * fit.panel.y, fit.panel.y, np.ones(10), np.ones((10, 10)))
    modelled = replace(fit, network=replace(fit.network, errors=errors))
    fits = [fit, *(given(modelled, settings=settings_for(factors=each)) for each in (0, "auto"))]
    said = [" ".join(story.hub_sentences([each], Names.of(each))) for each in fits]
    assert ["links run from u0" in each for each in said] == [True, True, False]
