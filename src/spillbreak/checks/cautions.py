"""Reasons to treat a fit with care, as sentences for its user."""

from collections.abc import Iterator

import numpy as np

from spillbreak.checks.unit_root import looks_integrated
from spillbreak.estimator.core.design import constant_columns, redundant_sources, shortest_regime
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.values import regimes
from spillbreak.panel.panel import Panel

NAMED_AT_MOST = 5
DISTANT_ZERO = 3.0
"""Standard deviations between a series and zero, beyond which its origin sways the breaks."""
CROWDED = 0.6
"""Links for each unit and period of a regime, beyond which chance links fit almost anything."""
SHARED_CORRELATION = 0.1
SHARED_CD = 4.0
"""Residuals share a shock when their mean correlation and Pesaran's CD both exceed these."""


def cautions(estimates: Estimates) -> list[str]:
    return list(cautions_by_topic(estimates).values())


def cautions_by_topic(estimates: Estimates) -> dict[str, str]:
    """Two fits' cautions share a topic if they make the same point, whatever their figures."""
    panel = estimates.panel
    found = {text: text for text in (*_unit_roots(panel), *_redundant_x(panel), *_edges(estimates))}
    for text in _common_shock(estimates):
        found["common shock"] = text
    rest = (*_distant_zero(estimates), *_crowded(estimates), *_unfinished(estimates))
    return found | {text: text for text in rest}


def _unfinished(estimates: Estimates) -> Iterator[str]:
    for at, name in enumerate(estimates.panel.z_names):
        if np.isnan(estimates.private_effects.estimate[..., at]).any():
            yield f"A private effect is missing: {name!r} does not vary in that regime or group."
    datings = (estimates.dating, *estimates.candidates)
    if not (estimates.network.converged and all(dating.converged for dating in datings)):
        yield (
            "The solver did not converge, so the results may be inexact. "
            "Raise `penalty`, or drop sources that are nearly the same series."
        )


def _unit_roots(panel: Panel) -> Iterator[str]:
    series = [panel.y, *panel.x.transpose(2, 0, 1), *panel.z.transpose(2, 0, 1)]
    for name, values in zip((panel.y_name, *panel.x_names, *panel.z_names), series, strict=True):
        if looks_integrated(values):
            yield (
                f"{name!r} looks as if it has a unit root or a trend, which the method does not "
                "allow: links and breaks may be spurious. Use its changes, even if it is "
                "a growth rate already, or allow time effects if the units share the trend."
            )


def _redundant_x(panel: Panel) -> Iterator[str]:
    sources = panel.x.reshape(panel.n_periods, -1)
    constant = constant_columns(sources)
    for flags, problem in (
        (constant, "is constant"),
        (redundant_sources(sources) & ~constant, "duplicates the series of an earlier source"),
    ):
        for name, flagged in zip(panel.x_names, flags.reshape(panel.n_units, -1).T, strict=True):
            units = [str(panel.units[index]) for index in np.flatnonzero(flagged)]
            if units:
                rest = len(units) - NAMED_AT_MOST
                listed = ", ".join(units[:NAMED_AT_MOST]) + f" and {rest} more" * (rest > 0)
                yield f"{name!r} {problem} for {listed}, so no link from it is estimated there."


def _edges(estimates: Estimates) -> Iterator[str]:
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


def _common_shock(estimates: Estimates) -> Iterator[str]:
    panel = estimates.panel
    if estimates.settings.time_effects:
        return
    errors = panel.y - estimates.private_effects.contribution(panel.z)
    spans = regimes(estimates.dating.breaks, panel.n_periods)
    for span, links in zip(spans, estimates.network.effect, strict=True):
        errors[span] -= np.einsum("tjk,ijk->ti", panel.x[span], links)
    if estimates.settings.standardised:
        for span in regimes(estimates.dating.breaks, panel.n_periods, of="spillover"):
            errors[span] -= errors[span].mean(axis=0)
    errors = errors[:, ~constant_columns(errors)]
    pairs = errors.shape[1] * (errors.shape[1] - 1) / 2
    if pairs == 0:
        return
    correlation = np.triu(np.corrcoef(errors.T), k=1).sum() / pairs
    if correlation > max(SHARED_CORRELATION, SHARED_CD / np.sqrt(pairs * panel.n_periods)):
        yield (
            f"The units' residuals move together (mean correlation {correlation:.2f}). A shock "
            "common to all can pass for a break, or for a source with many links. "
            "Try the option `time_effects`."
        )


def _distant_zero(estimates: Estimates) -> Iterator[str]:
    """Each unit has one intercept, so a changed coefficient shifts y by the series' mean."""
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


def _crowded(estimates: Estimates) -> Iterator[str]:
    panel = estimates.panel
    level = "selection_level" if estimates.settings.standardised else "penalty"
    starts = [0, *(each.position for each in estimates.dating.breaks)]
    for span in regimes(estimates.dating.breaks, panel.n_periods, of="spillover"):
        links = np.count_nonzero(estimates.network.effect[starts.index(span.start)]) / panel.n_units
        if links > CROWDED * (span.stop - span.start):
            yield (
                f"The regime from {panel.periods[span.start]} has {links:.1f} links a unit on only "
                f"{span.stop - span.start} periods, so many may be chance. Raise `{level}` or "
                "`trim`, or use more periods."
            )
