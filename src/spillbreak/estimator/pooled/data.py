"""The panel as the sampler sees it: standardised, and in an order that only its numbers decide."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.errors import InputError
from spillbreak.estimator.core.design import Design, constant_columns, room_for_factors
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.factors import count_factors, principal_components
from spillbreak.panel.panel import Panel
from spillbreak.solver.least_squares import solve_scaled
from spillbreak.solver.regression import autocorrelation_of, centred, whiten


@dataclass(frozen=True, eq=False)
class Data:
    design: Design
    """Centred and scaled, with the units in `order`."""
    order: Ints
    """So that a seed deals the same random numbers to a unit wherever it stands."""
    z_scale: Floats
    proxies: Floats
    """x's principal components, as rows. They stand in for shocks that x and y share."""

    @classmethod
    def of(cls, panel: Panel, settings: Settings) -> Self:
        most = room_for_factors(panel)
        if settings.factors != "auto" and settings.factors > most:
            raise InputError(
                f"There is no room for factors={settings.factors} in {panel.n_units} units and "
                f"{panel.n_periods} periods. Give 'auto', or at most {most}."
            )
        design = Design.of(panel, settings, level=1.0)
        y, z = (
            design.y - np.median(design.y, axis=0),
            centred(design.z) * ~constant_columns(design.z),
        )
        source_scale = np.where(design.x.any(axis=0), design.x.std(axis=0), 1.0)
        design = replace(design, y=y, x=centred(design.x) / source_scale, z=z)
        design = design.rescaled(_spread(design, panel.y))
        z_scale = np.sqrt((design.z**2).mean(axis=(0, 2)))
        z_scale[z_scale == 0] = 1.0

        order = _canonical_order(design)
        sources = np.arange(len(source_scale)).reshape(design.n_units, -1)[order].ravel()
        design = replace(
            design,
            y=design.y[:, order],
            x=design.x[:, sources],
            z=design.z[:, :, order] / z_scale[:, None],
            unit_scale=design.unit_scale[order],
            source_scale=source_scale[sources],
        )
        count = count_factors(whiten(design.x, autocorrelation_of(design.x)).T)
        count = count if settings.factors != 0 else 0
        return cls(design, order, z_scale, principal_components(design.x.T, count))

    @property
    def information(self) -> Floats:
        """The sum of squares that each source has of its own, beyond those components."""
        x = self.design.x
        left = x - self.proxies.T @ (self.proxies @ x) / len(x)
        return np.where(x.any(axis=0), (left**2).sum(axis=0).clip(min=1), len(x))

    @property
    def floor(self) -> Floats:
        """Added to each squared error, as units × periods.

        Where one value repeats, as zero does in counts, the noise would otherwise shrink onto it
        and every other value would pass for an outlier.
        """
        y = self.design.y.T
        counts = [np.unique(row, return_inverse=True, return_counts=True)[1:] for row in y]
        repeats = np.array([count[at] - 1 for at, count in counts]) / y.shape[1]
        return tuning.QUIETEST**2 + repeats**2 * np.minimum(y.var(axis=1, keepdims=True), 1)

    @property
    def first_effects(self) -> Floats:
        """By least squares within periods, which a z that the units share cannot mislead."""
        exposure, n_units = self.design.exposure, self.design.n_units
        exposure = np.full(n_units, n_units**-0.5) if exposure is None else exposure
        within = replace(self.design.regression(()), exposure=exposure).unexposed
        y, z = within(_clipped(self.design.y)), within(self.design.z)
        matrix = np.einsum("tai,tbi->ab", z, z) + 1e-6 * np.eye(z.shape[1])
        return np.linalg.solve(matrix, np.einsum("tai,ti->a", z, y))

    def by_unit(self, values: Floats) -> Floats:
        """With the first axis back in the panel's order of units."""
        return values[np.argsort(self.order)]

    def by_pair(self, values: Floats) -> Floats:
        """From receivers × columns to the layout of a `Network`, in the panel's order."""
        n_units, back = len(self.order), np.argsort(self.order)
        blocks = values.reshape(n_units, -1, n_units, self.design.x.shape[1] // n_units)
        return blocks.transpose(1, 0, 2, 3)[:, back][:, :, back]


def _spread(design: Design, raw: Floats) -> Floats:
    """Each outcome's standard deviation, net of time effects and of its own z."""
    regression = design.regression(())
    y, z = _clipped(regression.unexposed(design.y)), regression.unexposed(design.z)
    spread = y.std(axis=0)
    varies = spread > 1e-12 * np.abs(raw).max(axis=0)
    if z.shape[1]:
        own = solve_scaled(np.einsum("tai,tbi->iab", z, z), np.einsum("tai,ti->ia", z, y))
        spread = np.maximum((y - np.einsum("tai,ia->ti", z, own)).std(axis=0), 1e-3 * spread)
    return np.where(varies, spread, np.sqrt(np.mean(y**2)) or 1.0)


def _clipped(y: Floats) -> Floats:
    """So that a wild value, such as a code for a missing one, sets no scale."""
    low, middle, high = np.quantile(y, [0.1, 0.5, 0.9], axis=0)
    reach = np.where(high > low, 10 * (high - low), np.inf)
    return centred(y.clip(middle - reach, middle + reach))


def _canonical_order(design: Design) -> Ints:
    probe = np.cos(np.arange(design.n_periods) ** 2.0)
    by_x = np.abs(probe @ design.x).reshape(design.n_units, -1).sum(axis=1)
    return np.argsort(np.abs(probe @ design.y) + by_x, kind="stable")
