"""The faint links: normal, with a spread that is learnt, and too small to be named one by one."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Floats
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.draws import accepted, log_normal
from spillbreak.estimator.pooled.layout import Layout
from spillbreak.estimator.pooled.noise import Precision
from spillbreak.solver.regressors import Weighted, sample_normals


@dataclass(eq=False)
class Faint:
    """The current draw. `values` are in standard errors, less each network and covariate's mean."""

    values: Floats
    spreads: Floats
    """The prior spread of each kind of link. None reaches `FAINTEST`: larger links are distinct."""

    def log_density(self, layout: Layout) -> float:
        terms = log_normal(self.values, self.spreads[layout.data.kinds[:, None]] ** 2)
        return terms[layout.usable].sum() + sum(map(_log_prior, self.spreads))

    def update(
        self,
        layout: Layout,
        design: Weighted,
        noise: Precision,
        errors: Floats,
        sigma: Floats,
        means: Floats,
        rng: Generator,
    ) -> Floats:
        """Draw each link, and then the two spreads of one covariate. Returns the new errors.

        The `means` of the links between units have a prior in proportion to their spread.
        """
        shape, kinds = self.values.shape, layout.data.kinds[:, None]
        scale, spreads = layout.faint_units * sigma[:, None, None], self.spreads[kinds]

        def added(values: Floats) -> Floats:
            return (values * scale).reshape(len(values), -1) @ layout.x

        net, normals = errors + added(self.values), rng.standard_normal(shape)
        information = noise.squares(layout.x.T).reshape(shape) * scale**2
        pulled = noise.times(errors)
        sample_normals(design, scale, information, spreads, pulled, self.values, normals)
        errors = net - added(self.values)

        # Given the links a spread could hardly move. So each link keeps its place in the posterior
        # that it would have alone, and a Metropolis step corrects for its not being alone.
        pulls = (noise.times(net) @ layout.x.T).reshape(shape) * scale
        covariate = int(rng.random() * len(means.T))
        of_means = means[:, covariate] / tuning.MEAN_SPREAD
        # Similar sources allow only small steps, so the spread between units gets three.
        between, own = (
            np.flatnonzero((kinds == 2 * covariate + k) & layout.usable) for k in (0, 1)
        )
        moves = 3 * [(2 * covariate, between, of_means)] + [(2 * covariate + 1, own, np.empty(0))]
        for kind, inside, tied in moves:
            spread, known = self.spreads[kind], information.take(inside)
            before, pull, change = self.values.take(inside), pulls.take(inside), np.zeros(shape)
            reach = 2 * (len(before) + 1) ** -rng.uniform(0.3, 0.55)
            if (other := abs(spread + reach * rng.standard_normal())) >= tuning.FAINTEST:
                continue
            old, new = 1 / (known + spread**-2), 1 / (known + other**-2)
            after = new * pull + np.sqrt(new / old) * (before - old * pull)
            change.put(inside, after - before)
            moved = added(change)
            gain = np.log(new / old).sum() / 2 + np.vdot(noise.times(moved), errors - moved / 2)
            for sign, values, each in ((1, after, other), (-1, before, spread)):
                squares, count = values @ values + tied @ tied, len(values) + len(tied)
                gain += sign * _log_prior(each)
                gain -= sign * (squares / each**2 / 2 + count * np.log(each))
            if accepted(gain, rng):
                self.values, self.spreads[kind] = self.values + change, other
                errors = errors - moved
        return errors


def _log_prior(spread: float) -> float:
    """A spread's triweight prior. Under a flat one, a few clear links pass for many faint ones."""
    return 3 * np.log1p(-((spread / tuning.FAINTEST) ** 2))
