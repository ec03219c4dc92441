"""The model: all that a chain draws, and the one log density that every update leaves as it is.

A link is known channels, plus a faint part, plus a distinct part. docs/method.md has the formulas.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.components import principal_components
from spillbreak.estimator.pooled.density import Density
from spillbreak.estimator.pooled.draws import log_normal
from spillbreak.estimator.pooled.factors import FLAT, Controls, Regressors
from spillbreak.estimator.pooled.faint import Faint
from spillbreak.estimator.pooled.layout import Layout
from spillbreak.estimator.pooled.noise import Noise
from spillbreak.estimator.pooled.sizes import Sizes
from spillbreak.solver.slab import NONE


@dataclass(eq=False)
class State:
    """One value of every parameter, at the dates of its `layout`."""

    layout: Layout
    effects: Floats
    """The private effects, as groups × effects."""
    common: Floats
    """The coefficients that all receivers share, as networks × the terms of `Layout.common`."""
    states: Ints
    """Whether each link's distinct part is absent, kept or new, as `solver.slab` codes it."""
    distinct: Floats
    """The values of those distinct parts."""
    density: Density
    sizes: Sizes
    faint: Faint
    controls: Controls
    noise: Noise

    def log_density(self) -> float:
        """The joint log density of y and the state, up to a constant."""
        layout = self.layout
        return (
            self.noise.log_density(layout, self.errors())
            + self.density.log_density(layout, self.states)
            + self.sizes.log_density(layout, self.states, self.distinct, self.noise.sigma)
            + self.faint.log_density(layout)
            + self.controls.log_density()
            + log_normal(self.common, self.common_spreads() ** 2).sum()
            + log_normal(self.effects, 1 / FLAT).sum()
        )

    def errors(self) -> Floats:
        controls = self.controls.coefficients @ self.controls.rows(self.layout)
        return self.net(self.common_series()) - controls - self.spillovers(self.distinct)

    def net(self, common_series: Floats) -> Floats:
        """y less all but the distinct links and the controls."""
        layout, data = self.layout, self.layout.data
        net = data.design.y.T - data.exposure @ self.controls.time_effects
        net -= np.einsum("ait,ia->it", layout.z, self.effects[layout.membership])
        net -= np.einsum("k,kit->it", self.common.ravel(), common_series)
        faint = self.spillovers(self.faint.values * layout.faint_units)
        return net - self.noise.sigma[:, None] * faint

    def spillovers(self, links: Floats) -> Floats:
        """What these links add to y, as receivers × periods."""
        return links.reshape(len(links), -1) @ self.layout.x

    def link_parts(self) -> tuple[Floats, Floats]:
        """What the channels give each link, and its faint part."""
        layout, count = self.layout, self.layout.faint_terms.start
        channels, means = (
            np.einsum("rk,kirj->irj", self.common[:, terms], layout.patterns[terms])
            for terms in (slice(count), layout.faint_terms)
        )
        faint = self.faint.values * layout.faint_units + means
        return channels, faint * self.noise.sigma[:, None, None]

    def proxy_responses(self) -> Floats:
        """Receivers × networks × proxies: each receiver's own coefficient plus the shared one."""
        own = self.controls.coefficients[:, None, self.layout.proxies]
        return own + self.common[:, self.layout.shared_terms]

    def common_series(self) -> Floats:
        """What one unit of each of `common`, flattened, adds to y."""
        series = self.layout.common.copy()
        series[:, self.layout.faint_terms] *= self.noise.sigma[:, None]
        return series.reshape(-1, *series.shape[2:])

    def common_spreads(self) -> Floats:
        """The prior spreads of `common`. All series are standardised, so a channel's 1 is vague."""
        layout, spreads = self.layout, np.ones(self.common.shape)
        spreads[:, layout.faint_terms] = tuning.MEAN_SPREAD * self.faint.spreads[::2]
        spreads[:, layout.shared_terms] = self.controls.spreads[layout.proxies]
        return spreads

    def shared(self, common_series: Floats) -> Regressors:
        """The regressors with one coefficient for all receivers: z, for a shift in every group's
        private effects, and the common terms. With own lags z is left out, as its effects are drawn
        apart."""
        z = self.layout.z[: 0 if self.layout.data.panel.own_lags else None]
        ridge, drag = self.common_spreads().ravel() ** -2, FLAT * self.effects.sum(axis=0)
        return Regressors(
            np.concatenate([z, common_series]),
            np.concatenate([drag[: len(z)], ridge * self.common.ravel()]),
            np.concatenate([np.full(len(z), FLAT * len(self.effects)), ridge]),
        )

    def shift(self, change: Floats) -> None:
        """Add this change to the coefficients of the `shared` regressors."""
        if count := len(change) - self.common.size:
            self.effects = self.effects + change[:count]
        self.common = self.common + change[count:].reshape(self.common.shape)

    @classmethod
    def start(cls, layout: Layout, share: float, n_factors: int = 0) -> Self:
        """A first state, with y's principal components as factors. It has no distinct link, but
        expects one in this `share` of the pairs."""
        data, shape = layout.data, layout.usable.shape
        n_spans = len(layout.cuts.spans("private"))
        effects = np.tile(data.first_effects, (len(layout.members), n_spans))
        net = data.design.y.T - np.einsum("ait,a->it", layout.z, effects[0])
        time_effects = data.exposure.T @ net
        left = (net - data.exposure @ time_effects) * data.gaps.has_y
        controls = Controls.start(layout, principal_components(left, n_factors))
        controls.time_effects = time_effects
        # Distinct links would stand in for a channel that started at zero, and be slow to leave.
        common, known = np.zeros(layout.common.shape[:2]), slice(len(data.channels))
        net, seen = net - controls.of_factors(layout), data.gaps.has_y
        series = layout.common[:, known].reshape(-1, *net.shape)[:, seen]
        common[:, known] = np.linalg.lstsq(series.T, net[seen].clip(-3, 3))[0].reshape(
            len(common), -1
        )
        return cls(
            *(layout, effects, common),
            *(np.full(shape, NONE, np.int64), np.zeros(shape)),
            *(Density.start(layout, share), Sizes.start(layout)),
            Faint(np.zeros(shape), np.full(data.n_kinds, tuning.FAINTEST / 10)),
            *(controls, Noise.start(layout, net)),
        )
