"""One Gibbs chain over the links, private effects, intercepts, factors and noise of a model."""

from copy import deepcopy
from dataclasses import dataclass
from typing import Self

import numpy as np

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.estimator.core.design import split
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.factors import (
    count_factors,
    draw_scores,
    factor_prior,
    principal_components,
)
from spillbreak.estimator.pooled.hubs import best_exchange
from spillbreak.estimator.pooled.link_density import Layout
from spillbreak.estimator.pooled.link_prior import LinkPrior
from spillbreak.estimator.pooled.noise import Noise, Precision, whitened
from spillbreak.solver.subsets import Weighted, sample_subsets

FLAT = 1e-6
"""The precision of a prior that says nothing: every series is standardised."""


@dataclass(frozen=True, eq=False)
class Draw:
    """One step. Units come first in every array, but for the groups of `effects`."""

    chance: Floats
    links: Floats
    effects: Floats
    """The mean of each of these two, given which links are in."""
    effects_variance: Floats
    score: Floats
    """Each z, then each instrument, times the weighted residuals."""
    slope: Floats
    """Minus the derivative of those scores in the private effects."""
    drawn_links: Floats
    drawn_effects: Floats
    intercepts: Floats
    """Units × regimes."""
    common: Floats
    errors: Floats
    variance: Floats
    """Of a cell that is no outlier."""
    by_period: Floats
    weights: Floats
    autocorrelation: Floats


