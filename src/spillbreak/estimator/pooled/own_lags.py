"""A unit's own past outcomes as regressors: their scores, and the errors' autocorrelation.

Only the response to x and z tells such lags from autocorrelated errors. Where that is faint, to
estimate both would leave neither. So the errors have no autocorrelation unless that response is
clear, or a test finds one. It is then one more private effect, that of the last error.
"""

import numpy as np
from scipy.signal import lfilter

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.nickell import score_bias

_FIXED = 1e9  # the precision of a prior that holds the autocorrelation at zero


class OwnLags:
    def __init__(self, data: Data, membership: Ints) -> None:
        self.data, self.membership = data, membership
        self.groups = [np.flatnonzero(membership == each) for each in range(membership.max() + 1)]
        self.autocorrelation, self.precision = np.zeros(len(self.groups)), _FIXED
        self.rise = np.empty(0)
        """For each unit, the derivatives of what `adjust` last added to its scores."""
        self._tests: list[Floats] = []

    def with_last_errors(
        self, z: Floats, instruments: Floats, errors: Floats
    ) -> tuple[Floats, Floats]:
        """Both with one more series, which whitening turns into the error of the period before."""
        last = np.zeros((1, *errors.shape))
        last[0, :, 1:] = (errors * self.data.gaps.has_y)[:, :-1]
        for units, root in zip(self.groups, self.autocorrelation, strict=True):
            last[0, units] = lfilter([1.0], [1, -root], last[0, units])
        return np.vstack([z, last]), np.vstack([instruments, last[: len(instruments)]])

    def adjust(self, score: Floats, slope: Floats, leaks: Floats, effects: Floats) -> None:
        """In place, for Nickell's bias and for the priors.

        A lag's coefficient is standard normal, or a regime of a few periods would let it explode.
        """
        (n_units, _, n_own), z_scale = slope.shape, self.data.z_scale
        scale = z_scale[-self.data.panel.own_lags :]
        added, self.rise = np.zeros((n_units, n_own)), np.zeros((n_units, n_own, n_own))
        priors = np.zeros(n_own)
        priors[-1] = self.precision
        for group, units in enumerate(self.groups):
            for span in range(leaks.shape[1]):
                lags = (span + 1) * len(z_scale) + np.arange(-len(scale), 0)
                bias, rise = score_bias(leaks[units, span], effects[group, lags] / scale)
                added[np.ix_(units, lags)], priors[lags] = bias / scale, scale**-2
                self.rise[np.ix_(units, lags, lags)] = rise / np.outer(scale, scale)
            root = self.autocorrelation[group, None]
            added[units, -1:], self.rise[units, -1:, -1:] = score_bias(leaks[units].sum(1), root)
        # Each lag is its own instrument, so any second set of scores has the same bias.
        copies = score.shape[1] // n_own
        score += np.tile(added, copies)
        self._tests.append(self._test(score[:, :n_own], slope[:, :n_own]))
        shares = priors / np.bincount(self.membership)[self.membership, None]
        values = np.column_stack([effects, self.autocorrelation])[self.membership]
        score -= np.tile(shares * values, copies)
        slope += np.tile(shares[:, None] * np.eye(n_own), (copies, 1))

    def moved(self, change: Floats) -> Floats:
        """Change each group's autocorrelation, and return each unit's."""
        most = tuning.MOST_PERSISTENT
        self.autocorrelation = (self.autocorrelation + change).clip(-most, most)
        return self.autocorrelation[self.membership]

    def release(self, response: float) -> bool:
        """Free the autocorrelation if the last steps' score test rejects zero, or if the sum of
        squares of y's `response` to x and z, in units of the noise, is enough to measure it.
        """
        score, information = np.mean(self._tests[-2 * tuning.ROUND :], axis=0)
        if response > tuning.CLEAR_RESPONSE or score**2 > tuning.SERIAL_EVIDENCE**2 * information:
            self.precision = tuning.LAGGED_ERROR_SPREAD**-2
        return self.precision != _FIXED

    def _test(self, score: Floats, slope: Floats) -> Floats:
        """The autocorrelation's score and information, net of each group's private effects."""
        total = np.zeros(2)
        for units in self.groups:
            matrix = slope[units].sum(axis=0)
            net = np.append(-np.linalg.pinv(matrix[:-1, :-1]) @ matrix[:-1, -1], 1.0)
            total += net @ score[units].sum(axis=0), net @ matrix[-1]
        return total
