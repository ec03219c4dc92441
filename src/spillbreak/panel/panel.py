"""The Panel value."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.panel.membership import Membership
from spillbreak.panel.moments import deviations, varies
from spillbreak.text import listing

_STEPS_IN_WORDS = {
    (): "{names}",
    ("log",): "the log{s} of {names}",
    ("difference",): "the change{s} in {names}",
    ("log", "difference"): "the log change{s} in {names}",
}
"""Plain names come first, or they would seem to share the words before them."""


class Lagged(NamedTuple):
    """One of the table's variables, at a lag."""

    variable: str
    lag: int

    @property
    def name(self) -> str:
        return f"{self.variable}(-{self.lag})" if self.lag else self.variable


@dataclass(frozen=True, eq=False)
class PriorKnowledge:
    """What is known of each pair beforehand. Arrays start with receivers × sources."""

    names: tuple[str, ...]
    covariates: Floats
    """One layer for each name, if any. NaN where it is not known. The diagonal is not used."""
    allowed: Flags

    def take_units(self, positions: Ints) -> Self:
        at = np.ix_(positions, positions)
        return replace(self, covariates=self.covariates[at], allowed=self.allowed[at])


@dataclass(frozen=True, eq=False)
class Channels:
    """Known routes of spillovers, such as trade or borders."""

    names: tuple[str, ...]
    weights: Floats
    """Receivers × sources × channels, as given: none is negative or NaN."""

    def take_units(self, positions: Ints) -> Self:
        return replace(self, weights=self.weights[np.ix_(positions, positions)])


@dataclass(frozen=True, eq=False)
class Panel:
    """A panel with periods in time order, and NaN in the cells that are missing.

    `y` is periods × units. `x` (the covariates that spill over) and `z` (those with only a
    private effect) are periods × units × covariates; `z` may have no covariate. A unit that is no
    receiver has no y and no z, and one that is no source has no x.
    """

    y: Floats
    x: Floats
    z: Floats
    units: tuple[Hashable, ...]
    periods: tuple[Hashable, ...]
    y_name: str = "y"
    x_names: tuple[str, ...] = ("x",)
    z_names: tuple[str, ...] = ("z",)
    x_lags_of_y: tuple[int, ...] = ()
    """For each x, which lag of y it is, or 0. Empty if none is."""
    own_lags: int = 0
    """This many of the last z are y(-1), y(-2) and so on."""
    link_prior: PriorKnowledge | None = None
    groups: Membership | None = None
    """Those that were read with the table. They are fitted only if a `Model` asks for them."""
    steps: Mapping[str, tuple[str, ...]] | None = None
    """Which of "log" and "difference" made y, each x and each z, by their names."""
    channels: Channels | None = None
    per_year: int = 1
    """The periods in a year, if they are known to be quarters or months."""
    places: Ints | None = None
    """Of the periods on an even calendar, if some may be absent from it."""
    made_of: tuple[Lagged, ...] = ()
    """What each x and then each z is, if the panel was read from a table. See `terms`."""

    @property
    def terms(self) -> tuple[Lagged, ...]:
        """The variable and the lag of each x, and then of each z."""
        named = zip((*self.x_names, *self.z_names), self.lags_of_y, strict=True)
        return self.made_of or tuple(Lagged(self.y_name if n else name, n) for name, n in named)

    @property
    def lags_of_y(self) -> tuple[int, ...]:
        """For each x and then each z, which lag of y it is, or 0."""
        others = [0] * (len(self.z_names) - self.own_lags)
        return *(self.x_lags_of_y or [0] * len(self.x_names)), *others, *range(1, self.own_lags + 1)

    @property
    def x_variables(self) -> tuple[str, ...]:
        """The variables that spill over, each named once whatever its lags."""
        return tuple(dict.fromkeys(term.variable for term in self.terms[: len(self.x_names)]))

    @property
    def clock(self) -> Ints:
        """The time of each period, in periods."""
        return np.arange(self.n_periods) if self.places is None else self.places

    @property
    def n_periods(self) -> int:
        return self.y.shape[0]

    @property
    def n_units(self) -> int:
        return self.y.shape[1]

    @property
    def is_receiver(self) -> Flags:
        return np.isfinite(self.y).sum(axis=0) > 0

    @property
    def receivers(self) -> list[Hashable]:
        return [self.units[at] for at in np.flatnonzero(self.is_receiver)]

    @property
    def is_source(self) -> Flags:
        return np.isfinite(self.x).sum(axis=(0, 2)) > 0

    @property
    def pairs(self) -> Flags:
        """Units × units: whether the first is a receiver and the second a source."""
        return np.outer(self.is_receiver, self.is_source)

    @property
    def pairs_between(self) -> Flags:
        """The `pairs` of two different units."""
        return self.pairs & ~np.eye(self.n_units, dtype=bool)

    @property
    def has_gaps(self) -> bool:
        """Whether a unit lacks a value that its role needs."""
        needed = self.y[:, self.is_receiver], self.z[:, self.is_receiver], self.x[:, self.is_source]
        return any(np.isnan(each).any() for each in needed)

    @property
    def has_lagged_x(self) -> bool:
        return any(self.x_lags_of_y) or any(re.search(r"\(-\d+\)$", name) for name in self.x_names)

    @property
    def allowed(self) -> Flags:
        """The `pairs` that the link prior does not rule out."""
        return self.pairs & self.link_prior.allowed if self.link_prior else self.pairs

    @property
    def channel_shares(self) -> Floats:
        """Receivers × sources × channels: each partner's share of a receiver's weights.

        Partners are the other units that may be its sources. With none, all its shares are zero.
        """
        given = self.channels.weights if self.channels else np.empty((*self.pairs.shape, 0))
        weights = given * (self.pairs_between & self.allowed)[..., None]
        total = weights.sum(axis=1, keepdims=True)
        return weights / np.where(total > 0, total, 1.0)

    def fitted_name(self, *names: str) -> str:
        """Some of y, the x and the z as they were fitted, such as "the log change in rd"."""
        taken = self.steps or {}
        return " and ".join(
            words.format(names=listing(alike), s="s" * (len(alike) > 1))
            for steps, words in _STEPS_IN_WORDS.items()
            if (alike := [name for name in names if taken.get(name, ()) == steps])
        )

    def estimable(self, span: slice) -> Flags:
        """Units × units × covariates: the `allowed` links that these periods say anything of.

        The source's x must vary over the periods in which the receiver has a y.
        """
        x, has_y = self.x[span], np.isfinite(self.y[span]).astype(float)
        moved = deviations(x) * varies(x)
        count, total, squares = (
            np.tensordot(has_y, each, (0, 0)) for each in (np.isfinite(x), moved, moved**2)
        )
        return (total**2 < (1 - 1e-9) * count * squares) & self.allowed[..., None]

    def take_periods(self, positions: Ints) -> Self:
        y, x, z = self.y[positions], self.x[positions], self.z[positions]
        periods = tuple(self.periods[at] for at in positions)
        return replace(self, y=y, x=x, z=z, periods=periods, places=self.clock[positions])

    def take_units(self, positions: Ints) -> Self:
        y, x, z = self.y[:, positions], self.x[:, positions], self.z[:, positions]
        known = self.link_prior and self.link_prior.take_units(positions)
        units = tuple(self.units[at] for at in positions)
        channels = self.channels and self.channels.take_units(positions)
        return replace(self, y=y, x=x, z=z, units=units, link_prior=known, channels=channels)
