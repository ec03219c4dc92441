"""Draws of `pooled`'s parameters and data, written from the formulas in docs/method.md."""

from dataclasses import replace

import numpy as np
from scipy import stats
from scipy.special import expit

from spillbreak.estimator.methods import settings_for
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.factors import ROOTS, SPREADS, Controls
from spillbreak.estimator.pooled.layout import Layout
from spillbreak.estimator.pooled.model import State
from spillbreak.estimator.pooled.noise import Mixture
from spillbreak.estimator.pooled.spells import Spells
from spillbreak.panel.panel import Channels, PriorKnowledge
from spillbreak.simulation.planting import panel_of

N, T = 4, 12


def small_layout(positions, everything, moving=False):
    """Two sources are twins of opposite sign. `everything` adds each option that the model has."""
    rng = np.random.default_rng(0)
    x, y, z = rng.normal(size=(3, T, N))
    x[:, 1] = 0.3 * x[:, 1] - x[:, 0]
    panel = panel_of(y, x, z)
    if everything:
        y[5, 2], allowed = np.nan, np.arange(N * N).reshape(N, N) != 7
        known = PriorKnowledge(("near",), rng.normal(size=(N, N, 1)), allowed)
        panel = replace(
            panel, link_prior=known, channels=Channels(("trade",), rng.random((N, N, 1)))
        )
    data = Data.of(panel, settings_for(time_effects=everything, seasons=1 + everything))
    data = replace(data, proxies=rng.normal(size=(int(everything), T)))
    data.floor[:] = 0
    cuts = Cuts(T, positions, (("spillover", "private"),) * len(positions))
    return Layout(data, cuts, np.arange(N) % (1 + everything), moving=moving)


