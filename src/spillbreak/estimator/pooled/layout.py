"""What stays fixed while a chain runs: the data's regressors at given dates and groups."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.estimator.core.design import split
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.data import Data


class Cells(NamedTuple):
    """Sets of links with the same chance of appearing.

    Those between units come first, in the order of their senders. The last holds all links that
    are not usable.
    """

    of_link: Ints
    classes: Ints
    senders: Ints  # of the cells between units, as are the covariates
    covariates: Floats
    starts: Ints  # each sender's first cell


@dataclass(frozen=True, eq=False)
class Layout:
    """A network is a span of periods with one set of links, and a source is one column of x.

    Series are receivers × periods, and links are receivers × networks × sources. A chain moves a
    date by taking another layout.
    """

    data: Data
    cuts: Cuts
    membership: Ints
    """Each receiver's group."""
    identified: Flags | bool = True
    """Groups × private effects: those whose z is used."""

    @cached_property
    def spans(self) -> list[slice]:
        return self.cuts.spans("spillover")

    @cached_property
    def edges(self) -> Ints:
        return np.array([0, *(span.stop for span in self.spans)])

    @cached_property
    def x(self) -> Floats:
        """A row for each network and source."""
        return np.ascontiguousarray(split(self.data.design.x, self.spans).T)

    @cached_property
    def members(self) -> Floats:
        """Groups × receivers."""
        return np.eye(self.membership.max() + 1)[:, self.membership]

    @cached_property
    def z(self) -> Floats:
        """A series for each private effect."""
        z = split(self.data.design.z, self.cuts.spans("private"))
        used = np.broadcast_to(self.identified, (len(self.members), z.shape[1]))[self.membership]
        return np.ascontiguousarray((z * used.T).transpose(1, 2, 0))

    @cached_property
    def usable(self) -> Flags:
        """The links that are allowed, and whose x varies."""
        data = self.data
        pairs = np.ix_(data.receivers, data.sources)
        usable = [data.panel.estimable(span)[pairs].reshape(data.own.shape) for span in self.spans]
        return np.stack(usable, axis=1) & data.design.x.any(axis=0)

    @cached_property
    def classes(self) -> Ints:
        """Links that share a prior: those of one network and covariate, between units or own."""
        return self.data.kinds[:, None] + self.data.n_kinds * np.arange(len(self.spans))[:, None]

    @property
    def n_classes(self) -> int:
        return len(self.spans) * self.data.n_kinds

    @cached_property
    def cells(self) -> Cells:
        data, places = self.data, np.indices(self.usable.shape)
        receiver, column = places[0], places[2]
        n_senders = self.n_classes // 2 * len(data.sources)
        sender = self.classes // 2 * len(data.sources) + column // (data.n_kinds // 2)
        sender = np.where(data.own[:, None], n_senders + self.classes, sender)
        keys = sender * len(receiver) + receiver * bool(len(data.pair_scale))
        used, first = np.unique(keys[self.usable], return_index=True)
        senders = sender[self.usable][first]
        between = first[senders < n_senders]
        return Cells(
            np.where(self.usable, np.searchsorted(used, keys), len(used)),
            np.append(self.classes[self.usable][first], 0),
            senders[: len(between)],
            data.pair_covariates[receiver[self.usable][between], column[self.usable][between]],
            np.searchsorted(senders, np.arange(n_senders + 1)),
        )

    @cached_property
    def faint_units(self) -> Floats:
        return self.usable * self.data.units

    @cached_property
    def patterns(self) -> Floats:
        """The links that one unit of each term makes: the data's channels, then the faint links'
        mean for each covariate. That mean is also multiplied by the receiver's noise."""
        kinds = np.arange(0, self.data.n_kinds, 2)[:, None, None, None]
        faint = (self.data.kinds[:, None] == kinds) * self.faint_units
        return np.concatenate([self.data.channels[:, :, None] * self.usable, faint])

    @cached_property
    def common(self) -> Floats:
        """Networks × terms × series: what each of those terms, and then each proxy, adds to y."""
        data = self.data
        x = self.x.reshape(len(self.spans), 1, -1, self.cuts.n_periods)
        linked = self.patterns.transpose(2, 0, 1, 3) @ x
        proxies = split(data.proxies.T, self.spans).T.reshape(len(x), -1, 1, x.shape[3])
        return np.concatenate([linked, proxies.repeat(linked.shape[2], axis=2)], axis=1)

    def through_proxies(self, responses: Floats) -> Floats:
        """What the proxies add to y, given the receivers' responses to each in each network."""
        networks = self.cuts.span_of_period("spillover")
        return np.einsum("itk,kt->it", responses[:, networks], self.data.proxies)

    @property
    def faint_terms(self) -> slice:
        return slice(len(self.data.channels), len(self.patterns))

    @property
    def shared_terms(self) -> slice:
        return slice(len(self.patterns), None)

    @property
    def proxies(self) -> slice:
        """Their place among the controls."""
        return slice(len(self.levels), len(self.levels) + len(self.data.proxies))

    @cached_property
    def levels(self) -> Floats:
        """Rows for the intercept, and for its step at each cut."""
        after = np.arange(self.cuts.n_periods) >= np.reshape(self.cuts.positions, (-1, 1))
        return np.vstack([np.ones(self.cuts.n_periods), after - after.mean(axis=1, keepdims=True)])

    @cached_property
    def regime_of(self) -> Ints:
        return self.cuts.span_of_period()
