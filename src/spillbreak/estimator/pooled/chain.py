"""One Markov chain. Each update is a Gibbs or Metropolis step for `State.log_density`."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.dates import move_date
from spillbreak.estimator.pooled.draws import draw_normal
from spillbreak.estimator.pooled.factors import FLAT
from spillbreak.estimator.pooled.model import State
from spillbreak.estimator.pooled.noise import Precision
from spillbreak.estimator.pooled.own_lags import OwnLags
from spillbreak.progress import tick
from spillbreak.solver.regressors import Weighted
from spillbreak.solver.scales import NO_SCALES, Scales
from spillbreak.solver.slab import Slab
from spillbreak.solver.subsets import Moves, sample_subsets


class Draw(NamedTuple):
    """What one step drew. An array's first axis is mostly receivers, or else groups or networks."""

    chance: Floats  # each distinct link's probability, given the other links
    change: Floats  # the same for a change in it since the network before
    links: Floats  # the sums of the channels, the faint parts and the distinct parts
    faint: Floats  # their faint parts
    effects: Floats  # the private effects
    channels: Floats  # the coefficients of `Data.channels`
    dates: Floats  # cuts × positions: the chance of each, if the dates move
    responses: Floats  # receivers × networks × proxies: the coefficients of `Data.proxies`
    mimicry: Floats  # what the latent factors add to those, by moving with the proxies
    shocks: Floats  # what the time effects and the factors add to y
    seasons: Floats  # the coefficients of `Data.seasons`
    factors: Floats  # latent factors × periods
    factor_weights: Floats  # one over the variance of each of their shocks
    factor_roots: Floats  # their autocorrelations
    errors: Floats
    variance: Floats  # each cell's variance if it is no outlier
    by_period: Floats  # each period's multiplier w of that variance
    weights: Floats  # one over each cell's variance
    autocorrelation: Floats
    pair_weights: Floats  # the link prior's coefficients
    steps: Floats  # the prior of the distinct links, as in `Slab` but with no logs
    shares: Floats  # classes × sizes: the prior chance of each size
    units: Floats  # receivers × sources: the unit of those sizes
    score: Floats  # each z, then each instrument, times the weighted residuals
    slope: Floats  # minus the derivative of those scores in the private effects