class Chain:
    """`membership` is each unit's group. Series are units × periods.

    Each unit's regression has the links, then columns that are always in: a constant, a step at
    each cut, x's principal components and the latent factors. All but the constant have normal
    coefficients with a variance that is learnt, so a column that is not needed costs little.
    """

    def __init__(self, data: Data, cuts: Cuts, membership: Ints, passes: int) -> None:
        self.passes = passes
        design, settings = data.design, data.design.settings
        self.data, self.rng = data, np.random.default_rng(settings.seed)
        self.y = np.ascontiguousarray(design.y.T)
        self.membership, self.members = membership, np.eye(membership.max() + 1)[membership].T
        self.held: Flags = np.zeros(len(self.members), dtype=bool)
        """Groups whose private effects stay where they are."""

        # Time effects are the first factor, if there are any.
        self.exposure = (
            np.empty((design.n_units, 0)) if design.exposure is None else design.exposure[:, None]
        )
        self.scores, self.loadings = self.exposure.T @ self.y, self.exposure
        self.common = self.loadings @ self.scores
        self.errors = self.y - self.common
        self.noise = Noise(self.errors / np.maximum(self.errors.std(axis=1, keepdims=True), 1.0))
        self.cuts, self.states = (
            Cuts(design.n_periods),
            np.zeros((design.n_units, design.x.shape[1])),
        )
        self.effects = np.zeros((len(self.members), design.z.shape[1]))
        self.spreads = np.ones(len(data.proxies))
        self.prior = LinkPrior(self._layout(design.x), data.information, settings)
        self.recut(cuts)

    def recut(self, cuts: Cuts) -> None:
        """Go on under other cuts. Each span starts from the old one that holds its middle."""
        design, old = self.data.design, self.cuts

        def carried(values: Floats, part) -> Floats:
            middles = [(span.start + span.stop) // 2 for span in cuts.spans(part)]
            blocks = np.split(values, len(old.spans(part)), axis=1)
            return np.hstack([blocks[at] for at in old.span_of_period(part)[middles]])

        self.states, self.effects = (
            carried(self.states, "spillover"),
            carried(self.effects, "private"),
        )
        self.x = split(design.x, cuts.spans("spillover"))
        self.z = split(design.z, cuts.spans("private")).transpose(1, 2, 0).copy()
        self.instruments = self.z[:0]
        self.steps = np.arange(design.n_periods) >= np.array([0, *cuts.positions])[:, None]
        if len(cuts.positions) != len(old.positions):
            self.spreads = np.r_[np.ones(len(cuts.positions)), self.spreads[len(old.positions) :]]
        self.prior.relay(self._layout(self.x), self.states, self.rng)
        self.noise.recut(cuts)
        self.cuts = cuts

    def branch(self, cuts: Cuts) -> Self:
        """A copy that goes on under other cuts."""
        other = deepcopy(self, {id(self.data): self.data})
        other.recut(cuts)
        return other

    def settle(self, steps: int) -> list[Draw]:
        """Steps with the search between hubs and factors, which are no draws of the posterior."""
        return [self.step(searching=True) for _ in range(steps)]

    def start(self) -> list[Draw]:
        """The first steps, in which the noise falls fast and each receiver's scale follows it."""
        draws = []
        for _ in range(tuning.ROUND):
            draws += self.settle(1)
            self.prior.follow(self.noise.sigma)
        return draws

    def recount_factors(self) -> None:
        """From what the links leave, so that a true hub makes no factor."""
        if tuning.RESTART: self.noise.restart(self.errors, self.cuts)
        n_known = self.exposure.shape[1]
        left = self.errors + self.common - self.exposure @ self.scores[:n_known]
        count = self.data.design.settings.factors
        if count == "auto":
            weights = np.sqrt(self.noise.precision.weights)
            count = count_factors(whitened(left, self.noise.autocorrelation) * weights)
        if count != len(self.scores) - n_known:
            self.scores = np.vstack([self.scores[:n_known], principal_components(left, count)])
            n_others = len(self.cuts.positions) + len(self.data.proxies)
            self.spreads = np.r_[self.spreads[:n_others], np.ones(count)]

    def step(self, searching: bool = False) -> Draw:
        rng, precision, n_known = self.rng, self.noise.precision, self.exposure.shape[1]
        (n_units, n_links), n_own, n_steps = self.states.shape, len(self.z), len(self.steps)
        latent = self.scores[n_known:] - self.scores[n_known:].mean(axis=1, keepdims=True)
        controls = np.vstack([self.steps, self.data.proxies, latent])
        columns = np.hstack([self.x, controls.T])
        time_effects = self.exposure @ self.scores[:n_known]
        net = self.y - time_effects - np.einsum("ait,ia->it", self.z, self.effects[self.membership])

        # The links' states, with every coefficient of the unit integrated out.
        series = np.concatenate([net[None], self.z, self.instruments])
        weighted = precision.times(series).transpose(1, 0, 2)
        cross = (weighted.reshape(-1, len(columns)) @ columns).reshape(n_units, len(series), -1)
        slab = self.prior.slab()
        ridge = np.hstack([slab.ridge, np.tile(np.r_[FLAT, self.spreads**-2], (n_units, 1))])
        solved, normals = cross[:, : 1 + n_own].copy(), rng.standard_normal(ridge.shape)
        design = Weighted(columns, precision.main, precision.beside, precision.squares(columns))
        uniforms = rng.random((self.passes, n_units, n_links))
        chance = sample_subsets(
            design, slab._replace(ridge=ridge), self.states, uniforms, solved, normals
        )

        # The private effects given those states, then the coefficients given both.
        moments = weighted[:, 1:] @ series[: 1 + n_own].transpose(1, 2, 0)
        moments -= cross[:, 1:] @ solved.transpose(0, 2, 1)
        score, slope = moments[:, :, 0], moments[:, :, 1:]
        expected, spread, change = self._effect_steps(score[:, :n_own], slope[:, :n_own])
        mean, drawn = (
            solved[:, 0] - np.einsum("iaj,ia->ij", solved[:, 1:], each[self.membership])
            for each in (expected, change)
        )
        mean_effects, self.effects, drawn = (
            self.effects + expected,
            self.effects + change,
            drawn + normals,
        )
        net -= np.einsum("ait,ia->it", self.z, change[self.membership])
        net -= drawn[:, n_links:] @ controls
        links = self.prior.restretched(self.states, drawn[:, :n_links], self.x, net, precision, rng)
        self.errors = net - links @ self.x.T
        shrunk = drawn[:, n_links + 1 :]
        self.spreads = np.sqrt(
            ((shrunk**2).sum(axis=0) + tuning.QUIETEST**2) / rng.chisquare(n_units, shrunk.shape[1])
        )

        self.common = time_effects + drawn[:, n_links + n_steps :] @ controls[n_steps:]
        if len(self.scores):
            self.scores[n_known:] = latent
            self.loadings = np.hstack([self.exposure, drawn[:, columns.shape[1] - len(latent) :]])
            self._update_factors(links, precision, searching)
        self.noise.update(self.errors, self.prior.noise_penalty, rng)
        self.prior.update(self.states, links, self.noise.sigma, rng)
        variance = self.noise.variance
        return Draw(
            chance,
            mean[:, :n_links],
            mean_effects,
            spread,
            score,
            slope,
            links,
            self.effects,
            drawn[:, n_links : n_links + n_steps].cumsum(axis=1),
            self.common,
            self.errors,
            variance,
            self.noise.by_period,
            1 / (variance * self.noise.by_cell),
            self.noise.autocorrelation,
        )

    def _effect_steps(self, score: Floats, slope: Floats) -> tuple[Floats, Floats, Floats]:
        """The mean and variance of each group's change of effect, and a draw of it."""
        precision = np.einsum("gi,iab->gab", self.members, slope)
        covariance = np.linalg.inv(precision + FLAT * np.eye(score.shape[1]))
        expected = np.einsum("gab,gb->ga", covariance, self.members @ score)
        normals = self.rng.standard_normal(expected.shape)
        drawn = expected + np.einsum("gab,gb->ga", np.linalg.cholesky(covariance), normals)
        free = ~self.held[:, None]
        return expected * free, np.einsum("gaa->ga", covariance), drawn * free

    def _update_factors(self, links: Floats, precision: Precision, searching: bool) -> None:
        """Draw the scores. An exchange with a hub changes `links` in place."""
        prior = factor_prior(self.scores, self.exposure.shape[1], self.rng)
        old = self.loadings @ self.scores
        whole = self.errors + old
        self.scores = draw_scores(whole, self.loadings, precision, prior, self.rng)
        while searching and (
            found := best_exchange(
                self.x,
                links,
                whole - self.loadings @ self.scores,
                self.scores,
                self.loadings,
                precision,
                prior,
                self.prior.slab(),
            )
        ):
            column, shift, kept = found
            whole += np.outer(links[:, column] - kept, self.x[:, column])
            self.scores += np.outer(shift, self.x[:, column])
            links[:, column] = kept
            self.states[:, column] = (
                np.abs(np.sign(kept)) if self.prior.nonnegative else np.sign(kept)
            )
            searching = False
        new = self.loadings @ self.scores
        self.errors, self.common = whole - new, self.common + new - old

    def _layout(self, x: Floats) -> Layout:
        n_units, n_sources = self.data.design.n_units, self.data.design.x.shape[1]
        n_covariates = n_sources // n_units
        regime, unit, covariate = np.unravel_index(
            np.arange(x.shape[1]), (x.shape[1] // n_sources, n_units, n_covariates)
        )
        own, usable = unit == np.arange(n_units)[:, None], np.abs(x).max(axis=0) > 0
        return Layout(own, usable, covariate, regime * n_covariates + covariate, n_sources)


def mean_of(draws: list[Draw], name: str) -> Floats:
    return sum(getattr(each, name) for each in draws) / len(draws)
