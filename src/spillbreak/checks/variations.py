"""The readings to run, and the panel and settings that each stands for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spillbreak.checks.choices import Choices
from spillbreak.errors import InputError
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.methods import method_of
from spillbreak.panel.panel import Panel

LEAVE_OUT, OTHER_EDITION = "leave_out", "other_edition"
MULTIPLES = ("penalty", "selection_level")
"""The settings that a reading multiplies, where it replaces the others."""
OTHER_REGRESSOR = ("lag", "measure", "part")
"""The choices that put another series in the place of x, and so ask about other links."""
_ONLY_ALONE = ("factors", *OTHER_REGRESSOR)
"""The choices that no combination changes. Each gives another model, not a reading of this one."""
_CHANCE_OF_CHANGE = 1 / 3
"""The chance that a combination changes each choice. At one half, a single poor choice would be in
so many readings that no true finding could be robust."""

Changes = dict[str, Any]
"""The choices that a reading makes differently from the fit."""


@dataclass(frozen=True, eq=False)
class DataChoices:
    """Other ways to build the panel: each choice's other values, and the builder."""

    alternatives: Mapping[str, Sequence[Any]]
    build: Callable[[Changes], Panel]


def alternatives(
    estimates: Estimates, choices: Choices, data: DataChoices | None = None
) -> dict[str, list[Any]]:
    """Each choice's values other than the fit's own. Choices that cannot matter are left out."""
    panel = estimates.panel
    own = estimates.settings.model_dump() | dict.fromkeys(MULTIPLES, 1) | {"lag": 0}
    idle = {LEAVE_OUT, *method_of(estimates.settings).ignores}
    if not panel.z_names:
        idle.add("split")
    if not estimates.settings.standardised:
        idle.add("selection_level")
    if not estimates.dating.breaks:
        idle.add("demean_first")
    if estimates.dating.known:
        idle.add("trim")
    if panel.is_receiver.sum() == 1:  # They would explain all of its y.
        idle.add("time_effects")
    if panel.has_lagged_x:  # Lags that were asked for are the model, and no reading of it.
        idle.add("lag")
    listed = choices.model_dump(exclude=idle)
    found = {
        name: [value for value in dict.fromkeys(values) if value != own[name]]
        for name, values in listed.items()
    }
    if data:
        found |= {name: list(values) for name, values in data.alternatives.items()}
    order = np.random.default_rng(estimates.settings.seed).permutation(panel.n_units)
    for role in (panel.is_source, panel.is_receiver):
        if role.sum() == 1:  # Without that unit there is no network.
            order = order[~role[order]]
    found[LEAVE_OUT] = [panel.units[at] for at in sorted(order[: choices.leave_out])]
    return {name: values for name, values in found.items() if values}


def list_readings(
    others: Mapping[str, Sequence[Any]], combinations: int, seed: int
) -> list[Changes]:
    """No change, then each change alone, then distinct random combinations of several.

    >>> list_readings({"penalty": [2], "trim": [0.1]}, combinations=5, seed=0)
    [{}, {'penalty': 2}, {'trim': 0.1}, {'penalty': 2, 'trim': 0.1}]
    """
    alone = [{name: value} for name, values in others.items() for value in values]
    rng = np.random.default_rng(seed)
    combined: list[Changes] = []
    # Bounded, since there may be fewer combinations than were asked for.
    for _ in range(100 * combinations):
        changes = {
            name: values[int(rng.integers(len(values)))]
            for name, values in others.items()
            if name not in _ONLY_ALONE and rng.random() < _CHANCE_OF_CHANGE
        }
        if len(changes) > 1 and changes not in combined:
            combined.append(changes)
        if len(combined) == combinations:
            break
    return [{}, *alone, *combined]


def vary(
    panel: Panel, settings: Settings, changes: Changes, data: DataChoices | None = None
) -> tuple[Panel, Settings]:
    """A panel and its settings under one reading."""
    rest = dict(changes)
    if data and (built := {name: rest.pop(name) for name in data.alternatives if name in rest}):
        panel = _like(panel, data.build(built))
    if lag := rest.pop("lag", 0):
        panel = _lagged(panel, lag)
    if LEAVE_OUT in rest:
        left_out = panel.units.index(rest.pop(LEAVE_OUT))
        panel = panel.take_units(np.delete(np.arange(panel.n_units), left_out))
    rest |= {name: getattr(settings, name) * rest[name] for name in MULTIPLES if name in rest}
    return panel, settings.model_copy(update=rest)


def _like(own: Panel, built: Panel) -> Panel:
    """A panel that was built another way, with the fit's names, link prior and channels."""
    if own.link_prior or own.channels:
        own = own.take_units(np.array([own.units.index(each) for each in built.units]))
    known, channels = built.link_prior or own.link_prior, built.channels or own.channels
    names = {name: getattr(own, name) for name in ("y_name", "x_names", "z_names")}
    return replace(built, link_prior=known, channels=channels, **names)


def _lagged(panel: Panel, lag: int) -> Panel:
    if lag >= panel.n_periods - 1:
        raise InputError(f"A lag of {lag} leaves too few of the {panel.n_periods} periods.")
    return replace(panel.take_periods(np.arange(lag, panel.n_periods)), x=panel.x[:-lag])