@dataclass(eq=False)
class Chain:
    """A `State`, its random numbers, and the settings that say where a step spends its effort."""

    state: State
    rng: Generator
    lags: OwnLags | None = None
    instruments: Floats | None = None
    """An instrument for each z, as covariates × receivers × periods. Draws record its score."""
    visits: Floats | float = 1.0
    """For each pair, the chance that a sweep redraws its distinct links."""
    tallies: Floats = field(default_factory=lambda: np.zeros((2, 1, 1, 1)))
    """Each pair's chances of a link and of a change, from `sample_subsets`' last visit to it."""
    sweeps: Ints | int = 0
    """For each receiver, the further turns that its links, σ and outliers get in each step."""
    dates: Floats | None = None
    """The chances of each cut's positions at its last move. None holds the cuts where they are."""
    steps: int = 0

    def focus(self, chances: Floats) -> None:
        """Spend the sweeps on the pairs that these chances of a link leave in doubt."""
        doubt = (chances * (1 - chances)).max(axis=1)
        self.visits = np.sqrt(doubt.clip(min=0) / tuning.IN_DOUBT).clip(tuning.FEWEST_VISITS, 1)

    def step(self, information: Floats | None = None) -> Draw:
        """Update every parameter once. If `information` is given, it is filled with the data's
        information on each link, given the other links."""
        if self.dates is not None and self.steps % tuning.STEPS_A_MOVE == 0:
            self.move_dates()
        self.steps += 1
        tick()
        state, layout, data, rng = self.state, self.state.layout, self.state.layout.data, self.rng
        noise, controls, slab = state.noise.precision(layout), state.controls, self._slab()
        x = np.concatenate([data.design.x.T, controls.rows(layout)])
        design = Weighted(np.ascontiguousarray(x), layout.edges, noise.main, noise.beside)
        tallies = np.zeros((4 + (information is not None), *state.states.shape))
        tallies[:2] = self.tallies
        if np.any(self.sweeps):
            self._sweep(design, slab, noise, tallies[:4])

        variance, sigma = state.noise.variance(), state.noise.sigma.copy()
        common = state.common_series()
        errors, scores = self._update_coefficients(design, slab, noise, common, tallies)
        self.tallies, chances = tallies[:2], tallies[2:4] / np.reshape(1 + self.sweeps, (-1, 1, 1))
        if information is not None:
            information[:] = tallies[4]
        means = state.common[:, layout.faint_terms]
        errors = state.faint.update(layout, design, noise, errors, sigma, means, rng)
        controls.update(layout, design, errors, state.common[:, layout.shared_terms], rng)
        if len(controls.factors) or len(controls.time_effects):
            shared = state.shared(common)
            errors, change = controls.update_factors(layout, errors, noise, shared, rng)
            state.shift(change)
        channels, faint = state.link_parts()
        draw = Draw(
            chance=chances[0],
            change=chances[1],
            links=channels + faint + state.distinct,
            faint=faint,
            effects=state.effects,
            channels=state.common[:, : layout.faint_terms.start],
            dates=np.empty((0, 0)) if self.dates is None else self.dates,
            responses=state.proxy_responses(),
            mimicry=controls.loadings @ (controls.factors @ data.proxies.T) / len(errors.T),
            shocks=controls.of_factors(layout),
            seasons=controls.on_seasons(layout),
            factors=controls.factors,
            factor_weights=1 / controls.shocks.variances,
            factor_roots=controls.roots,
            errors=errors,
            variance=variance,
            by_period=state.noise.periods.variances,
            weights=noise.weights,
            autocorrelation=state.noise.autocorrelation,
            pair_weights=state.density.pair_weights,
            steps=np.exp(slab.steps),
            shares=slab.grid.shares,
            units=slab.units,
            score=scores[:, :, 0],
            slope=scores[:, :, 1:],
        )

        if self.lags:  # The autocorrelation was then drawn with the coefficients.
            noise = state.noise.precision(layout)
        # σ is also the unit of the faint links, which move along with it.
        of_faint = state.spillovers(faint)
        fit = state.noise.sigma_terms(layout, noise, errors + of_faint, of_faint)
        state.sizes.update(layout, state.states, state.distinct, state.noise.sigma, fit, rng)
        ratio = (state.noise.sigma / sigma)[:, None]
        errors = errors + of_faint * (1 - ratio)
        if not data.dynamic:
            state.noise.update_autocorrelation(layout, errors / ratio, noise.weights, rng)
        state.noise.update_mixtures(layout, errors, variance * ratio**2, rng)
        state.density.update(layout, state.states, rng)
        return draw

    def move_dates(self) -> None:
        count = len(self.state.layout.cuts.positions)
        self.dates = np.array([move_date(self.state, which, self.rng) for which in range(count)])

    def _moves(self, sweeps: Ints | int) -> Moves:
        data = self.state.layout.data
        visits = np.full(data.own.shape, self.visits)
        return Moves(np.full(len(visits), sweeps), visits, *data.likeness)

    def _sweep(self, design: Weighted, slab: Slab, noise: Precision, tallies: Floats) -> None:
        """Run the further `sweeps`, and update the arguments to match. The sweeps leave the
        receivers' own coefficients undrawn, so `_update_coefficients` must follow."""
        state, layout, moves = self.state, self.state.layout, self._moves(self.sweeps)
        seen, freedom = layout.data.gaps.has_y, state.noise.cells.freedom
        cells, net = np.ones(seen.shape), state.net(state.common_series())[:, None]
        cells[seen] = state.noise.cells.variances
        scales = Scales(
            *(noise.weights, cells, state.spillovers(state.link_parts()[1]), state.noise.sigma),
            *(layout.data.floor * state.noise.inflation, state.noise.autocorrelation),
            self.rng.chisquare(freedom + 1, (moves.sweeps.sum(), len(seen.T))),
            *(freedom, tuning.NOISE_SPREAD),
        )
        unsolved = np.empty((0, 0, state.states[0].size + len(slab.control_means)))
        sample_subsets(design, slab, moves, scales, state.states, net, unsolved, tallies, self.rng)
        state.noise.cells = state.noise.cells._replace(variances=cells[seen])

    def _update_coefficients(
        self, design: Weighted, slab: Slab, noise: Precision, common: Floats, tallies: Floats
    ) -> tuple[Floats, Floats]:
        """Draw which links exist, then the coefficients that receivers share, then their own.

        Returns the errors, and the scores beside their slopes.
        """
        state, layout, rng, states = self.state, self.state.layout, self.rng, self.state.states
        z = layout.z
        instruments = z[:0] if self.instruments is None else layout.by_effect(self.instruments)
        if self.lags:
            z, instruments = self.lags.with_last_errors(z, instruments, state.errors())
        series = np.concatenate([state.net(common)[None], z, common, instruments])
        n_own, n_shared, n_links = len(z), len(z) + len(common), states[0].size
        left = series[: 1 + n_shared].swapaxes(0, 1).copy()
        solved = np.zeros((len(left), 2 + n_shared, n_links + len(state.controls.means)))
        sample_subsets(design, slab, self._moves(1), NO_SCALES, states, left, solved, tallies, rng)

        moments = noise.times(series[1:]).swapaxes(0, 1) @ left.swapaxes(1, 2)
        private = np.delete(moments[..., : 1 + n_own], slice(n_own, n_shared), axis=1)
        if self.lags:
            self.lags.adjust(private[:, :, 0], private[:, :, 1:], state, noise.weights)
            moments[:, :n_own, : 1 + n_own] = self.lags.for_drawing(private[:, :n_own])
        weights = np.ones((len(left), 1, 2 + n_shared))
        weights[:, 0, 1:-1] = -self._shared_change(moments[:, :n_shared], n_own)

        drawn = (weights @ solved)[:, 0]
        state.distinct = drawn[:, :n_links].reshape(states.shape)
        state.controls.coefficients = drawn[:, n_links:].copy()
        weights[:, 0, 1 + len(layout.z) : 1 + n_own] = 0  # The last errors stay in the errors.
        errors = np.einsum("ia,ait->it", weights[:, 0, :-1], series[: 1 + n_shared])
        errors -= state.spillovers(state.distinct)
        errors -= state.controls.coefficients @ design.x[states.shape[2] :]
        return errors, private

    def _shared_change(self, moments: Floats, n_own: int) -> Floats:
        """Draw the common terms with each group's private effects integrated out, and then those.

        `moments` holds the regressors' products with the outcome and with each other. Returns the
        change in each receiver's coefficients.
        """
        state, layout, count = self.state, self.state.layout, self.state.effects.shape[1]
        groups = np.einsum("gi,iab->gab", layout.members, moments[:, :n_own])
        groups[:, :count, 0] -= FLAT * state.effects
        own, cross = groups[:, :, 1 : 1 + n_own] + FLAT * np.eye(n_own), groups[:, :, 1 + n_own :]
        rest = moments[:, n_own:].sum(axis=0)
        rest -= np.einsum("gak,gab->kb", np.linalg.solve(own, cross), groups)
        ridge = state.common_spreads().ravel() ** -2
        pull = rest[:, 0] - ridge * state.common.ravel()
        common, private = map(self.rng.standard_normal, [(1, len(pull)), own.shape[:2]])
        draw_normal(rest[None, :, 1 + n_own :] + np.diag(ridge), pull[None], common)
        draw_normal(own, groups[:, :, 0] - cross @ common[0], private)
        state.effects = state.effects + private[:, :count]
        state.common = state.common + common.reshape(state.common.shape)
        if self.lags:
            state.noise.autocorrelation = self.lags.moved(private[:, count])
        return np.hstack([private[layout.membership], common.repeat(len(moments), axis=0)])

    def _slab(self) -> Slab:
        """The current prior of the distinct links and the controls, as the kernels read it."""
        state, layout = self.state, self.state.layout
        return Slab(
            *(state.density.steps(layout), layout.cells.of_link, layout.classes, state.sizes.grid),
            state.sizes.units(layout, state.noise.sigma),
            *(state.controls.means, state.controls.spreads**2),
        )
