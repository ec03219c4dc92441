"""What stays fixed while a chain runs: the data's regressors at given dates and groups."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.estimator.core.design import shortest_regime, split
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.data import Data


class LinkSets(NamedTuple):
    """Sets of links with the same chance of appearing.

    Those between units come first, in the order of their senders. The last holds all links that
    are not usable.
    """

    of_link: Ints  # each link's set
    classes: Ints  # each set's class
    senders: Ints  # for each set between units, its flat index in `Density.senders`
    covariates: Floats  # the pair covariates of those same sets
    starts: Ints  # each sender's first set


@dataclass(frozen=True, eq=False)
class Layout:
    """The regressors, and the indices of the links, at one set of dates and groups.

    A network is a span of periods with one set of links, and a source is one column of x. Series
    are receivers × periods, and links are receivers × networks × sources. A chain moves a date by
    taking another layout.
    """

    data: Data
    cuts: Cuts
    membership: Ints
    """Each receiver's group."""
    identified: Flags | bool = True
    """Groups × private effects: those whose z is used."""
    moving: bool = False
    """Whether the dates are parameters."""
    _moved: dict[Cuts, "Layout"] = field(default_factory=dict, init=False, repr=False)

    def at(self, cuts: Cuts) -> "Layout":
        """The same at other dates. The last few are kept, since a chain comes back to them."""
        if (found := self._moved.pop(cuts, None)) is None:
            found = replace(self, cuts=cuts)
            timeless = "members", "usable", "classes", "cells", "faint_units", "patterns", "_moved"
            vars(found).update({name: getattr(self, name) for name in timeless})
        self._moved[cuts] = found
        if len(self._moved) > 4 * len(cuts.positions):
            del self._moved[next(iter(self._moved))]
        return found

    @property
    def margin(self) -> int:
        """The fewest periods that a regime may have."""
        return shortest_regime(self.cuts.n_periods, self.data.design.settings.trim)

    def room(self, which: int) -> Ints:
        return self.cuts.room(which, self.margin)

    @cached_property
    def spans(self) -> list[slice]:
        return self.cuts.spans("spillover")

    @cached_property
    def edges(self) -> Ints:
        return np.array([0, *(span.stop for span in self.spans)])

    @cached_property
    def x(self) -> Floats:
        """The links' regressors: a row for each network and source, zero outside that network."""
        return np.ascontiguousarray(split(self.data.design.x, self.spans).T)

    @cached_property
    def members(self) -> Floats:
        """Groups × receivers: 1 for a member, and 0 otherwise."""
        return np.eye(self.membership.max() + 1)[:, self.membership]

    @cached_property
    def z(self) -> Floats:
        """The private effects' regressors, as effects × receivers × periods."""
        return self.by_effect(self.data.design.z.transpose(1, 2, 0))

    def by_effect(self, series: Floats) -> Floats:
        """From a series for each z to one for each private effect, which is zero elsewhere."""
        spans = self.cuts.span_of_period("private")
        inside = spans == np.arange(spans[-1] + 1)[:, None, None, None]
        found = (series * inside).reshape(-1, *series.shape[1:])
        used = np.broadcast_to(self.identified, (len(self.members), len(found)))[self.membership]
        return np.ascontiguousarray(found * used.T[..., None])

    def estimable(self, spans: list[slice]) -> Flags:
        """The links that are allowed, and whose x varies in each of these spans."""
        data = self.data
        pairs = np.ix_(data.receivers, data.sources)
        found = [data.panel.estimable(span)[pairs].reshape(data.own.shape) for span in spans]
        return np.stack(found, axis=1) & data.design.x.any(axis=0)

    @cached_property
    def usable(self) -> Flags:
        """The links that the model has. They are the same at every date to which it can move."""
        return self.estimable([slice(None) if self.moving else span for span in self.spans])

    @cached_property
    def classes(self) -> Ints:
        """Each link's class. Links of one network and of one of `Data.kinds` share a prior."""
        return self.data.kinds[:, None] + self.data.n_kinds * np.arange(len(self.spans))[:, None]

    @property
    def n_classes(self) -> int:
        return len(self.spans) * self.data.n_kinds

    @cached_property
    def cells(self) -> LinkSets:
        """The sets of links. Here and in `Slab`, a cell is such a set, and not a unit's period."""
        data, places = self.data, np.indices(self.usable.shape)
        receiver, column = places[0], places[2]
        n_senders = self.n_classes // 2 * len(data.sources)
        sender = self.classes // 2 * len(data.sources) + column // (data.n_kinds // 2)
        sender = np.where(data.own[:, None], n_senders + self.classes, sender)
        keys = sender * len(receiver) + receiver * bool(len(data.pair_scale))
        used, first = np.unique(keys[self.usable], return_index=True)
        senders = sender[self.usable][first]
        between = first[senders < n_senders]
        return LinkSets(
            np.where(self.usable, np.searchsorted(used, keys), len(used)),
            np.append(self.classes[self.usable][first], 0),
            senders[: len(between)],
            data.pair_covariates[receiver[self.usable][between], column[self.usable][between]],
            np.searchsorted(senders, np.arange(n_senders + 1)),
        )

    @cached_property
    def faint_units(self) -> Floats:
        """The unit of each link's faint part where σ is 1, or 0 if the link is not usable."""
        data = self.data
        stretch = np.where(data.own & data.past, tuning.OWN_LAG_STRETCH, 1.0)
        return self.usable * data.units * stretch[:, None]

    @cached_property
    def patterns(self) -> Floats:
        """The links that one unit of each term makes: the data's channels, then the faint links'
        mean for each covariate. That mean is also multiplied by the receiver's noise."""
        kinds = np.arange(0, self.data.n_kinds, 2)[:, None, None, None]
        faint = (self.data.kinds[:, None] == kinds) * self.faint_units
        return np.concatenate([self.data.channels[:, :, None] * self.usable, faint])

    @cached_property
    def common(self) -> Floats:
        """Networks × terms × receivers × periods: what one unit of each term adds to y. The terms
        are the `patterns` and then the proxies, and all receivers share their coefficients."""
        data = self.data
        x = self.x.reshape(len(self.spans), 1, -1, self.cuts.n_periods)
        linked = self.patterns.transpose(2, 0, 1, 3) @ x
        proxies = split(data.proxies.T, self.spans).T.reshape(len(x), -1, 1, x.shape[3])
        return np.concatenate([linked, proxies.repeat(linked.shape[2], axis=2)], axis=1)

    def through_proxies(self, responses: Floats) -> Floats:
        """What the proxies add to y, given the receivers' responses to each in each network."""
        networks = self.cuts.span_of_period("spillover")
        return np.einsum("itk,kt->it", responses[:, networks], self.data.proxies)

    def shared_as_links(self, responses: Floats) -> Floats:
        """The links that would give these responses to the proxies. Those from past y are left
        out, since `Fit.links` has them already."""
        return responses @ (self.data.proxy_links * ~self.data.past) * self.usable

    @property
    def faint_terms(self) -> slice:
        """The place of the faint links' means among the terms of `common`."""
        return slice(len(self.data.channels), len(self.patterns))

    @property
    def shared_terms(self) -> slice:
        """The place of the proxies among the terms of `common`."""
        return slice(len(self.patterns), None)

    @property
    def proxies(self) -> slice:
        """The place of the proxies among the controls."""
        return slice(len(self.levels), len(self.levels) + len(self.data.proxies))

    @cached_property
    def levels(self) -> Floats:
        """Rows for the intercept, for its step at each cut, and for the seasons."""
        after = np.arange(self.cuts.n_periods) >= np.reshape(self.cuts.positions, (-1, 1))
        steps = after - after.mean(axis=1, keepdims=True)
        return np.vstack([np.ones(self.cuts.n_periods), steps, self.data.seasons])
