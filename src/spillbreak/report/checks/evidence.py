"""What the checks found, in plain sentences. Every number and verdict is computed."""

from collections.abc import Sequence
from math import isnan, nan

from spillbreak.checks.break_test import BreakTest
from spillbreak.checks.common_shocks import CommonShocks
from spillbreak.checks.held_out import HeldOutFit
from spillbreak.checks.outcomes import Checks
from spillbreak.checks.placebo import FIXED, SEARCHED, WINDOWS, Placebo
from spillbreak.checks.power import LITTLE, Power
from spillbreak.checks.readings import Readings
from spillbreak.checks.tally import FALL_MARGIN, SURVIVAL
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import fall_in_density, has_links
from spillbreak.estimator.core.tables import break_dates
from spillbreak.number_text import p_is
from spillbreak.report.checks import power
from spillbreak.report.fit import unseen
from spillbreak.report.fit.model_words import known_date_sentences, support_sentences
from spillbreak.report.fit.story import change_in_words
from spillbreak.report.words import Names, range_in_words
from spillbreak.text import counted, label, listing

NO_REFUTATION = (
    "A check that does not confirm a link is no proof against it, since the data may be too few."
)
_TOTAL, _FALL = "the total number of links", "the fall in density"
_PLACEBOS = {_TOTAL: "placebo_links", _FALL: "placebo_fall"}


def date_sentences(readings: Readings) -> list[str]:
    """How many readings give the fit's own dates, if it searched for any."""
    table, own = readings.table.query("votes"), readings.fitted[0].fit
    if own.dating.known or not own.dating.breaks:
        return []
    dates = listing(break_dates(own.panel, own.dating.breaks))
    share = f"{table['same_dates'].sum()} of {counted(len(table), 'reasonable reading')}"
    if len(own.dating.breaks) > 1:
        sentences = [f"The dates are {dates} in {share} of the method."]
    else:
        found = set(table["break_date"])
        first, *later = (label(period) for period in own.panel.periods if period in found)
        spread = f", and ranges from {first} to {later[-1]}" if later else ""
        sentences = [f"The date is {dates} in {share} of the method{spread}."]
    if len(same := readings.table["same_dates"][[e.only_drops_a_unit for e in readings.fitted]]):
        sentences.append(f"Of {len(same)} more that only drop a unit, {same.sum()} agree.")
    return sentences


def readings_sentences(readings: Readings) -> list[str]:
    """How often the readings find the fit's dates, any break at all, and its links."""
    table = readings.table.query("votes")
    picked = (table["breaks_picked"] > 0).sum()
    sentences = [f"The criterion picks at least one break in {picked} of {len(table)} readings."]
    if len(readings.links):
        count = readings.surviving_links
        sentences.append(
            f"Of the {counted(len(readings.links), 'link')}, {count or 'none'} "
            f"{'is' if count < 2 else 'are'} found by two thirds of the readings."
        )
    return [*date_sentences(readings), *sentences]


def break_test_sentences(checks: Checks, names: Names, fit: Estimates | None) -> list[str]:
    """Whether a test finds a break and, if not, what that is worth.

    A fit that tested its own breaks is judged by that test, and at that test's level.
    """
    if fit and (own := support_sentences(fit)):
        found = any(each.supported for each in fit.dating.evidence)
        return own + power.break_sentences(checks.get(Power)) * (
            bool(fit.dating.breaks) and not found
        )
    if not (test := checks.get(BreakTest)):
        return []
    if (p_value := test.p_value) <= names.level:
        return [f"A test finds evidence of a break ({p_is(p_value)})."]
    measured = power.break_sentences(checks.get(Power))
    missed = f", {unseen.break_clause(fit)}" if fit and fit.dating.breaks and not measured else ""
    return [f"A test finds no clear evidence of a break ({p_is(p_value)}){missed}.", *measured]


def cannot_tell(checks: Checks, test: str) -> bool:
    """Whether the test is known to fail most networks that are true."""
    return checks.test_powers.get(test, 1) < LITTLE


def power_sentences(checks: Checks, names: Names, test: str, name: str = "this check") -> list[str]:
    """How often a true fit would pass this test, if known, and so what a failure means."""
    if test not in checks.test_powers:
        return []
    passes = f"the fit true, it would pass {name} in {checks.test_powers[test]:.0%} of panels"
    if not checks.fails(test, names.level):
        return [f"Were {passes}."]
    if cannot_tell(checks, test):
        return [f"Were {passes}, so this failure cannot tell."]
    return [f"Were {passes}, so this failure counts against it."]


