"""Sentences on a fit's panel, its breaks' tests, its common shocks and its outliers."""

import math
import re

import pandas as pd

from spillbreak.estimator.core import tables
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.values import Part
from spillbreak.number_text import number, p_is
from spillbreak.panel.panel import Panel
from spillbreak.report.fit import unseen
from spillbreak.text import counted, label, listing

_PARTS: dict[Part, str] = {"spillover": "Spillovers, p", "private": "Private effect, p"}
_LAGGED = re.compile(r"(.+)\(-(\d+)\)")


def panel_sentences(panel: Panel) -> list[str]:
    """What the panel's lags and own lags mean, if it has any."""
    sentences = []
    if lagged := next(filter(None, map(_LAGGED.fullmatch, panel.x_names)), None):
        earlier = counted(int(lagged[2]), "period")
        sentences.append(f"Spillovers are lagged: {lagged[0]} is {lagged[1]} {earlier} earlier.")
    if any(panel.x_lags_of_y):
        sentences.append(
            f"A link from past {panel.y_name} means that the source helps to predict the receiver, "
            "in Granger's sense."
        )
    if panel.own_lags:
        own = listing(panel.z_names[-panel.own_lags :])
        sentences.append(f"A unit's own past enters among the private effects, as {own}.")
    return sentences


def known_date_sentences(fit: Estimates) -> list[str]:
    """That the breaks' dates were given and not estimated, if they were."""
    if not fit.dating.known:
        return []
    dates = tables.break_dates(fit.panel, fit.dating.breaks)
    named = listing(dates, most=len(dates))
    if len(dates) == 1:
        return [f"The date {named} was given: it has no interval, and the test is of that date."]
    return [f"The dates {named} were given: they have no intervals, and the tests are of them."]


def shown_tests(fit: Estimates) -> pd.DataFrame:
    """A row of text for each break that the method tested, and one for a further break."""
    dates = tables.break_dates(fit.panel, fit.dating.breaks)
    tests = {
        f"After {label(at)}": each for at, each in zip(dates, fit.dating.evidence, strict=False)
    }
    if further := tables.further_evidence(fit):
        tests["A further break" if dates else "A first break"] = further
    parts = [part for part in _PARTS if any(part in each.p_values for each in tests.values())]
    return pd.DataFrame(
        {
            "Break": name,
            **{_PARTS[part]: number(each.p_values.get(part, math.nan), "p") for part in parts},
            "Level": f"{each.level:g}",
            "Supported": number(each.supported) + ", borderline" * each.borderline,
        }
        for name, each in tests.items()
    )


def support_sentences(fit: Estimates) -> list[str]:
    """Which breaks the method's own test supports. There is no sentence if it has no test."""
    own, further, verdicts = fit.dating.evidence, tables.further_evidence(fit), []
    dates = tables.break_dates(fit.panel, fit.dating.breaks)
    for supported, verb in ((True, "supports"), (False, "does not support")):
        found = [
            f"{label(date)} ({p_is(each.p_value)})"
            for date, each in zip(dates, own, strict=False)
            if each.supported == supported
        ]
        if found:
            after = listing(found, most=len(found))
            verdicts.append(f"{verb} the break{'s' * (len(found) > 1)} after {after}")
    if further:
        verb = "supports" if further.supported else "does not support"
        verdicts.append(f"{verb} {'a further one' if own else 'a break'} ({p_is(further.p_value)})")
    if not verdicts:
        return []
    levels = sorted({each.level for each in (*own, further) if each}, reverse=True)
    at = f"level{'s' * (len(levels) > 1)} {listing(f'{level:g}' for level in levels)}"
    doubted = own and not any(each.supported for each in own)
    missed = f", {unseen.break_clause(fit)}" if doubted else ""
    return [f"The method's own test, at the {at}, {', and '.join(verdicts)}{missed}."]


def receiver_sentences(fit: Estimates) -> list[str]:
    """For each break, the receivers whose links the method's test shows to change."""
    dates, sentences = tables.break_dates(fit.panel, fit.dating.breaks), []
    for date, test in zip(dates, fit.dating.evidence, strict=False):
        if named := [fit.panel.units[at] for at in test.receivers]:
            sentences.append(
                f"After {label(date)}, the test shows a change in the links to {listing(named)}."
            )
    return sentences


def season_sentences(fit: Estimates) -> list[str]:
    """That each unit has a mean for each season, or why a seasonal panel got none."""
    if (errors := fit.network.errors) is None:
        return []
    if errors.seasons is not None:
        return [f"Each unit has a mean for each of {len(errors.seasons)} seasons."]
    left_out = fit.settings.seasons == "auto" and fit.panel.per_year > 1
    return ["The seasons have no means of their own, since the panel is too short."] * left_out


def factor_sentences(fit: Estimates, y: str) -> list[str]:
    """The number of latent factors and their share of y, if the method models its errors."""
    errors, settings = fit.network.errors, fit.settings
    if errors is None:
        return []
    count = counted(errors.n_factors, "latent factor") if errors.n_factors else "no latent factor"
    start = f"The fit {'finds' if settings.factors == 'auto' else 'is given'} {count}."
    if (share := tables.common_share(fit)) < 0.005 and not errors.n_factors:
        return [start]
    shocks = "Common shocks" + ", time effects included," * settings.time_effects
    return [f"{start} {shocks} make up {share:.0%} of the variance of {y}."]


def weight_sentences(fit: Estimates) -> list[str]:
    """The periods and cells that were weighted down, if the method models its errors."""
    if fit.network.errors is None:
        return []
    periods, cells = tables.down_weighted(fit)
    under = f"under {tables.LOW_WEIGHT:g} of the usual weight"
    if periods.empty and cells.empty:
        return [f"No period or cell has {under}."]
    named = {
        "period": [label(each) for each in periods["period"]],
        "cell": [f"{label(row.unit)} in {label(row.period)}" for row in cells.itertuples()],
    }
    sentences = []
    for (noun, names), table in zip(named.items(), (periods, cells), strict=True):
        if names:
            weighted = map("{} ({:.2g})".format, names, table["weight"])
            sentences.append(
                f"{counted(len(names), noun)} {'has' if len(names) == 1 else 'have'} {under}: "
                f"{listing(weighted, most=tables.LOWEST_SHOWN)}."
            )
    return sentences
