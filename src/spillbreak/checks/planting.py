"""Panels in which a fitted model is exactly true, or there is no network, made of the real noise.

The noise is what the model leaves of y, common shocks included. A draw gives each period's noise a
random sign, the same for all units. That keeps crises, outliers and the correlation between units,
and cuts whatever tied the noise to x.

The model is the whole network. Planted without the channels and the mean own effect, the listed
links would stand out more than they do, and what those terms explain would count as noise.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.errors import InputError
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.residuals import residuals
from spillbreak.estimator.core.values import regimes
from spillbreak.panel.moments import deviations, filled, spread
from spillbreak.panel.panel import Panel

_EXPLOSIVE = 100
"""The most that a draw may move y, in its largest spread. Only unstable dynamics go further."""


@dataclass(frozen=True, eq=False)
class _Slopes:
    """A model's coefficients, with the regime of each period."""

    links: Floats  # regimes × receivers × sources × covariates
    private: Floats  # regimes × units × covariates
    regime: list[int]

    @classmethod
    def of(cls, fit: Estimates) -> Self:
        spans, effects = regimes(fit.dating.breaks, fit.panel.n_periods), fit.private_effects
        at = np.searchsorted([each.stop for each in effects.spans], [each.stop for each in spans])
        private = np.nan_to_num(effects.estimate)[at][:, effects.membership]
        regime = [r for r, span in enumerate(spans) for _ in range(span.start, span.stop)]
        return cls(fit.whole_network, private, regime)

    def without_network(self, panel: Panel) -> Self:
        """The same model with no break, and no effect of x but that of a unit's own past."""
        shares = np.bincount(self.regime) / len(self.regime)
        links, private = (np.tensordot(shares, each, 1) for each in (self.links, self.private))
        own_past = np.eye(panel.n_units)[..., None] * np.array(panel.x_lags_of_y or 0, dtype=bool)
        return type(self)((links * own_past)[None], private[None], [0] * len(self.regime))

    def in_period(self, at: int, x: Floats, z: Floats) -> Floats:
        links, private = self.links[self.regime[at]], self.private[self.regime[at]]
        return links.reshape(len(links), -1) @ x[at].ravel() + (private * z[at]).sum(axis=1)

    def explained(self, panel: Panel) -> Floats:
        """What x and z add to y, as periods × units, less each unit's mean."""
        x, z = filled(panel.x), filled(panel.z)
        return deviations(np.array([self.in_period(at, x, z) for at in range(len(x))]))


@dataclass(frozen=True, eq=False)
class Planted:
    """A known truth, from which panels can be drawn by changing the `real` fit's panel."""

    real: Estimates
    slopes: _Slopes
    noise: Floats
    added: Floats | float = 0.0
    """What the truth adds to the real y, if it was fitted to other data."""

    @classmethod
    def network(cls, fit: Estimates, truth: Estimates) -> Self:
        """The links, private effects and breaks of `truth`, in the panel of `fit`."""
        panel, slopes = fit.panel, _Slopes.of(truth)
        _check_alike(panel, truth.panel)
        if np.array_equal(panel.y, truth.panel.y, equal_nan=True):
            return cls(fit, slopes, _noise(truth))
        added = slopes.explained(panel) - _Slopes.of(fit).explained(panel)
        return cls(fit, slopes, _noise(fit), added)

    @classmethod
    def no_network(cls, fit: Estimates) -> Self:
        """A truth with no link and no break, in the panel of `fit`.

        All that the links explained counts as noise, so y varies as much as it really does.
        """
        slopes = _Slopes.of(fit).without_network(fit.panel)
        return cls(fit, slopes, _left_by(slopes, fit))

    def panel(self, draw: int) -> Panel:
        """One panel of this truth, which depends only on the fit's seed and the draw's number."""
        panel, rng = self.real.panel, np.random.default_rng([self.real.settings.seed, draw])
        change = self.added - 2 * self.noise * rng.integers(2, size=(panel.n_periods, 1))
        if not (panel.own_lags or any(panel.x_lags_of_y)):
            return replace(panel, y=panel.y + change)
        with np.errstate(over="ignore", invalid="ignore"):
            in_x, in_z = self._carry_forward(change)
        if not np.abs(change).max() <= _EXPLOSIVE * spread(panel.y).max():
            raise InputError(
                "The fitted effects of past outcomes are explosive, so no panel can be drawn from "
                "them. Fit the changes of the outcome, or use more lags."
            )
        return replace(panel, y=panel.y + change, x=panel.x + in_x, z=panel.z + in_z)

    def _carry_forward(self, change: Floats) -> tuple[Floats, Floats]:
        """Add to `change` what it causes through the lags of y. Returns the changes in x and z."""
        panel = self.real.panel
        in_x, in_z = np.zeros_like(panel.x), np.zeros_like(panel.z)
        lagged = [(panel.x[..., k], in_x[..., k], lag) for k, lag in enumerate(panel.x_lags_of_y)]
        for lag in range(1, panel.own_lags + 1):
            at = lag - 1 - panel.own_lags
            lagged.append((panel.z[..., at], in_z[..., at], lag))
        for at in range(panel.n_periods):
            for real, moved, lag in lagged:
                if 0 < lag <= at:  # Across a gap, or in a mere source, the lag is no y of ours.
                    moved[at] = np.where(real[at] == panel.y[at - lag], change[at - lag], 0)
            change[at] += self.slopes.in_period(at, in_x, in_z)
        return in_x, in_z


def _noise(fit: Estimates) -> Floats:
    """What the fit leaves of y, with the common shocks and the response to what sources share."""
    return _left_by(_Slopes.of(fit), fit) if fit.network.errors else deviations(residuals(fit))


def _left_by(slopes: _Slopes, fit: Estimates) -> Floats:
    """What the slopes leave of y, less each unit's mean (for each regime, if intercepts shift)."""
    left = fit.panel.y - slopes.explained(fit.panel)
    shifts = regimes(fit.dating.breaks if fit.intercepts_shift else (), len(left))
    return np.vstack([deviations(left[span]) for span in shifts])


def _check_alike(own: Panel, other: Panel) -> None:
    nouns = {"units": "units", "periods": "periods", "x_names": "x", "z_names": "z"}
    for name, noun in nouns.items():
        if getattr(own, name) != getattr(other, name):
            raise InputError(
                f"The `truth` has other {noun} than this fit, so its network cannot be planted "
                "here. Fit both to the same sample, with the same variables and lags."
            )
