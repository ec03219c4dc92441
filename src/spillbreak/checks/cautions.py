"""Reasons to treat a fit with care, as sentences for its user."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from spillbreak.arrays import Flags
from spillbreak.checks.alike_sources import alike_sources
from spillbreak.checks.date_interval import date_interval
from spillbreak.checks.dynamics import dynamic_cautions
from spillbreak.checks.few_cells import few_cells
from spillbreak.checks.last_periods import last_periods
from spillbreak.checks.shocks_left import common_shock, factor_limit
from spillbreak.checks.spatial_lag import spatial_lag
from spillbreak.checks.unit_root import are_most, integrated_units
from spillbreak.estimator.core.design import (
    constant_columns,
    redundant_sources,
    shortest_regime,
)
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.estimator.core.model import MAX_BREAKS, Model
from spillbreak.estimator.core.tables import break_dates, further_evidence
from spillbreak.estimator.core.values import regimes
from spillbreak.estimator.methods import method_of
from spillbreak.number_text import p_is
from spillbreak.panel.moments import filled
from spillbreak.panel.panel import Panel
from spillbreak.text import counted, label, listing, option

NAMED_AT_MOST = 5
DISTANT_ZERO = 3.0
"""Standard deviations between a series and zero, beyond which its origin sways the breaks."""
CROWDED = 0.6
"""Links for each unit and period of a regime, beyond which chance links fit almost anything."""
SHORT = 12
"""Periods with data, below which chance fits a unit so well that its noise seems too small."""


def cautions(estimates: Estimates, model: Model | None = None) -> list[str]:
    """Every caution that applies to a fit.

    `model` is what the fit was asked for. Without it, the breaks are taken as imposed.
    """
    return list(cautions_by_topic(estimates, model).values())


def cautions_by_topic(estimates: Estimates, model: Model | None = None) -> dict[str, str]:
    """The cautions, each under a key that two fits share if it makes the same point of both.

    The key is the sentence itself, unless the sentence has figures that differ between fits.
    """
    panel = estimates.panel
    found = {text: text for text in (*_unit_roots(panel), *_redundant_x(panel), *_edges(estimates))}
    with_figures = {
        "common shock": common_shock,
        "factor limit": factor_limit,
        "spatial lag": spatial_lag,
        "alike sources": alike_sources,
        "chains disagree": _disputed,
        "borderline": _borderline,
        "rival dates": _rival_dates,
        "last periods": last_periods,
        "peg": _pegs,
        "few cells": few_cells,
    }
    found |= {topic: text for topic, check in with_figures.items() for text in check(estimates)}
    rest = [*_unsupported(estimates), *_unknown_links(estimates), *dynamic_cautions(estimates)]
    if model and model.breaks == "auto" and model.kinds is None and not estimates.dating.known:
        rest += _limit_reached(estimates)
    rest += [*_distant_zero(estimates), *_crowded(estimates), *_too_short(estimates)]
    rest += [*_unfinished(estimates), *_lone_units(estimates)]
    return found | {text: text for text in rest}


def _unsupported(estimates: Estimates) -> Iterator[str]:
    """A caution for each imposed or known break that the method's test does not support."""
    dates = break_dates(estimates.panel, estimates.dating.breaks)
    for date, test in zip(dates, estimates.dating.evidence, strict=False):
        if test.supported:
            continue
        figures = f"{p_is(test.p_value)}, where it needs under {test.level:g}"
        if estimates.dating.known:
            yield (
                f"The method's test does not support a change after {label(date)} ({figures}), "
                "so the differences between the regimes on its two sides may be chance."
            )
        else:
            yield (
                f"The break after {label(date)} is imposed, and the method's test does not support "
                f"it ({figures}). Its date and the differences between its regimes may be chance. "
                "Compare with `breaks` set to auto."
            )


def _borderline(estimates: Estimates) -> Iterator[str]:
    """The caution about break tests that another seed may decide otherwise."""
    dates = break_dates(estimates.panel, estimates.dating.breaks)
    names = (f"the break after {label(date)}" for date in dates)
    tests = dict(zip(names, estimates.dating.evidence, strict=False))
    if further := further_evidence(estimates):
        tests["a further break" if dates else "a break"] = further
    if close := [
        f"{name} ({p_is(each.p_value)})" for name, each in tests.items() if each.borderline
    ]:
        yield (
            f"The evidence for {listing(close)} is borderline: it is too near the test's level to "
            "say on which side it lies, and another seed may decide otherwise. Report the fits "
            f"with and without it, by setting {option('breaks')}."
        )