def placebo_sentences(placebo: Placebo, names: Names) -> list[str]:
    """The real number of links and fall in density, beside those of the placebos."""
    links, fall = placebo.links, placebo.row("fall_in_density", FIXED)
    if not links["real"]:
        return [f"The fit has no link to test, and placebos find {links['mean']:,.0f} on average."]
    if 1 / (1 + placebo.n_draws) > names.level:
        return [
            f"With {counted(placebo.n_draws, 'placebo')}, too few for a test, the method finds "
            f"{links['mean']:,.0f} links on average, against {links['real']:,.0f} in the real data."
        ]
    verdict = "is more than" if links["p_value"] <= names.level else "cannot be told from what"
    sentences = [
        f"The total number of links {verdict} chance would give: with {names.x} rotated in time so "
        f"that it cannot be the cause, the method finds {links['mean']:,.0f} on average, "
        f"against {links['real']:,.0f} in the real data ({p_is(links['p_value'])})."
    ]
    before, after = placebo.row("links_before"), placebo.row("links_after")
    if fall is not None and before is not None and after is not None and fall["real"] > 0:
        verdict = "larger" if fall["p_value"] <= names.level else "not clearly larger"
        sentences.append(
            f"At the date of {_the_break(placebo)}, placebos go from {before['mean']:,.0f} links "
            f"to {after['mean']:,.0f} on average, and the real data from {before['real']:,.0f} "
            f"({p_is(before['p_value'])}) to {after['real']:,.0f}. The real fall is {verdict} "
            f"({p_is(fall['p_value'])})."
        )
    return sentences


def windows_sentences(placebo: Placebo) -> list[str]:
    """The number of links in windows of equal length before and after the break."""
    before, after = (placebo.row(each, WINDOWS) for each in ("links_before", "links_after"))
    if before is None or after is None or not before["real"] + after["real"]:
        return []
    return [
        f"Windows of equal length have {counted(int(before['real']), 'link')} before "
        f"{_the_break(placebo)} "
        f"and {after['real']:,.0f} after it."
    ]


def placebo_verdict(
    placebo: Placebo, names: Names, in_favour: str = "", weak: Sequence[str] = ()
) -> list[str]:
    """Which findings stand out against the placebos, and which do not.

    `in_favour` starts the sentence on those that do. `weak` names the tests with little power.
    """
    if not placebo.links["real"]:
        return []
    if 1 / (1 + placebo.n_draws) > names.level:
        return placebo_sentences(placebo, names)
    p_values = {_TOTAL: placebo.p_value}
    if (fall := placebo.row("fall_in_density")) is not None and fall["real"] > 0:
        rows = (placebo.row("links_before", design) for design in (FIXED, SEARCHED))
        before = f"the number of links before {_the_break(placebo)}"
        p_values[before] = max(row["p_value"] for row in rows if row is not None)
        p_values[_FALL] = fall["p_value"]
    beyond = [f"{what} ({p_is(p)})" for what, p in p_values.items() if p <= names.level]
    within = [what for what, p in p_values.items() if p > names.level]
    blind = [what for what in within if _PLACEBOS.get(what, _PLACEBOS[_TOTAL]) in weak]
    sentences = [f"On {listing(blind)}, placebos have too little power to tell."] * bool(blind)
    within = [what for what in within if what not in blind]
    if beyond:
        text = f"{in_favour}{_are(beyond)} larger than placebos give"
        text += f", though {_are(within)} not." if within else "."
        return [text[0].upper() + text[1:], *sentences]
    if within:
        sentences.insert(0, f"Against placebos, {listing(within)} cannot be told from chance.")
    return sentences


def _are(things: list[str]) -> str:
    return f"{listing(things)} {'is' if len(things) == 1 else 'are'}"


def common_shock_verdict(shocks: CommonShocks, names: Names) -> list[str]:
    """Whether the links rest on single periods or on the common factor, in one sentence."""
    if not shocks.factor["links"].any():
        return []
    factor = f"the common factor in {names.y}"
    if shocks.passed:
        return [f"The links rest neither on a single {names.period} nor on {factor}."]
    causes = [listing(shocks.carrying_periods, most=3)] * bool(shocks.carrying_periods)
    causes += [factor] * shocks.rests_on_factor
    own, net = _falls(shocks)
    thinning = ", and of its thinning," * (
        shocks.rests_on_factor and own - max(net, 0) > FALL_MARGIN
    )
    return [
        f"Much of the network{thinning} rests on {' and on '.join(causes)}, so it may reflect "
        "shared shocks."
    ]


def _falls(shocks: CommonShocks) -> list[float]:
    """The fall in density at a lone break, in the fit and net of the factor. Otherwise NaN."""
    if len(shocks.factor) != 2:
        return [nan, nan]
    return [fall_in_density(*shocks.factor[each]) for each in ("links", "refitted")]


def common_shock_sentences(shocks: CommonShocks, names: Names) -> list[str]:
    """What is left of the links without the costliest periods, and net of the factor."""
    if not shocks.factor["links"].any():
        return ["The fit has no link to lose."]
    carrying = shocks.by_cost.query("carries").head(3)
    costliest = carrying if len(carrying) else shocks.by_cost.dropna().head(1)
    sentences = [
        f"Without {label(row['period'])}, its regime keeps {row['kept']} of "
        f"{counted(row['links'], 'link')} and {_share(row['strength'])} of its strength, and has "
        f"{row['refitted']:,} in all."
        for row in costliest.to_dict("records")
    ]
    if carrying.empty:
        sentences.append(f"No single {names.period} carries the links.")
    kept, links = shocks.factor[["kept", "links"]].sum()
    sentences.append(
        f"Net of the factor, the network keeps {kept:,} of {counted(links, 'link')} and "
        f"{_share(shocks.strength)} of its strength."
    )
    own, net = _falls(shocks)
    if own > 0 and not isnan(net):
        sentences.append(f"It then has {change_in_words(net)}, against the fit's {own:.0%}.")
    return sentences


