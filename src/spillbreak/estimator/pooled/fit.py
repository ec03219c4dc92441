"""A list of the sampler's draws, and their averages."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from spillbreak.arrays import Flags, Floats
from spillbreak.estimator.pooled.chain import Draw
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.dates import likeliest
from spillbreak.estimator.pooled.model import State
from spillbreak.estimator.pooled.noise import Precision, whitened
from spillbreak.estimator.pooled.own_effects import own_chances


@dataclass(frozen=True, eq=False)
class Fit:
    last: State
    """Where the chain stopped. The draws may have other dates."""
    draws: list[Draw]

    @property
    def data(self) -> Data:
        return self.last.layout.data

    @property
    def cuts(self) -> Cuts:
        return self.last.layout.cuts

    def at_likeliest_dates(self) -> "Fit":
        """The same draws, with the layout at which they are to be read."""
        if not (layout := self.last.layout).moving:
            return self
        cuts = likeliest(self.cuts, self.mean("dates"), layout.margin)
        return Fit(replace(self.last, layout=layout.at(cuts)), self.draws)

    def stacked(self, name: str) -> Floats:
        """A field of `Draw`, with the draws as a new first axis."""
        return np.array([getattr(each, name) for each in self.draws])

    def mean(self, name: str) -> Floats:
        return np.asarray(sum(getattr(each, name) for each in self.draws)) / len(self.draws)

    @cached_property
    def links(self) -> Floats:
        """Each draw's links as they are reported. A response to the proxies of past y is a part of
        y's dynamics, and no shock, so it counts as the links that give it."""
        links, data = self.stacked("links"), self.data
        if data.past.any():
            of_proxies = data.proxy_links * data.past
            links += self.stacked("responses") @ of_proxies * self.last.layout.usable
        return links

    def probability(self, of: Literal["chance", "change"] = "chance") -> Floats:
        """Each link's probability, or that of a change in it. Own effects get `own_chances`."""
        found, (receiver, column) = self.mean(of), np.nonzero(self.data.own)
        given = self.last.layout, self.links, self.precision
        found[receiver, :, column] = own_chances(*given, changes=of == "change")
        return found

    @cached_property
    def variance(self) -> Floats:
        """Each cell's variance if it is no outlier, as a harmonic mean over the draws."""
        return 1 / (1 / self.stacked("variance")).mean(axis=0)

    @cached_property
    def precision(self) -> Precision:
        return Precision(self.mean("weights"), self.mean("autocorrelation"), self.seen)

    @property
    def seen(self) -> Flags:
        return self.data.gaps.has_y

    def whitened(self, values: Floats) -> Floats:
        """The values net of the mean autocorrelation. The last two axes are units and periods."""
        return whitened(values, self.mean("autocorrelation"), self.seen)
