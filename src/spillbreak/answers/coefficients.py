"""A regime's coefficients as a system of equations, at the estimate and at each kept draw.

Each answer is one function of `Coefficients`. Its value is that function at the estimate, and its
interval comes from the same function at the draws.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from spillbreak.arrays import Flags, Floats
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.values import regimes
from spillbreak.panel.moments import spread
from spillbreak.panel.panel import Panel

Polynomial = dict[int, Floats]
"""For each lag, its coefficients as draws × receivers × sources."""

_SQUARINGS = 20  # A root within about a millionth of the unit circle counts as on it.


@dataclass(frozen=True, eq=False)
class Coefficients:
    """Some draws of one regime's equations, or the estimate as a single draw.

    y(t) = Σ_l A(l) y(t − l) + Σ_l B(l) x(t − l) + ..., where the matrices hold all units.
    """

    panel: Panel
    links: NDArray[np.floating]
    """Draws × receivers × sources × x."""
    private: Floats
    """Draws × receivers × z."""
    unshrunk: Flags
    """For each draw, whether it is of the second kind that `KeptDraws` describes."""

    def __len__(self) -> int:
        return len(self.links)

    def take(self, draws: Flags | slice) -> Self:
        return type(self)(self.panel, self.links[draws], self.private[draws], self.unshrunk[draws])

    @cached_property
    def past(self) -> Polynomial:
        """A: the effects of past y, through links and as own lags."""
        return self._polynomial([lag or None for lag in self.panel.lags_of_y])

    def of(self, variable: str) -> Polynomial:
        """B: the effects of one variable, with any private effect of it on the diagonal."""
        if is_past_y(self.panel, variable):
            return self.past
        terms = zip(self.panel.terms, self.panel.lags_of_y, strict=True)
        return self._polynomial(
            [t.lag if t.variable == variable and not y else None for t, y in terms]
        )

    def _polynomial(self, lags: list[int | None]) -> Polynomial:
        """The sum of the x and z at each lag. Those whose lag is None are left out."""
        found: Polynomial = {}
        n_x, own = self.links.shape[3], np.arange(self.panel.n_units)
        for at, lag in enumerate(lags):
            if lag is not None:
                matrices = found.setdefault(lag, np.zeros(self.links.shape[:3], self.links.dtype))
                if at < n_x:
                    matrices += self.links[..., at]
                else:
                    matrices[:, own, own] += self.private[..., at - n_x]
        return found

    def explained(self, x: Floats, z: Floats) -> Floats:
        """What x and z add to y, as draws × periods × units. Each is periods × units × covariates,
        or has the draws before those."""
        flat = x.reshape(*x.shape[:-2], -1).astype(self.links.dtype)
        linked = flat @ self.links.reshape(*self.links.shape[:2], -1).swapaxes(1, 2)
        return linked + (z * self.private[:, None]).sum(axis=-1)

    def steps(self, impulses: Polynomial, count: int) -> Iterator[Floats]:
        """The first terms of Θ(h) = impulses(h) + Σ_l A(l) Θ(h − l)."""
        recent: list[Floats] = []
        shape = *self.links.shape[:2], impulses[min(impulses)].shape[-1]
        for step in range(count):
            now = np.zeros(shape, self.links.dtype) + impulses.get(step, 0)
            for lag, matrices in self.past.items():
                if lag <= step:
                    now += matrices @ recent[-lag]
            recent = [*recent, now][-max(self.past, default=1) :]
            yield now

    @property
    def unit_shocks(self) -> Polynomial:
        """The impulses of a shock of 1 to each unit's y."""
        return {0: np.eye(self.panel.n_units, dtype=self.links.dtype)}

    @cached_property
    def stable(self) -> Flags:
        """For each draw, whether a shock dies out: all roots of A are inside the unit circle.

        That is so exactly if some power of the companion matrix has a norm under 1, which a few
        squarings show in far less time than the eigenvalues take.
        """
        found, n_units = np.full(len(self), not self.past), self.panel.n_units
        scale = np.where((of_y := spread(self.panel.y)) > 0, of_y, 1.0)
        for draw in range(len(self) if self.past else 0):
            power = np.eye(n_units * max(self.past), k=-n_units, dtype=self.links.dtype)
            for lag, matrices in self.past.items():
                block = slice((lag - 1) * n_units, lag * n_units)
                power[:n_units, block] = matrices[draw] * scale / scale[:, None]
            for _ in range(_SQUARINGS):
                if not 1 <= (size := np.linalg.norm(power)) < 1e8:
                    break
                power = power @ power
            found[draw] = size < 1
        return found


@dataclass(frozen=True, eq=False)
class System:
    """One regime's periods and coefficients. A method with no sampler has no draws."""

    span: slice
    estimate: Coefficients
    draws: Coefficients
    absent: Flags
    """For each unit, whether it is a receiver that has no y while this network holds."""
    unknown: Flags
    """The `Estimates.unknown_links` of this network."""

    def unknown_pairs(self, variable: str) -> Flags:
        """Receivers × sources: whether the effect of this x is unknown at any of its lags."""
        terms = self.estimate.panel.terms[: self.unknown.shape[2]]
        lags = [term.variable == variable for term in terms]
        return np.asarray(self.unknown[..., lags].any(axis=2) | self.absent[:, None])

    @property
    def is_stable(self) -> bool:
        return bool(self.estimate.stable[0])

    @property
    def stable_draws(self) -> Coefficients:
        return self.draws if self.draws.stable.all() else self.draws.take(self.draws.stable)


def systems(fit: Estimates) -> Iterator[System]:
    """The system of each regime. The estimate is the whole network, with its faint links."""
    panel, effects, kept = fit.panel, fit.private_effects, fit.network.draws
    networks = regimes(fit.dating.breaks, panel.n_periods, of="spillover")
    for regime, span in enumerate(regimes(fit.dating.breaks, panel.n_periods)):
        network = next(each for each in networks if span.stop <= each.stop)
        absent = panel.is_receiver & np.isnan(panel.y[network]).all(axis=0)
        held = sum(each.stop <= span.start for each in effects.spans)
        private = (
            np.nan_to_num(effects.estimate[held, effects.membership]) * panel.is_receiver[:, None]
        )
        estimate = Coefficients(
            panel, fit.whole_network[regime][None], private[None], np.zeros(1, bool)
        )
        draws = estimate.take(slice(0))
        if kept is not None:
            second = np.arange(len(kept.links)) % 2 == 1
            draws = Coefficients(panel, kept.links[:, regime], kept.private[:, regime], second)
        yield System(span, estimate, draws, absent, fit.unknown_links(network))


def is_past_y(panel: Panel, variable: str) -> bool:
    """Whether this x is y itself, as in a Granger network."""
    named = zip(panel.terms, panel.x_lags_of_y, strict=False)
    return any(lag and term.variable == variable for term, lag in named)
