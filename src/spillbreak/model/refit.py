"""A fit's model, estimated again on other data or with other settings."""

from dataclasses import replace

from spillbreak.arrays import Ints
from spillbreak.model.dating import date_breaks
from spillbreak.model.diagnosis import diagnose
from spillbreak.model.estimate import estimate_at
from spillbreak.model.estimates import Estimates
from spillbreak.model.groups import find_groups
from spillbreak.model.result_tables import count_groups
from spillbreak.model.settings import Settings
from spillbreak.model.values import Dating
from spillbreak.panel.panel import Panel


def refit(
    estimates: Estimates, panel: Panel, settings: Settings, rediagnose: bool = False
) -> Estimates:
    """The same kinds of break and number of groups, with dates and members searched again.

    With `rediagnose`, the result also has every candidate model and its criterion.
    """
    kinds, count = estimates.dating.kinds, count_groups(estimates)
    candidates: tuple[Dating, ...] = ()
    # Breaks of two kinds can be found in either order, and the diagnosis tries both.
    if rediagnose or len(set(kinds)) > 1:
        candidates = diagnose(panel, settings, unit_effects=count > 1, trace=False)
    if count > 1:
        grouping = find_groups(panel, settings, kinds, max_groups=count)
        fit = fit_dated(panel, settings, grouping.dating, grouping.memberships[-1])
    else:
        alike = [each for each in candidates if each.kinds == kinds]
        dating = alike[0] if alike else date_breaks(panel, settings, kinds, trace=False)
        fit = fit_dated(panel, settings, dating)
    return replace(fit, candidates=candidates)


def fit_dated(
    panel: Panel, settings: Settings, dating: Dating, membership: Ints | None = None
) -> Estimates:
    """The private effects and the network at the given dates."""
    return Estimates(
        panel, settings, dating, *estimate_at(panel, settings, dating.breaks, membership)
    )


def at_selection_level(estimates: Estimates, level: float) -> Estimates:
    """Steps 3 to 7 again, with standardised selection at this level. No date depends on it."""
    changes = {"selection": "standardised", "selection_level": level}
    settings = estimates.settings.model_copy(update=changes)
    membership = estimates.private_effects.membership
    fit = fit_dated(estimates.panel, settings, estimates.dating, membership)
    return replace(fit, candidates=estimates.candidates)


def take_periods(panel: Panel, periods: Ints) -> Panel:
    """The panel in the periods at those positions."""
    return replace(
        panel,
        y=panel.y[periods],
        x=panel.x[periods],
        z=panel.z[periods],
        periods=tuple(panel.periods[at] for at in periods),
    )