class Prior:
    """Makes one draw, and with `scored` sums the log density of all that it draws."""

    def __init__(self, layout, n_factors, rng, scored=False):
        while layout.moving:
            positions = np.sort(rng.integers(T, size=len(layout.cuts.positions)))
            if np.diff([0, *positions, T]).min() >= layout.margin:
                layout = layout.at(replace(layout.cuts, positions=tuple(positions.tolist())))
                break
        self.regime_of = layout.cuts.span_of_period()
        self.layout, self.rng, self.scored, self.log_density = layout, rng, scored, 0.0
        self.state = State.start(layout, 0.1)
        self.noise()
        y = self.controls(n_factors) + self.links() + self.errors()
        layout.data.design.y[:] = y.T

    def score(self, function, *arguments):
        self.log_density += np.sum(function(*arguments)) if self.scored else 0

    def normal(self, mean, spread, shape=None):
        value = self.rng.normal(mean, spread, shape)
        self.score(stats.norm.logpdf, value, mean, spread)
        return value

    def choice(self, chances):
        at = np.searchsorted(np.cumsum(chances), self.rng.random())
        self.score(np.log, chances[at])
        return at

    def dirichlet(self, counts):
        counts, shares = np.asarray(counts), np.zeros(len(counts))
        shares[counts > 0] = self.rng.dirichlet(counts[counts > 0]) + 1e-200
        self.score(lambda at: (counts[at] - 1) * np.log(shares[at]), counts > 0)
        return shares

    def mixture(self, shape):
        others = len(tuning.FREEDOMS) - 1
        freedom = tuning.FREEDOMS[self.choice([0.5] + others * [0.5 / others])]
        variances = freedom / self.rng.chisquare(freedom, shape)
        self.score(stats.invgamma.logpdf, variances, freedom / 2, 0, freedom / 2)
        return Mixture(variances, freedom)

    def hierarchy(self, level, least=-np.inf):
        before = self.log_density
        level.means[:] = self.normal(level.centre, level.width, len(level.means))
        level.spreads[:] = np.exp(self.normal(np.log(level.usual), 1, len(level.means)))
        level.values[:] = self.normal(
            level.means[:, None], level.spreads[:, None], level.values.shape
        )
        if level.values.min() < least:
            self.log_density = before
            return self.hierarchy(level, least)
        return level.values

    def noise(self):
        noise, seen = self.state.noise, self.layout.data.gaps.has_y
        noise.sigma = np.exp(self.normal(0, tuning.NOISE_SPREAD, N))
        noise.periods, noise.cells = self.mixture(T), self.mixture(seen.sum())
        hazard = self.rng.beta(1, T)
        self.score(stats.beta.logpdf, hazard, 1, T)
        later = [[self.choice([1 - hazard, hazard]) for _ in range(T - 1)] for _ in range(N)]
        noise.spells = Spells(np.c_[np.ones(N), later].astype(bool), hazard)
        noise.by_spell = self.mixture(noise.spells.starts.sum())
        noise.autocorrelation = tuning.MOST_PERSISTENT * np.tanh(
            self.hierarchy(noise.persistence)[0]
        )

    def errors(self):
        noise, seen, errors = self.state.noise, self.layout.data.gaps.has_y, np.zeros((N, T))
        for (i, t), cell in zip(np.argwhere(seen), noise.cells.variances, strict=True):
            spell = noise.spells.starts[:i].sum() + noise.spells.starts[i, 1 : t + 1].sum()
            variance = noise.by_spell.variances[spell] * noise.periods.variances[t]
            spread, root = noise.sigma[i] * np.sqrt(variance * cell), noise.autocorrelation[i]
            if t and seen[i, t - 1]:
                errors[i, t] = self.normal(root * errors[i, t - 1], spread)
            else:
                errors[i, t] = self.normal(0, spread / np.sqrt(1 - root**2))
        return errors

    def controls(self, n_factors):
        layout, data, state = self.layout, self.layout.data, self.state
        state.controls = controls = Controls.start(layout, np.zeros((n_factors, T)))
        if n_factors:
            controls.roots, controls.shocks = (
                self.rng.choice(ROOTS, n_factors),
                self.mixture((n_factors, T)),
            )
        for t, variances in enumerate(controls.shocks.variances.T):
            root = controls.roots * (t > 0)
            spread = np.sqrt(variances * (1 - root**2))
            controls.factors[:, t] = self.normal(root * controls.factors[:, t - 1], spread)
        controls.time_effects = self.normal(0, 1000, controls.time_effects.shape)
        for at in range(1, len(controls.means)):
            controls.spreads[at] = self.rng.choice(SPREADS)
            if at not in range(len(controls.means))[layout.proxies]:
                controls.means[at] = self.normal(0, 1)
        controls.coefficients = self.normal(
            controls.means, controls.spreads, (N, len(controls.means))
        )
        shared = state.common[:, layout.shared_terms]
        shared[:] = self.normal(0, controls.spreads[layout.proxies], shared.shape)
        state.effects = self.normal(0, 1000, state.effects.shape)
        y = controls.coefficients @ np.vstack([layout.levels, data.proxies, controls.factors])
        y += data.exposure @ controls.time_effects + (shared[self.regime_of].T * data.proxies).sum(
            0
        )
        return y + state.effects[layout.membership][:, self.regime_of] * data.design.z[:, 0].T

    def links(self):
        layout, data, state, faint = self.layout, self.layout.data, self.state, self.state.faint
        squares = self.rng.beta(0.5, 4, 2)
        faint.spreads = tuning.FAINTEST * np.sqrt(squares)
        self.score(np.log, (1 - squares) ** 3)
        count = len(data.channels)
        state.common[:, :count] = self.normal(0, 1, (len(layout.spans), count))
        state.common[:, count] = self.normal(
            0, tuning.MEAN_SPREAD * faint.spreads[0], len(layout.spans)
        )
        self.distinct()
        links = state.distinct.copy()
        for i, r, j in np.argwhere(layout.usable):
            faint.values[i, r, j] = self.normal(0, faint.spreads[int(data.own[i, j])])
            size = faint.values[i, r, j] + (not data.own[i, j]) * state.common[r, count]
            links[i, r, j] += size * state.noise.sigma[i] * data.units[j]
            links[i, r, j] += state.common[r, :count] @ data.channels[:, i, j]
        return np.einsum("itj,tj->it", links[:, self.regime_of], data.design.x)

    def distinct(self):
        layout, data, state = self.layout, self.layout.data, self.state
        density, sizes, (_, centres, widths) = state.density, state.sizes, state.sizes.grid
        senders, stretches = (
            self.hierarchy(density.senders),
            np.exp(self.hierarchy(sizes.stretches, least=0)[0]),
        )
        density.pair_weights = self.normal(0, tuning.PAIR_WEIGHT_SPREAD, len(data.pair_scale))
        for each in density.chances:
            each[:] = self.dirichlet([2, 0.5, 0]), self.dirichlet([0.5, 0.5, 0.5])
        sizes.shares = np.array([self.dirichlet(sizes.counts) for _ in sizes.shares])
        sizes.alike = np.array([self.dirichlet(tuning.ALIKE) for _ in sizes.alike])
        for i, r, j in np.argwhere(layout.usable):
            own, before = int(data.own[i, j]), int(r > 0 and state.states[i, r - 1, j] != 0)
            new = expit(senders[r, j] + data.pair_covariates[i, j] @ density.pair_weights)
            step = self.choice(
                density.chances[2 * r + own, before] if own or before else [1 - new, new]
            )
            if step == 2:
                state.states[i, r, j], state.distinct[i, r, j] = -1, state.distinct[i, r - 1, j]
            elif step == 1:
                size = self.choice(sizes.alike[2 * r + own] @ sizes.shares[[2 * r + own, own - 2]])
                unit = state.noise.sigma[i] * stretches[i] * data.units[j]
                state.states[i, r, j] = size + 1
                state.distinct[i, r, j] = self.normal(unit * centres[size], unit * widths[size])
