"""From a panel and its breaks to the regressions that the solver takes."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.core.values import Breaks, regimes
from spillbreak.panel.panel import Panel
from spillbreak.solver.regression import Regression, autocorrelation_of, centred

SHORTEST_REGIME = 2
"""In periods, whatever the trimming."""


@dataclass(frozen=True, eq=False)
class Design:
    """A panel in the solver's layout, with unit i's y and z divided by `unit_scale[i]`.

    `x` is periods × sources, where a source is one unit's covariate, divided by `source_scale`.
    `z` is periods × covariates × units. `noise` is the errors' standard deviation on this scale.
    """

    y: Floats
    x: Floats
    z: Floats
    unit_scale: Floats
    source_scale: Floats
    settings: Settings
    level: float
    """The method's own penalty, in standard deviations of the noise."""
    noise: float = 1.0
    autocorrelation: float = 0.0
    """The errors' first-order autocorrelation, which a whitened regression takes out."""

    @classmethod
    def of(cls, panel: Panel, settings: Settings, level: float) -> Self:
        """The panel's design, unscaled. A source or a z that no fit could use is set to zero."""
        x = np.array(panel.x, dtype=float).reshape(panel.n_periods, -1)
        x[:, redundant_sources(x)] = 0.0
        z = np.array(panel.z.transpose(0, 2, 1), dtype=float, order="C")
        if settings.time_effects:
            # A z that moves alike in all units is absorbed by the time effects. It is set to
            # zero, or its rounding error would be fitted.
            gaps = np.abs(centred(z - z[:, :, :1])).max(axis=(0, 2))
            size, variation = np.abs(z).max(axis=(0, 2)), np.abs(centred(z)).max(axis=(0, 2))
            in_single_precision = np.minimum(5e-7 * size, 1e-4 * variation)
            z[:, gaps <= np.maximum(1e-12 * size, in_single_precision)] = 0.0
        return cls(
            y=np.array(panel.y, dtype=float),
            x=centred(x) if settings.demean_first else x,
            z=z,
            unit_scale=np.ones(panel.y.shape[1]),
            source_scale=np.ones(x.shape[1]),
            settings=settings,
            level=level,
        )

    def rescaled(self, unit_scale: Floats) -> Self:
        """The same design with y and z divided by this scale in place of the present one."""
        change = self.unit_scale / unit_scale
        return replace(self, y=self.y * change, z=self.z * change, unit_scale=unit_scale)

    def with_penalty(self, penalty: float) -> Self:
        """The same design with another value of the setting `penalty`."""
        return replace(self, settings=self.settings.model_copy(update={"penalty": penalty}))

    def whitened_for_x(self) -> Self:
        """The same design, with `autocorrelation` raised to that of x if that is higher.

        Tests of dates whiten by it. Otherwise a persistent x would make neighbouring periods alike,
        whether or not a break is near.
        """
        of_x = autocorrelation_of(centred(self.x) / np.maximum(self.x.std(axis=0), 1e-100))
        return replace(self, autocorrelation=max(of_x, self.autocorrelation))

    @property
    def n_periods(self) -> int:
        return len(self.y)

    @property
    def n_units(self) -> int:
        return self.y.shape[1]

    @property
    def exposure(self) -> Floats | None:
        """How a time effect reaches each scaled outcome, as a vector of length 1, or None."""
        if not self.settings.time_effects:
            return None
        return 1 / self.unit_scale / np.linalg.norm(1 / self.unit_scale)

    def regression(self, breaks: Breaks, unit_effects: bool = False) -> Regression:
        """The model with these breaks: a block of columns for each regime (the paper's W(b))."""
        return Regression(
            self.y,
            split(self.x, regimes(breaks, self.n_periods, of="spillover")),
            split(self.z, regimes(breaks, self.n_periods, of="private")),
            shared=not unit_effects,
            exposure=self.exposure,
        )

    def by_regime(self, values: Floats, breaks: Breaks) -> Floats:
        """From the solver's columns × receivers to regimes × receivers × sources × covariates."""
        n_units = self.n_units
        blocks = values.reshape(-1, n_units, self.x.shape[1] // n_units, n_units)
        networks = np.cumsum([0, *(each.kind != "private" for each in breaks)])
        return blocks.transpose(0, 3, 1, 2)[networks]

    def candidate_positions(self, taken: Breaks) -> list[tuple[slice, Ints]]:
        """Each regime that one more break can split, with the positions that trimming allows."""
        margin = shortest_regime(self.n_periods, self.settings.trim)
        return [
            (span, np.arange(span.start + margin, span.stop - margin + 1))
            for span in regimes(taken, self.n_periods)
            if span.stop - span.start >= 2 * margin
        ]


def shortest_regime(n_periods: int, trim: float) -> int:
    """The trimmed share of the periods, rounded up.

    >>> shortest_regime(38, 0.15), shortest_regime(100, 0.07)
    (6, 7)
    """
    return max(SHORTEST_REGIME, math.ceil(round(trim * n_periods, 9)))


def room_for_factors(panel: Panel) -> int:
    """The most latent factors that a panel can have. One more would explain every cell."""
    return min(int(panel.is_receiver.sum()), panel.n_periods) - 1


def split(values: Floats, spans: list[slice]) -> Floats:
    """Repeat the second axis once for each span, with zeros outside the span's periods."""
    width = values.shape[1]
    result = np.zeros((len(values), len(spans) * width, *values.shape[2:]))
    for block, span in enumerate(spans):
        result[span, block * width : (block + 1) * width] = values[span]
    return result


def constant_columns(values: Floats) -> Flags:
    """Which columns are constant over the first axis, up to rounding."""
    return np.ptp(values, axis=0) <= 1e-12 * np.abs(values).max(axis=0)


def redundant_sources(x: Floats) -> Flags:
    """Sources that are constant, or an earlier source in other units: no data can link them."""
    constant = constant_columns(x)
    shapes = centred(x) * ~constant
    shapes /= np.where(constant, 1.0, np.linalg.norm(shapes, axis=0))
    return constant | np.triu(np.abs(shapes.T @ shapes) > 1 - 1e-12, k=1).any(axis=0)