def _share(strength: float) -> str:
    return f"{max(strength, 0):.0%}"


def _the_break(placebo: Placebo) -> str:
    return "the first break in the spillovers" if placebo.table["break"].max() > 1 else "the break"


def held_out_sentence(held_out: HeldOutFit, names: Names, figures: bool = True) -> str:
    """Whether the fit predicts better than its benchmarks. `figures` adds the ratio of errors."""
    start = f"In held-out {names.period}s the fit predicts {names.y}"
    simplest = held_out.table.iloc[0]
    ratio = f" (its squared error is {simplest['relative_error']:.2f} times theirs)" * figures
    if simplest["p_value"] > names.level:
        verdict = "no better" if simplest["relative_error"] >= 1 else "not clearly better"
        return f"{start} {verdict} than {names.unit} means do{ratio}."
    if held_out.p_value <= names.level:
        own = f", and better than a {names.unit}'s own {names.x} alone" * held_out.has_own_x
        return f"{start} better than {names.unit} means do{ratio}{own}."
    return (
        f"{start} better than {names.unit} means do{ratio}, but not clearly better than a "
        f"{names.unit}'s own covariates alone ({p_is(held_out.p_value)})."
    )


def break_evidence(
    checks: Checks, names: Names, fit: Estimates | None = None, in_favour: str = ""
) -> list[str]:
    """The first screen's sentences on the break: how firm its date is, and what the test finds.

    A date is firm only if most readings give it and the test finds a break at all.
    """
    readings, test = checks.get(Readings), checks.get(BreakTest)
    if fit and fit.dating.known:
        return known_date_sentences(fit) + break_test_sentences(checks, names, fit)
    if not readings or not (breaks := readings.fitted[0].fit.dating.breaks):
        return break_test_sentences(checks, names, fit)
    broken = test is not None and test.p_value <= names.level
    if fit and fit.dating.evidence:
        broken = all(each.supported for each in fit.dating.evidence)
    verdict = "firm" if broken and readings.same_dates >= SURVIVAL else "uncertain"
    start = "The date is {}: it holds" if len(breaks) == 1 else "The dates are {}: they hold"
    same = readings.table.query("votes")["same_dates"]
    return [
        f"{start.format(verdict)} in {same.sum()} of {counted(len(same), 'reading')}.",
        *power.date_sentences(checks.get(Power), in_favour),
        *break_test_sentences(checks, names, fit),
    ]


def link_evidence(checks: Checks, names: Names, in_favour: str = "") -> list[str]:
    """The first screen's sentences on the network: the placebo, common shocks and held-out fit.

    A check that fails, but would mostly fail a true network too, is not held against it.
    """
    sentences, blind = [], {}
    shocks, held_out = checks.get(CommonShocks), checks.get(HeldOutFit)
    if placebo := checks.get(Placebo):
        weak = [test for test in _PLACEBOS.values() if cannot_tell(checks, test)]
        sentences += placebo_verdict(placebo, names, in_favour, weak)
        if checks.fails("placebo_links", names.level) and "placebo_links" not in weak:
            sentences += power_sentences(checks, names, "placebo_links", "the test of the total")
    if shocks:
        if not shocks.passed and cannot_tell(checks, "common_shocks"):
            blind["common shocks"] = checks.test_powers["common_shocks"]
        else:
            sentences += common_shock_verdict(shocks, names)
    if held_out:
        if held_out.p_value > names.level and cannot_tell(checks, "held_out"):
            blind[f"held-out {names.period}s"] = checks.test_powers["held_out"]
        else:
            sentences.append(held_out_sentence(held_out, names, figures=False))
    if blind:
        several, shares = len(blind) > 1, range_in_words(round(100 * p) for p in blind.values())
        sentences.append(
            f"The network fails the check{'s' * several} on {listing(blind)}, but "
            f"{'they' if several else 'that'} cannot tell: were it true, it would pass "
            f"{'each ' * several}in {shares}% of panels."
        )
    return sentences


def lacks_evidence(checks: Checks, names: Names) -> bool:
    """Whether the placebo or the held-out fit fails to support the network."""
    return any(checks.fails(test, names.level) for test in ("placebo_links", "held_out"))


def short_verdict(checks: Checks, names: Names, fit: Estimates, of_this_fit: bool) -> list[str]:
    """The checks in a sentence or two, for a method that is not the report's first.

    Unless the checks are `of_this_fit`, and not of another model, only its own test is told.
    """
    if not of_this_fit:
        return support_sentences(fit)
    doubt = []
    if has_links(fit):
        doubt += ["Its checks do not confirm the network."] * lacks_evidence(checks, names)
        if (shocks := checks.get(CommonShocks)) and not shocks.passed:
            doubt += common_shock_verdict(shocks, names)
    return break_test_sentences(checks, names, fit) + doubt
