"""The panel as the sampler sees it: standardised, and in an order that only its numbers decide."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.errors import InputError
from spillbreak.estimator.core.design import Design, constant_columns
from spillbreak.estimator.core.settings import Settings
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
        most = min(panel.n_units, panel.n_periods) - 1
        if settings.factors != "auto" and settings.factors > most:
            raise InputError(
                f"There is no room for factors={settings.factors} in {panel.n_units} units and "
                f"{panel.n_periods} periods. Give 'auto', or at most {most}."
            )
        design = Design.of(panel, settings, level=1.0)
        y, z = centred(design.y), centred(design.z) * ~constant_columns(design.z)
        source_scale = np.where(design.x.any(axis=0), design.x.std(axis=0), 1.0)
        design = replace(design, y=y, x=centred(design.x) / source_scale, z=z)
        design = design.rescaled(_spread(design))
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

    def by_unit(self, values: Floats) -> Floats:
        """With the first axis back in the panel's order of units."""
        return values[np.argsort(self.order)]

    def by_pair(self, values: Floats) -> Floats:
        """From receivers × columns to the layout of a `Network`, in the panel's order."""
        n_units, back = len(self.order), np.argsort(self.order)
        blocks = values.reshape(n_units, -1, n_units, self.design.x.shape[1] // n_units)
        return blocks.transpose(1, 0, 2, 3)[:, back][:, :, back]


def _spread(design: Design) -> Floats:
    """Each outcome's standard deviation, net of time effects and of its own z."""
    regression = design.regression(())
    y, z = regression.unexposed(design.y), regression.unexposed(design.z)
    spread = y.std(axis=0)
    varies = ~constant_columns(design.y) & (spread > 0)
    if z.shape[1]:
        own = solve_scaled(np.einsum("tai,tbi->iab", z, z), np.einsum("tai,ti->ia", z, y))
        spread = np.maximum((y - np.einsum("tai,ia->ti", z, own)).std(axis=0), 1e-3 * spread)
    return np.where(varies, spread, np.sqrt(np.mean(y**2)) or 1.0)


def _canonical_order(design: Design) -> Ints:
    probe = np.cos(np.arange(design.n_periods) ** 2.0)
    by_x = np.abs(probe @ design.x).reshape(design.n_units, -1).sum(axis=1)
    return np.argsort(np.abs(probe @ design.y) + by_x, kind="stable")
