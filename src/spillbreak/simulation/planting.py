"""A case's panel with its truth, and the ways in which a truth is planted in given noise."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Flags, Floats
from spillbreak.panel.panel import Panel

PRIVATE_EFFECT = 0.5


@dataclass(frozen=True, eq=False)
class PlantedPanel:
    """A panel and what is known about it."""

    panel: Panel
    links: Floats
    """Regimes × receivers × sources."""
    counted: Flags
    """The pairs on which a fit's links are scored."""
    date: int | None = None
    """The number of periods before the break, if there is one."""
    tolerance: int = 0
    """How many periods a right date may be off."""
    private_effect: float | None = None
    anchors: tuple[tuple[int, int], ...] = ()
    """Each receiver whose links are known not to change, with the source that it follows."""
    planted: bool = True
    """Whether the truth was planted. If not, the links' sizes and the exact date are unknown."""
    tested_date: int | None = None
    """A date that the fit is told, whether or not anything breaks there."""
    prior_weight: float | None = None
    twins: Mapping[str, Panel] = field(default_factory=dict)
    """The same data and truth, as a fit without the feature would be given them."""


def panel_of(y: Floats, x: Floats, z: Floats | None = None) -> Panel:
    n_periods, n_units = y.shape
    covariates = np.empty((*y.shape, 0)) if z is None else z[:, :, None]
    units, periods = tuple(range(n_units)), tuple(range(1, n_periods + 1))
    return Panel(y, x[:, :, None], covariates, units, periods, z_names=("z",) * (z is not None))


def panel_with_roles(y: Floats, x: Floats) -> Panel:
    """A panel whose first units are only receivers, with `y`, and the rest only sources."""
    return panel_of(np.hstack([y, np.nan * x]), np.hstack([np.nan * y, x]))


def sparse_network(rng: Generator, n_units: int, size: float) -> Floats:
    """A random network with about two links of `size` a receiver, and none from itself."""
    linked = rng.random((n_units, n_units)) < 2 / n_units
    return np.where(linked & ~np.eye(n_units, dtype=bool), size, 0.0)


def plant(
    noise: Floats, x: Floats, links: Floats | None = None, z: Floats | None = None
) -> PlantedPanel:
    """A panel with no break."""
    n_units = x.shape[1]
    links = np.zeros((n_units, n_units)) if links is None else links
    y = x @ links.T + noise + (0 if z is None else PRIVATE_EFFECT * z)
    effect = None if z is None else PRIVATE_EFFECT
    return PlantedPanel(
        panel_of(y, x, z), links[None], ~np.eye(n_units, dtype=bool), private_effect=effect
    )


def plant_break(rng: Generator, noise: Floats, x: Floats, size: float, date: int) -> PlantedPanel:
    """A sparse network, in which each pair is drawn again at `date` with probability a half."""
    n_units = x.shape[1]
    before, other = sparse_network(rng, n_units, size), sparse_network(rng, n_units, size)
    after = np.where(rng.random(before.shape) < 0.5, before, other)
    return plant_change(noise, x, before, after, date)


def plant_change(
    noise: Floats, x: Floats, before: Floats, after: Floats, date: int
) -> PlantedPanel:
    n_periods, n_units = x.shape
    y = np.vstack([x[:date] @ before.T, x[date:] @ after.T]) + noise
    counted = ~np.eye(n_units, dtype=bool)
    return PlantedPanel(
        panel_of(y, x), np.array([before, after]), counted, date, max(2, n_periods // 40)
    )


def rotated(rng: Generator, *series: Floats) -> list[Floats]:
    """Each series rotated in time, far from where it was and from each of the others.

    Real series move together at short lags, so a small shift would leave real links.
    """
    n_periods = len(series[0])
    margin = max(8, n_periods // 8)
    # The gaps between the shifts, around the circle, are a margin each plus a share of the rest.
    spare = n_periods - margin * (len(series) + 1)
    shifts = np.sort(rng.integers(spare + 1, size=len(series)))
    shifts += margin * np.arange(1, len(series) + 1)
    return [np.roll(*each, axis=0) for each in zip(series, rng.permutation(shifts), strict=True)]