def _pegs(estimates: Estimates) -> Iterator[str]:
    """The caution about breaks that are dated where an exact fit of a unit starts or ends."""
    if dates := [estimates.panel.periods[position - 1] for position in estimates.dating.pegs]:
        yield (
            f"A peg starts or ends after {listing(dates)}: the links give a unit's "
            f"{estimates.panel.y_name!r} exactly on one side alone, and differ on the other. The "
            "break is dated there, though most of their change may lie further from it."
        )


def _rival_dates(estimates: Estimates) -> Iterator[str]:
    """A caution for each break whose interval is wide and has several parts."""
    dating, panel = estimates.dating, estimates.panel
    margin = shortest_regime(panel.n_periods, estimates.settings.trim)
    for which, date in enumerate(break_dates(panel, dating.breaks)[: len(dating.searches)]):
        if dating.searches[which].p_values is not None:
            interval = date_interval(estimates, which=which)
            if np.ptp(interval) > margin and np.diff(interval).max() > 1:
                yield (
                    f"The break after {label(date)} has rivals far from it, and its interval has "
                    "several parts. The links average over those dates. The change may be gradual, "
                    f"or there may be several. To hold one date, give {option('break_dates')}."
                )


def _unknown_links(estimates: Estimates) -> Iterator[str]:
    """A caution for each regime whose data cannot show some of the links."""
    panel = estimates.panel
    for regime in spillover_regimes(estimates):
        if (unknown := estimates.unknown_links(regime.span)).any():
            which = _which_links(panel, panel.estimable(regime.span), unknown)
            yield (
                f"From {regime.label}, no link is estimated {which}"
                ", for lack of data or of variation in x. Read their 0 as unknown, and not as a "
                "link that is absent, or that appeared or went at a break."
            )


def _which_links(panel: Panel, known: Flags, unknown: Flags) -> str:
    """The sources and receivers that have no `known` link left, and then any other pairs."""
    units = list(map(label, panel.units))
    lost_x = np.asarray(unknown.any(axis=0) & ~known.any(axis=0))
    lost_y = np.asarray((unknown & ~lost_x).any(axis=(1, 2)) & ~known.any(axis=(1, 2)))
    others = np.argwhere((unknown & ~lost_x).any(axis=2) & ~lost_y[:, None])
    sources = [
        f"the {listing(compress(panel.x_names, lost))} of " * (not lost.all()) + unit
        for unit, lost in zip(units, lost_x, strict=True)
        if lost.any()
    ]
    named = {"from": sources, "to": [units[at] for at in np.flatnonzero(lost_y)]}
    named["for"] = [f"{units[source]} to {units[receiver]}" for receiver, source in others]
    return ", nor ".join(f"{word} {listing(each)}" for word, each in named.items() if each)


def _limit_reached(estimates: Estimates) -> Iterator[str]:
    """The caution about a search for breaks that stopped at a limit, and not on the evidence."""
    design, breaks = estimates.estimator.design, estimates.dating.breaks
    if not design.candidate_positions(breaks):
        shortest = shortest_regime(design.n_periods, design.settings.trim)
        yield (
            f"The search stopped at {counted(len(breaks), 'break')} because there was no room for "
            f"another: each regime needs {shortest} periods. There may be more. Try a lower `trim`."
        )
    elif len(breaks) == MAX_BREAKS and not method_of(design.settings).sequential:
        yield (
            f"The criterion chose {MAX_BREAKS} breaks, the most that this method compares unasked. "
            "There may be more. Give `breaks` a larger number, and compare the criterion."
        )


def _lone_units(estimates: Estimates) -> Iterator[str]:
    groups = list((estimates.given_groups or {}).values())
    if lone := [repr(each) for each in groups if groups.count(each) == 1]:
        yield (
            f"There is only one unit in the group{'s' * (len(lone) > 1)} {listing(lone)}, so that "
            "private effect rests on a single series. If this was not meant, check the spelling."
        )


def _unfinished(estimates: Estimates) -> Iterator[str]:
    """The cautions about missing private effects, and about a solver that did not converge."""
    for at, name in enumerate(estimates.panel.z_names):
        if np.isnan(estimates.private_effects.estimate[..., at]).any():
            yield f"A private effect is missing: {name!r} does not vary in that regime or group."
    datings = (estimates.dating, *estimates.candidates)
    solved = estimates.network.converged or estimates.network.disputed
    if not (solved and all(dating.converged for dating in datings)):
        yield (
            "The solver did not converge, so the results may be inexact. "
            "Raise `penalty`, or drop sources that are nearly the same series."
        )


def _disputed(estimates: Estimates) -> Iterator[str]:
    if disputed := estimates.network.disputed:
        yield (
            f"The sampler has not converged: its chains disagree on {listing(disputed, 3)}. "
            f"Another seed may give other results. Raise {option('sampler_steps')}."
        )


