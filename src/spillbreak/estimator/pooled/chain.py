"""One Gibbs chain over the links, private effects, intercepts, factors and noise of a model."""

from copy import deepcopy
from dataclasses import dataclass
from typing import Self

import numpy as np

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.estimator.core.design import split
from spillbreak.estimator.pooled import factors, tuning
from spillbreak.estimator.pooled.controls import FLAT, Block, Controls
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.hubs import best_exchange
from spillbreak.estimator.pooled.link_density import Layout
from spillbreak.estimator.pooled.link_prior import LinkPrior
from spillbreak.estimator.pooled.nickell import leakage
from spillbreak.estimator.pooled.noise import Noise, Precision, whitened
from spillbreak.estimator.pooled.own_lags import OwnLags
from spillbreak.solver.subsets import Weighted, sample_subsets


@dataclass(frozen=True, eq=False)
class Draw:
    """One step. Units come first in every array, or groups in those of the private effects."""

    # Expectations, given which links are in.
    chance: Floats
    links: Floats
    effects: Floats
    effects_variance: Floats
    score: Floats  # each z, then each instrument, times the weighted residuals
    slope: Floats  # minus the derivative of those scores in the private effects
    pair_weights: Floats
    pair_squares: Floats
    # What was drawn.
    drawn_links: Floats
    drawn_effects: Floats
    intercepts: Floats  # for each regime
    common: Floats  # what all common shocks add
    errors: Floats
    variance: Floats  # of a cell that is no outlier
    by_period: Floats
    weights: Floats  # one over each cell's variance
    autocorrelation: Floats


