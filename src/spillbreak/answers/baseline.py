"""The sample around its usual levels, and the errors that a fit leaves, common shocks included."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from spillbreak.answers.coefficients import systems
from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.residuals import residuals
from spillbreak.panel.moments import mean, spread

_PASSES = 8  # Regimes and seasons are nearly orthogonal, so their means settle at once.
FEWEST_ERRORS = 3


class Levels(NamedTuple):
    """Some series' usual values: a mean for each regime, plus one for each season."""

    regimes: Floats
    seasons: Floats

    @classmethod
    def of(cls, values: Floats, regime: Ints, clock: Ints, n_seasons: int) -> "Levels":
        """By least squares. A series with no data in a regime has its overall mean there."""
        shape = values.shape[1:]
        found = cls(
            np.zeros((regime.max() + 1, *shape)) + mean(values), np.zeros((n_seasons, *shape))
        )
        for _ in range(_PASSES if n_seasons > 1 else 1):
            for means, group in zip(found, (regime, clock % n_seasons), strict=True):
                left = values - found.at(regime, clock)
                means += [mean(left[group == each]) for each in range(len(means))]
        return found

    def at(self, regime: Ints | int, clock: Ints | int) -> Floats:
        return self.regimes[regime] + self.seasons[clock % len(self.seasons)]


@dataclass(frozen=True, eq=False)
class Baseline:
    """A fit written as y = its level + what x and z explain around theirs + the error."""

    of_y: Levels
    of_x: Levels
    of_z: Levels
    x: Floats
    z: Floats
    """The sample's x and z less their levels, and 0 where they are missing."""
    errors: Floats
    """Periods × units, with NaN where y is missing."""

    @classmethod
    def of(cls, fit: Estimates) -> Self:
        panel, modelled = fit.panel, fit.network.errors
        n_seasons = 1 if modelled is None or modelled.seasons is None else len(modelled.seasons)
        when = regime_at(fit, panel.clock), panel.clock
        of_x, of_z = (Levels.of(each, *when, n_seasons) for each in (panel.x, panel.z))
        x, z = np.nan_to_num(panel.x - of_x.at(*when)), np.nan_to_num(panel.z - of_z.at(*when))
        left = panel.y - np.vstack(
            [s.estimate.explained(x[s.span], z[s.span])[0] for s in systems(fit)]
        )
        # From the fitted values, so that an outlier moves a level no more than it moved the fit.
        of_y = Levels.of(left - residuals(fit), *when, n_seasons)
        return cls(of_y, of_x, of_z, x, z, left - of_y.at(*when))

    def spreads(self, span: slice) -> Floats:
        """Each unit's standard deviation of the errors in a regime, or in all if it has too few."""
        enough = np.isfinite(self.errors[span]).sum(axis=0) >= FEWEST_ERRORS
        return np.where(enough, spread(self.errors[span]), spread(self.errors))


def regime_at(fit: Estimates, clock: Ints) -> Ints:
    """The regime at these times. The first reaches back before the sample, and the last beyond."""
    ends = fit.panel.clock[[each.position - 1 for each in fit.dating.breaks]]
    return np.searchsorted(ends, clock)
