"""Checks that a panel varies enough for its effects to be identified."""

import numpy as np

from spillbreak.arrays import Flags, Floats
from spillbreak.errors import InputError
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
        if 0 < np.abs(series).max() < 1 / LARGEST_NUMBER:
            raise InputError(f"The numbers in {name!r} are too small to work with. Rescale them.")
    if not _varies(panel.y).any():
        raise InputError(
            f"The outcome {panel.y_name!r} does not vary within units, so there is nothing to "
            "explain. Check that it is the right column."
        )
    for at, name in enumerate(panel.z_names):
        if not _varies(columns[name]).any():
            raise InputError(
                f"{name!r} does not vary within units, so its private effect cannot be told from "
                "the units' fixed effects. Leave it out of z."
            )
        others = [*panel.x_names, *panel.z_names[:at]]
        basis, target = (
            np.column_stack([_within(columns[o]) for o in others]),
            _within(columns[name]),
        )
        weights = np.linalg.lstsq(basis, target, rcond=None)[0]
        if np.linalg.norm(target - basis @ weights) < 1e-7:
            used = [
                repr(o) for o, weight in zip(others, weights, strict=True) if abs(weight) > 1e-6
            ]
            raise InputError(
                f"Within units, {name!r} is collinear with {listing(used)}, so its private effect "
                "cannot be estimated. Leave it out of z."
            )


def check_variation_across_units(panel: Panel) -> None:
    """Refuse a y or z that time effects absorb: one that moves alike for all units."""
    series = [panel.y, *np.moveaxis(panel.z, -1, 0)]
    for name, values in zip((panel.y_name, *panel.z_names), series, strict=True):
        within = _within(values).reshape(values.shape)
        if np.linalg.norm(within - within.mean(axis=1, keepdims=True)) < 1e-7:
            raise InputError(
                f"{name!r} moves alike for all units, so time effects absorb it. "
                f"Leave it out, or do without {option('time_effects')}."
            )


def _varies(values: Floats) -> Flags:
    return np.ptp(values, axis=0) > _ROUNDING * np.abs(values).max(axis=0)


def _within(values: Floats) -> Floats:
    """Deviations from the units' means, as one vector of length 1 (or 0)."""
    deviations = ((values - values.mean(axis=0)) * _varies(values)).ravel()
    return deviations / (np.linalg.norm(deviations) or 1.0)