def _unit_roots(panel: Panel) -> Iterator[str]:
    series = [panel.y, *panel.x.transpose(2, 0, 1), *panel.z.transpose(2, 0, 1)]
    names = (panel.y_name, *panel.x_names, *panel.z_names)
    # The columns that are lags of y. What holds for y need not be said again of them.
    lags = {name for name, lag in zip(panel.x_names, panel.x_lags_of_y, strict=False) if lag}
    lags.update(names[len(names) - panel.own_lags :])
    for name, values in zip(names, series, strict=True):
        if name not in lags and (walks := integrated_units(values)).any():
            some = "" if are_most(walks, values) else f" in {listing(compress(panel.units, walks))}"
            yield (
                f"{name!r} looks as if it has a unit root or a trend{some}, which the method "
                "does not allow: links and breaks may be spurious. Use its changes, even if it is "
                "a growth rate already, or allow time effects if the units share the trend."
            )


def _redundant_x(panel: Panel) -> Iterator[str]:
    sources = filled(panel.x).reshape(panel.n_periods, -1)
    constant = constant_columns(sources)
    for flags, problem in (
        (constant, "is constant"),
        (redundant_sources(sources) & ~constant, "duplicates the series of an earlier source"),
    ):
        for name, flagged in zip(panel.x_names, flags.reshape(panel.n_units, -1).T, strict=True):
            units = [str(panel.units[index]) for index in np.flatnonzero(flagged & panel.is_source)]
            if units:
                rest = len(units) - NAMED_AT_MOST
                listed = ", ".join(units[:NAMED_AT_MOST]) + f" and {rest} more" * (rest > 0)
                yield f"{name!r} {problem} for {listed}, so no link from it is estimated there."


def _edges(estimates: Estimates) -> Iterator[str]:
    """A caution for each break that was found beside a regime of the shortest length allowed."""
    if estimates.dating.known:
        return
    panel, breaks = estimates.panel, estimates.dating.breaks
    margin = shortest_regime(panel.n_periods, estimates.settings.trim)
    lengths = [span.stop - span.start for span in regimes(breaks, panel.n_periods)]
    for index, each in enumerate(breaks):
        if min(lengths[index : index + 2]) <= margin:
            yield (
                f"The break after {panel.periods[each.position - 1]} sits at the edge of the "
                "trimmed range, so the true date may lie beyond it, or there may be no break. "
                "Try a lower `trim`."
            )


def _distant_zero(estimates: Estimates) -> Iterator[str]:
    """The caution about an x or z that stays far from zero, where intercepts cannot shift.

    With one intercept a unit, a changed coefficient shifts y by the series' mean.
    """
    if estimates.intercepts_shift:
        return
    panel, checked = estimates.panel, []
    if not estimates.settings.demean_first and any(each.breaks for each in estimates.candidates):
        checked.append((panel.x_names, panel.x, "use the option `demean_first`"))
    if any(kind != "spillover" for kind in estimates.dating.kinds):
        checked.append((panel.z_names, panel.z, "subtract each unit's mean from it"))
    for names, values, cure in checked:
        for name, series in zip(names, values.transpose(2, 0, 1), strict=True):
            varying = series[:, ~constant_columns(series)]
            if varying.size and np.median(np.abs(varying.mean(0)) / varying.std(0)) > DISTANT_ZERO:
                yield (
                    f"{name!r} stays far from zero, so the model expects a break in its effect to "
                    f"shift the level of {panel.y_name!r} too. If its zero is arbitrary, as an "
                    f"index's is, {cure}."
                )


def _too_short(estimates: Estimates) -> Iterator[str]:
    panel = estimates.panel
    length = np.isfinite(panel.y).sum() / panel.is_receiver.sum()
    if estimates.network.probability is not None and length < SHORT:
        yield (
            f"The average unit has only {length:.1f} periods of data. With fewer than {SHORT}, "
            "even a link with a high probability may be chance, and standard errors are too "
            f"small. Use more periods, or fewer candidates: see {option('sources')}."
        )


def _crowded(estimates: Estimates) -> Iterator[str]:
    """A caution for each regime with so many links for its periods that many may be chance."""
    panel = estimates.panel
    level = "selection_level" if estimates.settings.standardised else "penalty"
    cure = f"`{level}`" if estimates.dating.known else f"`{level}` or `trim`"
    for regime in spillover_regimes(estimates):
        counts = np.isfinite(panel.y[regime.span]).sum(axis=0)
        if (links := np.count_nonzero(regime.effect)) > CROWDED * counts.sum():
            receivers = np.count_nonzero(counts)
            yield (
                f"The regime from {panel.periods[regime.span.start]} has {links / receivers:.1f} "
                f"links a unit on only {counts.sum() / receivers:.0f} periods, so many may be "
                f"chance. Raise {cure}, or use more periods."
            )
