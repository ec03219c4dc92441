"""What the covariates of a pair add to its prior log odds of a link: a Bayesian logit."""

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from spillbreak.arrays import Flags, Floats
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.data import Data

_MOST_STEPS = 10  # of Newton's method, which starts from the last draw


class PairWeights:
    """The current draw, for standardised covariates, and the normal distribution it came from."""

    def __init__(self, data: Data) -> None:
        known, self.between = data.panel.link_prior, data.allowed & ~data.own
        values = data.by_column(known.covariates) if known else np.empty((*data.own.shape, 0))
        given = np.ma.masked_where(np.isnan(values) | ~self.between[..., None], values)
        pairs = given.reshape(self.between.size, -1) if values.size else np.ma.zeros((1, 0))
        spread = pairs.std(axis=0).filled(0.0)
        self.scale = np.where(spread > 0, spread, 1.0)
        self.covariates = ((given - pairs.mean(axis=0)) / self.scale).filled(0.0)
        self.weights, self.mean, self.variance = np.zeros((3, len(self.scale)))

    def offsets(self, n_columns: int) -> Floats:
        """Receivers × columns. They leave the density of a sparse network as it is."""
        offsets = self.covariates @ self.weights
        top = offsets[self.between].max()
        offsets -= top + np.log(np.exp(offsets[self.between] - top).mean())
        return np.tile(offsets * self.between, n_columns // offsets.shape[1])

    def update(self, linked: Flags, counted: Flags, log_odds: Floats, rng: Generator) -> Floats:
        """Given the `counted` pairs' states and present log odds. Returns their new log odds."""
        copies = linked.shape[1] // self.covariates.shape[1]
        terms = np.dstack([np.tile(self.covariates, (1, copies, 1)), np.ones(linked.shape)])
        # The last term is a shift in the density, without which the weights could hardly move.
        start, ridge = np.append(self.weights, 0.0), tuning.PAIR_WEIGHT_SPREAD**-2
        rows, states, given, mode = terms[counted], linked[counted], log_odds[counted], start
        for _ in range(_MOST_STEPS):
            chance = expit(given + rows @ (mode - start))
            curvature = rows.T * (chance * (1 - chance)) @ rows + ridge * np.eye(len(mode))
            covariance = np.linalg.inv(curvature)
            step = covariance @ (rows.T @ (states - chance) - ridge * mode)
            mode = mode + step / max(np.abs(step).max(), 1.0)
            if step @ curvature @ step < 0.1:
                break
        drawn = mode + np.linalg.cholesky(covariance) @ rng.standard_normal(len(mode))
        self.weights, self.mean, self.variance = drawn[:-1], mode[:-1], np.diag(covariance)[:-1]
        return log_odds + terms @ (drawn - start)
