"""A unit's own past outcomes as regressors: their scores, and the errors' autocorrelation.

The last errors are further regressors, each with a private effect. Little but the response to x and
z tells them from the lags, and where that is faint a chain would wander between the two. So their
effects stay at zero until they are released. The chain whitens by the first of them alone.
"""

import numpy as np
from scipy.signal import lfilter

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.model import State
from spillbreak.estimator.pooled.nickell import cross_bias, leakage, score_bias

_FIXED = 1e9  # the precision of a prior that holds a coefficient at zero


class OwnLags:
    """A chain's corrections for own lags, with each group's autocorrelation of the errors."""

    def __init__(self, data: Data, membership: Ints) -> None:
        self.data, self.membership = data, membership
        self.groups = [np.flatnonzero(membership == each) for each in range(membership.max() + 1)]
        self.autocorrelation = np.zeros(len(self.groups))
        self.precision = (np.arange(1, tuning.LAGGED_ERRORS + 1) / tuning.LAGGED_ERROR_SPREAD) ** 2
        """The prior precisions of the last errors' effects. Longer lags have smaller effects."""
        self.released = False
        """Whether the chain draws those effects."""
        self.rise = np.empty(0)
        """For each unit, what Nickell's bias takes from the slopes that `adjust` last saw."""

    def with_last_errors(
        self, z: Floats, instruments: Floats, errors: Floats
    ) -> tuple[Floats, Floats]:
        """z and the instruments with more series, which whitening turns into the lagged errors."""
        last, seen = np.zeros((len(self.precision), *errors.shape)), errors * self.data.gaps.has_y
        for lag, series in enumerate(last, start=1):
            series[:, lag:] = seen[:, :-lag]
        for units, root in zip(self.groups, self.autocorrelation, strict=True):
            last[:, units] = lfilter([1.0], [1, -root], last[:, units])
        return np.vstack([z, last]), np.vstack([instruments, last[: len(last) * len(instruments)]])

    def adjust(self, score: Floats, slope: Floats, state: State, weights: Floats) -> None:
        """Correct the scores and their slopes in place, for Nickell's bias and for the priors.

        A lag's coefficient is standard normal, or a regime of a few periods would let it explode.
        """
        leaks, effects = _leakage(state, weights), state.effects
        (n_units, _, n_own), z_scale = slope.shape, self.data.z_scale
        scale, errors = z_scale[-self.data.panel.own_lags :], np.arange(-len(self.precision), 0)
        added, self.rise = np.zeros((n_units, n_own)), np.zeros((n_units, n_own, n_own))
        priors, roots = np.zeros(n_own), np.outer(self.autocorrelation, errors == errors[0])
        priors[errors] = self.precision
        for group, units in enumerate(self.groups):
            for span in range(leaks.shape[1]):
                lags = (span + 1) * len(z_scale) + np.arange(-len(scale), 0)
                coefficients = effects[group, lags] / scale
                bias, rise = score_bias(leaks[units, span], coefficients)
                cross = cross_bias(leaks[units, span], coefficients, roots[group]) / scale
                added[np.ix_(units, lags)], priors[lags] = bias / scale, scale**-2
                self.rise[np.ix_(units, lags, lags)] = rise / np.outer(scale, scale)
                self.rise[np.ix_(units, errors, lags)] = cross
                self.rise[np.ix_(units, lags, errors)] = cross.swapaxes(1, 2)
            bias, rise = score_bias(leaks[units].sum(axis=1), roots[group])
            added[np.ix_(units, errors)], self.rise[np.ix_(units, errors, errors)] = bias, rise
        # Each lag is its own instrument, so any second set of scores has the same bias.
        copies = score.shape[1] // n_own
        shares = priors / np.bincount(self.membership)[self.membership, None]
        values = np.hstack([effects, roots])[self.membership]
        score += np.tile(added - shares * values, copies)
        slope += np.tile(shares[:, None] * np.eye(n_own), (copies, 1))

    def moved(self, change: Floats) -> Floats:
        """Change each group's autocorrelation, and return each unit's."""
        most = tuning.MOST_PERSISTENT
        self.autocorrelation = (self.autocorrelation + change).clip(-most, most)
        return self.autocorrelation[self.membership]

    def for_drawing(self, moments: Floats) -> Floats:
        """The scores beside their slopes, with a prior that holds what is not released."""
        held = np.zeros(moments.shape[1:])
        held[-len(self.precision) :, -len(self.precision) :] = _FIXED * np.eye(len(self.precision))
        return moments if self.released else moments + held


def _leakage(state: State, weights: Floats) -> Floats:
    """This state's `leakage`. A link that lasts through a break is taken as fitted on each side."""
    layout, controls = state.layout, state.controls
    units = state.sizes.units(layout, state.noise.sigma)[:, None]
    ridge = (units * state.sizes.grid.widths[state.states - 1]) ** -2.0
    always = np.tile(controls.spreads**-2.0, (len(ridge), 1))
    fitted = np.hstack([state.states.reshape(len(ridge), -1) != 0, always > 0])
    columns = np.vstack([layout.x, controls.rows(layout)]).T
    ridge = np.hstack([ridge.reshape(len(ridge), -1), always])
    leaks = leakage(columns, fitted, ridge, weights, layout.cuts.spans("private"))
    # Each common shock takes up one unit's worth of the errors.
    return leaks * (1 - (len(controls.time_effects) + len(controls.factors)) / len(ridge))
