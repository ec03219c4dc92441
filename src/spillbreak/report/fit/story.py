"""What a fit found, in plain sentences. Every number and verdict is computed."""

from collections.abc import Hashable, Sequence

import numpy as np

from spillbreak.estimator.core.diagnosis import choose
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import falls_in_density, has_links, spillover_regimes
from spillbreak.estimator.core.tables import break_dates
from spillbreak.estimator.core.values import Dating
from spillbreak.number_text import number
from spillbreak.report.fit import frames, unseen
from spillbreak.report.fit.channel_words import beyond_channels
from spillbreak.report.words import Names, breaks_in_words
from spillbreak.text import counted, listing

_HUB_SHARE = 0.75
"""A source that reaches this share of the other units is a hub, and gets a warning."""
_FEWEST_FOR_HUBS = 8
"""The fewest receivers for which hubs are looked for."""


def break_sentence(fit: Estimates) -> str:
    """The report's main finding: the breaks, or that there is none and what could be missed."""
    if not fit.dating.breaks and _pick(fit).breaks:
        return f"The {fit.settings.method} method is given a model with no break."
    verb = "is given" if fit.dating.known else "finds"
    found = f"The {fit.settings.method} method {verb} {breaks_in_words(fit.panel, fit.dating)}"
    return f"{found}." if fit.dating.breaks else f"{found}, {unseen.break_clause(fit)}."


def link_sentences(fit: Estimates) -> list[str]:
    """How many links the fit has, and how large a link it could have missed."""
    return _link_counts(fit) + unseen.link_sentences(fit)


def _link_counts(fit: Estimates) -> list[str]:
    regimes, beyond = spillover_regimes(fit), beyond_channels(fit)
    if not has_links(fit):
        return [f"It finds no link between any two units{beyond}."]
    first, *later = regimes
    if not later:
        return [f"The network has {counted(first.n_links, 'link')}{beyond}."]
    counts = [f"{counted(first.n_links, 'link')} from {first.label}"]
    counts += [f"{regime.n_links:,} from {regime.label}" for regime in later]
    falls = falls_in_density(fit)
    change = f", {change_in_words(falls[0])}" if len(falls) == 1 and np.isfinite(falls[0]) else ""
    return [f"The network has {listing(counts, most=len(counts))}{beyond}{change}."]


def pick_sentences(fit: Estimates) -> list[str]:
    """What the criterion would pick, if another model was imposed."""
    pick = _pick(fit)
    if sorted(pick.kinds) == sorted(fit.dating.kinds):
        return []
    words = pick_in_words(fit)
    if len(pick.breaks) > max(1, len(fit.dating.breaks)):
        words = f"{len(pick.breaks)} breaks, after {listing(break_dates(fit.panel, pick.breaks))}"
    if words == "no break":
        words += f", {unseen.break_clause(fit)}"
    return [f"The model is imposed: the criterion would pick {words}."]


def pick_in_words(fit: Estimates) -> str:
    """The breaks of the model with the lowest criterion, such as "no break"."""
    pick = _pick(fit)
    # Known dates are compared with no break only all together, so one idle date sinks them all.
    if fit.dating.known and len(fit.dating.breaks) > 1 and not pick.breaks:
        return "fewer breaks than were given"
    return breaks_in_words(fit.panel, pick)


def _pick(fit: Estimates) -> Dating:
    return choose(fit.candidates) if fit.candidates else fit.dating


def hub_sentences(fits: Sequence[Estimates], names: Names) -> list[str]:
    """A warning about sources that reach most units, as a shock common to all would."""
    hubs = dict.fromkeys(unit for fit in fits for unit in _hubs(fit))
    if not hubs:
        return []
    return [
        f"In some {'fit and ' * (len(fits) > 1)}regime, links run from {listing(hubs)} to at least "
        f"{_HUB_SHARE:.0%} of the others. A source can look like that when its {names.x} happens "
        "to move with a shock common to all, such as a recession. The option time_effects allows "
        "for such shocks."
    ]


def _hubs(fit: Estimates) -> list[Hashable]:
    """The sources that reach most units, unless the fit allows for common shocks."""
    count = int(fit.panel.is_receiver.sum())
    has_factors = fit.network.errors is not None and fit.settings.factors != 0
    if has_factors or fit.settings.time_effects or count < _FEWEST_FOR_HUBS:
        return []
    reach = np.max([regime.linked.sum(axis=0) for regime in spillover_regimes(fit)], axis=0)
    others = count - fit.panel.is_receiver
    return [fit.panel.units[at] for at in np.flatnonzero(reach >= _HUB_SHARE * others)]


def change_in_words(fall: float) -> str:
    """A fall in density, which is negative for a rise, in words.

    >>> change_in_words(0.51), change_in_words(-0.2)
    ('a fall in density of 51%', 'a rise in density of 20%')
    """
    if fall == 0:
        return "no change in density"
    return f"a {'fall' if fall > 0 else 'rise'} in density of {abs(fall):,.0%}"


def effect_sentences(fit: Estimates, names: Names) -> list[str]:
    """A sentence on the private effect if there is just one. Several are left to their table."""
    effects = frames.private_effects(fit).dropna()
    if len(effects) != 1 or fit.private_effects.estimate.size != 1:
        return []
    row = effects.iloc[0]
    return [
        f"The private effect of {fit.panel.fitted_name(names.z)} is {number(row['estimate'])} "
        f"(95% interval {number(row['low'])} to {number(row['high'])})."
    ]
