"""One Gibbs chain over the links, private effects, noise and shocks of a model."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.link_prior import LinkPrior
from spillbreak.solver.regression import Regression, autocorrelation_of, centred, whiten
from spillbreak.solver.subsets import sample_states, solve_given_states


@dataclass(frozen=True, eq=False)
class Draw:
    """One step's expectations, given which links are in. Units come first in every array."""

    chance: Floats
    links: Floats
    effects: Floats
    effects_variance: Floats
    score: Floats
    """Each z, then each instrument, times the residuals, over the noise variance."""
    slope: Floats
    """Minus the derivative of those scores in the private effects."""


class Chain:
    """`instruments` has the shape of `regression.z`; `membership` is each unit's group."""

    def __init__(
        self,
        regression: Regression,
        instruments: Floats,
        membership: Ints,
        prior: LinkPrior,
        states: Floats,
        effects: Floats,
        autocorrelation: float,
        rng: Generator,
    ) -> None:
        self.regression, self.prior, self.rng = regression, prior, rng
        self.membership, self.members = membership, np.eye(membership.max() + 1)[membership].T
        self.states, self.effects, self.autocorrelation = states, effects, autocorrelation
        self.held: Flags = np.zeros(len(self.members), dtype=bool)
        """Groups whose private effects stay where they are."""
        self.noise = np.ones(len(membership))
        self.shocks = np.zeros_like(regression.y)
        # Periods × units × (y, then each z, then each instrument).
        self.series = np.concatenate([regression.y[:, None], regression.z, instruments], axis=1)
        self.series = np.ascontiguousarray(self.series.transpose(0, 2, 1))

    def step(self) -> Draw:
        rng, regression = self.rng, self.regression
        n_periods, n_own, n_units = regression.z.shape
        z_part = np.einsum("tai,ia->ti", regression.z, self.effects[self.membership])
        self.series[:, :, 0] = regression.y - z_part - self.shocks
        x = whiten(regression.x, self.autocorrelation)
        series = whiten(self.series, self.autocorrelation)
        xx, variance = x.T @ x, self.noise**2
        cross = (series.reshape(n_periods, -1).T @ x).reshape(n_units, 1 + 2 * n_own, -1)

        slab = self.prior.slab(self.noise)
        uniforms = rng.random((tuning.PASSES, *self.states.shape))
        chance = sample_states(xx, cross[:, 0].copy(), variance, slab, self.states, uniforms)

        solved, normals = cross[:, : 1 + n_own].copy(), rng.standard_normal(self.states.shape)
        solved[:, 0] += self.states * slab.ridge * slab.mean
        solve_given_states(xx, slab.ridge, self.states, solved, normals)
        series = series.transpose(1, 2, 0)
        moments = series[:, 1:] @ series[:, : 1 + n_own].transpose(0, 2, 1)
        moments = (moments - cross[:, 1:] @ solved.transpose(0, 2, 1)) / variance[:, None, None]
        score, slope = moments[:, :, 0], moments[:, :, 1:]

        expected, spread, drawn = self._effect_steps(score[:, :n_own], slope[:, :n_own])

        def links_after(change: Floats) -> Floats:
            return solved[:, 0] - np.einsum("iaj,ia->ij", solved[:, 1:], change[self.membership])

        draw = Draw(chance, links_after(expected), self.effects + expected, spread, score, slope)
        self.effects = self.effects + drawn
        links = links_after(drawn) + normals * self.noise[:, None]
        xy = cross[:, 0] - np.einsum("iaj,ia->ij", cross[:, 1 : 1 + n_own], drawn[self.membership])
        links = self.prior.restretched(self.states, links, xx, xy, self.noise, rng)
        self._update_errors(regression.errors(links.T, self.effects[self.membership].T))
        self.prior.update(self.states, links, self.noise, rng)
        return draw

    def _effect_steps(self, score: Floats, slope: Floats) -> tuple[Floats, Floats, Floats]:
        """The mean and variance of each group's change of effect, and a draw of it."""
        n_own = score.shape[1]
        precision = np.einsum("gi,iab->gab", self.members, slope)
        # z is standardised, so this is a prior a thousand times wider than the noise.
        covariance = np.linalg.inv(precision + 1e-6 * np.eye(n_own))
        expected = np.einsum("gab,gb->ga", covariance, self.members @ score)
        normals = self.rng.standard_normal(expected.shape)
        drawn = expected + np.einsum("gab,gb->ga", np.linalg.cholesky(covariance), normals)
        free = ~self.held[:, None]
        return expected * free, np.einsum("gaa->ga", covariance), drawn * free

    def update_shocks(self, errors: Floats) -> None:
        exposure = self.regression.exposure
        if exposure is None:
            return
        weights = exposure / self.noise**2
        precision = weights @ exposure
        normals = self.rng.standard_normal((len(errors),))
        for t in range(1, len(errors)):
            normals[t] += self.autocorrelation * normals[t - 1]
        common = errors @ weights / precision + normals / np.sqrt(precision)
        self.shocks = np.outer(common, exposure)

    def _update_errors(self, errors: Floats) -> None:
        rng, (n_periods, n_units) = self.rng, errors.shape
        self.update_shocks(errors)
        errors = centred(errors - self.shocks)
        self.autocorrelation = autocorrelation_of(errors / self.noise)
        squares = (whiten(errors, self.autocorrelation) ** 2).sum(axis=0)
        proposal = np.maximum(
            np.sqrt(squares / rng.chisquare(n_periods - 1, n_units)), tuning.QUIETEST
        )
        penalty, scale = self.prior.noise_penalty, self.prior.scale
        taken = penalty(proposal, scale) - penalty(self.noise, scale) < rng.exponential(
            size=n_units
        )
        self.noise = np.where(taken, proposal, self.noise)
