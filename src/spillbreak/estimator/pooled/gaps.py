"""Missing cells. One with no y has no weight, and a missing x or z is integrated out.

Such a regressor enters at its expected value. What it may have been besides is noise that does not
depend on the regressors (Berkson's error), which biases no slope and only lowers the cell's weight.
"""

from dataclasses import dataclass

import numpy as np

from spillbreak.arrays import Flags, Floats
from spillbreak.estimator.pooled.components import principal_components
from spillbreak.solver.regression import centred

_ROUNDS = 5  # of filling the gaps and finding the components again


@dataclass(frozen=True, eq=False)
class Gaps:
    """Which values are known, and the variances of the others' predictions.

    Periods are on the last axis, and a variance is zero where the value is known.
    """

    has_y: Flags  # for each receiver
    has_x: Flags  # for each column of x
    has_z: Flags  # for each covariate and receiver
    x_variance: Floats
    z_variance: Floats

    @property
    def in_regressors(self) -> bool:
        return not (self.has_x.all() and self.has_z.all())

    def added_variance(self, links: Floats, effects: Floats) -> Floats:
        """What missing x and z add to each cell's variance, under one regime's coefficients. Those
        have a row for each receiver."""
        return links**2 @ self.x_variance + np.einsum("ia,ait->it", effects**2, self.z_variance)


def predicted(values: Floats, seen: Flags, own: Floats, count: int) -> tuple[Floats, Floats]:
    """Centred columns with a prediction in their gaps, and the variance that is left there.

    The predictors are `count` principal components of all columns, and each column's `own` series
    (periods × columns × series).
    """
    if seen.all():
        return values, np.zeros_like(values)
    filled, n_seen = values, seen.sum(axis=0)
    for _ in range(_ROUNDS if count else 1):
        shared = np.vstack([np.ones(len(values)), principal_components(filled.T, count)]).T
        x = np.dstack([shared[:, None].repeat(values.shape[1], axis=1), own]).swapaxes(0, 1)
        used = (x * seen.T[..., None]).swapaxes(1, 2)
        # All series are standardised, so this ridge is worth one period.
        slopes = np.linalg.solve(used @ x + np.eye(x.shape[2]), used @ values.T[..., None])
        fitted = (x @ slopes)[..., 0].T
        filled = np.where(seen, values, fitted)
    left = ((values - fitted) ** 2 * seen).sum(axis=0) + np.mean(values[seen] ** 2)
    return centred(filled), ~seen * left / (n_seen - x.shape[2]).clip(min=1)
