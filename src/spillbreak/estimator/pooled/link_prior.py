"""The sparse prior on links, which is learnt from all units together.

A link is absent, normal around plus or minus a typical size, or now and then normal around zero
with that size as its spread. Sizes are relative to a scale for each receiver, which leans on the
receiver's noise as far as the data agree. Nothing here depends on the units of any series. A
unit's link to itself has a class of its own.
"""

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.link_density import Layout, LinkDensity
from spillbreak.estimator.pooled.noise import Precision
from spillbreak.estimator.pooled.pair_weights import PairWeights
from spillbreak.solver.subsets import DIFFUSE, Slab


class LinkPrior:
    """The prior's current parameters, and their Gibbs updates."""

    def __init__(self, layout: Layout, data: Data) -> None:
        settings, information = data.design.settings, data.information
        n_units, nonnegative = len(layout.own), settings.nonnegative
        self.nonnegative, self.cost = nonnegative, settings.penalty**2 - 1
        self.smallest = tuning.SMALLEST_SIZE / np.sqrt(np.median(information))
        self.visible = tuning.SMALLEST_SIZE / np.sqrt(information)
        """The smallest typical link from each source, in units of the noise."""
        self.classes = 2 * layout.covariate + layout.own
        n_classes = 2 * (layout.covariate.max() + 1)
        self.mean = np.full(n_classes, max(0.7, self.smallest))
        self.spread = self.mean.copy()
        self.positive = np.full(n_classes, 1.0 if nonnegative else 0.5)
        self.scale, self.scale_spread, self.noise = np.ones(n_units), 0.5, np.ones(n_units)
        self.typical, self.diffuse = self.mean.copy(), 1 / (1 + 2 * tuning.TYPICAL_LINKS)
        self.pairs = PairWeights(data)
        self.density = LinkDensity(layout, self.pairs)

    def relay(self, layout: Layout, states: Floats, rng: Generator) -> None:
        """Go on with another set of regimes."""
        self.classes = 2 * layout.covariate + layout.own
        self.density = LinkDensity(layout, self.pairs)
        if states.any():
            self.density.update(states != 0, rng)

    def _centre_scales(self, noise: Floats) -> None:
        """Make the scales equal the noise on average, which changes no link's prior."""
        change = np.exp(np.log(self.scale / noise).mean())
        self.scale, self.typical = self.scale / change, self.typical * change
        self.mean, self.spread = self.mean * change, self.spread * change

    def slab(self) -> Slab:
        log_odds, interaction = self.density.log_odds_and_interaction()
        # Links too small to be seen would cost nothing, and fill the column of any likely hub.
        visible = np.resize(self.visible, log_odds.shape[1]) / self.mean[self.classes]
        scale = np.maximum(self.scale[:, None], self.noise[:, None] * visible)
        return Slab(
            log_odds - self.cost,
            self.positive[self.classes],
            self.mean[self.classes] * scale,
            (self.spread[self.classes] * scale) ** -2.0,
            np.full(log_odds.shape, self.diffuse),
            (self.typical[self.classes] * scale) ** -2.0,
            interaction,
        )

    def update(self, states: Floats, links: Floats, noise: Floats, rng: Generator) -> None:
        self.noise = noise
        self._centre_scales(noise)
        present = states != 0
        self.density.update(present, rng)
        diffuse = states == DIFFUSE
        self.diffuse = rng.beta(
            0.5 + diffuse.sum(), tuning.TYPICAL_LINKS + present.sum() - diffuse.sum()
        )
        # The prior is worth one link of the typical size among all classes of the covariate.
        covariates = self.classes[present] // 2
        count, squares = (
            np.bincount(covariates, each, len(self.mean) // 2)
            for each in (None, (links / self.scale[:, None])[present] ** 2)
        )
        self.typical = np.sqrt((squares + 1) / (count + 1)).repeat(2)
        present &= ~diffuse
        receiver, classes = np.nonzero(present)[0], self.classes[present]
        signs = states[present]
        sizes = links[present] * signs
        self._update_scales(sizes, receiver, classes, noise, rng)
        self._update_sizes(sizes / self.scale[receiver], classes, rng)
        if not self.nonnegative:
            ups, downs = (np.bincount(classes, signs == s, len(self.mean)) for s in (1, -1))
            self.positive = rng.beta(ups + 0.5, downs + 0.5)

    def restretched(
        self, states: Floats, links: Floats, x: Floats, y: Floats, noise: Precision, rng: Generator
    ) -> Floats:
        """Redraw each typical size and spread, and move the links along with them.

        Where the data say little about single links, these follow the prior and it follows them,
        so `update` alone would creep (Yu and Meng's interweaving).
        """
        for each in range(0, len(self.mean), 2):  # the classes of links between units
            inside = (self.classes == each) & (np.abs(states) == 1)
            if inside.sum() < 3:
                continue
            old = np.array([self.mean[each], self.spread[each]])
            along_mean = inside * states * self.scale[:, None]
            moves = np.stack([along_mean, (inside * links - old[0] * along_mean) / old[1]])
            fitted = moves @ x.T
            weighted = noise.times(fitted).reshape(2, -1)
            precision = weighted @ fitted.reshape(2, -1).T
            precision += (1e-9 + 1e-12 * precision.max()) * np.eye(2)
            pull = weighted @ (y - links @ x.T).ravel()
            pull += np.linalg.cholesky(precision) @ rng.standard_normal(2)
            new = old + np.linalg.solve(precision, pull)
            if self._size_prior(each, *new) > self._size_prior(each, *old) - rng.exponential():
                self.mean[each], self.spread[each] = new
                links = links + np.tensordot(new - old, moves, 1)
        return links

    def _size_prior(self, each: int, mean: float, spread: float) -> float:
        """The log of the density that `_update_sizes` starts from."""
        widest = mean / 2 if self.nonnegative else np.inf
        if mean < self.smallest or not tuning.NARROWEST * mean * 0.999 <= spread <= widest:
            return -np.inf
        typical = self.typical[each]
        scatter = (mean - typical) ** 2 + (tuning.EXPECTED_SPREAD * typical) ** 2
        return float(-4 * np.log(spread) - scatter / (2 * spread**2))

    def _update_scales(
        self, sizes: Floats, receiver: Ints, classes: Ints, noise: Floats, rng: Generator
    ) -> None:
        n_units = len(noise)
        precision = self.spread[classes] ** -2.0
        count = np.bincount(receiver, minlength=n_units)
        square = np.bincount(receiver, sizes**2 * precision, n_units)
        product = np.bincount(receiver, sizes * self.mean[classes] * precision, n_units)
        information = np.bincount(receiver, 2 + self.mean[classes] ** 2 * precision, n_units)

        def log_density(scale: Floats) -> Floats:
            fit = product / scale - square / (2 * scale**2) - count * np.log(scale)
            return fit - np.log(noise / scale) ** 2 / (2 * self.scale_spread**2)

        step = 2 / np.sqrt(information + self.scale_spread**-2)
        for _ in range(2):
            proposal = self.scale * np.exp(step * rng.standard_normal(n_units))
            gain = log_density(proposal) - log_density(self.scale)
            self.scale = np.where(gain > -rng.exponential(size=n_units), proposal, self.scale)
        squares = (np.log(noise / self.scale) ** 2).sum() + 4 * tuning.NARROWEST**2
        spread = np.sqrt(squares / rng.chisquare(n_units + 1))
        self.scale_spread = float(np.clip(spread, tuning.NARROWEST, tuning.WIDEST))

    def _update_sizes(self, sizes: Floats, classes: Ints, rng: Generator) -> None:
        """A normal-inverse-gamma update, held inside the allowed region."""
        n_classes = len(self.mean)
        count = np.bincount(classes, minlength=n_classes)
        total, squares = (np.bincount(classes, sizes**power, n_classes) for power in (1, 2))
        typical = self.typical
        centre = (total + typical) / (count + 1)
        scatter = np.maximum(squares + typical**2 - (count + 1) * centre**2, 0)
        scatter += (tuning.EXPECTED_SPREAD * typical) ** 2
        spread = np.sqrt(scatter / rng.chisquare(count + 2))
        mean = np.abs(centre + spread / np.sqrt(count + 1) * rng.standard_normal(n_classes))
        spread = np.maximum(spread, tuning.NARROWEST * mean)
        self.mean = np.maximum(mean, self.smallest)
        self.spread = np.minimum(spread, self.mean / 2) if self.nonnegative else spread
