"""Checks that a panel varies enough for its effects to be identified."""

from collections.abc import Mapping

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.errors import InputError
from spillbreak.panel.moments import deviations, varies
from spillbreak.panel.panel import Panel
from spillbreak.reading.limits import LARGEST_NUMBER
from spillbreak.text import listing, option

_ROUNDING = 1e-11


def check_variation(panel: Panel) -> None:
    """Refuse a y or z that the units' fixed effects, or the other columns, absorb."""
    columns = {panel.y_name: panel.y}
    for names, values in [(panel.x_names, panel.x), (panel.z_names, panel.z)]:
        columns |= dict(zip(names, np.moveaxis(values, -1, 0), strict=True))
    for name, series in columns.items():
        if 0 < np.fmax.reduce(np.abs(series), axis=None) < 1 / LARGEST_NUMBER:
            raise InputError(f"The numbers in {name!r} are too small to work with. Rescale them.")
    if not varies(panel.y, _ROUNDING).any():
        raise InputError(
            f"The outcome {panel.y_name!r} does not vary within units, so there is nothing to "
            "explain. Check that it is the right column."
        )
    # A receiver's own x competes with its z only where it may be a link.
    own = panel.allowed.diagonal()
    others = dict(zip(panel.x_names, np.moveaxis(panel.x * own[:, None], -1, 0), strict=True))
    for name, values in zip(panel.z_names, np.moveaxis(panel.z, -1, 0), strict=True):
        if not varies(values, _ROUNDING).any():
            raise InputError(
                f"{name!r} does not vary within units, so its private effect cannot be told from "
                "the units' fixed effects. Leave it out of z."
            )
        rivals = {other: each + 0 * values for other, each in others.items()}
        if used := collinear_with(values, rivals):
            raise InputError(
                f"Within units, {name!r} is collinear with {listing(used)}, so its private effect "
                "cannot be estimated. Leave it out of z."
            )
        others[name] = values


def check_variation_across_units(panel: Panel) -> None:
    """Refuse a y or z that time effects absorb: one that moves alike for all units."""
    if panel.is_receiver.sum() == 1:
        raise InputError(
            f"Time effects absorb the outcome of a single receiver. Add receivers, or do without "
            f"{option('time_effects')}."
        )
    series = [panel.y, *np.moveaxis(panel.z, -1, 0)]
    for name, values in zip((panel.y_name, *panel.z_names), series, strict=True):
        # Changes, and not deviations from a mean, which differs with the periods that a unit has.
        changes = np.diff(values, axis=0)
        if np.isfinite(changes).sum(axis=1).max() > 1 and not varies(changes.T, 1e-7).any():
            raise InputError(
                f"{name!r} moves alike for all units, so time effects absorb it. "
                f"Leave it out, or do without {option('time_effects')}."
            )


def collinear_with(values: Floats, others: Mapping[str, Floats]) -> list[str]:
    """The quoted names of the others that give `values` exactly, up to each column's mean.

    >>> a, b = np.array([[0.0, 1, 2], [1, 0, 0]])
    >>> collinear_with(5 - 2 * a, {"a": a, "b": b}), collinear_with(a, {"b": b})
    (["'a'"], [])
    """
    if not others:
        return []
    basis, target = np.column_stack([_within(each) for each in others.values()]), _within(values)
    weights = np.linalg.lstsq(basis, target, rcond=None)[0]
    if np.linalg.norm(target - basis @ weights) >= 1e-7:
        return []
    return [repr(name) for name, weight in zip(others, weights, strict=True) if abs(weight) > 1e-6]


def _within(values: Floats) -> Floats:
    """Deviations from the columns' means, and 0 where missing, as one vector of length 1 (or 0)."""
    within = (deviations(values) * varies(values, _ROUNDING)).ravel()
    within /= np.abs(within).max() or 1.0  # The squares of tiny numbers would vanish.
    return within / (np.linalg.norm(within) or 1.0)