class Chain:
    """`membership` is each unit's group. Series are units × periods."""

    def __init__(self, data: Data, cuts: Cuts, membership: Ints, passes: int) -> None:
        design = data.design
        self.data, self.passes = data, passes
        self.rng, self.y = np.random.default_rng(design.settings.seed), design.y.T.copy()
        self.membership, self.members = membership, np.eye(membership.max() + 1)[membership].T
        self.held: Flags = np.zeros(len(self.members), dtype=bool)
        """Groups whose private effects stay where they are."""

        # The loadings and scores of the time effects: one column and one row, or none.
        self.exposure = self.y[:, :0] if design.exposure is None else design.exposure[:, None]
        self.own = design.z.transpose(1, 2, 0)
        if len(self.members) == 1:  # The time effects take what the units' z share.
            self.own = self.own - self.exposure @ (self.exposure.T @ self.own)
        self.effects = np.tile(data.first_effects, (len(self.members), 1))
        net = self.y - np.einsum("ait,a->it", self.own, self.effects[0])
        self.time_effects = self.exposure.T @ net
        self.errors = net - self.exposure @ self.time_effects
        self.of_proxies = self.of_factors = np.zeros_like(self.y)
        self.noise = Noise(self.errors, data.floor, data.gaps.has_y, not data.dynamic)
        self.controls = Controls(data.proxies)
        self.lags = OwnLags(data, membership) if data.panel.own_lags else None

        self.cuts = Cuts(design.n_periods)
        self.states = np.zeros((design.n_units, design.x.shape[1]))
        self.prior = LinkPrior(Layout.of(data, self.cuts.spans()), data)
        self.recut(cuts)

    def recut(self, cuts: Cuts) -> None:
        """Go on under other cuts."""
        design = self.data.design
        self.states = cuts.carried(self.states, self.cuts, "spillover")
        self.effects = cuts.carried(self.effects, self.cuts, "private")
        self.noise.recut(cuts, self.cuts)
        self.cuts, self.x = cuts, split(design.x, cuts.spans("spillover"))
        self.z = split(self.own.transpose(2, 0, 1), cuts.spans("private")).transpose(1, 2, 0).copy()
        self.instruments = self.z[:0]
        self.controls.recut(cuts)
        self.prior.relay(Layout.of(self.data, cuts.spans("spillover")), self.states, self.rng)
        self.tallies = np.zeros((*self.states.shape, 0))
        """Give it a layer for each of the `Tallies`, and each step adds to them."""

    def branch(self, cuts: Cuts) -> Self:
        """A copy that goes on under other cuts."""
        other = deepcopy(self, {id(self.data): self.data})
        other.recut(cuts)
        return other

    def settle(self) -> list[Draw]:
        """A round of steps that also search between hubs and factors."""
        return [self.step(searching=True) for _ in range(tuning.ROUND)]

    def recount_factors(self, with_proxies: bool) -> None:
        """In what the links leave, so that a true hub makes no factor."""
        left = (self.errors + self.of_factors + with_proxies * self.of_proxies) * self.noise.seen
        count = self.data.design.settings.factors
        if count == "auto":
            shocks = whitened(left, self.noise.autocorrelation, self.noise.seen)
            count = factors.count_factors(shocks * np.sqrt(self.noise.weights))
        if count != len(self.controls.factors.series):
            self.controls.factors = Block(factors.principal_components(left, count))

    def step(self, searching: bool = False) -> Draw:
        rng, noise, precision = self.rng, self.noise, self.noise.precision
        z, instruments = self.z, self.instruments
        if self.lags:
            z, instruments = self.lags.with_last_errors(z, instruments, self.errors)
        n_links, n_own = self.x.shape[1], len(z)
        controls, means, ridge = self.controls.stacked()
        columns = np.ascontiguousarray(np.hstack([self.x, controls.T]))
        net = self.y - self.exposure @ self.time_effects - self._private(self.effects)

        # Which links are in, with every coefficient of the unit integrated out.
        series = np.concatenate([[net - means @ controls], z, instruments])
        weighted = precision.times(series).transpose(1, 0, 2)
        cross = (weighted.reshape(-1, len(columns)) @ columns).reshape(len(net), len(series), -1)
        slab = self.prior.slab()
        slab = slab._replace(ridge=np.hstack([slab.ridge, np.tile(ridge, (len(net), 1))]))
        design = Weighted(columns, precision.main, precision.beside, precision.squares(columns))
        solved, normals = cross[:, : 1 + n_own].copy(), rng.standard_normal(slab.ridge.shape)
        uniforms = rng.random((self.passes, *self.states.shape))
        chance = sample_subsets(design, slab, self.states, uniforms, solved, normals, self.tallies)

        # The private effects given those links, and then the coefficients given both.
        moments = weighted[:, 1:] @ series[: 1 + n_own].transpose(1, 2, 0)
        moments -= cross[:, 1:] @ solved.transpose(0, 2, 1)
        score, slope = moments[:, :, 0], moments[:, :, 1:]
        if self.lags:
            self.lags.adjust(score, slope, self._leakage(columns, slab.ridge), self.effects)
        expected, spread, change = self._effect_steps(score[:, :n_own], slope[:, :n_own])
        mean, drawn = (
            solved[:, 0] - np.einsum("iaj,ia->ij", solved[:, 1:], each[self.membership])
            for each in (expected, change)
        )
        if self.lags:
            noise.autocorrelation = self.lags.moved(change[:, len(self.z)])
            expected, spread, change = np.array([expected, spread, change])[..., : len(self.z)]
        expectations = chance, mean[:, :n_links], self.effects + expected, spread, score, slope
        self.effects = self.effects + change
        links, on_controls = np.split(drawn + normals, [n_links], axis=1)
        on_controls += means
        net -= self._private(change) + on_controls @ controls
        links = self.prior.restretched(self.states, links, self.x, net, precision, rng)
        self.errors = net - links @ self.x.T

        # The common shocks, the noise, and the priors.
        intercepts, self.of_proxies, loadings = self.controls.update(on_controls, rng)
        if loadings.size or self.exposure.size:
            self._update_factors(loadings, links, precision, searching)
        self.of_factors = loadings @ self.controls.factors.series
        if self.data.gaps.in_regressors:
            noise.inflate(self._added_variance(links))
        noise.update(self.errors, self.prior.scale, self.prior.scale_spread, rng)
        self.prior.update(self.states, links, noise.sigma, rng)

        common = self.exposure @ self.time_effects + self.of_proxies + self.of_factors
        pairs = self.prior.pairs
        return Draw(
            *expectations,
            *(pairs.mean, pairs.mean**2 + pairs.variance),
            *(links, self.effects, intercepts, common, self.errors),
            *(noise.variance, noise.by_period, noise.weights, noise.autocorrelation),
        )

    def _added_variance(self, links: Floats) -> Floats:
        """What the missing regressors add to each cell."""
        cuts, added = self.cuts, np.zeros_like(self.y)
        networks = np.split(links, len(cuts.spans("spillover")), axis=1)
        effects = np.split(self.effects[self.membership], len(cuts.spans("private")), axis=1)
        places = cuts.span_of_regime("spillover"), cuts.span_of_regime("private")
        for span, network, effect in zip(cuts.spans(), *places, strict=True):
            whole = self.data.gaps.added_variance(networks[network], effects[effect])
            added[:, span] = whole[:, span]
        return added

    def _leakage(self, columns: Floats, ridge: Floats) -> Floats:
        fitted = np.ones(ridge.shape, dtype=bool)
        fitted[:, : self.states.shape[1]] = self.states != 0
        leaks = leakage(columns, fitted, ridge, self.noise.weights, self.cuts.spans("private"))
        # Each common shock takes up one unit's worth of the errors.
        n_shocks = len(self.time_effects) + len(self.controls.factors.series)
        return leaks * (1 - n_shocks / len(self.y))

    def _private(self, effects: Floats) -> Floats:
        return np.einsum("ait,ia->it", self.z, effects[self.membership])

    def _effect_steps(self, score: Floats, slope: Floats) -> tuple[Floats, Floats, Floats]:
        """The mean and variance of each group's change of effect, and a draw of it."""
        precision = np.einsum("gi,iab->gab", self.members, slope)
        covariance = np.linalg.inv(precision + FLAT * np.eye(score.shape[1]))
        expected = np.einsum("gab,gb->ga", covariance, self.members @ score)
        normals = self.rng.standard_normal(expected.shape)
        drawn = expected + np.einsum("gab,gb->ga", np.linalg.cholesky(covariance), normals)
        free = ~self.held[:, None]
        return expected * free, np.einsum("gaa->ga", covariance), drawn * free

    def _update_factors(
        self, loadings: Floats, links: Floats, precision: Precision, searching: bool
    ) -> None:
        """Draw the scores. An exchange with a hub changes `links` in place."""
        n_free, loadings = len(self.time_effects), np.hstack([self.exposure, loadings])
        old = np.vstack([self.time_effects, self.controls.factors.series])
        prior = factors.factor_prior(old, n_free, self.rng)
        whole = self.errors + loadings @ old
        scores = factors.draw_scores(whole, loadings, precision, prior, self.rng)
        given = self.x, links, whole - loadings @ scores, scores, loadings, precision, prior
        if searching and (found := best_exchange(*given, self.prior.slab())):
            column, shift, kept = found
            whole += np.outer(links[:, column] - kept, self.x[:, column])
            scores = scores + np.outer(shift, self.x[:, column])
            links[:, column], self.states[:, column] = kept, np.sign(kept)
        self.errors = whole - loadings @ scores
        self.time_effects, self.controls.factors.series = scores[:n_free], scores[n_free:]
